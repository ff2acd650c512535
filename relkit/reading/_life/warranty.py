"""A warranty (Nevada) chart: a row for each period's new units, and columns of their returns."""

import re

import numpy as np

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import is_none
from relkit.reading._life.tallies import Spans, read_counts
from relkit.reading._tables.casting import Casting
from relkit.reading._tables.headers import Header, MissingColumnError, Roles, find_header
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Grid, Indices, fold, quoted
from relkit.reading._values.dates import month_of
from relkit.reading._values.words import TOTALS

_SEARCHED_ROWS = 10
_CHART_ROWS = 300
_FEWEST_PERIODS = 3
_WHOLE = re.compile(r"\d*(\.0)?|\d{1,3}([ ,.]\d{3})+|[-–—]")
_AGE = re.compile(r"(?:[^\W\d]+ ?)?(\d{1,3})(?: ?[^\W\d]+)?")


def find_chart(grid: Grid, roles: Roles) -> Header:
    """The header of a chart, whose names are periods and may pass for data; else the usual one."""
    named = roles.named.get("shipped")
    if grid.header is None and len(grid.columns) > _FEWEST_PERIODS and not is_none(named):
        for at in range(min(grid.height - 2, _SEARCHED_ROWS)):
            header = Header(grid, grid.row(at), at + 1, [None] * len(grid.columns))
            if fold(named) in map(fold, header.names) if named else _shipments(header) is not None:
                return header
    return find_header(grid, roles)


def _is_period(name: str) -> bool:
    return bool(re.search(r"\d", name) or month_of(name))


def _periods(header: Header, shipped: int) -> list[int]:
    """The columns of returns, earliest first. Labels and notes may stand round them."""
    names = header.names
    later = [at for at in range(shipped + 1, len(names)) if fold(names[at]) not in {"", *TOTALS}]
    periods = [at for at in later if _is_period(names[at])] or later
    if months := _months([names[at] for at in periods]):
        return [at for _, at in sorted(zip(months, periods, strict=True))]
    return periods


def _months(names: list[str]) -> list[int]:
    """Each name's month and year as one number; none unless all have one of their own."""
    months = [month_of(name) or 0 for name in names]
    return months if len({month for month in months if month > 12}) == len(names) else []


def _shipments(header: Header) -> int | None:
    """The column of new units, if counts of returns follow it in a triangle."""
    timed = list(map(_is_period, header.names))
    first = timed.index(True) if any(timed) else 0
    return next((at for at in (first - 1, first - 2) if at >= 0 and _is_chart(header, at)), None)


def _is_chart(header: Header, shipped: int) -> bool:
    periods = _periods(header, shipped)
    heads = [header.names[at] for at in periods]
    if len(set(filter(_is_period, heads))) < max(len(heads), _FEWEST_PERIODS):
        return False
    # A row of data has figures too, but not in small steps after a name.
    steps = np.diff([int(head) for head in heads if head.isdecimal()])
    if not header.names[shipped][:1].isalpha() or not ((steps > 0) & (steps < 93)).all():
        return False
    body = range(header.body, min(header.grid.height, header.body + _CHART_ROWS))
    rows = [r for r in map(header.grid.row, body) if r[shipped] and fold(r[0]) not in TOTALS]
    cells = [[row[at] for at in (shipped, *periods)] for row in rows]
    cells = [row for row in cells if all(map(_WHOLE.fullmatch, row))]
    # A faulty cell is refused by its row later. The rows below it still lie in the triangle.
    if len(cells) < max(2, 0.5 * len(rows)):
        return False
    counts = np.array([[float(re.sub(r"\.0$|\D", "", c) or "nan") for c in row] for row in cells])
    returns, empty = counts[:, 1:], np.isnan(counts[:, 1:])
    triangular = _is_by_calendar(returns) or empty[-1, 1:].sum() > empty[0].sum()
    return triangular and bool((np.nansum(returns, axis=1) <= counts[:, 0]).all())


def _is_by_calendar(returns: Floats) -> bool:
    """Whether each row's returns begin a column later than the last row's, and run to the end."""
    before = np.tri(len(returns), returns.shape[1], -1, dtype=bool)
    empty = np.isnan(returns[before])
    by_age = np.isnan(returns[-1, -1]) and not empty.all()
    return not by_age and not (returns[before] > 0).any()


def cast_chart(cast: Casting) -> bool:
    """Give a chart's roles, and say whether the sheet is one."""
    shipped = _shipments(cast.header) if cast.is_open("shipped") else cast.taken.get("shipped")
    if shipped is None:
        timed = [name for name in cast.header.names if month_of(name)]
        if len(timed) >= _FEWEST_PERIODS and cast.roles.named["time"] is None:
            raise MissingColumnError(
                f"{cast.header.grid.name} has a column for each month. If it is a warranty chart, "
                "put each row's month and its count of new units before those columns, and name "
                "that count with `columns.shipped`. If not, name the ages with `columns.time`."
            )
        return False
    if "group" in cast.taken:
        raise InputError(
            "`columns.group` cannot go with a warranty chart. Fit one group at a time with "
            "`keep_rows`, or list the returns one to a row."
        )
    periods = _periods(cast.header, shipped)
    if not periods:
        raise InputError("`columns.shipped` needs a column of returns for each period after it.")
    cast.taken = {
        "time": periods[0] - 1 if periods[0] > shipped + 1 else max(shipped - 1, 0),
        "shipped": shipped,
    }
    cast.taken |= {f"returns {number}": at for number, at in enumerate(periods, 1)}
    return True


def read_chart(records: Records) -> Spans:
    """Each return at its age in periods, and the rest of each row suspended at its last."""
    if len(records.source.categories) > 1:
        raise InputError(
            f"{records.title}: read one warranty chart at a time. Choose with `sheets`."
        )
    roles = [role for role in records.columns if role.startswith("returns")]
    if any(hints.CUMULATIVE.search(fold(records.names[role])) for role in roles):
        raise InputError(f"{records.title} has running totals. Give each period's own returns.")
    shipped = read_counts(records, "shipped")
    counts = [read_counts(records, role, blank=0) for role in roles]
    filled = np.column_stack([~records.columns[role].blank for role in roles])
    returns = np.nan_to_num(np.column_stack(counts))
    rows = np.flatnonzero(records.used | records.filtered)
    ages, last = np.zeros(returns.shape), np.zeros(len(shipped))
    ages[rows], last[rows] = _ages(records, roles, rows, np.where(filled, returns, np.nan)[rows])
    records.refuse(
        returns.sum(axis=1) > shipped, "shipped", "is fewer than the row's returns. Correct one."
    )
    records.refuse(
        np.where(ages < 0, returns, 0).sum(axis=1) > 0,
        "time",
        "has returns from before it. Correct them.",
    )
    # A return in the period of shipping has no whole age, so all are taken as rounded.
    half = 0.5 * ((returns > 0) & (ages == 0)).any()
    records.remarks.notes.append(
        f"The table was read as a warranty chart. The first row's returns under "
        f"{quoted(records.names[roles[0]])} are at age {ages[rows[0], 0]:g}"
        f"{', and each age is within half a period' * bool(half)}."
    )
    failed = [
        (np.fmax(age - half, 0), age + half, own)
        for age, own in zip(ages.T, returns.T, strict=True)
    ]
    return Spans.of(records, *failed, (last + half, np.inf, shipped - returns.sum(axis=1)))


def _ages(
    records: Records, roles: list[str], rows: Indices, returns: Floats
) -> tuple[Floats, Floats]:
    """The age of each cell, and the last age that each row has reached."""
    heads = [records.names[role] for role in roles]
    labels = [records.columns["time"].text(code) for code in records.columns["time"].codes[rows]]
    numbers = [_AGE.fullmatch(head) for head in heads]
    steps, cohorts = np.arange(len(heads), dtype=float), np.arange(len(rows))
    if all(numbers) and not _is_by_calendar(returns):
        ages = np.array([float(number[1]) for number in numbers if number])
        if (np.diff(ages) != 1).any():
            raise InputError(
                f"{records.title}: the chart's ages should rise by 1 from column to column."
            )
        reached = np.where(np.isnan(returns), -np.inf, ages).max(axis=1)
        # An empty cell may be a zero, but a row is at least a period older than the next.
        older = np.maximum.accumulate((reached + cohorts)[::-1])[::-1] - cohorts
        return np.broadcast_to(ages, returns.shape), np.clip(older, 0, ages[-1])
    if (months := _months(heads)) and all((month_of(own) or 0) > 12 for own in labels):
        calendar = np.subtract.outer(months, [month_of(own) or 0 for own in labels]).T
        records.units["time"] = "months"
        return calendar, calendar[:, -1]
    # Periods with other names are taken to follow one another, the first return a period later.
    matched = [heads.index(own) - at for at, own in enumerate(labels) if own in heads]
    calendar = steps - (cohorts + (matched[0] if matched else -1))[:, None]
    return calendar, calendar[:, -1]
