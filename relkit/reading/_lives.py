"""Reading a table of component lives."""

import datetime as dt
import re

import numpy as np

from relkit._arrays import Floats
from relkit.errors import InputError
from relkit.reading._cells import Mask, fold, quoted, tidy
from relkit.reading._dates import day_number
from relkit.reading._formats import LifeFormat
from relkit.reading._gathering import gather, missing_column
from relkit.reading._headers import Header, Roles
from relkit.reading._life_status import failure_modes, find_status, life_statuses
from relkit.reading._records import Records
from relkit.reading._results import LifeTable
from relkit.reading._sources import Data
from relkit.reading._words import LIFE_COLUMNS, REMOVAL_NAMES, stem, unit_named

_MAX_COUNT = 10**9
_SERIAL_NUMBER = re.compile(r"\b(id|no|nr|lp|serial|number|numer|unit|vehicle|pojazd|year|rok)\b")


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
    records = gather(data, format, Roles(dict(format.columns), LIFE_COLUMNS), _complete)
    find_status(records, format)
    fitted = _starts_at_fitting(records, format)
    time, open_ended = _since_fitting(records, format) if fitted else (_ages(records), None)
    _unit_from_column(records)
    upper = np.full(len(time), np.nan)
    if "upper" in records.columns:
        upper = records.numbers("upper", infinite=True)
        open_ended = ~np.isfinite(upper)
    records.leave_out(np.isnan(time) & ~np.isfinite(upper), "no time", warn=True)
    count = _counts(records, format)
    records.require_rows()
    status = life_statuses(records, format.status_words, open_ended)
    if fitted and open_ended is not None:
        records.refuse(
            open_ended & ~status["suspended"], "time", "leaves a failure undated. Fill it."
        )
    lower, upper = _bounds(records, time, upper, status)
    entry = _entries(records, lower, upper)
    records.require_rows()
    _point_out(records, format, lower)
    used = records.used
    return LifeTable(
        lower=lower[used],
        upper=upper[used],
        entry=entry[used],
        count=count[used].astype(np.int64),
        mode=failure_modes(records, np.isfinite(upper)),
        row=records.row[used].astype(np.int64),
        unit=records.unit_of("time", "upper", "entry", "installed"),
        account=records.account(),
    )


def _complete(header: Header, taken: dict[str, int]) -> None:
    """With no usual name to go by, the time is the only column of numbers."""
    if "time" in taken:
        return
    numeric = [
        at
        for at in range(len(header.names))
        if at not in taken.values() and _mostly_numbers(header.sample(at))
    ]
    if len(numeric) != 1 or header.grid.sheet is not None:
        raise missing_column(header, "time")
    if _SERIAL_NUMBER.search(fold(header.names[numeric[0]])):
        raise missing_column(header, "time")
    taken["time"] = numeric[0]


def _mostly_numbers(cells: list[str | float]) -> bool:
    return 2 * sum(bool(re.match(r"-?[.,]?\d", tidy(cell))) for cell in cells) > len(cells)


def _counts(records: Records, format: LifeFormat) -> Floats:
    if "count" not in records.columns:
        for name in records.possible_counts() if format.columns.count is None else []:
            records.remarks.warnings.append(
                f"Each row was read as one unit. If column {quoted(name)} counts units, set "
                f"`columns.count: {name[:60]}`."
            )
        return np.ones(len(records.row))
    count = records.numbers("count")
    mend = "Correct it; or, if the column is no count, set `columns.count: none`."
    records.refuse(
        (count != np.round(count)) | (count > _MAX_COUNT),
        "count",
        f"is not a whole number of units, up to {_MAX_COUNT:,}. {mend}",
    )
    listed = count[records.used]
    if format.columns.count is None and len(listed) > 3 and (np.diff(listed) == 1).all():
        raise InputError(
            f"{records.title}: column {quoted(records.names['count'])} seems to number the rows. "
            f"If so, set `columns.count: none`; if not, `columns.count: {records.names['count']}`."
        )
    records.leave_out(count == 0, "count of 0")
    return count


def _ages(records: Records) -> Floats:
    if records.holds_dates("time"):
        raise InputError(
            f"{records.title}: column {quoted(records.names['time'])} holds dates, not lives. Name "
            "the dates of fitting with `columns.installed`, or the ages with `columns.time`."
        )
    return records.numbers("time")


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


def _starts_at_fitting(records: Records, format: LifeFormat) -> bool:
    """Whether lives are differences from a column of fittings. A guessed one may be beside them."""
    if "installed" in records.columns and format.columns.installed is None:
        dated, at_removal = (
            records.holds_dates("installed"),
            records.is_named("time", REMOVAL_NAMES),
        )
        if dated and not at_removal and not records.holds_dates("time"):
            records.release("installed")
        elif not dated and not at_removal:
            raise InputError(
                f"{records.title}: if column {quoted(records.names['time'])} holds the lives, set "
                "`columns.installed: none`; if it holds readings at removal, set "
                f"`columns.installed: {records.names['installed'][:60]}`."
            )
    if "installed" not in records.columns and format.observed_to is not None:
        raise InputError(
            "`observed_to` needs dates of fitting. Name them with `columns.installed`."
        )
    return "installed" in records.columns


def _since_fitting(records: Records, format: LifeFormat) -> tuple[Floats, Mask]:
    """The time from fitting to removal, and the rows not yet removed."""
    for role in sorted({"upper", "entry"} & records.columns.keys()):
        raise InputError(f"`columns.{role}` needs ages, so it cannot go with `columns.installed`.")
    dated = records.holds_dates("installed") or records.named_as_date("installed")
    roles = ("installed", "time")
    fitted, removed = records.dates(*roles) if dated else map(records.numbers, roles)
    records.leave_out(np.isnan(fitted), "no date or reading at fitting", warn=True)
    in_place, end = np.isnan(removed), format.observed_to
    if end is None or isinstance(end, dt.date) != dated:
        records.refuse(
            in_place,
            "time",
            "gives no removal. If the unit is still working, say until when, as in "
            f"`observed_to: {'2024-12-31' if dated else 250000}`.",
        )
    else:
        removed[in_place] = day_number(end) if isinstance(end, dt.date) else end
    records.refuse(
        removed < fitted, "installed", "is later than the removal or `observed_to`. Correct one."
    )
    records.remarks.notes.append(
        f"Each life runs from {quoted(records.names['installed'])} to "
        f"{quoted(records.names['time'])}."
    )
    return removed - fitted, in_place


def _bounds(
    records: Records, time: Floats, given: Floats, status: dict[str, Mask]
) -> tuple[Floats, Floats]:
    """The ages between which each life ended."""
    bounded = np.isfinite(given)
    lower = np.nan_to_num(time)
    if bounded.any():
        records.refuse(given < lower, "upper", "is below the row's time. Correct one.")
        records.refuse(
            status["suspended"] & bounded & (given > lower),
            "upper",
            "says that the unit failed by then, but the row is a suspension. Correct one.",
        )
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
        "gives a failure at age 0, which no life law allows. Give its true age, or leave it out "
        "with `drop_rows`.",
    )
    records.leave_out(status["suspended"] & (lower == 0), "suspended at age 0")
    return lower, upper


def _entries(records: Records, lower: Floats, upper: Floats) -> Floats:
    if "entry" not in records.columns:
        return np.zeros(len(lower))
    entry = np.nan_to_num(records.numbers("entry"))
    # A unit found failed at its first inspection was at least working when it entered.
    lower[lower == 0] = entry[lower == 0]
    records.refuse(
        (entry > lower) | (entry >= upper), "entry", "is not before the row's time. Correct one."
    )
    return entry


def _point_out(records: Records, format: LifeFormat, lower: Floats) -> None:
    """Warn of rows that may not belong with the others."""
    warnings = records.remarks.warnings
    rows = np.flatnonzero(records.used)
    if len(rows) > 4 and np.isclose(lower[rows[-1]], lower[rows[:-1]].sum(), rtol=1e-9):
        warnings.append(
            f"{records.place(rows[-1])} is the sum of the lives above it, and was read as a life. "
            "If it is a total, delete it."
        )
    warnings += [
        f"Column {quoted(name)} was not used. If it holds the ages at which observation began, set "
        f"`columns.entry: {name[:60]}`."
        for name in records.spare
        if stem(name) in {"start", "start time", "start age", "from", "poczatek"}
        and "entry" not in records.columns
        and format.columns.entry is None
    ]
    sheets = [name for name in records.source.categories if ", sheet '" in name]
    if format.sheets is None and len(sheets) > 1:
        warnings.append(
            f"The lives in {len(sheets)} sheets were pooled. If they are of different components, "
            "choose with `sheets`."
        )
