"""Executing a study's notebook through papermill."""

import logging
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from relkit._computing.progress import progress
from relkit._files.shipped import notebook_file, parameter_file
from relkit.errors import ReportError
from relkit.reports._kernel import Kernel, fresh_kernel
from relkit.studies import Result
from relkit.studies._scenario import load

START_SECONDS = 300
CELL_SECONDS = 3600
_NEEDS = "needs-"
_WIDGET = "application/vnd.jupyter.widget-view+json"


def read_notebook(study: str) -> NotebookNode:
    """The study's notebook, as shipped."""
    return nbformat.read(notebook_file(study), as_version=4)


def execute(result: Result) -> NotebookNode:
    """The study's notebook, executed on `result`. Cells that its report leaves out are not run."""
    notebook = read_notebook(result.study)
    unrun = {c.id: c.source for c in left_out(notebook, result) if c.cell_type == "code"}
    for cell in notebook.cells:
        if cell.id in unrun:
            cell.source = ""
    parameters = dict(result.summary["provenance"]["parameters"])
    notebook = run_notebook(notebook, result.study, parameters, result)
    for cell in notebook.cells:
        cell.source = unrun.get(cell.id, cell.source)
    return notebook


def run_notebook(
    notebook: NotebookNode, name: str, parameters: dict[str, Any], computed: Result | None = None
) -> NotebookNode:
    """Execute a notebook, and keep of papermill's records only the injected cell."""
    steps = sum(cell.cell_type == "code" and bool(cell.source) for cell in notebook.cells)
    with (
        _errors_unlogged(),
        fresh_kernel() as kernel,
        progress(f"Running the {name} notebook", steps + bool(parameters)) as advance,
        _explained(name, kernel),
    ):
        if computed:
            kernel.hand_over(pickle.dumps(computed))
        notebook = papermill.execute_notebook(
            notebook,
            None,
            parameters=parameters,
            kernel_name="python3",
            progress_bar=False,
            start_timeout=START_SECONDS,
            execution_timeout=CELL_SECONDS,
            km=kernel,
            on_cell_executed=lambda **_: advance(1),
        )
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


def left_out(notebook: NotebookNode, result: Result) -> list[NotebookNode]:
    """The explorers, which need a live kernel, and the examples that a user did not ask for.

    A cell tagged ``needs-KEY`` works a made-up example if results.json has no such key. Only the
    report of a paper's own scenario shows that.
    """
    tags = {tag for cell in notebook.cells for tag in cell.metadata.get("tags", ())}
    unmet = {
        tag for tag in tags if tag.startswith(_NEEDS) and tag[len(_NEEDS) :] not in result.summary
    }
    if unmet and _is_the_papers(result):
        unmet = set()
    return [c for c in notebook.cells if {"explorer", *unmet} & {*c.metadata.get("tags", ())}]


def _is_the_papers(result: Result) -> bool:
    own = load(parameter_file(result.study)).resolved()
    return result.summary["provenance"]["parameters"] | {"title": own["title"]} == own


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """A notebook as its file."""
    return f"{nbformat.writes(notebook)}\n".encode(errors="replace")


@contextmanager
def _errors_unlogged() -> Iterator[None]:
    """papermill logs as an error each failure that it also raises."""

    def is_news(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    log = logging.getLogger("papermill")
    log.addFilter(is_news)
    try:
        yield
    finally:
        log.removeFilter(is_news)


@contextmanager
def _explained(name: str, kernel: Kernel) -> Iterator[None]:
    try:
        yield
    except papermill.PapermillExecutionError as error:
        raise ReportError(
            f"the {name} notebook failed at `{error.source.splitlines()[0]}`: "
            f"{error.ename}: {error.evalue}"
        ) from error
    except CellTimeoutError as error:
        raise ReportError(
            f"a cell of the {name} notebook did not finish within {CELL_SECONDS:,} seconds."
        ) from error
    except DeadKernelError as error:
        what = f"the kernel of the {name} notebook died, perhaps for want of memory."
        raise kernel.failure(what) from error
    except RuntimeError as error:
        # jupyter_client has no classes for these two.
        what = f"the kernel of the {name} notebook did not start"
        if str(error).startswith("Kernel died"):
            raise kernel.failure(f"{what}.") from error
        if str(error).startswith("Kernel didn't respond"):
            raise ReportError(f"{what} within {START_SECONDS} seconds.") from error
        raise
