"""How many of the failures in a fleet's own log follow a repair, and where to look for them."""

from relkit.studies.failure_log._analysis import Details, analyse
from relkit.studies.failure_log._parameters import Parameters
from relkit.studies.failure_log._subsystem import Subsystem

HEADLINE = ("subsystems.*.primary_share", "subsystems.*.mean_time_between_failures")

__all__ = ["Details", "Parameters", "Subsystem", "analyse"]
