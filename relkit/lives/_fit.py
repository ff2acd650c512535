"""Maximum-likelihood fits of a law to lives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from relkit._computing.arrays import Floats
from relkit._showing.text import rough
from relkit._showing.warnings import Grave
from relkit.distributions import Law
from relkit.errors import InputError, suggestion
from relkit.lives._bounds import LifeBounds, allowance, edge_of, outer_range, parameter_bounds
from relkit.lives._competing import WeibullExponential
from relkit.lives._data import Lives
from relkit.lives._optimum import Optimum, competing_optimum, location_optimum
from relkit.lives._sample import FINE
from relkit.lives._surface import FAMILIES, LOG_LARGEST, Peak, Surface

LAWS = tuple(FAMILIES)
LEAST_FOR_A_SHAPE = 3  # failures in one mode
FEW_FAILURES = 10
BOUND_BINS = 600

_FAR_BEYOND = 10


@dataclass(frozen=True, eq=False)
class LifeFit:
    """A law fitted to lives.

    Attributes
    ----------
    law
        The law's name, one of `LAWS`.
    distribution
        The fitted law, with its `reliability`, `quantile`, `mean` and the rest.
    proper
        False if the likelihood has no proper maximum, and the fit is the fallback that a warning
        describes.
    warnings
        Sentences on what the data cannot support.
    """

    law: str
    distribution: Law
    log_likelihood: float
    proper: bool
    warnings: tuple[str, ...]
    lives: Lives = field(repr=False)
    _position: float = field(repr=False)

    @property
    def title(self) -> str:
        """The law's name in words."""
        return FAMILIES[self.law].title

    @property
    def parameters(self) -> dict[str, float]:
        """The estimates, by name."""
        return {name: getattr(self.distribution, name) for name in FAMILIES[self.law].parameters}

    @property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for the number of units; infinite if they are too few."""
        k = len(self.parameters)
        spare = self.lives.units - k - 1
        return 2 * (k - self.log_likelihood + k * (k + 1) / spare) if spare > 0 else math.inf

    def bounds(self, confidence: float = 0.95) -> LifeBounds:
        """Profile-likelihood bounds on the parameters, B-lives, mean life and reliability."""
        surface = Surface(self.lives, self.law, BOUND_BINS)
        drop = allowance(confidence, self.lives.failures, len(self.parameters))
        height = None if self.proper else self.log_likelihood
        laws = [self.distribution, *edge_of(surface, self._position, drop, height)]
        return LifeBounds(confidence, parameter_bounds(surface, laws, labelled=False), laws)


@dataclass(frozen=True, eq=False)
class LabelledFit(LifeFit):
    """Wear and random failures told apart by their labels. Their likelihoods multiply."""

    wear: LifeFit = field(repr=False)
    random: LifeFit = field(repr=False)

    def bounds(self, confidence: float = 0.95) -> LifeBounds:
        # The two causes share the fall in log-likelihood, in every proportion.
        drop = allowance(confidence, self.wear.lives.failures, 2)
        wear, random = (
            Surface(self.wear.lives, "weibull"),
            Surface(self.random.lives, "exponential"),
        )
        laws = [self.distribution]
        for share in np.sin(np.linspace(0.005, np.pi / 2 - 0.005, 21)) ** 2:
            rows = wear.contour(0.0, wear.peak().height - share * drop, 21)
            rates = [1 / law.mean for law in edge_of(random, 0.0, (1 - share) * drop, None)[:2]]
            for row in rows:
                alone = vars(wear.law_of(row))
                laws += [WeibullExponential(alone["shape"], alone["scale"], rate) for rate in rates]
        surface = Surface(self.lives, self.law)
        return LifeBounds(confidence, parameter_bounds(surface, laws, labelled=True), laws)


@dataclass(frozen=True, eq=False)
class GivenShapeFit(LifeFit):
    """A Weibull law whose shape is assumed. The bounds do not assume it."""

    def bounds(self, confidence: float = 0.95) -> LifeBounds:
        return LifeFit.bounds(replace(self, proper=False), confidence)


def fit_law(lives: Lives, law: str = "weibull") -> LifeFit:
    """Fit a law by maximum likelihood. Mode labels play no part.

    Parameters
    ----------
    law
        `exponential`, `weibull`, `weibull3` (with a location), `lognormal`, `gamma`, or
        `weibull_exponential` (two competing causes, not told apart in the data).

    Raises
    ------
    InputError
        If no finite estimate exists.
    """
    if law not in FAMILIES:
        raise InputError(f"Unknown law '{law}'. {suggestion(law, LAWS)}")
    require_estimable(lives, law)
    surface = Surface(lives, law)
    if law == "weibull3":
        peak, proper, warnings = location_optimum(surface)
        _require_finite(surface, peak)
    elif law == "weibull_exponential":
        peak, proper, warnings = competing_optimum(surface, _plain(Surface(lives, "weibull")).peak)
    else:
        peak, proper, warnings = _plain(surface)
    distribution = surface.law_of(peak.row)
    height = peak.height
    if lives.lower.size > 2 * FINE and math.isfinite(exact := lives.log_likelihood(distribution)):
        height = exact  # even the finishing search pooled so many lives
    warnings += cautions(lives, distribution)
    return LifeFit(law, distribution, height, proper, warnings, lives, peak.position)


def fit_wear_and_random(lives: Lives, wear: Sequence[str] | None = None) -> LifeFit:
    """Fit `weibull_exponential` to failures whose modes are known.

    The log-likelihood is that of the ages and the causes together, so it cannot be compared with
    one from `fit_law`.

    Parameters
    ----------
    wear
        The modes that make up the Weibull cause; the rest make up the exponential one. By default
        it is the one mode that gives the greatest likelihood.
    """
    if wear is None:
        wear = [wear_mode(lives)]
    worn = fit_law(lives.of_mode(*wear), "weibull")
    others = [mode for mode in lives.modes if mode not in wear]
    if not others:
        raise InputError("Every mode is named as wear. Leave one for the random cause.")
    random = fit_law(lives.of_mode(*others), "exponential")
    both = WeibullExponential(**worn.parameters, **random.parameters)
    height = worn.log_likelihood + random.log_likelihood
    warnings = cautions(lives, both)
    return LabelledFit(
        "weibull_exponential", both, height, True, warnings, lives, 0.0, worn, random
    )


def fit_given_shape(lives: Lives, shape: float) -> LifeFit:
    """Fit the scale of a Weibull law, for which one failure is enough."""
    surface = Surface(lives, "weibull", FINE)
    surface.hold_middle(math.log(shape))
    peak = surface.peak()
    return GivenShapeFit("weibull", surface.law_of(peak.row), peak.height, True, (), lives, 0.0)


def wear_mode(lives: Lives) -> str:
    """The mode whose likelihood gains most from a Weibull law in place of a constant rate."""
    gains = {}
    for mode in lives.modes:
        if (own := lives.of_mode(mode)).failures < LEAST_FOR_A_SHAPE:
            continue
        try:
            gains[mode] = fit_law(own).log_likelihood - fit_law(own, "exponential").log_likelihood
        except InputError:
            continue
    if not gains:
        raise InputError(
            "No mode has enough failures for a Weibull law of its own. Fit a single law instead."
        )
    return max(gains, key=gains.__getitem__)


def location_profile(lives: Lives) -> tuple[Floats, Floats]:
    """Locations from 0 to the first failure, and the best Weibull log-likelihood at each."""
    require_estimable(lives, "weibull3")
    surface = Surface(lives, "weibull3")
    even = -np.log1p(-np.linspace(0, 0.95, 39))
    positions = np.union1d(even, np.linspace(0, outer_range(surface)[1] + 2, 81)).tolist()
    return (
        np.array([surface.outer(at) for at in positions]),
        np.array([surface.peak(at).height for at in positions]),
    )


def _plain(surface: Surface) -> Optimum:
    peak = surface.finished(surface.peak(), free=False)
    _require_finite(surface, peak)
    return Optimum(peak, True)


def require_estimable(lives: Lives, law: str) -> None:
    """Refuse lives that can give no finite estimate."""
    if lives.failures == 0:
        raise InputError(
            f"None of the {lives.units:,} units failed, and no law can be fitted to suspensions "
            "alone. Check the status of each row. If that is right, a known Weibull `shape` gives "
            "a lower bound on the life. It is 1 for failures at random, and often 2 to 4 for wear."
        )
    if not (lives.lower > lives.entry).any():
        raise InputError(
            "No finite estimate exists: every unit had failed when it was first inspected. "
            "Add units that were seen working."
        )
    if law != "exponential" and lives.lower.max() <= (first := lives.upper.min()):
        raise InputError(
            f"No finite estimate of the {FAMILIES[law].title} law exists: every failure may have "
            f"come at the one age {first:,.6g}, and no unit was seen working beyond it, so nothing "
            "fixes the spread of the lives. Add failures, or fit the law `exponential`."
        )


def _require_finite(surface: Surface, peak: Peak) -> None:
    _, low, high = surface.family.middles
    at_limit = low < high and not low + 0.01 < peak.middle < high - 0.01
    if at_limit or not (math.isfinite(peak.height) and abs(peak.row[1]) < LOG_LARGEST / 3):
        trend = "shrinks" if peak.middle > 0 else "grows"
        raise InputError(
            f"No finite estimate of the {surface.family.title} law exists: the likelihood keeps "
            f"rising as the spread of the lives {trend}. Add failures, or choose another law."
        )


def cautions(lives: Lives, law: Law) -> tuple[str, ...]:
    """Warnings of few failures, and of a scale far beyond the data."""
    found: list[str] = []
    if (failures := lives.failures) < FEW_FAILURES:
        found.append(
            Grave(
                f"The fit rests on {failures} failure{'s' * (failures > 1)}: go by the bounds, "
                "not by the estimates."
            )
        )
    with np.errstate(over="ignore"):
        typical = float(law.quantile(1 - math.exp(-1)))
    if typical > _FAR_BEYOND * lives.oldest:
        found.append(
            f"The scale of the law lies far beyond the data: 63% of the units would fail by "
            f"{rough(typical)}, and the greatest age on record is {lives.oldest:,.9g}."
        )
    return tuple(found)
