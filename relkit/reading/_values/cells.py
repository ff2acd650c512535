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

from relkit.reading._doubts import Choice
from relkit.reading._values.bytes import Packed, as_block, distinct

Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff]"
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|ID)")
_WORD = re.compile(r"[^\W_]+")
_STROKED = str.maketrans("łøđß", "lods")
# Longer than any number or date, so a text cut to this length is still neither.
_LONGEST_FIGURE = 100


def tidy(cell: str | float) -> str:
    """A cell as it shows: no invisible characters or spare spaces, and 7.0 as 7."""
    if not isinstance(cell, str):
        if math.isnan(cell):
            return ""
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e18 else f"{cell:.15g}"
    if cell.isascii() and cell.isprintable():
        return " ".join(cell.split()) if " " in cell else cell
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())


def fold(text: str) -> str:
    """The form in which names and words are compared: lower case, no accents or punctuation."""
    text = _CAMEL_HUMP.sub(" ", text[:200]).lower()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.translate(_STROKED))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(_WORD.findall(text))


def quoted(cell: str | float) -> str:
    """A cell, short enough for a message."""
    text = tidy(cell)
    return f"'{text[:60]}{'…' if len(text) > 60 else ''}'"


def listed(cells: Sequence[str | float], most: int = 6) -> str:
    """The first few cells, for a message."""
    return ", ".join(map(quoted, cells[:most])) + ", …" * (len(cells) > most)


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
    """Row `i` holds `values[codes[i]]`: text, or a float where the source stored a number.

    `stored` has the values as objects, or more compactly as packed text or as floats.
    """

    codes: Indices
    stored: NDArray[Any]

    @classmethod
    def of_text(cls, cells: NDArray[Any]) -> "Column":
        """The column of a text file, whose cells are strings or packed text."""
        if cells.dtype.kind != "S":
            positions, texts = pd.factorize(cells)
            return cls.merging(positions, list(map(str.strip, texts)))
        codes, values = distinct(cells)
        if not (as_block(values) - np.uint8(1) < ord(" ")).any():
            return cls(codes, values)
        stripped = np.strings.strip(values)
        same = np.array_equal(as_block(stripped), as_block(values))
        return cls(codes, values) if same else cls.merging(codes, stripped)

    @classmethod
    def of_values(cls, series: pd.Series) -> "Column":
        """The column of a DataFrame, whose cells have any type."""
        try:
            codes, values = pd.factorize(series, use_na_sentinel=False)
        except (TypeError, UnicodeError):
            codes, values = pd.factorize(series.map(plain), use_na_sentinel=False)
        if isinstance(values, pd.DatetimeIndex):
            moments = values.tz_localize(None).to_numpy().astype("M8[s]")
            return cls.merging(codes, np.where(values.isna(), b"", moments.astype("S24")))
        if values.dtype in (np.float64, np.int64) and not (np.abs(values) > 2**53).any():
            return cls(codes, values.to_numpy(float))
        return cls.merging(codes, [plain(value) for value in values.tolist()])

    @classmethod
    def empty(cls, rows: int) -> "Column":
        """A column of empty cells."""
        return cls(np.zeros(rows, np.int32), np.array([b""]))

    @classmethod
    def joined(cls, parts: Sequence["Column"]) -> "Column":
        """Columns end to end."""
        if len(parts) == 1:
            return parts[0]
        offsets = np.cumsum([0, *(part.size for part in parts[:-1])])
        codes = np.concatenate([part.codes + at for part, at in zip(parts, offsets, strict=True)])
        packed = all(part.stored.dtype.kind == "S" for part in parts)
        return cls.merging(codes, np.concatenate([p.stored if packed else p.values for p in parts]))

    @classmethod
    def merging(cls, codes: Indices, values: Any) -> "Column":
        """A column whose values may not be distinct yet."""
        if isinstance(values, np.ndarray) and values.dtype.kind == "S":
            positions, packed = distinct(values)
            return cls(positions[codes], packed)
        merged, objects = pd.factorize(np.asarray(values, object))
        return cls(merged.astype(np.int32)[codes], objects)

    def __getitem__(self, rows: slice | Mask) -> "Column":
        """Some of the rows, with only the values that they hold."""
        codes = self.codes[rows]
        if len(codes) == len(self.codes):
            return self
        held = np.zeros(self.size, bool)
        held[codes] = True
        return Column((np.cumsum(held, dtype=np.int32) - 1).take(codes), self.stored.compress(held))

    @property
    def size(self) -> int:
        """The count of distinct values."""
        return len(self.stored)

    @cached_property
    def values(self) -> NDArray[np.object_]:
        """The distinct values."""
        return np.array(self.some(slice(None)), object)

    def some(self, positions: slice | Indices) -> list[str | float]:
        """Some of the distinct values, without unpacking them all."""
        stored = self.stored[positions]
        if stored.dtype.kind == "S":
            return [text.decode().strip() for text in stored.tolist()]
        return list(map(plain, stored)) if stored.dtype.kind == "f" else stored.tolist()

    def cell(self, row: int) -> str | float:
        """The value in one row."""
        return self.some(self.codes[row : row + 1])[0]

    @cached_property
    def blank(self) -> Mask:
        """Which rows are empty."""
        kind = self.stored.dtype.kind
        empty = (
            np.isnan(self.stored) if kind == "f" else self.stored == (b"" if kind == "S" else "")
        )
        return empty.take(self.codes) if empty.any() else np.zeros(len(self.codes), bool)

    def worded(self) -> Mask:
        """Which of the distinct values are text that does not begin with a digit."""
        if self.stored.dtype.kind == "S":
            return as_block(self.stored)[:, 0] - np.uint8(ord("0")) > 9
        return np.array([type(cell) is str and not "0" <= cell < ":" for cell in self.values], bool)

    def commonest(self, rows: Mask, most: int) -> dict[int, int]:
        """The codes of the commonest values in some rows, each with its count of rows."""
        counts = np.bincount(self.codes[rows], minlength=self.size)
        held = np.flatnonzero(counts)
        held = held[np.argsort(-counts[held], kind="stable")[:most]]
        return dict(zip(held.tolist(), counts[held].tolist(), strict=True))

    def as_categories(self) -> "pd.Categorical[Any]":
        """A column of names, for a DataFrame. An empty one is missing."""
        codes, names = pd.factorize(np.where(self.values == "", None, self.values))  # type: ignore[call-overload]
        return pd.Categorical.from_codes(codes.take(self.codes), pd.Index(names, dtype=str))

    def texts(self) -> NDArray[np.object_]:
        """The distinct values, as they show."""
        if self.stored.dtype.kind == "S" and as_block(self.stored).max(initial=0) < 0x80:
            return self.stored.astype(str).astype(object)
        return np.array([tidy(value) for value in self.values], object)

    def text(self, code: int) -> str:
        """One of the distinct values, as it shows."""
        return tidy(self.some(slice(code, code + 1))[0])

    def saying(self, test: Callable[[str], object]) -> Mask:
        """As `where`, but quicker, for a test that no figure or empty cell passes."""
        passed = self.worded() if self.stored.dtype.kind != "f" else np.zeros(self.size, bool)
        held = np.flatnonzero(passed)
        passed[held] = [bool(cell and test(tidy(cell))) for cell in self.some(held)]
        return passed.take(self.codes) if passed.any() else np.zeros(len(self.codes), bool)

    def where(self, test: Callable[[str], object]) -> Mask:
        """Which rows hold text that passes a test."""
        return np.array([bool(test(tidy(value))) for value in self.values], bool).take(self.codes)


def pack(cells: NDArray[Any] | Sequence[str | float]) -> Packed:
    """Cells that should be numbers or dates, as packed text with plain digits and spaces."""
    if not isinstance(cells, np.ndarray) or cells.dtype.kind != "S":
        return np.array([_figure(cell) for cell in cells], "S")
    block = as_block(cells)
    odd = (block >= 0x7F) | (block - np.uint8(1) < 0x1F)
    if not odd.any():
        return cells
    rows = np.flatnonzero(odd.any(axis=1))
    mended = pack([text.decode() for text in cells[rows].tolist()])
    cells = cells.astype(f"S{max(cells.itemsize, mended.itemsize)}")
    cells[rows] = mended
    return cells


def _figure(cell: str | float) -> bytes:
    text = unicodedata.normalize("NFKC", tidy(cell).replace("²", "^2").replace("³", "^3"))
    return text[:_LONGEST_FIGURE].replace("−", "-").replace("’", "'").encode()


class CellError(Exception):
    """A fault in one of a column's distinct values, which the caller places in its file.

    With `choices`, the value is sound but can be read in several ways.
    """

    def __init__(self, value: int, problem: str, *choices: Choice) -> None:
        self.value, self.problem, self.choices = int(value), problem, choices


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
