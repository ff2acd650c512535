"""The cheapest numbers of spares and crews for a target availability."""

import math
import numbers
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from relkit._computing.checks import whole
from relkit._computing.progress import progress
from relkit.errors import InputError
from relkit.reserves._design import MAX_VEHICLES, Design, require_rates
from relkit.reserves._long_run import log_odds_down

MAX_WORK = 1e9  # states solved in one search

_FRONTIER_SPAN = math.log(100)
_FRONTIER_STEP = math.log(1.25)


@dataclass(frozen=True)
class Mix:
    """Numbers of spares and crews, what they cost and what they give."""

    spares: int
    crews: int
    cost: float
    availability: float
    unavailability: float


@dataclass(frozen=True)
class MixChoice:
    """The outcome of `cheapest_mix`.

    Attributes
    ----------
    best
        The cheapest mix that meets the target; of equally cheap ones, the most available.
        If none does, the cheapest that comes as near as the bounds allow.
    frontier
        By rising cost, mixes that no cheaper mix matches, from 100 times the target's odds of an
        outage to a hundredth of them. Those that gain under a fifth on the last are skipped.
    """

    target: float
    meets_target: bool
    best: Mix
    frontier: tuple[Mix, ...]


def cheapest_mix(
    design: Design,
    failure_rate: float,
    repair_rate: float,
    *,
    target: float,
    spare_cost: float,
    crew_cost: float,
    max_spares: int = MAX_VEHICLES,
    max_crews: int = MAX_VEHICLES,
) -> MixChoice:
    """Find the spares and crews that give `design` the `target` availability at the least cost.

    The design's own spares and crews are ignored. The search is exact: another spare or crew
    never lowers availability, so the fewest spares for each number of crews form a staircase,
    which is searched by branch and bound.
    """
    require_rates(failure_rate, repair_rate)
    max_spares = whole("max_spares", max_spares, 0, MAX_VEHICLES)
    max_crews = whole("max_crews", max_crews, 1, MAX_VEHICLES)
    if not (isinstance(target, numbers.Real) and 0 < target < 1):
        raise InputError(f"target must lie between 0 and 1, such as 0.999; got {target!r}.")
    for name, cost in (("spare_cost", spare_cost), ("crew_cost", crew_cost)):
        if not (isinstance(cost, numbers.Real) and 0 < cost <= 1e100):
            raise InputError(f"{name} must be above 0 and at most 1e100; got {cost!r}.")
    with progress("Searching spares and crews", round(2 * _FRONTIER_SPAN / _FRONTIER_STEP)) as step:
        costs, bounds = (spare_cost, crew_cost), (max_spares, max_crews)
        search = _Search(design, failure_rate / repair_rate, costs, bounds, step)
        goal = math.log1p(-target) - math.log(target) + 1e-12
        best = met = search.cheapest(goal)
        if best is None:
            goal = search.odds(*bounds) + 1e-6
            best = search.cheapest(goal) or bounds
        points, level = {best}, goal + _FRONTIER_SPAN
        while level >= goal - _FRONTIER_SPAN and (point := search.cheapest(level)):
            points.add(point)
            level = search.odds(*point) - _FRONTIER_STEP
            step(1)
    frontier = sorted(map(search.mix, points), key=lambda mix: mix.cost)
    return MixChoice(target, met is not None, search.mix(best), tuple(frontier))


class _Search:
    def __init__(
        self,
        design: Design,
        load: float,
        costs: tuple[float, float],
        bounds: tuple[int, int],
        advance: Callable[[int], None],
    ) -> None:
        self.design, self.load, self.costs, self.advance = design, load, costs, advance
        self.max_spares, self.max_crews = bounds
        self.solved: dict[tuple[int, int], float] = {}
        self.work = 0.0

    def odds(self, spares: int, crews: int) -> float:
        if (spares, crews) not in self.solved:
            design = replace(self.design, spares=spares, crews=crews)
            overloaded = design.required * self.load > min(crews, spares)
            self.work += 2_000 + (design.most_failed if overloaded else spares)
            if self.work > MAX_WORK:
                raise InputError("The search is too large. Lower max_spares or max_crews.")
            self.solved[spares, crews] = log_odds_down(design, self.load)
            self.advance(0)
        return self.solved[spares, crews]

    def cost(self, spares: int, crews: int) -> float:
        # Rounded, so that 3 × 0.1 ties with 0.3.
        return float(f"{spares * self.costs[0] + crews * self.costs[1]:.14g}")

    def mix(self, point: tuple[int, int]) -> Mix:
        odds = self.odds(*point)
        shares = np.exp(-np.logaddexp(0, [odds, -odds])).tolist()
        return Mix(*point, self.cost(*point), *shares)

    def cheapest(self, goal: float) -> tuple[int, int] | None:
        """The cheapest (spares, crews) whose log-odds of being down are at most `goal`."""

        def spares_for(crews: int, low: int, high: int) -> int:
            return _least(lambda spares: self.odds(spares, crews) <= goal, low, high)

        def rank(point: tuple[int, int]) -> tuple[float, float]:
            return self.cost(*point), self.odds(*point)

        fewest = spares_for(self.max_crews, 0, self.max_spares)
        if fewest > self.max_spares:
            return None
        enough = _least(lambda crews: self.odds(fewest, crews) <= goal, 1, self.max_crews)
        best = (fewest, enough)
        # Each range of crews comes with bounds on the spares that its members need.
        ranges = [(1, enough - 1, fewest + 1, self.max_spares)]
        while ranges:
            first, last, low, high = ranges.pop()
            affordable = (self.cost(*best) * (1 + 1e-12) - first * self.costs[1]) / self.costs[0]
            high = math.floor(min(high, affordable))
            if first > last or low > high:
                continue
            crews = (first + last) // 2
            spares = spares_for(crews, low, high) if self.odds(high, crews) <= goal else high + 1
            if spares <= high:
                best = min(best, (spares, crews), key=rank)
            ranges += [(first, crews - 1, spares, self.max_spares)]
            ranges += [(crews + 1, last, low, min(high, spares))]
        return best


def _least(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The least number in [low, high] for which `holds`, or high + 1. Small ones go first."""
    stride = 1
    while low <= high:
        probe = min(low + stride - 1, high)
        if holds(probe):
            return low + bisect_left(range(low, probe), True, key=holds)
        low, stride = probe + 1, 2 * stride
    return high + 1
