"""Whether vehicles fail soon after a job more often than chance explains."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relkit._computing.arrays import Floats
from relkit.streams._clock import FleetClock
from relkit.streams._history import FailureHistory, Flags, Indices, keyed

_AROUND = 6  # cut-offs to either side


def _count(
    moments: NDArray[np.complex128], vehicle: Indices, early: Floats, late: Floats
) -> Indices:
    """How many of a vehicle's moments lie after `early`, up to `late`."""
    before = (np.searchsorted(moments, keyed(vehicle, time), "right") for time in (late, early))
    return np.maximum(np.subtract(*before), 0)


def comebacks(
    history: FailureHistory, cutoff: float, primary_share: float
) -> tuple[Flags, Flags, Floats]:
    """For each repair: whether it can be judged, whether a failure followed, and the chance of it.

    A failure on the day of the release does not count. The chance is that of a primary failure, at
    the rate of the vehicle's own from one to six cut-offs before and after. So a busy vehicle, or a
    busy season, is no mark against a repair.
    """
    vehicle, opened, released = history.vehicle, history.time, history.released
    clock, failures = FleetClock.of(history, cutoff), keyed(vehicle, opened)
    opens, closes = history.opens[vehicle], history.closes[vehicle]
    sides = (
        (np.maximum(opened - _AROUND * cutoff, opens), opened - cutoff - history.whole_days),
        (released + cutoff, np.minimum(released + _AROUND * cutoff, closes)),
    )
    around = np.add(*(_count(failures, vehicle, early, late) for early, late in sides))
    watched = np.add(*(clock.between(early, late, vehicle) for early, late in sides))
    window = clock.passed(released, released + cutoff)
    judged = (released + cutoff <= closes) & (watched > window)
    # This power is unbiased for exp(−rate × window), given a Poisson count.
    calm = (1 - primary_share * window / np.where(judged, watched, np.inf)) ** around
    return judged, _count(failures, vehicle, released, released + cutoff) > 0, 1 - calm


@dataclass(frozen=True)
class Excess:
    """The share of some jobs that were followed by a failure which chance does not explain."""

    jobs: int
    followed: int
    by_chance: float
    share: float
    error: float
    freedom: int

    @classmethod
    def of(cls, followed: Flags, chance: Floats, owner: Indices) -> "Excess":
        """The error allows for one vehicle's jobs being alike, and is at least a binomial one."""
        jobs, seen, spare = len(followed), int(followed.sum()), float((1 - chance).sum())
        if spare < 1:
            return cls(jobs, seen, jobs - spare, math.nan, math.nan, 1)
        share = 1 - (jobs - seen) / spare
        owners = np.unique(owner, return_inverse=True)[1]
        own = np.bincount(owners, followed - chance - share * (1 - chance))
        usual = (seen + 2) / (jobs + 4)
        robust = float(own @ own) * len(own) / max(len(own) - 1, 1)
        error = math.sqrt(max(robust, jobs * usual * (1 - usual))) / spare
        return cls(jobs, seen, jobs - spare, share, error, max(len(own) - 1, 5))

    @classmethod
    def after_visits(
        cls, history: FailureHistory, vehicle: Indices, came: Floats, left: Floats, cutoff: float
    ) -> "Excess":
        """Visits with a failure just after and none just before, against the other way round.

        If visits do no harm, the two are equally common however unevenly vehicles are used.
        """
        failures, releases = (keyed(history.vehicle, t) for t in (history.time, history.released))
        inside = (came - cutoff > history.opens[vehicle]) & (
            left + cutoff <= history.closes[vehicle]
        )
        # A visit may be put off until a repair ends, or be made along with one.
        alone = inside & ~np.isin(keyed(vehicle, came), [failures, releases])
        alone &= ~np.isin(keyed(vehicle, left), failures)
        after = _count(failures, vehicle, left, left + cutoff) > 0
        before = (
            _count(releases, vehicle, *(t - history.whole_days for t in (came - cutoff, came))) > 0
        )
        jobs, ahead = int((alone & ~before).sum()), (after * 1.0 - before)[alone]
        followed, mirrored = int((ahead > 0).sum()), int((ahead < 0).sum())
        if not jobs:
            return cls(0, 0, mirrored, math.nan, math.nan, 1)
        owners = np.unique(history.owner[vehicle[alone]], return_inverse=True)[1]
        own = np.bincount(owners, ahead - ahead.mean())
        error = math.sqrt(max(float(own @ own), followed + mirrored + 1)) / jobs
        return cls(jobs, followed, mirrored, ahead.sum() / jobs, error, max(len(own) - 1, 5))

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the share, which is below 0 if fewer follow than chance gives."""
        margin = special.stdtrit(self.freedom, 0.975) * self.error
        return self.share - margin, min(self.share + margin, 1.0)

    def p_value_over(self, other: "Excess") -> float:
        """One-sided, that its share is no higher than the other's."""
        ahead = (self.share - other.share) / math.hypot(self.error, other.error)
        return float(special.stdtr(min(self.freedom, other.freedom), -ahead))
