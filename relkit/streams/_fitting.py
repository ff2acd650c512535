"""Maximum likelihood for the mixture of gaps, and for the three laws of a stream."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from relkit._computing.arrays import Floats
from relkit.distributions import Exponential, Gamma, GeneralisedGamma
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.streams._rates import Fitted
from relkit.streams._semilog import checked_gaps
from relkit.streams._simulation import Stream, StreamModel

_FEWEST_GAPS = 10
_POWERS = (0.2, 10.0)


@dataclass(frozen=True)
class Mixture:
    """The density (1 − p)·g(t) + p·rate·exp(−rate·t), where g is the gamma law `short`."""

    p: Fitted
    rate: Fitted
    short: Gamma
    log_likelihood: float

    def reliability(self, t: ArrayLike) -> Floats:
        """The share of gaps that outlast t."""
        tail = Exponential(self.rate.value).reliability(t)
        return self.p.value * tail + (1 - self.p.value) * self.short.reliability(t)


def fit_mixture(gaps: ArrayLike, *, cutoff: float = 7) -> Mixture:
    """Fit equation 2 of Muślewski, Woropay and Bojar, with a gamma law for the short gaps.

    That law is kept to short times: its mean is at most half of `cutoff`. An interval is NaN
    when the best fit lies on a bound, as it does if the gaps are not such a mixture.
    """
    lengths = _positive(gaps, "gaps")
    if not 0 < cutoff < math.inf:
        raise InputError(f"cutoff must be above 0; got {cutoff}.")
    logs, unit = np.log(lengths), math.log(lengths.mean())

    def log_likelihood(x: Floats) -> float:
        rate, shape, scale = np.exp([x[1], x[2], x[3] - x[2]])
        short = (
            (shape - 1) * logs - lengths / scale - special.gammaln(shape) - shape * (x[3] - x[2])
        )
        long = x[1] - rate * lengths
        return np.logaddexp(long + x[0], short).sum() - len(logs) * np.logaddexp(0, x[0])

    longest = math.log(cutoff / 2)
    bounds = [(-9, 9), (-unit - 9, -unit + 3), (-1, 4), (longest - 9, longest)]
    starts = [[0, -unit - 0.7, 1, longest - shorter] for shorter in (0.7, 2.5)]
    fits = [optimize.minimize(lambda x: -log_likelihood(x), x, bounds=bounds) for x in starts]
    best = min(fits, key=lambda fit: fit.fun).x
    inside = all(low + 1e-3 < x < high - 1e-3 for x, (low, high) in zip(best, bounds, strict=True))
    errors = _standard_errors(log_likelihood, best) if inside else np.full(4, np.nan)
    return Mixture(
        _wald(best[0], errors[0], special.expit),
        _wald(best[1], errors[1], np.exp),
        Gamma(math.exp(best[2]), math.exp(best[3] - best[2])),
        float(log_likelihood(best)),
    )


@dataclass(frozen=True)
class StreamFit:
    """The laws fitted to a stream.

    Attributes
    ----------
    model
        All three, ready to simulate.
    scale, shape, power, primary_mean
        Of the generalised gamma law of primary gaps: b, p, ν and the mean.
    secondaries
        The Poisson mean.
    order, rate
        Of the Erlang law of gaps within a run. The interval of `rate` takes `order` as known.
    by_moments
        A plain gamma law for the primary gaps, from their mean and variance (equation 8).
    """

    model: StreamModel
    scale: Fitted
    shape: Fitted
    power: Fitted
    primary_mean: Fitted
    secondaries: Fitted
    order: int
    rate: Fitted
    by_moments: Gamma


def fit_stream(stream: Stream) -> StreamFit:
    """Fit the simulator's laws to a stream whose failures are assigned to runs."""
    between = _positive(stream.primary_gaps, "gaps between primary failures")
    within = _positive(stream.secondary_gaps, "gaps within runs")
    order, rate = _erlang(within)
    secondaries = _wald(math.log(len(within) / (len(between) + 1)), len(within) ** -0.5, np.exp)
    shape, scale, power = _generalised_gamma(between)
    mean, variance = Estimate.of(between), float(between.var(ddof=1))
    model = StreamModel(
        GeneralisedGamma(shape.value, scale.value, power.value),
        secondaries.value,
        Gamma(order, 1 / rate.value),
    )
    primary_mean = Fitted(mean.mean, mean.interval())
    by_moments = Gamma(mean.mean**2 / variance, variance / mean.mean)
    return StreamFit(model, scale, shape, power, primary_mean, secondaries, order, rate, by_moments)


def _erlang(gaps: Floats) -> tuple[int, Fitted]:
    shape, mean = _gamma_shape(gaps), gaps.mean()
    order = max(
        (max(math.floor(shape), 1), math.ceil(shape)),
        key=lambda order: Gamma(order, mean / order).log_density(gaps).sum(),
    )
    return order, _wald(math.log(order / mean), (order * len(gaps)) ** -0.5, np.exp)


def _generalised_gamma(gaps: Floats) -> tuple[Fitted, Fitted, Fitted]:
    """Shape, scale and power. For a given power the rest is a plain gamma fit."""
    unit = gaps.max()
    logs = np.log(gaps / unit)

    def log_likelihood(x: Floats) -> float:
        shape, power = np.exp(x[[0, 2]])
        scaled = power * (logs - x[1])
        return np.sum(shape * scaled - np.exp(scaled)) + len(logs) * (x[2] - special.gammaln(shape))

    def best_at(log_power: float) -> Floats:
        powered = np.exp(np.maximum(math.exp(log_power) * logs, -700))
        shape = _gamma_shape(powered)
        log_scale = math.log(powered.mean() / shape) / math.exp(log_power)
        return np.array([math.log(shape), log_scale, log_power])

    bounds = np.log(_POWERS)
    found = optimize.minimize_scalar(lambda x: -log_likelihood(best_at(x)), bounds=bounds).x
    best = best_at(found)
    inside = np.abs(bounds - found).min() > 1e-3
    errors = _errors_of(_generalised_information(logs, best)) if inside else np.full(3, np.nan)
    best[1] += math.log(unit)
    shape, scale, power = (_wald(x, error, np.exp) for x, error in zip(best, errors, strict=True))
    return shape, scale, power


def _generalised_information(logs: Floats, x: Floats) -> Floats:
    """Minus the Hessian in ln shape, ln scale and ln power.

    It is nearly singular, so its inverse would magnify the rounding error of finite differences.
    """
    count, (shape, power) = len(logs), np.exp(x[[0, 2]])
    z = power * (logs - x[1])
    grown, total = np.exp(z), shape * z.sum()
    by_shape = count * shape * (special.digamma(shape) + shape * special.polygamma(1, shape))
    crossed = power * np.sum(shape - grown * (1 + z))
    return np.array(
        [
            [by_shape - total, count * shape * power, -total],
            [count * shape * power, power**2 * grown.sum(), crossed],
            [-total, crossed, np.sum(grown * z * (1 + z)) - total],
        ]
    )


def _gamma_shape(values: Floats) -> float:
    """The root of ln k − ψ(k) = ln(mean) − mean(ln), which lies within a factor 2 of 1 / that."""
    spread = max(math.log(values.mean()) - np.log(values).mean(), 1e-6)
    return optimize.brentq(
        lambda k: math.log(k) - special.digamma(k) - spread, 0.4 / spread, 1.1 / spread
    )


def _positive(gaps: ArrayLike, what: str) -> Floats:
    lengths = checked_gaps(gaps)
    if len(lengths) < _FEWEST_GAPS or np.ptp(lengths) == 0:
        raise InputError(f"A fit needs {_FEWEST_GAPS} {what}, not all equal. Give a longer stream.")
    if not lengths.all():
        raise InputError(f"Some {what} are 0, which a continuous law cannot fit. Give finer times.")
    return lengths


def _standard_errors(log_likelihood: Callable[[Floats], float], best: Floats) -> Floats:
    """From the curvature at the maximum; NaN if it is not one."""
    steps = 2e-4 * np.eye(len(best))

    def slope(x: Floats, step: Floats) -> float:
        return log_likelihood(x + step) - log_likelihood(x - step)

    information = np.array(
        [[slope(best - a, b) - slope(best + a, b) for a in steps] for b in steps]
    )
    return _errors_of(information / 4e-4**2)


def _errors_of(information: Floats) -> Floats:
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() <= 0:
        return np.full(len(information), np.nan)
    return np.sqrt(np.diag(np.linalg.inv(information)))


def _wald(x: float, error: float, back: Callable[[Floats], Floats]) -> Fitted:
    with np.errstate(over="ignore"):
        value, low, high = back(x + 1.96 * np.array([0, -error, error])).tolist()
    return Fitted(value, (low, high))
