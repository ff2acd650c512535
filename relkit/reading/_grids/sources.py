"""Paths and DataFrames to grids."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from relkit.errors import InputError, suggestion
from relkit.reading._formats import TableFormat
from relkit.reading._grids.markup import is_page, read_page
from relkit.reading._grids.text import read_text
from relkit.reading._grids.workbooks import OLE_MARK, ZIP_MARK, read_workbook
from relkit.reading._limits import MAX_FILE_BYTES, MAX_FILES, MEGABYTE, check_size
from relkit.reading._values.cells import Column, Grid, Remarks, tidy

Data = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame


class Opened(NamedTuple):
    """The sheets of each file, and what was remarked on opening them."""

    files: list[list[Grid]]
    remarks: Remarks


def open_data(data: Data, format: TableFormat) -> Opened:
    """A file is known by its content, whatever its extension."""
    remarks = Remarks()
    if isinstance(data, pd.DataFrame):
        return Opened([[_frame_grid(data)]], remarks)
    paths = _paths(data)
    files: list[list[Grid]] = []
    seen: dict[bytes, str] = {}
    room = MAX_FILE_BYTES
    for path, name in zip(paths, _names(paths), strict=True):
        content = _content(path, name, room)
        room -= len(content)
        if (
            len(paths) > 1
            and seen.setdefault(digest := hashlib.sha256(content).digest(), name) != name
        ):
            raise InputError(f"{name} is the same as {seen[digest]}. List it once in `data`.")
        if content.startswith((ZIP_MARK, OLE_MARK)):
            files.append(read_workbook(content, name, format.sheets, remarks))
        else:
            read = read_page if is_page(content) else read_text
            files.append([read(content, name, format.encoding, remarks)])
        check_size(name, sum(grid.height for file in files for grid in file), 1)
    return Opened(files, remarks)


def _paths(data: Data) -> list[Path]:
    listed: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    if not listed or not all(isinstance(item, str | os.PathLike) for item in listed):
        raise InputError("`data` should be a file, a list of files or a DataFrame.")
    if len(listed) > MAX_FILES:
        raise InputError(f"`data` lists over {MAX_FILES:,} files. Join them into fewer.")
    return [Path(os.path.expanduser(item)) for item in listed]  # noqa: PTH111 (never raises)


def _names(paths: list[Path]) -> list[str]:
    """Base names, numbered where two files share one."""
    names = [tidy(path.name.encode(errors="replace").decode()) for path in paths]
    return [
        name if names.count(name) == 1 else f"{name} ({names[: index + 1].count(name)})"
        for index, name in enumerate(names)
    ]


def _content(path: Path, name: str, room: int) -> bytes:
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.glob("*") if other.suffix == path.suffix]
            hint = suggestion(path.name, beside) if beside else ""
            hint = hint if hint.startswith("Did") else "Check the path in `data`."
            raise InputError(f"There is no file {path}. {hint}")
        if not path.is_file():
            raise InputError(f"{path} is not a file. List the files to read in `data`.")
        if path.stat().st_size > room:
            raise InputError(
                f"{name} takes `data` over the limit of {MAX_FILE_BYTES // MEGABYTE} MB. "
                "Save only the rows and columns that the analysis needs."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{name} cannot be read: {error.strerror}. If another program has it open, close it."
        ) from None


def _frame_grid(frame: pd.DataFrame) -> Grid:
    """A DataFrame's rows are numbered from 1, and a named index counts as columns."""
    name = "the DataFrame"
    check_size(name, *frame.shape)
    levels = [level for level in frame.index.names if level is not None and level not in frame]
    if levels:
        frame = frame.reset_index(level=levels, allow_duplicates=True)
    columns = [Column.of_values(cells) for _, cells in frame.items()]
    header = [
        tidy(" ".join(map(str, label)) if isinstance(label, tuple) else str(label))
        for label in frame.columns
    ]
    return Grid(name, None, columns, header=header)
