"""The parts now fitted: when each is due, and the renewals to expect."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.reading import WearTable
from relkit.reading._values.dates import day_number
from relkit.studies.wear._laws import Laws
from relkit.studies.wear._parameters import Parameters
from relkit.wear import WearPaths, look_ahead

MONTH = 365.25 / 12
_LIKELY = 0.5
POSSIBLE = 0.05
_MISSED_INSPECTIONS = 3
_FEWEST_GAPS = 3
_BOUNDED = ("", "_lower", "_upper")


@dataclass(frozen=True)
class Schedule:
    """The tables `due` and `renewals`. `today` is None unless the answer is on the calendar.

    Renewals are `monthly`, or else by the fleet's usual `interval`; the places' own lie between the
    two `intervals`. Parts long `unread`, or `succeeded` on their vehicle, are in neither table.
    An `overdue` one has missed an inspection. A `misdated` one was last read long after all the
    others, and does not set `today`.
    """

    due: pd.DataFrame
    renewals: pd.DataFrame
    interval: float
    intervals: tuple[float, float]
    monthly: bool
    today: float | None
    unread: list[str]
    succeeded: list[str]
    overdue: list[str]
    misdated: list[str]

    @property
    def to_renew(self) -> pd.Series:
        """Which parts in `due` are past the limit, or will probably be by their next inspection."""
        return self.due["past_limit"] | (self.due["chance"] >= _LIKELY)

    @property
    def to_measure(self) -> pd.Series:
        """Which of the others had a later reading past the limit, that was taken for a slip."""
        return self.due["measure_again"] & ~self.to_renew

    @property
    def to_watch(self) -> pd.Series:
        """Which of the rest may possibly not last."""
        return ~self.to_renew & ~self.to_measure & (self.due["chance"] >= POSSIBLE)


def as_dates(days: Floats | pd.Series) -> np.ndarray:
    """Days since 1970 as text; None for one that is unknown, or centuries away."""
    known = np.abs(days) < 100_000
    return np.where(known, np.where(known, np.floor(days), 0).astype("M8[D]").astype(str), None)  # type: ignore[call-overload]


def plan(
    table: WearTable, paths: WearPaths, group: pd.Series, laws: Laws, given: Parameters
) -> Schedule:
    """Draw the futures of each place's last life, by the law of its group."""
    read = table.readings.loc[paths.readings.index].assign(life=paths.readings["life"])
    rows = read[~paths.readings["slip"]]
    steps = rows.groupby(["part", "restarts"])[[k for k in ("time", "day") if k in rows]].diff()
    gaps = steps["time"].where(steps["time"] > 0)
    interval = given.inspection_interval or float(gaps.median())
    now = paths.lives.drop_duplicates("part", keep="last").assign(group=group)
    gap = _own_gaps(gaps, rows, now)
    now["interval"] = given.inspection_interval or gap
    now["measure_again"] = now["part"].isin(doubted(paths))
    # A slip was still an inspection, unless it is its time that slipped.
    seen = read.groupby("life")["time"].max()[now.index]
    now["seen"] = seen.where(seen < now["last"] + _MISSED_INSPECTIONS * gap, now["last"])
    now["reading"] = rows.groupby("life")["reading"].last()
    usage = given.monthly_usage if table.time_kind != "date" else None
    now["pace"], now["idle"], now["silent"] = usage / MONTH if usage else 1.0, 0.0, 0.0
    today = None
    if "day" in rows and (moved := (steps > 0).all(axis=1)).any():
        paces = (steps["time"] / steps["day"])[moved].groupby(rows["part"]).median()
        now["pace"] = now["pace"] if usage else now["part"].map(paces).fillna(paces.median())
        days = now["part"].map(rows.groupby("part")["day"].last())
        usual = max(steps["day"][moved].median(), interval / now["pace"].median())
        latest, end = _latest(days, _MISSED_INSPECTIONS * usual), given.observed_to
        today = day_number(end) if isinstance(end, dt.date) else latest // 1
        now["idle"] = today - days.fillna(latest).clip(upper=latest)
        own_days = (now["interval"] / now["pace"]).clip(lower=usual)
        now["silent"] = (latest - days) / (_MISSED_INSPECTIONS * own_days)
    now = now[~now["part"].isin(table.removed)]
    # A part with a name of its own leaves the cards without a word.
    succeeded = now["part"][now["part"].isin(_succeeded(read, paths))].tolist()
    now = now[~now["part"].isin(succeeded)]
    silent = now["silent"]
    unread, overdue, misdated = (
        now["part"][own].tolist() for own in (silent > 1, silent.between(0.3, 1), silent < 0)
    )
    now = now[silent <= 1]
    monthly = today is not None or usage is not None
    periods, ends = _periods(today, MONTH if monthly else interval, given.periods)

    parts, counts = [], []
    for seed, (name, own) in enumerate(now.groupby("group"), given.seed):
        fit = laws.groups[str(name)].fit if name in laws.groups else laws.fit
        ahead = look_ahead(fit, own.index, ends, pace=own["pace"], idle=own["idle"], seed=seed)
        parts.append(_due(own, ahead.remaining, given.confidence))
        counts.append(ahead.renewals)
    due = pd.concat(parts) if parts else _due(now, np.zeros((1, 0)), given.confidence)
    due = _laid_out(due, paths, table.time_kind == "date", today, bool(laws.groups))
    drawn = np.sum(counts, axis=0) if counts else np.zeros((1, len(ends)))
    renewals = {
        "month" if monthly else "until": periods if monthly else ends,
        **_counted(drawn, "", given.confidence),
        **_counted(drawn.cumsum(axis=1), "total_", given.confidence),
    }
    intervals = now["interval"].min(), now["interval"].max()
    names = unread, succeeded, overdue, misdated
    return Schedule(due, pd.DataFrame(renewals), interval, intervals, monthly, today, *names)


def doubted(paths: WearPaths) -> list[str]:
    """The parts whose last reading is at or past the limit, but was taken for a slip."""
    now = paths.lives.drop_duplicates("part", keep="last")
    last = paths.readings.drop_duplicates("life", keep="last").set_index("life").loc[now.index]
    return now["part"][last["slip"] & (last["wear"] >= 0)].tolist()


def _own_gaps(gaps: pd.Series, rows: pd.DataFrame, now: pd.DataFrame) -> pd.Series:
    """Each place's usual gap. Where it has shown few, no less than its vehicle's or the fleet's."""
    usual = pd.Series(gaps.median(), now.index)
    for key in (key for key in ("vehicle", "part") if key in rows):
        own = gaps.groupby(rows[key]).agg(["median", "count"]).reindex(now[key]).set_axis(now.index)
        usual = own["median"].where(own["count"] >= _FEWEST_GAPS, np.fmax(own["median"], usual))
    return usual


def _succeeded(read: pd.DataFrame, paths: WearPaths) -> list[str]:
    """Parts missing from their vehicle's later inspections: one for each new name, worn first."""
    if "vehicle" not in read or (paths.aged and "day" not in read):
        return []
    clock, parts = "day" if "day" in read else "time", read.groupby("part")
    first, last, vehicle = parts[clock].min(), parts[clock].max(), parts["vehicle"].last()
    # One inspection may take some days.
    slack = parts[clock].diff().median() / 2
    new = first > first.groupby(vehicle).transform("min") + slack
    missing = last < last.groupby(vehicle).transform("max") - slack
    missing &= last <= first.groupby(vehicle).transform("max")
    used = (paths.sign * parts["reading"].last())[missing].groupby(vehicle).rank("first", False)
    return used.index[used <= new.groupby(vehicle).transform("sum")[missing]].tolist()


def _latest(days: pd.Series, leap: float) -> float:
    """The last of some days, unless it stands so far apart that it is likelier mistyped."""
    last, *earlier = days.nlargest(2)
    return float(earlier[0] if days.count() > 3 and last > earlier[0] + leap else last)


def _periods(today: float | None, length: float, count: int) -> tuple[np.ndarray, Floats]:
    """The periods' names, and their ends from now. On the calendar, the first is under way."""
    if today is None:
        return np.arange(1, count + 1), length * np.arange(1.0, count + 1)
    months = np.datetime64(int(today) + 1, "D").astype("M8[M]") + np.arange(count)
    return months.astype(str), (months + 1).astype("M8[D]").astype(float) - today


def _due(now: pd.DataFrame, remaining: Floats, confidence: float) -> pd.DataFrame:
    shares = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
    left = np.quantile(remaining, shares, axis=0, method="inverted_cdf")
    # An inspection that is overdue cannot be earlier than today.
    until = np.maximum(now["seen"] - now["last"] + now["interval"], now["idle"] * now["pace"])
    return now.assign(
        **{f"remaining{bound}": own for bound, own in zip(_BOUNDED, left, strict=True)},
        next_inspection=now["last"] + until,
        chance=np.mean(remaining <= np.asarray(until), axis=0),
    )


def _laid_out(
    found: pd.DataFrame, paths: WearPaths, dated: bool, today: float | None, grouped: bool
) -> pd.DataFrame:
    """The most urgent first. `due` is on the file's own axis, and `remaining` never negative."""
    order = ["measure_again", "chance", "remaining"]
    found = found.sort_values(order, ascending=[False, False, True], kind="stable")
    when = as_dates if dated else np.asarray
    left = {bound: found[f"remaining{bound}"] for bound in _BOUNDED}
    columns = {
        "part": found["part"],
        **({"group": found["group"]} if grouped else {}),
        "last_read": when(found["last"]),
        "last_reading": found["reading"],
        "past_limit": paths.sign * (found["reading"] - paths.limit) >= 0,
        "measure_again": found["measure_again"],
        **{f"remaining{bound}": own.clip(lower=0) for bound, own in left.items()},
        **{f"due{bound}": when(found["last"] + own) for bound, own in left.items()},
        "next_inspection": when(found["next_inspection"]),
        "chance": found["chance"],
    }
    if today is not None and not dated:
        for bound, own in left.items():
            columns[f"date{bound}"] = as_dates(today - found["idle"] + own / found["pace"])
    return pd.DataFrame(columns).reset_index(drop=True)


def _counted(drawn: Floats, prefix: str, confidence: float) -> dict[str, Floats]:
    return {
        f"{prefix}expected": drawn.mean(axis=0),
        f"{prefix}lower": np.quantile(drawn, (1 - confidence) / 2, 0, method="lower").astype(int),
        f"{prefix}upper": np.quantile(drawn, (1 + confidence) / 2, 0, method="higher").astype(int),
    }
