"""Which columns of a log name the vehicle, say when, and say what failed."""

import re

import numpy as np

from relkit.reading._doubts import Choice
from relkit.reading._formats import LogFormat
from relkit.reading._tables.casting import Casting
from relkit.reading._tables.jobs import usual_job
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, fold, listed, quoted, tidy
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import (
    DATE_NAMES,
    LOG_COLUMNS,
    MILEAGE_NAMES,
    is_unit,
    stem,
    unit_in,
)

_FIGURE = re.compile(r"[^:]*\d[^:]*")
_IDENTIFIER = re.compile(r"(?!\d+[.,]\d+$)[\w ./-]*\d[\w./-]*")
_FEW_VEHICLES = 5


def cast_log(cast: Casting) -> None:
    """Give the roles that every sheet must agree on."""
    format = cast.format
    assert isinstance(format, LogFormat)
    cast.by_name("vehicle", lambda column: not _holds_units(column))
    if cast.is_open("time"):
        _time(cast, numeric=format.time_kind not in (None, "date"))
    _calendar(cast)
    cast.by_name("subsystem", lambda column: format.subsystems or not _holds_jobs(column))
    cast.by_name("status", lambda column: unit_in(column.name) is None)
    cast.by_name("mileage")
    if format.columns.vehicle is None:
        _vehicle(cast)
    if "subsystem" not in cast.taken and format.subsystems not in (None, ["all"]):
        wanted = {name.casefold() for name in format.subsystems or ()}
        holding = cast.free(lambda c: c.column.where(lambda cell: cell.casefold() in wanted).any())
        cast.suppose("subsystem", holding)


def _holds_jobs(column: Profile) -> bool:
    """A column called `Category` may divide the work into corrective and preventive."""
    jobs = {usual_job(tidy(cell)) for cell in column.column[column.filled].some(slice(20))}
    return jobs == {"failure", "planned"}


def _holds_units(column: Profile) -> bool:
    """SAP heads the unit of a duration `Unit`. Vehicles A, D and M are not units."""
    cells = [fold(tidy(cell)) for cell in column.column[column.filled].some(slice(5))]
    measures = all(is_unit(cell) or cell in {"std", "stunden", "day", "tag"} for cell in cells)
    return stem(column.name) == "unit" and bool(cells) and measures


def _time(cast: Casting, numeric: bool) -> None:
    """Dates come before any number but a running clock with a name to match."""
    named = cast.usual("time")
    if named and (stem(cast[named[0]].name) in DATE_NAMES or cast[named[0]].spelt_as_dates):
        cast.offer("time", named)
        return
    dated = [] if numeric and named else cast.free(lambda column: column.spelt_as_dates)
    opening = _opening(cast, dated)
    figures = [at for at in named if any(_FIGURE.fullmatch(tidy(c)[:60]) for c in cast[at].first)]
    if dated:
        figures = [
            at
            for at in figures
            if stem(cast[at].name) not in MILEAGE_NAMES and _is_clock(cast, at, opening[0])
        ]
    days = cast.free(lambda column: column.named(hints.DAY) and column.counts is not None)
    if len(days) == 1 and not dated and _year_and_month(cast):
        cast.taken["time"] = days[0]
    elif figures or (named and not dated):
        cast.offer("time", figures or named)
    elif len(opening) == 1:
        cast.taken["time"] = opening[0]
    else:
        numbers = cast.free(lambda column: column.numbers is not None and not column.is_label)
        cast.suppose("time", opening or sorted(numbers, key=lambda at: -cast[at].kinds))


def _opening(cast: Casting, dated: list[int]) -> list[int]:
    """The dates that may be the failures': one if that is plain, or else the earliest first."""
    others = [at for at in dated if not any(map(cast[at].named, hints.RELEASES))]
    others = [at for at in others if cast[at].filled.mean() > 0.9] or others
    for hint in hints.OPENED:
        if len(found := [at for at in others if cast[at].named(hint)]) == 1:
            return found
    rest = [at for at in others if not cast[at].named(hints.PAPERWORK) and not _is_fixed(cast, at)]
    if len(rest) == 1 and any(any(map(cast[at].named, hints.RELEASES)) for at in dated):
        return rest

    def lateness(at: int) -> tuple[bool, float]:
        dates = cast[at].dates
        return _is_fixed(cast, at), np.inf if dates is None else float(np.nanmean(dates))

    return sorted(dated, key=lateness)


def _is_fixed(cast: Casting, at: int) -> bool:
    """Whether a column has one value for each vehicle."""
    if "vehicle" not in cast.taken:
        return cast[at].kinds == 1
    vehicle, column = cast[cast.taken["vehicle"]].column, cast[at].column
    return len({*zip(vehicle.codes.tolist(), column.codes.tolist(), strict=True)}) == vehicle.size


def _is_clock(cast: Casting, at: int, dated: int) -> bool:
    """Whether a number may be each vehicle's clock, unlike an age in years or hours of work."""
    numbers, dates = cast[at].numbers, cast[dated].dates
    if numbers is None or dates is None or hints.GAP.search(fold(cast[at].name)):
        return True
    vehicle = cast[cast.taken["vehicle"]].column.codes if "vehicle" in cast.taken else dates * 0
    order = np.lexsort((dates, vehicle))
    rises = np.diff(numbers[order])[(np.diff(vehicle[order]) == 0) & (np.diff(dates[order]) >= 1)]
    rises = rises[~np.isnan(rises)]
    return len(rises) < 3 or (rises > 0).mean() > 0.8


def _year_and_month(cast: Casting) -> dict[str, int]:
    years = cast.free(lambda column: column.named(hints.YEAR) and column.counts is not None)
    months = cast.free(lambda column: column.named(hints.MONTH))
    return {"year": years[0], "month": months[0]} if len(years) == len(months) == 1 else {}


def _calendar(cast: Casting) -> None:
    """A column of days of the month takes its year and month with it."""
    day = cast[cast.taken["time"]]
    if day.named(hints.DAY) and day.counts is not None and day.counts.max() <= 31:
        cast.taken |= _year_and_month(cast)


def join_calendar(records: Records) -> None:
    """Make one column of dates from those of years, months and days."""
    if "year" not in records.columns:
        return
    parts = [records.columns[role] for role in ("year", "month", "time")]
    triples, codes = np.unique([part.codes for part in parts], axis=1, return_inverse=True)
    dates = []
    for triple in triples.T.tolist():
        year, month, day = (
            part.text(code).removesuffix(".0") for part, code in zip(parts, triple, strict=True)
        )
        century = "" if len(year) != 2 else "20" if year < "69" else "19"
        dates.append(f"{century}{year}-{month}-{day}" if year and month else day)
    records.columns["time"] = Column.merging(codes, dates)


def _vehicle(cast: Casting) -> None:
    """Ask for the vehicle where no name gives it, or the column so named holds too few."""
    others = cast.free(_may_name_vehicles)
    if "vehicle" not in cast.taken:
        unexplained = cast.free(lambda c: not (c.named(hints.FAILURES) or c.named(hints.COUNT)))
        # A column called `system` may name the vehicle as well as a part of it.
        systems = [at for at in cast.taken.values() if fold(cast[at].name) == "system"]
        if unexplained or systems or cast.header.grid.sheet is not None:
            cast.taken = {role: at for role, at in cast.taken.items() if at not in systems}
            repeated = [at for at in unexplained if cast[at].dates is None]
            alone = Choice("all rows are of one vehicle", {"columns.vehicle": "none"})
            cast.suppose("vehicle", [*systems, *others] or repeated, alone)
        return
    at = cast.taken["vehicle"]
    held = [tidy(cell) for cell in cast[at].column[cast[at].filled].some(slice(_FEW_VEHICLES + 1))]
    numbered = any(re.search(r"\d", name) for name in held)
    if "vehicle" in cast.unsure:
        return
    if len(held) > (1 if numbered else _FEW_VEHICLES):
        _assemblies(cast, at)
        return
    named = cast.usual("vehicle", lambda column: column.kinds > len(held))
    coded = [own for own in others if _divides(cast[own], cast[at])]
    worded = cast.free(_may_hold_names) if len(held) == 1 and not numbered else []
    if rivals := named or coded or worded:
        choices = [
            cast.choice(f"{quoted(cast[own].name)} names the vehicles", vehicle=own)
            for own in [*rivals[:3], at]
        ]
        finding = (
            f"Column {quoted(cast[at].name)} was taken for the vehicle, but holds only "
            f"{listed(held)}."
        )
        cast.ask("vehicle", finding, choices, blocking=bool(named or (coded and not numbered)))


def _assemblies(cast: Casting, at: int) -> None:
    """In SAP, the vehicle may be a functional location, and each equipment a part of it."""
    for place in cast.free(lambda column: stem(column.name) in LOG_COLUMNS["vehicle"][-1]):
        if cast[place].kinds > _FEW_VEHICLES and _divides(cast[at], cast[place]):
            own, other = quoted(cast[at].name), quoted(cast[place].name)
            choices = [
                cast.choice(f"{quoted(cast[c].name)} names the vehicles", vehicle=c)
                for c in (place, at)
            ]
            finding = f"Column {own} was taken for the vehicle, but may name parts of {other}."
            cast.ask("vehicle", finding, choices, blocking=False)


def _may_name_vehicles(column: Profile) -> bool:
    """Whether a column holds numbers or codes that each come several times."""
    if column.named(hints.NOTE) or column.named(hints.ORDER) or unit_in(column.name):
        return False
    if column.spelt_as_dates or not 1 < column.kinds <= column.filled.sum() / 2:
        return False
    cells = [tidy(cell)[:60] for cell in column.first]
    small = column.counts is not None and column.counts.max() < 10
    return not small and sum(bool(_IDENTIFIER.fullmatch(c)) for c in cells) > 0.8 * len(cells)


def _may_hold_names(column: Profile) -> bool:
    harmless = column.is_label or column.named(hints.NOTE) or column.spelt_as_dates
    return not harmless and column.numbers is None and 3 < column.kinds <= column.filled.sum() / 2


def _divides(finer: Profile, coarser: Profile) -> bool:
    """Whether each of one column's many values goes with one value of another."""
    pairs = {*zip(finer.column.codes.tolist(), coarser.column.codes.tolist(), strict=True)}
    return finer.kinds > 2 * coarser.kinds and len(pairs) <= 1.1 * finer.column.size
