"""Whether a vehicle failed soon after a job, against how often it failed in the weeks around."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from relkit._arrays import Floats
from relkit.streams._clock import FleetClock
from relkit.streams._history import FailureHistory, Flags, Indices, keyed

_AROUND = 6  # cut-offs to either side


@dataclass(frozen=True)
class Comebacks:
    """For each job: whether it can be judged, whether a failure followed, and the chance of that.

    `quiet` says that the vehicle had not failed within the cut-off before the job, nor with it.
    """

    judged: Flags
    followed: Flags
    chance: Floats
    quiet: Flags


def comebacks(
    history: FailureHistory,
    vehicle: Indices,
    opened: Floats,
    released: Floats,
    cutoff: float,
    primary_share: float,
) -> Comebacks:
    """Judge jobs by the failures that follow within the cut-off, and not on the day of opening.

    The chance is that of a primary failure, at the rate of the vehicle's own failures from one to
    six cut-offs before and after. So a busy vehicle, or a busy season, is no mark against a job.
    """
    clock, failures = FleetClock.of(history, cutoff), keyed(history.vehicle, history.time)
    opens, closes = history.opens[vehicle], history.closes[vehicle]

    def count(early: Floats, late: Floats) -> Indices:
        before = (np.searchsorted(failures, keyed(vehicle, t), "right") for t in (late, early))
        return np.maximum(np.subtract(*before), 0)

    sides = (
        (np.maximum(opened - _AROUND * cutoff, opens), opened - cutoff - history.whole_days),
        (released + cutoff, np.minimum(released + _AROUND * cutoff, closes)),
    )
    around = np.add(*(count(*side) for side in sides))
    watched = np.add(*(clock.between(early, late, vehicle) for early, late in sides))
    # With whole days, half of the day of release is left.
    window = clock.passed(
        released - history.whole_days * (released > opened) / 2, released + cutoff
    )
    judged = (released + cutoff <= closes) & (watched > window)
    # This power is unbiased for exp(−rate × window), given a Poisson count.
    calm = (1 - primary_share * window / np.where(judged, watched, np.inf)) ** around
    quiet = count(opened - cutoff - history.whole_days, opened) == 0
    return Comebacks(judged, count(opened, released + cutoff) > 0, 1 - calm, quiet)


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

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the share, which is below 0 if fewer follow than chance gives."""
        margin = special.stdtrit(self.freedom, 0.975) * self.error
        return self.share - margin, min(self.share + margin, 1.0)

    def p_value_over(self, other: "Excess") -> float:
        """One-sided, that its share is no higher than the other's."""
        ahead = (self.share - other.share) / math.hypot(self.error, other.error)
        return float(special.stdtr(min(self.freedom, other.freedom), -ahead))
