"""How long a log's visits to the shop kept their vehicles out of service."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit._showing.text import counted, joined
from relkit.estimates import Estimate
from relkit.reading import FailureLog
from relkit.reading._values.cells import quoted
from relkit.studies.depot_plan._observing import planned_work, visits
from relkit.studies.failure_log._histories import Observation

FEWEST_JOBS = 10
LEAST_RECORDED = 0.5  # of the jobs; fewer are no fair sample
_LONGEST_STAY = 365
_BLOCKS = 12


@dataclass(frozen=True, eq=False)
class Stays:
    """The visits for one kind of work.

    Attributes
    ----------
    vehicle, opened, days
        For each visit, by vehicle and time. `days` out of service is NaN where unknown.
    basis
        What `days` come from: a downtime column, clock times, or dates, which count nights.
    source
        The same in words, with the column's name.
    lack
        Why the log cannot show how long the visits take; empty if it can.
    notes, doubts
        Sentences on the jobs that needed care; the second are those that could mislead.
    """

    basis: Literal["downtime", "clock", "dates"] | None = None
    source: str = ""
    lack: str = ""
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    days: Floats = field(default_factory=lambda: np.zeros(0))
    opened: Floats = field(default_factory=lambda: np.zeros(0))
    vehicle: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, np.intp))

    def noting(self, sentence: str, *, grave: object = False) -> "Stays":
        """The same with one more note, or if it is grave, one more doubt."""
        if grave:
            return replace(self, doubts=(*self.doubts, sentence))
        return replace(self, notes=(*self.notes, sentence))


@dataclass(frozen=True, eq=False)
class Workload:
    """What a `fleet` of so many vehicles at a time brought to the shop in `span` days."""

    fleet: float
    span: float
    repair: Stays
    inspection: Stays

    def in_shop(self, stays: Stays) -> Estimate | None:
        """The mean vehicles in the shop, by Little's law; None if the log cannot show it.

        A queue ties one stay to the next, so the error comes from twelve stretches of time.
        """
        if stays.lack:
            return None
        days = np.where(np.isnan(stays.days), np.nanmean(stays.days), stays.days)
        sums = np.histogram(stays.opened, _BLOCKS, weights=days)[0]
        return Estimate.of(sums * _BLOCKS / self.span)


def workload(observation: Observation, lines: NDArray[np.intp]) -> Workload:
    """The stays of the failures in `lines`, which take over any others' time, and planned work."""
    log, history = observation.log, observation.history(lines)
    span = history.observed.sum() / len(log.vehicles)
    if log.whole_days:
        span = history.closes.max() - history.opens.min()
    planned = planned_work(log)
    jobs = pd.concat(
        [
            own.assign(planned=own is planned, visit=np.isin(np.arange(len(own)), counted))
            for own, counted in ((log.failures, lines), (planned, visits(planned)))
        ],
        ignore_index=True,
    )
    jobs["opened"] = jobs.get("opened_at", jobs["time"])
    jobs = jobs.sort_values(["vehicle", "opened"], ignore_index=True)
    jobs["last"] = ~jobs["vehicle"].duplicated(keep="last")
    jobs["days"], kinds = np.nan, []
    for is_planned, noun in ((False, "repair"), (True, "planned job")):
        own = jobs["planned"] == is_planned
        kinds.append(_lengths(jobs[own], noun, log, history.closes.max()))
        jobs.loc[own, "days"] = kinds[-1].days
    _share_overlaps(jobs)
    repair, inspection = (_by_visit(jobs[jobs["planned"] == n], kinds[n]) for n in (0, 1))
    return Workload(history.observed.sum() / max(span, 1), max(span, 1), repair, inspection)


def _lengths(jobs: pd.DataFrame, noun: str, log: FailureLog, end: float) -> Stays:
    """Each job's own days, from its downtime if the log records that, or else from its release."""
    if jobs.empty:
        return Stays(lack="it has no planned work")
    found = []
    if "downtime" in jobs:
        found.append(_from_downtimes(jobs, log))
    if "released" in jobs:
        found.append(_from_releases(jobs, log, end))
    found = [_judged(stays, noun) if stays.basis else stays for stays in found]
    if usable := [stays for stays in found if not stays.lack]:
        best, means = usable[0], [float(np.nanmean(stays.days)) for stays in usable]
        # Dates miss the jobs of a day, so they may well give less.
        if means[-1] > 1.5 * means[0] or (
            usable[-1].basis == "clock" and means[0] > 1.5 * means[-1]
        ):
            return best.noting(
                f"The mean is {means[0]:.3g} days by {best.source}, which is used, but "
                f"{means[1]:.3g} by {usable[1].source}. For the second, set "
                "`columns.downtime: none`.",
                grave=True,
            )
        return best
    lack = joined([stays.lack for stays in found]) or "it has no column of releases or downtimes"
    partial = (stays for stays in found if stays.basis)
    return replace(next(partial, Stays(days=np.full(len(jobs), np.nan))), lack=lack)


def _from_downtimes(jobs: pd.DataFrame, log: FailureLog) -> Stays:
    name = quoted(log.account.columns["downtime"])
    if not log.downtime_unit:
        return Stays(lack=f"column {name} names no unit (add (h), (min) or (days) to its header)")
    days = jobs["downtime"].where(jobs["downtime"] > 0).to_numpy() / 24
    return Stays("downtime", f"column {name}", days=days)


def _from_releases(jobs: pd.DataFrame, log: FailureLog, end: float) -> Stays:
    name = quoted(log.account.columns["released"])
    opened, released = jobs["opened"], jobs.get("released_at", jobs["released"])
    if clocked := all((own.dropna() % 1 > 0).mean() > 0.5 for own in (opened, released)):
        days = (released - opened).where(released > opened).to_numpy(copy=True)
    else:
        days = (jobs["released"] - jobs["time"]).to_numpy(copy=True)
    # An order with no release is still open if it is its vehicle's last, and stays so long are
    # commoner than orders that nobody closed. It will take as long as those stays did.
    blank, last = released.isna().to_numpy(), jobs["last"].to_numpy()
    closed, ages = np.sort(days[days <= _LONGEST_STAY]), (end - jobs["time"]).to_numpy()
    forgotten, still_open = blank[~last].sum() / max((~last).sum(), 1), 0
    for job in np.flatnonzero(blank & last):
        longer = closed[np.searchsorted(closed, ages[job]) :]
        if len(longer) > forgotten * len(closed):
            days[job], still_open = longer.mean(), still_open + 1
    notes = [
        f"Orders still open at the log's end ({still_open:,}) are given the mean of the stays "
        "that lasted at least as long."
    ] * bool(still_open)
    if clocked:
        return Stays("clock", f"the clock times in column {name}", notes=tuple(notes), days=days)
    stays = Stays("dates", f"the dates in column {name}", notes=tuple(notes), days=days)
    same_day, next_day = int((days == 0).sum()), int((days == 1).sum())
    if same_day > max(23 * next_day, len(days) / 4):  # the nights would put them under an hour
        share = same_day / len(days)
        return replace(stays, lack=f"by {stays.source}, {share:.0%} end on the day that they begin")
    return stays


def _judged(stays: Stays, noun: str) -> Stays:
    """Drop the stays beyond belief, and say whether those left can stand for all."""
    unlikely = stays.days > _LONGEST_STAY
    days = np.where(unlikely, np.nan, stays.days)
    known, jobs = int(np.isfinite(days).sum()), counted(len(days), noun)
    if known < LEAST_RECORDED * len(days):
        lack = f"only {known:,} of its {jobs} have a time in {stays.source.split(' in ', 1)[-1]}"
        return Stays(lack=f"{lack} (the rest are 0, empty or over a year)")
    if known < FEWEST_JOBS:
        return replace(stays, days=days, lack=f"it has times for only {counted(known, noun)}")
    if known < len(days):
        over = f" ({unlikely.sum():,} are over a year)" * bool(unlikely.any())
        stays = stays.noting(
            f"{len(days) - known:,} of the {jobs} have no usable time{over} and are taken to be "
            "like the rest; if they took no time out of service, leave their rows out.",
            grave=known < 0.9 * len(days) or unlikely.any(),
        )
    return replace(stays, days=days)


def _share_overlaps(jobs: pd.DataFrame) -> None:
    """Number each vehicle's outages, and shrink the jobs of each until they add up to it."""
    ends = jobs["opened"] + jobs["days"].fillna(0)
    vehicle = jobs["vehicle"].cat.codes
    out_until = ends.groupby(vehicle).cummax().groupby(vehicle).shift()
    same_start = jobs["opened"] == jobs["opened"].groupby(vehicle).shift()
    jobs["outage"] = outage = (~((jobs["opened"] < out_until - 1e-9) | same_start)).cumsum()
    length = ends.groupby(outage).transform("max") - jobs["opened"].groupby(outage).transform("min")
    total = jobs["days"].groupby(outage).transform("sum")
    jobs["overlaps"] = total > length + 1e-6
    jobs["days"] *= (length / total).where(jobs["overlaps"], 1)


def _by_visit(jobs: pd.DataFrame, stays: Stays) -> Stays:
    """The visits of one outage share its days evenly. Planned jobs done together are one visit."""
    visit = jobs["visit"]
    if jobs["planned"].any():
        visit = visit & ~jobs.duplicated("outage") & ~jobs.duplicated(["vehicle", "time"])
    group = (visit & ~jobs["outage"].where(visit).duplicated()).cumsum()
    days = jobs["days"].groupby(group).sum(min_count=1) / visit.groupby(group).sum()
    if (shared := jobs["overlaps"][visit]).any():
        many = bool(shared.mean() > 0.25)
        stays = stays.noting(
            f"{shared.sum():,} overlap another job on the same vehicle, and that time counts once."
            + " So many suggest that orders stay open after the return to service." * many,
            grave=many,
        )
    return replace(
        stays,
        days=days[group[visit]].to_numpy(float),
        opened=jobs["opened"][visit].to_numpy(float),
        vehicle=np.asarray(jobs["vehicle"].cat.codes[visit], np.intp),
    )
