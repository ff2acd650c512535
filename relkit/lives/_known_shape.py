"""A Weibull law whose shape is known from experience (Weibayes), so that only the scale is fitted.

References
----------
Nelson (1985), Weibull analysis of reliability data with few or no failures, Journal of Quality
Technology 17.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.distributions import Weibull
from relkit.errors import InputError
from relkit.lives._bounds import Bounded, LifeBounds, allowance, extremes
from relkit.lives._data import Lives
from relkit.lives._fit import LifeFit, cautions, require_estimable
from relkit.lives._ridge import Ridge
from relkit.lives._sample import FINE
from relkit.lives._surface import Surface

KNOWN_SHAPES = (0.1, 50.0)


class _Endless(Weibull):
    """The limit that lives with no failure favour: an infinite scale."""

    def __post_init__(self) -> None:
        pass

    def log_density(self, t: ArrayLike) -> Floats:
        return np.full(np.shape(t), -np.inf)


@dataclass(frozen=True, eq=False)
class KnownShapeFit(LifeFit):
    """A fit whose bounds take the shape as true."""

    @property
    def aicc(self) -> float:
        units = self.lives.units
        return 2 * (1 - self.log_likelihood + 2 / (units - 2)) if units > 2 else math.inf

    def bounds(self, confidence: float = 0.95) -> LifeBounds:
        shape, failures = self.parameters["shape"], self.lives.failures
        drop = allowance(confidence, max(failures, 1), 1)
        roots = [-math.sqrt(2 * drop), math.sqrt(2 * drop)]
        ridge = Ridge([Surface(self.lives, "weibull", FINE)], shape)
        edge = roots if failures else [unfailed_root(confidence)]
        laws = [self.distribution, *(ridge.law(0, ridge.middle, root) for root in edge)]
        scale = extremes(laws, lambda law: vars(law)["scale"])
        return LifeBounds(confidence, {"shape": Bounded(shape, shape, shape), "scale": scale}, laws)


def fit_known_shape(lives: Lives, shape: float) -> LifeFit:
    """Fit the scale of a Weibull law whose shape is known. No unit need have failed.

    With no failure the estimates of life are infinite, and `proper` is False. Only their lower
    bounds then mean anything, and these are one-sided: at 0.95, any shorter life would have brought
    a failure 95 times in 100.
    """
    require_shape(shape)
    if not lives.failures:
        if not (lives.lower > lives.entry).any():
            raise InputError("No unit was seen working for any time. Check the ages.")
        return KnownShapeFit("weibull", _Endless(shape, math.inf), 0.0, False, (), lives, 0.0)
    require_estimable(lives, "exponential")
    ridge = Ridge([Surface(lives, "weibull", FINE)], shape)
    law = Weibull(shape, vars(ridge.law(0, ridge.middle))["scale"])
    return KnownShapeFit("weibull", law, ridge.top, True, cautions(lives, law), lives, 0.0)


def require_shape(shape: float) -> None:
    """Refuse a shape that no component has."""
    least, greatest = KNOWN_SHAPES
    if not least <= shape <= greatest:
        raise InputError(f"shape must lie from {least:g} to {greatest:g}; got {shape}.")


def unfailed_root(confidence: float) -> float:
    """The root at which a record of no failure has the chance 1 − `confidence`."""
    return math.sqrt(-2 * math.log1p(-confidence))
