"""Columns of a log that took no role, and could change the answer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from relkit._arrays import Floats
from relkit.reading import _hints
from relkit.reading._cells import Indices, listed, quoted
from relkit.reading._doubts import Choice
from relkit.reading._formats import LogFormat
from relkit.reading._jobs import usual_job
from relkit.reading._labels import label, word
from relkit.reading._profiles import SAMPLED_ROWS, Profile
from relkit.reading._records import Records
from relkit.reading._words import NO, YES, unit_in

_MOST_KINDS = 30
# In a Poisson stream, successive gaps differ by less than this part of their sum just as often.
_ALIKE = 0.15
_FAILURE_WORDS = {"failure", "breakdown", "awaria", "uszkodzenie"}


@dataclass(frozen=True, eq=False)
class _Failures:
    """Some vehicles' failures, by vehicle and time. `order` sorts a profile's rows likewise."""

    records: Records
    format: LogFormat
    vehicle: Indices
    time: Floats
    order: Indices
    dated: bool

    @cached_property
    def follows(self) -> np.ndarray:
        """Whether each failure but the first is of the same vehicle as the one before."""
        return self.vehicle[1:] == self.vehicle[:-1]

    def steps(self, values: Floats) -> Floats:
        """The change from each failure to the vehicle's next."""
        return np.diff(values)[self.follows]


def doubt_unused(
    records: Records, format: LogFormat, rows: Indices, vehicle: Indices, time: Floats, dated: bool
) -> None:
    """Weigh each unused column against the failures, whose `rows` are by vehicle and time."""
    if stride := len(rows) // SAMPLED_ROWS:
        some = rows[vehicle.take(rows) % (stride + 1) == 0]
        rows = (some if 4 * len(some) > SAMPLED_ROWS else rows)[: 2 * SAMPLED_ROWS]
    chosen = np.zeros(len(records.row), bool)
    chosen[rows] = True
    order = np.searchsorted(np.flatnonzero(chosen), rows)
    failures = _Failures(records, format, vehicle.take(rows), time.take(rows), order, dated)
    for column in records.profiles(chosen):
        if column.kinds == 0 or records.is_contested(column.name):
            continue
        checks = (
            (_second_date,)
            if column.dates is not None
            else (_lines, _counts, _reading, _jobs, _shadows)
        )
        if not any(check(failures, column) for check in checks) and column.named(_hints.PART):
            records.remarks.notes += [
                f"To analyse each part by itself, set `columns.subsystem: {column.name[:60]}`."
            ] * ("subsystem" not in records.columns)
    for role in ("subsystem", "group", "job"):
        if role not in records.columns:
            continue
        column = Profile(records.names[role], records.columns[role][chosen], records.format)
        if role == "job" and _regular(failures, column):
            records.press(column.name)
        elif role != "job" and "job" not in records.columns:
            _jobs(failures, column, in_use=True)


def _second_date(failures: _Failures, column: Profile) -> bool:
    assert column.dates is not None
    records, name, dates = failures.records, column.name, np.floor(column.dates[failures.order])
    steps = failures.steps(dates)
    if column.kinds == 1 or column.named(_hints.PAPERWORK):
        return False
    as_time = Choice("it says when the vehicle failed", {"columns.time": name})
    if np.isfinite(steps).sum() > 2 and not (np.abs(steps) > 0).any():
        inside = (dates > failures.time.min()) & (dates < failures.time.max())
        matters = failures.dated and bool(inside.any()) and failures.format.register is None
        return matters and records.doubt_column(
            name,
            f"Column {quoted(name)} gives each vehicle one date, which for some lies within the "
            "log, but all were taken to be in service throughout. If it says when they came or "
            "left, give the dates in a `register`, which may be this same file.",
        )
    if not failures.dated:
        return records.doubt_column(name, f"Column {quoted(name)} holds dates.", as_time)
    lag = (dates - failures.time)[~np.isnan(dates)]
    if not lag.any():
        return False
    time = quoted(records.names["time"])
    if (lag >= 0).mean() > 0.9:
        choice = Choice("it says when the vehicle returned to service", {"columns.released": name})
        finding = f"Column {quoted(name)} holds dates that come after those of {time}."
        settled = "released" in records.columns or any(map(column.named, _hints.OPENED))
        return not settled and records.doubt_column(name, finding, choice)
    swapped = Choice(as_time.meaning, as_time.keys | {"columns.released": records.names["time"]})
    before = (lag <= 0).mean() > 0.9 and "released" not in records.columns
    return records.doubt_column(
        name,
        f"Column {quoted(name)} holds other dates than {time}, often earlier.",
        swapped if before else as_time,
        grave=before and any(map(column.named, _hints.OPENED)),
    )


def _lines(failures: _Failures, column: Profile) -> bool:
    """A number that neighbouring rows of one vehicle share, and that never comes back."""
    held = column.filled[failures.order]
    if failures.format.columns.order is not None or column.kinds < max(held.sum() / 20, 4):
        return False
    frame = pd.DataFrame(
        {"number": column.column.codes[failures.order], "vehicle": failures.vehicle}
    ).assign(time=failures.time)[held]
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
    if _is_reading(failures, column) or column.named(_hints.NOTE) or unit_in(column.name):
        return False
    return failures.records.doubt_column(
        column.name,
        f"In column {quoted(column.name)}, neighbouring rows of one vehicle share a number. Each "
        "was read as a failure, so they pass for repeats.",
        Choice("they are lines of one work order", {"columns.order": column.name}),
        grave=True,
    )


def _counts(failures: _Failures, column: Profile) -> bool:
    counts = column.counts
    if counts is None or "count" in failures.records.columns or column.is_label:
        return False
    named = column.named(_hints.COUNT) or column.named(_hints.FAILURES)
    gaps = failures.steps(failures.time)
    # A table by month or by hundred hours has few kinds of gap, and none of 0.
    periodic = len(gaps) > 3 and 0 < gaps.max() <= 1.15 * gaps.min()
    if (counts <= 1).all() or not (named or periodic or column.tapers):
        return False
    if _numbers_lines(failures, column):
        return False
    return failures.records.doubt_column(
        column.name,
        f"Each row was read as one failure, but column {quoted(column.name)} looks like counts.",
        Choice("it counts failures", {"columns.count": column.name}),
        grave=periodic or (column.named(_hints.COUNT) and not column.named(_hints.QUANTITY)),
    )


def _numbers_lines(failures: _Failures, column: Profile) -> bool:
    """Whether each number above 1 follows the one below it."""
    assert column.numbers is not None
    values = column.numbers[failures.order]
    return bool((values[1:] - values[:-1] == 1)[values[1:] > 1].mean() > 0.9)


def _is_reading(failures: _Failures, column: Profile) -> bool:
    """Whether a number rises with each vehicle's time, unlike a serial number of the whole log."""
    if column.numbers is None or column.is_label:
        return False
    values = column.numbers[failures.order]
    rises, gaps = failures.steps(values), failures.steps(failures.time)
    known = ~np.isnan(rises) & (gaps > 0)
    rises, gaps = rises[known], gaps[known]
    if len(rises) < 5 or (rises > 0).mean() < 0.9 or not (np.ptp(rises) and np.ptp(gaps)):
        return False
    by_time = np.diff(values[np.lexsort((values, failures.time))])
    alone = not (~failures.follows).any()
    serial = (by_time >= 0).all() and (not alone or np.median(rises) < 3)
    return not serial and np.corrcoef(rises, gaps)[0, 1] > 0.5


def _reading(failures: _Failures, column: Profile) -> bool:
    records, name = failures.records, column.name
    if not _is_reading(failures, column) or (failures.dated and "mileage" in records.columns):
        return False
    choices = [Choice("it is the odometer", {"columns.mileage": name})]
    if failures.format.columns.time is None:
        keys = {"columns.time": name, "time_kind": "odometer"}
        choices.append(Choice("failures should be timed by it", keys))
    finding = f"Column {quoted(name)} rises with each vehicle's time, like a meter."
    return records.doubt_column(name, finding, *choices)


def _jobs(failures: _Failures, column: Profile, in_use: bool = False) -> bool:
    """Words of which one kind comes by the calendar, or is called planned."""
    records, name = failures.records, column.name
    if records.is_filtered(name) or (in_use and failures.format.subsystems):
        return False
    rows = len(failures.order)
    held = column.column.commonest(np.ones(rows, bool), _MOST_KINDS)
    texts = {code: label(column.column.text(code)) for code in held}
    regular = _regular(failures, column)
    words = {word(text) for text in texts.values()}
    plausible = "am" not in words and not column.named(_hints.FOUND_BY)
    if column.kinds > _MOST_KINDS:
        texts = _openings(column)
        held = dict.fromkeys(texts, rows)
    planned = [code for code in held if plausible and usual_job(texts[code]) == "planned"]
    if regular:
        kinds = [label(column.column.text(code)) for code in regular]
        how = "come at regular intervals, as planned work does"
    elif sum(held[code] for code in planned) > rows / 50:
        kinds, how = [texts[code] for code in planned], "may be planned work"
    elif len(words) > 1 and not in_use and (words & _FAILURE_WORDS or _is_breakdown_flag(column)):
        ticks = _FAILURE_WORDS | YES | {"x"}
        kinds = [t for t in texts.values() if word(t) not in ticks and usual_job(t) != "failure"]
        how = "may be other work"
    else:
        return False
    if not kinds:
        return False
    keys: dict[str, object] = {"drop_rows": {name: kinds}}
    if "job" not in records.columns:
        keys = {"columns.job": name, "job_words.planned": kinds, "job_words.failure": ["*"]}
    finding = f"In column {quoted(name)}, rows of {listed(kinds)} {how}, but were read as failures."
    choice = Choice("they are planned work", keys)
    if in_use:
        fine = Choice("they are failures", {"columns.job": "none"})
        return records.doubt(name, finding, choice, fine)
    return records.doubt_column(name, finding, choice, grave=bool(regular))


def _shadows(failures: _Failures, column: Profile) -> bool:
    """Words of which one kind comes beside another row, as a cancelled copy or a further line."""
    if not 1 < column.column.size <= _MOST_KINDS or failures.records.is_filtered(column.name):
        return False
    codes = column.column.codes[failures.order]
    tied = failures.follows & (np.diff(failures.time) == 0) & (codes[1:] != codes[:-1])
    beside = np.append(tied, False) | np.append(False, tied)
    rows, paired = np.bincount(codes), np.bincount(codes, beside)
    found = np.flatnonzero((rows >= max(8, len(codes) / 50)) & (paired > 0.85 * rows))
    rest = ~np.isin(codes, found)
    if not len(found) or not rest.any() or beside[rest].mean() > 0.6:
        return False
    kinds = [label(column.column.text(code)) for code in found.tolist()]
    return failures.records.doubt_column(
        column.name,
        f"In column {quoted(column.name)}, rows of {listed(kinds)} nearly always share their "
        "vehicle and time with another row, so they pass for repeats.",
        Choice("they are cancelled orders or further lines", {"drop_rows": {column.name: kinds}}),
    )


def _is_breakdown_flag(column: Profile) -> bool:
    ticks = {word(cell) for cell in column.column.some(slice(4))} <= YES | NO | {"x", ""}
    return ticks and usual_job(column.name) == "failure"


def _openings(column: Profile) -> dict[int, str]:
    """In free text, the first words that open a twentieth of the rows or more, as patterns."""
    first = pd.Series([str(cell).partition(" ")[0].casefold() for cell in column.column.values])
    shares = first.take(column.column.codes).value_counts(normalize=True)
    return dict(enumerate(f"{opening}*" for opening in shares.index[shares > 0.05]))


def _regular(failures: _Failures, column: Profile) -> list[int]:
    """The kinds whose successive gaps are far more alike than those of the other rows."""

    def alike(chosen: np.ndarray) -> tuple[int, int]:
        rows = np.bincount(failures.vehicle[chosen])
        if np.count_nonzero(rows) > 10:
            # The busiest may be a placeholder, booked for something weekly.
            chosen = chosen & (failures.vehicle != rows.argmax())
        gaps = np.diff(failures.time[chosen])[np.diff(failures.vehicle[chosen]) == 0]
        gaps = gaps[gaps > (3 if failures.dated else 0)]
        close = np.abs(np.diff(gaps)) < _ALIKE * (gaps[1:] + gaps[:-1])
        return int(close.sum()), len(close)

    codes = column.column.codes[failures.order]
    held = column.column.commonest(np.ones(len(codes), bool), _MOST_KINDS)
    kinds = [code for code, count in held.items() if count > len(codes) / 50]
    level = 5e-4 / max(len(kinds), 1) ** 2
    scores = {code: alike(codes == code) for code in kinds}
    regular = [
        code
        for code, (close, pairs) in scores.items()
        if close > 0.45 * pairs and special.bdtrc(close - 1, pairs, 1.3 * _ALIKE) < level
    ]
    if not regular:
        return []
    others = [score for code, score in scores.items() if code not in regular]
    close, pairs = np.sum([(0, 0), *others], axis=0)
    return regular if others and close <= 0.3 * pairs + 2 else []
