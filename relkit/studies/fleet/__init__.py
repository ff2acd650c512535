"""How much of its demand a fleet meets, and where its depot chokes."""

from relkit._released import keep_released_names
from relkit.studies.fleet._analysis import analyse
from relkit.studies.fleet._depot import DepotParameters, ExperimentParameters
from relkit.studies.fleet._paper import reproduction
from relkit.studies.fleet._parameters import Parameters

__all__ = ["DepotParameters", "ExperimentParameters", "Parameters", "analyse", "reproduction"]

HEADLINE = ("readiness", "safety_events", "stations.*.utilisation")

keep_released_names(globals())
