"""The life of a component that both wears out and fails at random."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.distributions import Exponential, Law, Weibull
from relkit.errors import InputError


@dataclass(frozen=True)
class WeibullExponential(Law):
    """R(t) = exp(−(t / scale)^shape − rate·t): the earlier of two independent causes."""

    shape: float
    scale: float
    rate: float

    def __post_init__(self) -> None:
        self._require_positive("shape", "scale")
        if not 0 <= self.rate < math.inf:
            raise InputError(f"WeibullExponential: rate must be 0 or more; got {self.rate}.")

    @property
    def causes(self) -> dict[str, Law]:
        """The law of `wear` and, unless its rate is 0, of `random`."""
        return {"wear": self._wear} | ({"random": Exponential(self.rate)} if self.rate else {})

    @property
    def mean(self) -> float:
        if self.rate == 0:
            return self._wear.mean
        # E[1 − exp(−rate·W)] / rate over the wear life W, by the trapezoid rule in the
        # logarithm of W's cumulative hazard, where that rule converges geometrically.
        step = min(max(self.shape, 0.01), 1.0) / 4
        y = np.arange(-36, 6, step)
        log_hazard = np.minimum(math.log(self.rate) + math.log(self.scale) + y / self.shape, 50)
        return float(np.exp(y - np.exp(y)) @ -np.expm1(-np.exp(log_hazard)) * step / self.rate)

    def log_density(self, t: ArrayLike) -> Floats:
        age = np.maximum(t, 0.0)
        rise = special.xlogy(self.shape - 1, age) - self.shape * math.log(self.scale)
        log_rate = math.log(self.rate) if self.rate else -math.inf
        log_hazard = np.logaddexp(math.log(self.shape) + rise, log_rate)
        return np.where(np.less(t, 0), -np.inf, log_hazard + self.log_reliability(t))

    def log_reliability(self, t: ArrayLike) -> Floats:
        return self._wear.log_reliability(t) - (self.rate * np.maximum(t, 0.0) if self.rate else 0)

    def quantile(self, p: ArrayLike) -> Floats:
        if self.rate == 0:
            return self._wear.quantile(p)
        log_scale, log_rate = math.log(self.scale), math.log(self.rate)
        with np.errstate(divide="ignore", invalid="ignore"):
            goal = np.log(-np.log1p(-np.asarray(p, dtype=float)))
            # ln H is convex in ln t, so Newton's steps fall steadily from the earlier cause's age.
            log_age = np.minimum(log_scale + goal / self.shape, goal - log_rate)
            for _ in range(50):
                wear = self.shape * (log_age - log_scale)
                both = np.logaddexp(wear, log_rate + log_age)
                slope = 1 + (self.shape - 1) * np.exp(wear - both)
                move = np.where(np.isfinite(goal), (both - goal) / slope, 0)
                log_age = log_age - move
                if not (np.abs(move) > 1e-9).any():
                    break
        return np.exp(log_age)

    @property
    def _wear(self) -> Weibull:
        return Weibull(self.shape, self.scale)
