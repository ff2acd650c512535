"""The law of life to the limit, with the doubt of the fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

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
_FEWEST_STEPS = 2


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

    def odd_rates(self) -> pd.Series:
        """The lives that neither law of the others' rates explains: each rate over the median."""
        lines = self.lives[self.lives["leverage"] > 0]
        usual, leverage = lines["rate"].median(), lines["leverage"]
        ratio = lines["rate"] / (usual if usual > 0 else np.nan)
        # A median's spread is unsure among a few, and a short line errs by more.
        spread = 1.4826 * (ratio - 1).abs().median() * (1 + 3 / len(lines))
        spread *= np.sqrt(leverage.median() / leverage).clip(lower=1)
        error = self.model.residual / np.sqrt(leverage) / usual * bool(freedom(lines))
        off = np.where(ratio > 1, np.log(ratio.clip(lower=1)), 1 - ratio)
        return ratio[off > np.maximum(3 * np.maximum(spread, 1.5 * error), 0.5)]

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
        If under three lives were read twice, or they show too little wear for the gauge.
    """
    lives = paths.lives if among is None else paths.lives[np.asarray(among, bool)]
    given = None if new is None else paths.sign * (paths.limit - new)
    if given is not None and given <= 0:
        raise InputError(
            f"`new` is {new:g} and `limit` is {paths.limit:g}, but the readings "
            f"{'rise' if paths.sign > 0 else 'fall'} with wear. Correct one."
        )
    _require_wear(lives, paths.step)
    if given and paths.aged:
        lives = _anchored(lives, given)
    rng = np.random.default_rng(seed)
    rates = fit_rates(lives, _met_in_service(lives), DRAWS, rng)
    own = rates.of_lives(slice(int(np.clip(1e6 / len(lives), 50, 1000))), rng)[1]
    noise = float(np.median(rates.draws[:, 2]))
    starts = draw_starts(lives, own, noise, paths.aged, given, DRAWS)
    return WearFit(paths, lives, rates, *rng.permutation(starts).T)


def in_step(fits: Sequence[WearFit], seed: int) -> list[WearFit]:
    """The fits, with their draws so ordered that they err together as far as their vehicles do.

    A hard-worked vehicle shortens the life of each kind of part on it, and leaves their ratio.
    """
    pulls = []
    for fit in fits:
        lines = fit.lives[fit.lives["leverage"] > 0]
        weight = 1 / (fit.model.slope_deviation**2 + fit.model.residual**2 / lines["leverage"])
        pull = weight * (lines["rate"] - np.average(lines["rate"], weights=weight))
        pulls.append(pull.groupby(lines["vehicle"]).sum())
    table = pd.concat(pulls, axis=1)
    alike = table.fillna(0).T.to_numpy() @ table.fillna(0).to_numpy()
    # A few vehicles show a likeness by chance.
    alike += np.diag(np.diag(alike) * 4 / table.count().to_numpy() ** 2 + 1e-300)
    alike /= np.outer(*[np.sqrt(np.diag(alike))] * 2)
    scores = np.random.default_rng(seed).multivariate_normal(np.zeros(len(fits)), alike, DRAWS)
    ordered = []
    for fit, score in zip(fits, scores.T, strict=True):
        at = np.argsort(life_draws([fit], [1], 50))[score.argsort().argsort()]
        rates = replace(fit.rates, skewed=fit.rates.skewed[at], draws=fit.rates.draws[at])
        ordered.append(WearFit(fit.paths, fit.lives, rates, fit.allowance[at], fit.scatter[at]))
    return ordered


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


def _require_wear(lives: pd.DataFrame, step: float) -> None:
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
    # Like parts are rounded alike, so that more of them do not average it away.
    worn = rate * np.average(lines["last"] - lines["latest"], weights=lines["leverage"])
    if worn < (_FEWEST_STEPS - 1e-6) * step:
        raise TooLittleError(
            f"The readings go in steps of {step:g}, and the parts have worn by only about "
            f"{worn:.2g}. It takes two steps to show a rate: read later, or with a finer gauge."
        )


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
