"""All the laws, fitted to the same lives and ranked."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scipy import special

from relkit._computing.progress import tracked
from relkit.errors import InputError
from relkit.lives._bounds import Bounded, LifeBounds, few_failures_factor, spanning
from relkit.lives._data import Lives
from relkit.lives._fit import FEW_FAILURES, LAWS, LifeFit, fit_given_shape, fit_law

_LEAST_FOR_THREE_PARAMETERS = 6  # failures


@dataclass(frozen=True, eq=False)
class Ranking:
    """Fits in order of AICc, the least first.

    Attributes
    ----------
    refused
        Why each remaining law could not be fitted.
    """

    fits: tuple[LifeFit, ...]
    refused: dict[str, str]

    @property
    def best(self) -> LifeFit:
        """The proper fit with the least AICc; with under ten failures, the Weibull unless rejected.

        So few failures seldom disprove a constant rate, and AICc would then assume one.
        """
        able = eligible(self)
        standing = [fit for fit in able if fit in unrejected(self)] or able
        if able[0].lives.failures >= FEW_FAILURES:
            return able[0]
        return next((fit for fit in standing if fit.law == "weibull"), standing[0])

    @property
    def contenders(self) -> tuple[LifeFit, ...]:
        """The best fit, then the other proper ones whose AICc is at most 2 above its own."""
        best = self.best
        close = (fit for fit in self.fits if fit.proper and fit.aicc <= best.aicc + 2)
        return best, *(fit for fit in close if fit is not best)

    @property
    def weights(self) -> dict[str, float]:
        """Akaike's weights: each law's share of the evidence. NaN if the units are too few."""
        odds = {fit.law: math.exp((self.fits[0].aicc - fit.aicc) / 2) for fit in self.fits}
        return {law: own / sum(odds.values()) for law, own in odds.items()}

    def b_life(self, percent: float = 10, *, confidence: float = 0.95) -> Bounded:
        """The best law's B-life, with bounds that span those of every law not rejected."""
        return across_laws(self.best, self, confidence).b_life(percent)


def rank_laws(lives: Lives, laws: Iterable[str] = LAWS) -> Ranking:
    """Fit each of `laws`, and rank them by AICc.

    Raises
    ------
    InputError
        If none can be fitted.
    """
    fits, refused = [], {}
    for law in tracked(laws, "Fitting laws"):
        try:
            fits.append(fit_law(lives, law))
        except InputError as refusal:
            if law not in LAWS:
                raise
            refused[law] = str(refusal)
    if not fits:
        raise InputError(next(iter(refused.values()), "Name at least one law to rank."))
    return Ranking(tuple(sorted(fits, key=lambda fit: (fit.aicc, len(fit.parameters)))), refused)


def judged(ranking: Ranking) -> list[LifeFit]:
    """The fits that have failures enough for their parameters."""
    fits = list(ranking.fits)
    enough = fits[0].lives.failures >= _LEAST_FOR_THREE_PARAMETERS
    return [fit for fit in fits if enough or len(fit.parameters) < 3] or fits


def eligible(ranking: Ranking) -> list[LifeFit]:
    """The fits that may be the best, in order of AICc."""
    fits = judged(ranking)
    fits = [fit for fit in fits if fit.proper] or fits
    few = fits[0].lives.failures < FEW_FAILURES
    return [fit for fit in fits if not (few and fit.law == "exponential")] or fits


def rejects(rival: LifeFit, fit: LifeFit, confidence: float = 0.95) -> bool:
    """Whether `rival` is so much likelier that a likelihood-ratio test rejects `fit`.

    The degrees of freedom are the rival's extra parameters, and at least 1: the Weibull, gamma and
    lognormal laws each lie one parameter short of the generalised gamma, which is no less likely
    than any of them. The level is 5%, or less for bounds of over 95%.
    """
    extra = max(len(rival.parameters) - len(fit.parameters), 1)
    point = special.chdtri(extra, min(1 - confidence, 0.05))
    factor = few_failures_factor(fit.lives.failures, len(rival.parameters))
    return bool(2 * (rival.log_likelihood - fit.log_likelihood) > point * factor)


def unrejected(ranking: Ranking, confidence: float = 0.95) -> list[LifeFit]:
    """The fits that no proper one rejects. An improper fit may be among them."""
    fits = judged(ranking)
    rivals = [fit for fit in fits if fit.proper]
    return [fit for fit in fits if not any(rejects(rival, fit, confidence) for rival in rivals)]


def across_laws(fit: LifeFit, ranking: Ranking, confidence: float) -> LifeBounds:
    """The estimates of `fit`, with bounds that span its own and those of the laws not rejected."""
    others = [other for other in unrejected(ranking, confidence) if other is not fit]
    bounds = [each.bounds(confidence) for each in (fit, *others)]
    if "weibull" in ranking.refused:
        # With no best Weibull law to fall from, take all that are as likely as a constant rate.
        bounds.append(fit_given_shape(fit.lives, 1.0).bounds(1e-6))
    return spanning(bounds)
