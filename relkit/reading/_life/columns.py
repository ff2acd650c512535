"""The layout of a table of lives: which columns hold the ages, and how."""

import re

import numpy as np

from relkit._computing.arrays import Floats
from relkit.reading._tables.casting import Casting
from relkit.reading._values import hints
from relkit.reading._values.cells import fold, listed, quoted
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import (
    AGE_NAMES,
    LIFE_COLUMNS,
    NO,
    REMOVAL_NAMES,
    YES,
    stem,
    unit_in,
)

_AT_FAILURE = hints.hint("at fail, fail\\w* (date|on|at)>, date (of )?fail, data (awarii|uszk)")
_AN_INTERVAL = hints.hint("<(left|lower|xl)>, dolna")
_TALLY_HINTS = {
    "suspensions": hints.hint("suspen, cens[ou], zensiert, cenzur, withdraw, zawiesz, uciet"),
    "at_risk": hints.hint("at risk, <n risk>, entering, narazon, unter risiko, risque, riesgo"),
    "inspected": hints.hint("<(inspected|tested|checked|examined|trials)>, zbadan, gepruft"),
}
_COUNT_NAMES = hints.hint("^(number|num|nombre|numero|multiplicity|weights?)$")


def cast_lives(cast: Casting) -> None:
    """Give the roles of a table that has ages, dates or readings in its columns."""
    timed = cast.usual("time", _may_be_ages) if cast.is_open("time") else []
    cast.by_name("upper", _may_be_ages)
    cast.by_name("entry")
    _fitting(cast, timed)
    _start_and_end(cast, timed)
    cast.by_name("time", _may_be_ages)
    _life_table(cast)
    cast.by_name("status", _may_be_status)
    cast.by_name("count", lambda column: "hz" not in fold(column.name).split())
    cast.by_name("mode")
    if cast.is_open("count"):
        cast.offer("count", cast.free(_plainly_counts))
        cast.hinted |= {"count"} & cast.taken.keys()
    if "time" not in cast.taken:
        _only_numbers(cast)
    _late_entry(cast)
    _still_working(cast)


def _may_be_ages(column: Profile) -> bool:
    """`Left` and `Right` may be the sides of a vehicle."""
    sided = stem(column.name) in ("left", "right")
    return not (sided and (column.numbers is None or _is_flag(column)))


def _may_be_status(column: Profile) -> bool:
    """`Running hours` is no status, though `Running` is."""
    return column.numbers is None or not (unit_in(column.name) and column.kinds > 2)


def _kind(column: Profile) -> str | None:
    return "dates" if column.spelt_as_dates else None if column.numbers is None else "numbers"


def _values(column: Profile) -> Floats | None:
    return column.dates if column.spelt_as_dates else column.numbers


def _is_figure(column: Profile) -> bool:
    return _values(column) is not None and not column.is_label


def _is_removal(column: Profile) -> bool:
    if column.named(hints.AGE) or not _is_figure(column):
        return False
    ends = column.spelt_as_dates and column.named(hints.END)
    return ends or column.named(hints.REMOVAL) or column.named(_AT_FAILURE)


def _is_fitting(column: Profile) -> bool:
    starts = column.spelt_as_dates and column.named(hints.START)
    usual = stem(column.name) in LIFE_COLUMNS["installed"][0]
    return usual or (_is_figure(column) and (starts or column.named(hints.FITTING)))


def _fitting(cast: Casting, timed: list[int]) -> None:
    """Lives as the differences of two dates or two readings."""
    if "installed" in cast.taken:
        fitted = [cast.taken["installed"]]
    else:
        fitted = cast.free(_is_fitting) if cast.is_open("installed") else []
    known = [cast.taken["time"]] if "time" in cast.taken else timed
    if not fitted or any(not (_is_removal(cast[at]) or _is_undated(cast[at])) for at in known):
        _life_beside_pair(cast, known, fitted)
        return
    removed = known + [at for at in cast.free(_is_removal) if at not in known + fitted]
    pairs = [
        (start, end)
        for end in (known if "time" in cast.taken else removed)
        for start in fitted
        if _go_together(cast[start], cast[end])
    ]
    if not pairs or (known and pairs[0][1] not in known):
        return
    start, end = pairs[0]
    cast.taken["time"] = end
    if stem(cast[start].name) in LIFE_COLUMNS["installed"][0]:
        cast.taken["installed"] = start
    else:
        cast.take(installed=start)
    if len(pairs) > 1:
        choices = [
            cast.choice(
                f"from {quoted(cast[a].name)} to {quoted(cast[b].name)}", installed=a, time=b
            )
            for a, b in pairs[:4]
        ]
        finding = "The lives can be measured in several ways, of which the first was taken."
        cast.ask("time", finding, choices, blocking=sum(b in known for _, b in pairs) != 1)


def _is_undated(column: Profile) -> bool:
    """Whether a column taken for the time cannot hold the lives themselves."""
    return column.spelt_as_dates or stem(column.name) in REMOVAL_NAMES


def _go_together(start: Profile, end: Profile) -> bool:
    if _kind(start) == _kind(end) or _kind(end) is None:
        return True
    # A spreadsheet may show one of two columns of dates as serial numbers.
    return stem(end.name) in REMOVAL_NAMES and not (unit_in(end.name) or unit_in(start.name))


def _life_beside_pair(cast: Casting, known: list[int], fitted: list[int]) -> None:
    """Of a life and a reading at removal, both with names for a time, take the life."""
    lives = [at for at in known if not _is_removal(cast[at])]
    if len(known) > len(lives) == 1 and any(_kind(cast[at]) == "numbers" for at in fitted):
        cast.taken["time"] = lives[0]


def _start_and_end(cast: Casting, timed: list[int]) -> None:
    """Two ages in a row are an interval, a late entry or two readings of a meter."""
    if {"upper", "installed", "entry"} & cast.taken.keys() or not cast.is_open("upper"):
        return

    def numbers(hint: re.Pattern[str]) -> list[int]:
        return cast.free(lambda column: column.numbers is not None and column.named(hint))

    named = cast.taken.get("time")
    starts = numbers(hints.LAST_SOUND) or numbers(hints.START) if named is None else [named]
    if len(starts) != 1:
        return
    start = starts[0]
    inspected = cast[start].named(hints.LAST_SOUND) or cast[start].named(_AN_INTERVAL)
    ends = [at for at in numbers(hints.END) or (timed if inspected else []) if at != start]
    if len(ends) != 1 or not (inspected or cast[start].named(hints.START)):
        return
    end = ends[0]
    low, high = cast[start].numbers, cast[end].numbers
    if low is None or high is None or (high[high >= 0] < low[high >= 0]).any():
        return
    status = "status" in cast.taken or bool(
        cast.usual("status", lambda c: c.counts is None or c.counts.max() < 3)
    )
    shared = np.isin(low[low > 0], high).mean() > 0.6 if (low > 0).sum() > 1 else False
    # One vehicle's readings form a chain too, but not in even steps.
    even = 2 * len(np.unique(high - low)) <= len(low) + 2 or 2 * len(np.unique(low)) < len(low)
    shared = shared and (
        even or bool(cast.free(lambda c: c.named(hints.COUNT) or c.names_failures))
    )
    open_ended = (~(high >= 0) | np.isinf(high)).any()
    if inspected or (
        (shared or open_ended) and not status and not cast[start].named(hints.FITTING)
    ):
        cast.take(time=start, upper=end)
    elif named is None and not set(timed) - {start, end}:
        cast.taken |= {"time": end, "entry": start}
        if not (status and cast[start].named(hints.AGE)):
            choices = [
                cast.choice("each unit failed between the two", time=start, upper=end),
                cast.choice("the first is its age when observation began", time=end, entry=start),
                cast.choice(
                    "they are a meter's readings at fitting and removal", time=end, installed=start
                ),
            ]
            finding = f"Each row has two figures: {listed([cast[start].name, cast[end].name])}."
            cast.ask("entry", finding, choices)


def _is_flag(column: Profile) -> bool:
    return all(fold(str(cell)).removesuffix(" 0") in YES | NO for cell in column.first)


def _life_table(cast: Casting) -> None:
    """Counts of failures and suspensions at each age; or two lists of ages."""
    held = [cast.taken["count"]] if "count" in cast.taken else cast.free()
    named = [at for at in held if cast[at].names_failures and cast[at].numbers is not None]
    if len(named) != 1 or "status" in cast.taken:
        return
    (at,) = named
    suspended = cast.free(lambda c: c.named(hints.SUSPENSIONS) and c.numbers is not None)
    if (
        "time" not in cast.taken
        and len(suspended) == 1
        and len(cast.free(lambda c: _kind(c) == "numbers")) == 2
    ):
        cast.take(time=at, suspended_at=suspended[0])
        return
    flag, roles = _is_flag(cast[at]), {}
    for role, hint in _TALLY_HINTS.items():
        found = [
            own for own in cast.free() if cast[own].named(hint) and cast[own].counts is not None
        ]
        if cast.is_open(role) and len(found) == 1 and not (flag and _is_flag(cast[found[0]])):
            roles[role] = found[0]
    # By itself, a column called `failed` that holds 1 and 2 is a status with codes of its own.
    statuses = set(cast.usual("status"))
    alone = not flag and not statuses - {at, *suspended} and (at not in statuses or suspended)
    tallied = roles or alone or _TALLY_HINTS.keys() & cast.taken.keys()
    if tallied and cast[at].counts is not None and ("count" in cast.taken or cast.is_open("count")):
        cast.take(count=at, **roles)


def _plainly_counts(column: Profile) -> bool:
    """Whether name and content both say that a column counts units."""
    counts, name = column.counts, fold(column.name)
    if counts is None or len(counts) < 3 or not column.filled.all():
        return False
    if _COUNT_NAMES.search(name):
        return looks_like_counts(counts) or column.tapers
    return column.names_counts and counts.min() < 10


def looks_like_counts(values: Floats) -> bool:
    """Whether whole numbers are mostly small with some far larger, as no codes or serials are."""
    kinds = np.unique(values)
    if (
        len(kinds) < 2
        or kinds[0] > 5
        or (len(kinds) == len(values) and kinds[-1] <= 2 * len(kinds))
    ):
        return False
    return bool(kinds[-1] >= max(3 * np.median(values), 8))


def _only_numbers(cast: Casting) -> None:
    """With no usual name to go by, the time is the only column of numbers. Else ask."""
    numeric = cast.free(lambda column: column.numbers is not None)
    figures = [at for at in numeric if not cast[at].is_label]
    with_unit = [at for at in figures if unit_in(cast[at].name)]
    if len(figures) == 1 and cast.header.grid.sheet is None and (with_unit or numeric == figures):
        cast.taken["time"] = figures[0]
        return
    dated = cast.free(lambda column: column.dates is not None)
    if len(dated) > 1 and not with_unit:
        start, end = sorted(dated, key=lambda at: _middle(cast[at]))[:2]
        meaning = f"each life runs from {quoted(cast[start].name)} to {quoted(cast[end].name)}"
        cast.suppose("time", figures, cast.choice(meaning, installed=start, time=end))
        if not figures:
            cast.taken |= {"installed": start, "time": end}
        return
    ranked = sorted(figures, key=lambda at: (not _is_scale(cast[at]), -_middle(cast[at])))
    cast.suppose("time", ranked + [at for at in numeric if at not in figures])


def _middle(column: Profile) -> float:
    values = _values(column)
    return 0.0 if values is None else float(np.nanmedian(values))


def _is_scale(column: Profile) -> bool:
    """Whether numbers rise in even steps, as the ages of a life table do."""
    steps = np.diff(column.numbers) if column.numbers is not None else np.empty(0)
    return len(steps) > 2 and bool((steps == steps[0]).all() and steps[0] > 1)


def _late_entry(cast: Casting) -> None:
    if cast.is_open("entry") and "time" in cast.taken and "installed" not in cast.taken:
        found = cast.free(
            lambda c: c.named(hints.AGE) and c.named(hints.START) and c.numbers is not None
        )
        if len(found) == 1 and stem(cast[cast.taken["time"]].name) in AGE_NAMES:
            cast.take(entry=found[0])


def _still_working(cast: Casting) -> None:
    """A column with the ages or readings of the units that have not failed."""
    if {"current", "suspended_at", "upper"} & cast.taken.keys() or "time" not in cast.taken:
        return
    time = cast[cast.taken["time"]]

    def fills_in(column: Profile) -> bool:
        named = column.named(hints.CURRENT) or column.named(hints.SUSPENSIONS)
        one_unit = len({unit_in(column.name), unit_in(time.name)} - {None}) < 2
        return named and one_unit and _kind(column) == _kind(time) and not _is_flag(column)

    if len(found := cast.free(fills_in)) != 1:
        return
    other = cast[found[0]]
    # With a number for each row, the row is one unit and cannot have two fates.
    alone = len(cast.taken) == 1 and cast.free(lambda c: _kind(c) or c.is_label) == found
    lists = time.named(hints.FAILURES) and other.named(hints.SUSPENSIONS)
    apart = not (lists and (other.filled & time.filled).any())
    if lists and alone and cast.is_open("suspended_at"):
        cast.take(suspended_at=found[0])
    elif apart and (other.filled & ~time.filled).any() and cast.is_open("current"):
        cast.take(current=found[0])
