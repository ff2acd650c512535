"""What a log's time column holds, and its values on one axis."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._formats import LogFormat
from relkit.reading._logs.repeats import repeating_the_last
from relkit.reading._results import TimeKind
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, Mask, fold, quoted
from relkit.reading._values.words import (
    AGE_NAMES,
    DISTANCES,
    GAP_NAMES,
    MILEAGE_NAMES,
    ODOMETER_NAMES,
)

_READINGS = {
    "date": "dates, taken as whole days",
    "age": "each vehicle's age, counted from 0",
    "odometer": "odometer readings",
    "gap": "the gap since the vehicle's previous row, whatever its subsystem",
}
# Serial numbers of the days from 1990 to 2049.
_LIKELY_SERIALS = (32_874, 54_789)


@dataclass(frozen=True, eq=False)
class Events:
    """Each row's vehicle, whether that is known, and the rows that start or end its observation.

    The rows in `aside` are of work that was no failure.
    """

    vehicle: Column
    known: Mask
    start: Mask
    end: Mask
    aside: Mask

    def leave_out_unknown(self, records: Records) -> None:
        """Leave out the rows of unknown vehicles, with a warning if they are many."""
        many = (records.used & ~self.known).sum() > 0.05 * records.used.sum()
        records.leave_out(~self.known, "unknown vehicle", warn=bool(many))


def read_times(records: Records, format: LogFormat, events: Events) -> tuple[TimeKind, Floats]:
    """The kind of time and its values: days since 1970 for dates, and ages for gaps."""
    if format.time_kind != "gap":
        records.leave_out_errors("time")
    kind = format.time_kind or _evident_kind(records)
    if kind == "date":
        (time,) = records.dates("time")
    else:
        events.leave_out_unknown(records)
        time = records.numbers("time")
    if kind == "gap":
        time = _sum_gaps(records, events, time, drop_repeats=format.duplicates == "drop")
    records.leave_out(np.isnan(time) & events.aside, "no time")
    records.leave_out(np.isnan(time), "no time", warn=True)
    records.require_rows()
    kind = kind or _kind_from_order(records, events, time)
    if format.columns.time is None:
        _check_varies(records, events, time)
    records.remarks.notes.append(
        f"Column {quoted(records.names['time'])} was read as {_READINGS[kind]}."
    )
    return kind, time


def _check_varies(records: Records, events: Events, time: Floats) -> None:
    """A column with one value for each vehicle describes the vehicle, not its failures."""
    codes, values = records.in_use(events.vehicle.codes), records.in_use(time)
    latest = np.full(events.vehicle.size, np.nan)
    latest[codes] = values
    if len(codes) > max(10, 2 * np.isfinite(latest).sum()) and (latest.take(codes) == values).all():
        raise InputError(
            f"{records.title}: column {quoted(records.names['time'])} has one value for each "
            "vehicle. Name the column that says when it failed with `columns.time`."
        )


def _evident_kind(records: Records) -> TimeKind | None:
    """The kind of time, where the column's name or spelling gives it away."""
    name = fold(records.names["time"])
    if records.holds_dates("time") or records.named_as_date("time"):
        return "date"
    if records.is_named("time", GAP_NAMES) or re.search(r"\b(between|miedzy|gaps?)\b", name):
        return "gap"
    if records.is_named("time", AGE_NAMES):
        return "age"
    return "odometer" if records.is_named("time", ODOMETER_NAMES) else None


def _kind_from_order(records: Records, events: Events, time: Floats) -> TimeKind:
    """Ages run one way within a vehicle, or stop at its end row. Other numbers may be gaps."""
    name, rows = records.names["time"], np.flatnonzero(records.used)
    rows = rows[_stable_order(events.vehicle.codes[rows])]
    vehicle, values = events.vehicle.codes[rows], time[rows]
    steps = np.where(vehicle[1:] == vehicle[:-1], np.diff(values), 0)
    latest = pd.Series(values).groupby(vehicle).transform("max").to_numpy()
    ends = events.end[rows]
    closed = ends.sum() > 2 and (values[ends] == latest[ends]).all()
    # A few gaps may well shrink one after another, but many do not.
    newest_first = (steps < 0).sum() > 10 and not (steps > 0).any()
    if (steps < 0).any() and not closed and not newest_first:
        falls = np.zeros(len(time), bool)
        falls[rows[1:][steps < 0]] = True
        finding = f"{records.quote(falls, 'time')} is less than in the vehicle's previous row."
        records.ask(name, finding, *_kinds("gap", "age", "odometer"))
        return "age"
    if not ends.any() and (steps != 0).any():
        finding = (
            f"Column {quoted(name)} is in order within each vehicle, so it was read as a running "
            "total."
        )
        records.doubt(name, finding, *_kinds("gap"))
    if records.units["time"] in DISTANCES or records.is_named("time", MILEAGE_NAMES):
        return "odometer"
    serial = _LIKELY_SERIALS[0] <= values.min() and values.max() <= _LIKELY_SERIALS[1]
    compact = values.min() >= 19_000_101 and values.max() <= 21_991_231
    if (serial or compact) and records.units["time"] in (None, "days"):
        finding = f"The numbers in column {quoted(name)} may be dates."
        records.ask(name, finding, *_kinds("date", "age", "odometer"))
    return "age"


def _kinds(*kinds: str) -> list[Choice]:
    return [
        Choice(f"it holds {_READINGS[kind].partition(',')[0]}", {"time_kind": kind})
        for kind in kinds
    ]


def _sum_gaps(records: Records, events: Events, gaps: Floats, *, drop_repeats: bool) -> Floats:
    """Ages from gaps. Every later age depends on each gap, so none may be missing."""
    records.refuse(np.isnan(gaps), "time", "leaves a gap unknown, and so every later age. Fill it.")
    codes = events.vehicle.codes
    lost = ~records.used & events.known & np.isin(codes, np.unique(codes[records.used]))
    if (lost := lost & ~records.columns["time"].blank).any():
        raise InputError(
            f"{records.place(int(lost.argmax()))} is left out, but its gap is part of the "
            "vehicle's later ages. With gaps, filter out whole vehicles only, and choose kinds of "
            "failure with `subsystems`."
        )
    counted = records.used & ~repeating_the_last(records) if drop_repeats else records.used
    return np.asarray(pd.Series(np.where(counted, gaps, 0.0)).groupby(codes).cumsum(), np.float64)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows by vehicle and then time, with ties in the file's order.

    `same_vehicle` and `same_time` compare each of those rows but the first with the one before.
    """

    rows: Indices
    same_vehicle: Mask
    same_time: Mask

    @classmethod
    def of(cls, chosen: Mask, vehicle: Indices, time: Floats) -> "Timeline":
        """Put the chosen rows in order."""
        rows = np.flatnonzero(chosen)
        times = time if chosen.all() else time.take(rows)
        if (times[1:] < times[:-1]).any():
            rows = rows.take(_stable_order(times))
        keys = vehicle.take(rows)
        order = _stable_order(keys)
        rows, keys = rows.take(order), keys.take(order)
        times = time.take(rows)
        return cls(rows, keys[1:] == keys[:-1], times[1:] == times[:-1])

    def among(self, chosen: Mask) -> "Timeline":
        """The timeline of some of the rows."""
        kept = chosen.take(self.rows)
        if kept.all():
            return self
        vehicle, time = (
            np.append(0, ~same).cumsum()[kept] for same in (self.same_vehicle, self.same_time)
        )
        return Timeline(self.rows[kept], vehicle[1:] == vehicle[:-1], time[1:] == time[:-1])

    def tied(self) -> Indices:
        """The rows that share their vehicle and time with another."""
        same = self.same_vehicle & self.same_time
        return self.rows.compress(np.append(same, False) | np.append(False, same))


def _stable_order(values: Floats | Indices) -> Indices:
    """NumPy sorts 16-bit keys by radix, in linear time, and most days and vehicles fit them."""
    if len(values) and np.ptp(values) < 2**16:
        since = values - values.min()
        if ((keys := since.astype(np.uint16)) == since).all():
            return np.argsort(keys, kind="stable")
    return np.argsort(values, kind="stable")
