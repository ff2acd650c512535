"""What the workbook library misses in an ODS file: errors, durations and merged cells."""

import datetime as dt
import re
from bisect import bisect
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from relkit.reading._values.errors import NO_VALUE, is_sheet_error

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_VALUES = {f"{_OFFICE}{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-")}
_TIME = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?")
_CHUNK_BYTES = 2**22
# A file with none of these is not parsed a second time.
_HINTS = (
    rb":formula\s*=",
    rb"value-type\s*=\s*.error",
    rb"rows-spanned\s*=\s*.(?!1\D)",
    rb"truncate-on-overflow\s*=\s*.false",
    rb"time-value\s*=\s*.(?!PT([01]\d|2[0-3])H[0-5]\dM[0-5]\d[.S])",
)

Block = tuple[range, range, Any]
"""A value, after the rows and columns that it fills."""
Merged = list[tuple[tuple[int, int], tuple[int, int]]]


def missed_in_ods(archive: ZipFile) -> dict[str, tuple[list[Block], Merged]]:
    """Each sheet's errors and durations, and the corners of its merged cells."""
    parts = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    if not any(_has_hint(archive, part) for part in parts):
        return {}
    links: dict[str, str] = {}
    sheet, sheets = _Sheet(links), {}
    for _, node in (event for part in parts for event in iterparse(archive.open(part))):
        if node.tag == f"{_TABLE}table-row":
            sheet.add_row(node)
            node.clear()
        elif node.tag == f"{_TABLE}table-column":
            sheet.add_column(node)
        elif node.tag == f"{_TABLE}table":
            sheets[node.get(f"{_TABLE}name", "")] = (sheet.errors + sheet.durations(), sheet.merged)
            sheet = _Sheet(links)
        elif node.tag == f"{_NUMBER}time-style":
            wraps = node.get(f"{_NUMBER}truncate-on-overflow") != "false"
            links[f"format {node.get(f'{_STYLE}name')}"] = "clock" if wraps else "duration"
        elif node.tag == f"{_STYLE}style" and node.get(f"{_STYLE}family") == "table-cell":
            own, parent = (node.get(f"{_STYLE}{key}-style-name") for key in ("data", "parent"))
            link = f"format {own}" if own else f"style {parent}"
            links[f"style {node.get(f'{_STYLE}name')}"] = link
    return sheets


def _has_hint(archive: ZipFile, part: str) -> bool:
    text = b""
    with archive.open(part) as member:
        while chunk := member.read(_CHUNK_BYTES):
            text = text[-100:] + chunk
            if any(re.search(hint, text) for hint in _HINTS):
                return True
    return False


class _Sheet:
    """Gathers one sheet. `links` lead from a style to its parent or format, and so to its kind."""

    def __init__(self, links: dict[str, str]) -> None:
        self.links = links
        self.height = 0
        self.column_ends: list[int] = []
        self.column_styles: list[str | None] = []
        self.errors: list[Block] = []
        self.times: list[tuple[range, range, dt.timedelta, str]] = []
        self.merged: Merged = []

    def add_column(self, column: Element) -> None:
        self.column_ends.append(sum(self.column_ends[-1:]) + _count(column, "columns-repeated"))
        self.column_styles.append(column.get(f"{_TABLE}default-cell-style-name"))

    def add_row(self, row: Element) -> None:
        rows = range(self.height, self.height + _count(row, "rows-repeated"))
        self.height, columns = rows.stop, range(0)
        for cell in row:
            columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
            if (down := _count(cell, "rows-spanned") - 1) > 0:
                self.merged += [((rows.start, at), (rows.start + down, at)) for at in columns]
            if error := _error(cell):
                self.errors.append((rows, columns, error))
            elif time := _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
                days, hours, minutes, seconds = (float(part or 0) for part in time.groups()[1:])
                span = dt.timedelta(days, seconds, hours=hours, minutes=minutes)
                kind = self._kind(cell, row, columns.start)
                self.times.append((rows, columns, -span if time[1] else span, kind))

    def durations(self) -> list[Block]:
        """Times that are formatted as durations, or unformatted in a column that no clock fits."""
        long = {at for _, columns, span, _ in self.times if span.days for at in columns}
        return [
            (rows, columns, span)
            for rows, columns, span, kind in self.times
            if kind == "duration" or span.days or (kind != "clock" and columns.start in long)
        ]

    def _kind(self, cell: Element, row: Element, column: int) -> str:
        name = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
        if not name and (at := bisect(self.column_ends, column)) < len(self.column_ends):
            name = self.column_styles[at]
        link = f"style {name}"
        for _ in range(10):
            link = self.links.get(link, link)
        return link


def _count(node: Element, what: str) -> int:
    return int(node.get(f"{_TABLE}number-{what}", 1))


def _error(cell: Element) -> str | None:
    """An error is stored as 0 or as no text; only what the cell shows tells it apart."""
    flagged = "error" in (cell.get(f"{_CALC}value-type"), cell.get(f"{_OFFICE}value-type"))
    if not flagged and f"{_TABLE}formula" not in cell.attrib:
        return None
    lines = cell.findall(f"{_TEXT}p")
    shown = "".join(text for line in lines for text in line.itertext())
    if shown.strip("#") and is_sheet_error(shown):
        return shown
    if flagged:
        return "#ERROR!"
    if _VALUES.isdisjoint(cell.attrib) and cell.get(f"{_OFFICE}value-type") != "string":
        return shown if lines else NO_VALUE
    return None
