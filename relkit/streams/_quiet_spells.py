"""Each vehicle's rate of primary failures, from the failures that end a quiet spell.

Once a vehicle has run for longer than the cut-off without failing, no secondary failure is
pending, so whatever fails next is primary. Such a failure opens a run, which closes when the
cut-off next passes in quiet. Runs over time at risk would overstate the rate of a vehicle with
few failures, because each run takes time away from the denominator. Leaving out a run that is
still open when observation ends cancels that bias: by the Mecke equation (Last and Penrose,
*Lectures on the Poisson Process*, chapter 4), closed runs over time at risk has the primary rate
as its mean, whatever happens inside the runs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from relkit._arrays import Floats
from relkit._compiled import inlined, kernel
from relkit.streams._history import FailureHistory, Flags, Indices

_FAILURES_PER_SEASON = 50
_CUTOFFS_PER_SEASON = 2
_MOST_SEASONS = 120
_GUIDE = 2048  # even steps, each with a season that begins no later
_SHORTEST_WINDOW = 3  # in cut-offs: one to become quiet, one to close a run, and some between


@dataclass(frozen=True)
class FleetClock:
    """A clock that runs fast in seasons when the whole fleet fails often.

    Measured on it, a hard winter or an ageing fleet is not mistaken for repeats.
    """

    times: Floats
    readings: Floats
    pace: Floats  # by failure: how fast the clock runs then

    @classmethod
    def of(cls, history: FailureHistory, cutoff: float) -> "FleetClock":
        """Cut the calendar into seasons with like numbers of failures, and time each."""
        first, last = history.opens.min(), history.closes.max()
        seasons = min(
            history.failures // _FAILURES_PER_SEASON,
            (last - first) / cutoff // _CUTOFFS_PER_SEASON,
            _MOST_SEASONS,
        )
        times = history.time[history.by_time]
        cuts = times[np.arange(1, int(seasons)) * len(times) // max(int(seasons), 1)]
        edges = np.unique([first, *cuts[cuts > first], last])
        season = np.empty(len(times), np.intp)
        sizes = np.diff(np.searchsorted(times, edges[1:], side="right"), prepend=0)
        season[history.by_time] = np.repeat(np.arange(len(sizes)), sizes)
        pace = _pace(history, edges, season)
        return cls(edges, np.append(0, np.cumsum(pace * np.diff(edges))), pace[season])

    def between(self, early: Floats, late: Floats) -> Floats:
        """The time that passes on this clock, or 0 where `late` comes first."""
        return _passed(early, late, self.times, self.readings)


@kernel
def _passed(early: Floats, late: Floats, times: Floats, readings: Floats) -> Floats:
    """As two calls of `np.interp`, but finding each season by a table and not by bisection."""
    passed, last = np.zeros(len(late)), len(times) - 1
    if last == 0:
        return passed
    slopes = (readings[1:] - readings[:-1]) / (times[1:] - times[:-1])
    guide, season = np.empty(_GUIDE + 1, np.intp), 0
    for step in range(_GUIDE + 1):
        while times[season + 1] < times[0] + (times[last] - times[0]) * ((step - 1) / _GUIDE):
            season += 1
        guide[step] = season
    for index in range(len(late)):
        if late[index] > early[index]:
            since = _reading(early[index], times, readings, slopes, guide)
            passed[index] = max(_reading(late[index], times, readings, slopes, guide) - since, 0)
    return passed


@inlined
def _reading(time: float, times: Floats, readings: Floats, slopes: Floats, guide: Indices) -> float:
    if not times[0] < time < times[-1]:
        return readings[0] if time <= times[0] else readings[-1]
    season = guide[int((time - times[0]) / (times[-1] - times[0]) * _GUIDE)]
    while times[season + 1] <= time:
        season += 1
    return slopes[season] * (time - times[season]) + readings[season]


def _pace(history: FailureHistory, edges: Floats, season: Indices) -> Floats:
    """Each season's failures over those expected, as far as two halves of the fleet agree."""
    rates = history.counts / np.where(history.observed > 0, history.observed, np.inf)
    half = np.cumsum(history.counts > 0) % 2
    expected = np.empty((2, len(edges) - 1))
    for side in (0, 1):
        own = rates * (half == side)
        expected[side] = np.diff(
            _time_since(history.opens, own, edges) - _time_since(history.closes, own, edges)
        )
    seen = np.bincount(2 * season + half[history.vehicle], minlength=expected.size)
    surplus = seen.reshape(-1, 2).T - expected
    weight, fleet = 1 / (expected.sum(axis=0) + 1), surplus.sum(axis=0)
    shared = 4 * (surplus[0] * surplus[1] * weight).sum() / ((fleet**2 * weight).sum() + 1e-9)
    return 1 + np.clip(shared, 0, 1) * fleet * weight


def _time_since(moments: Floats, weights: Floats, edges: Floats) -> Floats:
    """Σ weight · max(edge − moment, 0), at each edge."""
    place = np.searchsorted(edges, moments)
    weight = np.bincount(place, weights, len(edges)).cumsum()
    moment = np.bincount(place, weights * (moments - edges[0]), len(edges)).cumsum()
    return weight * (edges - edges[0]) - moment


@dataclass(frozen=True)
class QuietSpells:
    """What the quiet spells say, failure by failure and vehicle by vehicle."""

    opens_run: Flags  # by failure
    wait_at_risk: Floats  # by failure: the part of its wait beyond the cut-off, on the fleet clock
    runs: Floats  # by vehicle
    rates: Floats  # by vehicle: primary failures in a unit of time
    resolved: Flags  # by vehicle: whether it was quiet for long enough to tell
    judged: Flags  # by failure: of a resolved vehicle, and a cut-off clear of its window's ends
    primaries: Floats  # by vehicle: how many of its judged failures were primary

    @property
    def share(self) -> float:
        """The primary share, which chance may carry above 1."""
        return float(self.primaries.sum() / self.judged.sum())


def quiet_spells(history: FailureHistory, cutoff: float) -> QuietSpells:
    """Estimate how many of each vehicle's failures were primary."""
    clock = FleetClock.of(history, cutoff)
    opens_run = history.waits > cutoff
    runs = history.per_vehicle(opens_run)
    last_wait = history.closes - history.latest
    closed = np.maximum(runs - (last_wait < cutoff), 0)

    wait_at_risk = clock.between(history.previous + cutoff, history.time)
    at_risk = history.per_vehicle(wait_at_risk)
    at_risk += clock.between(history.latest + cutoff, history.closes)
    mean_pace = clock.between(history.opens, history.closes) / np.maximum(history.observed, cutoff)
    failing_pace = history.per_vehicle(clock.pace) / np.maximum(history.counts, 1)
    if history.whole_days:
        days = history.per_vehicle(np.maximum(history.waits - cutoff, 0))
        days += np.maximum(last_wait - cutoff, 0)
        closed += _hidden_runs(closed, days, runs) * failing_pace / np.maximum(mean_pace, 1e-9)
    rates = closed / np.where(at_risk > 0, at_risk, np.inf)

    never_quiet = (closed == 0) & (history.counts * cutoff > history.observed)
    resolved = ~never_quiet & (history.observed >= _SHORTEST_WINDOW * cutoff)
    # The rates know nothing of the ends of a window, so the share leaves them out too.
    early, late = history.opens + cutoff, history.closes - cutoff
    inside = (history.time > early[history.vehicle]) & (history.time <= late[history.vehicle])
    span = np.maximum(clock.between(early, history.closes) - cutoff * failing_pace, 0)
    return QuietSpells(
        opens_run,
        wait_at_risk,
        runs,
        rates * mean_pace,
        resolved,
        judged=inside & resolved[history.vehicle],
        primaries=rates * span * resolved,
    )


def _hidden_runs(closed: Floats, days: Floats, runs: Floats) -> Floats:
    """Primaries that fell on the day of another: −days·ln(1 − runs / days) − runs, unbiased."""
    calm = days - runs + 1
    return days * (special.digamma(calm + closed) - special.digamma(calm)) - closed
