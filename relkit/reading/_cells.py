"""Columns of cells, stored as their distinct values so that each is interpreted only once."""

import datetime as dt
import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff]"
)
_STROKED = str.maketrans("łøđß", "lods")
_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"9" * 9)


def tidy(cell: str | float) -> str:
    """A cell as it shows: no invisible characters or spare spaces, and 7.0 as 7."""
    if not isinstance(cell, str):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e18 else f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())


def fold(text: str) -> str:
    """The form in which names and words are compared: lower case, no accents or punctuation."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", text[:200])
    letters = unicodedata.normalize("NFKD", text.lower().translate(_STROKED))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def quoted(cell: str | float) -> str:
    """A cell, short enough for a message."""
    text = tidy(cell)
    return f"'{text[:60]}{'…' if len(text) > 60 else ''}'"


def plain(value: Any) -> str | float:
    """A spreadsheet's or a DataFrame's value as text or a number."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode().replace("\0", "").strip()
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, dt.timedelta):
        return f"{value.total_seconds() / 86_400:.9f} days"
    if isinstance(value, numbers.Integral) and abs(int(value)) > 2**53:
        return str(value)
    if isinstance(value, numbers.Real):
        return "" if math.isnan(value) else float(value)
    return str(value).removesuffix(" 00:00:00")


@dataclass(frozen=True, eq=False)
class Column:
    """Row `i` holds `values[codes[i]]`: text, or a float where the source stored a number."""

    codes: Indices
    values: NDArray[np.object_]

    @classmethod
    def of_text(cls, cells: NDArray[np.object_]) -> "Column":
        """The column of a text file, whose cells are all strings."""
        codes, values = pd.factorize(cells)
        stripped = list(map(str.strip, values))
        if stripped != values.tolist():
            return cls.merging(codes, stripped)
        return cls(codes.astype(np.int32), values)

    @classmethod
    def of_values(cls, series: pd.Series) -> "Column":
        """The column of a DataFrame, whose cells have any type."""
        try:
            codes, values = pd.factorize(series, use_na_sentinel=False)
        except (TypeError, UnicodeError):
            codes, values = pd.factorize(series.map(plain), use_na_sentinel=False)
        if isinstance(values, pd.DatetimeIndex):
            texts = np.datetime_as_string(values.tz_localize(None).to_numpy(), unit="s")
            return cls.merging(codes, np.where(values.isna(), "", texts))
        return cls.merging(codes, [plain(value) for value in values.tolist()])

    @classmethod
    def empty(cls, rows: int) -> "Column":
        """A column of empty cells."""
        return cls(np.zeros(rows, np.int32), np.array([""], object))

    @classmethod
    def joined(cls, parts: Sequence["Column"]) -> "Column":
        """Columns end to end."""
        if len(parts) == 1:
            return parts[0]
        offsets = np.cumsum([0, *(len(part.values) for part in parts[:-1])])
        codes = np.concatenate([part.codes + at for part, at in zip(parts, offsets, strict=True)])
        return cls.merging(codes, np.concatenate([part.values for part in parts]))

    @classmethod
    def merging(cls, codes: Indices, values: Any) -> "Column":
        """A column whose values may not be distinct yet."""
        merged, distinct = pd.factorize(np.asarray(values, object))
        return cls(merged.astype(np.int32)[codes], distinct)

    def __getitem__(self, rows: slice | Mask) -> "Column":
        """Some of the rows, with only the values that they hold."""
        codes = self.codes[rows]
        held = np.bincount(codes, minlength=len(self.values)) > 0
        return Column((np.cumsum(held, dtype=np.int32) - 1)[codes], self.values[held])

    def cell(self, row: int) -> str | float:
        """The value in one row."""
        return self.values[self.codes[row]]

    @cached_property
    def blank(self) -> Mask:
        """Which rows are empty."""
        return (self.values == "")[self.codes]

    def where(self, test: Callable[[str], object]) -> Mask:
        """Which rows hold text that passes a test."""
        return np.array([bool(test(tidy(value))) for value in self.values], bool)[self.codes]


def by_shape(texts: Sequence[str]) -> tuple[bytes, dict[bytes, Indices]]:
    """Group texts by shape, which is the text with every digit a 9.

    A million dates have a handful of shapes, so each shape can be studied with care and its
    cells converted together. Returns the texts joined by NULs, and each shape's positions.
    """
    if not texts:
        return b"", {}
    joined = "\0".join(texts)
    if not joined.isascii():
        joined = unicodedata.normalize("NFKC", _INVISIBLE.sub(_keep_nul, joined))
    data = joined.encode()
    shaped = data.translate(_DIGITS_TO_NINES)
    first = shaped.partition(b"\0")[0]
    if len(shaped) + 1 == (len(first) + 1) * len(texts) and (
        shaped + b"\0" == (first + b"\0") * len(texts)
    ):
        return data, {first: np.arange(len(texts))}
    groups, shapes = pd.factorize(np.array(shaped.split(b"\0"), object))
    members = np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1])
    return data, dict(zip(shapes, members, strict=True))


def _keep_nul(match: re.Match[str]) -> str:
    return "\0" if match[0] == "\0" else ""


class CellError(Exception):
    """A fault in one of a column's distinct values, which the caller places in its file."""

    def __init__(self, value: int, problem: str) -> None:
        self.value, self.problem = int(value), problem


@dataclass
class Remarks:
    """The sentences gathered while reading."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of one file or sheet, before its header is known."""

    file: str
    sheet: str | None
    columns: list[Column]
    first_row: int = 1
    separator: str | None = None
    header: list[str] | None = None
    widths: Sequence[int] = ()

    @property
    def name(self) -> str:
        """The file and the sheet, for messages."""
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    @property
    def height(self) -> int:
        """The count of rows."""
        return len(self.columns[0].codes) if self.columns else 0

    def row(self, index: int) -> list[str]:
        """The text of one row."""
        return [tidy(column.cell(index)) for column in self.columns]
