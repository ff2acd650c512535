"""Cells to numbers, with either decimal mark and any thousands separator."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relkit.reading._cells import CellError, Floats, by_shape, quoted
from relkit.reading._words import is_missing, unit_named

_LARGEST = 1e100
_INFINITE = {"inf", "+inf", "infinity", "∞"}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"9+|9{{1,3}}(?:[{thousands} '’]999)+|9{{1,2}}(?:[{thousands}]99)+[{thousands}]999"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:[{decimal}]9*)?|[{decimal}]9+)(?:[eE][-+]?9+)?")


_SHAPES = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PLAIN = {"point": (None, b", '"), "comma": (bytes.maketrans(b",", b"."), b". '")}
_SUFFIX = re.compile(r"(.*9) ?([^\W\d]+\.?(?: [^\W\d]+)?)")
_DURATION = re.compile(r"9+:99(:99)?")


class Numbers(NamedTuple):
    """A column's values, NaN where missing, and what their spelling showed."""

    values: Floats
    unit: str | None = None
    note: str | None = None
    warning: str | None = None


def parse_numbers(cells: NDArray[np.object_], mark: str | None, comma_separated: bool) -> Numbers:
    """Read distinct cells as numbers. Those that could go either way follow the others."""
    typed = np.fromiter((type(cell) is float for cell in cells), bool, len(cells))
    values = np.full(len(cells), np.nan)
    values[typed] = cells[typed]
    written = np.flatnonzero(~typed)
    try:
        found = _parse_text(cells[written].tolist(), mark, comma_separated)
    except CellError as error:
        raise CellError(written[error.value], error.problem) from None
    values[written] = found.values
    if (huge := np.isfinite(values) & (np.abs(values) > _LARGEST)).any():
        raise CellError(int(huge.argmax()), "is too large to be a real value. Correct it.")
    return found._replace(values=values)


def _parse_text(texts: list[str], mark: str | None, comma_separated: bool) -> Numbers:
    data, shapes = by_shape(texts)
    cells = np.array(data.split(b"\0"), object)
    values = np.full(len(texts), np.nan)
    units: dict[str | None, int] = {}
    shown: dict[str, int] = {}
    doubtful = []
    for spelt, rows in shapes.items():
        shape = spelt.decode().strip()
        if shape.lower() in _INFINITE or is_missing(shape):
            values[rows] = np.inf if shape.lower() in _INFINITE else np.nan
            continue
        suffix = len(shape) < 60 and _SUFFIX.fullmatch(shape)
        if suffix and (unit := unit_named(suffix[2])):
            units.setdefault(unit, rows[0])
            shape = suffix[1]
            cells[rows] = [cell.decode().strip()[: len(shape)].encode() for cell in cells[rows]]
        elif len(shape) < len(spelt.decode()):
            cells[rows] = [cell.decode().strip().encode() for cell in cells[rows]]
        marks = _marks(shape, cells[rows], mark, rows[0])
        if len(marks) == 2 and set(shape) & {".", ","}:
            doubtful.append(rows)
            continue
        if len(marks) == 1 and set(shape) & {".", ","}:
            shown.setdefault(marks[0], rows[0])
        values[rows] = _convert(cells[rows], marks[0])
    if len(units) > 1:
        raise CellError(list(units.values())[1], "has another unit than the rows above. Use one.")
    found = Numbers(values, next(iter(units), None))
    if doubtful:
        rows = np.sort(np.concatenate(doubtful))
        mark, sure = _settle(cells[rows], set(shown), comma_separated, rows[0])
        values[rows] = _convert(cells[rows], mark)
        reading = f"{quoted(texts[rows[0]])} was read as {values[rows[0]]:.15g}"
        if mark == "point" and b"," not in cells[rows[0]]:
            return found
        if not sure:
            return found._replace(warning=f"{reading}. If that is wrong, set `decimal_mark`.")
        return found._replace(note=f"{reading}.")
    if "comma" in shown:
        example = shown["comma"]
        return found._replace(note=f"{quoted(texts[example])} was read as {values[example]:.15g}.")
    return found


def _marks(shape: str, cells: NDArray[np.object_], mark: str | None, first: int) -> list[str]:
    """The decimal marks with which the cells of one shape are numbers."""
    marks = [name for name, fits in _SHAPES.items() if len(shape) < 60 and fits.fullmatch(shape)]
    if not marks:
        if _DURATION.fullmatch(shape):
            raise CellError(first, "is a clock time or a duration. Write it as a number of hours.")
        raise CellError(first, "is not a number. Correct it, or leave it out with `drop_rows`.")
    if mark is not None:
        if mark not in marks:
            raise CellError(first, f"is not a number with `decimal_mark: {mark}`. Correct one.")
        return [mark]
    signs = [name for name, sign in (("point", "."), ("comma", ",")) if sign in shape]
    # No thousands separator follows a leading zero, as in 0,125.
    if len(marks) == 2 and signs and any(cell.lstrip(b"-+").startswith(b"0") for cell in cells):
        return signs
    return marks


def _settle(
    cells: NDArray[np.object_], shown: set[str], comma_separated: bool, first: int
) -> tuple[str, bool]:
    """The decimal mark of cells such as 1,234, and whether it is beyond doubt."""
    if len(shown) == 1:
        return next(iter(shown)), True
    signs = {sign for sign in b".," if sign in b"".join(cells)}
    if comma_separated and not shown and len(signs) == 1:
        return "point", False
    raise CellError(
        first,
        "could have decimals or a thousands separator. Say which sign marks the decimals: "
        "`decimal_mark: comma` or `decimal_mark: point`.",
    )


def _convert(cells: NDArray[np.object_], mark: str) -> Floats:
    joined = b"\0".join(cells).replace("−".encode(), b"-").replace("’".encode(), b"")
    plain = joined.translate(*_TO_PLAIN[mark]).split(b"\0")
    return np.fromiter(map(float, plain), float, len(plain))
