"""All the laws, fitted to the same lives and ranked."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from relkit._progress import tracked
from relkit.errors import InputError
from relkit.lives._bounds import Bounded
from relkit.lives._data import Lives
from relkit.lives._fit import LAWS, LifeFit, fit_law


@dataclass(frozen=True, eq=False)
class Ranking:
    """Fits in order of AICc, the best first.

    Attributes
    ----------
    refused
        Why each remaining law could not be fitted.
    """

    fits: tuple[LifeFit, ...]
    refused: dict[str, str]

    @property
    def best(self) -> LifeFit:
        """The fit with the least AICc."""
        return self.fits[0]

    @property
    def contenders(self) -> tuple[LifeFit, ...]:
        """The fits within 2 of the least AICc, which the data do not tell from the best."""
        return tuple(fit for fit in self.fits if fit.aicc <= self.best.aicc + 2)

    @property
    def weights(self) -> dict[str, float]:
        """Akaike's weights: each law's share of the evidence. NaN if the units are too few."""
        odds = {fit.law: math.exp((self.best.aicc - fit.aicc) / 2) for fit in self.fits}
        return {law: own / sum(odds.values()) for law, own in odds.items()}

    def b_life(self, percent: float = 10, *, confidence: float = 0.95) -> Bounded:
        """The best law's B-life, with bounds that allow for the choice of law.

        They span the bounds of every contender, and of the Weibull law, which may trail an
        exponential winner by just over 2 without being ruled out.
        """
        fits = [fit for fit in self.fits if fit in self.contenders or self._generalises_best(fit)]
        found = [fit.bounds(confidence).b_life(percent) for fit in fits]
        return Bounded(found[0].estimate, min(b.lower for b in found), max(b.upper for b in found))

    def _generalises_best(self, fit: LifeFit) -> bool:
        return (self.best.law, fit.law) == ("exponential", "weibull")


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
