"""How long do components last? A law fitted to the user's own lives."""

from relkit.studies.life_data._analysis import analyse
from relkit.studies.life_data._assessment import Assessment, assess
from relkit.studies.life_data._parameters import Parameters
from relkit.studies.life_data._sentences import credits, location_sentence, survival_sentence
from relkit.studies.life_data._tables import causes_yaml, tests_table

HEADLINE = ("fit.b10.estimate", "fit.mean_life.estimate", "fit.shape")

__all__ = [
    "Assessment",
    "Parameters",
    "analyse",
    "assess",
    "causes_yaml",
    "credits",
    "location_sentence",
    "survival_sentence",
    "tests_table",
]
