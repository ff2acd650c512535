"""Ages of failure that were rounded, and whether that matters."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.lives._bounds import Bounded, LifeBounds
from relkit.lives._data import Lives
from relkit.lives._fit import LifeFit, fit_law
from relkit.lives._sample import merged

MOST_STEPS = 200  # beyond so many, an age is as good as exact

_NEARLY_ALL = 0.9
_LEAST_MOVE = 0.02  # of a figure, for rounding to matter
_MOST_HEAPS, _HEAP = 24, 3  # ages, and the failures at each on average
# A year, a quarter and a month in days, and a month in years, with how far an age may stray.
_CALENDAR = ((365.25, 1.0), (91.3125, 3.0), (30.4375, 3.0), (1 / 12, 0.0051))


@dataclass(frozen=True, eq=False)
class Rounding:
    """Ages taken as rounded up to a multiple of `step`.

    Attributes
    ----------
    weibull
        The Weibull fit to the lives with each such age widened into the step before it.
    slack
        How much longer the lives would be, were the ages rounded another way.
    """

    step: float
    weibull: LifeFit
    slack: float


@dataclass(frozen=True, eq=False)
class _SlackBounds(LifeBounds):
    _inner: LifeBounds = field(repr=False)
    _slack: float

    @property
    def mean_life(self) -> Bounded:
        return self._later(self._inner.mean_life)

    def b_life(self, percent: float = 10) -> Bounded:
        return self._later(self._inner.b_life(percent))

    def reliability(self, ages: ArrayLike) -> tuple[Floats, Floats, Floats]:
        fitted, lower, upper = self._inner.reliability(self._and_earlier(ages))
        return fitted[0], lower[0], upper[1]

    def failure_rate(self, ages: ArrayLike) -> tuple[Floats, Floats, Floats]:
        both = self._and_earlier(ages)
        fitted, lower, upper = self._inner.failure_rate(both)
        lower, upper = (np.where(both > 0, side, 0) for side in (lower, upper))
        return fitted[0], lower.min(axis=0), upper.max(axis=0)

    def _later(self, found: Bounded) -> Bounded:
        return found._replace(upper=found.upper + self._slack)

    def _and_earlier(self, ages: ArrayLike) -> Floats:
        return np.stack([np.asarray(ages, float), np.maximum(np.subtract(ages, self._slack), 0)])


def with_slack(bounds: LifeBounds, slack: float) -> LifeBounds:
    """The bounds, widened to allow for every life being up to `slack` longer."""
    return _SlackBounds(bounds.confidence, bounds.parameters, bounds._laws, bounds, slack)


def rounding_of(lives: Lives) -> Rounding | None:
    """How the ages were rounded, if failures share ages on a grid and that moves the fit."""
    ages, units = _exact_failures(lives)
    if ages.size < 2 or units.max() < 2:
        return None
    step, play = _grid(ages, units)
    heaped = ages[units >= _HEAP]
    if not step or (
        _crowded(units) and heaped.size > 1 and np.median(np.diff(heaped)) > 1.5 * step
    ):
        return None  # rounding would have filled the gaps
    marks = np.round(lives.lower / step)
    coarse = _on_grid(lives.lower, step, play) & (marks <= MOST_STEPS)
    widened = _widened(lives, np.where(coarse, (marks - 1) * step, lives.lower))
    if not (weibull := _moved(lives, widened, _LEAST_MOVE)):
        return None
    # Had such ages been rounded down, some would be 0.
    first, second = (units[np.round(ages / step) <= mark].sum() for mark in (1, 2))
    return Rounding(step, weibull, step / 2 if first >= max(5, second / 3) else step)


def heaps_of(lives: Lives) -> int:
    """The number of ages, on any grid or none, if failures crowd at so few that it may matter."""
    ages, units = _exact_failures(lives)
    if not _crowded(units):
        return 0
    if ages.size == 1:
        return 1
    before = np.append(max(2 * ages[0] - ages[1], 0), ages)
    widened = _widened(lives, before[ages.searchsorted(lives.lower)])
    try:
        fit_law(widened)
    except InputError:
        return ages.size
    return ages.size if _moved(lives, widened, 2.5 * _LEAST_MOVE) else 0


def _exact_failures(lives: Lives) -> tuple[Floats, Floats]:
    exact = lives.lower == lives.upper
    return merged(lives.lower[exact], lives.count[exact])


def _crowded(units: Floats) -> bool:
    return bool(0 < units.size <= min(_MOST_HEAPS, units.sum() / _HEAP))


def _grid(ages: Floats, units: Floats) -> tuple[float, float]:
    """The greatest step of which nearly all ages are multiples, or 0, and how far they stray."""

    def holds(step: float, play: float) -> bool:
        return bool(units[_on_grid(ages, step, play)].sum() >= _NEARLY_ALL * units.sum())

    commonest = ages[np.argsort(-units, kind="stable")[:50]].tolist()
    step, exact = commonest[0], 0.0
    for age in commonest[1:]:
        while age > 1e-7 * commonest[0]:  # Euclid's algorithm
            step, age = age, abs(math.remainder(step, age))
        step = commonest[0] / max(round(commonest[0] / step), 1)
        if holds(step, 0.0):
            exact = step
            break
    for step, play in _CALENDAR:
        if step > 2 * exact and np.unique(np.round(ages / step)).size >= 5 and holds(step, play):
            return step, play
    return exact, 0.0


def _on_grid(ages: Floats, step: float, play: float) -> np.ndarray:
    return np.abs(ages - np.maximum(np.round(ages / step), 1) * step) <= play + 1e-7 * ages


def _widened(lives: Lives, since: Floats) -> Lives:
    """The lives, with each failure at a known age put between `since` and that age."""
    lower = np.where(lives.lower == lives.upper, np.minimum(since, lives.lower), lives.lower)
    return Lives(
        lower,
        lives.failed,
        found=lives.upper,
        entry=lives.entry,
        count=lives.count,
        mode=lives.mode,
    )


def _moved(lives: Lives, widened: Lives, least: float) -> LifeFit | None:
    """The Weibull fit to `widened`, if its B10 or median is not much as it was.

    That is, if one moves by the share `least`, and a quarter of the way to its bound.
    """
    if np.array_equal(lives.lower, widened.lower):
        return None
    try:
        exact, fit = fit_law(lives).bounds(), fit_law(widened)
    except InputError:
        return None
    for percent in (10, 50):
        before, after = exact.b_life(percent), float(fit.distribution.quantile(percent / 100))
        room = (before.upper if after > before.estimate else before.lower) - before.estimate
        if abs(after - before.estimate) > max(least * before.estimate, abs(room) / 4):
            return fit
    return None
