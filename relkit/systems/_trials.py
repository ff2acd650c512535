"""What the searches for an inspection interval share: the candidates, and the runs on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from relkit._computing.checks import whole
from relkit.errors import InputError
from relkit.systems._exact import mean_of_least
from relkit.systems._simulation import MAX_INSPECTIONS, Runs, check_work, simulate
from relkit.systems._system import SHORTEST, System, require_distance

MAX_SEARCH_REPLICATIONS = 100_000
MAX_INTERVALS = 200
SEARCH_LENGTH = 110  # the most intervals that a search of its own tries

# Round numbers, 1% to 2.5% apart.
_MANTISSAS = (*range(100, 200, 2), *range(200, 500, 5), *range(500, 1000, 10))
# Where a search looks first, in mean lives to a hidden failure. An interval in step with a sharp
# wear-out makes a dip in the curve, so the range in which that can happen is covered closely.
_FIRST_LOOK = (
    *(1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.02),
    *np.geomspace(0.03, 0.17, 10),
    *np.geomspace(0.2, 1.4, 30),
    *np.geomspace(1.6, 10, 10),
    *(20, 50, 100, 1000),
)
_FRESH = 2**53


@dataclass(frozen=True)
class Trials:
    """Simulations that share their random numbers."""

    horizon: float
    replications: int
    seed: int

    def run(self, system: System, interval: float) -> Runs:
        inspected = replace(system, inspection_interval=interval)
        return simulate(inspected, self.horizon, replications=self.replications, seed=self.seed)

    def fresh(self) -> "Trials":
        """Trials on random numbers that no search has seen."""
        return replace(self, seed=whole("seed", self.seed, 0, 2**61) + _FRESH)


def check_search(
    system: System,
    horizon: float,
    replications: int,
    intervals: Sequence[float] | None = None,
    searches: int = 1,
) -> None:
    """Refuse, before any of it starts, a number of searches that is too large."""
    whole("To compare options, replications", replications, 2, MAX_SEARCH_REPLICATIONS)
    require_distance("horizon", horizon)
    length = SEARCH_LENGTH if intervals is None else len(intervals)
    if intervals is not None:
        if not 1 <= length <= MAX_INTERVALS:
            raise InputError(f"intervals must list 1 to {MAX_INTERVALS} distances; got {length}.")
        for interval in intervals:
            if interval != math.inf:
                require_distance("each of intervals", interval)
            if horizon / interval > MAX_INSPECTIONS:
                raise InputError(f"intervals: {interval:g} is too short for this horizon.")
    shortest = _least_interval(horizon) if intervals is None else min(intervals)
    busiest = replace(system, inspection_interval=shortest) if searches else system
    check_work(busiest, horizon, replications, max(1, searches * (length + 10)))


def candidates(
    system: System, horizon: float, intervals: Sequence[float] | None
) -> tuple[list[float], list[int]]:
    """The intervals to choose from, shortest first, and the places of those to try first.

    Unless they are given, they are the round numbers up to the horizon, the system's own
    interval and infinity.
    """
    if intervals is not None:
        given = sorted(set(map(float, intervals)))
        return given, list(range(len(given)))
    # With a renewal age, inspections forestall the stopping causes too.
    laws = system.laws("hidden" if math.isinf(system.renewal_age) else None)
    life = mean_of_least(laws.values(), horizon)
    life *= system.elements / system.required
    always = [float(system.inspection_interval), math.inf]
    ladder = sorted({*round_numbers(1e-6 * life, horizon), *always})
    places = np.searchsorted(ladder, [0, *(life * multiple for multiple in _FIRST_LOOK), *always])
    return ladder, sorted(set(places.tolist()))


def round_numbers(least: float, horizon: float) -> list[float]:
    """Those from `least`, or from the least that can be an interval, up to the horizon."""
    least = max(least, _least_interval(horizon))
    decades = range(math.floor(math.log10(least)) - 2, math.ceil(math.log10(horizon)))
    spread = (float(f"{mantissa}e{decade}") for decade in decades for mantissa in _MANTISSAS)
    return [number for number in spread if least <= number <= horizon]


def _least_interval(horizon: float) -> float:
    return max(2 * horizon / MAX_INSPECTIONS, SHORTEST)
