"""Reading a failure log."""

import numpy as np
import pandas as pd

from relkit.errors import InputError, suggestion
from relkit.reading._cells import Column, Floats, Mask, quoted
from relkit.reading._dates import date_of
from relkit.reading._formats import LogFormat
from relkit.reading._gathering import gather, missing_column
from relkit.reading._headers import Header, Roles
from relkit.reading._labels import label, labels, meanings, statuses, word
from relkit.reading._records import Records
from relkit.reading._results import FailureLog
from relkit.reading._sources import Data
from relkit.reading._timeline import Events, read_times
from relkit.reading._windows import observation_windows
from relkit.reading._words import LOG_COLUMNS, LOG_STATUSES, NO, SUBSYSTEM_NAMES, YES, is_missing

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
    events = Events(vehicle, vehicle.where(bool), marks["start"], marks["end"])
    subsystem, wanted = _subsystems(records, format, marks["failure"])
    if not (events.known & records.used).any():
        records.leave_out(~events.known, "unknown vehicle")
    records.require_rows()
    repeats = _repeats(records)
    kind, time = read_times(
        records, format, events, repeats if format.duplicates == "drop" else None
    )
    windows = observation_windows(
        records, format, events, kind, np.floor(time) if kind == "date" else time
    )
    records.leave_out(marks["failure"] & ~wanted, "another subsystem")
    records.leave_out(~events.known, "unknown vehicle", warn=not format.unknown_vehicles)
    mileage = _mileage(records, time if kind == "odometer" else None)
    _handle_repeats(records, format, repeats)
    failed = records.used & marks["failure"]
    if not failed.any():
        raise InputError(
            f"{records.title} has no failure to analyse. {records.account()} Check the status "
            "column and the filters."
        )
    rows = np.flatnonzero(failed)
    position = windows.position[vehicle.codes]
    rows = rows[np.lexsort((time[rows], position[rows]))]
    vehicles = windows.table
    origin = vehicles["start"].min() if kind == "date" else 0.0
    vehicles[["start", "end"]] -= origin
    readings = pd.Series(mileage[records.used]).groupby(position[records.used])
    for name, extreme in (("start_mileage", readings.min()), ("end_mileage", readings.max())):
        vehicles[name] = extreme.reindex(range(len(vehicles))).to_numpy()
    failures = pd.DataFrame(
        {
            "vehicle": pd.Categorical.from_codes(position[rows], vehicles.index),
            "time": (np.floor(time[rows]) if kind == "date" else time[rows]) - origin,
            "subsystem": subsystem[rows].remove_unused_categories(),
            "mileage": mileage[rows],
            "source": records.source[rows],
            "row": records.row[rows],
        }
    )
    unit = "days" if kind == "date" else format.unit or records.units["time"]
    return FailureLog(
        failures=failures,
        vehicles=vehicles,
        time_kind=kind,
        origin=date_of(origin) if kind == "date" else None,
        unit=unit,
        mileage_unit=records.units.get("mileage", unit if kind == "odometer" else None),
        account=records.account(),
    )


def _gather(data: Data, format: LogFormat) -> Records:
    named = format.columns
    usual = dict(LOG_COLUMNS)
    if named.vehicle and named.time and format.subsystems is None:
        # Someone who names the columns and omits this one wants all failures together.
        usual["subsystem"] = (SUBSYSTEM_NAMES,)

    def complete(header: Header, taken: dict[str, int]) -> None:
        if "time" not in taken:
            raise missing_column(header, "time")
        others = [at for at in range(len(header.names)) if at not in taken.values()]
        doubt = any(map(header.filled, others)) or header.grid.sheet is not None
        if "vehicle" not in taken and named.vehicle is None and doubt:
            raise missing_column(header, "vehicle")
        if "subsystem" not in taken and format.subsystems not in (None, ["all"]):
            raise missing_column(header, "subsystem")

    return gather(data, format, Roles(dict(named), usual), complete)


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


def _subsystems(records: Records, format: LogFormat, failure: Mask) -> tuple[pd.Categorical, Mask]:
    """Each row's subsystem, and whether it is one of those asked for."""
    if "subsystem" not in records.columns:
        codes = np.zeros(len(records.row), np.int8)
        return pd.Categorical.from_codes(codes, pd.Index(["all"])), codes == 0
    column = labels(records, "subsystem")
    names = [name or _UNNAMED_SUBSYSTEM for name in column.values]
    counts = np.bincount(column.codes[records.used & failure], minlength=len(names))
    present = {
        names[at].casefold(): names[at] for at in np.argsort(-counts, kind="stable") if counts[at]
    }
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
    codes = np.array([position.get(name.casefold(), -1) for name in names])[column.codes]
    return pd.Categorical.from_codes(codes, pd.Index(list(chosen.values()), dtype=str)), codes >= 0


def _repeats(records: Records) -> Mask:
    """The rows that repeat an earlier one in every column."""
    columns = [*records.columns.values(), *records.spare.values()]
    rows = np.flatnonzero(records.used)
    key, size = np.zeros(len(rows), np.int64), 1
    for column in sorted(columns, key=lambda column: -len(column.values)):
        if size * len(column.values) >= 2**62:
            shared = pd.Series(key).duplicated(keep=False).to_numpy()
            rows, key, size = rows[shared], pd.factorize(key[shared])[0], len(rows)
        key, size = key * len(column.values) + column.codes[rows], size * len(column.values)
    repeats = np.zeros(len(records.row), bool)
    repeats[rows] = pd.Series(key).duplicated().to_numpy()
    return repeats


def _handle_repeats(records: Records, format: LogFormat, repeats: Mask) -> None:
    if format.duplicates == "drop":
        records.leave_out(repeats, "duplicate of an earlier row")
    elif (repeats := repeats & records.used).any():
        records.remarks.warnings.append(
            f"Kept, though identical to an earlier row: {records.describe(repeats)}. If these are "
            "double entries and not further failures, set `duplicates: drop`."
        )


def _mileage(records: Records, odometer: Floats | None) -> Floats:
    if "mileage" in records.columns:
        return records.numbers("mileage")
    return np.full(len(records.row), np.nan) if odometer is None else odometer
