"""The forms of a file of distances, each to one table of rows, periods and figures."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._logs.periods import period_named, periods_at
from relkit.reading._tables.casting import Casting
from relkit.reading._tables.headers import Header, Roles, find_header
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, Grid, Mask, fold, quoted, tidy
from relkit.reading._values.dates import YEAR_IN_NAME, look_like_dates
from relkit.reading._values.words import DISTANCES, LOG_COLUMNS, stem, unit_in

_SEARCHED_ROWS = 10
_ENDS = (re.compile(f"{hints.START.pattern}|open"), re.compile(f"{hints.END.pattern}|clos"))
# Dates that are all the first of a month, in either order, leave no doubt.
_FIRSTS = [
    re.compile(rf"{form}[-./](\d{{4}})") for form in (r"0?1[-./](\d\d?)", r"(\d\d?)[-./]0?1")
]
_ANY_YEAR = (0.0, 364.0)


def _is_period(name: str) -> bool:
    return bool(name) and (look_like_dates([name]) or bool(period_named(name, _ANY_YEAR)))


def find_periods(grid: Grid, roles: Roles) -> Header:
    """A header of periods would pass for a row of data."""
    named = roles.named.get("vehicle")
    for at in range(min(grid.height - 1, _SEARCHED_ROWS) if grid.header is None else 0):
        names = grid.row(at)
        periods = {name for name in names if _is_period(name)}
        has_vehicle = any(
            fold(name) == fold(named) if named else stem(name) in usual
            for name in names
            for usual in LOG_COLUMNS["vehicle"]
        )
        if len(periods) > (1 if has_vehicle else 2) and (
            has_vehicle or not any(map(str.isdecimal, periods))
        ):
            title = " ".join(cell for above in range(at + 1) for cell in grid.row(above))
            return Header(grid, names, at + 1, [unit_in(title)] * len(names))
    return find_header(grid, roles)


def cast_distances(cast: Casting) -> None:
    cast.by_name("vehicle")
    if not cast.taken.keys() & {"distance", "odometer"}:
        if len(cast.free(lambda column: _is_period(column.name))) > 1:
            if "vehicle" not in cast.taken:
                cast.taken["vehicle"] = cast.free()[0]
            return
        runs = cast.free(
            lambda c: c.numbers is not None and (c.named(hints.RUN) or unit_in(c.name) in DISTANCES)
        )
        meters = [at for at in cast.free() if cast[at].named(hints.METER)]
        ends = [[at for at in {*runs, *meters} if cast[at].named(hint)] for hint in _ENDS]
        runs = [at for at in runs if at not in (*meters, *ends[0], *ends[1])]
        if not runs and list(map(len, ends)) == [1, 1] and ends[0] != ends[1]:
            cast.taken["opening"], cast.taken["distance"] = ends[0][0], ends[1][0]
        elif runs:
            cast.offer("distance", runs)
        else:
            cast.offer("odometer", meters or ends[1])
    dated = cast.free(lambda column: column.spelt_as_dates)
    if cast.is_open("period"):
        named = cast.free(lambda column: column.named(hints.PERIOD))
        spelt = cast.free(lambda c: c.numbers is None and all(_is_period(tidy(x)) for x in c.first))
        if found := dated or [at for at in spelt if at in named] or spelt or named:
            cast.taken["period"] = found[0]
    for role, found in (
        ("end", cast.free(lambda column: column.spelt_as_dates and column.named(hints.END))),
        ("year", cast.free(lambda column: column.named(hints.YEAR))),
    ):
        if found and cast.is_open(role):
            cast.taken[role if "period" in cast.taken else "period"] = found[0]
    if "vehicle" not in cast.taken:
        cast.suppose("vehicle", sorted(cast.free(), key=lambda at: -cast[at].kinds))
    if not cast.taken.keys() & {"distance", "odometer"}:
        cast.suppose("distance", cast.free(lambda column: column.numbers is not None))


def from_rows(own: Records, log: tuple[float, float] | None) -> pd.DataFrame:
    """A row for each vehicle and period. `on` is the day of a reading, if it should be one."""
    role = "distance" if "distance" in own.columns else "odometer"
    table = pd.DataFrame({"row": np.arange(len(own.row)), "distance": own.numbers(role)})
    if "opening" in own.columns:
        table["distance"] -= own.numbers("opening")
        own.refuse(
            table["distance"].to_numpy() < 0, role, "is below the opening reading. Correct one."
        )
    if "period" not in own.columns:
        if role == "odometer":
            raise InputError(f"{own.title} has readings with no dates. Set `columns.period`.")
        own.remarks.notes.append("Each distance was taken to be for the whole of the log.")
        if own.named["distance"] is None and hints.MILEAGE.search(fold(own.names[role])):
            own.doubt(
                None,
                f"Column {quoted(own.names[role])} was taken for the distance run during the log. "
                "If it is an odometer's reading, every figure by distance is wrong: give two "
                "readings for each vehicle, with their dates.",
                Choice("it is that distance", {"columns.distance": own.names[role]}),
            )
        return table.assign(first=-np.inf, last=np.inf, on=np.inf)
    return table.assign(**_periods(own, log, own.used & table["distance"].notna().to_numpy()))


def _periods(own: Records, log: tuple[float, float] | None, rows: Mask) -> dict[str, Floats]:
    if log is None:
        raise InputError(
            "the log is not dated, so periods cannot be laid against it. Give each vehicle's "
            "distance for the whole log, with `columns.period: none`."
        )
    column = own.columns["period"]
    own.refuse(column.blank & rows, "period", "gives no period. Fill it in.")
    cells = column.texts().take(column.codes)
    if any(re.fullmatch(r"\d{4}\.0\d", text) for text in column.texts()):
        # A spreadsheet takes October, 2023.10, for a number.
        cells = np.where(column.where(re.compile(r"\d{4}\.1").fullmatch), cells + "0", cells)
    for form in _FIRSTS if column.size > 2 and "end" not in own.columns else ():
        if all(form.fullmatch(text) for text in column[rows].texts()):
            cells = pd.Series(cells).str.replace(form, r"\2-\1", regex=True).to_numpy(object)
    if not own.holds_dates("period"):
        bare = column.where(lambda cell: not re.search(r"\d{4}|[^\W\d]{3}\W*\d\d", cell))
        cells = np.where(bare, _years(own, log) + " " + cells, cells)
    codes, names = pd.factorize(cells)
    spans = np.array([period_named(name, log) or (np.nan, np.nan) for name in names])[codes]
    is_dated = own.holds_dates("period") or all(re.fullmatch(r"\d{5}", one) for one in cells[rows])
    if not (is_dated and np.isnan(spans[rows]).any()):
        own.refuse(
            np.isnan(spans[:, 0]) & rows,
            "period",
            "is not a period. Write it as 2024-01, 2024 Q1 or a date.",
        )
        return {"first": spans[:, 0], "last": spans[:, 1], "on": spans[:, 1]}
    if "end" in own.columns:
        first, last = np.floor(own.dates("period", "end"))
        own.refuse(~(last >= first) & rows, "end", "is not after the period begins. Correct one.")
        return {"first": first, "last": last, "on": last}
    on = np.floor(own.dates("period")[0])
    own.refuse(np.isnan(on) & rows, "period", "gives no period. Fill it in.")
    ending = bool(hints.END.search(fold(own.names["period"])))
    first, last, length = periods_at(np.where(rows, on, on[rows.argmax()]), ending)
    if "distance" in own.columns:
        own.remarks.notes.append(f"Each distance was taken to be for {length}.")
    return {"first": first, "last": last, "on": on}


def _years(own: Records, log: tuple[float, float] | None) -> np.ndarray:
    """Each row's year, for a bare month: from its column, or its sheet's or file's name."""
    if "year" in own.columns:
        return own.columns["year"].texts().take(own.columns["year"].codes)
    sources = own.source.categories
    is_needed = len(sources) > 1 or (log is not None and log[1] - log[0] > 366)
    years = [["", *YEAR_IN_NAME.findall(name)][-1] if is_needed else "" for name in sources]
    return np.array(years, object).take(own.source.codes)


def from_columns(own: Records, log: tuple[float, float] | None) -> pd.DataFrame:
    """A row for each vehicle, and a column for each period."""
    names = [name for name in own.spare if _is_period(name)]
    if not names:
        raise InputError(f"{own.title} has no column of distances. Set `columns.distance`.")
    for name in [name for name in own.spare if hints.YEAR.search(fold(name))][:1]:
        own.adopt("year", name)
    unit, figures = own.units.pop("vehicle"), []
    for at, name in enumerate(names):
        own.adopt(role := f"distance {at}", name)
        own.units[role] = unit if unit in DISTANCES else None
        figures.append(own.numbers(role))
    # The same table with a row for each cell, whose period is its column's header.
    row, held = np.tile(np.arange(len(own.row)), len(names)), ~np.isnan(np.concatenate(figures))
    columns = {"period": Column.merging(np.arange(len(names)).repeat(len(own.row)), names)}
    if "year" in own.columns:
        columns["year"] = Column(own.columns["year"].codes[row], own.columns["year"].stored)
    cells = replace(
        own,
        source=own.source[row],
        row=own.row[row],
        columns=columns,
        names={"period": "header"},
        units={},
    )
    table = pd.DataFrame(
        {"row": row, "distance": np.concatenate(figures)} | _periods(cells, log, held)
    )
    own.doubts += cells.doubts
    days = (table["last"] - table["first"])[held]
    return table[held][days <= 2 * days.median() + 1]  # Longer ones are totals.
