"""Drawing lives like those observed: the same entries, and censoring of the same kind."""

import numpy as np

from relkit._computing.arrays import Floats
from relkit.distributions import Law
from relkit.lives._data import Lives
from relkit.lives._sample import merged
from relkit.lives._survival import at_risk

_MOST_FAILURES, _MOST_ROWS = 2_000, 20_000
_LAST_SHARE = 1 - 1e-15


def thinned(lives: Lives, rng: np.random.Generator) -> Lives:
    """The lives, or a random part of them if they are too many to resample."""
    count, failed = lives.count.astype(np.int64), lives.failed
    while count[failed].sum(dtype=float) > _MOST_FAILURES or np.count_nonzero(count) > _MOST_ROWS:
        count = rng.binomial(
            count, min(0.9, _MOST_FAILURES / max(count[failed].sum(dtype=float), 1))
        )
    return Lives(lives.lower, failed, found=lives.upper, entry=lives.entry, count=count)


def unrounded(lives: Lives) -> Lives:
    """The lives with rounded ages of failure widened into intervals.

    Ties betray rounding. The step is taken as the lower quartile of the gaps between ages, so
    that a few finer readings do not hide it.
    """
    exact = lives.lower == lives.upper
    distinct = np.unique(lives.upper[exact])
    if not 1 < distinct.size < lives.count[exact].sum():
        return lives
    step = np.quantile(np.diff(distinct), 0.25, method="lower")
    half = np.where(exact, np.maximum(step / 2, 1e-6 * lives.lower), 0)
    ended = lives.lower[~lives.failed].max(initial=0)
    upper = np.minimum(lives.upper + half, ended if ended >= distinct[-1] else np.inf)
    return Lives(
        np.maximum(lives.lower - half, lives.entry),
        lives.failed,
        found=np.where(exact, upper, lives.upper),
        entry=lives.entry,
        count=lives.count,
    )


def with_exact_ages(lives: Lives, law: Law, rng: np.random.Generator) -> Lives:
    """The lives with a row for each failure, at an age drawn within its interval if it has one."""
    failed = lives.failed
    rows = np.repeat(np.flatnonzero(failed), lives.count[failed].astype(int))
    lower, upper, entry = lives.lower[rows], lives.upper[rows], lives.entry[rows]
    return Lives(
        np.concatenate([_ages_between(law, lower, upper, rng), lives.lower[~failed]]),
        np.arange(rows.size + (~failed).sum()) < rows.size,
        entry=np.concatenate([entry, lives.entry[~failed]]),
        count=np.concatenate([np.ones(rows.size), lives.count[~failed]]),
    )


class Resampler:
    """Draws new lives from a law, for lives as `with_exact_ages` gives them.

    A suspended unit is watched for as long as it really was. How long a failed one would have been
    watched is unknown, so that age is drawn from the Kaplan–Meier estimate of the suspensions,
    given that it lies beyond the failure.
    """

    def __init__(self, lives: Lives, law: Law) -> None:
        self._lives, self._law = lives, law
        suspended = ~lives.failed & (lives.lower > lives.entry)
        ages, units = merged(lives.lower[suspended], lives.count[suspended])
        # A failure at the very age of a suspension came first.
        failing = lives.failed & np.isin(lives.lower, ages)
        tied = np.bincount(ages.searchsorted(lives.lower[failing]), minlength=ages.size)
        share = np.minimum(units / (at_risk(lives, ages) - tied), _LAST_SHARE)
        self._hazard = np.concatenate([[0.0], -np.cumsum(np.log1p(-share))])
        self._ages = np.append(ages, np.inf)
        self._passed = self._hazard[ages.searchsorted(lives.lower[lives.failed])]

    def draw(self, rng: np.random.Generator) -> Lives:
        """One resample."""
        lives, law = self._lives, self._law
        end = lives.lower.copy()
        reached = self._passed + rng.standard_exponential(self._passed.size)
        end[lives.failed] = self._ages[self._hazard.searchsorted(reached, "right") - 1]
        chance = -np.expm1(law.log_reliability(end) - law.log_reliability(lives.entry))
        failures = rng.binomial(lives.count.astype(np.int64), np.clip(chance, 0, 1))
        rows = np.repeat(np.arange(end.size), failures)
        left = (failures < lives.count) & (end < np.inf)
        return Lives(
            np.concatenate([_ages_between(law, lives.entry[rows], end[rows], rng), end[left]]),
            np.arange(rows.size + left.sum()) < rows.size,
            entry=np.concatenate([lives.entry[rows], lives.entry[left]]),
            count=np.concatenate([np.ones(rows.size), (lives.count - failures)[left]]),
        )


def _ages_between(law: Law, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
    before, by_end = law.cdf(lower), law.cdf(upper)
    share = np.minimum(before + rng.random(lower.size) * (by_end - before), _LAST_SHARE)
    with np.errstate(over="ignore"):
        ages = np.clip(law.quantile(share), 1e-30, 1e30)
    return np.minimum(np.maximum(ages, np.nextafter(lower, np.inf)), upper)
