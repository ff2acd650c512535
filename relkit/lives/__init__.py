"""Laws fitted to component lives that may be censored, grouped or observed from a late age."""

from relkit.lives._bounds import Bounded, LifeBounds
from relkit.lives._competing import WeibullExponential
from relkit.lives._data import Lives
from relkit.lives._fit import (
    LAWS,
    LifeFit,
    fit_law,
    fit_wear_and_random,
    location_profile,
    wear_mode,
)
from relkit.lives._goodness import GoodnessOfFit, goodness_of_fit
from relkit.lives._ranking import Ranking, rank_laws
from relkit.lives._survival import SurvivalCurve, kaplan_meier

__all__ = [
    "LAWS",
    "Bounded",
    "GoodnessOfFit",
    "LifeBounds",
    "LifeFit",
    "Lives",
    "Ranking",
    "SurvivalCurve",
    "WeibullExponential",
    "fit_law",
    "fit_wear_and_random",
    "goodness_of_fit",
    "kaplan_meier",
    "location_profile",
    "rank_laws",
    "wear_mode",
]
