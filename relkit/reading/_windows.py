"""When each vehicle of a log was under observation."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from relkit._arrays import Floats
from relkit.errors import InputError
from relkit.reading._cells import Indices, Mask
from relkit.reading._dates import date_of, day_number
from relkit.reading._formats import LogFormat
from relkit.reading._records import Records
from relkit.reading._results import TimeKind
from relkit.reading._timeline import Events

_DIGITS = re.compile(r"(\d+)")


class Windows(NamedTuple):
    """The vehicles observed, and the line of `table` for each code of the vehicle column."""

    table: pd.DataFrame
    position: Indices


def observation_windows(
    records: Records, format: LogFormat, events: Events, kind: TimeKind, time: Floats
) -> Windows:
    """Each vehicle's window: its own start and end rows, cut to the period that the log covers.

    Rows of every subsystem count, since each shows that the log was being kept.
    """
    first, last = _period(format, kind)
    known = records.used & events.known
    start = _marked(records, events, events.start & known, time, "start")
    end = _marked(records, events, events.end & known, time, "end")
    codes = events.vehicle.codes
    mend = "Correct one, or leave the row out with `drop_rows`."
    if marked := not (np.isnan(start) & np.isnan(end)).all():
        records.refuse(time < start[codes], "time", f"is before the vehicle's start row. {mend}")
        records.refuse(time > end[codes], "time", f"is after the vehicle's end row. {mend}")
    lowest, highest = extremes(time, codes, known, len(start))
    if kind == "date":
        usual_start = np.full(len(start), records.in_use(time).min() if np.isnan(first) else first)
        usual_end = np.full(len(start), records.in_use(time).max() if np.isnan(last) else last)
    else:
        usual_start = np.where(np.isnan(first), lowest if kind == "odometer" else 0.0, first)
        usual_start = np.broadcast_to(usual_start, len(start))
        usual_end = highest if np.isnan(last) else np.full(len(start), last)
    table = pd.DataFrame(
        {
            "start": np.fmax(np.where(np.isnan(start), usual_start, start), first),
            "end": np.fmin(np.where(np.isnan(end), usual_end, end), last),
            "start_known": ~np.isnan(start) | (kind != "odometer") | ~np.isnan(first),
            "end_known": ~np.isnan(end) | (kind == "date") | ~np.isnan(last),
        },
        index=pd.Index(events.vehicle.values, dtype=str, name="vehicle"),
    )
    observed = ~np.isnan(lowest) & (table["start"] <= table["end"]).to_numpy()
    outside = ((time < first) | (time > last)) & ~events.start & ~events.end
    records.leave_out(outside | (known & ~observed.take(codes)), "outside the period observed")
    records.require_rows()
    keys = [_natural(name) for name in events.vehicle.values.tolist()]
    order = np.array(sorted(np.flatnonzero(observed).tolist(), key=keys.__getitem__), np.intp)
    position = np.full(len(start), -1, np.int32)
    position[order] = np.arange(len(order))
    table = table.iloc[order]
    if kind == "date" and len(table):
        _explain_dates(records, table, marked)
        _check_pauses(records, table, records.in_use(time), chosen=not np.isnan(first + last))
    elif kind == "age" and np.isnan(first) and np.isnan(start).all():
        _check_late_start(records, lowest, highest, np.bincount(codes[known], minlength=len(start)))
    _explain_ends(records, table)
    return Windows(table, position)


def _period(format: LogFormat, kind: TimeKind) -> tuple[float, float]:
    """`observed_from` and `observed_to` on the log's axis; NaN where not given."""
    bounds = []
    for key in ("observed_from", "observed_to"):
        value = getattr(format, key)
        if value is not None and isinstance(value, dt.date) != (kind == "date"):
            wanted = "a date, such as 2024-01-31" if kind == "date" else "a number"
            raise InputError(f"`{key}` should be {wanted}, as the log's times are; got {value}.")
        bounds.append(np.nan if value is None else day_number(value) if kind == "date" else value)
    if bounds[0] > bounds[1]:
        raise InputError("`observed_from` is later than `observed_to`. Swap them.")
    return bounds[0], bounds[1]


def _marked(records: Records, events: Events, rows: Mask, time: Floats, what: str) -> Floats:
    """The time of each vehicle's start or end row; NaN where it has none."""
    codes = events.vehicle.codes
    if not rows.any():
        return np.full(events.vehicle.size, np.nan)
    lowest, _ = extremes(time, codes, rows, events.vehicle.size)
    records.refuse(
        rows & (time != lowest[codes]),
        "time",
        f"is a second {what} of observation for its vehicle. Keep one; if such rows mean "
        "something else, list their status under `status_words.ignore`.",
    )
    return lowest


def extremes(values: Floats, groups: Indices, rows: Mask, count: int) -> tuple[Floats, Floats]:
    """The least and the greatest value of these rows in each group; NaN in an empty one."""
    if not rows.all():
        values, groups = values[rows], groups[rows]
    lowest, highest = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lowest, groups, values)
    np.maximum.at(highest, groups, values)
    empty = lowest > highest
    return np.where(empty, np.nan, lowest), np.where(empty, np.nan, highest)


def _natural(name: str) -> str:
    """A key that sorts bus 9 before bus 10."""
    if name.isdecimal():
        return f"{name.zfill(20)}\0{name}"
    parts = _DIGITS.split(name.casefold())
    parts[1::2] = [digits.zfill(20) for digits in parts[1::2]]
    return f"{''.join(parts)}\0{name}"


def _explain_dates(records: Records, table: pd.DataFrame, marked: bool) -> None:
    records.remarks.notes.append(
        f"Each vehicle was taken to be in service from {date_of(table['start'].min())} to "
        f"{date_of(table['end'].max())}{', or as its start and end rows say' if marked else ''}."
    )


def _check_pauses(records: Records, table: pd.DataFrame, days: Floats, chosen: bool) -> None:
    """A mistyped year or a missing month adds time in which no vehicle seems to fail."""
    first, last = table["start"].min(), table["end"].max()
    is_busy = np.zeros(int(last - first) + 1, bool)
    np.put(is_busy, (days - first).astype(np.intp), True, mode="clip")
    is_busy[[0, -1]] = True
    busy = first + np.flatnonzero(is_busy)
    pauses = np.diff(busy)
    if len(pauses) < 5:
        return
    at = int(pauses.argmax())
    rest = pauses.sum() - pauses[at]
    # Of n exponential gaps, the longest exceeds ln n + 8 means about once in 3,000 logs.
    if pauses[at] <= max(20, rest / (len(pauses) - 1) * (np.log(len(pauses)) + 8)):
        return
    sentence = (
        f"{records.title} has no row between {date_of(busy[at])} and {date_of(busy[at + 1])}, so "
        "those days would count as service without failure. If a date is mistyped or records are "
        "missing, mend the file. Set `observed_from` and `observed_to` to the period covered."
    )
    if pauses[at] > max(365, rest) and not chosen and len(table) > 1:
        raise InputError(sentence)
    records.remarks.warnings.append(sentence.replace("would count", "count"))


def _check_late_start(records: Records, lowest: Floats, highest: Floats, rows: Indices) -> None:
    """An hour meter read as an age would add a long spell without failures to every vehicle."""
    several = (rows > 2) & (highest > lowest)
    waits = lowest[several] / (highest - lowest)[several] * (rows[several] - 1)
    if several.any() and np.median(waits) > 15:
        records.remarks.warnings.append(
            "The vehicles' first failures come long after age 0, and that time counts as service "
            "without failure. If the log began later, add start rows or set `time_kind: odometer`."
        )


def _explain_ends(records: Records, table: pd.DataFrame) -> None:
    for bound, row in (("start", "first"), ("end", "last")):
        if unknown := int((~table[f"{bound}_known"]).sum()):
            which = "each vehicle" if unknown == len(table) else f"{unknown:,} of the vehicles"
            records.remarks.notes.append(
                f"With no {bound} row, the observation of {which} was taken to {bound} at its own "
                f"{row} row."
            )
    if unseen := int((~table["start_known"] & (table["start"] == table["end"])).sum()):
        records.remarks.warnings.append(
            f"Vehicles with one odometer reading and no start row add no distance: {unseen:,} of "
            f"{len(table):,}. If the log covers every vehicle from new, set `time_kind: age`."
        )
