"""Groups of units compared, such as two suppliers: how many times as long does each live?

The groups share a law and its shape, so one ratio holds for B10, the median and the mean alike.

References
----------
Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, chapter 17.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked
from relkit.distributions import Law
from relkit.errors import InputError, suggestion
from relkit.estimates import require_share
from relkit.lives._bounds import Bounded, bounded
from relkit.lives._data import Lives
from relkit.lives._fit import BOUND_BINS, LifeFit, fit_law
from relkit.lives._known_shape import fit_known_shape, require_shape, unfailed_root
from relkit.lives._ridge import Ridge
from relkit.lives._sample import FINE
from relkit.lives._surface import FAMILIES, Surface

SCALED_LAWS = ("exponential", "weibull", "lognormal", "gamma")
MOST_GROUPS = 50

_LEVEL = 0.05  # of the tests
_ANGLES = np.linspace(0, np.pi / 2, 17)


@dataclass(frozen=True, eq=False)
class GroupComparison:
    """Groups under one law, with a common shape and a scale each.

    Attributes
    ----------
    shape
        The common shape; σ for the lognormal law.
    p_value
        Of the likelihood-ratio test that all the groups live alike. NaN if none had a failure.
    differ
        Whether that test rejects at `confidence`, after allowing for few failures.
    life_ratio
        For each group but the `reference`, its lives over the reference's, with profile-likelihood
        bounds. If either had no failure the estimate is NaN, and one side or both are open.
    shape_p_value
        Of the test that the shapes are alike. NaN unless two groups have shapes of their own.
    fits
        Each group's fit by itself, if it has one.
    """

    law: str
    reference: str
    confidence: float
    shape: Bounded
    p_value: float
    differ: bool
    life_ratio: dict[str, Bounded]
    shape_p_value: float
    fits: dict[str, LifeFit] = field(repr=False)
    groups: dict[str, Lives] = field(repr=False)
    _laws: dict[str, Law] = field(repr=False)  # with the common shape
    _known_shape: float | None = field(repr=False)

    @property
    def title(self) -> str:
        """The law's name in words."""
        return FAMILIES[self.law].title

    @property
    def shapes_differ(self) -> bool:
        """Whether the test rejects a common shape at 5%. No one ratio then holds at all ages."""
        return self.shape_p_value < _LEVEL


def compare_groups(
    groups: Mapping[str, Lives],
    law: str = "weibull",
    *,
    reference: str | None = None,
    shape: float | None = None,
    confidence: float = 0.95,
) -> GroupComparison:
    """Test whether groups live alike, and give the ratios of their lives. Modes play no part.

    Parameters
    ----------
    law
        `exponential`, `weibull`, `lognormal` or `gamma`; or `best`, which is the Weibull law unless
        the lognormal is likelier by more than chance would explain.
    reference
        The group to which the others are compared. By default, the first that had a failure.
    shape
        A known Weibull shape.
    """
    _check(groups, law, reference, shape)
    require_share("confidence", confidence)
    if law == "best":
        law = "weibull" if shape else _likelier(groups)
    names, lives = list(groups), list(groups.values())
    if reference is None:
        reference = next((name for name in names if groups[name].failures), names[0])
    exact = ridge_of(lives, law, shape, FINE)
    if not exact.is_proper or (exact.is_free and not exact.failures):
        raise InputError(
            "The groups cannot be compared: their failures are too few to fix the spread of the "
            "lives within a group. Give a known Weibull `shape`, or join small groups."
        )
    rows = np.concatenate([exact.rows(at, exact.middle, 0.0) for at in range(len(names))])
    gain = 2 * max(exact.top - ridge_of([_joined(lives)], law, shape, FINE).top, 0)
    fits = _own_fits(groups, law, shape)

    ridge, base = ridge_of(lives, law, shape), names.index(reference)
    reach = math.sqrt(special.chdtri(1, 1 - confidence) * exact.factor)
    lower, upper = _log_ratio_bounds(ridge, base, reach, unfailed_root(confidence))
    log_scales = np.where([own.failures for own in lives], rows[:, 1], np.nan)
    with np.errstate(over="ignore"):
        ratios = np.exp([log_scales - log_scales[base], lower, upper]).T
    shapes = np.exp([exact.middle, ridge.middle_at(-reach - ridge.bias), ridge.middle_at(reach)])
    return GroupComparison(
        law,
        reference,
        confidence,
        bounded(*(1 / shapes[[0, 2, 1]] if law == "lognormal" else shapes)),
        float(special.chdtrc(len(names) - 1, gain)) if exact.failures else math.nan,
        bool(special.chdtrc(len(names) - 1, gain / exact.factor) < 1 - confidence),
        {name: bounded(*ratios[at]) for at, name in enumerate(names) if at != base},
        _shape_test(list(fits.values())) if exact.is_free else math.nan,
        fits,
        dict(groups),
        {name: exact.surfaces[0].law_of(row) for name, row in zip(names, rows, strict=True)},
        shape,
    )


def ridge_of(
    groups: list[Lives], law: str, shape: float | None = None, bins: int = BOUND_BINS
) -> Ridge:
    """The likelihood of groups with one shape."""
    return Ridge([Surface(lives, law, bins) for lives in groups], shape)


def _check(
    groups: Mapping[str, Lives], law: str, reference: str | None, shape: float | None
) -> None:
    if not 2 <= len(groups) <= MOST_GROUPS:
        raise InputError(f"A comparison takes 2 to {MOST_GROUPS} groups; got {len(groups):,}.")
    if law not in (laws := ("weibull", "best") if shape is not None else (*SCALED_LAWS, "best")):
        raise InputError(f"These groups cannot be compared under '{law}'. {suggestion(law, laws)}")
    if reference is not None and reference not in groups:
        raise InputError(f"There is no group '{reference}'. {suggestion(reference, [*groups])}")
    if shape is not None:
        require_shape(shape)
    for name, lives in groups.items():
        if not (lives.lower > lives.entry).any():
            raise InputError(
                f"No unit of group '{name}' was ever seen working, so nothing bounds its lives "
                "from below. Add such units, or leave the group out."
            )


def _likelier(groups: Mapping[str, Lives]) -> str:
    """Each group keeps its own shape here, or unlike shapes could pass for another law."""
    weibull, lognormal = (_own_fits(groups, law, None) for law in ("weibull", "lognormal"))
    both = [name for name in weibull if name in lognormal]
    gain = sum(lognormal[name].log_likelihood - weibull[name].log_likelihood for name in both)
    return "lognormal" if 2 * gain > special.chdtri(1, _LEVEL) else "weibull"


def _own_fits(groups: Mapping[str, Lives], law: str, shape: float | None) -> dict[str, LifeFit]:
    fits = {}
    for name, lives in groups.items():
        with suppress(InputError):
            fits[name] = fit_law(lives, law) if shape is None else fit_known_shape(lives, shape)
    return fits


def _shape_test(fits: list[LifeFit]) -> float:
    if len(fits) < 2:
        return math.nan
    common = ridge_of([fit.lives for fit in fits], fits[0].law, bins=FINE)
    gain = 2 * max(sum(fit.log_likelihood for fit in fits) - common.top, 0)
    factor = 1 + 2 * np.mean([1 / fit.lives.failures for fit in fits])
    return float(special.chdtrc(len(fits) - 1, gain / factor))


def _log_ratio_bounds(ridge: Ridge, base: int, reach: float, unfailed: float) -> list[Floats]:
    """The shape and the two scales share the fall in log-likelihood, in every proportion."""
    lives = [surface.lives for surface in ridge.surfaces]
    reaches = [reach if own.failures else max(reach, unfailed) for own in lives]
    turns = np.union1d(-_ANGLES, _ANGLES) if ridge.is_free else np.zeros(1)
    lower, upper = np.full(len(lives), np.inf), np.full(len(lives), -np.inf)
    for turn in tracked(turns.tolist(), "Comparing groups"):
        middle, roots = ridge.middle_at(reach * math.sin(turn)), math.cos(turn) * np.sin(_ANGLES)
        short, long = (
            np.array(
                [ridge.rows(at, middle, side * own * roots)[:, 1] for at, own in enumerate(reaches)]
            )
            for side in (1, -1)
        )
        with np.errstate(invalid="ignore"):
            lower = np.fmin(lower, np.fmin.reduce(short - long[base, ::-1], axis=1))
            upper = np.fmax(upper, np.fmax.reduce(long - short[base, ::-1], axis=1))
    return [lower, upper]


def _joined(groups: list[Lives]) -> Lives:
    lower, upper, entry, count = (
        np.concatenate([getattr(lives, name) for lives in groups])
        for name in ("lower", "upper", "entry", "count")
    )
    return Lives(lower, upper < np.inf, found=upper, entry=entry, count=count)
