"""The best age at which to replace a unit that has not failed yet.

Replacing at age T, or at failure if that comes first, costs in the long run, per unit of age,

    (planned · R(T) + failure · (1 − R(T))) / ∫₀ᵀ R(t) dt.

References
----------
Barlow and Proschan (1965), *Mathematical Theory of Reliability*, chapter 4.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked
from relkit.distributions import Law
from relkit.errors import InputError
from relkit.estimates import require_share
from relkit.lives._bounds import Bounded, bounded
from relkit.lives._fit import LifeFit
from relkit.lives._plausible import plausible, tails
from relkit.lives._ranking import Ranking

LEAST_SAVING = 0.001  # a smaller share of the cost is no saving
NEARLY = 0.02  # of the least cost
MOST_COST_RATIO = 1e9

_LIKELY = 0.05  # of the draws
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_LOG_HAZARDS = np.concatenate([np.arange(-26, -8, 0.5), np.arange(-8, 3.5, 0.08)])


@dataclass(frozen=True, eq=False)
class Replacement:
    """The cheapest age of replacement. Rates are costs per unit of age, for one unit in service.

    If no unit has failed yet, only the lower of `age_bounds` is known; the other figures are NaN.

    Attributes
    ----------
    age
        None if no age saves as much as 0.1% on running to failure.
    cost_rate, saving
        The cost at that age, and the share of `run_to_failure` that it saves. Their bounds are for
        that age, whichever law is true, so a saving may turn out to be a loss.
    age_bounds
        Where the truly best age may lie. Infinity is running to failure.
    nearly_as_good
        The ages that cost at most 2% more, by the fit; None if `age` is.
    chance
        The share of the plausible laws under which `age` beats running to failure. If `age` is
        None, the share under which some age does.
    ages, curve
        The cost at many ages as a share of running to failure: the fit's and its bounds, as rows.
    """

    age: float | None
    cost_rate: Bounded
    saving: Bounded
    run_to_failure: Bounded
    age_bounds: tuple[float, float]
    nearly_as_good: tuple[float, float] | None
    chance: float
    ages: Floats = field(repr=False)
    curve: Floats = field(repr=False)


def best_replacement(
    fit: LifeFit | Ranking | Law,
    planned: float,
    failure: float,
    *,
    confidence: float = 0.95,
    seed: int = 1,
) -> Replacement:
    """Find the age of replacement with the least cost in the long run.

    Parameters
    ----------
    fit
        A fit; or a ranking, to allow for the choice of law; or a law that is beyond doubt.
    planned, failure
        The whole cost of a replacement before failure, and of one after it.
    """
    if isinstance(fit, Law):
        return replacement_of(fit, [fit], 1, (planned, failure), confidence)
    lives, law, draws = plausible(fit, np.random.default_rng(seed))
    return replacement_of(law, draws, lives.failures, (planned, failure), confidence)


def replacement_of(
    law: Law, draws: list[Law], failures: int, costs: tuple[float, float], confidence: float
) -> Replacement:
    """The best age under `law`, tried on each of the `draws`."""
    planned, failure = costs
    if not (0 < planned < math.inf and 0 < failure <= MOST_COST_RATIO * planned):
        raise InputError(
            f"Both costs must be above 0, and a failure at most {MOST_COST_RATIO:g} times as dear "
            f"as a planned replacement; got {planned} and {failure}."
        )
    require_share("confidence", confidence)
    ages = _ages(law if failures else draws[0])
    age = _cheapest(law, ages, costs) if failures else None
    ages = np.union1d(ages, [age] if age else [])
    at = int(ages.searchsorted(age)) if age else -1
    laws = tracked([law, *draws], "Ages of replacement")
    rates = np.array([_cost_rates(each, ages, costs) for each in laws])
    shares = rates / rates[:, -1:]
    pays = shares[1:].min(axis=1) < 1 - LEAST_SAVING
    cheapest = np.where(pays, shares[1:].argmin(axis=1), ages.size)

    def spread(values: Floats) -> Floats:
        return np.quantile(values, tails(confidence, failures), axis=0, method="inverted_cdf")

    def with_bounds(values: Floats) -> Bounded:
        return bounded(values[0], *spread(values[1:])) if failures else Bounded(*[math.nan] * 3)

    # The best age hangs on the kind of law, so its bounds span those of each likely kind.
    kinds = np.array([type(each).__name__ for each in draws])
    likely = [kinds == kind for kind in set(kinds) if np.mean(kinds == kind) >= _LIKELY]
    places = np.concatenate([spread(cheapest), *(spread(cheapest[own]) for own in likely)])
    youngest = float(ages[max(places.min() - 1, 0)]) if places.min() < ages.size else math.inf
    oldest = float(ages[places.max() + 1]) if places.max() < ages.size else math.inf
    return Replacement(
        age,
        with_bounds(rates[:, at]),
        with_bounds(1 - shares[:, at]),
        with_bounds(rates[:, -1]),
        (min(youngest, age or math.inf), max(oldest, age or math.inf)),
        _nearly_as_good(ages, rates[0], at) if age else None,
        float(np.mean(shares[1:, at] < 1 if age else pays)) if failures else math.nan,
        ages,
        np.vstack([shares[0], spread(shares[1:])]),
    )


def _ages(law: Law) -> Floats:
    """Close where units fail, and then so far that the last age is running to failure."""
    with np.errstate(over="ignore"):
        failing = np.clip(law.quantile(-np.expm1(-np.exp(_LOG_HAZARDS))), 1e-100, 1e100)
        median = float(np.clip(law.quantile(0.5), 1e-100, 1e100))
    around = median * np.exp(np.sinh(np.linspace(-3.5, 4.5, 161)))
    return np.union1d(failing, around)


def _cost_rates(law: Law, ages: Floats, costs: tuple[float, float]) -> Floats:
    planned, failure = costs
    widths = np.diff(ages, prepend=0)
    within = ages[:, np.newaxis] - widths[:, np.newaxis] * (_POINTS + 1) / 2
    served = np.cumsum(law.reliability(within) @ _WEIGHTS * widths / 2)
    failed = np.append(law.cdf(ages[:-1]), 1.0)
    return (planned + (failure - planned) * failed) / np.maximum(served, 1e-200)


def _cheapest(law: Law, ages: Floats, costs: tuple[float, float]) -> float | None:
    rates = _cost_rates(law, ages, costs)
    if not rates[at := int(rates.argmin())] < (1 - LEAST_SAVING) * rates[-1]:
        return None

    def rate(age: float) -> float:
        return float(_cost_rates(law, np.append(ages[ages < age], [age, age]), costs)[-2])

    between, close = (ages[max(at - 1, 0)], ages[at + 1]), {"xatol": 1e-10 * ages[at]}
    return float(optimize.minimize_scalar(rate, bounds=between, method="bounded", options=close).x)


def _nearly_as_good(ages: Floats, rates: Floats, best: int) -> tuple[float, float]:
    limit = (1 + NEARLY) * rates[best]
    dear = np.flatnonzero(rates > limit)

    def crossing(outside: int, inside: int) -> float:
        return float(np.interp(limit, rates[[inside, outside]], ages[[inside, outside]]))

    before, after = dear[dear < best], dear[dear > best]
    return (
        crossing(before[-1], before[-1] + 1) if before.size else float(ages[0]),
        crossing(after[0], after[0] - 1) if after.size else math.inf,
    )
