"""XLSX, XLS and ODS workbooks to grids."""

import datetime as dt
import errno
import io
import pickle
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from relkit._computing.progress import progress
from relkit._files.faults import has_no_room
from relkit.errors import InputError, suggestion
from relkit.reading import _limits
from relkit.reading._grids import unpacker
from relkit.reading._values.cells import Column, Grid, Remarks, plain, tidy

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"
ERRORS_UNSEEN = "an error such as #REF! cannot be told from an empty cell here. Save it as XLSX."
_POLL_SECONDS = 0.02
_SHRINK = "Delete any stray cell far from the table, choose `sheets`, or save the table as CSV."


@dataclass(frozen=True, eq=False)
class Sheet(Grid):
    """A workbook's grid, which leaves out the `left` empty columns before its first cell."""

    left: int = 0


def read_workbook(data: bytes, name: str, sheets: list[str] | None, remarks: Remarks) -> list[Grid]:
    """The sheets asked for, or else all the visible ones."""
    if data.startswith(ZIP_MARK):
        _check_unpacked_size(data, name)
    wanted = None if sheets is None else [sheet.strip().casefold() for sheet in sheets]
    found = _unpack(data, name, wanted)
    grids = [_grid(sheet, name, len(found) > 1) for sheet in found if "size" in sheet]
    names = [sheet["name"].strip() for sheet in found]
    for sheet in sheets or []:
        if sheet.strip().casefold() not in map(str.casefold, names):
            raise InputError(
                f"{name} has no sheet '{sheet}', which `sheets` lists. {suggestion(sheet, names)}"
            )
    remarks.warnings += [
        f"{name}: the hidden sheet '{sheet['name']}' was not read. To read it, list it in `sheets`."
        for sheet in found
        if sheets is None and "size" not in sheet
    ]
    if any(sheet.get("errors unseen") for sheet in found):
        remarks.warnings.append(f"{name}: {ERRORS_UNSEEN}")
    return grids


def _grid(sheet: dict[str, Any], file: str, several: bool) -> Grid:
    height, width = sheet["size"]
    if "columns" not in sheet:
        raise InputError(
            f"{file}, sheet '{sheet['name']}': {height:,} rows by {width:,} columns take `data` "
            f"over the limit of {_limits.MAX_WORKBOOK_CELLS:,} cells in a workbook. {_SHRINK}"
        )
    _limits.check_size(file, height, width)
    columns = [
        Column.merging(np.asarray(codes), [_cell(value) for value in values])
        for codes, values in sheet["columns"]
    ]
    name = tidy(sheet["name"]) if several else None
    return Sheet(file, name, columns, sheet["top"] + 1, left=sheet["left"])


def _cell(value: Any) -> str | float:
    """A spreadsheet shows a duration in hours."""
    if isinstance(value, dt.timedelta):
        return f"{value.total_seconds() / 3600:.9f} hours"
    return plain(value)


def _unreadable(name: str) -> InputError:
    return InputError(
        f"{name} cannot be opened as a workbook: it is damaged, has a password, or is another "
        "kind of file. Save it again as XLSX or CSV, with no password."
    )


def _check_unpacked_size(data: bytes, name: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise _unreadable(name) from None
    if size > _limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to {size // _limits.MEGABYTE:,} MB, over the limit of "
            f"{_limits.MAX_UNPACKED_BYTES // _limits.MEGABYTE:,} MB for `data`. Save it as CSV."
        )


def _unpack(data: bytes, name: str, wanted: list[str] | None) -> list[dict[str, Any]]:
    """Run the unpacker, and stop it if it outgrows its memory or its time."""
    path = [str(Path(entry).resolve()) for entry in sys.path]
    command = [sys.executable, "-I", "-S", unpacker.__file__]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        request, answer, errors = (Path(folder, part) for part in ("request", "answer", "errors"))
        request.write_bytes(pickle.dumps((path, data, wanted, _limits.MAX_WORKBOOK_CELLS)))
        with (
            request.open("rb") as stdin,
            answer.open("wb") as stdout,
            errors.open("wb") as stderr,
            subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=stderr, cwd=folder) as job,
        ):
            try:
                with progress("Opening a workbook", 1) as advance:
                    within_limits = _watch(job, advance)
            finally:
                job.kill()
        if job.returncode == 0:
            return pickle.loads(answer.read_bytes())
        if has_no_room(folder):
            raise OSError(errno.ENOSPC, "", tempfile.gettempdir())
        complaint = errors.read_text(errors="replace")
    if not within_limits or re.search("memory|cell limit", complaint, re.IGNORECASE):
        raise InputError(
            f"{name} is damaged, or takes `data` over the limit of "
            f"{_limits.MAX_WORKBOOK_CELLS:,} cells in a workbook. {_SHRINK}"
        )
    if "ImportError" in complaint or "ModuleNotFoundError" in complaint:
        raise ImportError(complaint.strip().splitlines()[-1])
    raise _unreadable(name)


def _watch(job: "subprocess.Popen[bytes]", advance: Callable[[int], None]) -> bool:
    """Wait for the job's end. False if it goes past a limit first."""
    while job.poll() is None:
        with suppress(psutil.Error):
            launcher = psutil.Process(job.pid)
            # On Windows, a virtual environment's python only starts the real one.
            for process in [launcher, *(launcher.children() if psutil.WINDOWS else [])]:
                if (
                    process.memory_info().rss > _limits.MAX_UNPACKING_BYTES
                    or process.cpu_times().user > _limits.MAX_UNPACKING_SECONDS
                ):
                    return False
        with suppress(subprocess.TimeoutExpired):
            job.wait(_POLL_SECONDS)
        advance(0)
    return True
