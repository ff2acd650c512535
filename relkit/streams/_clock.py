"""Time measured by how much the fleet could fail in it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.compiled import inlined, kernel
from relkit.streams._history import FailureHistory, Indices

_FAILURES_PER_SEASON = 50
_CUTOFFS_PER_SEASON = 2
_MOST_SEASONS = 120
_GUIDE = 2048  # even steps, each with a season that begins no later
_WEEK = 7
_DAYS_FOR_A_WEEK = range(8 * _WEEK, 100_000)


@dataclass(frozen=True)
class FleetClock:
    """A clock that runs fast in seasons, and on days of the week, when the whole fleet fails often.

    Measured on it, a hard winter, an ageing fleet or a working week is not mistaken for repeats.
    It stops for a vehicle that is in the shop.
    """

    history: FailureHistory
    times: Floats
    readings: Floats
    pace: Floats  # by failure: how fast the clock runs in its season
    working: float  # the share of a week's days into which its failures are crowded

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
        steps, working = pace * np.diff(edges), 1.0
        if (week := _week(history)) is not None:
            days = np.arange(first, last + 1)
            steps = pace[np.searchsorted(edges, days[1:]) - 1] * week[_weekday(days[1:])]
            edges, working = days, float(week.sum() / (week @ week))
        return cls(history, edges, np.append(0, np.cumsum(steps)), pace[season], working)

    def between(self, early: Floats, late: Floats, vehicle: Indices | None = None) -> Floats:
        """The time at risk, or 0 where `late` comes first: by default, of each vehicle in turn."""
        own = np.arange(len(early)) if vehicle is None else vehicle
        return self.history._running(own, early, late, self.passed)

    def passed(self, early: Floats, late: Floats) -> Floats:
        """The same for a vehicle that is never in the shop."""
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


def _week(history: FailureHistory) -> Floats | None:
    """Each weekday's failures over an even share, if they differ by more than chance."""
    first, last = history.opens.min(), history.closes.max()
    if not history.whole_days or int(last - first) not in _DAYS_FOR_A_WEEK:
        return None
    seen = np.bincount(_weekday(history.time), minlength=_WEEK)
    even = np.bincount(_weekday(np.arange(first, last) + 1)) * history.failures / (last - first)
    if special.chdtrc(_WEEK - 1, ((seen - even) ** 2 / even).sum()) > 0.001:
        return None
    return (seen + 0.5) / (even + 0.5)


def _weekday(days: Floats) -> Indices:
    return days.astype(np.intp) % _WEEK


def _time_since(moments: Floats, weights: Floats, edges: Floats) -> Floats:
    """Σ weight · max(edge − moment, 0), at each edge."""
    place = np.searchsorted(edges, moments)
    weight = np.bincount(place, weights, len(edges)).cumsum()
    moment = np.bincount(place, weights * (moments - edges[0]), len(edges)).cumsum()
    return weight * (edges - edges[0]) - moment
