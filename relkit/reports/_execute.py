"""Executing a study's notebook through papermill, on this very Python."""

import os
import pickle
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from relkit._computing.progress import progress
from relkit._files.shipped import notebook_file
from relkit.errors import ReportError
from relkit.notebook._parameters import COMPUTED
from relkit.studies import Result

CELL_SECONDS = 3600
_WIDGET = "application/vnd.jupyter.widget-view+json"


def execute(result: Result) -> NotebookNode:
    """The study's notebook, executed on `result`. Explorers, which no report shows, are not run."""
    notebook = nbformat.read(notebook_file(result.study), as_version=4)
    explorers = {c.id: c.source for c in notebook.cells if is_explorer(c) and c.cell_type == "code"}
    for cell in notebook.cells:
        if cell.id in explorers:
            cell.source = ""
    with tempfile.TemporaryDirectory(prefix="relkit-") as scratch:
        computed = Path(scratch, "result.pickle")
        computed.write_bytes(pickle.dumps(result))
        parameters = dict(result.summary["provenance"]["parameters"])
        notebook = run_notebook(notebook, result.study, parameters, {COMPUTED: str(computed)})
    for cell in notebook.cells:
        cell.source = explorers.get(cell.id, cell.source)
    return notebook


def run_notebook(
    notebook: NotebookNode, name: str, parameters: dict[str, Any], environment: dict[str, str]
) -> NotebookNode:
    """Execute a notebook, and keep of papermill's records only the injected cell."""
    steps = sum(cell.cell_type == "code" and bool(cell.source) for cell in notebook.cells)
    with progress(f"Running the {name} notebook", steps + bool(parameters)) as advance:
        try:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                parameters=parameters,
                kernel_name="python3",
                progress_bar=False,
                start_timeout=300,
                execution_timeout=CELL_SECONDS,
                kernel_manager_class=_own_kernel(environment),
                shutdown_kernel="immediate",
                on_cell_executed=lambda **_: advance(1),
            )
        except papermill.PapermillExecutionError as error:
            raise ReportError(
                f"the {name} notebook failed at `{error.source.splitlines()[0]}`: "
                f"{error.ename}: {error.evalue}"
            ) from error
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        cell.metadata = {"tags": tags} if (tags := cell.metadata.get("tags")) else {}
        for output in cell.get("outputs", ()):
            # Without its kernel a widget shows an error; the text beside it says what to do.
            output.get("data", {}).pop(_WIDGET, None)
    return notebook


def is_explorer(cell: NotebookNode) -> bool:
    """Whether a cell belongs to an explorer, which needs a live kernel."""
    return "explorer" in cell.metadata.get("tags", ())


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """A notebook as its file."""
    return f"{nbformat.writes(notebook)}\n".encode(errors="replace")


def _own_kernel(environment: dict[str, str]) -> Callable[..., AsyncKernelManager]:
    class OwnKernel(AsyncKernelManager):
        """Passes over registered kernels: a `python3` may belong to another environment."""

        def __init__(self, **options: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            options |= {"env": os.environ | environment, "stderr": subprocess.DEVNULL}
            await super().start_kernel(**options)

    return OwnKernel
