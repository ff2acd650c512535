"""From a notebook's parameter cells to its result.

papermill only warns of a key that the notebook does not know, and cannot tell a default from a
given value. Both can be told from the source of the cells that have run.
"""

import ast
import os
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from IPython import get_ipython
from pydantic_core import to_jsonable_python

from relkit._computing.process import COMPUTED
from relkit._computing.progress import show_progress_on
from relkit.errors import InputError
from relkit.notebook._display import ProgressBar
from relkit.notebook._papermill import as_typed
from relkit.studies import Result
from relkit.studies._base import study_module
from relkit.studies._result import compute
from relkit.studies._scenario import default_of, read_parameters, validate

OWN_CELL = "# Parameters:"
_INJECTED_CELL = "# Parameters\n"


def run(study: str, namespace: Mapping[str, Any]) -> Result:
    """Validate the parameters that a notebook's cells have set, and compute the study.

    Pass ``globals()``. If ``parameter_file`` is set, that file gives the keys that no cell does.
    """
    if (computed := os.environ.pop(COMPUTED, None)) and Path(computed).exists():
        return pickle.loads(Path(computed).read_bytes())
    if _is_interactive():
        show_progress_on(ProgressBar())
    model = study_module(study).Parameters
    own = _assigned(namespace, OWN_CELL) or [*model.model_fields, "parameter_file"]
    injected = _assigned(namespace, _INJECTED_CELL)
    typed, folder = as_typed(injected, namespace)
    given = {name: namespace[name] for name in [*own, *injected] if name in namespace} | typed
    if file := given.pop("parameter_file", None):
        keys, folder = read_parameters(Path(file)) | given, Path(file).parent
    else:
        untouched = {
            name
            for name in model.model_fields.keys() & given.keys() - set(injected)
            if to_jsonable_python(given[name], fallback=id) == default_of(model, name)
        }
        keys = {name: value for name, value in given.items() if name not in untouched}
    if keys.setdefault("study", study) != study:
        raise InputError(f"study: this is the notebook of '{study}', not of '{keys['study']}'.")
    return compute(validate(keys, {}, folder, str(file or "")))


def _assigned(namespace: Mapping[str, Any], opening: str) -> dict[str, ast.expr | None]:
    """The names set by the latest cell that starts with `opening`, and the code of their values."""
    cells = [source for source in namespace.get("In", ()) if source.startswith(opening)]
    pairs: list[tuple[ast.expr, ast.expr | None]] = []
    for statement in ast.parse(cells[-1]).body if cells else ():
        if isinstance(statement, ast.Assign):
            pairs += [(target, statement.value) for target in statement.targets]
        elif isinstance(statement, ast.AnnAssign):
            pairs.append((statement.target, statement.value))
    return {n.id: code for n, code in pairs if isinstance(n, ast.Name) and n.id[0] != "_"}


def _is_interactive() -> bool:
    """JupyterLab offers the kernel a keyboard; papermill and nbval do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))
