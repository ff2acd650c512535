"""Failures to come among the units now in service, and the spares that they will need.

Under each plausible law the count has a mean and a variance, and is taken as the binomial or
negative binomial count that has both. The forecast is the mixture of those counts, so it holds
both the luck of the units and the doubt of the fit.

References
----------
Escobar and Meeker (1999), Statistical prediction based on censored life data, Technometrics 41.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked
from relkit.distributions import Law
from relkit.errors import InputError
from relkit.estimates import require_share
from relkit.lives._bounds import Bounded, bounded
from relkit.lives._fit import LifeFit
from relkit.lives._groups import GroupComparison
from relkit.lives._plausible import DRAWS, Plausible, of_groups, plausible, tails
from relkit.lives._ranking import Ranking
from relkit.lives._sample import pooled

_MOST_LIVES = 30  # median lives in a horizon
_MOST_AT_RISK = 100  # rows
_STEPS = 16  # of the horizon, at which the forecast is given
_CELLS_IN_A_LIFE = 16
_MOST_CELLS = 1600  # ages times cells, under each law
_CERTAIN = 700.0  # a cumulative hazard


class AtRisk(NamedTuple):
    """A row of a group's lives, and the chance that each of its units fails within the horizon."""

    group: str
    position: int
    chance: Bounded


@dataclass(frozen=True, eq=False)
class Forecast:
    """What a further stretch of age brings to the suspended units.

    Attributes
    ----------
    units
        The suspended units, all taken to be in service.
    expected, lower, upper
        Their first failures: the number that the fit expects, and a prediction interval. If no unit
        has failed yet, `expected` is NaN and the bound is one-sided. A group with no failure is
        taken to be no worse than the worst that has some.
    replacements
        The failures to expect if each failed unit is replaced by a new one, which may fail too.
    spares
        The least stock that covers those with the chance `spares_chance`.
    beyond_data
        The share of `expected` that falls beyond the greatest age on record.
    most_at_risk
        Up to 100 rows, the likeliest to fail first. `group` is empty if there are no groups.
    steps, path
        Further ages up to the horizon, and `expected`, `lower` and `upper` at each, as three rows.
    """

    horizon: float
    confidence: float
    units: int
    expected: float
    lower: int
    upper: int
    replacements: float
    spares: int
    spares_chance: float
    beyond_data: float
    most_at_risk: list[AtRisk] = field(repr=False)
    steps: Floats = field(repr=False)
    path: Floats = field(repr=False)
    _demand: Floats = field(repr=False)  # its mean and variance under each plausible law

    def chance_enough(self, spares: ArrayLike) -> Floats:
        """The chance that a stock lasts to the horizon."""
        return _at_most(np.asarray(spares, dtype=float)[..., np.newaxis], *self._demand)


def forecast_failures(
    fit: LifeFit | Ranking | GroupComparison,
    horizon: float,
    *,
    confidence: float = 0.95,
    spares_chance: float = 0.95,
    seed: int = 1,
) -> Forecast:
    """Forecast the failures of the suspended units, if each runs `horizon` more.

    Parameters
    ----------
    fit
        A fit; or a ranking, to allow for the choice of law; or a comparison, to give each group's
        units their own law.
    spares_chance
        The wanted chance of not running out of spares.
    """
    rng = np.random.default_rng(seed)
    parts = of_groups(fit, rng) if isinstance(fit, GroupComparison) else {"": plausible(fit, rng)}
    return forecast_of(parts, horizon, confidence, spares_chance)


def forecast_of(
    parts: Mapping[str, Plausible],
    horizon: float,
    confidence: float,
    spares_chance: float,
    new: Mapping[str, int] | None = None,
) -> Forecast:
    """The forecast for the units of all the parts, and for so many `new` ones of each."""
    if not 0 < horizon <= 1e30:
        raise InputError(f"The horizon must be above 0, and at most 1e30; got {horizon}.")
    require_share("confidence", confidence)
    require_share("spares_chance", spares_chance)
    steps = np.linspace(0, horizon, _STEPS + 1)
    expected, further, within_data = np.zeros(steps.size), 0.0, 0.0
    first, demand = np.zeros((2, steps.size, DRAWS)), np.zeros((2, DRAWS))
    sure, parts, new = np.zeros_like(first), _no_worse_than_seen(parts), new or {}
    for name, (lives, law, draws) in parts.items():
        ages, count = lives.lower[~lives.failed], lives.count[~lives.failed]
        if new.get(name):
            ages, count = np.append(0, ages), np.append(new[name], count)
        if not ages.size:
            continue
        expected += [count @ chance_within(law, ages, step) for step in steps]
        on_record = np.minimum(lives.oldest - ages, horizon)
        within_data += float(count @ chance_within(law, ages, on_record))
        nodes = np.linspace(0, horizon, _cells(law, horizon) + 1)
        ages, count = pooled(ages, count, max(_MOST_CELLS // nodes.size, 20))
        own_first, own_demand = _moments([law, *draws], ages, count, nodes)
        further += own_demand[0, 0] - own_first[0, -1, 0]
        first, demand = first + own_first[..., 1:], demand + own_demand[:, 1:]
        sure += own_first[..., 1:] * bool(lives.failures)
    failures = sum(part.lives.failures for part in parts.values())
    # Units of a kind that has never failed may never do so, and add nothing to the lower bound.
    lower, upper = map(_least_count, tails(confidence, failures), *np.stack([sure, first], axis=1))
    if not failures:
        expected, lower = expected * math.nan, lower * 0
    return Forecast(
        horizon,
        confidence,
        sum(part.lives.units for part in parts.values()) - failures + sum(new.values()),
        float(expected[-1]),
        int(lower[-1]),
        int(upper[-1]),
        float(expected[-1] + further),
        int(_least_count(spares_chance, *demand)),
        spares_chance,
        float(1 - within_data / expected[-1]) if expected[-1] != 0 else 0.0,
        _most_at_risk(parts, horizon, confidence),
        steps,
        np.array([expected, lower, upper]),
        demand,
    )


def _no_worse_than_seen(parts: Mapping[str, Plausible]) -> Mapping[str, Plausible]:
    """A short record with no failure allows any life, however short. So it is held to the worst
    group's that has failed, unless the record itself is better."""

    def median(law: Law) -> float:
        with np.errstate(over="ignore"):
            return float(law.quantile(0.5))

    failing = [part for part in parts.values() if part.lives.failures]
    if len(failing) in (0, len(parts)):
        return parts
    worst, held = min(failing, key=lambda part: median(part.law)), dict(parts)
    for name, (lives, _, own) in parts.items():
        if not lives.failures:
            draws = [max(pair, key=median) for pair in zip(own, worst.draws, strict=True)]
            middle = sorted(own, key=median)[DRAWS // 2]
            held[name] = Plausible(lives, max(middle, worst.law, key=median), draws)
    return held


def chance_within(law: Law, ages: Floats, further: Floats | float) -> Floats:
    """The chance that a unit of each age fails within so much more."""
    with np.errstate(invalid="ignore"):
        hazard = law.log_reliability(ages) - law.log_reliability(ages + further)
    return -np.expm1(-np.maximum(np.nan_to_num(hazard, nan=_CERTAIN), 0))


def _most_at_risk(
    parts: Mapping[str, Plausible], horizon: float, confidence: float
) -> list[AtRisk]:
    """A group with no failure has no estimates, and its rows follow by their upper bounds."""
    found = []
    for group, (lives, law, draws) in parts.items():
        rows = np.flatnonzero(~lives.failed)
        ages = lives.lower[rows]
        chances = chance_within(law if lives.failures else draws[0], ages, horizon)
        top = np.lexsort((-ages, -chances.round(12)))[:_MOST_AT_RISK]
        drawn = [chance_within(each, ages[top], horizon) for each in draws]
        lower, upper = np.quantile(drawn, tails(confidence, lives.failures), axis=0)
        if not lives.failures:
            chances, lower = chances * math.nan, lower * 0
        found += [
            AtRisk(group, row, bounded(*chance))
            for row, *chance in zip(rows[top].tolist(), chances[top], lower, upper, strict=True)
        ]

    def order(row: AtRisk) -> float:
        estimate, _, upper = row.chance
        return 2 - upper if math.isnan(estimate) else -round(estimate, 12)

    return sorted(found, key=order)[:_MOST_AT_RISK]


def _cells(law: Law, horizon: float) -> int:
    """Enough cells for a life to span many, in a whole number for each step."""
    with np.errstate(over="ignore"):
        median = float(law.quantile(0.5))
    if horizon > _MOST_LIVES * median:
        raise InputError(
            f"A horizon of {horizon:,.6g} is over {_MOST_LIVES} times the median life, "
            f"{median:,.4g}. Give a shorter one, in the unit of the ages."
        )
    return _STEPS * max(math.ceil(_CELLS_IN_A_LIFE * horizon / median / _STEPS), 1)


def _moments(laws: list[Law], ages: Floats, count: Floats, nodes: Floats) -> tuple[Floats, Floats]:
    """Under each law, the mean and variance of first failures at each step, and of all failures."""
    first, demand = np.empty((2, _STEPS + 1, len(laws))), np.empty((2, len(laws)))
    chains, squares = _chains(laws, nodes)
    for at, law in enumerate(tracked(laws, "Forecasting")):
        failed = chance_within(law, ages[:, np.newaxis], nodes)
        by_step = failed[:, :: (nodes.size - 1) // _STEPS]
        first[:, :, at] = count @ by_step, count @ (by_step * (1 - by_step))
        mean, square = (np.diff(failed) @ own[at, ::-1] for own in (chains, squares))
        demand[:, at] = count @ mean, count @ np.maximum(square - mean**2, 0)
    return first, demand


def _chains(laws: list[Law], nodes: Floats) -> tuple[Floats, Floats]:
    """The mean and mean square of a failure and all that follow, in 0.5, 1.5... cells.

    Each life is shared between the two nodes beside it, so that its mean is kept.
    """
    points, weights = np.polynomial.legendre.leggauss(4)
    within = nodes[:-1, np.newaxis] + nodes[1] * (points + 1) / 2
    outlasts = np.maximum([law.reliability(within) @ weights / 2 for law in laws], 1e-6)
    ends, cells = -np.diff(outlasts), nodes.size - 1
    renewals, pairs = np.zeros((2, len(laws), cells))
    for cell in range(cells):
        earlier = np.einsum("ij,ij->i", renewals[:, :cell], ends[:, :cell][:, ::-1])
        renewals[:, cell] = (earlier + (cell == 0)) / outlasts[:, 0]
        so_far = renewals[:, : cell + 1]
        pairs[:, cell] = np.einsum("ij,ij->i", so_far, so_far[:, ::-1])
    return renewals.cumsum(axis=1), (2 * pairs - renewals).cumsum(axis=1)


def _at_most(count: Floats, mean: Floats, variance: Floats) -> Floats:
    """The chance of no more than `count`, averaged over the laws, which are the last axis."""
    mean = np.maximum(mean, 1e-100)
    p = np.minimum(1 - variance / mean, 1 - 1e-12)  # below 0 for a negative binomial count
    p = np.where(np.abs(p) < 1e-9, 1e-9, p)
    size = mean / p
    chance = special.betainc(np.where(p > 0, size - count, -size), count + 1, (1 - p) ** np.sign(p))
    return np.where((p > 0) & (count >= size - 1e-6) & (count + 1e-6 >= mean), 1.0, chance).mean(-1)


def _least_count(share: float, mean: Floats, variance: Floats) -> Floats:
    """The least count that is not passed with this chance, by bisection."""
    reach = mean + np.sqrt(variance / (1 - share))  # Chebyshev's bound
    enough = np.ceil(np.minimum(reach.max(axis=-1, keepdims=True), 1e15))
    short = np.full(enough.shape, -1.0)
    while (enough - short > 1).any():
        middle = np.ceil((short + enough) / 2)
        holds = _at_most(middle, mean, variance)[..., np.newaxis] >= share
        short, enough = np.where(holds, short, middle), np.where(holds, middle, enough)
    return enough[..., 0]
