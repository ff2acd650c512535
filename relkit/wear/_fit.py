"""The law of life to the limit, with the doubt of the fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.estimates import Bounded
from relkit.wear._paths import WearPaths, freedom
from relkit.wear._rates import RandomSlopes, Rates, fit_rates
from relkit.wear._start import draw_starts

DRAWS = 4000
FEWEST_LIVES = 3


class TooLittleError(InputError):
    """Sound readings that cannot support a life."""


@dataclass(frozen=True, eq=False)
class WearFit:
    """Laws of life, drawn by how well each explains some `lives` of the `paths`.

    In each draw, a new part may wear by `allowance`, give or take the share `scatter` of that.
    """

    paths: WearPaths
    lives: pd.DataFrame
    rates: Rates
    allowance: Floats
    scatter: Floats

    @property
    def model(self) -> RandomSlopes:
        """The normal random-slope model by maximum likelihood. Its slope is that of the wear."""
        return self.rates.model

    def new(self, confidence: float = 0.95) -> Bounded:
        """The reading of a new part."""
        return Bounded.of(self.paths.limit - self.paths.sign * self.allowance, confidence)

    def b_life(self, percent: float, confidence: float = 0.95) -> Bounded:
        """The age by which so many new parts in a hundred reach the limit."""
        return b_life([self], [1], percent, confidence)

    def worn_out(self, age: ArrayLike) -> Floats:
        """The share of new parts that reach the limit by an age. The last axis is the draws."""
        rates, (mean, spread) = self.rates, self.rates.draws.T[:2]
        needed = self.allowance / rates.unit / np.maximum(age, 1e-100)
        z = np.where(rates.skewed, np.log(needed), needed - 1)
        return special.ndtr(
            (mean - z) / np.hypot(spread, self.scatter * np.where(rates.skewed, 1, needed))
        )


def fit_wear(
    paths: WearPaths, *, new: float | None = None, among: ArrayLike | None = None, seed: int = 1
) -> WearFit:
    """Fit the rates of wear and the reading when new.

    Parameters
    ----------
    new
        The reading of a new part, if it is known.
    among
        A mask of the lives to fit. By default, all.

    Raises
    ------
    InputError
        If under three lives were read twice, or they show no wear.
    """
    lives = paths.lives if among is None else paths.lives[np.asarray(among, bool)]
    given = None if new is None else paths.sign * (paths.limit - new)
    if given is not None and given <= 0:
        raise InputError(
            f"`new` is {new:g} and `limit` is {paths.limit:g}, but the readings "
            f"{'rise' if paths.sign > 0 else 'fall'} with wear. Correct one."
        )
    _require_wear(lives)
    if given and paths.aged:
        lives = _anchored(lives, given)
    rng = np.random.default_rng(seed)
    rates = fit_rates(lives, _met_in_service(lives), DRAWS, rng)
    own = rates.of_lives(slice(int(np.clip(1e6 / len(lives), 50, 1000))), rng)[1]
    noise = float(np.median(rates.draws[:, 2]))
    starts = draw_starts(lives, own, noise, paths.aged, given, DRAWS)
    return WearFit(paths, lives, rates, *rng.permutation(starts).T)


def life_draws(fits: Sequence[WearFit], weights: Sequence[float], percent: float) -> Floats:
    """A B-life in each draw, for parts that are a mixture of some kinds. It may be infinite."""
    usual = np.log(np.median(fits[0].allowance) / fits[0].rates.unit)
    log_age = np.full(DRAWS, usual)
    for step in 8 * 0.5 ** np.arange(22):
        share = np.average([fit.worn_out(np.exp(log_age)) for fit in fits], 0, weights)
        log_age += np.where(share < percent / 100, step, -step)
    return np.where(log_age > usual + 15, np.inf, np.exp(log_age))


def b_life(
    fits: Sequence[WearFit], weights: Sequence[float], percent: float, confidence: float
) -> Bounded:
    """Its bounds allow for both laws of the rates; one kind's estimate is by the law chosen."""
    if not (0 < percent < 100 and 0 < confidence < 1):
        raise InputError("percent must lie between 0 and 100, and confidence between 0 and 1.")
    draws = life_draws(fits, weights, percent)
    return Bounded.of(draws, confidence, np.median(draws[fits[0].rates.chosen | (len(fits) > 1)]))


def _require_wear(lives: pd.DataFrame) -> None:
    lines = lives[lives["leverage"] > 0]
    if lines.empty:
        raise TooLittleError(
            "No part was read at two different times, and one reading shows no rate of wear."
        )
    if len(lines) < FEWEST_LIVES:
        raise TooLittleError(
            f"Only {'one life was' if len(lines) == 1 else 'two lives were'} read at two different "
            "times, and it takes three to see how parts differ."
        )
    leverage, scatter, free = lines["leverage"].sum(), lives["scatter"].sum(), freedom(lives)
    rate = lines["rate"] @ lines["leverage"] / leverage
    if free < 3:
        scatter += (lines["rate"] - rate) ** 2 @ lines["leverage"]
        free += len(lines) - 1
    error = (scatter / free / leverage) ** 0.5
    rounding = 1e-9 * lives["level"].abs().max() / leverage**0.5
    if rate <= min(special.stdtrit(free, 0.999), 4) * error + rounding:
        raise TooLittleError("The readings show no wear yet, beyond the scatter of the gauge.")


def _met_in_service(lives: pd.DataFrame) -> np.ndarray:
    """Each place's first life, if those were first seen at all stages of wear."""
    first = ~lives["renewed"].to_numpy()
    seen = lives["level"] + lives["rate"].fillna(0) * (lives["latest"] - lives["centre"])
    if (levels := seen[first].dropna()).empty:
        return first & False
    low, high = levels.quantile([0.25, 0.75])
    return first & (high - low > 0.2 * abs(low))


def _anchored(lives: pd.DataFrame, allowance: float) -> pd.DataFrame:
    """With the new reading as one more at age 0, unless the lines disagree with it."""
    own = lives[(lives["earliest"] == 0) & (lives["latest"] > 0) & (lives["count"] > 0)]
    share, rise = own["count"] / (own["count"] + 1), own["level"] + allowance
    leverage = own["leverage"] + share * own["centre"] ** 2
    rate = own["rate"].fillna(0)
    miss = (rise - rate * own["centre"]) ** 2 * share * own["leverage"] / leverage
    if freedom(lives) and miss.mean() > 4 * lives["scatter"].sum() / freedom(lives):
        return lives
    anchored = lives.copy()
    anchored.loc[own.index, ["count", "centre", "level", "leverage", "scatter", "rate"]] = (
        np.column_stack(
            [
                own["count"] + 1,
                share * own["centre"],
                share * rise - allowance,
                leverage,
                own["scatter"] + miss,
                (rate * own["leverage"] + share * own["centre"] * rise) / leverage,
            ]
        )
    )
    return anchored
