"""Spells of observation, as tables of `code`, `start` and `end` that are infinite where open."""

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.reading._logs.timeline import Events
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Indices, Mask, quoted


def marked_spells(records: Records, events: Events, time: Floats) -> pd.DataFrame:
    """Each vehicle's spells between its start and end rows; one open spell if it has none."""
    codes, count = events.vehicle.codes, events.vehicle.size
    unmarked = np.ones(count, bool)
    rows = np.flatnonzero(records.used & events.known & (events.start | events.end))
    marks = pd.DataFrame(
        {"code": codes[rows], "time": time[rows], "ends": events.end[rows], "row": rows}
    ).drop_duplicates(["code", "time", "ends"])
    marks = marks.sort_values(["code", "time", "ends"], ignore_index=True)
    # An end and a start at one time join two spells, unless they are all that the vehicle has.
    joins = marks.duplicated(["code", "time"], keep=False)
    marks = marks[~joins | (marks.groupby("code")["code"].transform("size") == 2)]
    code, at, ends, row = (marks[name].to_numpy() for name in ("code", "time", "ends", "row"))
    follows = np.append(False, code[1:] == code[:-1])[: len(code)]
    for what, other, kind in (("start", "end", ~ends), ("end", "start", ends)) if len(code) else ():
        twice = np.zeros(len(time), bool)
        twice[row[follows & kind & np.roll(kind, 1)]] = True
        records.refuse(
            twice,
            "time",
            f"is a second {what} of observation for its vehicle, with no {other} row between. Add "
            "that row; or, if such rows mean something else, list their status under "
            f"`status_words.ignore`.{if_no_status(records)}",
        )
    closed = np.roll(follows, -1)
    opening = ~ends | ~follows
    unmarked[code] = False
    spells = pd.DataFrame(
        {
            "code": code[opening],
            "start": np.where(ends, -np.inf, at)[opening],
            "end": np.where(ends, at, np.where(closed, np.roll(at, -1), np.inf))[opening],
        }
    )
    rest = pd.DataFrame({"code": np.flatnonzero(unmarked), "start": -np.inf, "end": np.inf})
    return _sorted(pd.concat([spells, rest]))


def if_no_status(records: Records) -> str:
    """Advice for a fault that may come of a status column that was only guessed."""
    advice = f" If {quoted(records.names['status'])} is no status, set `columns.status: none`."
    return advice * ("status" in records.guessed)


def within(spells: pd.DataFrame, others: pd.DataFrame, step: float) -> pd.DataFrame:
    """The times in both tables. Spells that overlap, or lie a `step` apart, become one."""
    both = spells.merge(others[["code", "start", "end"]], on="code", suffixes=("", "_other"))
    both["start"] = np.fmax(both["start"], both["start_other"])
    both["end"] = np.fmin(both["end"], both["end_other"])
    both = _sorted(both[both["start"] <= both["end"]])
    reach = both.groupby("code")["end"].cummax().groupby(both["code"]).shift()
    runs = both.groupby((~(both["start"] <= reach + step)).cumsum())
    return _sorted(runs.agg({"code": "first", "start": "min", "end": "max"}))


def locate(spells: pd.DataFrame, codes: Indices, time: Floats, count: int) -> tuple[Indices, Mask]:
    """Each row's spell, or else the nearest of its vehicle or -1; and whether it lies inside."""
    code = spells["code"].to_numpy()
    start, end = (np.append(spells[bound].to_numpy(), np.nan) for bound in ("start", "end"))
    first = np.full(count, -1, np.int32)
    first[code[::-1]] = np.arange(len(code))[::-1]
    line = first.take(codes)
    has_next = np.append(code[1:] == code[:-1], [False, False])
    rows = np.flatnonzero(has_next.take(line)) if has_next.any() else np.empty(0, np.intp)
    while len(rows := rows[has_next[line[rows]] & (time[rows] > end[line[rows]])]):
        line[rows] += 1
    return line, (start.take(line) <= time) & (time <= end.take(line))


def _sorted(spells: pd.DataFrame) -> pd.DataFrame:
    return spells.sort_values(["code", "start"], ignore_index=True)
