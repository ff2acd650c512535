"""The likelihood of one law on some lives, as a profile over the law's outer coordinate."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked
from relkit.distributions import Exponential, Gamma, Law, Lognormal, Weibull
from relkit.lives._competing import WeibullExponential
from relkit.lives._data import Lives
from relkit.lives._likelihood import COMPETING, GAMMA, LOGNORMAL, WEIBULL, section
from relkit.lives._sample import FINE, ROUGH, sample_of
from relkit.lives._search import climber

LEAST_SHAPE, GREATEST_SHAPE = 1e-3, 1e5
LOG_LARGEST = 500.0  # of a scale; one beyond it counts as infinite

_NOWHERE = np.empty(0)


class Family(NamedTuple):
    """How a law is fitted and named."""

    title: str
    parameters: tuple[str, ...]
    code: int
    middles: tuple[float, float, float]  # where to start, the least and the greatest


_SHAPES = (0.5, math.log(LEAST_SHAPE), math.log(GREATEST_SHAPE))
FAMILIES = {
    "exponential": Family("exponential", ("rate",), WEIBULL, (0.0, 0.0, 0.0)),
    "weibull": Family("Weibull", ("shape", "scale"), WEIBULL, _SHAPES),
    "weibull3": Family("3-parameter Weibull", ("shape", "scale", "location"), WEIBULL, _SHAPES),
    "lognormal": Family("lognormal", ("mu", "sigma"), LOGNORMAL, _SHAPES),
    "gamma": Family("gamma", ("shape", "scale"), GAMMA, _SHAPES),
    "weibull_exponential": Family(
        "Weibull + exponential", ("shape", "scale", "rate"), COMPETING, (0.3, 0.0, 1.0)
    ),
}


class Peak(NamedTuple):
    """The best law at one position of the outer coordinate."""

    height: float
    position: float
    middle: float
    row: Floats  # as `section` gives it


def round_an_ellipse(points: int) -> Floats:
    """Positions from 0 to 1 along an ellipse's axis, at equal angles round its edge."""
    return np.sin(np.linspace(0, np.pi / 2, points)) ** 2


class Surface:
    """The likelihood of one law.

    The outer coordinate's *position* is the logarithm of the shape for `weibull_exponential`.
    For `weibull3` it is ln(first failure / (first failure − location)), which runs from 0 to
    infinity and spreads out the stretch just before the first failure. Other laws have position 0.
    """

    def __init__(self, lives: Lives, law: str, bins: int = ROUGH) -> None:
        self.lives, self.law, self.family = lives, law, FAMILIES[law]
        self.sample = sample_of(lives, bins)
        self.first_failure = float(lives.upper.min())
        self._middle = self.family.middles[0]

    def hold_middle(self, middle: float) -> None:
        """Search no other value of the middle coordinate."""
        self.family, self._middle = self.family._replace(middles=(middle, middle, middle)), middle

    def outer(self, position: float) -> float:
        """The location or the shape at a position."""
        if self.family.code == COMPETING:
            return math.exp(position)
        return self.first_failure * -math.expm1(-position)

    def peak(self, position: float = 0.0) -> Peak:
        """The best law at a position."""
        height, middle, rows = self._section(position, math.inf, _NOWHERE)
        return Peak(height, position, middle, rows[0])

    def contour(self, position: float, floor: float, points: int) -> Floats:
        """Rows for laws at a position whose log-likelihood is `floor`; none if all are lower."""
        # In pieces, so that no call of the kernel holds up Ctrl-C.
        count = min(1 + points * self.sample.time.size // 250_000, points)
        pieces = tracked(np.array_split(round_an_ellipse(points), count), "Confidence bounds")
        return np.concatenate([self._section(position, floor, piece)[2][1:] for piece in pieces])

    def sides(self, position: float, floor: float) -> Floats:
        """With the middle held, the contour's two rows: the longer-lived law, then the shorter."""
        return self._section(position, floor, np.zeros(1))[2][1:]

    def summit(self, start: Peak, step: float, low: float, high: float) -> Peak:
        """The top of the profile's hill on which `start` lies, between two positions."""
        self._middle = start.middle
        peak = cache(self.peak)
        climb = climber(lambda position, _: peak(position).height)
        return peak(climb(start.position, step, low, high, None)[0])

    def law_of(self, row: Floats) -> Law:
        """The law that a row of `section` stands for."""
        shape, log_scale, third = row.tolist()
        if self.law == "lognormal":
            return Lognormal(log_scale, 1 / shape)
        scale = math.exp(min(max(log_scale, -LOG_LARGEST), LOG_LARGEST))
        if self.law == "exponential":
            return Exponential(1 / scale)
        if self.law == "gamma":
            return Gamma(shape, scale)
        return (WeibullExponential if self.family.code == COMPETING else Weibull)(
            shape, scale, third
        )

    def finished(self, peak: Peak, free: bool) -> Peak:
        """`peak` found again with no pooling. If `free`, its position may move a little."""
        if self.lives.lower.size <= 2 * ROUGH:
            return peak
        fine = Surface(self.lives, self.law, FINE)
        fine._middle = peak.middle
        if not free:
            return fine.peak(peak.position)
        low = -np.inf if self.family.code == COMPETING else 0.0
        return fine.summit(peak, 1e-2, max(peak.position - 0.5, low), peak.position + 0.5)

    def _section(self, position: float, floor: float, at: Floats) -> tuple[float, float, Floats]:
        _, low, high = self.family.middles
        middles = (self._middle, low, high)
        code, outer, rows = self.family.code, self.outer(position), np.empty((1 + 2 * at.size, 3))
        height, middle, filled = section(code, self.sample, outer, middles, floor, at, rows)
        if low < middle < high:
            self._middle = middle
        return height, middle, rows[:filled]
