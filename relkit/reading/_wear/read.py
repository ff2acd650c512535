"""Reading measurement cards, and lists with one reading a row."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._grids.sources import Data, Opened, open_data
from relkit.reading._tables.casting import Casting, is_among
from relkit.reading._tables.gathering import gather
from relkit.reading._tables.labels import labels
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import fold
from relkit.reading._values.words import LIFE_COLUMNS, LOG_COLUMNS, stem
from relkit.reading._wear import times, words
from relkit.reading._wear.cards import find_card
from relkit.reading._wear.cells import Cells
from relkit.reading._wear.columns import Caster, has_fractions, roles_of
from relkit.reading._wear.formats import WearFormat, WearTable, WearTime

_NO_GROUP = "(no group)"
_OF_FAILURES = frozenset().union(
    *LOG_COLUMNS["status"], *LOG_COLUMNS["subsystem"][:1], *LIFE_COLUMNS["mode"]
)


def read_wear(data: Data, format: WearFormat | None = None) -> WearTable:
    """Read measurements from CSV, TSV, XLSX, XLS or ODS files, or from a DataFrame.

    Parameters
    ----------
    data
        A path, a list of paths or a DataFrame: one reading a row, or a card with a column for each
        inspection.
    format
        How to read it. By default, the layout, columns and spellings are detected.

    Raises
    ------
    InputError
        If the data are faulty or ambiguous. The message names the row, or the key that settles it.
    """
    format = format or WearFormat()
    return wear_in(gather_wear(open_data(data, format), format), format)


def gather_wear(data: Opened, format: WearFormat) -> Records:
    """The rows of a file of readings, with the roles that names and first rows give."""
    records = gather(data, format, roles_of(format.columns), Caster(), find_card)
    # Cards of different vehicles or years have different inspections.
    warnings = records.remarks.warnings
    warnings[:] = [text for text in warnings if " has no inspection " not in text]
    return records


def is_wear(data: Opened) -> bool:
    """Whether the first sheet unmistakably has measurements, again and again of the same parts."""
    format, caster = WearFormat(), Caster()
    try:
        roles = roles_of(format.columns)
        caster(cast := Casting(find_card(data.files[0][0], roles), format, roles))
    except (InputError, IndexError):
        return False
    if "part" not in cast.taken or _OF_FAILURES.intersection(map(stem, cast.header.names)):
        return False
    if caster.headings:
        return all(has_fractions(cast[cast.taken[key]]) for key in list(caster.headings)[1:3])
    reading, part = (cast[cast.taken[key]] for key in ("reading", "part"))
    return reading.named(words.GAUGED) and 2 * part.kinds <= part.filled.sum() and not cast.lacking


def wear_in(records: Records, format: WearFormat) -> WearTable:
    """The readings that some records hold."""
    with records.asking():
        roles = [key for key in records.columns if key.startswith(("reading", "inspection"))]
        part = _parts(records)
        cells = Cells.of(records, roles)
        reading, gone = cells.read(format.reading_words)
        if _is_card(records):
            time, dated, unit = times.of_headings(records, roles, format)
            time, part = time[cells.column], part[cells.record]
        else:
            time, dated, unit = times.of_column(records, format)
            records.leave_out(np.isnan(time), "no time", warn=True)
            time, part = time[cells.record], part[cells.record]
            if len(roles) > 1:
                part = _joined([part, np.array(cells.names, object)[cells.column]])
        columns = {"part": np.where(part == "", "the part", part), "time": time, "reading": reading}
        readings = pd.DataFrame({**columns, "source": cells.own.source, "row": cells.own.row})
        readings["column"] = np.array(cells.names, object)[cells.column]
        if dated or "date" in records.columns:
            readings["day"] = time if dated else times.days_of(records)[cells.record]
        if (group := _groups(records, format)) is not None:
            readings["group"] = group[cells.record]
        cells.leave_out(times.too_late(readings, format), "after `observed_to`")
        records.require_rows()
        used = cells.own.used & records.used[cells.record]
        readings = readings[used]
        if readings["reading"].isna().all():
            raise InputError(f"{records.title} has words, but no reading. Check `columns.reading`.")
        kind: WearTime = "date"
        readings["restarts"] = 0
        if not dated:
            kind, readings["restarts"] = times.kind_of(records, readings, format)
        _doubt_repeats(records, readings)
        readings, removed = _without_removals(readings, gone[used])
        quantity = cells.names[0] if len(roles) == 1 else "Reading"
        return WearTable(readings, removed, kind, unit, quantity, records.account())


def _is_card(records: Records) -> bool:
    return "time" not in records.columns


def _names(records: Records, role: str) -> NDArray[np.object_]:
    column = labels(records, role)
    return column.values[column.codes]


def _joined(names: list[NDArray[np.object_]]) -> NDArray[np.object_]:
    return np.array([" / ".join(filter(None, own)) for own in zip(*names, strict=True)], object)


def _parts(records: Records) -> NDArray[np.object_]:
    """Each row's part. Where a name is often left out, it was written once for the rows below."""
    roles = [key for key in records.columns if key.startswith("part")]
    if not roles:
        numbers = [records.place(at) for at in range(len(records.row))] if _is_card(records) else ""
        return np.full(len(records.row), numbers, object)
    names, rows = [_names(records, key) for key in roles], records.used | records.filtered
    for at, own in enumerate(names):
        blank = (own == "") & rows
        # A card's last column of names has one in every row.
        inner = at == len(names) - 1 and (at or _is_card(records))
        if blank.sum() > 0.3 * rows.sum() and not blank[rows.argmax()] and not inner:
            above = pd.Series(own).where(rows & ~blank).groupby(records.source.codes).ffill()
            names[at] = above.fillna("").to_numpy(object)
            records.remarks.notes.append(
                f"An empty cell in column '{records.names[roles[at]]}' was read as the one above."
            )
    records.leave_out(names[0] == "", "no part", warn=True)
    return _joined(names)


def _groups(records: Records, format: WearFormat) -> NDArray[np.object_] | None:
    named = [format.columns.group or ""]
    roles = (key for key, own in records.names.items() if key == "group" or is_among(own, named))
    return _names(records, role) if (role := next(roles, None)) else None


def _doubt_repeats(records: Records, readings: pd.DataFrame) -> None:
    """Readings before and after a renewal share a time, but not most readings."""
    again = readings.duplicated(["part", "restarts", "time"]).to_numpy()
    if again.mean() < 0.3:
        return
    names = [name for key, name in records.names.items() if key.startswith("part")]
    others = [name for name in records.free() if not words.MEASURED.search(fold(name))][:3]
    first = readings.iloc[int(again.argmax())]
    records.doubt(
        names[0] if names else None,
        f"{again.sum():,} readings share their part and time with another (the first is "
        f"{first['source']}, row {first['row']}), and were read as repeated measurements of one "
        "part. If they are of different parts, the answer is wrong.",
        *(Choice(f"'{own}' tells them apart", {"columns.part": [*names, own]}) for own in others),
    )


def _without_removals(
    readings: pd.DataFrame, gone: np.ndarray
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Less the removals that no reading follows; those parts; and a group for every reading."""
    rows = readings.assign(gone=gone).sort_values(["restarts", "time", "gone"], kind="stable")
    ended = rows[::-1].groupby("part")["gone"].cummin()
    if "group" in rows:
        group = rows["group"].where(rows["group"] != "").groupby(rows["part"]).ffill()
        readings = readings.assign(group=group.groupby(rows["part"]).bfill().fillna(_NO_GROUP))
    ended = ended.reindex(readings.index)
    return readings[~ended].reset_index(drop=True), tuple(readings["part"][ended].unique())
