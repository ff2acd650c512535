"""From a failure log, a depot, a demand and costs to the cheapest plan that meets a target."""

from relkit._released import keep_released_names
from relkit.studies.depot_plan._analysis import analyse
from relkit.studies.depot_plan._parameters import Parameters

__all__ = ["Parameters", "analyse"]

HEADLINE = (
    "recommendation.cost",
    "recommendation.readiness",
    "recommendation.probability_of_meeting_target",
    "baseline.readiness",
)

keep_released_names(globals())
