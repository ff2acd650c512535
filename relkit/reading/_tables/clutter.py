"""Rows below a header that are not records: empty rows, totals, repeated headers and footers."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from relkit.reading._tables.headers import Header
from relkit.reading._values.cells import Column, Indices, Mask, fold, tidy
from relkit.reading._values.words import TOTALS, is_unit

_TOTAL_START = re.compile(r"g[re]|ce|su|to|av|me|ra|og|[łl][ąa]|[śs]r", re.IGNORECASE)
_FOOTER_ROWS = 20
_STATISTICS = TOTALS | {"min", "max", "minimum", "maximum", "stdev", "std", "sd", "count"}


def clutter(header: Header, time: int, rows: int) -> dict[str, Mask]:
    """For each kind of clutter, which of the `rows` below the header are of that kind."""
    body = slice(header.body, header.body + rows)
    filled = np.zeros(rows, np.int16)
    total, ruled = np.zeros((2, rows), bool)
    for column in header.grid.columns:
        # A total's label is the first cell of its row.
        leading = (filled == 0) & ~column.blank[body]
        total |= _among(leading, column, body, _is_total)
        ruled |= _among(leading, column, body, _is_rule)
        filled += ~column.blank[body]
    repeated = np.full(rows, not header.invented)
    for name, column in sorted(
        zip(header.names, header.grid.columns, strict=True), key=lambda pair: pair[1].size
    ):
        repeated = _among(repeated, column, body, partial(_is_name, name.casefold()))
    return {
        "empty row": filled == 0,
        "ruled line": ruled & (filled == 1),
        "repeated header": repeated,
        "row of totals": (total & (filled < filled.max())) | _summary(header, rows),
        "row of units or notes": _notes(header, time, filled),
    }


def _among(rows: Mask, column: Column, body: slice, test: Callable[[str], bool]) -> Mask:
    """Those of some rows whose cell is text that passes a test, and does not begin with a digit."""
    if not rows.any():
        return rows
    codes = column.codes[body]
    passed, worded = np.zeros(column.size, bool), column.worded()
    passed[codes[rows & worded.take(codes)]] = True
    held = np.flatnonzero(passed)
    passed[held] = [test(str(cell)) for cell in column.some(held)]
    return rows & passed.take(codes) if passed.any() else np.zeros_like(rows)


def _is_total(cell: str) -> bool:
    return bool(_TOTAL_START.match(cell)) and fold(cell) in TOTALS


def _is_rule(cell: str) -> bool:
    return len(cell) > 9 and not cell.strip("-=_+")


def _is_name(name: str, cell: str) -> bool:
    return tidy(cell).casefold() == name


def _summary(header: Header, rows: int) -> Mask:
    """The last rows, while each is labelled like `Total hours` and leaves a cell empty."""
    summary = np.zeros(rows, bool)
    usual = sum(map(bool, header.grid.row(header.body)))
    for index in range(rows - 1, max(rows - _FOOTER_ROWS, 0), -1):
        cells = [fold(cell) for cell in header.grid.row(header.body + index) if cell]
        openings = {cell.partition(" ")[0] for cell in cells}
        labelled = openings & _STATISTICS if len(cells) < usual else {*cells} & TOTALS
        if cells and not labelled:
            break
        summary[index] = True
    return summary


def _notes(header: Header, time: int, filled: Indices) -> Mask:
    """A row of units under the header, and lines of prose under the table."""
    notes = np.zeros(len(filled), bool)
    first = header.grid.row(header.body)
    notes[0] = all(is_unit(cell) for cell in first if cell) and not re.search(r"\d", first[time])
    for index in range(len(filled) - 1, max(len(filled) - _FOOTER_ROWS, 0), -1):
        text = " ".join(header.grid.row(header.body + index))
        if filled[index] > 1 or (filled[index] and len(re.findall(r"[^\W\d]{2,}", text)) < 2):
            break
        notes[index] = not text.strip()[:1].isdigit()
    return notes
