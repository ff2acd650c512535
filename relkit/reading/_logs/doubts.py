"""Columns of a log that took no role, and could change the answer."""

import numpy as np
import pandas as pd

from relkit.reading._doubts import Choice
from relkit.reading._logs.kinds import (
    doubt_bounds,
    doubt_classes,
    doubt_followers,
    doubt_jobs,
    doubt_states,
    regular,
)
from relkit.reading._logs.survey import Survey
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, quoted
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import unit_in

_MANY_PARTS = 50


def doubt_unused(survey: Survey) -> None:
    """Weigh each unused column against the failures."""
    records = survey.records
    for column in records.profiles(survey.chosen):
        if column.kinds == 0 or records.is_contested(column.name):
            continue
        checks = (_second_date,) if column.dates is not None else _CHECKS
        if any(check(survey, column) for check in checks):
            continue
        if column.named(hints.PART) and "subsystem" not in records.columns:
            records.remarks.notes.append(
                f"To analyse each part by itself, set `columns.subsystem: {column.name[:60]}`."
            )
    _doubt_used(survey)


def _doubt_used(survey: Survey) -> None:
    """A column with a role may hide kinds of row too."""
    records = survey.records
    used = {
        role: survey.profile(records.names[role], records.columns[role])
        for role in ("subsystem", "group", "job", "status", "order", "cost")
        if role in records.columns
    }
    if "job" in used and regular(survey, used["job"]):
        records.press(used["job"].name)
    for role in sorted(used.keys() & {"subsystem", "group"}) if "job" not in used else ():
        doubt_jobs(survey, used[role], in_use=True)
    for role in sorted(used.keys() & {"status", "job"}):
        doubt_followers(survey, used[role], in_use=True)
    if "cost" in records.guessed:
        doubt_bounds(survey, used["cost"])  # Minitab ends an observation with a cost of 0.
    if "order" in used:
        # An export may give the number on an order's first line alone.
        filled = Column(used["order"].filled.astype(np.int8), np.array(["", "*"], object))
        doubt_followers(survey, Profile(used["order"].name, filled, survey.format), in_use=True)
    parts = used["subsystem"].kinds if "subsystem" in records.guessed else 0
    if parts > max(_MANY_PARTS, len(survey.order) / 5):
        name = used["subsystem"].name
        records.doubt(
            name,
            f"Column {quoted(name)} was taken for the subsystem, and has so many names that few "
            "failures can be repeats.",
            Choice("all failures belong together", {"columns.subsystem": "none"}),
            Choice("they are subsystems", {"columns.subsystem": name}),
        )


def _second_date(survey: Survey, column: Profile) -> bool:
    assert column.dates is not None
    records, name, dates = survey.records, column.name, np.floor(column.dates[survey.order])
    steps = survey.steps(dates)
    if column.named(hints.CANCELLED) and not records.is_filtered(name):
        choice = Choice("those orders were cancelled", {"keep_rows": {name: [""]}})
        finding = f"Rows with a date in column {quoted(name)} were read as failures."
        return records.doubt_column(name, finding, choice, grave=True)
    if column.kinds == 1 or column.named(hints.PAPERWORK):
        return False
    as_time = Choice("it says when the vehicle failed", {"columns.time": name})
    if np.isfinite(steps).sum() > 2 and not (np.abs(steps) > 0).any():
        inside = (dates > survey.time.min()) & (dates < survey.time.max())
        matters = survey.dated and bool(inside.any()) and survey.format.register is None
        return matters and records.doubt_column(
            name,
            f"Column {quoted(name)} gives each vehicle one date, which for some lies within the "
            "log, but all were taken to be in service throughout. If it says when they came or "
            "left, give the dates in a `register`, which may be this same file.",
        )
    if not survey.dated:
        return records.doubt_column(name, f"Column {quoted(name)} holds dates.", as_time)
    lag = (dates - survey.time)[~np.isnan(dates)]
    if not lag.any():
        return False
    time = quoted(records.names["time"])
    if (lag >= 0).mean() > 0.9:
        choice = Choice("it says when the vehicle returned to service", {"columns.released": name})
        finding = f"Column {quoted(name)} holds dates that come after those of {time}."
        settled = "released" in records.columns or any(map(column.named, hints.OPENED))
        return not settled and records.doubt_column(name, finding, choice)
    swapped = Choice(as_time.meaning, as_time.keys | {"columns.released": records.names["time"]})
    before = (lag <= 0).mean() > 0.9 and "released" not in records.columns
    return records.doubt_column(
        name,
        f"Column {quoted(name)} holds other dates than {time}, often earlier.",
        swapped if before else as_time,
        grave=before and any(map(column.named, hints.OPENED)),
    )


def _lines(survey: Survey, column: Profile) -> bool:
    """A number that neighbouring rows of one vehicle share, and that never comes back."""
    held = column.filled[survey.order]
    if survey.format.columns.order is not None or column.kinds < max(held.sum() / 20, 4):
        return False
    frame = pd.DataFrame(
        {"number": column.column.codes[survey.order], "vehicle": survey.vehicle}
    ).assign(time=survey.time)[held]
    groups = frame.groupby("number")
    shared = groups.size() > 1
    own = shared & (groups["vehicle"].nunique() == 1)
    spans = (groups["time"].max() - groups["time"].min())[own]
    between = groups.first().sort_values(["vehicle", "time"]).groupby("vehicle")["time"].diff()
    if (
        own.sum() < max(3, 0.02 * len(own), 0.9 * shared.sum())
        or not spans.median() < between.median() / 2
    ):
        return False
    if _is_reading(survey, column) or column.named(hints.NOTE) or unit_in(column.name):
        return False
    return survey.records.doubt_column(
        column.name,
        f"In column {quoted(column.name)}, neighbouring rows of one vehicle share a number. Each "
        "was read as a failure, so they pass for repeats.",
        Choice("they are lines of one work order", {"columns.order": column.name}),
        grave=True,
    )


def _counts(survey: Survey, column: Profile) -> bool:
    counts = column.counts
    if counts is None or "count" in survey.records.columns or column.is_label:
        return False
    named = column.named(hints.COUNT) or column.named(hints.FAILURES)
    gaps = survey.steps(survey.time)
    # A table by month or by hundred hours has few kinds of gap, and none of 0.
    periodic = len(gaps) > 3 and 0 < gaps.max() <= 1.15 * gaps.min()
    if (counts <= 1).all() or not (named or periodic or column.tapers):
        return False
    if column.named(hints.EFFORT) or survey.is_running(column) or _numbers_lines(survey, column):
        return False
    return survey.records.doubt_column(
        column.name,
        f"Each row was read as one failure, but column {quoted(column.name)} looks like counts.",
        Choice("it counts failures", {"columns.count": column.name}),
        grave=periodic or (column.names_counts and not column.named(hints.QUANTITY)),
    )


def _numbers_lines(survey: Survey, column: Profile) -> bool:
    """Whether each number above 1 follows the one below it."""
    assert column.numbers is not None
    values = column.numbers[survey.order]
    return bool((values[1:] - values[:-1] == 1)[values[1:] > 1].mean() > 0.9)


def _is_reading(survey: Survey, column: Profile) -> bool:
    """Whether a number rises with each vehicle's time, unlike a serial number of the whole log."""
    if column.numbers is None or column.is_label:
        return False
    values = column.numbers[survey.order]
    rises, gaps = survey.steps(values), survey.steps(survey.time)
    known = ~np.isnan(rises) & (gaps > 0)
    rises, gaps = rises[known], gaps[known]
    if len(rises) < 5 or (rises > 0).mean() < 0.9 or not (np.ptp(rises) and np.ptp(gaps)):
        return False
    by_time = np.diff(values[np.lexsort((values, survey.time))])
    alone = not (~survey.follows).any()
    serial = (by_time >= 0).all() and (not alone or np.median(rises) < 3)
    return not serial and np.corrcoef(rises, gaps)[0, 1] > 0.5


def _reading(survey: Survey, column: Profile) -> bool:
    records, name = survey.records, column.name
    if not _is_reading(survey, column) or (survey.dated and "mileage" in records.columns):
        return False
    if survey.dated and column.named(hints.ODOMETER):
        records.remarks.notes.append(f"To have distances too, set `columns.mileage: {name[:60]}`.")
        return True
    choices = [Choice("it is the odometer", {"columns.mileage": name})]
    if survey.format.columns.time is None:
        keys = {"columns.time": name, "time_kind": "odometer"}
        choices.append(Choice("failures should be timed by it", keys))
    finding = f"Column {quoted(name)} rises with each vehicle's time, like a meter."
    return records.doubt_column(name, finding, *choices)


_CHECKS = (
    doubt_bounds,
    _lines,
    _counts,
    _reading,
    doubt_jobs,
    doubt_followers,
    doubt_states,
    doubt_classes,
)
