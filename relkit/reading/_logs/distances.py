"""A file of the distance that each vehicle ran: by period, as odometer readings, or in all."""

import re

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._logs.companions import companion, in_scope, matched
from relkit.reading._logs.periods import period_named, periods_at
from relkit.reading._logs.repeats import repeating_any
from relkit.reading._tables.casting import Casting
from relkit.reading._tables.headers import Header, Roles, find_header
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, Grid, Indices, Mask, fold, quoted, tidy
from relkit.reading._values.dates import look_like_dates
from relkit.reading._values.words import DISTANCES, LOG_COLUMNS, stem, unit_in

_SEARCHED_ROWS = 10
_LEAP = 10  # times the usual distance a day
_ANY_YEAR = (0.0, 364.0)


def read_distances(
    log: Records, vehicle: Column, days: Floats | None
) -> tuple[Column, pd.DataFrame, str | None]:
    """The log's vehicles with this file's others, the distances, and their unit.

    The table is sorted, and has `code` (in the vehicles), `first` and `last` (days, infinite if no
    period is given) and `distance`. `days` are the times of a dated log.
    """
    extent = None if days is None else (np.nanmin(days), np.nanmax(days))
    with companion(log, "distances", _cast, _find_header) as own:
        vehicle, code = matched(vehicle, own)
        repeats = repeating_any(own, np.arange(len(code)))
        own.leave_out(repeats, "duplicate of an earlier row", warn=True)
        is_wide = not own.columns.keys() & {"distance", "odometer"}
        table = (_from_columns if is_wide else _from_rows)(own, extent)
        table = table.assign(code=code[table["row"]]).dropna().sort_values(["code", "first"])
        if table.empty:
            raise InputError(f"{own.title} gives no distance. Check its columns.")
        if _are_readings(own, table):
            table = _from_readings(own, table)
        table = _without_leaps(own, _apart(own, table))
        unit = own.unit_of(*(role for role in own.columns if role.startswith(("dist", "odo"))))
    if not np.isin(table["code"], vehicle.codes[log.used]).any():
        raise InputError(
            f"distances: no vehicle of the log is in column {quoted(own.names['vehicle'])} of "
            f"{own.title}. Write them alike, or name its column with `distance_columns.vehicle`."
        )
    if extent and not ((table["first"] <= extent[1]) & (table["last"] >= extent[0])).any():
        raise InputError(f"distances: {own.title} has no period that lies within the log's dates.")
    log.remarks.notes += own.remarks.notes
    return vehicle, in_scope(log, own, "distances", vehicle, table), unit


def _is_period(name: str) -> bool:
    return bool(name) and (look_like_dates([name]) or bool(period_named(name, _ANY_YEAR)))


def _find_header(grid: Grid, roles: Roles) -> Header:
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


def _cast(cast: Casting) -> None:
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
        if runs := [at for at in runs if at not in meters]:
            cast.offer("distance", runs)
        else:
            cast.offer("odometer", meters)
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


def _from_rows(own: Records, log: tuple[float, float] | None) -> pd.DataFrame:
    """A row for each vehicle and period. `on` is the day of a reading, if it should be one."""
    role = "distance" if "distance" in own.columns else "odometer"
    table = pd.DataFrame({"row": np.arange(len(own.row)), "distance": own.numbers(role)})
    if "period" not in own.columns:
        if role == "odometer":
            raise InputError(f"{own.title} has readings with no dates. Set `columns.period`.")
        own.remarks.notes.append("Each distance was taken to be for the whole of the log.")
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
    if "year" in own.columns and not own.holds_dates("period"):
        years = own.columns["year"].texts().take(own.columns["year"].codes)
        cells = np.where(
            column.where(lambda cell: re.search(r"\d{4}", cell)), cells, years + " " + cells
        )
    codes, names = pd.factorize(cells)
    spans = np.array([period_named(name, log) or (np.nan, np.nan) for name in names])[codes]
    if not (own.holds_dates("period") and np.isnan(spans[rows]).any()):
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


def _from_columns(own: Records, log: tuple[float, float] | None) -> pd.DataFrame:
    """A row for each vehicle, and a column for each period."""
    names = [name for name in own.spare if _is_period(name)]
    if not names:
        raise InputError(f"{own.title} has no column of distances. Set `columns.distance`.")
    heads = Column.merging(np.arange(len(names)), names)
    header = Records(
        title=own.title,
        format=own.format,
        named={},
        remarks=own.remarks,
        source=own.source[:1].repeat(len(names)),
        row=np.full(len(names), own.row[0] - 1),
        columns={"period": heads},
        spare={},
        names={"period": "header"},
        units={},
        comma_separated=True,
        order=[],
    )
    periods = _periods(header, log, np.ones(len(names), bool))
    own.doubts += header.doubts
    parts, unit = [], own.units.pop("vehicle")
    for at, name in enumerate(names):
        own.adopt(role := f"distance {at}", name)
        own.units[role] = unit if unit in DISTANCES else None
        columns = {"row": np.arange(len(own.row)), "distance": own.numbers(role)}
        parts.append(pd.DataFrame(columns | {key: days[at] for key, days in periods.items()}))
    return pd.concat(parts, ignore_index=True)


def _are_readings(own: Records, table: pd.DataFrame) -> bool:
    """Whether the figures are an odometer's: by their name, or since they hardly ever fall."""
    steps = table.sort_values(["code", "on"]).groupby("code")["distance"].diff().dropna()
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    rising = rises >= 8 and falls <= rises / 20 and rises > len(steps) / 2
    if "odometer" in own.columns:
        if own.named["odometer"] is None and falls > max(rises / 3, 2):
            name = own.names["odometer"]
            runs = Choice("it is the distance run in each period", {"columns.distance": name})
            meter = Choice("it is the odometer", {"columns.odometer": name})
            own.ask(name, f"Column {quoted(name)} often falls, unlike an odometer.", runs, meter)
        return True
    if rising and own.named["distance"] is None:
        own.remarks.warnings.append(
            f"The figures in {own.title} keep rising for each vehicle, so they were read as "
            "odometer readings. If they are each period's own distance, name their column as "
            "`columns.distance`."
        )
        return True
    return False


def _from_readings(own: Records, table: pd.DataFrame) -> pd.DataFrame:
    """The distance between each reading and the next, but for those beside a fall."""
    table = table[table["distance"] > 0].sort_values(["code", "on", "distance"])
    table = table.drop_duplicates(["code", "on"], keep="last")
    before = table.groupby("code")[["on", "distance"]].shift()
    runs = table["distance"] - before["distance"]
    table = table.assign(first=before["on"] + 1, last=table["on"], distance=runs)
    # Which of two readings is the slip cannot be told.
    falls = runs < 0
    beside = falls | falls.shift(1, fill_value=False) | falls.shift(-1, fill_value=False)
    _warn(own, table["row"][falls], "The odometer falls in {}. The distance around is not known.")
    if (table := table[~beside].dropna()).empty:
        raise InputError(f"{own.title} has no vehicle with two sound odometer readings.")
    return table


def _apart(own: Records, table: pd.DataFrame) -> pd.DataFrame:
    """One line for each vehicle and period. Between daily runs, a day with no row had none."""
    lines = table.groupby(["code", "first", "last"], as_index=False)
    if len(merged := lines.agg({"distance": "sum", "row": "first"})) < len(table):
        own.remarks.notes.append("Distances of one vehicle and period were added up.")
    follows = merged["code"] == merged["code"].shift()
    overlaps = np.zeros(len(own.row), bool)
    overlaps[merged["row"][follows & (merged["first"] < merged["last"].shift())]] = True
    own.refuse(overlaps, "vehicle", "has periods that overlap. Correct their dates.")
    until = merged["first"].shift(-1).where(follows.shift(-1, fill_value=False)) - 1
    is_daily = (merged["first"] == merged["last"]).mean() > 0.9 and "odometer" not in own.columns
    last = until.fillna(merged["last"]) if is_daily else np.fmin(merged["last"], until)
    return merged.assign(last=last)


def _without_leaps(own: Records, table: pd.DataFrame) -> pd.DataFrame:
    daily = table["distance"] / (table["last"] - table["first"] + 1).clip(upper=1e6)
    leaps = daily > _LEAP * daily[daily > 0].quantile(0.75)
    _warn(own, table["row"][leaps], "Left out, as over ten times the usual distance: {}.")
    return table[~leaps]


def _warn(own: Records, rows: "pd.Series[int] | Indices", sentence: str) -> None:
    if len(rows):
        own.remarks.warnings.append(
            sentence.format(own.describe(np.isin(range(len(own.row)), rows)))
        )


def fleet_in(log: Records, vehicle: Column, time: Floats, table: pd.DataFrame) -> pd.DataFrame:
    """A register's spells, for a log that has none: its own vehicles, and the others that ran.

    A vehicle whose distances and rows all begin late, or end early, came or left then.
    """
    rows = log.used & ~vehicle.blank
    logged = pd.Series(time[rows]).groupby(vehicle.codes[rows]).agg(["min", "max", "size"])
    ran = table[table["distance"] > 0].groupby("code").agg({"first": "min", "last": "max"})
    unseen = ran.index.difference(logged.index)
    named = f"{len(unseen):,} of the {len(ran):,} vehicles with a distance have no row in the log"
    if len(unseen) > len(ran) / 5 and logged["size"].quantile(0.1) >= 5:
        ran = ran.drop(unseen)
        log.remarks.warnings.append(
            f"{named}, while the others have many. They were taken to belong to another fleet. If "
            "they ran without failure, list the fleet in a `register`."
        )
    elif len(unseen):
        log.remarks.warnings.append(
            f"{named}, and count as running without failure. If the log does not cover them, take "
            "them out of the distances."
        )
    both = ran.join(logged, how="outer")
    start = both[["first", "min"]].min(axis=1).where(both["first"] > ran["first"].min())
    end = both[["last", "max"]].max(axis=1).where(both["last"] < ran["last"].max())
    return pd.DataFrame({"start": start, "end": end}).rename_axis("code").reset_index()
