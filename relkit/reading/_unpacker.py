"""A script that turns a workbook into columns, in a process of its own.

The workbook library lays out every cell between a sheet's corners, and ends the process if it
cannot. Run apart, it costs no more than this process when a file is damaged or vast.
"""

import io
import pickle
import sys
from array import array
from typing import Any

Columns = list[tuple["array[int]", list[Any]]]


def _columns(sheet: Any) -> Columns:
    """Each column as its distinct values, and each row's position among them."""
    rows = sheet.to_python()
    top, left = sheet.start or (0, 0)
    # A cell merged down several rows, as a vehicle beside its failures, belongs to each of them.
    for (first, column), (last, _) in sheet.merged_cell_ranges or []:
        if top <= first < top + len(rows) and left <= column < left + sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    columns = []
    for cells in zip(*rows, strict=True):
        position = {value: at for at, value in enumerate(dict.fromkeys(cells))}
        columns.append((array("i", map(position.__getitem__, cells)), list(position)))
    return columns


def _unpack(data: bytes, wanted: list[str] | None, room: int) -> list[dict[str, Any]]:
    """Every worksheet's name, and the cells of those wanted while `room` cells last."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        found: dict[str, Any] = {"name": about.name}
        sheets.append(found)
        visible = about.visible == SheetVisibleEnum.Visible
        if visible if wanted is None else about.name.strip().casefold() in wanted:
            sheet = book.get_sheet_by_name(about.name)
            found["size"] = (sheet.height, sheet.width)
            found["top"] = sheet.start[0] if sheet.start else 0
            room -= sheet.height * sheet.width
            if room < 0:
                break
            found["columns"] = _columns(sheet)
    return sheets


if __name__ == "__main__":
    sys.path, *request = pickle.load(sys.stdin.buffer)
    pickle.dump(_unpack(*request), sys.stdout.buffer)
