"""How long do components last? A law fitted to the user's own lives."""

from relkit._released import keep_released_names
from relkit.studies.life_data._analysis import analyse
from relkit.studies.life_data._parameters import Parameters

__all__ = ["Parameters", "analyse"]

HEADLINE = (
    "fit.b10.estimate",
    "fit.mean_life.estimate",
    "fit.shape",
    "forecast.expected",
    "replacement.age",
    "comparison.life_ratio.*.estimate",
)

keep_released_names(globals())
