"""A fit's doubt as many laws, each as plausible as the next, for decisions to be tried on.

The signed root of the fall in log-likelihood is nearly a standard normal variable, even where the
likelihood itself is far from normal. So one root is drawn for the shape, on its profile, and one
for the scale at that shape. The roots are stretched for few failures, as the bounds are, and the
shape's is moved by its bias, which would otherwise feign wear-out.

References
----------
Sweeting (1995), A framework for Bayesian and likelihood approximations in statistics,
Biometrika 82.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked
from relkit.distributions import Law
from relkit.lives._bounds import few_failures_factor, outer_range
from relkit.lives._data import Lives
from relkit.lives._fit import BOUND_BINS, LEAST_FOR_A_SHAPE, GivenShapeFit, LabelledFit, LifeFit
from relkit.lives._groups import GroupComparison, ridge_of
from relkit.lives._known_shape import KnownShapeFit
from relkit.lives._ranking import Ranking, eligible
from relkit.lives._ridge import Ridge
from relkit.lives._surface import Surface
from relkit.lives._together import Together

DRAWS = 1000

_ROOTS = np.linspace(-3.6, 3.6, 19)  # at which a profile is traced
_POSITIONS = 40


class Plausible(NamedTuple):
    """Some lives, the law that they favour, and `DRAWS` that they allow, in random order."""

    lives: Lives
    law: Law
    draws: list[Law]


def plausible(fit: LifeFit | Ranking, rng: np.random.Generator) -> Plausible:
    """Of a fit; or of a ranking, whose laws are drawn by their share of the evidence."""
    if isinstance(fit, LifeFit):
        return Plausible(fit.lives, fit.distribution, _draws(fit, DRAWS, rng))
    fits, best = eligible(fit), fit.best
    weights = np.array(list(Ranking(tuple(fits), {}).weights.values()))
    if np.isnan(weights).any():
        return plausible(best, rng)
    counts = np.diff(np.round(DRAWS * weights.cumsum()), prepend=0).astype(int).tolist()
    laws = [law for pair in zip(fits, counts, strict=True) for law in _draws(*pair, rng)]
    return Plausible(best.lives, best.distribution, [laws[at] for at in rng.permutation(DRAWS)])


def of_modes(
    lives: Lives, law: Law, modes: Sequence[LifeFit | Ranking], rng: np.random.Generator
) -> Plausible:
    """Of independent modes that together give `law`."""
    draws = zip(*(plausible(mode, rng).draws for mode in modes), strict=True)
    return Plausible(lives, law, [Together(laws) if laws[1:] else laws[0] for laws in draws])


def of_groups(comparison: GroupComparison, rng: np.random.Generator) -> dict[str, Plausible]:
    """Of each group. They share a shape, unless the data reject that and give a group its own."""
    groups = comparison.groups
    ridge = ridge_of(list(groups.values()), comparison.law, comparison._known_shape)
    shared = dict(zip(groups, _on_ridge(ridge, ridge.factor, DRAWS, rng), strict=True))
    return {
        name: plausible(comparison.fits[name], rng)
        if has_own_shape(comparison, name)
        else Plausible(lives, comparison._laws[name], shared[name])
        for name, lives in groups.items()
    }


def has_own_shape(comparison: GroupComparison, name: str) -> bool:
    """Whether decisions on a group rest on its own fit, and not on the common shape."""
    enough = comparison.groups[name].failures >= LEAST_FOR_A_SHAPE and name in comparison.fits
    return comparison.shapes_differ and enough


def tails(confidence: float, failures: int) -> tuple[float, float]:
    """The shares of the draws beyond each bound. With no failure, bounds are one-sided."""
    tail = (1 - confidence) / (2 if failures else 1)
    return tail, 1 - tail


def _draws(fit: LifeFit, count: int, rng: np.random.Generator) -> list[Law]:
    if isinstance(fit, LabelledFit):
        return of_modes(fit.lives, fit.distribution, [fit.wear, fit.random], rng).draws
    if not count:
        return []
    surface = Surface(fit.lives, fit.law, BOUND_BINS)
    if len(fit.parameters) < 3:
        held = isinstance(fit, KnownShapeFit | GivenShapeFit)
        ridge = Ridge([surface], fit.parameters["shape"] if held else None)
        return _on_ridge(ridge, ridge.factor, count, rng)[0]
    factor = few_failures_factor(fit.lives.failures, 3)
    positions, counts = np.unique(_positions(surface, fit, factor, count, rng), return_counts=True)
    laws = []
    for position, own in zip(positions.tolist(), counts.tolist(), strict=True):
        laws += _on_ridge(Ridge([surface], position=position), factor, own, rng)[0]
    return [laws[at] for at in rng.permutation(count)]


def _positions(
    surface: Surface, fit: LifeFit, factor: float, count: int, rng: np.random.Generator
) -> Floats:
    """The outer profile may have several hills or none, so its height weights a grid."""
    low, high = outer_range(surface)
    for _ in range(3):
        grid = np.linspace(low, high, _POSITIONS)
        heights = np.array([surface.peak(at).height for at in grid.tolist()]) / factor
        if fit.law == "weibull3":
            heights -= grid  # so that each location counts alike
        kept = np.flatnonzero(heights > heights.max() - 8)
        if kept.size > _POSITIONS / 3:
            break
        low, high = grid[max(kept[0] - 1, 0)], grid[min(kept[-1] + 1, grid.size - 1)]
    weights = np.exp(heights - heights.max()).cumsum()
    return grid[weights.searchsorted(weights[-1] * _shares(count, rng))]


def _on_ridge(ridge: Ridge, factor: float, count: int, rng: np.random.Generator) -> list[list[Law]]:
    """So many laws for each group."""
    stretch, roots = math.sqrt(factor), special.ndtri(_shares(count, rng))
    traced = _ROOTS if count > _ROOTS.size else np.sort(roots)
    profile = [ridge.middle_at(stretch * at - ridge.bias) for at in traced.tolist()]
    middles = np.interp(roots, traced, profile)
    failures = [surface.lives.failures for surface in ridge.surfaces]
    laws = []
    for group, own in enumerate(tracked(failures, "The fit's doubt")):
        shares = _shares(count, rng)
        if own:
            # Roots add a third of a failure on average, which must not pile up over the groups.
            surplus = (1 - 1 / np.count_nonzero(failures)) / 3
            roots = stretch * special.ndtri(shares) - surplus / math.sqrt(own)
        else:
            # As if one were about to fail, among all the groups that have no failure.
            roots = np.sqrt(2 * special.gammaincinv(1 / failures.count(0), shares))
        pairs = tracked(list(zip(middles.tolist(), roots.tolist(), strict=True)), "The fit's doubt")
        laws.append([ridge.law(group, middle, root) for middle, root in pairs])
    return laws


def _shares(count: int, rng: np.random.Generator) -> Floats:
    """Evenly spread from 0 to 1, in random order; a few are jittered, to reach the tails."""
    return (rng.permutation(count) + (0.5 if count == DRAWS else rng.random(count))) / count
