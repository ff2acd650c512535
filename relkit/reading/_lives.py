"""Reading a table of component lives."""

import datetime as dt
import re

import numpy as np
from numpy.typing import NDArray

from relkit.errors import InputError
from relkit.reading._cells import Column, Floats, Mask, quoted, tidy
from relkit.reading._dates import day_number
from relkit.reading._formats import LifeFormat
from relkit.reading._gathering import gather, missing_column
from relkit.reading._headers import Header, Roles
from relkit.reading._labels import labels, meanings, statuses, word
from relkit.reading._records import Records
from relkit.reading._results import LifeTable
from relkit.reading._sources import Data
from relkit.reading._words import LIFE_COLUMNS, LIFE_STATUSES, NO, REMOVAL_NAMES, YES, is_missing

_MAX_COUNT = 10**9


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
    _find_status(records, format)
    count = _counts(records)
    time = _ages(records, format)
    upper = records.numbers("upper", infinite=True) if "upper" in records.columns else None
    unknown = np.isnan(time) if upper is None else np.isnan(time) & ~np.isfinite(upper)
    records.leave_out(unknown, "no time", warn=True)
    records.require_rows()
    lower, upper = _bounds(records, time, upper, _statuses(records, format, upper))
    entry = _entries(records, lower, upper)
    records.require_rows()
    used = records.used
    return LifeTable(
        lower=lower[used],
        upper=upper[used],
        entry=entry[used],
        count=count[used].astype(np.int64),
        mode=_modes(records, np.isfinite(upper)),
        row=records.row[used].astype(np.int64),
        unit=format.unit or records.unit_of("time", "upper", "entry", "installed"),
        account=records.account(),
    )


def _complete(header: Header, taken: dict[str, int]) -> None:
    """With no usual name to go by, the time is the only column of numbers."""
    if "time" not in taken:
        columns = header.grid.columns
        numeric = [
            at
            for at in range(len(columns))
            if at not in taken.values() and _is_numeric(columns[at][header.body :])
        ]
        if len(numeric) != 1 or header.grid.sheet is not None:
            raise missing_column(header, "time")
        taken["time"] = numeric[0]


def _is_numeric(column: Column) -> bool:
    cells = [tidy(cell) for cell in column.values[:50] if cell != ""]
    return 2 * sum(bool(re.fullmatch(r"-?[\d .,]+", cell)) for cell in cells) > len(cells)


def _find_status(records: Records, format: LifeFormat) -> None:
    """Know a status column by its words, so that suspensions are not taken for failures."""
    if "status" in records.columns or format.columns.status is not None:
        return
    known = meanings(LIFE_STATUSES, format.status_words)

    def words(column: Column) -> set[str]:
        return {word(cell) for cell in column.values[:100]}

    def is_status(column: Column) -> bool:
        found = {known.get(entry) for entry in words(column) if entry not in {"left", "right"}}
        telling = {known[entry] for entry in words(column) & known.keys() if len(entry) > 2}
        return {"failed", "suspended"} <= found or "suspended" in telling

    worded = records.spare_columns(is_status)
    if len(worded) == 1:
        records.adopt("status", worded[0])
    elif "upper" not in records.columns:
        flags = records.spare_columns(lambda c: len(c.values) > 1 and words(c) <= YES | NO | {""})
        if doubtful := worded + flags:
            raise InputError(
                f"{records.title}: column {quoted(doubtful[0])} may tell failures from "
                f"suspensions. If so, set `columns.status: {doubtful[0][:60]}`; if not, set "
                "`columns.status: none`."
            )


def _counts(records: Records) -> Floats:
    if "count" not in records.columns:
        return np.ones(len(records.row))
    count = records.numbers("count")
    records.refuse(
        ((count != np.round(count)) | (count > _MAX_COUNT)) & ~records.columns["time"].blank,
        "count",
        f"is not a whole number of units, up to {_MAX_COUNT:,}. Correct it; or, if the column is "
        "no count, set `columns.count: none`.",
    )
    records.leave_out(count == 0, "count of 0")
    return np.nan_to_num(count, nan=1)


def _ages(records: Records, format: LifeFormat) -> Floats:
    """The time column, less the date or reading at fitting if there is one."""
    if "installed" not in records.columns:
        if records.holds_dates("time"):
            raise InputError(
                f"{records.title}: column {quoted(records.names['time'])} holds dates, not lives. "
                "Name the dates of fitting with `columns.installed`, or the ages with `columns.time`."
            )
        return records.numbers("time")
    dated = records.holds_dates("installed")
    if dated and not records.holds_dates("time") and format.columns.installed is None:
        records.release("installed")
        return records.numbers("time")
    if (
        not dated
        and format.columns.installed is None
        and not records.is_named("time", REMOVAL_NAMES)
    ):
        raise InputError(
            f"{records.title}: if column {quoted(records.names['time'])} holds the lives, set "
            "`columns.installed: none`; if it holds readings at removal, set "
            f"`columns.installed: {records.names['installed'][:60]}`."
        )
    for role in {"upper", "entry"} & records.columns.keys():
        raise InputError(f"`columns.{role}` needs ages, so it cannot go with `columns.installed`.")
    read = records.dates if dated else records.numbers
    fitted, removed = read("installed"), read("time")
    records.leave_out(np.isnan(fitted), "no date or reading at fitting", warn=True)
    end = format.observed_to
    if end is None or isinstance(end, dt.date) != dated:
        records.refuse(
            np.isnan(removed),
            "time",
            "gives no removal. If the unit is still working, say until when, as in "
            f"`observed_to: {'2024-12-31' if dated else 250000}`.",
        )
    else:
        removed[np.isnan(removed)] = day_number(end) if isinstance(end, dt.date) else end
    records.refuse(removed < fitted, "installed", "is later than the removal. Correct one.")
    records.remarks.notes.append(
        f"Each life runs from {quoted(records.names['installed'])} to "
        f"{quoted(records.names['time'])}."
    )
    if dated:
        records.units["time"] = records.units["installed"] = "days"
    return removed - fitted


def _statuses(records: Records, format: LifeFormat, upper: Floats | None) -> dict[str, Mask]:
    """The rows of each status: from the status column, or else from what the other columns say."""
    unremoved = records.columns["time"].blank & ("installed" in records.columns)
    if "status" in records.columns:
        found = statuses(records, LIFE_STATUSES, format.status_words, ("failed", "suspended"))
        records.refuse(unremoved & ~found["suspended"], "time", "gives no date of failure. Add it.")
        return found
    suspended = unremoved if upper is None else ~np.isfinite(upper)
    if "mode" in records.columns:
        known = meanings(LIFE_STATUSES, format.status_words)
        mode = records.columns["mode"]
        records.leave_out(mode.where(lambda c: known.get(word(c)) == "ignore"), "status to ignore")
        suspended = suspended | _suspended_by_mode(records, known, upper is None)
    if not (suspended & records.used).any():
        remarks = records.remarks.warnings if records.spare else records.remarks.notes
        remarks.append(
            "No column marks suspensions, so every row was read as a failure. If some units were "
            "still working, name the column that says so with `columns.status`."
        )
    nothing = np.zeros(len(suspended), bool)
    return {"failed": ~suspended, "suspended": suspended, "left": nothing, "interval": nothing}


def _suspended_by_mode(records: Records, known: dict[str, str], alone: bool) -> Mask:
    """The rows whose mode is a word for a suspension."""
    mode = records.columns["mode"]
    own = {word(entry) for entry in records.format.status_words.suspended}  # type: ignore[attr-defined]
    suspended = mode.where(lambda cell: known.get(word(cell)) == "suspended")
    # A mode may well be called C, S or 0; and an empty cell may be a failure of unknown cause.
    doubtful = mode.where(
        lambda cell: (
            word(cell) not in own
            and known.get(word(cell)) != "failed"
            and (is_missing(cell) or word(cell) in {"0", "c", "s"})
        )
    )
    if alone and (doubtful := doubtful & records.used & ~records.columns["time"].blank).any():
        entry = tidy(mode.cell(int(doubtful.argmax())))
        records.refuse(
            doubtful,
            "mode",
            f'may be a suspension or a failure. Set `status_words.suspended: ["{entry}"]` or '
            f'`status_words.failed: ["{entry}"]`.',
        )
    if (suspended := suspended & ~doubtful & records.used).any():
        records.remarks.notes.append(
            f"In column {quoted(records.names['mode'])}, "
            f"{quoted(mode.cell(int(suspended.argmax())))} was read as a suspension, and the "
            "other entries as failure modes."
        )
    return suspended


def _bounds(
    records: Records, time: Floats, given: Floats | None, status: dict[str, Mask]
) -> tuple[Floats, Floats]:
    """The ages between which each life ended."""
    given = np.full(len(time), np.nan) if given is None else given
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


def _modes(records: Records, failed: Mask) -> NDArray[np.object_] | None:
    if "mode" not in records.columns:
        return None
    mode = labels(records, "mode")
    named = failed & mode.where(lambda cell: cell == "NA" or not is_missing(cell))
    modes = np.where(named, mode.values[mode.codes], "")[records.used]
    return modes if (modes != "").any() else None
