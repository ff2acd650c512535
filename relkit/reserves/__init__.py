"""Availability of a fleet with spare vehicles and repair crews, and the cheapest mix of the two."""

from relkit.reserves._design import Design
from relkit.reserves._long_run import Performance, availability, performance
from relkit.reserves._mix import Mix, MixChoice, cheapest_mix
from relkit.reserves._over_time import Course, availability_over_time, mission_reliability

__all__ = [
    "Course",
    "Design",
    "Mix",
    "MixChoice",
    "Performance",
    "availability",
    "availability_over_time",
    "cheapest_mix",
    "mission_reliability",
    "performance",
]
