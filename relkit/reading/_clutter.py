"""Rows below a header that are not records: empty rows, totals, repeated headers and footers."""

import re

import numpy as np

from relkit.reading._cells import Mask, fold, tidy
from relkit.reading._headers import Header
from relkit.reading._words import TOTAL, is_unit

_TOTAL_START = re.compile(r"gr|su|to|av|me|ra|og|[łl][ąa]|[śs]r", re.IGNORECASE)
_FOOTER_ROWS = 20


def clutter(header: Header, time: int, rows: int) -> dict[str, Mask]:
    """For each kind of clutter, which of the `rows` below the header are of that kind."""
    body = slice(header.body, header.body + rows)
    filled = np.zeros(rows, np.int16)
    total = np.zeros(rows, bool)
    repeated = np.full(rows, not header.invented)
    for name, column in zip(header.names, header.grid.columns, strict=True):
        codes, blank = column.codes[body], column.blank[body]
        # A total's label is the first cell of its row.
        leading = np.unique(codes[(filled == 0) & ~blank])
        labels = [code for code in leading.tolist() if _is_total(column.values[code])]
        total |= (filled == 0) & np.isin(codes, labels)
        filled += ~blank
        held = np.unique(codes[repeated]).tolist()
        repeated &= np.isin(codes, [code for code in held if _is_name(column.values[code], name)])
    return {
        "empty row": filled == 0,
        "repeated header": repeated,
        "row of totals": total,
        "row of units or notes": _notes(header, time, filled),
    }


def _is_total(cell: str | float) -> bool:
    return isinstance(cell, str) and bool(_TOTAL_START.match(cell) and TOTAL.fullmatch(fold(cell)))


def _is_name(cell: str | float, name: str) -> bool:
    if not isinstance(cell, str) or cell[:1].isdigit() != name[:1].isdigit():
        return False
    return tidy(cell).casefold() == name.casefold()


def _notes(header: Header, time: int, filled: np.ndarray) -> Mask:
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
