"""The likelihood of groups that share a shape and have a scale each.

At any one shape the groups' likelihoods are separate, so the whole is a sum of their own peaks.
A *root* is a place on a profile: ±√(2 × the fall in log-likelihood from its top).
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from relkit._computing.arrays import Floats
from relkit.distributions import Law
from relkit.lives._search import climber
from relkit.lives._surface import FAMILIES, LOG_LARGEST, Surface


class Ridge:
    """The profile over the middle coordinate, at one position of the outer one.

    Attributes
    ----------
    middle, top
        Where the profile is highest, and its height. `shape` holds a Weibull shape instead.
    """

    def __init__(
        self, surfaces: Sequence[Surface], shape: float | None = None, position: float = 0.0
    ) -> None:
        self.surfaces, self._position = surfaces, position
        self._failing = [surface for surface in surfaces if surface.lives.failures]
        self.failures = sum(surface.lives.failures for surface in surfaces)
        start, self._low, self._high = FAMILIES[surfaces[0].law].middles
        if shape is not None:
            start = self._low = self._high = math.log(shape)
        self.middle, self.top = start, self._height(start)
        if self.is_free:
            climb = climber(self._height)
            self.middle, self.top = climb(start, self._step, self._low, self._high, None)

    @property
    def is_free(self) -> bool:
        """Whether the shape is fitted."""
        return self._low < self._high

    @property
    def is_proper(self) -> bool:
        """Whether the data fix the shape, or need not."""
        return not self.is_free or self._low + 0.01 < self.middle < self._high - 0.01

    @property
    def factor(self) -> float:
        """`few_failures_factor` for one scale or several: Bartlett's for so many normal means."""
        scales = len(self._failing)
        return 1 + (scales + 0.5 if self.is_free else scales / 6) / max(self.failures, 1)

    @property
    def bias(self) -> float:
        """The mean root by which a fitted shape is too great: lives lie close to their own scales.

        It is a third over √failures if nearly all units are suspended, and each scale adds to it
        as more of them fail.
        """
        if not self.is_free or len(self.surfaces[0].family.parameters) > 2:
            return 0.0
        failed = sum(surface.lives.failures / surface.lives.units for surface in self._failing)
        return (1 / 3 + 0.9 * failed) / math.sqrt(self.failures)

    def middle_at(self, root: float) -> float:
        """The middle coordinate at a root, or its limit if the profile never falls so far."""
        limit = self._high if root > 0 else self._low
        inside, stride = self.middle, 2 * root * self._step

        @cache
        def clearance(middle: float) -> float:
            fall = 0.0 if middle == self.middle else self.top - self._height(middle)
            return abs(root) - math.sqrt(2 * min(max(fall, 0.0), 1e6))

        while root and inside != limit:
            outside = min(max(inside + stride, self._low), self._high)
            if clearance(outside) < 0:
                return optimize.brentq(clearance, inside, outside, xtol=1e-5 * self._step)
            inside, stride = outside, 2 * stride
        return inside

    def rows(self, group: int, middle: float, roots: ArrayLike) -> Floats:
        """A group's laws at these roots of its scale, as `Surface.law_of` takes them.

        A positive root gives shorter lives. With no failure, any other gives endless ones.
        """
        surface, roots = self.surfaces[group], np.atleast_1d(roots)
        if not surface.lives.failures:
            return _unfailed_rows(surface, middle, roots)
        surface.hold_middle(middle)
        peak = surface.peak(self._position)
        rows = np.tile(peak.row, (roots.size, 1))
        for row, root in zip(rows, roots.tolist(), strict=True):
            if (sides := surface.sides(self._position, peak.height - root**2 / 2)).size:
                row[:] = sides[int(root > 0)]
        return rows

    def law(self, group: int, middle: float, root: float = 0.0) -> Law:
        """A group's law at one root of its scale."""
        return self.surfaces[group].law_of(self.rows(group, middle, root)[0])

    @property
    def _step(self) -> float:
        return 0.5 / math.sqrt(max(self.failures, 1))

    def _height(self, middle: float, _: None = None) -> float:
        # A group with no failure is certain at an endless scale, and adds nothing.
        for surface in self._failing:
            surface.hold_middle(middle)
        return sum(surface.peak(self._position).height for surface in self._failing)


def _unfailed_rows(surface: Surface, middle: float, roots: Floats) -> Floats:
    """The fall is then the number of failures to expect, and bisection finds its scale."""
    shape, (time, weight, *_) = math.exp(middle), surface.sample
    law = surface.law_of(np.array([shape, 0.0, 0.0]))
    low, width = np.full(roots.size, -LOG_LARGEST), 2 * LOG_LARGEST
    with np.errstate(over="ignore", invalid="ignore"):
        while (width := width / 2) > 1e-9:
            heights = law.log_reliability(np.outer(np.exp(-low - width), time)) @ weight
            low += width * ~(heights > -(roots**2) / 2)
    log_scales = np.where(roots > 0, low, np.inf)
    return np.column_stack([np.full(roots.size, shape), log_scales, np.zeros(roots.size)])
