"""A result's tables under a reader's headings. Each study's ``_sheets.py`` has its glossary."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

import pandas as pd

from relkit._showing.text import capital
from relkit.studies._tables import laid_flat

_ENDS = {
    "lower": "lower bound",
    "low": "lower bound",
    "upper": "upper bound",
    "high": "upper bound",
    "least": "at least",
    "most": "at most",
    "stderr": "standard error",
}
_END = re.compile(rf"(.*?)_?({'|'.join(_ENDS)})")
_COMMON = {"source": "File", "row": "Row in the file", "p_value": "p-value"}
_LEFT_OUT = {"rows_left_out": "Rows left out: each row of the data that was not used, and why"}


@dataclass(frozen=True)
class Glossary:
    """The words for a study's tables. A column is named as ``column`` or ``table.column``.

    Attributes
    ----------
    titles
        For each table, its sheet's name and, after a colon, what it holds.
    headings
        For the columns whose names do not explain them. A column of bounds follows its figure.
    shares, dates, codes
        The columns that hold shares, dates as text, and words such as ``dies_out``.
    """

    titles: Mapping[str, str]
    headings: Mapping[str, str]
    shares: str = ""
    dates: str = ""
    codes: str = ""


class Column(NamedTuple):
    """`kind` is `share`, `month`, `row` or empty."""

    heading: str
    values: pd.Series
    kind: str


class Sheet(NamedTuple):
    """One table. `name` is that of its CSV file."""

    name: str
    title: str
    about: str
    columns: list[Column]

    @property
    def rows(self) -> int:
        """Below the header."""
        return len(self.columns[0].values)


def sheets_of(result: Any) -> Iterator[Sheet]:
    """Each table that has rows, in the glossary's order."""
    words = import_module(f"relkit.studies.{result.study}._sheets").glossary(result)
    titles = {**words.titles, **_LEFT_OUT}
    for name in sorted(result.tables, key=list(titles).index):
        if len(frame := laid_flat(result.tables[name])):
            title, _, about = titles[name].partition(": ")
            columns = [_column(words, name, str(key), own) for key, own in frame.items()]
            yield Sheet(name, title, capital(about), columns)


def _column(words: Glossary, table: str, key: str, values: pd.Series) -> Column:
    headings, end = _COMMON | dict(words.headings), ""
    if not {key, f"{table}.{key}"} & headings.keys() and (found := _END.fullmatch(key)):
        key, end = found[1], _ENDS[found[2]]
    names = f"{table}.{key}", key
    heading = next((headings[name] for name in names if name in headings), None)
    heading = capital(key.replace("_", " ")) if heading is None else heading
    heading = f"{heading}, {end}" if heading and end else heading or capital(end)
    if {*names} & {*words.dates.split()}:
        values = pd.to_datetime(values, format="ISO8601")
    if {*names} & {*words.codes.split()}:
        values = values.astype("string").str.replace("_", " ")
    is_share = {*names, f"{table}.*"} & {*words.shares.split()} and values.dtype.kind == "f"
    return Column(heading, values, "share" if is_share else key * (key in ("row", "month")))
