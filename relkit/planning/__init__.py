"""From a failure log to the cheapest plan that brings a depot to a target readiness."""

from relkit.planning._calibration import Calibration, Defects, FailureRates, calibrate
from relkit.planning._evidence import Evidence, weigh_log
from relkit.planning._frontier import frontier
from relkit.planning._levers import Diagnostics, Lever, Levers, Plan, RepairProgramme
from relkit.planning._network import MarkovCheck, markov_check
from relkit.planning._search import Choice, cheapest_plan
from relkit.planning._trials import Outcome, Trials
from relkit.planning._uncertainty import Prospect, Uncertainty
from relkit.planning._worth import Worth, combinations, contributions, single_steps

__all__ = [
    "Calibration",
    "Choice",
    "Defects",
    "Diagnostics",
    "Evidence",
    "FailureRates",
    "Lever",
    "Levers",
    "MarkovCheck",
    "Outcome",
    "Plan",
    "Prospect",
    "RepairProgramme",
    "Trials",
    "Uncertainty",
    "Worth",
    "calibrate",
    "cheapest_plan",
    "combinations",
    "contributions",
    "frontier",
    "markov_check",
    "single_steps",
    "weigh_log",
]
