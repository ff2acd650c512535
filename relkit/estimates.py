"""Simulated figures with their uncertainty."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit.errors import InputError

__all__ = ["Bounded", "Estimate"]


@dataclass(frozen=True)
class Estimate:
    """A mean over independent replications, and its standard error.

    `results.json` holds it as ``{"mean": ..., "stderr": ...}``. One replication says nothing
    of the spread, so its standard error is NaN (``null`` in JSON).
    """

    mean: float
    stderr: float
    count: int

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        """Estimate from one value per replication. Pass ``a - b`` for a paired difference."""
        sample = np.asarray(values, dtype=float)
        if sample.size == 0:
            return cls(math.nan, math.nan, 0)
        spread = float(sample.std(ddof=1)) if sample.size > 1 else math.nan
        return cls(float(sample.mean()), spread / math.sqrt(sample.size), sample.size)

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Student's confidence interval for the mean."""
        half = self.stderr * float(special.stdtrit(self.count - 1, upper_tail(confidence)))
        return self.mean - half, self.mean + half

    def differs_from(self, value: float = 0.0, confidence: float = 0.95) -> bool:
        """Whether the confidence interval leaves out `value`."""
        low, high = self.interval(confidence)
        return value < low or value > high

    def scaled(self, factor: float) -> "Estimate":
        """The estimate in another unit."""
        return Estimate(factor * self.mean, abs(factor) * self.stderr, self.count)

    def __format__(self, spec: str) -> str:
        """``mean ± half the 95% interval``; with no format, to the digits that it supports."""
        half = self.interval()[1] - self.mean
        if not spec:
            spec = f",.{max(0, 1 - math.floor(math.log10(half)))}f" if half > 0 else ",.6g"
        mean = formatted(self.mean, spec)
        if math.isnan(half):
            return f"{mean} (no interval)"
        return f"{mean} ± {half:{spec.lstrip('+')}}"

    def __str__(self) -> str:
        return format(self)


class Bounded(NamedTuple):
    """An estimate and its bounds. A side that the data leave open is 0 or ∞, and NaN is unknown."""

    estimate: float
    lower: float
    upper: float

    @classmethod
    def unknown(cls) -> "Bounded":
        """No estimate."""
        return cls(math.nan, math.nan, math.nan)

    @classmethod
    def around(
        cls, estimate: float, variance: float, confidence: float, degrees: float = math.inf
    ) -> "Bounded":
        """Student's bounds for a positive figure, from the variance of its logarithm."""
        half = special.stdtrit(min(degrees, 1e9), upper_tail(confidence)) * math.sqrt(variance)
        factor = math.exp(min(half, 700))
        return cls(float(estimate), float(estimate / factor), float(estimate * factor))

    @classmethod
    def of(cls, draws: ArrayLike, confidence: float, estimate: float | None = None) -> "Bounded":
        """The bounds of some draws, and by default their median."""
        shares = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
        middle, lower, upper = np.quantile(
            np.asarray(draws), shares, method="inverted_cdf"
        ).tolist()
        middle = middle if estimate is None else float(estimate)
        return cls(middle, min(lower, middle), max(upper, middle))

    @property
    def bounds(self) -> tuple[float, float]:
        """The lower and the upper."""
        return self.lower, self.upper


def formatted(value: Any, spec: str) -> str:
    """As `format`, but what rounds to zero has no minus sign."""
    return re.sub(r"^-(?=[0.]+%?$)", "+" * ("+" in spec), format(value, spec))


def proportion_interval(hits: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """Clopper–Pearson bounds on a probability, valid also when none or all of the trials hit."""
    upper = upper_tail(confidence)
    low = special.betaincinv(hits, trials - hits + 1, 1 - upper) if hits > 0 else 0.0
    high = special.betaincinv(hits + 1, trials - hits, upper) if hits < trials else 1.0
    return float(low), float(high)


def require_share(name: str, value: float) -> None:
    """Refuse a level or a chance that is not strictly between 0 and 1."""
    if not 0 < value < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as 0.95; got {value}.")


def upper_tail(confidence: float) -> float:
    """The probability below the upper end of a two-sided interval."""
    require_share("confidence", confidence)
    return (1 + confidence) / 2
