"""Demand and arrivals period by period. A depot without a cycle has one of a single period."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from relkit.fleet._depot import Depot
from relkit.fleet._laws import Law, outcomes

T = TypeVar("T")


def demands_of(depot: Depot) -> Sequence[Law]:
    """The law of the demand in each period of its cycle."""
    return depot.demand_cycle or [depot.demand or 0]


def arrivals_of(depot: Depot) -> Sequence[float]:
    """The probability of an arrival in each period of its cycle."""
    return depot.arrival_cycle or [depot.arrival_probability]


def cycle_length(depot: Depot) -> int:
    """The periods after which both the demand and the arrivals repeat."""
    return math.lcm(len(demands_of(depot)), len(arrivals_of(depot)))


def demand_varies(depot: Depot) -> bool:
    """Whether the law of the demand differs between periods."""
    first, *others = demands_of(depot)
    return any(law != first for law in others)


def pooled_demand(depot: Depot) -> dict[int, float]:
    """The law of the demand in a period picked at random."""
    laws = demands_of(depot)
    pooled: dict[int, float] = defaultdict(float)
    for law in laws:
        for value, chance in outcomes(law).items():
            pooled[value] += chance / len(laws)
    return dict(pooled)


def rotated(cycle: Sequence[T], start: int) -> list[T]:
    """A cycle that begins at its entry `start`, which may be negative or past its end."""
    start %= len(cycle)
    return [*cycle[start:], *cycle[:start]]


def starting_at(depot: Depot, start: int) -> Depot:
    """The depot with its cycles begun `start` periods on."""
    demands, arrivals = depot.demand_cycle, depot.arrival_cycle
    return replace(
        depot,
        demand_cycle=demands and rotated(demands, start),
        arrival_cycle=arrivals and rotated(arrivals, start),
    )
