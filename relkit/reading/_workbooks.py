"""XLSX, XLS and ODS workbooks to grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from relkit.errors import InputError, suggestion
from relkit.reading._cells import Column, Grid, Remarks, tidy
from relkit.reading._limits import check_size

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"


def read_workbook(data: bytes, name: str, sheets: list[str] | None, remarks: Remarks) -> list[Grid]:
    """The sheets asked for, or else all the visible ones."""
    with _readable(name), CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        chosen = _choose(book, name, sheets, remarks)
        several = len(book.sheet_names) > 1
        return [_grid(book.get_sheet_by_name(sheet), name, several) for sheet in chosen]


@contextmanager
def _readable(name: str) -> Iterator[None]:
    """Turn any failure of the workbook library, a Rust panic included, into advice."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, has a password, or is another "
            "kind of file. Save it again as XLSX or CSV, with no password."
        ) from None


def _choose(
    book: CalamineWorkbook, name: str, sheets: list[str] | None, remarks: Remarks
) -> list[str]:
    tables = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if sheets is None:
        shown = [sheet.name for sheet in tables if sheet.visible == SheetVisibleEnum.Visible]
        remarks.warnings += [
            f"{name}: the hidden sheet '{sheet.name}' was not read. To read it, list it in `sheets`."
            for sheet in tables
            if sheet.name not in shown
        ]
        return shown
    known = {tidy(sheet.name).casefold(): sheet.name for sheet in tables}
    for sheet in sheets:
        if tidy(sheet).casefold() not in known:
            raise InputError(
                f"{name} has no sheet '{sheet}', which `sheets` lists. "
                f"{suggestion(sheet, known.values())}"
            )
    return list(dict.fromkeys(known[tidy(sheet).casefold()] for sheet in sheets))


def _grid(sheet: CalamineSheet, file: str, several: bool) -> Grid:
    check_size(file, sheet.height, sheet.width)
    rows = sheet.to_python()
    top, left = sheet.start or (0, 0)
    # A cell merged down several rows, as a vehicle over its failures, belongs to each of them.
    for (first, column), (last, _) in sheet.merged_cell_ranges or []:
        if top <= first < top + len(rows) and left <= column < left + sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    columns = [Column.of_values(cells) for cells in zip(*rows, strict=True)]
    return Grid(file, tidy(sheet.name) if several else None, columns, first_row=top + 1)
