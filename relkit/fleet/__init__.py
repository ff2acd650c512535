"""A fleet of locomotives and the depot that inspects and repairs it (the DNB model)."""

from relkit.fleet._compare import compare, option_effects
from relkit.fleet._depot import STATIONS, Depot, LatentDefects, SecondaryFailures, Station
from relkit.fleet._experiment import Experiment
from relkit.fleet._laws import mean_of
from relkit.fleet._least_fleet import LeastFleet, least_fleet
from relkit.fleet._marginal import MarginalGains, marginal_gains
from relkit.fleet._results import Difference, FleetRuns, Occupancy, StationRuns
from relkit.fleet._routing import ALLOWED_MOVES
from relkit.fleet._simulate import occupancy, simulate

__all__ = [
    "ALLOWED_MOVES",
    "STATIONS",
    "Depot",
    "Difference",
    "Experiment",
    "FleetRuns",
    "LatentDefects",
    "LeastFleet",
    "MarginalGains",
    "Occupancy",
    "SecondaryFailures",
    "Station",
    "StationRuns",
    "compare",
    "least_fleet",
    "marginal_gains",
    "mean_of",
    "occupancy",
    "option_effects",
    "simulate",
]
