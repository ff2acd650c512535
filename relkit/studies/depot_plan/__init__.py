"""From a failure log, a depot, a demand and costs to the cheapest plan that meets a target."""

from relkit.studies.depot_plan._analysis import analyse
from relkit.studies.depot_plan._parameters import Parameters
from relkit.studies.depot_plan._sentences import (
    describe_calibration,
    describe_credit,
    describe_levers,
    describe_log,
    describe_markov,
    describe_plan,
    describe_risk,
    describe_shop,
    describe_trial,
)
from relkit.studies.depot_plan._shown import (
    calibration_table,
    combinations_table,
    credit_table,
    depot_table,
    levers_table,
    markov_table,
    plans_table,
    prospects_table,
    shop_table,
    worth_table,
)

HEADLINE = (
    "recommendation.cost",
    "recommendation.readiness",
    "recommendation.probability_of_meeting_target",
    "baseline.readiness",
)

__all__ = [
    "Parameters",
    "analyse",
    "calibration_table",
    "combinations_table",
    "credit_table",
    "depot_table",
    "describe_calibration",
    "describe_credit",
    "describe_levers",
    "describe_log",
    "describe_markov",
    "describe_plan",
    "describe_risk",
    "describe_shop",
    "describe_trial",
    "levers_table",
    "markov_table",
    "plans_table",
    "prospects_table",
    "shop_table",
    "worth_table",
]
