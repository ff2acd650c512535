"""Independent failure modes acting together: their cumulative hazards add, and so do their doubts.

References
----------
Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, chapter 15.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.distributions import Law
from relkit.lives._bounds import Bounded, LifeBounds, bounded, envelope, hazard_rate

Band = tuple[Floats, Floats, Floats]  # the estimate, the lower bound and the upper bound

_LOG_AGES = (-240.0, 240.0)  # beyond what counts as 0 and as endless
_STEP = 0.02
_LOG_HAZARDS = np.arange(-24, 6, _STEP)
_SHARES = np.linspace(0, np.pi / 2, 33)[:, np.newaxis]


@dataclass(frozen=True)
class Together(Law):
    """The life of a unit that fails in whichever of these ways comes first."""

    laws: tuple[Law, ...]

    @cached_property
    def mean(self) -> float:
        return _mean(self.log_age_at(_LOG_HAZARDS))

    def log_density(self, t: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(sum(hazard_rate(law, t) for law in self.laws)) + self.log_reliability(t)

    def log_reliability(self, t: ArrayLike) -> Floats:
        return np.sum([law.log_reliability(t) for law in self.laws], axis=0)

    def quantile(self, p: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.exp(self.log_age_at(np.log(-np.log1p(-np.asarray(p, dtype=float)))))

    def log_age_at(self, log_hazard: Floats) -> Floats:
        """ln t where the cumulative hazard has these logarithms, by bisection."""
        low, width = np.full(np.shape(log_hazard), _LOG_AGES[0]), _LOG_AGES[1] - _LOG_AGES[0]
        with np.errstate(over="ignore"):
            while (width := width / 2) > 1e-11:
                low = low + width * (
                    self.log_reliability(np.exp(low + width)) > -np.exp(log_hazard)
                )
        return low


@dataclass(frozen=True, eq=False)
class _TogetherBounds(LifeBounds):
    """Its one law is the modes' fits together."""

    _modes: tuple[LifeBounds, ...] = field(repr=False)

    @property
    def mean_life(self) -> Bounded:
        return bounded(self._laws[0].mean, *map(_mean, self._log_ages_at(_LOG_HAZARDS)))

    def b_life(self, percent: float = 10) -> Bounded:
        estimate = super().b_life(percent).estimate
        return bounded(estimate, *np.exp(self._log_ages_at(math.log(-math.log1p(-percent / 100)))))

    def reliability(self, ages: ArrayLike) -> Band:
        fitted, lower, upper = self._summed(lambda law, t: -law.log_reliability(t), ages)
        return np.exp(-fitted), np.exp(-upper), np.exp(-lower)

    def failure_rate(self, ages: ArrayLike) -> Band:
        return self._summed(hazard_rate, ages)

    def _summed(self, curve: Callable[[Law, Floats], Floats], ages: ArrayLike) -> Band:
        flat = np.ravel(ages).astype(float)
        bands = [envelope(mode._laws, lambda law: curve(law, flat)) for mode in self._modes]
        fitted, lower, upper = (np.reshape(side, np.shape(ages)) for side in reduce(_sum, bands))
        return fitted, lower, upper

    @cached_property
    def _table(self) -> tuple[Floats, list[Floats]]:
        """ln t, closest where units fail, and ln H there by its upper and by its lower bound."""
        (law,) = self._laws
        assert isinstance(law, Together)
        failing = law.log_age_at(np.concatenate([np.arange(-14, -6, 0.25), np.arange(-6, 4, 0.05)]))
        away = np.geomspace(0.002, 480, 100)
        around = np.median(failing) + np.concatenate([-away, away])
        log_ages = np.unique(np.clip(np.concatenate([failing, around]), *_LOG_AGES))
        _, lower, upper = self._summed(lambda law, t: -law.log_reliability(t), np.exp(log_ages))
        sides = [np.log(np.clip(side, 1e-300, 1e300)) for side in (upper, lower)]
        return log_ages, [np.maximum.accumulate(side) for side in sides]

    def _log_ages_at(self, log_hazard: Floats | float) -> list[Floats]:
        log_ages, sides = self._table
        return [np.asarray(np.interp(log_hazard, side, log_ages)) for side in sides]


def together(modes: Sequence[LifeBounds], parameters: dict[str, Bounded]) -> LifeBounds:
    """What the modes say together, given what each says alone. `parameters` is passed on."""
    if len(modes) == 1:
        return LifeBounds(modes[0].confidence, parameters, modes[0]._laws)
    law = Together(tuple(mode._laws[0] for mode in modes))
    return _TogetherBounds(modes[0].confidence, parameters, [law], tuple(modes))


def _sum(one: Band, other: Band) -> Band:
    """Profile-likelihood bounds on the sum of two hazards that have separate likelihoods.

    The two share the fall in log-likelihood, in every proportion. Between a hazard's estimate and
    its bound, that fall is taken as a parabola in the cube root, as it nearly is for a count.
    """
    a, b = (np.cbrt(np.minimum(band, 1e300)) for band in (one, other))
    lower, upper = (
        (a[0] + np.cos(_SHARES) * (a[side] - a[0])) ** 3
        + (b[0] + np.sin(_SHARES) * (b[side] - b[0])) ** 3
        for side in (1, 2)
    )
    fitted = one[0] + other[0]
    return fitted, np.clip(lower.min(axis=0), 0, fitted), np.maximum(upper.max(axis=0), fitted)


def _mean(log_ages: Floats) -> float:
    """The mean life, given ln t at `_LOG_HAZARDS`. The hazard at failure is a unit exponential."""
    return float(np.exp(log_ages + _LOG_HAZARDS - np.exp(_LOG_HAZARDS)).sum() * _STEP)
