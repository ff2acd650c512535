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

from relkit.streams._history import FailureHistory, Flags, Floats

_FAILURES_PER_SEASON = 50
_CUTOFFS_PER_SEASON = 2
_MOST_SEASONS = 120
_SHORTEST_WINDOW = 3  # in cut-offs: one to become quiet, one to close a run, and some between


@dataclass(frozen=True)
class FleetClock:
    """A clock that runs fast in seasons when the whole fleet fails often.

    Measured on it, a hard winter or an ageing fleet is not mistaken for repeats.
    """

    times: Floats
    readings: Floats

    @classmethod
    def of(cls, history: FailureHistory, cutoff: float) -> "FleetClock":
        """Cut the calendar into seasons with like numbers of failures, and time each."""
        first, last = history.opens.min(), history.closes.max()
        seasons = min(
            history.failures // _FAILURES_PER_SEASON,
            (last - first) / cutoff // _CUTOFFS_PER_SEASON,
            _MOST_SEASONS,
        )
        times = np.sort(history.time)
        cuts = times[np.arange(1, int(seasons)) * len(times) // max(int(seasons), 1)]
        edges = np.unique([first, *cuts[cuts > first], last])
        pace = _pace(history, edges)
        return cls(edges, np.append(0, np.cumsum(pace * np.diff(edges))))

    def between(self, early: Floats, late: Floats) -> Floats:
        """The time that passes on this clock, or 0 where `late` comes first."""
        passed = np.interp(late, self.times, self.readings)
        return np.maximum(passed - np.interp(early, self.times, self.readings), 0)


def _pace(history: FailureHistory, edges: Floats) -> Floats:
    """Each season's failures over those expected, as far as two halves of the fleet agree."""
    season = np.searchsorted(edges[1:-1], history.time)
    rates = history.counts / np.where(history.observed > 0, history.observed, np.inf)
    half = np.cumsum(history.counts > 0) % 2
    expected, surplus = np.empty((2, 2, len(edges) - 1))
    for side in (0, 1):
        own = rates * (half == side)
        expected[side] = np.diff(
            _time_since(history.opens, own, edges) - _time_since(history.closes, own, edges)
        )
        surplus[side] = np.bincount(season, half[history.vehicle] == side, len(edges) - 1)
    surplus -= expected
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
    at_risk: Floats  # by vehicle, on the fleet clock
    primaries: Floats  # by vehicle: its estimated number of primary failures
    resolved: Flags  # by vehicle: whether it was quiet for long enough to tell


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
    in_quiet = closed
    if history.whole_days:
        # A day shows at most one run. This is −ln(1 − runs / days) · days without its bias.
        days = history.per_vehicle(np.maximum(history.waits - cutoff, 0))
        days += np.maximum(last_wait - cutoff, 0)
        calm = days - runs + 1
        in_quiet = days * (special.digamma(calm + closed) - special.digamma(calm))
    rates = in_quiet / np.where(at_risk > 0, at_risk, np.inf)

    never_quiet = (closed == 0) & (history.counts * cutoff > history.observed)
    return QuietSpells(
        opens_run,
        wait_at_risk,
        runs,
        at_risk,
        primaries=rates * clock.between(history.opens, history.closes),
        resolved=~never_quiet & (history.observed >= _SHORTEST_WINDOW * cutoff),
    )
