"""results.xlsx: the first page, and then each table. Text is never taken for a formula."""

import datetime as dt
import io
import math
import numbers
from functools import cache, lru_cache
from typing import Any

import pandas as pd
import xlsxwriter

from relkit import __version__
from relkit._showing.text import KEY
from relkit.studies import Result
from relkit.studies._brief import brief_of, caution
from relkit.studies._sheets import Sheet, sheets_of

MOST_ROWS = 100_000
_DAY_ZERO = dt.datetime(1899, 12, 30)
_BLUE = "#14406b"
_HEADER: Any = {"bold": True, "font_color": "white", "bg_color": _BLUE, "text_wrap": True}
_WIDTHS = (38, 16, 14, 14, 12, 40)  # of the first sheet's columns


def workbook_bytes(result: Result) -> bytes:
    """The workbook of a result."""
    buffer, sheets = io.BytesIO(), list(sheets_of(result))
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # With the day's own date, no two runs would give the same file.
        book.set_properties({"created": dt.datetime(2000, 1, 1)})
        look = cache(lambda **looks: book.add_format({"valign": "top", **looks}))
        _answer(_Page(book.add_worksheet("Answer"), look), result, sheets)
        for sheet in sheets:
            _table(_Page(book.add_worksheet(sheet.title), look), sheet)
    return buffer.getvalue()


class _Page:
    """A worksheet that takes any value."""

    def __init__(self, sheet: Any, look: Any) -> None:
        self.sheet, self.look, self.row = sheet, look, 0
        self._cell = lru_cache(10_000, typed=True)(self._cell_of)
        sheet.fit_to_pages(1, 0)

    def put(self, row: int, column: int, value: Any, kind: str = "", **looks: Any) -> None:
        if cell := self._cell(value, kind, **looks):
            write, *contents = cell
            write(row, column, *contents)

    def _cell_of(self, value: Any, kind: str, **looks: Any) -> tuple[Any, ...]:
        """The method that writes a value, and its arguments; empty for a blank."""
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if isinstance(value, numbers.Real) and math.isfinite(value):
            shown = _number_format(float(value), kind)
            return self.sheet.write_number, value, self.look(num_format=shown, **looks)
        if pd.isna(value) or value == "":
            return ()
        if isinstance(value, dt.datetime) and 1900 < value.year < 10_000:
            shown = "yyyy-mm" + "-dd" * (kind != "month") + " hh:mm" * (value.time() != dt.time())
            days = (value.replace(tzinfo=None) - _DAY_ZERO) / dt.timedelta(days=1)
            return self.sheet.write_number, days, self.look(num_format=shown, **looks)
        text = "no limit" if isinstance(value, float) else str(value)
        text = text.encode(errors="replace").decode()
        # The format keeps it text when it is edited, but Excel shows a long one of those as ####.
        shown = "@" if len(text) < 256 else "General"
        look = self.look(num_format=shown, **{"align": "left", "indent": 1, **looks})
        if text.startswith("<r>"):  # XlsxWriter would pass it on as its own markup.
            return self.sheet.write_rich_string, text[0], text[1], text[2:], look
        return self.sheet.write_string, text, look

    def line(self, *values: Any, kind: str = "", **looks: Any) -> None:
        for column, value in enumerate(values):
            self.put(self.row, column, value, kind, **{"text_wrap": True, **looks})
        self.row += 1

    def paragraph(self, text: str, **looks: Any) -> None:
        """Across the page. Excel does not fit a row to merged cells, so its height is set."""
        text, size = KEY.sub(r"“\1”", text), looks.get("font_size", 11)
        self.sheet.merge_range(self.row, 0, self.row, len(_WIDTHS) - 1, "", self.look())
        lines = math.ceil(len(text) * size / 11 / sum(_WIDTHS))
        self.sheet.set_row(self.row, min(1.4 * size * lines + 3, 409))
        self.line(text, **looks)

    def section(self, heading: str, lines: Any = ()) -> None:
        self.row += 1
        self.paragraph(heading, bold=True, font_color=_BLUE, font_size=12)
        for text in lines:
            self.paragraph(text)


def _answer(page: _Page, result: Result, sheets: list[Sheet]) -> None:
    brief = brief_of(result)
    page.sheet.hide_gridlines(2)
    for column, width in enumerate(_WIDTHS):
        page.sheet.set_column(column, column, width)
    page.paragraph(brief.headline, bold=True, font_size=13)
    page.sheet.freeze_panes(1, 0)
    if warning := caution(result):
        page.paragraph(warning)
    page.section("What was analysed", filter(None, [result.parameters.title, brief.subject]))
    page.row += 1
    for at, name in enumerate(
        ("Key figure", "Value", "Lower bound", "Upper bound", "Unit", "Basis")
    ):
        page.put(page.row, at, name, **_HEADER, align="right" if 0 < at < 4 else "left")
    page.row += 1
    for figure in brief.figures:
        estimate, lower, upper = figure.found
        values = estimate if math.isfinite(estimate) else None, lower, upper
        kind = "share" * (figure.unit == "%")
        page.line(figure.texts()[0], *values, figure.unit.strip("%"), figure.basis, kind=kind)
    page.section("What to do next", brief.steps)
    if result.warnings:
        page.section("Take care", result.warnings)
    page.section("The findings in full", result.answer)
    page.section("The other sheets", map(_about, sheets))
    page.row += 1
    page.paragraph(f"Made with relkit {__version__}.", italic=True)


def _about(sheet: Sheet) -> str:
    cut = f" {_cut_short(sheet)}" * (sheet.rows > MOST_ROWS)
    return f"{sheet.title}. {sheet.about}.{cut}"


def _cut_short(sheet: Sheet) -> str:
    shown = f"the first {MOST_ROWS:,} of {sheet.rows:,} rows"
    return f"Only {shown}; tables/{sheet.name}.csv has them all."


def _table(page: _Page, sheet: Sheet) -> None:
    rows, lines = min(sheet.rows, MOST_ROWS), 1
    for at, (heading, values, kind) in enumerate(sheet.columns):
        cells = values.head(rows).tolist()
        texts = (len(cell) for cell in cells[:1000] if isinstance(cell, str))
        width = min(max(len(heading) // 3 + 6, *map(len, heading.split()), *texts, 14), 60) + 3
        lines = max(lines, math.ceil(len(heading) / (width - 5)))
        page.sheet.set_column(at, at, width)
        page.put(
            0, at, heading, **_HEADER, align="right" if values.dtype.kind in "iufM" else "left"
        )
        for row, cell in enumerate(cells, start=1):
            page.put(row, at, cell, kind)
    page.sheet.set_row(0, 15 * lines + 3)
    page.sheet.freeze_panes(1, 0)
    page.sheet.repeat_rows(0)
    page.sheet.set_landscape()
    page.sheet.autofilter(0, 0, rows, len(sheet.columns) - 1)
    if sheet.rows > rows:
        page.put(rows + 2, 0, _cut_short(sheet), bold=True)


def _number_format(value: float, kind: str) -> str:
    """About three digits. The cell holds them all."""
    if kind == "share":
        return "0.000%" if 0 < min(abs(value), abs(1 - value)) < 0.001 else "0.0%"
    if kind == "row":
        return "0"
    if value == round(value) or abs(value) >= 100:
        return "#,##0" if abs(value) < 1e12 else "0.0E+00"
    places = 2 - math.floor(math.log10(abs(value)))
    return "0." + "0" * places if places < 10 else "0.0E+00"
