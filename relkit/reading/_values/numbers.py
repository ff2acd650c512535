"""Cells to numbers, with either decimal mark and any thousands separator."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit.reading._doubts import Choice
from relkit.reading._values.bytes import Block, Packed, by_shape, whole_numbers
from relkit.reading._values.cells import CellError, Indices, pack, quoted
from relkit.reading._values.words import is_missing, unit_named

_LARGEST = 1e100
_INFINITE = {"inf", "+inf", "infinity", "∞"}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"9+|9{{1,3}}(?:[{thousands} ']999)+|9{{1,2}}(?:[{thousands}]99)+[{thousands}]999"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]9*)?|[{decimal}]9+)(?:[eE][-+]?9+)?")


_SHAPES = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_SIGNS = {"point": ".", "comma": ","}
_EXACT_DIGITS = 15
_SUFFIX = re.compile(r"(.*9) ?([^\W\d]+\.?(?: [^\W\d]+)?)")
_DURATION = re.compile(r"9+:99(:99)?")


class Numbers(NamedTuple):
    """A column's values, NaN where missing. `note` says how one was read, and may be `unsure`."""

    values: Floats
    unit: str | None = None
    note: str | None = None
    unsure: bool = False


class _Group(NamedTuple):
    """The cells of one shape."""

    shape: str
    rows: Indices
    block: Block


def parse_numbers(cells: NDArray[Any], mark: str | None, comma_separated: bool) -> Numbers:
    """Read a column's stored values. Those that could go either way follow the others."""
    typed = np.full(len(cells), cells.dtype.kind == "f")
    if cells.dtype.kind == "O":
        typed = np.array([type(cell) is float for cell in cells], bool)
    values = np.full(len(cells), np.nan)
    values[typed] = cells[typed]
    written = np.flatnonzero(~typed)
    try:
        found = _parse_text(pack(cells[written]), mark, comma_separated)
    except CellError as error:
        raise CellError(written[error.value], error.problem, *error.choices) from None
    values[written] = found.values
    if (huge := np.isfinite(values) & (np.abs(values) > _LARGEST)).any():
        raise CellError(int(huge.argmax()), "is too large to be a real value. Correct it.")
    return found._replace(values=values)


def _parse_text(texts: Packed, mark: str | None, comma_separated: bool) -> Numbers:
    values = np.full(len(texts), np.nan)
    groups, unit = _groups(texts, values)
    shown: dict[str, int] = {}
    doubtful = []
    for group in groups:
        marks = _marks(group, mark)
        signed = "." in group.shape or "," in group.shape
        if signed and len(marks) == 2:
            doubtful.append(group)
            continue
        if signed:
            shown.setdefault(marks[0], group.rows[0])
        values[group.rows] = _convert(group, marks[0])
    example = shown.get("comma")
    if doubtful:
        mark = _settle(doubtful, set(shown), comma_separated and not _may_group(groups, doubtful))
        for group in doubtful:
            values[group.rows] = _convert(group, mark)
        if mark == "comma" or "," in doubtful[0].shape:
            example = doubtful[0].rows[0]
    if example is None:
        return Numbers(values, unit)
    reading = f"{quoted(texts[example].decode())} was read as {values[example]:.15g}."
    return Numbers(values, unit, reading, unsure=not shown)


def _groups(texts: Packed, values: Floats) -> tuple[list[_Group], str | None]:
    """The shapes that should be numbers, and the unit written after them. Fills in infinities."""
    groups = []
    units: dict[str, int] = {}
    for spelt, rows, block in by_shape(texts):
        shape = spelt.decode()
        if shape.lower() in _INFINITE:
            values[rows] = np.inf
        elif not is_missing(shape):
            suffix = _SUFFIX.fullmatch(shape)
            if suffix and (unit := unit_named(suffix[2])):
                units.setdefault(unit, rows[0])
                shape = suffix[1]
            groups.append(_Group(shape, rows, block))
    if len(units) > 1:
        raise CellError(list(units.values())[1], "has another unit than the rows above. Use one.")
    return groups, next(iter(units), None)


def _marks(group: _Group, mark: str | None) -> list[str]:
    """The decimal marks with which the cells of one shape are numbers."""
    shape, first = group.shape, group.rows[0]
    marks = [name for name, fits in _SHAPES.items() if len(shape) < 60 and fits.fullmatch(shape)]
    if not marks:
        if _DURATION.fullmatch(shape):
            raise CellError(first, "is a clock time or a duration. Write it as a number of hours.")
        raise CellError(first, "is not a number. Correct it.")
    if mark is not None:
        if mark not in marks:
            raise CellError(first, f"is not a number with `decimal_mark: {mark}`. Correct one.")
        return [mark]
    signs = [name for name, sign in _SIGNS.items() if sign in shape]
    # No thousands separator follows a leading zero, as in 0,125.
    if len(marks) == 2 and signs and (group.block[:, shape.index("9")] == ord("0")).any():
        return signs
    return marks


def _may_group(groups: list[_Group], doubtful: list[_Group]) -> bool:
    """Whether points look like thousands separators, as in 950 beside 6.700."""
    padded = any(
        "." in group.shape and (group.block[:, len(group.shape) - 1] == ord("0")).any()
        for group in doubtful
    )
    return padded and any(group.shape in {"99", "999"} for group in groups)


def _settle(doubtful: list[_Group], shown: set[str], comma_separated: bool) -> str:
    """The decimal mark of cells such as 1,234. Commas between cells go with a decimal point."""
    if len(shown) == 1:
        return next(iter(shown))
    if comma_separated and not shown and len({"," in group.shape for group in doubtful}) == 1:
        return "point"
    raise CellError(
        doubtful[0].rows[0],
        "could have decimals or a thousands separator.",
        *(Choice(f"a {mark} marks the decimals", {"decimal_mark": mark}) for mark in _SIGNS),
    )


def _convert(group: _Group, mark: str) -> Floats:
    shape, sign = group.shape, _SIGNS[mark]
    digits = [at for at, char in enumerate(shape) if char == "9"]
    if len(digits) <= _EXACT_DIGITS and "e" not in shape.lower():
        # Both are exact as floats, so their quotient is rounded correctly.
        scale = 10.0 ** shape.partition(sign)[2].count("9")
        return whole_numbers(group.block, digits) / (-scale if shape[0] == "-" else scale)
    kept = [at for at, char in enumerate(shape) if char in "9eE+-" or char == sign]
    block = np.ascontiguousarray(group.block[:, kept])
    block[block == ord(",")] = ord(".")
    with np.errstate(over="ignore"):
        return block.view(f"S{len(kept)}").ravel().astype(float)
