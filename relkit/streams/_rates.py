"""How often a fleet fails: the mean time between failures, its trend, and the running mean."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.estimates import Bounded, upper_tail
from relkit.streams._history import FEWEST_VEHICLES, FailureHistory, Indices

_Z = 1.959963984540054


@dataclass(frozen=True)
class Fitted:
    """An estimate and its 95% interval. What the data cannot give is NaN."""

    value: float
    interval: tuple[float, float]


UNKNOWN = Fitted(math.nan, (math.nan, math.nan))


def mean_between_failures(history: FailureHistory) -> Fitted:
    """Time observed over failures. Unlike the mean gap, it counts the open gaps at the ends.

    The interval is Garwood's for a Poisson count, widened by as much as the vehicles' counts
    (or, in a small fleet, the gaps) are more scattered than Poisson's.
    """
    counts = history.per_owner(history.per_vehicle(history.is_counted))
    observed = history.per_owner(history.observed)
    failures, time = counts.sum(), observed.sum()
    if failures == 0 or time == 0:
        return UNKNOWN
    many = np.count_nonzero(observed) >= FEWEST_VEHICLES
    scatter = scatter_between(counts, observed, 0.95) if many else _gap_scatter(history)
    found = exposure_per_failure(failures, time, scatter, 0.95)
    return Fitted(found.estimate, found.bounds)


def scatter_between(counts: Floats, exposure: Floats, confidence: float) -> float:
    """The variance of the vehicles' counts over Poisson's, raised for its own uncertainty."""
    vehicles, tail = np.count_nonzero(exposure), upper_tail(confidence)
    scatter = np.sum((counts - counts.sum() / exposure.sum() * exposure) ** 2) / counts.sum()
    student = special.stdtrit(vehicles - 1, tail) / special.ndtri(tail)
    return float(scatter * (vehicles / (vehicles - 1) * student**2))


def exposure_per_failure(
    failures: float, exposure: float, scatter: float, confidence: float
) -> Bounded:
    """Garwood's bounds for a count with `scatter` times Poisson's variance, if that is more."""
    if not exposure > 0:
        return Bounded.unknown()
    scatter, tail = max(scatter, 1), upper_tail(confidence)
    effective = failures / scatter
    most, fewest = scatter * special.gammaincinv([effective + 1, effective], [tail, 1 - tail])
    return Bounded(
        float(exposure / failures) if failures else math.nan,
        float(exposure / most),
        float(exposure / fewest) if fewest > 0 else math.inf,
    )


def _gap_scatter(history: FailureHistory) -> float:
    """The squared coefficient of variation of gaps within a vehicle; 1 for a Poisson stream."""
    closed = ~history.is_first
    counts = np.maximum(history.counts - 1, 1)
    means = (history.per_vehicle(history.waits * closed) / counts)[history.vehicle[closed]]
    freedom = np.sum(counts - 1)
    relative = history.gaps[means > 0] / means[means > 0]
    return float(np.sum((relative - 1) ** 2) / freedom) if freedom else 1.0


@dataclass(frozen=True)
class Trend:
    """Whether failures grow more frequent, or less.

    Attributes
    ----------
    laplace
        Laplace's statistic: standard normal for Poisson streams, and positive if failures grow.
    p_value
        Two-sided, and allowing for clustered failures, which inflate `laplace`.
    late_over_early
        Failures in the second half of each vehicle's observation over those in the first.
    """

    laplace: float
    p_value: float
    late_over_early: float


def trend_test(history: FailureHistory) -> Trend:
    """Laplace's test over all vehicles, each in its own window.

    The p-value takes its variance from the spread between vehicles (Lawless and Nadeau, 1995)
    or, in a small fleet, from that of the gaps (Lewis and Robinson, 1974).
    """
    own, free = history.vehicle, history.is_free
    middle = (history.opens + history.closes + history.whole_days) / 2
    lateness = (history.time - middle[own]) * free
    variance = np.sum(history.per_vehicle(free) * history.observed**2) / 12
    if variance == 0:
        return Trend(math.nan, math.nan, math.nan)
    if history.has_many_vehicles:
        robust = np.sum(history.per_owner(history.per_vehicle(lateness)) ** 2)
    else:
        robust = variance * max(_gap_scatter(history), 1)
    total, late, early = lateness.sum(), np.sum(lateness > 0), np.sum(lateness < 0)
    return Trend(
        float(total / math.sqrt(variance)),
        float(2 * special.ndtr(-abs(total) / math.sqrt(robust))) if robust else 1.0,
        float(late / early) if early else math.inf,
    )


@dataclass(frozen=True)
class MeanCumulative:
    """Failures per vehicle up to each time at which one happened, with pointwise 95% bounds."""

    time: Floats
    mean: Floats
    stderr: Floats
    at_risk: Indices

    @property
    def low(self) -> Floats:
        """The lower bound, set on the logarithm so that it stays above 0."""
        return self.mean * np.exp(-_Z * self.stderr / self.mean)

    @property
    def high(self) -> Floats:
        """The upper bound."""
        return self.mean * np.exp(_Z * self.stderr / self.mean)

    def thinned(self, points: int) -> "MeanCumulative":
        """At most so many of the points, evenly spread and with the first and last."""
        kept = np.linspace(0, len(self.time) - 1, min(points, len(self.time))).round().astype(int)
        return MeanCumulative(*(column[kept] for column in vars(self).values()))

    def at(self, time: ArrayLike) -> Floats:
        """The mean at any times."""
        return np.append(0, self.mean)[np.searchsorted(self.time, time, side="right")]


def mean_cumulative(history: FailureHistory) -> MeanCumulative:
    """Nelson's mean cumulative function, with the variance of Lawless and Nadeau (1995).

    That variance comes from the spread between vehicles. While fewer than ten have been
    observed, it is not let fall below the Poisson variance.
    """
    by_time = history.by_time[history.is_counted[history.by_time]]
    is_new = np.diff(history.time[by_time], prepend=-np.inf) > 0
    place = np.empty(history.failures, np.intp)
    place[by_time] = is_new.cumsum() - 1
    own, place = history.vehicle[history.is_counted], place[history.is_counted]
    times, failures = history.time[by_time[is_new]], np.bincount(place)
    enters = np.searchsorted(times, history.opens + history.whole_days)
    leaves = np.searchsorted(times, history.closes, side="right")

    def running(places: Indices, values: Floats | None = None) -> Floats:
        return np.bincount(places, values, len(times) + 1)[:-1].cumsum().astype(float)

    at_risk = running(enters) - running(leaves)
    poisson = np.cumsum(failures / at_risk**2)

    # A vehicle's residual is its `level` less `poisson` while it is observed, and then stays.
    # Running sums of the levels and their squares give the sum of squared residuals in one pass.
    jump, before = 1 / at_risk[place], np.append(0, poisson)
    gained = np.bincount(own, jump, len(enters))
    first, last = before[enters], before[enters] + gained
    level = first[own] + jump.cumsum() - (gained.cumsum() - gained)[own]
    levels = running(enters, first) + running(place, jump) - running(leaves, last)
    squares = running(enters, first**2) + running(place, jump * (2 * level - jump))
    squares += running(leaves, (last - before[leaves]) ** 2 - last**2)
    variance = np.maximum(squares - 2 * poisson * levels + at_risk * poisson**2, 0)
    variance = np.where(running(enters) < FEWEST_VEHICLES, np.maximum(variance, poisson), variance)
    mean = np.cumsum(failures / at_risk)
    return MeanCumulative(times, mean, np.sqrt(variance), at_risk.astype(np.intp))
