"""A fleet of locomotives and the depot that inspects and repairs it (the DNB model)."""

from relkit.fleet._depot import (
    ALLOWED_MOVES,
    STATIONS,
    Depot,
    LatentDefects,
    SecondaryFailures,
    Station,
)
from relkit.fleet._experiment import Experiment
from relkit.fleet._laws import mean_of
from relkit.fleet._results import FleetRuns, Occupancy, StationRuns
from relkit.fleet._simulate import occupancy, simulate

__all__ = [
    "ALLOWED_MOVES",
    "STATIONS",
    "Depot",
    "Experiment",
    "FleetRuns",
    "LatentDefects",
    "Occupancy",
    "SecondaryFailures",
    "Station",
    "StationRuns",
    "mean_of",
    "occupancy",
    "simulate",
]
