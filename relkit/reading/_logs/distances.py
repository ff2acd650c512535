"""A file of the distance that each vehicle ran: by period, as odometer readings, or in all."""

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._formats import ReviewFormat
from relkit.reading._logs.companions import companion, in_scope, matched
from relkit.reading._logs.distance_layouts import (
    cast_distances,
    find_periods,
    from_columns,
    from_rows,
)
from relkit.reading._logs.repeats import repeating_any
from relkit.reading._tables.filters import matcher
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, fold, quoted, tidy
from relkit.reading._values.words import DISTANCES, TOTALS, unit_named

_LEAP = 10  # times the usual distance a day
_LONGEST_STOP = 27  # days at 0, past which it may as well be an unread meter


def read_distances(
    log: Records, format: ReviewFormat, vehicle: Column, days: Floats | None
) -> tuple[Column, pd.DataFrame, str | None]:
    """The log's vehicles with this file's others, the distances, and their unit.

    The table is sorted, and has `code` (in the vehicles), `first` and `last` (days, infinite if no
    period is given) and `distance`. `days` are the times of a dated log.
    """
    extent = None if days is None else (float(np.nanmin(days)), float(np.nanmax(days)))
    with companion(log, "distances", cast_distances, find_periods) as own:
        vehicle, code = matched(vehicle, own)
        own.leave_out(own.columns["vehicle"].saying(_names_total), "row of totals")
        unknown = matcher([name for name in format.unknown_vehicles if name.strip("* ")])
        own.leave_out(own.columns["vehicle"].where(unknown), "unknown vehicle")
        repeats = repeating_any(own, np.arange(len(code)))
        is_wide = not own.columns.keys() & {"distance", "odometer"}
        table = (from_columns if is_wide else from_rows)(own, extent)
        table = table.assign(code=code[table["row"]]).dropna().sort_values(["code", "first", "row"])
        # Two like trips in a day are usual, but not two like months.
        again = table.duplicated(["code", "first", "distance"])
        twice = repeats[table["row"]] & again & (table["last"] > table["first"])
        _warn(own, table["row"][twice], "Left out, as the duplicate of an earlier row: {}.")
        if (table := table[~twice]).empty:
            raise InputError(f"{own.title} gives no distance. Check its columns.")
        if _are_readings(own, table):
            table = _from_readings(own, table)
        table = _without_stops(_without_leaps(own, _apart(own, table)))
        unit = _unit(own)
    if not np.isin(table["code"], vehicle.codes[log.used]).any():
        raise InputError(
            f"distances: no vehicle of the log is in column {quoted(own.names['vehicle'])} of "
            f"{own.title}. Write them alike, or name its column with `distance_columns.vehicle`."
        )
    if extent and not ((table["first"] <= extent[1]) & (table["last"] >= extent[0])).any():
        raise InputError(f"distances: {own.title} has no period that lies within the log's dates.")
    log.remarks.notes += own.remarks.notes
    return vehicle, in_scope(log, own, "distances", vehicle, table), unit


def _names_total(name: str) -> bool:
    return bool(TOTALS.intersection(fold(name).split()))


def _unit(own: Records) -> str | None:
    """From the headers, or from a column of units."""
    for name, column in own.free().items():
        used = column[own.used & ~column.blank]
        units = {unit_named(tidy(cell)) for cell in used.some(slice(10))}
        if units and units <= DISTANCES:
            if len(units) > 1:
                raise InputError(f"column {quoted(name)} gives several units. Convert them to one.")
            own.adopt("distance unit", name)
            own.units["distance unit"] = units.pop()
    return own.unit_of(*(role for role in own.columns if role.startswith(("dist", "odo"))))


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
    if rising and own.named["distance"] is None and "opening" not in own.columns:
        own.remarks.warnings.append(
            f"The figures in {own.title} keep rising for each vehicle, so they were read as "
            "odometer readings. If they are each period's own distance, name their column as "
            "`columns.distance`."
        )
        return True
    if rising and steps[steps > 0].median() < table["distance"].median() / 10:
        name = own.names["distance"]
        own.remarks.warnings.append(
            f"Column {quoted(name)} keeps rising for each vehicle. If it is an odometer, name it "
            "as `columns.odometer`, and not as `columns.distance`."
        )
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


def _without_stops(table: pd.DataFrame) -> pd.DataFrame:
    """A long run of zeros may be figures not yet filled in.

    Leaving them out loses no distance, and any failure in them is then pointed out.
    """
    days, still = table["last"] - table["first"] + 1, table["distance"] == 0
    run = ((still != still.shift()) | (table["code"] != table["code"].shift())).cumsum()
    return table[~(still & (days.groupby(run).transform("sum") > _LONGEST_STOP))]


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
