"""Which parts should be renewed, and when? Wear followed on the user's own measurement cards."""

from relkit.studies.wear._analysis import analyse
from relkit.studies.wear._parameters import Parameters

__all__ = ["Parameters", "analyse"]

HEADLINE = ("life.b10.estimate", "life.median.estimate", "forecast.expected")
