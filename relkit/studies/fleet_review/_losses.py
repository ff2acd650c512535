"""What the failures lose: time out of service, and money."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.estimates import Bounded
from relkit.indicators._ratios import ratio_of_sums
from relkit.indicators._service import Service, share_of
from relkit.reading._values.words import DISTANCES
from relkit.streams._history import FEWEST_VEHICLES
from relkit.streams._outages import Outages
from relkit.studies.failure_log._histories import spells_of
from relkit.studies.fleet_review._fleet import Fleet

_NEVER = 730  # days past the log's end: such a release is a placeholder, like 2099-12-31


@dataclass(frozen=True)
class Downtime:
    """The outages that failures caused, in the log's unit.

    Attributes
    ----------
    role
        The column that they come from: `downtime` or `released`.
    stays
        The outages within the log, as spans with no failures.
    each
        Each failure's part of its outage.
    open, unknown
        The outages that had not ended, and the failures whose time out is not recorded.
    """

    role: str
    stays: Service
    each: Floats
    repair: Bounded
    closed_mean: float
    availability: Bounded
    with_planned: Bounded | None
    open: int
    unknown: int

    @property
    def scale(self) -> float:
        """What makes up for the failures whose time out is not recorded."""
        return len(self.each) / (len(self.each) - self.unknown)


def recorded(failures: pd.DataFrame, role: str) -> float:
    """The share of the failures that have a figure other than 0 in a column."""
    return (
        float((failures[role].fillna(0) != 0).mean()) if role in failures and len(failures) else 0
    )


def downtime_of(fleet: Fleet, earlier: Fleet | None, confidence: float) -> Downtime | None:
    """None unless most failures have a release, or a downtime that suits the log's clock.

    `earlier` is the same log from its very start, whose outages may reach into this one.
    """
    log, failures = fleet.log, fleet.log.failures
    if (
        log.unit == "days"
        and log.downtime_unit == "hours"
        and recorded(failures, "downtime") >= 0.5
    ):
        role = "downtime"
    elif log.unit not in DISTANCES and failures.filter(["released"]).notna().mean().sum() >= 0.5:
        role = "released"
    else:
        return None
    jobs = _jobs(fleet, failures, role)
    known = jobs[jobs["left"].notna()]
    if not (known["left"] > known["came"]).any():
        return None
    outages, number = _merged(known)
    lengths, owner = outages.left - outages.came, fleet.history.owner[outages.vehicle]
    is_open = np.bincount(number, known["open"]) > 0
    repair = ratio_of_sums(lengths, ~is_open, _terms(owner), confidence)
    stays, own = _within(fleet, outages), (known["left"] - known["came"]).to_numpy()
    each = np.full(len(jobs), np.nan)
    each[known.index] = own * share_of(stays.closes - stays.opens, np.bincount(number, own))[number]
    scale, with_planned = len(jobs) / len(known), None
    if earlier:
        known = pd.concat([known, _carried(fleet, earlier, role)])
        stays = _within(fleet, _merged(known)[0])
    if log.planned is not None and role in log.planned:
        planned = _jobs(fleet, log.planned, role).dropna()
        both = _within(fleet, _merged(pd.concat([known, planned]))[0])
        with_planned = _availability(fleet, both, scale, confidence)
    return Downtime(
        role,
        stays,
        each,
        repair,
        float(share_of(lengths[~is_open].sum(), np.sum(~is_open))),
        _availability(fleet, stays, scale, confidence),
        with_planned,
        int(is_open.sum()),
        int(jobs["left"].isna().sum()),
    )


def _jobs(fleet: Fleet, table: pd.DataFrame, role: str) -> pd.DataFrame:
    """When each job's vehicle came and left; NaN if unknown, and the end of the log if `open`."""
    spell, step = spells_of(fleet.log, table)[1].astype(np.intp), float(fleet.log.whole_days)
    timed = "opened_at" in table and (role == "downtime" or "released_at" in table)
    # A day number stands for the end of that day.
    came = table["opened_at" if timed else "time"].to_numpy(float) - step
    if role == "downtime":
        days = table["downtime"].to_numpy(float) / 24
        if "counted" in table:  # A row's failures share its downtime, so they stand end to end.
            turn = table.groupby(["source", "row"], observed=True).cumcount().to_numpy()
            came = came + turn * np.nan_to_num(days) * (1 + 1e-9)
        left = came + days
    else:
        left = np.maximum(
            table["released_at" if timed else "released"].to_numpy(float) - step, came
        )
    end = fleet.history.closes[spell]
    blank = np.isnan(left) | (fleet.log.whole_days & (left > fleet.history.closes.max() + _NEVER))
    if role == "downtime" and "released" in table:
        blank |= (left == came) & table["released"].isna().to_numpy()
    # A vehicle that failed again was released, whatever the log says.
    history = fleet.history
    latest = np.where(
        history.counts > 0, np.append(history.time, 0)[history.counts.cumsum() - 1], -np.inf
    )
    is_open = blank & (table["time"].to_numpy() >= latest[spell])
    if (blank & ~is_open).sum() > blank.sum() / 2:  # Blanks are usual, and say little.
        is_open &= end - came <= np.max((left - came)[~blank], initial=0)
    left = np.where(is_open, np.maximum(end, came), np.where(blank, np.nan, left))
    return pd.DataFrame({"spell": spell, "came": came, "left": left, "open": is_open})


def _carried(fleet: Fleet, earlier: Fleet, role: str) -> pd.DataFrame:
    """The jobs from before the log that were still in hand when it began, on its own clock."""
    shift = (earlier.dates(np.zeros(1)) - fleet.dates(np.zeros(1))).days[0]
    jobs = _jobs(earlier, earlier.log.failures, role)
    jobs[["came", "left"]] += shift
    spells = spells_of(fleet.log)[0].index
    firsts = pd.Series(np.arange(len(spells)), spells)[~spells.duplicated()]
    jobs["spell"] = firsts.reindex(earlier.log.failures["vehicle"].astype(str)).to_numpy()
    start = fleet.history.opens.min()
    return jobs[(jobs["came"] < start) & (jobs["left"] > start)].dropna().astype({"spell": np.intp})


def _merged(jobs: pd.DataFrame) -> tuple[Outages, np.ndarray]:
    return Outages.merging(*(jobs[name].to_numpy() for name in ("spell", "came", "left")))


def _within(fleet: Fleet, outages: Outages) -> Service:
    history, spell, none = fleet.history, outages.vehicle, np.empty(0, np.intp)
    opens, closes = np.clip(
        [outages.came, outages.left], history.opens[spell], history.closes[spell]
    )
    pace = np.ones(len(spell))
    return Service(
        history.owner[spell], opens, closes, pace, none, np.empty(0), fleet.by_time.vehicles
    )


def _availability(fleet: Fleet, stays: Service, scale: float, confidence: float) -> Bounded:
    """Of the time in service, the share not in these stays."""
    whole = fleet.by_time
    down, time = stays.exposure, whole.exposure
    if np.count_nonzero(down) < FEWEST_VEHICLES:
        edges = np.linspace(whole.opens.min(), whole.closes.max(), FEWEST_VEHICLES + 1)
        down, time = stays.tally(edges)[1], whole.tally(edges)[1]
    lost = ratio_of_sums(scale * down, time, np.arange(len(time)), confidence)
    return Bounded(*(1 - min(share, 1.0) for share in (lost.estimate, lost.upper, lost.lower)))


def cost_of_failure(fleet: Fleet, confidence: float) -> Bounded | None:
    """The mean of the costs that are filled in; None unless most failures have one."""
    if recorded(fleet.log.failures, "cost") < 0.5 or fleet.log.failures["cost"].sum() <= 0:
        return None
    failures = fleet.log.failures[fleet.log.failures["cost"].notna()]
    terms = _terms(failures["vehicle"].cat.codes.to_numpy())
    return ratio_of_sums(failures["cost"], np.ones(len(terms)), terms, confidence)


def _terms(vehicle: np.ndarray) -> np.ndarray:
    """The vehicles, or the jobs themselves where there are too few for their spread to tell."""
    return vehicle if len(np.unique(vehicle)) >= FEWEST_VEHICLES else np.arange(len(vehicle))


def amounts(fleet: Fleet, downtime: Downtime | None) -> pd.DataFrame:
    """What each failure counts for: `failures`, and `downtime` and `cost` where they are known."""
    failures = fleet.log.failures
    table = pd.DataFrame({"failures": np.ones(len(failures), int)})
    if downtime:
        table["downtime"] = downtime.each
    elif recorded(failures, "downtime") >= 0.5:
        table["downtime"] = failures["downtime"]
    if recorded(failures, "cost"):
        table["cost"] = failures["cost"]
    return table


def paretos(fleet: Fleet, each: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each amount, its totals by subsystem, or else by group or vehicle; the largest first."""
    failures, tables = fleet.log.failures, {}
    varied = (
        own for own in ("subsystem", "group") if own in failures and failures[own].nunique() > 1
    )
    kind = next(varied, "vehicle")
    totals = each.groupby(failures[kind], observed=True, dropna=False).sum()
    for name, total in totals.rename(index=str).rename(index={"nan": "(not given)"}).items():
        total = total.sort_values(ascending=False, kind="stable")
        share = total / total.sum()
        table = pd.DataFrame({name: total, "share": share, "cumulative_share": share.cumsum()})
        tables[str(name)] = table.rename_axis(kind).reset_index().astype({kind: str})
    return tables
