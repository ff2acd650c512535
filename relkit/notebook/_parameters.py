"""From a notebook's parameter cells to its result.

papermill only warns of a key that the notebook does not know, and cannot tell a default from a
given value. Both can be told from the source of the cells that have run.
"""

import ast
import os
import pickle
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import psutil
from IPython import get_ipython
from pydantic_core import to_jsonable_python

from relkit._progress import show_progress_on
from relkit.errors import InputError
from relkit.notebook._display import ProgressBar
from relkit.studies import Result
from relkit.studies._base import study_module
from relkit.studies._result import compute
from relkit.studies._scenario import default_of, read_parameters, validate

OWN_CELL = "# Parameters:"
_INJECTED_CELL = "# Parameters\n"
# A report names here a pickle of the result that it has already computed for results.json.
COMPUTED = "RELKIT_COMPUTED_RESULT"


def run(study: str, namespace: Mapping[str, Any]) -> Result:
    """Validate the parameters that a notebook's cells have set, and compute the study.

    Pass ``globals()``. If ``parameter_file`` is set, that file gives the keys that no cell does.
    """
    if computed := os.environ.pop(COMPUTED, None):
        return pickle.loads(Path(computed).read_bytes())
    if _is_interactive():
        show_progress_on(ProgressBar())
    model = study_module(study).Parameters
    own = _assigned(namespace, OWN_CELL) or [*model.model_fields, "parameter_file"]
    injected = _assigned(namespace, _INJECTED_CELL)
    given = {name: namespace[name] for name in own + injected if name in namespace}
    if file := given.pop("parameter_file", None):
        keys, folder = read_parameters(Path(file)) | given, Path(file).parent
    else:
        untouched = {
            name
            for name in model.model_fields.keys() & given.keys() - set(injected)
            if to_jsonable_python(given[name], fallback=id) == default_of(model, name)
        }
        keys = {name: value for name, value in given.items() if name not in untouched}
        folder = _papermill_folder() if injected else Path.cwd()
    if keys.setdefault("study", study) != study:
        raise InputError(f"study: this is the notebook of '{study}', not of '{keys['study']}'.")
    return compute(validate(keys, {}, folder, str(file or "")))


def _assigned(namespace: Mapping[str, Any], opening: str) -> list[str]:
    """The names set by the latest cell that starts with `opening`."""
    cells = [source for source in namespace.get("In", ()) if source.startswith(opening)]
    targets: list[ast.expr] = []
    for statement in ast.parse(cells[-1]).body if cells else ():
        if isinstance(statement, ast.Assign):
            targets += statement.targets
        elif isinstance(statement, ast.AnnAssign):
            targets.append(statement.target)
    return [name.id for name in targets if isinstance(name, ast.Name) and name.id[0] != "_"]


def _papermill_folder() -> Path:
    """The folder of the file in ``papermill -f FILE``, which papermill does not pass on."""
    try:
        # On Windows a virtual environment's launcher stands between papermill and the kernel.
        for parent in psutil.Process().parents()[:2]:
            words = [part for word in parent.cmdline() for part in word.split("=", 1)]
            if any(Path(word).stem == "papermill" for word in words[:3]):
                files = [b for a, b in pairwise(words) if a in ("-f", "--parameters_file")]
                # With --cwd papermill has left the folder that it started in; PWD still has it.
                for start in (parent.cwd(), os.environ.get("PWD", "")):
                    if files and Path(start, files[-1]).is_file():
                        return Path(start, files[-1]).parent
    except psutil.Error:
        pass
    return Path.cwd()


def _is_interactive() -> bool:
    """JupyterLab offers the kernel a keyboard; papermill and nbval do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))
