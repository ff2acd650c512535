"""Profile-likelihood bounds.

The laws whose log-likelihood is within a set distance of the fit's form a region. The least and
greatest value of a quantity over it are that quantity's profile-likelihood bounds. So the region's
edge is traced once, and serves for the parameters, any B-life, the mean and the reliability.

References
----------
Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, chapter 8.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked
from relkit.distributions import Law
from relkit.errors import InputError
from relkit.estimates import Bounded, require_share
from relkit.lives._optimum import WEAR_SHAPES, first_spacing
from relkit.lives._surface import GREATEST_SHAPE, LEAST_SHAPE, Surface, round_an_ellipse

_ENDLESS = 1e100


@dataclass(frozen=True, eq=False)
class LifeBounds:
    """What a fit says, with profile-likelihood bounds. `LifeFit.bounds` makes it.

    Attributes
    ----------
    confidence
        The two-sided level: at 0.90 each bound alone is a one-sided 95% bound.
    parameters
        The law's parameters, by name.
    """

    confidence: float
    parameters: dict[str, Bounded]
    _laws: list[Law] = field(repr=False)  # the fitted one, then the region's edge

    @property
    def mean_life(self) -> Bounded:
        """The expected life."""
        return extremes(self._laws, lambda law: law.mean)

    def b_life(self, percent: float = 10) -> Bounded:
        """The age by which `percent` of the units have failed."""
        if not 0 < percent < 100:
            raise InputError(f"percent must lie between 0 and 100, such as 10; got {percent}.")
        return extremes(self._laws, lambda law: float(law.quantile(percent / 100)))

    def reliability(self, ages: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """R at each age, its lower bound and its upper bound. The bounds hold age by age."""
        return envelope(self._laws, lambda law: law.reliability(ages))

    def failure_rate(self, ages: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The hazard f/R at each age, its lower bound and its upper bound."""
        return envelope(self._laws, lambda law: hazard_rate(law, ages))


def spanning(bounds: list[LifeBounds]) -> LifeBounds:
    """The first's estimates and parameters, with every other figure bounded over them all."""
    return replace(bounds[0], _laws=[law for each in bounds for law in each._laws])


def hazard_rate(law: Law, ages: ArrayLike) -> Floats:
    """f/R."""
    return np.exp(law.log_density(ages) - law.log_reliability(ages))


def envelope(laws: list[Law], curve: Callable[[Law], Floats]) -> tuple[Floats, Floats, Floats]:
    """A curve under the first law, and its least and greatest values over them all."""
    with np.errstate(over="ignore", invalid="ignore"):
        fitted = lower = upper = curve(laws[0])
        for values in map(curve, laws[1:]):
            lower, upper = np.fmin(lower, values), np.fmax(upper, values)
    return fitted, lower, upper


def extremes(laws: list[Law], quantity: Callable[[Law], float]) -> Bounded:
    """A quantity under the first law, and its range over them all."""
    with np.errstate(over="ignore"):
        values = np.array([quantity(law) for law in laws])
    return bounded(values[0], np.nanmin(values), np.nanmax(values))


def bounded(estimate: float, lower: float, upper: float) -> Bounded:
    """With bounds that hold the estimate, and are left open if absurdly small or large."""
    lower, upper = min(lower, estimate), max(upper, estimate)
    return Bounded(
        float(estimate),
        0.0 if abs(lower) < 1 / _ENDLESS else float(lower),
        math.inf if upper > _ENDLESS else float(upper),
    )


def allowance(confidence: float, failures: int, parameters: int) -> float:
    """How far the log-likelihood may fall."""
    require_share("confidence", confidence)
    return float(special.chdtri(1, 1 - confidence)) / 2 * few_failures_factor(failures, parameters)


def few_failures_factor(failures: int, parameters: int) -> float:
    """By how much the chi-square point is too little for few failures.

    It is Bartlett's factor for a normal mean with unknown spread, 1 + 3/(2n), scaled to the number
    of other parameters.
    """
    return 1 + (1 / 6, 1.5, 3.0)[parameters - 1] / failures


def edge_of(surface: Surface, position: float, drop: float, height: float | None) -> list[Law]:
    """Laws on the edge of the region that lies within `drop` of the fit.

    `height` is the fit's log-likelihood, where the fit is not the peak at its `position`.
    """
    top = surface.peak(position).height
    floor = (top if height is None else min(top, height)) - drop
    if len(surface.family.parameters) < 3:
        rows = surface.contour(position, floor, 2 if surface.law == "exponential" else 129)
    else:
        slices = tracked(_slices(surface, position, floor), "Confidence bounds")
        rows = np.concatenate([surface.contour(at, floor, 21) for at in slices])
    return [surface.law_of(row) for row in rows if not np.isnan(row).any()]


def outer_range(surface: Surface) -> tuple[float, float]:
    """The positions that a region may span. It stops short of where the likelihood has no limit."""
    if surface.law == "weibull3":
        return 0.0, math.log(20 * surface.first_failure / first_spacing(surface))
    return math.log(WEAR_SHAPES[0]), math.log(WEAR_SHAPES[1])


def _slices(surface: Surface, position: float, floor: float) -> list[float]:
    """Positions that span the region, closer together towards its ends."""

    def clearance(at: float) -> float:
        return max(surface.peak(at).height - floor, -1e6) - 1e-6

    scan = np.union1d(np.linspace(*outer_range(surface), 30), [position])
    inside = np.flatnonzero([clearance(at) > 0 for at in tracked(scan, "Confidence bounds")])
    ends = [
        optimize.brentq(clearance, scan[last], scan[last + side], xtol=1e-9)
        if 0 <= last + side < scan.size
        else scan[last]
        for last, side in ((inside[0], -1), (inside[-1], 1))
    ]
    spread = round_an_ellipse(31)
    return np.union1d(ends[0] + (ends[1] - ends[0]) * spread, scan[inside]).tolist()


def parameter_bounds(surface: Surface, laws: list[Law], labelled: bool) -> dict[str, Bounded]:
    """Each parameter's range over `laws`. A side that reaches a limit of the search is open."""
    found = {
        name: extremes(laws, lambda law, name=name: getattr(law, name))  # type: ignore[misc]
        for name in surface.family.parameters
    }
    competing = surface.law == "weibull_exponential" and not labelled
    least, greatest = WEAR_SHAPES if competing else (LEAST_SHAPE, GREATEST_SHAPE)
    for name in {"shape", "sigma"} & set(found):
        if name == "sigma":
            least, greatest = 1 / greatest, 1 / least
        if found[name].lower < least * 1.001:
            found[name] = found[name]._replace(lower=0.0)
        if found[name].upper > greatest * 0.999:
            found[name] = found[name]._replace(upper=math.inf)
    if "location" in found:
        gap = surface.first_failure - found["location"].upper
        if gap < first_spacing(surface) / 19.9:
            found["location"] = found["location"]._replace(upper=surface.first_failure)
    return found
