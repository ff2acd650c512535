"""When each vehicle of a log was under observation."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit._showing.warnings import Grave
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._formats import LogFormat
from relkit.reading._logs.spells import if_no_status, locate, marked_spells, within
from relkit.reading._logs.timeline import Events
from relkit.reading._results import TimeKind
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Indices, Mask
from relkit.reading._values.dates import date_of, day_number

_DIGITS = re.compile(r"(\d+)")


class Windows(NamedTuple):
    """A line of `table` for each spell of observation, by vehicle and time.

    `line` is each record's, and -1 where its vehicle was not observed.
    """

    table: pd.DataFrame
    line: Indices


def observation_windows(
    records: Records,
    format: LogFormat,
    events: Events,
    kind: TimeKind,
    time: Floats,
    register: pd.DataFrame | None,
) -> Windows:
    """Each vehicle's own start and end rows, cut to the register and the period of the log.

    Rows of every subsystem count, since each shows that the log was being kept.
    """
    first, last = _period(format, kind)
    unwanted, chosen = (time < first) | (time > last), not np.isnan(first + last)
    codes, count = events.vehicle.codes, events.vehicle.size
    known, marks = records.used & events.known, events.start | events.end
    listed = np.bincount(codes[known & marks], minlength=count) > 0
    spells = marked_spells(records, events, time)
    if marked := bool(listed.any()):
        _refuse_unobserved(records, spells, codes, time, known & ~marks & ~events.aside)
    if register is not None:
        spells = within(spells, register, step=kind == "date")
        listed[register["code"]] = True
        absent = known & ~marks & ~locate(spells, codes, time, count)[1]
        records.leave_out(absent & ~events.aside, "not in service by the register", warn=True)
        records.require_rows()
    lowest, highest = extremes(time, codes, known, count)
    code, start, end = (spells[name].to_numpy() for name in ("code", "start", "end"))
    if kind == "date":
        # Work may be planned for days that have not come.
        days = time[records.used & ~events.aside] if events.aside.any() else records.in_use(time)
        days = days if len(days) else records.in_use(time)
        if register is not None:
            first, last = np.where(np.isnan([first, last]), [days.min(), days.max()], [first, last])
        usual_start, usual_end = np.full((len(code), 2), [days.min(), days.max()]).T
    else:
        usual_start = lowest[code] if kind == "odometer" else np.zeros(len(code))
        usual_end = highest[code]
    opened, closed = np.isfinite(start), np.isfinite(end)
    table = pd.DataFrame(
        {
            "code": code,
            "start": np.where(opened, start, usual_start)
            if np.isnan(first)
            else np.fmax(start, first),
            "end": np.where(closed, end, usual_end) if np.isnan(last) else np.fmin(end, last),
            "start_known": opened | (kind != "odometer") | ~np.isnan(first),
            "end_known": closed | (kind == "date") | ~np.isnan(last),
            "listed": listed[code],
        }
    )
    table = table[(~np.isnan(lowest[code]) | listed[code]) & (table["start"] <= table["end"])]
    table = table.reset_index(drop=True)
    line, inside = locate(table, codes, time, count)
    outside = (unwanted | (known & ~inside & ~events.aside)) & ~marks
    records.leave_out(outside | (known & (line < 0)), "outside the period observed")
    records.require_rows()
    names = events.vehicle.values.take(table.pop("code"))
    keys = [_natural(name) for name in names.tolist()]
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__), np.intp)
    position = np.full(len(order) + 1, -1, np.int32)
    position[order] = np.arange(len(order))
    table = table.set_axis(pd.Index(names, dtype=str, name="vehicle")).iloc[order]
    if kind == "date" and len(table):
        source = "the distances" if format.register is None else "the register"
        _explain_dates(records, table, marked, [source] * (register is not None))
        _check_pauses(records, table, records.in_use(time), chosen)
    elif kind == "age" and np.isnan(first) and not opened.any():
        _check_late_start(records, lowest, highest, np.bincount(codes[known], minlength=count))
    _explain_ends(records, table)
    return Windows(table, position.take(line))


def _refuse_unobserved(
    records: Records, spells: pd.DataFrame, codes: Indices, time: Floats, rows: Mask
) -> None:
    line, inside = locate(spells, codes, time, int(spells["code"].max()) + 1)
    early = time < spells["start"].to_numpy().take(line)
    mend = f"Correct one, or add the start or end row that is missing.{if_no_status(records)}"
    records.refuse(rows & early, "time", f"is before the vehicle's start row. {mend}")
    records.refuse(rows & ~inside, "time", f"is after the vehicle's end row. {mend}")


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


def _explain_dates(records: Records, table: pd.DataFrame, marked: bool, files: list[str]) -> None:
    sources = " and ".join(["its start and end rows"] * marked + files)
    records.remarks.notes.append(
        f"Each vehicle was taken to be in service from {date_of(table['start'].min())} to "
        f"{date_of(table['end'].max())}{f', or as shown by {sources}' if sources else ''}."
    )


def _check_pauses(records: Records, table: pd.DataFrame, days: Floats, chosen: bool) -> None:
    """A mistyped year or a missing month adds time in which no vehicle seems to fail."""
    first, last = table["start"].min(), table["end"].max()
    is_busy = np.zeros(int(last - first) + 1, bool)
    np.put(is_busy, (days - first).astype(np.intp), True, mode="clip")
    is_busy[[0, -1]] = True
    busy = first + np.flatnonzero(is_busy)
    # A day on which no vehicle was observed is no pause.
    changes = np.zeros(len(is_busy) + 1)
    np.add.at(changes, (table["start"].to_numpy() - first).astype(np.intp), 1)
    np.add.at(changes, (table["end"].to_numpy() - first).astype(np.intp) + 1, -1)
    pauses = np.diff((changes.cumsum()[:-1] > 0).cumsum()[is_busy])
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
    records.remarks.warnings.append(Grave(sentence.replace("would count", "count")))


def _check_late_start(records: Records, lowest: Floats, highest: Floats, rows: Indices) -> None:
    """An hour meter read as an age would add a long spell without failures to every vehicle."""
    several = (rows > 2) & (highest > lowest)
    waits = lowest[several] / (highest - lowest)[several] * (rows[several] - 1)
    if several.any() and np.median(waits) > 15:
        records.doubt(
            records.names["time"],
            "The vehicles' first failures come long after age 0, and that time counts as service "
            "without failure.",
            Choice(
                "the log began later, and start rows cannot be added", {"time_kind": "odometer"}
            ),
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
        records.doubt(
            records.names["time"],
            f"Vehicles with one odometer reading and no start row add no distance: {unseen:,} of "
            f"{len(table):,}.",
            Choice("the log covers every vehicle from new", {"time_kind": "age"}),
        )
