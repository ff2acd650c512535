"""Reading a table of component lives."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit._showing.warnings import Grave
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._formats import LifeFormat
from relkit.reading._grids.sources import Data, Opened, open_data
from relkit.reading._life.columns import cast_lives
from relkit.reading._life.figures import doubt_figures
from relkit.reading._life.groups import group_like, groups_of, unit_names
from relkit.reading._life.kinds import doubt_kinds
from relkit.reading._life.status import failure_modes, find_status, life_statuses
from relkit.reading._life.tallies import (
    TALLIES,
    Spans,
    life_table,
    read_counts,
    split_ranges,
    two_lists,
)
from relkit.reading._life.warranty import cast_chart, find_chart, read_chart
from relkit.reading._results import LifeTable
from relkit.reading._tables.casting import Casting
from relkit.reading._tables.gathering import gather
from relkit.reading._tables.headers import Roles
from relkit.reading._tables.labels import word
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, Mask, fold, quoted, tidy
from relkit.reading._values.dates import date_of, day_number
from relkit.reading._values.words import LIFE_COLUMNS, LIFE_STATUSES, unit_named


def read_lives(data: Data, format: LifeFormat | None = None) -> LifeTable:
    """Read component lives from CSV, TSV, XLSX, XLS or ODS files, or from a DataFrame.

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
    format = format or LifeFormat()
    return lives_in(gather_lives(open_data(data, format), format), format)


def gather_lives(data: Opened, format: LifeFormat) -> Records:
    """The rows of a table of lives, with the roles that names and first rows give."""

    def cast(casting: Casting) -> None:
        if not cast_chart(casting):
            cast_lives(casting)

    return gather(data, format, Roles(dict(format.columns), LIFE_COLUMNS), cast, find_chart)


def lives_in(records: Records, format: LifeFormat) -> LifeTable:
    """The lives that some records hold."""
    with records.asking():
        spans = read_chart(records) if "shipped" in records.columns else _spans(records, format)
        records.require_rows()
        record, lower, upper, count, new = spans
        entry = _entries(records, spans)
        failed = np.isin(np.arange(len(records.row)), record[np.isfinite(upper)])
        modes, groups = failure_modes(records, failed), groups_of(records)
        _point_out(records, format, spans)
        doubt_kinds(records, spans, entry)
        records.point_out_hinted()
        return LifeTable(
            lower=lower,
            upper=upper,
            entry=entry,
            count=count.astype(np.int64),
            mode=None if modes is None else np.where(np.isfinite(upper), modes[record], ""),
            row=records.row[record].astype(np.int64),
            unit=records.unit_of("time", "upper", "entry", "installed", "current", "suspended_at"),
            account=records.account(),
            group=None if groups is None else groups[record],
            group_like=group_like(records, spans),
            new=_by_group(new, groups),
            _source=records.source[record],
            _name=unit_names(records, record),
        )


def _by_group(new: Floats, groups: np.ndarray | None) -> dict[str, int]:
    names = np.full(len(new), "") if groups is None else groups
    totals = pd.Series(new[new > 0]).groupby(names[new > 0]).sum()
    return {str(name): int(count) for name, count in totals.items()}


def _spans(records: Records, format: LifeFormat) -> Spans:
    tallied = bool(records.columns.keys() & TALLIES)
    if not tallied:
        find_status(records, format)
    split_ranges(records)
    time, open_ended = _times(records, format)
    _unit_from_column(records)
    if "suspended_at" in records.columns:
        return two_lists(records, time)
    upper = np.full(len(time), np.nan)
    if "upper" in records.columns:
        records.refuse_unknown("upper")
        upper = records.numbers("upper", infinite=True, signed=True)
        # WeibullR writes -1 for a unit that is still working.
        upper[upper == -1] = np.inf
    records.leave_out(np.isnan(time) & ~np.isfinite(upper), "no time", warn=True)
    records.require_rows()
    if tallied:
        return life_table(records, time, upper, groups_of(records))
    count = _counts(records, format)
    records.require_rows()
    unbounded = ~np.isfinite(upper) if "upper" in records.columns else None
    status = life_statuses(
        records, format.status_words, unbounded if open_ended is None else open_ended
    )
    if open_ended is not None:
        records.refuse(
            open_ended & ~status["suspended"], "time", "leaves a failure undated. Fill it."
        )
    return Spans.of(records, (*_bounds(records, time, upper, status), count))


def _counts(records: Records, format: LifeFormat) -> Floats:
    if "count" not in records.columns:
        return np.ones(len(records.row))
    count, name = read_counts(records, "count"), records.names["count"]
    listed = count[records.used]
    if format.columns.count is None and len(listed) > 3 and (np.diff(listed) == 1).all():
        records.ask(
            name,
            f"Column {quoted(name)} seems to number the rows.",
            Choice("it does", {"columns.count": "none"}),
            Choice("it counts units", {"columns.count": name}),
        )
    records.leave_out(count == 0, "count of 0")
    return count


def _times(records: Records, format: LifeFormat) -> tuple[Floats, Mask | None]:
    """Each row's age, and the rows not yet removed, in a table that leaves their time empty."""
    roles = [role for role in ("time", "installed", "current") if role in records.columns]
    fitted = "installed" in roles
    if not fitted and format.observed_to is not None:
        raise InputError(
            "`observed_to` needs dates of fitting. Name them with `columns.installed`."
        )
    for role in sorted({"upper", "entry"} & records.columns.keys()) if fitted else ():
        raise InputError(f"`columns.{role}` needs ages, so it cannot go with `columns.installed`.")
    if len(roles) > 1 or {"upper", "suspended_at"} & records.columns.keys():
        records.refuse_unknown("time")
    records.leave_out_errors("time")
    if len(roles) > 1:
        column = records.columns["time"]
        working = [word(cell) in LIFE_STATUSES["suspended"] for cell in column.values]
        records.columns["time"] = Column.merging(column.codes, np.where(working, "", column.values))
    if not fitted and records.holds_dates("time"):
        raise InputError(
            f"{records.title}: column {quoted(records.names['time'])} holds dates, not lives. Name "
            "the dates of fitting with `columns.installed`, or the ages with `columns.time`."
        )
    dated = fitted and (records.holds_dates("installed") or records.named_as_date("installed"))
    if fitted:
        records.leave_out_errors("installed")
    read = dict(
        zip(roles, records.dates(*roles) if dated else map(records.numbers, roles), strict=True)
    )
    time, in_place = read["time"], np.isnan(read["time"])
    doubt_figures(records, time, dated)
    if len(roles) == 1:
        return time, None
    if fitted:
        records.leave_out(np.isnan(read["installed"]), "no date or reading at fitting", warn=True)
    time = np.where(in_place, read.get("current", np.nan), time)
    if not fitted:
        return time, in_place
    _until_now(records, format, time, read["installed"], dated)
    records.refuse(
        time < read["installed"],
        "installed",
        "is later than the removal or the present. Correct one.",
    )
    records.remarks.notes.append(
        f"Each life runs from {quoted(records.names['installed'])} to "
        f"{quoted(records.names['time'])}."
    )
    return time - read["installed"], in_place


def _until_now(
    records: Records, format: LifeFormat, time: Floats, fitted: Floats, dated: bool
) -> None:
    """Fill in `observed_to` for the units that have neither a removal nor a present figure."""
    lacking, end = np.isnan(time) & records.used, format.observed_to
    if end is not None and isinstance(end, dt.date) == dated:
        time[lacking] = day_number(end) if isinstance(end, dt.date) else end
    elif lacking.any():
        finding = f"{records.quote(lacking, 'time')} gives no removal."
        time[lacking] = latest = np.nanmax([time, fitted])
        if dated:
            until = Choice(
                "the unit still worked when the records were taken (put that day in place of "
                "the file's last)",
                {"observed_to": str(date_of(latest))},
            )
            records.ask(records.names["time"], finding, until)
        elif not any("columns.current" in doubt.keys for doubt in records.doubts):
            raise InputError(
                f"{finding} If the unit is still working, give its vehicle's present reading in a "
                "column, and name that with `columns.current`. If all share one meter, set "
                "`observed_to` to its reading."
            )


def _unit_from_column(records: Records) -> None:
    """A column may give the unit of each row's life, and they must agree."""
    for name, column in records.spare.items():
        if re.search(r"\b(units?|uom|jednostka|jm|j m)\b", fold(name)):
            cells = column[records.used & ~column.blank].some(slice(20))
            units = {unit_named(tidy(cell)) for cell in cells}
            if None in units or not units:
                continue
            if len(units) > 1:
                raise InputError(
                    f"{records.title}: column {quoted(name)} gives the lives in several units. "
                    "Convert them to one, or choose one with `keep_rows`."
                )
            records.units["time"] = records.units["time"] or units.pop()


def _bounds(
    records: Records, time: Floats, given: Floats, status: dict[str, Mask]
) -> tuple[Floats, Floats]:
    """The ages between which each life ended."""
    bounded = np.isfinite(given)
    lower = np.nan_to_num(time)
    if bounded.any():
        records.refuse(given < lower, "upper", "is below the row's time. Correct one.")
        if records.is_named("upper", LIFE_COLUMNS["upper"][0]):
            records.refuse(
                status["suspended"] & bounded & (given > lower) & ~np.isnan(time),
                "upper",
                "says that the unit failed by then, but the row is a suspension. Correct one.",
            )
        # Under a name such as `End time`, a suspension lasted to the end.
        lower = np.where(status["suspended"] & bounded, given, lower)
    records.refuse(
        status["interval"] & ~bounded,
        "status" if "status" in records.columns else "time",
        "needs the age by which the unit had failed. Name that column with `columns.upper`.",
    )
    upper = np.where(status["suspended"], np.inf, np.where(bounded, given, lower))
    lower = np.where(status["left"] & (upper == lower), 0.0, lower)
    records.refuse(
        upper == 0,
        "time",
        "gives a failure at age 0, which no life law allows. Give its true age, or the age by "
        "which it was found failed with the status `left`.",
    )
    return lower, upper


def _entries(records: Records, spans: Spans) -> Floats:
    if "entry" not in records.columns:
        return np.zeros(len(spans.record))
    records.refuse_unknown("entry")
    entry, lower = np.nan_to_num(records.numbers("entry"))[spans.record], spans.lower
    # A unit found failed at its first inspection was at least working when it entered.
    lower[lower == 0] = entry[lower == 0]
    late = np.isin(
        np.arange(len(records.row)), spans.record[(entry > lower) | (entry >= spans.upper)]
    )
    records.refuse(late, "entry", "is not before the row's time. Correct one.")
    return entry


def _point_out(records: Records, format: LifeFormat, spans: Spans) -> None:
    """Warn of rows that may not belong with the others."""
    warnings, lower = records.remarks.warnings, spans.lower
    single = len(lower) > 4 and (spans.units == 1).all()
    if single and np.isclose(lower[-1], lower[:-1].sum(), rtol=1e-9):
        warnings.append(
            Grave(
                f"{records.place(spans.record[-1])} is the sum of the lives above it, and was read "
                "as a life. If it is a total, delete it."
            )
        )
    counted = fold(records.names.get("count", ""))
    if hints.FAILURES.search(counted) and np.isfinite(spans.upper).all():
        warnings.append(
            Grave(
                "The table counts failures alone. If other units were still working, the lives "
                "come out too short: add a column of them, and name it with `columns.suspensions`."
            )
        )
    sheets = [name for name in records.source.categories if ", sheet '" in name]
    if format.sheets is None and len(sheets) > 1:
        warnings.append(
            f"The lives in {len(sheets)} sheets were pooled. If they are of different components, "
            "choose with `sheets`."
        )
