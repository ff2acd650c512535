"""The figures that a depot reports each period, from its own log."""

from relkit.studies.fleet_review._analysis import analyse
from relkit.studies.fleet_review._parameters import Parameters

__all__ = ["Parameters", "analyse"]

HEADLINE = (
    "mean_distance_between_failures.estimate",
    "mean_time_between_failures.estimate",
    "availability.estimate",
    "forecast.expected",
)
