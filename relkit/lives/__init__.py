"""Laws fitted to component lives that may be censored, and the decisions that follow from them."""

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
from relkit.lives._forecast import Forecast, forecast_failures
from relkit.lives._goodness import GoodnessOfFit, goodness_of_fit
from relkit.lives._groups import GroupComparison, compare_groups
from relkit.lives._known_shape import fit_known_shape
from relkit.lives._ranking import Ranking, rank_laws
from relkit.lives._replacement import Replacement, best_replacement
from relkit.lives._survival import SurvivalCurve, kaplan_meier

__all__ = [
    "LAWS",
    "Bounded",
    "Forecast",
    "GoodnessOfFit",
    "GroupComparison",
    "LifeBounds",
    "LifeFit",
    "Lives",
    "Ranking",
    "Replacement",
    "SurvivalCurve",
    "WeibullExponential",
    "best_replacement",
    "compare_groups",
    "fit_known_shape",
    "fit_law",
    "fit_wear_and_random",
    "forecast_failures",
    "goodness_of_fit",
    "kaplan_meier",
    "location_profile",
    "rank_laws",
    "wear_mode",
]
