"""Cells to dates, in any common spelling. An order of day and month in doubt is refused."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit.reading._doubts import Choice
from relkit.reading._values.bytes import Block, Packed, by_shape, whole_numbers
from relkit.reading._values.cells import CellError, Indices, fold, pack, quoted
from relkit.reading._values.words import is_missing

YEAR_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")

_MONTH_NAMES = (
    "january jan styczen stycznia sty i januar janvier janv enero ene gennaio gen",
    "february feb luty lutego lut ii februar fevrier fevr fev febrero febbraio",
    "march mar marzec marca iii marz mrz mars marzo",
    "april apr kwiecien kwietnia kwi iv avril avr abril abr aprile",
    "may maj maja v mai mayo maggio mag",
    "june jun czerwiec czerwca cze vi juni juin junio giugno giu",
    "july jul lipiec lipca lip vii juli juillet juil julio luglio lug",
    "august aug sierpien sierpnia sie viii aout agosto ago",
    "september sep sept wrzesien wrzesnia wrz ix septembre septiembre settembre set",
    "october oct pazdziernik pazdziernika paz x oktober okt octobre octubre ottobre ott",
    "november nov listopad listopada lis xi novembre noviembre",
    "december dec grudzien grudnia gru xii dezember dez decembre diciembre dic dicembre",
)
_MONTHS = {name: at for at, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_FILLERS = frozenset(
    """st nd rd th of at r roku godz monday tuesday wednesday thursday friday saturday sunday mon
    tue tues wed thu thur thurs fri sat sun poniedzialek wtorek sroda czwartek piatek sobota
    niedziela pon wt sr czw pt sob niedz""".split()  # noqa: SIM905
)
_CLOCK = re.compile(
    rb"(?:T|[ ,_]+|(?<=9999-99-99)-)"
    rb"(9?9)(?:[:h](99)|\.99(?=\.99))(?:[:.]99(?:[.,]9+)?)? ?([ap]\.?m\.?)?"
    rb" ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[-+]99:?(?:99)?)?$",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?[\d\s]*[.,]?\d*")
_SERIAL = re.compile(rb"99999(?:[.,]9+)?")
_EPOCH = dt.date(1970, 1, 1)
_SERIAL_OF_1970 = 25_569
_YEARS = (1900, 2199)
_NOT_A_DATE = "is not a date. Write it as 2024-01-31."
# Databases write these where there is no date, or none yet.
_NO_DATE = re.compile(rb"[0 .:/-]{8,}$|(31.12.|12.31.)9999|9999.?12.?31|(01.01.0001|0001.01.01)")
_ORDER_NAMES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

Span = tuple[int, int]


class Dates(NamedTuple):
    """Days since 1970, with the time of day as a fraction and NaN where missing."""

    values: Floats
    notes: tuple[str, ...] = ()
    order: str | None = None


@dataclass(frozen=True)
class _Layout:
    """Where a shape of date has its parts: three runs of digits, or two and a month's name."""

    parts: list[Span]
    orders: tuple[str, ...]
    month: int | None
    clock: re.Match[bytes] | None


def look_like_dates(cells: list[str | float]) -> bool:
    """Whether cells are mostly spelt as dates, and so cannot be numbers."""
    known = [cell for cell in cells if not (isinstance(cell, str) and is_missing(cell))]
    texts = [cell for cell in known if isinstance(cell, str) and not _NUMBER.fullmatch(cell[:60])]
    dates = sum(len(rows) for shape, rows, _ in by_shape(pack(texts)) if _layout(shape))
    return 2 * dates >= max(len(known), 1)


def _layout(shape: bytes) -> _Layout | None:
    if len(shape) > 80:
        return None
    clock = _CLOCK.search(shape)
    date = shape[: clock.start()] if clock else shape
    words = [word for word in fold(date.decode().replace("9", " ")).split() if word not in _FILLERS]
    parts = [match.span() for match in re.finditer(rb"9+", date)]
    lengths = [end - start for start, end in parts]
    if b":" in date or len(words) > 1 or (words and words[0] not in _MONTHS):
        return None
    if lengths == [8] and not words:
        at = parts[0][0]
        return _Layout([(at, at + 4), (at + 4, at + 6), (at + 6, at + 8)], ("ymd",), None, clock)
    if len(parts) != 3 - len(words) or not {*lengths} <= {1, 2, 4} or sum(lengths) > 8:
        return None
    named = _MONTHS[words[0]] if words else None
    candidates = ("dy", "yd") if named else ("dmy", "mdy", "ymd")
    orders = tuple(
        order
        for order in candidates
        if all(
            length > 1 if part == "y" else length < 4
            for part, length in zip(order, lengths, strict=True)
        )
    )
    return _Layout(parts, orders, named, clock) if orders else None


def parse_dates(stored: NDArray[Any], order: str | None) -> Dates:
    """Read a column's stored values. Those that could go either way follow the others."""
    cells = _without_placeholders(pack(stored))
    values = np.full(len(cells), np.nan)
    readings: dict[str, Floats] = {}
    doubtful = np.zeros(len(cells), bool)
    notes = []
    for shape, rows, block in by_shape(cells):
        if is_missing(shape.decode()):
            continue
        if _SERIAL.fullmatch(shape):
            decimals = range(6, min(len(shape), 12))
            fraction = whole_numbers(block, decimals) / 10 ** len(decimals)
            values[rows] = whole_numbers(block, range(5)) + fraction - _SERIAL_OF_1970
            notes.append("Numbers were read as spreadsheet dates, counted from 1900.")
            continue
        if (layout := _layout(shape)) is None:
            hint = " If the column counts days, set `time_kind: age`." * shape.isdigit()
            raise CellError(rows[0], _NOT_A_DATE + hint)
        found = _readings(layout, block)
        if len(found) == 1 or layout.month:
            values[rows] = found.get("yd" if order == "ymd" else "dy", next(iter(found.values())))
            if (wrong := np.isnan(values[rows])).any():
                raise CellError(rows[wrong.argmax()], _NOT_A_DATE)
            continue
        doubtful[rows] = True
        for name, days in found.items():
            readings.setdefault(name, np.full(len(cells), np.nan))[rows] = days
    if doubtful.any():
        rows = np.flatnonzero(doubtful)
        readings = {name: days[rows] for name, days in readings.items()}
        if order is None:
            readings = _likely(readings, dotted=cells[rows[0]][:8].count(b".") == 2)
        order = _settle(readings, order, rows)
        _check_half_converted(values[~doubtful], readings[order], rows[0])
        values[rows] = readings[order]
        notes.append(
            f"Dates such as {quoted(cells[rows[0]].decode())} were read as {_ORDER_NAMES[order]}."
        )
    return Dates(values, tuple(dict.fromkeys(notes)), order)


def _without_placeholders(cells: Packed) -> Packed:
    likely = np.any([np.strings.find(cells, year) >= 0 for year in (b"000", b"9999")], axis=0)
    if empty := [at for at in np.flatnonzero(likely) if _NO_DATE.match(cells[at])]:
        cells = cells.copy()
        cells[empty] = b""
    return cells


def _readings(layout: _Layout, block: Block) -> dict[str, Floats]:
    """The days that cells of one shape stand for in each possible order; NaN for no such day."""

    def number(span: Span) -> Indices:
        return whole_numbers(block, range(*span))

    fraction = np.zeros(len(block))
    if clock := layout.clock:
        hours = number(clock.span(1))
        if clock[3]:
            hours = hours % 12 + 12 * clock[3].lower().startswith(b"p")
        # A timetable's 25:10 belongs to the service day that is written beside it.
        fraction = np.minimum((hours * 60 + number(clock.span(2))) / 1440, 0.9999)
    numbers = [number(span) for span in layout.parts]
    found = {}
    for order in layout.orders:
        part = dict(zip(order, numbers, strict=True))
        start, end = layout.parts[order.index("y")]
        year = part["y"] + (np.where(part["y"] < 69, 2000, 1900) if end - start == 2 else 0)
        month = part.get("m", np.full(len(block), layout.month or 0))
        found[order] = _days(year, month, part["d"]) + fraction
    return found


_MONTH_STARTS = np.arange(f"{_YEARS[0]}-01", f"{_YEARS[1] + 1}-02", dtype="M8[M]").astype("M8[D]")


def _days(year: Indices, month: Indices, day: Indices) -> Floats:
    real = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(real, (year - _YEARS[0]) * 12 + month - 1, 0)
    firsts = _MONTH_STARTS.astype(np.int64)
    days = firsts[index] + day - 1
    return np.where(real & (days < firsts[index + 1]), days, np.nan)


def _likely(readings: dict[str, Floats], dotted: bool) -> dict[str, Floats]:
    """Rule out year-first for dates such as 14/03/21, if it scatters a short log over decades."""
    spans = {name: np.ptp(days) for name, days in readings.items() if not np.isnan(days).any()}
    if "ymd" not in spans or len(spans) == 1:
        return readings
    scattered = len(np.unique(readings["ymd"] // 1)) > 12 and spans["ymd"] > 2 * min(spans.values())
    if scattered or (dotted and spans["ymd"] > min(spans.values())):
        return {name: days for name, days in readings.items() if name != "ymd"}
    return readings


def _check_half_converted(certain: Floats, written: Floats, first: int) -> None:
    """A spreadsheet set to the other order swaps the dates it can, and leaves the rest as text."""

    def days_of_month(days: Floats) -> Indices:
        dates = np.unique(days[~np.isnan(days)] // 1).astype(np.int64).astype("M8[D]")
        return (dates - dates.astype("M8[M]")).astype(np.int64) + 1

    early = days_of_month(certain)
    if len(early) > 3 and early.max() <= 12:
        late = days_of_month(written)
        if len(late) > 3 and late.min() > 12:
            raise CellError(
                first,
                "is text, like every date after the 12th, while the others were converted: a "
                "spreadsheet has probably swapped their days and months. Use the original file, "
                "or import it again with the right order of dates.",
            )


def _settle(readings: dict[str, Floats], order: str | None, rows: Indices) -> str:
    """The one order in which every cell is a date."""
    if order is not None:
        wrong = np.isnan(readings.get(order, np.full(len(rows), np.nan)))
        if wrong.any():
            raise CellError(
                rows[wrong.argmax()], f"is not a date with `date_order: {order}`. Correct one."
            )
        return order
    possible = [name for name, days in readings.items() if not np.isnan(days).any()]
    if not possible:
        best = min(readings, key=lambda name: np.isnan(readings[name]).sum())
        wrong_row = int(np.isnan(readings[best]).argmax())
        if all(np.isnan(days[wrong_row]) for days in readings.values()):
            raise CellError(rows[wrong_row], _NOT_A_DATE)
        raise CellError(
            rows[wrong_row],
            f"is not in the order of the other dates ({_ORDER_NAMES[best]}). Write all alike.",
        )
    differ = np.any([readings[name] != readings[possible[0]] for name in possible], axis=0)
    if differ.any():
        at = int(differ.argmax())
        choices = (
            Choice(f"it is {date_of(readings[name][at])}", {"date_order": name})
            for name in possible
        )
        raise CellError(rows[at], "is ambiguous, and no other date settles it.", *choices)
    return possible[0]


def month_of(text: str) -> int | None:
    """The month that a text such as Jul-10, 2010-07 or a date names, counted from year 0.

    A month's name alone gives 1 to 12.
    """
    parts = re.findall(r"\d+|[^\W\d]+", fold(text))
    named = [_MONTHS[part] for part in parts if len(part) > 2 and part in _MONTHS]
    numbers = [part for part in parts if part.isdecimal()]
    years = [int(part) for part in numbers if len(part) == 4]
    rest = [int(part) for part in numbers if len(part) < 3]
    if len(named) + len(numbers) < len(parts) or len(years) > 1:
        return None
    if named:
        return 12 * next(iter(years), 2000 + rest[-1] if rest else 0) + named[0]
    if years and len(rest) == 2 and len(numbers[0]) != 4:
        rest = [max(rest)] * (min(rest) == 1)  # The first of a month reads alike in either order.
    return 12 * years[0] + rest[0] if years and rest and 1 <= rest[0] <= 12 else None


def day_number(date: dt.date) -> float:
    """A date as days since 1970."""
    return float((date - _EPOCH).days)


def date_of(days: float) -> dt.date:
    """The date that is some days after 1970 began."""
    return _EPOCH + dt.timedelta(days=int(days // 1))
