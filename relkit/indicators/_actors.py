"""Which vehicles truly fail more than their class, and not by luck or by one run of repeats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from relkit._computing.arrays import Floats
from relkit.estimates import upper_tail
from relkit.indicators._service import Service, share_of
from relkit.streams._clustering import level_among_many
from relkit.streams._history import Flags, Indices

BAD_RATIO = 1.5
# One gamma law would shrink a lone bad vehicle among many like ones almost to nothing. So a few
# are taken to come from a second, wide one, of this shape and rate (after DuMouchel, 1999).
_ODD_SHARE, _ODD_LAW = 0.02, (1.0, 0.5)


@dataclass(frozen=True, eq=False)
class Actors:
    """Each vehicle against its class.

    Attributes
    ----------
    expected
        Its failures at its class's rate, for its own exposure and seasons.
    ratio, lower, upper
        Its rate over its class's, shrunk toward 1, with bounds.
    p_value
        For its failing no more than the rest of its class.
    is_bad
        Whether that test passes, at 5% of false discoveries, and `ratio` is 1.5 or more.
    spread
        The standard deviation of the usual vehicles' true ratios.
    """

    expected: Floats
    ratio: Floats
    lower: Floats
    upper: Floats
    p_value: Floats
    is_bad: Flags
    spread: float


def judge_vehicles(
    service: Service, classes: ArrayLike = 0, *, run: float = 14, confidence: float = 0.95
) -> Actors:
    """Shrink each vehicle's rate by the gamma–Poisson model, and test it against its class.

    Parameters
    ----------
    classes
        The number of each vehicle's class, from 0.
    run
        In the test, a vehicle's failures within one stretch of this length count as one. The
        stretch is held to a quarter of the mean time between failures.
    """
    kinds = np.broadcast_to(classes, service.vehicles)
    expected = expected_in_class(service, kinds)
    seen, due = service.counts * (expected > 0) / service.bunching, expected / service.bunching
    shape = _fit_shape(seen[due > 0], due[due > 0])
    ratio, variance = _posterior(seen, due, shape)
    tail = upper_tail(confidence)
    lower, upper = special.gammaincinv(ratio**2 / variance, [[1 - tail], [tail]]) * variance / ratio

    mean_gap = np.sum(service.closes - service.opens) / max(len(service.time), 1)
    stretch = np.floor(service.time / min(run, mean_gap / 4))
    is_new = (np.diff(stretch, prepend=np.nan) != 0) | (np.diff(service.span, prepend=-1) != 0)
    runs = service.keeping(is_new)
    own = runs.counts / runs.bunching
    share = share_of(expected, np.bincount(kinds, expected)[kinds]).clip(max=1)
    p_value = special.betainc(own + 1e-9, (np.bincount(kinds, own)[kinds] - own) + 1, share)
    p_value = np.where((share > 0) & (share < 1), p_value, np.nan)
    is_bad = (p_value <= level_among_many(p_value, least=0)) & (ratio >= BAD_RATIO)
    return Actors(expected, ratio, lower, upper, p_value, is_bad, shape**-0.5)


def expected_in_class(service: Service, kinds: Indices) -> Floats:
    """Each vehicle's part of its class's failures, by its exposure in the fleet's seasons."""
    weights = service._steadied.exposure
    failures = np.bincount(kinds, service.counts * (weights > 0))
    return weights * share_of(failures, np.bincount(kinds, weights))[kinds]


def _evidence(seen: Floats, due: Floats, shape: float, rate: float) -> Floats:
    """The negative binomial log-likelihood, less what does not depend on the gamma law."""
    values, place = np.unique(seen, return_inverse=True)
    counted = special.gammaln(values + shape)[place] - special.gammaln(shape)
    return counted - shape * np.log1p(due / rate) - seen * np.log(rate + due)


def _fit_shape(seen: Floats, due: Floats) -> float:
    """That of the usual vehicles' gamma law, with a prior that shuns "all alike".

    A small fleet often looks alike by chance, and the plain maximum would then claim to know
    every vehicle's rate exactly. The prior on the spread is that of Chung and others (2013).
    """
    odd = _evidence(seen, due, *_ODD_LAW) + special.logit(_ODD_SHARE)

    def cost(log_shape: float) -> float:
        usual = _evidence(seen, due, np.exp(log_shape), np.exp(log_shape))
        return float(log_shape / 2 - np.logaddexp(usual, odd).sum())

    found = optimize.minimize_scalar(
        cost, bounds=(-3, 9), method="bounded", options={"xatol": 1e-3}
    )
    return float(np.exp(found.x))


def _posterior(seen: Floats, due: Floats, shape: float) -> tuple[Floats, Floats]:
    """The mean and the variance of each vehicle's true ratio."""
    laws = np.array([(shape, shape), _ODD_LAW])
    odds = _evidence(seen, due, *_ODD_LAW) - _evidence(seen, due, shape, shape)
    weights = special.expit(np.outer([-1, 1], odds + special.logit(_ODD_SHARE)))
    shapes, rates = laws[:, :1] + seen, laws[:, 1:] + due
    mean = np.sum(weights * shapes / rates, axis=0)
    return mean, np.sum(weights * (shapes / rates**2 + (shapes / rates - mean) ** 2), axis=0)
