"""A script that turns a workbook into columns, in a process of its own.

The workbook library lays out every cell between a sheet's corners, and ends the process if it
cannot. Run apart, it costs no more than this process when a file is damaged or vast.
"""

import io
import pickle
import sys
from array import array
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any
from zipfile import ZipFile

Columns = list[tuple["array[int]", list[Any]]]


def _extent(sheet: Any, blocks: list[Any]) -> tuple[range, range]:
    """The rows and the columns that hold anything."""
    filled = [block[:2] for block in blocks]
    if sheet.start:
        top, left = sheet.start
        filled.append((range(top, top + sheet.height), range(left, left + sheet.width)))
    down, across = (
        range(min(span.start for span in spans), max(span.stop for span in spans))
        for spans in zip(*filled or [(range(0), range(0))], strict=True)
    )
    return down, across


def _rows(sheet: Any, blocks: list[Any], down: range, across: range) -> list[list[Any]]:
    """The library's cells, with the blocks that it missed laid over them."""
    rows = sheet.to_python()
    if (sheet.height, sheet.width) != (len(down), len(across)):
        top, left = sheet.start or (0, 0)
        blocks = [
            ([top + row], [left + column], value)
            for row, cells in enumerate(rows)
            for column, value in enumerate(cells)
            if value != ""
        ] + blocks
        rows = [[""] * len(across) for _ in down]
    for block_rows, block_columns, value in blocks:
        for row in block_rows:
            for column in block_columns:
                rows[row - down.start][column - across.start] = value
    return rows


def _columns(rows: list[list[Any]], merged: list[Any], down: range, across: range) -> Columns:
    """Each column as its distinct values, and each row's position among them."""
    top, left = down.start, across.start
    # A cell merged down several rows, as a vehicle beside its failures, belongs to each of them.
    for (first, column), (last, _) in merged:
        if first in down and column in across:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    columns = []
    for cells in zip(*rows, strict=True):
        position = {value: at for at, value in enumerate(dict.fromkeys(cells))}
        columns.append((array("i", map(position.__getitem__, cells)), list(position)))
    return columns


@cache
def _xls_book(data: bytes) -> Any:
    import xlrd

    return xlrd.open_workbook(
        file_contents=data, logfile=sys.stderr, on_demand=True, ragged_rows=True
    )


def _xls_errors(data: bytes, name: str) -> list[Any] | None:
    """The error cells of a sheet, or None if the stricter library that sees them cannot read it."""
    import xlrd

    try:
        sheet = _xls_book(data).sheet_by_name(name)
    except Exception:
        return None
    sheet.book.unload_sheet(name)
    return [
        (range(row, row + 1), range(at, at + 1), xlrd.error_text_from_code.get(code, "#ERROR!"))
        for row in range(sheet.nrows)
        if xlrd.XL_CELL_ERROR in sheet.row_types(row)
        for at, code in enumerate(sheet.row_values(row))
        if sheet.cell_type(row, at) == xlrd.XL_CELL_ERROR
    ]


def _open(data: bytes) -> tuple[Any, Callable[[str], tuple[list[Any] | None, list[Any]]]]:
    """The workbook, and what gives the cells and merges that the library misses in a sheet."""
    from python_calamine import CalamineWorkbook

    from relkit.reading._grids.ods import missed_in_ods
    from relkit.reading._grids.xlsx import with_errors_as_text

    load = CalamineWorkbook.from_filelike
    if not data.startswith(b"PK"):
        return load(io.BytesIO(data)), lambda name: (_xls_errors(data, name), [])
    archive = ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        missed = missed_in_ods(archive)
        return load(io.BytesIO(data)), lambda name: missed.get(name, ([], []))
    binary = "xl/workbook.bin" in archive.namelist()
    book = load(with_errors_as_text(archive) or io.BytesIO(data))
    return book, lambda name: (None if binary else [], [])


def _unpack(data: bytes, wanted: list[str] | None, room: int) -> list[dict[str, Any]]:
    """Every worksheet's name, and the cells of those wanted while `room` cells last."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    book, missed = _open(data)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        found: dict[str, Any] = {"name": about.name}
        sheets.append(found)
        visible = about.visible == SheetVisibleEnum.Visible
        if visible if wanted is None else about.name.strip().casefold() in wanted:
            sheet = book.get_sheet_by_name(about.name)
            blocks, merged = missed(about.name)
            found["errors unseen"] = blocks is None
            down, across = _extent(sheet, blocks or [])
            found |= {"size": (len(down), len(across)), "top": down.start, "left": across.start}
            room -= len(down) * len(across)
            if room < 0:
                break
            rows = _rows(sheet, blocks or [], down, across)
            found["columns"] = _columns(rows, sheet.merged_cell_ranges or merged, down, across)
    return sheets


if __name__ == "__main__":
    sys.path, *request = pickle.load(sys.stdin.buffer)
    # A bare stand-in for the package, whose own imports would take a second.
    sys.modules["relkit.reading"] = ModuleType("relkit.reading")
    sys.modules["relkit.reading"].__path__ = [str(Path(__file__).parents[1])]
    pickle.dump(_unpack(*request), sys.stdout.buffer)
