"""Running a batch, and resuming one."""

import json
import os
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from relkit._computing.progress import progress
from relkit._files.folder import claimed, is_whole
from relkit.batch._cluster import on_cluster
from relkit.batch._job import Job, Outcome, perform
from relkit.batch._processes import on_processes
from relkit.batch._sweep import Entry, expand
from relkit.batch._table import Row, tidy_table
from relkit.errors import InputError
from relkit.reports._csv import csv_bytes
from relkit.reports._save import REPORT, RESULTS, check_folder, write
from relkit.studies._inputs import fingerprint
from relkit.studies._result import provenance

TABLE = "results.csv"
INDEX = "index.html"
SCENARIOS = "scenarios"
MAX_JOBS = 512

PathLike = str | os.PathLike[str]


def run_batch(
    files: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    changes: Mapping[str, Any] | None = None,
    reports: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run every scenario of the parameter files that `out` does not hold already.

    Parameters
    ----------
    files
        Parameter files, each with or without a ``sweep``.
    out
        The batch's folder.
    changes
        Values to set in every scenario, by dotted path.
    reports
        Whether each scenario also gets its report.
    jobs, scheduler
        How many local processes to use, or else the address of a Dask scheduler.

    Returns
    -------
    DataFrame
        What results.csv holds: a row for each scenario, whose ``status`` is ``ok`` or ``failed``.
        ``attrs["reused"]`` counts the scenarios that were finished already.
    """
    paths = [Path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    _check_options(paths, jobs, scheduler)
    entries = expand(paths, changes or {})
    with claimed(Path(out), [TABLE, INDEX]):
        return _complete(entries, Path(out), reports, jobs, scheduler)


def _complete(
    entries: Sequence[Entry], out: Path, reports: bool, jobs: int, scheduler: str | None
) -> pd.DataFrame:
    folders = [out / SCENARIOS / entry.name for entry in entries]
    rows: dict[int, Row] = {}
    unfinished = []
    digest = cache(fingerprint)
    for index, (entry, folder) in enumerate(zip(entries, folders, strict=True)):
        job = Job(index, entry.scenario, provenance(entry.scenario, digest), reports)
        if summary := _finished(job, folder):
            rows[index] = Row.of(entry, summary)
        else:
            check_folder(folder, reports)
            unfinished.append(job)
    with (
        progress("Running the scenarios", len(unfinished)) as advance,
        closing(_outcomes(unfinished, jobs, scheduler)) as outcomes,
    ):
        for outcome in outcomes:
            entry = entries[outcome.index]
            if outcome.error:
                rows[outcome.index] = Row(entry, error=outcome.error)
            else:
                write(folders[outcome.index], outcome.files)
                rows[outcome.index] = Row.of(entry, json.loads(outcome.files[RESULTS]))
            advance(1)
    table = _sum_up([rows[index] for index in range(len(entries))], out, folders)
    table.attrs["reused"] = len(entries) - len(unfinished)
    return table


def _check_options(files: Sequence[Path], jobs: int, scheduler: str | None) -> None:
    if not files:
        raise InputError("files: name at least one parameter file.")
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs: should be between 1 and {MAX_JOBS}; got {jobs}.")
    if scheduler and jobs > 1:
        raise InputError("jobs: is for local processes. Leave it out when a scheduler is given.")


def _finished(job: Job, folder: Path) -> dict[str, Any] | None:
    """The summary in `folder`, if these parameters, this data and this relkit made it."""

    def identity(made: dict[str, Any]) -> str:
        return json.dumps([made["parameters"], made["inputs"], made["versions"]["relkit"]])

    if not is_whole(folder, RESULTS) or (job.report and not (folder / REPORT).is_file()):
        return None
    summary = json.loads((folder / RESULTS).read_bytes())
    return summary if identity(summary["provenance"]) == identity(job.provenance) else None


def _outcomes(
    jobs: Sequence[Job], processes: int, scheduler: str | None
) -> Generator[Outcome, None, None]:
    if scheduler and jobs:
        yield from on_cluster(jobs, scheduler)
    elif processes > 1 and jobs:
        yield from on_processes(jobs, processes)
    else:
        yield from map(perform, jobs)


def _sum_up(rows: list[Row], out: Path, folders: list[Path]) -> pd.DataFrame:
    # Workers import this package too, and have no use for matplotlib.
    from relkit.batch._index import index_page

    table = tidy_table(rows)
    links = [
        f"{SCENARIOS}/{folder.name}/{REPORT if (folder / REPORT).is_file() else RESULTS}"
        for folder in folders
    ]
    page = index_page(rows, links).encode(errors="replace")
    write(out, {INDEX: page, TABLE: csv_bytes(table)})
    return table
