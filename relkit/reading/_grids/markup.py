"""A table in a web page, which is what Maximo and SAP save under the name of a spreadsheet."""

import email
import re

import numpy as np

from relkit.errors import InputError
from relkit.reading._grids.decoding import to_utf8
from relkit.reading._limits import MAX_COLUMNS, MAX_PAGE_BYTES, MAX_ROWS, MEGABYTE, check_size
from relkit.reading._values.cells import Column, Grid, Remarks, tidy

_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<(!doctype html|html|table|meta)|mime-version:)", re.IGNORECASE
)


def is_page(data: bytes) -> bool:
    """Whether a file is HTML or MHTML."""
    return bool(_PAGE.match(data[:200]))


def read_page(data: bytes, name: str, encoding: str | None, remarks: Remarks) -> Grid:
    """The page's longest table. A cell that spans several rows belongs to each of them."""
    from bs4 import BeautifulSoup, SoupStrainer

    if len(data) > MAX_PAGE_BYTES:
        raise InputError(
            f"{name} is a web page of over {MAX_PAGE_BYTES // MEGABYTE} MB. Open it in a "
            "spreadsheet and save it as CSV or XLSX."
        )
    if not data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        parts = (part.get_payload(decode=True) for part in email.message_from_bytes(data).walk())
        data = b"".join(part for part in parts if isinstance(part, bytes) and b"<t" in part.lower())
    text = to_utf8(data, name, encoding, remarks).decode()
    tables: dict[int, list[list[str]]] = {}
    page = BeautifulSoup(text, "html.parser", parse_only=SoupStrainer("table"))
    held: dict[tuple[int, int, int], str] = {}
    size = 0
    for line in page.find_all("tr"):
        table = id(line.find_parent("table"))
        rows = tables.setdefault(table, [])
        row: list[str] = []
        for cell in line.find_all(["td", "th"], recursive=False):
            while (table, len(rows), len(row)) in held:
                row.append(held.pop((table, len(rows), len(row))))
            down, across = (_span(str(cell.get(key, ""))) for key in ("rowspan", "colspan"))
            if (size := size + down * across) > MAX_ROWS:
                raise InputError(f"{name} has over {MAX_ROWS:,} cells. Save it as CSV or XLSX.")
            value = tidy(cell.get_text(" "))
            held |= {(table, len(rows) + below, len(row)): value for below in range(1, down)}
            row += [value] + [""] * (across - 1)
        rows.append(row)
    rows = max(tables.values(), key=len, default=[])
    if len(rows) < 2 or not (width := max(map(len, rows))):
        raise InputError(f"{name} holds HTML with no table. Save the records as CSV or XLSX.")
    check_size(name, len(rows), width)
    cells = np.array([row + [""] * (width - len(row)) for row in rows], object)
    return Grid(name, None, [Column.of_text(column) for column in cells.T])


def _span(text: str) -> int:
    return min(max(int(text[:4]), 1), MAX_COLUMNS) if text.isdecimal() else 1
