"""A result's folder."""

import json
import os
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from relkit._files.folder import check_writable, free_name, publish, unused_name

# The command loads this package to start a kernel, and only then what is slow to import.
if TYPE_CHECKING:
    from relkit.studies import Result

RESULTS = "results.json"
REPORT = "report.html"
NOTEBOOK = "report.ipynb"
WORKBOOK = "results.xlsx"


def save(result: "Result", folder: str | os.PathLike[str], *, report: bool = True) -> None:
    """Write results.json and ``tables/``; with `report`, the report, notebook and workbook.

    Nothing in `folder` changes until all is ready, and no file that relkit did not write is
    replaced or deleted.
    """
    check_folder(Path(folder), report)
    write(Path(folder), files_of(result, report))


def check_folder(folder: Path, report: bool) -> None:
    """Refuse, before any work, a folder that could not take a result."""
    check_writable(folder, [RESULTS, REPORT, NOTEBOOK] if report else [RESULTS])


def write(folder: Path, files: Mapping[str, bytes]) -> None:
    """Publish files, and warn of any edited ones that had to make way."""
    if WORKBOOK in files and (name := free_name(folder, WORKBOOK)) != WORKBOOK:
        # Folders that hold a user's own results.xlsx have always been able to take a report.
        files = {name if own == WORKBOOK else own: content for own, content in files.items()}
        warnings.warn(f"{folder / WORKBOOK} is yours, so the workbook is {name}.", stacklevel=3)
    for path in publish(folder, files):
        warnings.warn(f"A file that you had edited is kept as {path}.", stacklevel=3)


def files_of(result: "Result", report: bool) -> dict[str, bytes]:
    """Each file's name and content. results.json is last: it marks the others as complete."""
    from relkit.reports._csv import csv_bytes

    taken: set[str] = set()
    files = {
        f"tables/{unused_name(name, taken)}.csv": csv_bytes(frame)
        for name, frame in result.tables.items()
    }
    if report:
        files |= _report_files(result, list(files))
    text = json.dumps(result.summary, indent=2, allow_nan=False, ensure_ascii=False)
    return files | {RESULTS: f"{text}\n".encode(errors="replace")}


def _report_files(result: "Result", tables: list[str]) -> dict[str, bytes]:
    from relkit.reports._execute import execute, notebook_bytes

    # This process would only wait while the kernel works.
    meanwhile = ThreadPoolExecutor(1)
    prepared = meanwhile.submit(_prepare_page, result.study)
    workbook = meanwhile.submit(_workbook, result)
    meanwhile.shutdown(wait=False)
    notebook = execute(result)
    prepared.result()
    from relkit.reports._page import figure_files, report_page

    page = report_page(notebook, result, tables).encode(errors="replace")
    whole = {NOTEBOOK: notebook_bytes(notebook), WORKBOOK: workbook.result(), REPORT: page}
    return figure_files(notebook) | whole


def _workbook(result: "Result") -> bytes:
    from relkit.reports._workbook import workbook_bytes

    return workbook_bytes(result)


def _prepare_page(study: str) -> None:
    """Load what makes the page, and draw the formulas of the prose, which are then remembered."""
    from relkit.reports._execute import read_notebook
    from relkit.reports._page import markdown_html

    for cell in read_notebook(study).cells:
        if cell.cell_type == "markdown":
            markdown_html(cell.source)
