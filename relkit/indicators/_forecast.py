"""How many failures to expect of a fleet that goes on as it has.

The rate in each month is a level that wanders, plus a season, a shock to the whole fleet, and the
scatter of counting. A few years cannot fix the size of each, so the forecast is averaged over a
grid of sizes, each weighed by a prior and by how well it explains the months seen.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.estimates import upper_tail
from relkit.indicators._service import Service

MONTH = 365.25 / 12
LONGEST_HORIZON = 3660
_FEWEST_MONTHS, _MOST_MONTHS = 3, 60
_FEWEST_FAILURES = 5
_MOST_TRIALS = 8
# Standard deviations as parts of the rate, with their prior weights. The level's is over a year.
_LEVEL = {0.05: 1, 0.075: 4, 0.11: 8, 0.16: 3, 0.25: 0.3, 0.5: 0.003}
_SEASON = {0.02: 2, 0.07: 3, 0.14: 3, 0.25: 1.5, 0.45: 0.5}
_SHOCK = {0.01: 3, 0.04: 3, 0.08: 2, 0.16: 1, 0.4: 0.1}


@dataclass(frozen=True)
class Forecast:
    """A count to come, with a prediction interval."""

    expected: float
    lower: float
    upper: float

    @classmethod
    def of(cls, mean: float, variance: float, confidence: float) -> "Forecast":
        """From the negative binomial law with this mean and variance."""
        tail, chance = upper_tail(confidence), min(mean / variance, 0.999)
        size = mean * chance / (1 - chance)
        lower, upper = np.ceil(special.nbdtrik([1 - tail, tail], size, chance).round(6))
        return cls(float(mean), float(np.fmax(lower, 0)), float(np.fmax(upper, mean)))


def forecast_failures(service: Service, days: float = 365, confidence: float = 0.95) -> Forecast:
    """The failures in the days after a log ends, among as many vehicles as it ends with.

    Parameters
    ----------
    service
        Time in service, on a calendar of days. Its last five years are used.

    Raises
    ------
    InputError
        If those hold under three months or five failures.
    """
    return _from(service, service.closes.max(), days, in_service(service), confidence)


class Trial(NamedTuple):
    """A forecast of the days after `made` up to `until`, from those before, and what came."""

    made: float
    until: float
    forecast: Forecast
    failures: int

    @property
    def held(self) -> bool:
        """Whether the interval holds what came."""
        return self.forecast.lower <= self.failures <= self.forecast.upper


def try_forecast(service: Service, made: float, until: float, confidence: float) -> Trial | None:
    """Forecast a stretch of the log's own past, for the fleet that it had; None if too early."""
    (failures,), (exposure,) = service.tally(np.array([made, until]))
    days = until - made
    with suppress(InputError):
        return Trial(
            made, until, _from(service, made, days, exposure / days, confidence), int(failures)
        )
    return None


def backtest(service: Service, days: float, confidence: float) -> list[Trial]:
    """Up to eight trials, the earliest first. None reaches over a third of the log."""
    start, end = service.opens.min(), service.closes.max()
    days = max(round(min(days, (end - start + 3) / 3)), 1)
    earliest = start + min(365, (end - start) / 3) - 3
    ends = end - np.arange(_MOST_TRIALS)[::-1] * round(max(min(days, 3 * MONTH), days / 4))
    trials = (
        try_forecast(service, at - days, at, confidence) for at in ends[ends - days >= earliest]
    )
    return [trial for trial in trials if trial]


def _from(service: Service, now: float, days: float, fleet: float, confidence: float) -> Forecast:
    if not 0 < days <= LONGEST_HORIZON:
        raise InputError(f"A forecast reaches over 0 and up to {LONGEST_HORIZON:,} days.")
    months = min(int((now - service.opens.min() + 3) / MONTH), _MOST_MONTHS)
    back = np.arange(-months, 1)
    counts, exposure = service.tally(now + np.round(back * MONTH))
    seen = exposure > 0
    if seen.sum() < _FEWEST_MONTHS or counts.sum() < _FEWEST_FAILURES:
        raise InputError(
            f"A forecast needs {_FEWEST_MONTHS} months and {_FEWEST_FAILURES} failures or more."
        )
    ahead = np.diff(np.minimum(np.arange(math.ceil(days / MONTH) + 1) * MONTH, days))
    rate = counts[seen].sum() / exposure.sum()
    usual = rate * exposure[seen]
    mean, variance = _relative_rate(
        np.append(back[:-1][seen], np.arange(len(ahead))),
        counts[seen] / usual,
        service.bunching / usual,
        ahead / days,
    )
    scale = rate * fleet * days
    expected = scale * max(mean, 0.05)
    if not expected > 0:
        raise InputError("No vehicle is in service when the log ends.")
    return Forecast.of(expected, scale**2 * variance + service.bunching * expected, confidence)


def in_service(service: Service) -> float:
    """The fleet on the last day. If much of it left in the last month, that was the log ending."""
    daily = service.tally(service.closes.max() + np.arange(-31.0, 1))[1]
    return float(daily[-1] if daily[-1] > 0.8 * daily.max() else daily.max())


def _relative_rate(
    months: Floats, rates: Floats, noise: Floats, weights: Floats
) -> tuple[float, float]:
    """The mean and variance of a weighted mean over the months that follow those with `rates`."""
    past = len(rates)
    apart, since = np.subtract.outer(months, months), (months - months[0]) / 12
    smooth = np.exp(-4 * np.sin(np.pi * apart / 12) ** 2)
    shapes = np.array(
        [np.minimum.outer(since, since), 0.8 * smooth + 0.2 * (apart % 12 == 0), apart == 0]
    )
    grids = (_LEVEL, _SEASON, _SHOCK)
    sizes = np.reshape(np.meshgrid(*([*grid] for grid in grids)), (3, -1)).T ** 2
    prior = np.prod(np.meshgrid(*([*grid.values()] for grid in grids)), axis=0).ravel()
    vague = 100.0  # the variance of the first level
    within = np.tensordot(sizes, shapes[:, :past, :past], 1) + np.diag(noise) + vague
    across = sizes @ (shapes[:, :past, past:] @ weights) + vague
    beyond = sizes @ (shapes[:, past:, past:] @ weights @ weights) + vague
    sides = np.stack(np.broadcast_arrays(rates - 1, across), axis=-1)
    products = sides.transpose(0, 2, 1) @ np.linalg.solve(within, sides)
    chances = special.softmax(
        np.log(prior) - (products[:, 0, 0] + np.linalg.slogdet(within)[1]) / 2
    )
    means, variances = 1 + products[:, 0, 1], beyond - products[:, 1, 1]
    mean = float(chances @ means)
    return mean, float(chances @ (variances + (means - mean) ** 2))
