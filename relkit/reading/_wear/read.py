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
        part, vehicle = _parts(records, format.columns.group)
        cells = Cells.of(records, roles)
        reading, event = cells.read(format.reading_words)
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
        readings["event"], readings["column"] = event, np.array(cells.names, object)[cells.column]
        if dated or "date" in records.columns:
            readings["day"] = time if dated else times.days_of(records)[cells.record]
        if (group := _groups(records, format)) is not None:
            readings["group"] = group[cells.record]
        if vehicle is not None:
            readings["vehicle"] = vehicle[cells.record]
        cells.leave_out(times.too_late(readings, format), "after `observed_to`")
        records.require_rows()
        readings = readings[cells.own.used & records.used[cells.record]]
        if readings["reading"].isna().all():
            raise InputError(f"{records.title} has words, but no reading. Check `columns.reading`.")
        readings = _within_sheets(records, readings)
        kind: WearTime = "date"
        readings["restarts"] = 0
        if not dated:
            kind, readings["restarts"] = times.kind_of(records, readings, format)
        _doubt_repeats(records, readings)
        copies = readings.duplicated(["part", "restarts", "time", "reading", "event"])
        cells.leave_out(np.isin(np.arange(len(reading)), copies.index[copies]), "repeated reading")
        readings, removed = _with_endings(readings[~copies])
        quantity = cells.names[0] if len(roles) == 1 else "Reading"
        return WearTable(readings, removed, kind, unit, quantity, records.account())


def _is_card(records: Records) -> bool:
    return "time" not in records.columns


def _names(records: Records, role: str) -> NDArray[np.object_]:
    column = labels(records, role)
    return column.values[column.codes]


def _joined(names: list[NDArray[np.object_]]) -> NDArray[np.object_]:
    return np.array([" / ".join(filter(None, own)) for own in zip(*names, strict=True)], object)


def _parts(
    records: Records, group: str | None
) -> tuple[NDArray[np.object_], NDArray[np.object_] | None]:
    """Each row's part and vehicle. A name often left out was written once for the rows below."""
    roles = [key for key in records.columns if key.startswith("part")]
    if not roles:
        numbers = [records.place(at) for at in range(len(records.row))] if _is_card(records) else ""
        return np.full(len(records.row), numbers, object), None
    names, rows = [_names(records, key) for key in roles], records.used | records.filtered
    if _is_card(records):
        folded = (fold(name).removesuffix(" mm") for name in _joined(names))
        footers = np.array([bool(words.SUMMARY.fullmatch(name)) for name in folded])
        records.leave_out(footers, "a limit or a summary")
        rows &= ~footers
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
    return _joined(names), _vehicles(records, dict(zip(roles, names, strict=True)), group)


def _vehicles(
    records: Records, names: dict[str, NDArray[np.object_]], group: str | None
) -> NDArray[np.object_] | None:
    """The column named for vehicles; or else the first of several that name a part."""
    titled = {records.names[key]: own for key, own in names.items()}
    spare = {name: column for name, column in records.free().items() if not column.blank.any()}
    for usual in words.VEHICLES:
        for name in (name for name in (*titled, *spare) if stem(name) in usual):
            return titled[name] if name in titled else spare[name].codes.astype(str).astype(object)
    name, first = next(iter(titled.items()))
    other = words.PLACES.search(fold(name)) or is_among(name, [group or ""])
    return first if (len(names) > 1 or "reading 2" in records.columns) and not other else None


def _groups(records: Records, format: WearFormat) -> NDArray[np.object_] | None:
    named = [format.columns.group or ""]
    roles = (key for key, own in records.names.items() if key == "group" or is_among(own, named))
    return _names(records, role) if (role := next(roles, None)) else None


def _within_sheets(records: Records, readings: pd.DataFrame) -> pd.DataFrame:
    """Sheets may be years, or vehicles. If a name is in two at once, they are vehicles."""
    order = "day" if "day" in readings else "time"
    if len(records.source.categories) == 1:
        return readings
    own = readings.drop_duplicates(["part", "time", "reading"])
    spans = own.groupby(["part", "source"], observed=True)[order].agg(["min", "max"])
    spans = spans.sort_values("min")
    lead = (spans["min"] - spans["max"].groupby(level="part").shift()).dropna()
    if (lead < 0).mean() > 0.5:
        records.remarks.warnings.append(
            "Several sheets or files use the same names at the same times, so each was taken to "
            "have parts of its own."
        )
        sheet = readings["source"].astype(str).str.replace(r".*, sheet '(.*)'", r"\1", regex=True)
        return readings.assign(
            **{key: sheet + " / " + readings.get(key, "") for key in ("part", "vehicle")}
        )
    names = [name for key, name in records.names.items() if key.startswith("part")]
    if len(lead) and all(words.PLACES.search(fold(name)) for name in names):
        records.remarks.warnings.append(
            "The sheets or files name no vehicle, and were read as one vehicle's. If they are of "
            "several, add a column that names each."
        )
    return readings


def _doubt_repeats(records: Records, readings: pd.DataFrame) -> None:
    """Readings before and after a renewal share a time, but they are few and far apart."""
    steps = readings.groupby(["part", "restarts", "time"])["reading"].diff().abs()
    again, wide = (steps > 0).to_numpy(), np.ptp(readings["reading"].quantile([0.1, 0.9])) / 3
    if again.mean() < 0.3 and steps.between(0, wide, inclusive="right").mean() < 0.05:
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


def _with_endings(readings: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The readings, each with a group, and the parts that are gone.

    A word beside a reading counts only at the part's last. Earlier, a jump shows it.
    """
    rows = readings.assign(worded=readings["event"] != "")
    rows = rows.sort_values(["restarts", "time", "worded"], kind="stable")
    if "group" in rows:
        group = rows["group"].where(rows["group"] != "").groupby(rows["part"]).ffill()
        rows["group"] = group.groupby(rows["part"]).bfill().fillna(_NO_GROUP)
    ended = (rows["event"] == "removed")[::-1].groupby(rows["part"]).cummin()[::-1]
    last = rows.drop_duplicates("part", keep="last")
    renewed = last[(last["event"] == "renewed") & last["reading"].notna()].assign(reading=np.nan)
    kept = pd.concat([rows[~ended | rows["reading"].notna()], renewed]).sort_index(kind="stable")
    gone = tuple(last["part"][last["event"] == "removed"])
    return kept.drop(columns=["event", "worded"]).reset_index(drop=True), gone
