"""Layouts in which a row stands for units of several ages or fates."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, fold, quoted, tidy

TALLIES = ("suspensions", "at_risk", "inspected")
MAX_COUNT = 10**9

_RANGE = re.compile(
    r"([\d.,]+) ?(?:[-–—]|to|do|bis) ?([\d.,]+)|(?:> ?=?|≥ ?)([\d.,]+)|([\d.,]+) ?\+"
)
_SURVIVORS = re.compile("surviv|remain|running|working|in service")


class Spans(NamedTuple):
    """So many `units` of a `record`, whose lives ended between `lower` and `upper`.

    `new` has each record's units at age 0, which say nothing of the life but may yet fail.
    """

    record: Indices
    lower: Floats
    upper: Floats
    units: Floats
    new: Floats

    @classmethod
    def of(cls, records: Records, *parts: tuple[Floats, Floats | float, Floats]) -> "Spans":
        """Join kinds of unit, each a lower bound, an upper one and a count for every record."""
        everyone = np.arange(len(records.row))
        stacked = np.stack([np.broadcast_arrays(everyone, *part) for part in parts], axis=2)
        record, lower, upper, count = stacked[:, records.used].reshape(4, -1)
        kept = (count > 0) & ~np.isnan(lower) & ((lower > 0) | np.isfinite(upper))
        record, at_zero = record.astype(np.intp), (count > 0) & (lower == 0) & np.isinf(upper)
        new = np.bincount(record[at_zero], count[at_zero], len(everyone)).astype(float)
        spans = cls(record[kept], lower[kept], upper[kept], count[kept], new)
        unused = ~np.isin(everyone, spans.record)
        records.leave_out(unused & (new > 0), "suspended at age 0")
        records.leave_out(unused, "no units")
        return spans


def read_counts(records: Records, role: str, *, blank: float = np.nan) -> Floats:
    """A column of whole numbers of units. An empty cell counts as `blank`."""
    records.refuse_unknown(role)
    count = records.numbers(role)
    count[np.isnan(count)] = blank
    mend = (
        ""
        if role not in records.guessed
        else f" If the column is no count, set `columns.{role}: none`."
    )
    records.refuse(
        (count != np.round(count)) | (count > MAX_COUNT),
        role,
        f"is not a whole number of units, up to {MAX_COUNT:,}. Correct it.{mend}",
    )
    return count


def split_ranges(records: Records) -> None:
    """Ages such as 0–6, 6–12 and 12+ become a column of lower bounds and one of upper bounds."""
    column = records.columns["time"]
    if column.size > 1_000 or {"upper", "installed"} & records.columns.keys():
        return
    held = column[records.used & ~column.blank].values
    if not len(held) or not all(_RANGE.fullmatch(tidy(cell)) for cell in held):
        return
    found = [_RANGE.fullmatch(tidy(cell)) for cell in column.values]
    bounds = [(m[1] or m[3] or m[4], m[2] or "") if m else ("", "") for m in found]
    starts, ends = ({*side} - {""} for side in zip(*bounds, strict=True))
    if not ends:
        return
    # 1–6 and 7–12 count whole steps, so they are 0 to 6 and 6 to 12; so are 0–5 and 6–11.
    if all(map(str.isdecimal, starts | ends)) and not starts & ends:
        down = "0" not in starts
        bounds = [(a and str(int(a) - down), b and str(int(b) + (not down))) for a, b in bounds]
    for role, cells in zip(("time", "upper"), zip(*bounds, strict=True), strict=True):
        records.columns[role] = Column.merging(column.codes, list(cells))
    records.names["upper"], records.units["upper"] = records.names["time"], records.units["time"]


def life_table(
    records: Records, time: Floats, upper: Floats, groups: NDArray[np.object_] | None
) -> Spans:
    """Each row's failures, and the units still working at its end. Each group is a table."""
    if "count" not in records.columns or "status" in records.columns:
        raise InputError(
            f"{records.title}: a life table needs a column that counts the failures, named in "
            "`columns.count`, and has no status (`columns.status: none`)."
        )
    failures = read_counts(records, "count", blank=0)
    given = {
        role: read_counts(records, role, blank=0) for role in TALLIES if role in records.columns
    }
    lower, end = np.nan_to_num(time), np.where(np.isfinite(upper), upper, time)
    records.refuse(
        end < lower,
        "upper" if "upper" in records.columns else "time",
        "is below the row's time. Correct one.",
    )
    records.refuse(
        (failures > 0) & (end == 0), "time", "gives a failure at age 0. Give its true age."
    )
    if "upper" in records.columns:
        records.refuse(
            (failures > 0) & ~np.isfinite(upper), "time", "gives failures no upper bound. Add it."
        )
    rows = np.flatnonzero(records.used)
    rows = rows[np.argsort(end[rows], kind="stable")]
    group = np.zeros(rows.size) if groups is None else pd.factorize(groups[rows])[0]
    rows, followed = rows[np.argsort(group, kind="stable")], np.diff(np.sort(group)) == 0
    earlier, later, last = rows[:-1][followed], rows[1:][followed], rows[np.append(~followed, True)]
    if "inspected" in given:
        role, working, lower = "inspected", given["inspected"] - failures, 0 * lower
    elif "suspensions" in given and not _are_survivors(
        records, given["suspensions"][earlier], (given["suspensions"] + failures)[later]
    ):
        role, working = "suspensions", given["suspensions"]
        if "at_risk" in given:
            working[last] = np.maximum(given["at_risk"][last] - failures[last], working[last])
    else:
        role = "suspensions" if "suspensions" in given else "at_risk"
        reached = given[role] + failures * (role == "suspensions")
        working = reached - failures
        working[earlier] -= reached[later]
    records.refuse(
        working < 0, role, "is too few for the failures and the rows that follow. Correct it."
    )
    how = "found failed" if role == "inspected" else "that failed"
    records.remarks.notes.append(
        f"The rows were read as a life table: {quoted(records.names['count'])} counts the units "
        f"{how}, and those still working, from {quoted(records.names[role])}, were suspended at "
        "the end of their row."
    )
    return Spans.of(records, (lower, end, failures), (end, np.inf, working))


def _are_survivors(records: Records, counts: Floats, reaching_next: Floats) -> bool:
    """Whether a column counts the units left after each row, and not those withdrawn in it."""
    lost = counts - reaching_next
    named = _SURVIVORS.search(fold(records.names["suspensions"]))
    return len(lost) > 1 and bool(
        (lost >= 0).all() if named else (lost == 0).all() and counts.any()
    )


def two_lists(records: Records, time: Floats) -> Spans:
    """The failures of one column, and the suspensions of another."""
    for role in sorted({"status", "count", "upper", "entry", "installed"} & records.columns.keys()):
        raise InputError(
            f"{records.title}: two lists of ages take no {role}. If each row is one unit, set "
            f"`columns.current: {records.names['suspended_at'][:60]}` in place of "
            "`columns.suspended_at`."
        )
    records.refuse_unknown("suspended_at")
    records.refuse(time == 0, "time", "gives a failure at age 0. Give its true age.")
    working, one = records.numbers("suspended_at"), np.ones(len(time))
    records.remarks.notes.append(
        f"Column {quoted(records.names['time'])} was read as a list of failures, and "
        f"{quoted(records.names['suspended_at'])} as a list of suspensions."
    )
    return Spans.of(records, (time, time, one), (working, np.inf, one))
