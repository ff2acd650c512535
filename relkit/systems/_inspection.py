"""When to inspect: the cheapest interval, and the longest that holds the overworn share down."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from relkit._computing.progress import progress
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.systems._costs import Costs
from relkit.systems._system import System
from relkit.systems._trials import SEARCH_LENGTH, Trials, candidates, check_search

_DIPS_REFINED = 3
_POINTS_REFINED = 6
_RIVALS_RETRIED = 4


@dataclass(frozen=True)
class CostPoint:
    """One interval on the cost curve, with its cost over the horizon and the mean of each part."""

    interval: float
    cost: Estimate
    parts: Mapping[str, float]
    overworn_share: Estimate


@dataclass(frozen=True)
class BestInterval:
    """The cheapest inspection interval. Its figures come from runs that the search never saw.

    Attributes
    ----------
    interval
        Infinite if it is cheapest never to inspect.
    cost, overworn_share
        At that interval, over the horizon.
    saving
        The cost at the system's own interval less `cost`, run by run.
    tied
        The other intervals tried that the search could not tell from the best.
    confirmed
        Whether none of the nearest rivals proved cheaper on the fresh runs.
    limit
        The overworn share within which `interval` keeps. None if none was set, or if no interval
        keeps within it; `interval` is then the cheapest of all.
    curve
        Every interval that the search tried, shortest first.
    """

    interval: float
    cost: Estimate
    overworn_share: Estimate
    saving: Estimate
    tied: tuple[float, ...]
    confirmed: bool
    limit: float | None
    curve: tuple[CostPoint, ...] = field(repr=False)

    def within(self, excess: float = 0.01) -> tuple[float, float]:
        """The range around the best in which all tried keep `limit` and cost within `excess`."""
        at = [point.interval for point in self.curve].index(self.interval)
        ceiling = (1 + excess) * self.curve[at].cost.mean
        dearer = [
            place
            for place, point in enumerate(self.curve)
            if not (point.cost.mean <= ceiling and _keeps(point.overworn_share, self.limit))
        ]
        low = max((place + 1 for place in dearer if place < at), default=0)
        high = min((place - 1 for place in dearer if place > at), default=-1)
        return self.curve[low].interval, self.curve[high].interval


@dataclass(frozen=True)
class LongestInterval:
    """The longest inspection interval that keeps the overworn share within a limit.

    Attributes
    ----------
    interval
        Infinite if the limit holds with no inspections, and None if no interval meets it.
    overworn_share
        On fresh runs, at that interval; or, if there is none, at the shortest one tried.
    curve
        The share at every interval that the search tried, shortest first.
    """

    interval: float | None
    limit: float
    overworn_share: Estimate
    curve: Mapping[float, Estimate] = field(repr=False)


def best_interval(
    system: System,
    horizon: float,
    costs: Costs,
    *,
    limit: float | None = None,
    intervals: Sequence[float] | None = None,
    replications: int = 1000,
    seed: int = 1,
) -> BestInterval:
    """Find the inspection interval with the least expected cost over `horizon`.

    All of `intervals` are tried. Without them the search covers every scale up to the horizon,
    and no inspections at all, then closes in on the curve's lowest dips and points, down to round
    numbers about 2% apart. All intervals share their random numbers.

    Given a `limit` on the overworn share, only intervals that pass as in `longest_interval` count.
    """
    if limit is not None:
        require_limit("limit", limit)
    check_search(system, horizon, replications, intervals)
    trials = Trials(horizon, replications, seed)
    ladder, waiting = candidates(system, horizon, intervals)
    totals: dict[float, NDArray[np.float64]] = {}
    points: dict[int, CostPoint] = {}
    most = max(SEARCH_LENGTH, len(waiting))
    with progress("Trying intervals", most) as advance:
        while waiting := waiting[: most - len(points)]:
            for place in waiting:
                runs = trials.run(system, interval := ladder[place])
                totals[interval] = costs.total(runs)
                parts = {name: float(part.mean()) for name, part in costs.parts(runs).items()}
                share = Estimate.of(runs.overworn_share)
                points[place] = CostPoint(interval, Estimate.of(totals[interval]), parts, share)
                advance(1)
            waiting = _worth_trying(points, limit)
    curve = tuple(points[place] for place in sorted(points))
    fresh = trials.fresh()
    if limit is not None and (allowed := _allowed(system, fresh, curve, limit)):
        return _confirm(system, costs, fresh, {at: totals[at] for at in allowed}, curve, limit)
    return _confirm(system, costs, fresh, totals, curve, None)


def longest_interval(
    system: System,
    horizon: float,
    limit: float,
    *,
    intervals: Sequence[float] | None = None,
    replications: int = 1000,
    seed: int = 1,
) -> LongestInterval:
    """Find the longest inspection interval whose mean overworn share is at most `limit`.

    An interval passes when the upper end of the share's 95% interval does, both in the search
    and on fresh runs. The candidates are those of `best_interval`.
    """
    require_limit("limit", limit)
    check_search(system, horizon, replications, intervals)
    trials = Trials(horizon, replications, seed)
    ladder, waiting = candidates(system, horizon, intervals)
    curve: dict[float, Estimate] = {}
    bounds: dict[int, float] = {}

    def passes(place: int) -> bool:
        if (interval := ladder[place]) not in curve:
            curve[interval] = Estimate.of(trials.run(system, interval).overworn_share)
            bounds[place] = curve[interval].interval()[1]
        return bounds[place] <= limit

    with progress("Trying intervals", most := max(SEARCH_LENGTH, len(waiting))) as advance:
        while waiting := waiting[: most - len(bounds)]:
            for place in waiting:
                passes(place)
                advance(1)
            waiting = _towards_limit(bounds, limit)
        low = max((place for place in bounds if passes(place)), default=-1)
        found, share = None, curve[ladder[0]]
        for place in _retreat(low):
            if passes(place):
                fresh = Estimate.of(trials.fresh().run(system, ladder[place]).overworn_share)
                if _keeps(fresh, limit):
                    found, share = ladder[place], fresh
                    break
    return LongestInterval(found, limit, share, dict(sorted(curve.items())))


def require_limit(key: str, limit: float) -> None:
    if not isinstance(limit, numbers.Real) or not 0 < limit < 1:
        raise InputError(f"{key} must be a share, such as 0.05 for 5%; got {limit!r}.")


def _keeps(share: Estimate, limit: float | None) -> bool:
    return limit is None or share.interval()[1] <= limit


def _allowed(
    system: System, fresh: Trials, curve: Sequence[CostPoint], limit: float
) -> list[float]:
    """The intervals that keep within `limit`, from the cheapest that does so on fresh runs too."""
    by_cost = sorted(curve, key=lambda point: (point.cost.mean, -point.interval))
    passed = [point.interval for point in by_cost if _keeps(point.overworn_share, limit)]
    for rank, interval in enumerate(passed):
        if _keeps(Estimate.of(fresh.run(system, interval).overworn_share), limit):
            return passed[rank:]
    return []


def _worth_trying(points: Mapping[int, CostPoint], limit: float | None) -> list[int]:
    """The untried places beside the cheapest intervals, and beside those that may yet pass."""
    cost = {place: point.cost.mean for place, point in points.items()}
    barred = [place for place, point in points.items() if not _keeps(point.overworn_share, limit)]
    if limit is None or len(barred) == len(points) or min(cost, key=cost.__getitem__) not in barred:
        return _beside_dips(cost)
    bounds = {place: point.overworn_share.interval()[1] for place, point in points.items()}
    places = _beside_dips(cost | dict.fromkeys(barred, math.inf)) + _towards_limit(bounds, limit)
    return list(dict.fromkeys(places))


def _towards_limit(share: Mapping[int, float], limit: float) -> list[int]:
    """The untried places just after the last that passes, and beside the dips beyond it."""
    last = max((place for place in share if share[place] <= limit), default=0)
    return _beside_dips({place: share[place] for place in share if place >= last})


def _retreat(place: int) -> list[int]:
    """`place`, then places below it in growing steps, down to 0."""
    steps = (max(0, place + 1 - math.ceil(1.5**n)) for n in range(20))
    return sorted(set(steps), reverse=True) if place >= 0 else []


def _beside_dips(cost: Mapping[int, float]) -> list[int]:
    """The untried places halfway to each neighbour of the lowest dips and the lowest points."""
    tried = sorted(cost)
    trios = zip([tried[0], *tried[:-1]], tried, [*tried[1:], tried[-1]], strict=True)
    lowest = sorted((cost[b], a, b, c) for a, b, c in trios if cost[b] < math.inf)
    dips = [(own, a, b, c) for own, a, b, c in lowest if own <= min(cost[a], cost[c])]
    chosen = dips[:_DIPS_REFINED] + lowest[:_POINTS_REFINED]
    halves = [(b + side) // 2 for _, a, b, c in chosen for side in (a, c)]
    return [place for place in dict.fromkeys(halves) if place not in cost]


def _confirm(
    system: System,
    costs: Costs,
    fresh: Trials,
    totals: Mapping[float, NDArray[np.float64]],
    curve: tuple[CostPoint, ...],
    limit: float | None,
) -> BestInterval:
    best, *others = sorted(totals, key=lambda interval: (totals[interval].mean(), -interval))
    tied = [
        other for other in others if not Estimate.of(totals[other] - totals[best]).differs_from()
    ]
    runs = fresh.run(system, best)
    total = costs.total(runs)

    def extra(interval: float) -> Estimate:
        return Estimate.of(costs.total(fresh.run(system, interval)) - total)

    confidence = 1 - 0.05 / _RIVALS_RETRIED
    return BestInterval(
        interval=best,
        cost=Estimate.of(total),
        overworn_share=Estimate.of(runs.overworn_share),
        saving=extra(system.inspection_interval),
        tied=tuple(sorted(tied)),
        confirmed=all(extra(o).interval(confidence)[1] >= 0 for o in others[:_RIVALS_RETRIED]),
        limit=limit,
        curve=curve,
    )
