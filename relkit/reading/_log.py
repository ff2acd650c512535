"""Reading a failure log."""

import re
from typing import Any

import numpy as np
import pandas as pd

from relkit.errors import InputError, suggestion
from relkit.reading._cells import Column, Indices, Mask, fold, quoted, tidy
from relkit.reading._dates import date_of, look_like_dates
from relkit.reading._formats import LogFormat
from relkit.reading._gathering import gather, missing_column
from relkit.reading._headers import Header, Roles
from relkit.reading._labels import label, labels, meanings, statuses, word
from relkit.reading._mileage import read_mileage, with_mileage
from relkit.reading._records import Records
from relkit.reading._repeats import handle_repeats, repeating_any, repeating_the_last
from relkit.reading._results import FailureLog
from relkit.reading._sources import Data
from relkit.reading._timeline import Events, Timeline, read_times
from relkit.reading._windows import observation_windows
from relkit.reading._words import (
    END_NAMES,
    LOG_COLUMNS,
    LOG_STATUSES,
    MILEAGE_NAMES,
    NO,
    SUBSYSTEM_NAMES,
    YES,
    is_missing,
    stem,
)

_COUNT_OF_FAILURES = re.compile(r"count|.*\b(failures?|faults?|awarii|uszkodzen|usterek)\b.*")
_FIGURE = re.compile(r"[^:]*\d[^:]*")
_MOST_STATUSES = 12
_UNNAMED_SUBSYSTEM = "(not given)"


def read_log(data: Data, format: LogFormat | None = None) -> FailureLog:
    """Read a failure log from CSV, TSV, XLSX, XLS or ODS files, or from a DataFrame.

    Parameters
    ----------
    data
        A path, a list of paths or a DataFrame.
    format
        How to read it. By default, columns and spellings are detected.

    Raises
    ------
    InputError
        If the data are faulty or ambiguous. The message names the row, or the key that settles it.
    """
    format = format or LogFormat()
    records = _gather(data, format)
    vehicle = _vehicles(records, format)
    marks = _marks(records, format)
    events = Events(vehicle, ~vehicle.blank, marks["start"], marks["end"])
    subsystem, wanted = _subsystems(records, format, marks["failure"])
    kind, moment = read_times(records, format, events)
    time = np.floor(moment) if kind == "date" else moment
    windows = observation_windows(records, format, events, kind, time)
    position = windows.position.take(vehicle.codes)
    timeline = Timeline.of(records.used & (position >= 0), position, moment)
    mileage = read_mileage(records, format, position, timeline, events.start)
    if mileage is None:
        mileage = time if kind == "odometer" else np.full(len(time), np.nan)
    records.leave_out(marks["failure"] & ~wanted, "another subsystem")
    events.leave_out_unknown(records)
    gaps = kind == "gap"
    repeats = repeating_the_last(records) if gaps else repeating_any(records, timeline.tied())
    handle_repeats(records, repeats, drop=format.duplicates == "drop")
    rows = _failure_rows(records, marks["failure"], timeline)
    vehicles = with_mileage(windows.table, position, time, mileage, records.used)
    origin = vehicles["start"].min() if kind == "date" else 0.0
    vehicles[["start", "end"]] -= origin
    failures = pd.DataFrame(
        {
            "vehicle": pd.Categorical.from_codes(position.take(rows), vehicles.index),
            "time": time.take(rows) - origin,
            "subsystem": _used_only(subsystem[rows]),
            "mileage": mileage.take(rows),
            "source": records.source[rows],
            "row": records.row.take(rows),
        },
        copy=False,
    )
    unit = records.unit_of("time")
    return FailureLog(
        failures=failures,
        vehicles=vehicles,
        time_kind=kind,
        origin=date_of(origin) if kind == "date" else None,
        unit=unit,
        mileage_unit=records.units.get("mileage", unit if kind == "odometer" else None),
        account=records.account(),
    )


def _failure_rows(records: Records, failure: Mask, timeline: Timeline) -> Indices:
    """The failures in use, by vehicle and time."""
    wanted = records.used & failure
    if not wanted.any():
        raise InputError(
            f"{records.title} has no failure to analyse. {records.account()} Check the status "
            "column and the filters."
        )
    return timeline.rows if wanted.all() else timeline.rows[wanted.take(timeline.rows)]


def _used_only(names: pd.Categorical) -> pd.Categorical:
    held = np.zeros(len(names.categories), bool)
    held[names.codes] = True
    return names if held.all() else names.remove_unused_categories()


def _gather(data: Data, format: LogFormat) -> Records:
    named = format.columns
    usual = dict(LOG_COLUMNS)
    if named.vehicle and named.time and format.subsystems is None:
        # Someone who names the columns and omits this one wants all failures together.
        usual["subsystem"] = (SUBSYSTEM_NAMES,)

    def complete(header: Header, taken: dict[str, int]) -> None:
        if named.time is None:
            _prefer_dates(header, taken)
        if "time" not in taken:
            raise missing_column(header, "time")
        others = [at for at in range(len(header.names)) if at not in taken.values()]
        doubt = any(map(header.filled, others)) or header.grid.sheet is not None
        # A column called `system` may name the vehicle as well as a part of it.
        doubt = doubt or "system" in map(fold, header.names)
        if "vehicle" not in taken and named.vehicle is None and doubt:
            raise missing_column(header, "vehicle")
        if "subsystem" not in taken and format.subsystems not in (None, ["all"]):
            raise missing_column(header, "subsystem")

    records = gather(data, format, Roles(dict(named), usual), complete)
    records.remarks.warnings += [
        f"Each row was read as one failure, whatever column {quoted(name)} says."
        for name in records.possible_counts()
        if _COUNT_OF_FAILURES.fullmatch(fold(name))
    ]
    return records


def _prefer_dates(header: Header, taken: dict[str, int]) -> None:
    """Take the only column of dates as the time, if names offer none, or only a weak one."""
    names = [stem(name) for name in header.names]
    guess = taken.get("time")
    distance = guess is not None and names[guess] in MILEAGE_NAMES
    if guess is not None and names[guess] in {"day", "dzien"} and {"month", "miesiac"} & {*names}:
        guess = None if not look_like_dates(header.sample(guess)) else guess
    if guess is None:
        taken.pop("time", None)
    elif not distance:
        cells = header.sample(guess)
        if look_like_dates(cells) or any(_FIGURE.fullmatch(tidy(cell)[:60]) for cell in cells):
            return
    dated = [at for at in range(len(names)) if look_like_dates(header.sample(at))]
    if len(dated) > 1:
        raise missing_column(header, "time")
    if dated and dated[0] not in taken.values():
        taken["time"] = dated[0]
        if distance and guess is not None:
            taken.setdefault("mileage", guess)


def _vehicles(records: Records, format: LogFormat) -> Column:
    """Each row's vehicle; empty where it is unknown."""
    if "vehicle" not in records.columns:
        records.remarks.warnings.append(
            "No column names the vehicle, so all rows were read as one."
        )
        return Column(np.zeros(len(records.row), np.int32), np.array(["vehicle"], object))
    column = labels(records, "vehicle")
    unknown = {label(name).casefold() for name in format.unknown_vehicles}
    names = [
        "" if is_missing(name) or name.casefold() in unknown else name for name in column.values
    ]
    vehicle = Column(column.codes, np.array(names, object))
    if "0" in names and (zero := (vehicle.codes == names.index("0")) & records.used).any():
        records.remarks.warnings.append(
            f"Vehicle '0', in {records.describe(zero)}, was read as one vehicle. If it stands for "
            'an unknown one, set `unknown_vehicles: ["0"]`.'
        )
    return vehicle


def _marks(records: Records, format: LogFormat) -> dict[str, Mask]:
    """The rows that are failures, and the starts and ends of observation."""
    if "status" not in records.columns and format.columns.status is None:
        _find_status(records)
    if "status" in records.columns and format.columns.status is None:
        known = meanings(LOG_STATUSES, format.status_words).keys() | YES | NO
        cells = records.columns["status"][records.used].values
        if not any(word(cell) in known for cell in cells[:1_000]):
            records.remarks.warnings.append(
                f"Column {quoted(records.names['status'])} holds no word for a failure or an end "
                "of observation, so every row was read as a failure. To leave some out, use "
                "`drop_rows`."
            )
            records.release("status")
    if "status" in records.columns:
        return statuses(records, LOG_STATUSES, format.status_words, ("failure", "end"))
    every = np.ones(len(records.row), bool)
    return {"failure": every, "start": ~every, "end": ~every}


def _find_status(records: Records) -> None:
    """Know a column of a few words as the status, if one of them is for an end of observation."""
    for name, column in list(records.spare.items()):
        if column.size > _MOST_STATUSES:
            continue
        words = {word(cell) for cell in column[records.used].values}
        ends = {entry for entry in words & LOG_STATUSES["end"] if len(entry) > 1}
        if ends or (stem(name) in END_NAMES and words <= YES | NO):
            records.adopt("status", name)
            return
        if len(words) > 1 and words & {"failure", "breakdown", "awaria", "uszkodzenie"}:
            records.remarks.warnings.append(
                f"Every row was read as a failure, whatever column {quoted(name)} says. To use "
                "only some, set `keep_rows` or `columns.status`."
            )


def _subsystems(
    records: Records, format: LogFormat, failure: Mask
) -> tuple["pd.Categorical[Any]", Mask]:
    """Each row's subsystem, and whether it is one of those asked for."""
    if "subsystem" not in records.columns:
        codes = np.zeros(len(records.row), np.int8)
        return pd.Categorical.from_codes(codes, pd.Index(["all"], dtype=str)), codes == 0
    column = labels(records, "subsystem")
    names = [name or _UNNAMED_SUBSYSTEM for name in column.values]
    counts = np.bincount(column.codes[records.used & failure], minlength=len(names))
    present = {
        names[at].casefold(): names[at] for at in np.argsort(-counts, kind="stable") if counts[at]
    }
    for name in present.values():
        if "status" not in records.columns and len(name) > 1 and word(name) in LOG_STATUSES["end"]:
            records.remarks.warnings.append(
                f"{quoted(name)} was read as a subsystem that failed. If it marks the end of a "
                "vehicle's observation, say so in a status column."
            )
    chosen = present
    if format.subsystems:
        chosen = {label(name).casefold(): label(name) for name in format.subsystems}
        for name in (name for key, name in chosen.items() if key not in present):
            raise InputError(
                f"{records.title}: no failure has {quoted(name)} in column "
                f"{quoted(records.names['subsystem'])}, as `subsystems` asks. "
                f"{suggestion(name, [known[:60] for known in present.values()][:2_000])}"
            )
    position = {key: at for at, key in enumerate(chosen)}
    places = [position.get(name.casefold(), -1) for name in names]
    codes = np.array(places, np.min_scalar_type(-len(chosen) - 1)).take(column.codes)
    return pd.Categorical.from_codes(codes, pd.Index(list(chosen.values()), dtype=str)), codes >= 0
