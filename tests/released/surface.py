"""The public surface. `python -m tests.released.surface` records it for a release."""

import importlib
import inspect
import json
import pkgutil
from pathlib import Path

import nbformat
import typer
from pydantic import BaseModel

import relkit
from relkit._files.shipped import notebook_file, parameter_file, study_names
from relkit._released import HOMES
from relkit.batch import run_batch
from relkit.cli._commands import app
from relkit.studies._exhibit import declared

SWEEP = "study: reserves\nfleet_sizes: [2]\nsweep: {design.spares: [1, 2]}\n"


def arguments(member):
    """Names in order: `*` before one that needs its keyword, `=` after one that may be left out."""
    if not (inspect.isfunction(member) or inspect.isclass(member)):
        return []
    if inspect.isclass(member) and issubclass(member, Exception | BaseModel):
        return []
    return [
        "*" * (p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD))
        + p.name
        + "=" * (p.default is not p.empty or p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
        for p in inspect.signature(member).parameters.values()
    ]


def surface():
    """Each public name and exhibit with its arguments, and each command with its flags."""
    inner = (module.name for module in pkgutil.walk_packages(relkit.__path__, "relkit."))
    found = {}
    names = ["relkit", *(name for name in inner if "._" not in name), *HOMES]
    for module in map(importlib.import_module, names):
        for name in module.__all__:
            member = getattr(module, name)
            found[f"{module.__name__}.{name}"] = arguments(member)
            for part, value in vars(member).items() if inspect.isclass(member) else ():
                if not part.startswith(("_", "model_")):
                    found[f"{module.__name__}.{name}.{part}"] = arguments(value)
    for study in study_names():
        found |= {f"exhibit {study} {n}": arguments(one) for n, one in declared(study).items()}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"relkit {name}"] = [o for p in command.params for o in p.opts if o.startswith("-")]
    return found


def record(folder):
    (folder / "results").mkdir(parents=True)
    (folder / "notebooks").mkdir()
    lines = (f"{json.dumps(name)}: {json.dumps(words)}" for name, words in surface().items())
    (folder / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    for study in study_names():
        quick = {"replications": 16, "periods": 730} if study == "depot_plan" else {}
        summary = relkit.run(parameter_file(study), quick).summary
        (folder / "results" / f"{study}.json").write_text(json.dumps(summary), encoding="utf-8")
        notebook = nbformat.read(notebook_file(study), as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
        nbformat.write(notebook, folder / "notebooks" / notebook_file(study).name)
    (folder / "sweep.yaml").write_text(SWEEP, encoding="utf-8")
    run_batch(folder / "sweep.yaml", folder / "batch")


if __name__ == "__main__":
    record(Path(__file__).parent / relkit.__version__)
