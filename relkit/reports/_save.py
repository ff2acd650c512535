"""A result's folder."""

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path

from relkit._files.folder import check_writable, publish, unused_name
from relkit.reports._csv import csv_bytes
from relkit.studies import Result

RESULTS = "results.json"
REPORT = "report.html"
NOTEBOOK = "report.ipynb"


def save(result: Result, folder: str | os.PathLike[str], *, report: bool = True) -> None:
    """Write results.json and ``tables/``; with `report`, also the report and its notebook.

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
    for path in publish(folder, files):
        warnings.warn(f"A file that you had edited is kept as {path}.", stacklevel=3)


def files_of(result: Result, report: bool) -> dict[str, bytes]:
    """Each file's name and content. results.json is last: it marks the others as complete."""
    taken: set[str] = set()
    files = {
        f"tables/{unused_name(name, taken)}.csv": csv_bytes(frame)
        for name, frame in result.tables.items()
    }
    if report:
        # papermill, nbconvert and matplotlib take seconds to load.
        from relkit.reports._execute import execute, notebook_bytes
        from relkit.reports._page import figure_files, report_page

        notebook = execute(result)
        files |= figure_files(notebook)
        files[NOTEBOOK] = notebook_bytes(notebook)
        files[REPORT] = report_page(notebook, result, list(files)).encode(errors="replace")
    text = json.dumps(result.summary, indent=2, allow_nan=False, ensure_ascii=False)
    return files | {RESULTS: f"{text}\n".encode(errors="replace")}
