"""Reliability estimated with no law assumed.

References
----------
Kaplan and Meier (1958), Nonparametric estimation from incomplete observations, JASA 53.
Turnbull (1976), The empirical distribution function with arbitrarily grouped, censored and
truncated data, JRSS B 38.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.compiled import kernel
from relkit.estimates import require_share
from relkit.lives._data import Lives
from relkit.lives._sample import merged

_MOST_STEPS = 200  # of Turnbull's estimate


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """A step function: `reliability` holds from each `age` until the next.

    Attributes
    ----------
    method
        `Kaplan-Meier`, or `Turnbull` where some failures are known only within intervals.
    at_risk, failures
        Units under observation just before each age, and failing at it. Turnbull's are expected
        numbers.
    lower, upper
        Greenwood's bounds, taken on the scale of ln(−ln R). NaN for Turnbull's estimate, and
        where R is 0.
    """

    method: str
    age: Floats
    at_risk: Floats
    failures: Floats
    reliability: Floats
    lower: Floats
    upper: Floats


def kaplan_meier(lives: Lives, *, confidence: float = 0.95) -> SurvivalCurve:
    """The product-limit estimate of reliability, or Turnbull's where there are intervals.

    With late entry it is conditional on reaching the earliest entry age.
    """
    require_share("confidence", confidence)
    if lives.in_interval.any():
        return _turnbull(lives)
    age, at_risk, failures = risk_table(lives)
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = -np.cumsum(np.log1p(-failures / at_risk))
        spread = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / hazard
        factor = np.exp(special.ndtri((1 + confidence) / 2) * spread)
        curves = np.exp(-hazard), np.exp(-hazard * factor), np.exp(-hazard / factor)
    return SurvivalCurve("Kaplan-Meier", age, at_risk, failures, *curves)


def risk_table(lives: Lives) -> tuple[Floats, Floats, Floats]:
    """The distinct ages of exact failures, the units at risk at each, and those failing."""
    age, failures = merged(lives.upper[lives.failed], lives.count[lives.failed])
    return age, at_risk(lives, age), failures


def at_risk(lives: Lives, ages: Floats) -> Floats:
    """The units that entered before each of the sorted `ages`, and had not left before it."""
    size = ages.size + 1
    came = np.bincount(ages.searchsorted(lives.entry, "right"), lives.count, size)
    went = np.bincount(ages.searchsorted(lives.lower, "right"), lives.count, size)
    return np.cumsum(came - went)[:-1]


def _turnbull(lives: Lives) -> SurvivalCurve:
    failed = lives.failed
    # An entry ends a step too, since it changes who is at risk.
    ages = np.unique(np.concatenate([lives.upper[failed], lives.entry[lives.entry > 0]]))
    ages = ages[ages <= lives.upper[failed].max()]
    if ages.size > _MOST_STEPS:
        ages = ages[np.linspace(0, ages.size - 1, _MOST_STEPS).round().astype(int)]
    last = ages.searchsorted(lives.upper[failed])
    first = np.minimum(ages.searchsorted(lives.lower[failed], "right"), last)
    spans, units = merged(first * ages.size + last, lives.count[failed])

    # Units are surely at risk up to a failure's first possible step, or until a suspension.
    ends = lives.lower.copy()
    ends[failed] = ages[first]
    surely = at_risk(Lives(ends, False, entry=lives.entry, count=lives.count), ages)
    exposed, failures = np.empty((2, ages.size))
    _self_consistent(spans // ages.size, spans % ages.size, units, surely, exposed, failures)
    hazard = np.minimum(failures / np.maximum(exposed, 1e-300), 1.0)
    kept = failures > 1e-3
    columns = ages, exposed, failures, np.cumprod(1 - hazard)
    unknown = np.full(kept.sum(), np.nan)
    age, exposed, failures, reliability = (column[kept] for column in columns)
    return SurvivalCurve("Turnbull", age, exposed, failures, reliability, unknown, unknown)


@kernel
def _self_consistent(
    first: NDArray[np.intp],
    last: NDArray[np.intp],
    units: Floats,
    surely: Floats,
    exposed: Floats,
    failures: Floats,
) -> None:
    """Share each failure among its possible steps, until the hazards give back those shares.

    The outcome is written to `exposed` and `failures`.
    """
    steps = surely.size
    hazard = np.full(steps, 1 / (steps + 1))
    chance = np.empty(steps)
    work = 0
    for _ in range(20_000):
        for j in range(steps):
            exposed[j], failures[j] = surely[j], 0.0
        for i in range(units.size):
            alive, total = 1.0, 0.0
            for j in range(first[i], last[i] + 1):
                chance[j] = alive * hazard[j]
                total += chance[j]
                alive -= chance[j]
            remaining = 0.0
            for j in range(last[i], first[i] - 1, -1):
                share = units[i] * chance[j] / total
                failures[j] += share
                remaining += share
                exposed[j] += remaining * (j > first[i])
            work += last[i] - first[i] + 1
        change = 0.0
        for j in range(steps):
            new = min(max(failures[j] / exposed[j], 1e-100), 1.0) if exposed[j] > 0 else 0.0
            change = max(change, abs(new - hazard[j]))
            hazard[j] = new
        if change < 1e-9 or work > 3e8:
            break
