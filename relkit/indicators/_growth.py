"""Whether failures grow rarer or more frequent: the power law of Crow and AMSAA."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.estimates import Bounded, upper_tail
from relkit.indicators._forecast import Forecast
from relkit.indicators._service import Service

_SHAPES = (0.02, 50)
_MOST_BINS, _FINE = 12, 10_000


@dataclass(frozen=True)
class PowerLaw:
    """A vehicle's expected failures up to time t are ``(t / scale) ** shape``.

    Attributes
    ----------
    p_value
        Of the test of fit, which is small if the law does not suit; NaN with under 15 failures.
    """

    shape: Bounded
    scale: Bounded
    p_value: float
    _covariances: list[Floats] = field(repr=False)  # of the logarithms of shape and scale
    _scatter: float = field(repr=False)

    def expected(self, time: ArrayLike) -> Floats:
        """A vehicle's failures from time 0."""
        return (np.asarray(time) / self.scale.estimate) ** self.shape.estimate

    def forecast(self, ages: ArrayLike, horizon: float, confidence: float = 0.95) -> Forecast:
        """The failures of vehicles of these ages in so much more, if the law goes on holding."""
        now, then = self.expected(ages), self.expected(np.asarray(ages) + horizon)
        mean = float(np.sum(then - now))
        slopes = np.sum(special.xlogy(then, then) - special.xlogy(now, now))
        gradient = np.array([slopes, -self.shape.estimate * mean])
        doubt = max(gradient @ covariance @ gradient for covariance in self._covariances)
        return Forecast.of(mean, self._scatter * mean + doubt, confidence)


def fit_power_law(service: Service, confidence: float = 0.95) -> PowerLaw:
    """Fit by maximum likelihood, with every vehicle in its own window.

    The variance is the larger of two: that between vehicles, and Poisson's widened by the misfit
    over time. The test of fit is Pearson's, on stretches that should hold equal counts.

    Raises
    ------
    InputError
        With under three failures, a time below 0, or failures that fix no shape.
    """
    count, longest = len(service.time), service.closes.max()
    if count < 3 or service.opens.min() < 0 or not service.time.any():
        raise InputError("A power law needs three failures or more, at times counted from 0.")
    time = np.maximum(service.time, service.time[service.time > 0].min() / 2)
    logs = np.log(time / longest)
    ending = time == service.closes.take(service.span)
    if service.vehicles > 1 and not ending.all():
        # A failure that ends its vehicle's record is late by design, and would raise the shape.
        logs[ending] = logs[~ending].mean()
    total, bounds = logs.sum(), np.array([service.opens, service.closes]) / longest

    def moments(shape: float, power: int) -> Floats:
        """For each span, the difference of ``t ** shape * log(t) ** power``."""
        low, high = bounds**shape * np.log(np.where(bounds > 0, bounds, 1)) ** power
        return service.pace * (high - low)

    def score(shape: float) -> float:
        return count / shape + total - count * moments(shape, 1).sum() / moments(shape, 0).sum()

    if not (service.exposure.any() and score(_SHAPES[0]) > 0 > score(_SHAPES[1])):
        raise InputError("These failures fix no power law: they crowd at one end of the log.")
    shape = optimize.brentq(score, *_SHAPES, xtol=1e-12)
    level = count / moments(shape, 0).sum()
    due, first, second = (level * moments(shape, power) for power in range(3))
    # The parameters here are the logarithm of the level, and the shape.
    inverse = np.linalg.inv([[count, first.sum()], [first.sum(), second.sum() + count / shape**2]])
    on_law = replace(service, time=time)._warped(lambda t: level * (t / longest) ** shape)
    bunching = on_law.bunching
    bins = min(count // 5, _MOST_BINS)
    misfit, p_value = 1.0, math.nan
    if bins >= 3:
        grid = np.linspace(on_law.opens.min(), on_law.closes.max(), _FINE)
        so_far = np.append(0, on_law._within(grid)[0].cumsum())
        place = np.searchsorted(
            np.interp(np.arange(1, bins) * count / bins, so_far, grid), on_law.time
        )
        misfit = bins**2 * np.bincount(place, minlength=bins).var() / count / (bins - 2)
        p_value = float(
            special.chdtrc(bins - 2, misfit * (bins - 2) / (bunching if service._has_many else 1))
        )
    scatter = max(bunching, misfit)
    covariances = [inverse * scatter]
    if service._has_many:
        late = np.bincount(service.vehicle, 1 / shape + logs, service.vehicles)
        scores = [service.counts - service._by_vehicle(due), late - service._by_vehicle(first)]
        covariances.append(inverse @ scores @ np.transpose(scores) @ inverse)
    change = np.array([[0, 1 / shape], [-1 / shape, math.log(level) / shape**2]])
    covariances = [change @ covariance @ change.T for covariance in covariances]
    variances = np.max([covariance.diagonal() for covariance in covariances], axis=0)
    degrees = max(bins - 2, 8) if scatter > 1 else math.inf
    scale = Bounded.around(longest * level ** (-1 / shape), variances[1], confidence, degrees)
    # For one vehicle, 2n times the true shape over the fitted one is χ² with 2n degrees of freedom.
    tail = upper_tail(confidence)
    worth = (special.ndtri(tail) / special.stdtrit(min(degrees, 1e9), tail)) ** 2 / variances[0]
    lower, upper = (shape * special.gammaincinv(worth, [1 - tail, tail]) / worth).tolist()
    return PowerLaw(Bounded(shape, lower, upper), scale, p_value, covariances, scatter)
