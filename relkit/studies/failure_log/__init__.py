"""How many of the failures in a fleet's own log follow a repair, and where to look for them."""

from relkit._released import keep_released_names
from relkit.studies.failure_log._analysis import analyse
from relkit.studies.failure_log._parameters import Parameters

__all__ = ["Parameters", "analyse"]

HEADLINE = ("subsystems.*.primary_share", "subsystems.*.mean_time_between_failures")

keep_released_names(globals())
