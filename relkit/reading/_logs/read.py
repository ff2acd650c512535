"""Reading a failure log."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError, suggestion
from relkit.reading._formats import LogFormat, ReviewFormat
from relkit.reading._grids.sources import Data, Opened, open_data
from relkit.reading._logs.columns import cast_log, join_calendar
from relkit.reading._logs.distances import fleet_in, read_distances
from relkit.reading._logs.doubts import doubt_unused
from relkit.reading._logs.marks import read_marks
from relkit.reading._logs.mileage import read_mileage, with_mileage
from relkit.reading._logs.orders import doubt_long_stays, find_count, merge_lines, read_particulars
from relkit.reading._logs.register import PARTICULARS, read_register
from relkit.reading._logs.repeats import handle_repeats, repeating_any, repeating_the_last
from relkit.reading._logs.survey import Survey
from relkit.reading._logs.timeline import Events, Timeline, read_times
from relkit.reading._logs.vehicles import doubt_names, read_vehicles
from relkit.reading._logs.windows import observation_windows
from relkit.reading._results import FailureLog
from relkit.reading._tables.gathering import gather
from relkit.reading._tables.headers import Roles
from relkit.reading._tables.jobs import read_jobs
from relkit.reading._tables.labels import as_labels, labels, word
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, Mask, quoted
from relkit.reading._values.dates import date_of
from relkit.reading._values.words import LOG_COLUMNS, LOG_STATUSES, SUBSYSTEM_NAMES

_UNNAMED_SUBSYSTEM = "(not given)"
_AT_HOME = 0.9  # the least share of rows in their vehicle's own group
_OVER_SPELLS = {
    "start": "first",
    "end": "last",
    "start_known": "first",
    "end_known": "last",
    "listed": "first",
    "start_mileage": "min",
    "end_mileage": "max",
}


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
    return log_in(gather_log(open_data(data, format), format), format)


def gather_log(data: Opened, format: LogFormat) -> Records:
    """The rows of a log, with the roles that names and first rows give."""
    named, usual = format.columns, dict(LOG_COLUMNS)
    if named.vehicle and named.time and format.subsystems is None:
        # Someone who names the columns and omits this one wants all failures together.
        usual["subsystem"] = (SUBSYSTEM_NAMES,)
    return gather(data, format, Roles(dict(named), usual), cast_log)


def log_in(records: Records, format: LogFormat) -> FailureLog:
    """The log that some records hold."""
    with records.asking():
        return _read(records, format)


def _read(records: Records, format: LogFormat) -> FailureLog:
    join_calendar(records)
    vehicle = read_vehicles(records, format)
    marks = read_marks(records, format)
    planned, other = read_jobs(records, format, marks["failure"])
    failure = marks["failure"] & ~planned & ~other
    events = Events(vehicle, ~vehicle.blank, marks["start"], marks["end"], planned | other)
    parts = labels(records, "subsystem") if "subsystem" in records.columns else None
    subsystem, wanted = _subsystems(records, format, parts, failure)
    kind, moment = read_times(records, format, events)
    dated = kind == "date"
    time = np.floor(moment) if dated else moment

    register, distances, distance_unit = None, None, None
    if format.register is not None:
        vehicle, register = read_register(records, vehicle, dated)
    elif "vehicle" in records.columns:
        doubt_names(records, vehicle, records.used & (events.start | events.end))
    if isinstance(format, ReviewFormat) and format.distances is not None:
        days = records.in_use(time) if dated else None
        vehicle, distances, distance_unit = read_distances(records, format, vehicle, days)
        register = fleet_in(records, vehicle, time, distances) if register is None else register
    events = replace(events, vehicle=vehicle)
    windows, line = observation_windows(records, format, events, kind, time, register)
    owner, names = pd.factorize(windows.index)
    position = line if len(names) == len(owner) else np.append(owner, -1).take(line)
    timeline = Timeline.of(records.used & (position >= 0), position, moment)
    mileage = read_mileage(records, format, position, timeline, events.start)
    if mileage is None:
        mileage = time if kind == "odometer" else np.full(len(time), np.nan)

    records.leave_out(failure & ~wanted, "another subsystem")
    events.leave_out_unknown(records)
    records.leave_out(other, "other work")
    if records.spare and format.columns.count is None:
        some = timeline.rows[(records.used & failure).take(timeline.rows)]
        find_count(Survey.of(records, format, some, position, time, dated))
    particulars = read_particulars(records, format, moment, dated, failure)
    keys = [position, planned, *([parts.codes] if parts else [])]
    in_days = time if records.unit_of("time") == "days" else None
    merge_lines(records, format, particulars, timeline.rows, marks["failure"], keys, in_days)
    repeats = (
        repeating_the_last(records) if kind == "gap" else repeating_any(records, timeline.tied())
    )
    drop = format.duplicates == "drop"
    handle_repeats(records, repeats if drop else repeats & ~planned, drop=drop)
    doubt_long_stays(records, particulars, timeline.rows, position, time)
    windows = with_mileage(windows, line, time, mileage, records.used)
    jobs = timeline.rows[(records.used & planned).take(timeline.rows)]
    records.leave_out(planned, "planned work")
    if particulars.count is not None:
        records.leave_out(particulars.count == 0, "count of 0")
    rows = _failure_rows(records, format, failure, timeline)
    if len(rows) and (records.spare or records.columns.keys() - {"vehicle", "time", "mileage"}):
        doubt_unused(Survey.of(records, format, rows[~repeats.take(rows)], position, time, dated))
    records.point_out_hinted()

    origin = windows["start"].min() if dated else 0.0
    windows[["start", "end"]] -= origin
    several = len(names) < len(owner)
    vehicles = windows.groupby("vehicle", sort=False).agg(_OVER_SPELLS) if several else windows
    if dated:
        vehicles = vehicles.assign(**_sightings(timeline, position, time, origin, len(vehicles)))
    if register is not None:
        own = register.filter(PARTICULARS).groupby(vehicle.values.take(register["code"])).last()
        vehicles = vehicles.join(own)
        if "modified" in vehicles:
            vehicles["modified"] -= origin
    groups = particulars.names.get("group")
    if groups is not None and (format.columns.group or "group" not in vehicles):
        vehicles = _with_home_groups(vehicles, groups, position)
    if distances is not None:
        places = vehicles.index.get_indexer(pd.Index(vehicle.values)).take(distances["code"])
        bounds = distances[["first", "last"]] - origin
        distances = bounds.assign(vehicle=places, distance=distances["distance"])[places >= 0]

    def table(rows: Indices, subsystem: "pd.Categorical[Any]") -> pd.DataFrame:
        columns = {
            "vehicle": pd.Categorical.from_codes(position.take(rows), vehicles.index),
            "time": time.take(rows) - origin,
            "subsystem": _used_only(subsystem[rows]),
            "mileage": mileage.take(rows),
            "source": records.source[rows],
            "row": records.row.take(rows),
            **particulars.of(rows, origin),
            **({"window": line.take(rows)} if several else {}),
        }
        return pd.DataFrame(columns, copy=False)

    unit = records.unit_of("time")
    return FailureLog(
        failures=table(particulars.repeated(rows), subsystem),
        vehicles=vehicles,
        time_kind=kind,
        origin=date_of(origin) if dated else None,
        unit=unit,
        mileage_unit=records.units.get("mileage", unit if kind == "odometer" else None),
        account=records.account(),
        windows=windows if several else None,
        planned=table(jobs, parts.as_categories() if parts else subsystem) if len(jobs) else None,
        downtime_unit=particulars.downtime_unit,
        distances=distances,
        distance_unit=distance_unit,
    )


def _with_home_groups(
    vehicles: pd.DataFrame, groups: "pd.Categorical[Any]", position: Indices
) -> pd.DataFrame:
    """The vehicles with the commonest group of each one's rows, if they mostly keep to it."""
    known, kinds = (position >= 0) & (groups.codes >= 0), len(groups.categories)
    pairs = pd.Series(position[known].astype(np.int64) * kinds + groups.codes[known]).value_counts()
    homes = pairs[~(pairs.index // kinds).duplicated()]
    if homes.empty or homes.sum() - len(homes) < _AT_HOME * (pairs.sum() - len(homes)):
        return vehicles
    names = pd.Series(groups.categories[homes.index % kinds], vehicles.index[homes.index // kinds])
    return vehicles.assign(group=names)


def _sightings(
    timeline: Timeline, position: Indices, time: Floats, origin: float, vehicles: int
) -> dict[str, Floats]:
    """The days of each vehicle's first and last row of any kind, and the fortnights with one."""
    times = time.take(timeline.rows)
    firsts = np.flatnonzero(np.append(True, ~timeline.same_vehicle))
    is_new = np.append(True, ~timeline.same_vehicle | (np.diff(np.floor(times / 14)) != 0))
    seen = np.full((3, vehicles), [[np.nan], [np.nan], [0]])
    seen[:, position.take(timeline.rows.take(firsts))] = (
        times.take(firsts) - origin,
        times.take(np.roll(firsts, -1) - 1) - origin,
        np.add.reduceat(is_new, firsts, dtype=np.intp),
    )
    return dict(zip(("first_seen", "last_seen", "fortnights_seen"), seen, strict=True))


def _failure_rows(
    records: Records, format: LogFormat, failure: Mask, timeline: Timeline
) -> Indices:
    """The failures in use, by vehicle and time."""
    wanted = records.used & failure
    # A review can bound the rate of a trial that has had no failure.
    if not wanted.any() and not (isinstance(format, ReviewFormat) and records.used.any()):
        jobs = " If all its jobs are failures, set `columns.job: none`." * (
            "job" in records.guessed
        )
        raise InputError(
            f"{records.title} has no failure to analyse. {records.account()} Check the "
            f"filters, and the status column.{jobs}"
        )
    return timeline.rows if wanted.all() else timeline.rows[wanted.take(timeline.rows)]


def _used_only(names: pd.Categorical) -> pd.Categorical:
    held = np.zeros(len(names.categories), bool)
    held[names.codes] = True
    return names if held.all() else names.remove_unused_categories()


def _subsystems(
    records: Records, format: LogFormat, column: Column | None, failure: Mask
) -> tuple["pd.Categorical[Any]", Mask]:
    """Each row's subsystem, and whether it is one of those asked for."""
    if column is None:
        codes = np.zeros(len(records.row), np.int8)
        return pd.Categorical.from_codes(codes, pd.Index(["all"], dtype=str)), codes == 0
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
        chosen = {
            name.casefold(): name
            for name in as_labels(format.subsystems, records.columns["subsystem"])
        }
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
