"""When each reading was taken, and whether those times are ages."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, fold, quoted
from relkit.reading._values.dates import day_number
from relkit.reading._wear import words
from relkit.reading._wear.cards import heading
from relkit.reading._wear.formats import WearFormat, WearTime


def of_headings(
    records: Records, roles: list[str], format: WearFormat
) -> tuple[Floats, bool, str | None]:
    """The times of a card's inspections, whether they are dates, and their unit."""
    headings = [own for key in roles if (own := heading(records.names[key]))]
    units = {
        "dates" if isinstance(own.when, str) else own.unit or records.units[key]
        for key, own in zip(roles, headings, strict=True)
    } - {None}
    if len(units) > 1:
        stated = " and ".join(sorted(map(str, units)))
        raise InputError(f"{records.title} has inspections by {stated}. Head them all alike.")
    if units != {"dates"} and format.time_kind != "date":
        amounts = np.array([own.when for own in headings])
        if len({*amounts}) == len(amounts):  # Otherwise ages start again.
            _check_order(records, roles, amounts)
        return amounts, False, format.unit or next(iter(units), None)
    heads = replace(
        records,
        source=records.source.take(np.zeros(len(headings), int)),
        row=np.full(len(headings), records.row[0] - 1),
        columns={"time": Column.merging(np.arange(len(headings)), [own.when for own in headings])},
        names={"time": "headings"},
        units={},
    )
    heads.doubts = records.doubts
    days = heads.dates("time")[0]
    _check_order(records, roles, days)
    return days, True, "days"


def _check_order(records: Records, roles: list[str], times: Floats) -> None:
    """Point out where the headings of a sheet go back, as where a year was mistyped."""
    sheets = records.source.codes[[records.columns[key].blank.argmin() for key in roles]]
    steps = np.sign(np.diff(times)) * (np.diff(sheets) == 0)
    for at in np.flatnonzero(steps == (1 if steps.sum() < 0 else -1))[:3]:
        before, after = (quoted(records.names[key]) for key in roles[at : at + 2])
        records.remarks.warnings.append(
            f"The headings {before} and {after} are out of order. If one is mistyped, the answer "
            "is wrong: correct it."
        )


def of_column(records: Records, format: WearFormat) -> tuple[Floats, bool, str | None]:
    """The same for the rows of a list."""
    records.leave_out_errors("time")
    dated = records.holds_dates("time") or records.named_as_date("time")
    if format.time_kind is not None:
        dated = format.time_kind == "date"
    time = records.dates("time")[0] if dated else records.numbers("time")
    return time, dated, records.unit_of("time")


def days_of(records: Records) -> Floats:
    """The dates that stand beside other times, whose unit is not theirs."""
    format, records.format = records.format, records.format.model_copy(update={"unit": None})
    try:
        return records.dates("date")[0]
    finally:
        records.format = format


def too_late(readings: pd.DataFrame, format: WearFormat) -> np.ndarray:
    """The readings after `observed_to`."""
    if isinstance(end := format.observed_to, dt.date):
        if "day" not in readings:
            raise InputError("`observed_to` is a date, but the readings have none. Give a number.")
        return readings["day"].to_numpy() >= day_number(end) + 1
    if end is not None and "day" in readings and readings["time"].equals(readings["day"]):
        raise InputError("`observed_to` is a number, but the readings are dated. Give a date.")
    return readings["time"].to_numpy() > (np.inf if end is None else end)


def kind_of(
    records: Records, readings: pd.DataFrame, format: WearFormat
) -> tuple[WearTime, Indices]:
    """Ages or odometer readings; and for each, how often its part's ages had started again."""
    name, none = records.names.get("time", ""), np.zeros(len(readings), np.intp)
    said = "age" if words.SINCE_FITTING.search(fold(name)) else None
    meter = words.METER.search(fold(name))
    kind = format.time_kind or said or ("odometer" if meter else None)
    if format.time_kind is None and _is_between(readings):
        records.ask(
            name,
            f"Column {quoted(name)} does not grow with the dates, so it may count from one "
            "inspection to the next.",
            Choice("it does, so use the dates", {"columns.time": records.names["date"]}),
            Choice("it is the age since fitting", {"time_kind": "age"}),
        )
    if kind == "odometer":
        return "odometer", none
    restarts = _restarts(readings)
    times = readings.groupby("part", observed=True)["time"]
    early = times.min().median() <= (times.max() - times.min()).median()
    if kind is None and restarts.any():
        records.doubt(
            name or None,
            f"{_place(readings, restarts > 0)}: the time starts again, so times were read as ages "
            "since fitting, and this row as a new part's.",
            Choice("that is right", {"time_kind": "age"}),
            Choice("the rows are only out of order", {"time_kind": "odometer"}),
        )
    elif kind is None:
        read = "ages since fitting" if early else "a meter's readings"
        whose = f"Column {quoted(name)} was" if name else "The headings were"
        records.remarks.notes.append(f"{whose} read as {read}. If that is wrong, set `time_kind`.")
    return ("age", restarts) if kind or early or restarts.any() else ("odometer", none)


def _is_between(readings: pd.DataFrame) -> bool:
    """Whether times often fall a little from one date to the next, or hardly ever change."""
    if "day" not in readings:
        return False
    rows = readings.drop_duplicates(["part", "day"]).dropna(subset="day").sort_values("day")
    growth = (rows["time"] / rows.groupby("part", observed=True)["time"].shift()).dropna()
    return bool(growth.between(0.5, 1, "neither").mean() > 0.2 or (growth == 1).mean() > 0.9)


def _place(readings: pd.DataFrame, rows: np.ndarray) -> str:
    first = readings.iloc[int(rows.argmax())]
    return f"{first['source']}, row {first['row']}"


def _restarts(readings: pd.DataFrame) -> Indices:
    """Ages that fall back, in the order of the dates or else of a file that keeps to an order."""
    rows = readings.reset_index(drop=True)
    if dated := "day" in rows and rows["day"].notna().all():
        rows = rows.sort_values("day", kind="stable")
    steps = np.sign(rows.groupby("part", observed=True)["time"].diff().dropna())
    if not dated and steps.sum() < 0:
        rows = rows[::-1]
    times = rows.groupby("part", observed=True)["time"]
    falls = rows["time"] < times.shift() / 2
    restarts = falls.groupby(rows["part"], observed=True).cumsum()
    runs = rows["time"].groupby([rows["part"], restarts], observed=True).agg(["min", "max"])
    # Files joined in the wrong order fall back too, but their spans do not overlap.
    overlap = (runs["max"] >= runs["min"].groupby(level=0, observed=True).shift()).any()
    backward = min((steps < 0).sum(), (steps > 0).sum())
    ordered = overlap and falls.sum() >= 0.9 * backward and backward < 0.45 * len(steps)
    believed = dated or (ordered and not _copied(rows))
    return np.where(believed, restarts.sort_index(), 0)


def _copied(rows: pd.DataFrame) -> bool:
    """Whether times come again because rows do, as where two exports overlap."""
    again = rows.duplicated(["part", "time"]) & (rows["time"] > 0)
    return bool(rows.duplicated(["part", "time", "reading"])[again].mean() > 0.8)
