"""Searching the pairs of an inspection interval and a renewal age.

An element is renewed at its m-th inspection, so the cost is a row of valleys, one for each m, with
steps between them. A grid finds the valleys, and a compass search descends each of the lowest.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.progress import progress
from relkit.distributions import Exponential
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.systems._costs import Costs
from relkit.systems._exact import mean_of_least
from relkit.systems._simulation import check_work, lives_of_run
from relkit.systems._system import System, renews_by_age, require_distance
from relkit.systems._trials import MAX_INTERVALS, Trials, check_search, round_numbers

Pair = tuple[float, float]  # the interval, and the renewal age

_MOST_IN_FULL = 150  # the pairs that a search tries on all its runs
_MOST_SCREENED = 2500  # and on a few of them
_LIVES_TO_SCREEN = 50_000
_VALLEYS = 6
_FINALISTS = 12
_STRIDES = (0.16, 0.08, 0.04, 0.02)
_CLOSE_INTERVALS, _CLOSE_AGES = np.geomspace(0.8, 1.25, 31), np.geomspace(0.6, 1 / 0.6, 7)
_MOVES = (*itertools.product((-1, 0, 1), repeat=2), (1, -2), (-1, 2), (2, -1), (-2, 1))


class Outcome(NamedTuple):
    """A pair's cost and overworn share, with an entry for each run."""

    cost: Floats
    share: Floats


@dataclass
class Table:
    """The pairs tried on one set of runs, each simulated once."""

    system: System
    costs: Costs
    trials: Trials
    tried: dict[Pair, Outcome] = field(default_factory=dict)

    def __getitem__(self, pair: Pair) -> Outcome:
        if pair not in self.tried:
            runs = self.trials.run(replace(self.system, renewal_age=pair[1]), pair[0])
            self.tried[pair] = Outcome(self.costs.total(runs), runs.overworn_share)
        return self.tried[pair]

    def excess(self, pair: Pair, limit: float | None, replications: int | None = None) -> float:
        """How far past `limit` the share's upper bound is, or would be with so many runs."""
        if limit is None:
            return 0.0
        share = Estimate.of(self[pair].share)
        count = replications or share.count
        foreseen = Estimate(share.mean, share.stderr * math.sqrt(share.count / count), count)
        return max(0.0, foreseen.interval()[1] - limit)


def search_pairs(
    full: Table,
    limit: float | None,
    intervals: Sequence[float] | None,
    ages: Sequence[float] | None,
) -> tuple[list[Pair], Table]:
    """The pairs tried on all the runs, best first; and the wider look taken on the first few."""
    system, horizon, count = full.system, full.trials.horizon, full.trials.replications
    few = Table(system, full.costs, replace(full.trials, replications=_few(system, horizon, count)))
    life, duty = ageing_life(system, horizon), system.required / system.elements
    ladders = _ladder(intervals, life / 1000, horizon), _ladder(ages, life / 100, horizon)
    wide = np.geomspace(0.02, 3, 26) * life / duty, np.geomspace(0.08, 2.5, 20) * life
    with progress("Trying renewal ages", _MOST_SCREENED + _MOST_IN_FULL) as advance:

        def rank(table: Table, pair: Pair) -> tuple[float, float, float]:
            advance(int(pair not in table.tried))
            return table.excess(pair, limit, count), float(table[pair].cost.mean()), -pair[1]

        def descend(table: Table, pair: Pair, strides: Sequence[float], most: int) -> Pair:
            for stride in strides:
                while len(table.tried) < most:
                    near = _around(pair, stride, ladders)
                    if (best := min(near, key=lambda own: rank(table, own))) == pair:
                        break
                    pair = best
            return pair

        def valleys(table: Table, pairs: Iterable[Pair]) -> list[Pair]:
            """The best pair for each m, best first."""
            lowest: dict[int, Pair] = {}
            for interval, age in sorted(pairs, key=lambda pair: rank(table, pair)):
                lowest.setdefault(math.ceil(age / (duty * interval)), (interval, age))
            return list(lowest.values())

        starts = valleys(few, _grid(ladders, *wide))[:_VALLEYS]
        ends = [descend(few, start, _STRIDES, _MOST_SCREENED) for start in starts]
        # Where the horizon ends, and where a limit bites, a valley's floor has ripples.
        for interval, age in valleys(few, ends)[:2]:
            close = _grid(ladders, interval * _CLOSE_INTERVALS, age * _CLOSE_AGES)
            ends.append(descend(few, valleys(few, close)[0], _STRIDES[1:], _MOST_SCREENED))
        finalists = sorted(few.tried, key=lambda pair: rank(few, pair))
        if len(finalists) > _MOST_IN_FULL:
            finalists = ends + finalists[:_FINALISTS]
        present = system.inspection_interval, system.renewal_age
        if intervals is None and ages is None and renews_by_age(system):
            finalists.append(present)
        for leader in valleys(full, finalists)[:2]:
            descend(full, leader, _STRIDES[1:], _MOST_IN_FULL)
        return sorted(full.tried, key=lambda pair: rank(full, pair)), few


def check_pairs(
    system: System,
    horizon: float,
    replications: int,
    intervals: Sequence[float] | None,
    ages: Sequence[float] | None,
) -> None:
    """Refuse, before any of it starts, a search of pairs that is too large."""
    check_search(system, horizon, replications, intervals)
    if ages is not None:
        if not 1 <= len(ages) <= MAX_INTERVALS:
            raise InputError(f"renewal_ages must list 1 to {MAX_INTERVALS} ages; got {len(ages)}.")
        for age in ages:
            require_distance("each of renewal_ages", age)
    life = ageing_life(system, horizon)
    busy = replace(
        system,
        inspection_interval=min(_ladder(intervals, life / 1000, horizon)),
        renewal_age=min(_ladder(ages, life / 2, horizon)),
    )
    screening = _MOST_SCREENED * _few(system, horizon, replications) // replications
    check_work(busy, horizon, replications, 2 * _MOST_IN_FULL + screening)


def _few(system: System, horizon: float, replications: int) -> int:
    lives = lives_of_run(replace(system, renewal_age=math.inf), horizon)
    return min(replications, max(10, int(_LIVES_TO_SCREEN / lives)))


def ageing_life(system: System, horizon: float) -> float:
    """The scale of the search: the mean life against the causes that have a memory."""
    laws = list(system.laws().values())
    return mean_of_least([law for law in laws if not isinstance(law, Exponential)] or laws, horizon)


def _ladder(given: Sequence[float] | None, least: float, horizon: float) -> list[float]:
    if given is None:
        return round_numbers(least, horizon) or [horizon]
    return sorted({float(value) for value in given if value < math.inf}) or [horizon]


def _grid(ladders: tuple[list[float], list[float]], *wanted: Floats) -> Iterable[Pair]:
    """On each axis all of a short ladder, and of a long one the rungs nearest to those wanted."""
    rows, columns = (
        ladder if len(ladder) <= len(values) else sorted({_nearest(ladder, v) for v in values})
        for ladder, values in zip(ladders, wanted, strict=True)
    )
    return itertools.product(rows, columns)


def _nearest(ladder: list[float], value: float) -> float:
    place = bisect_left(ladder, value)
    return min(ladder[max(0, place - 1) : place + 1], key=lambda rung: abs(rung - value))


def _around(pair: Pair, stride: float, ladders: tuple[list[float], list[float]]) -> list[Pair]:
    """`pair`, then its neighbours: a stride away in the logarithm, and one rung at the least."""

    def moved(axis: int, steps: int) -> float:
        ladder, value = ladders[axis], pair[axis]
        rung = _nearest(ladder, value * math.exp(stride * steps))
        place = min(max(bisect_left(ladder, value) + steps, 0), len(ladder) - 1)
        return ladder[place] if rung == value else rung

    return [pair, *((moved(0, across), moved(1, up)) for across, up in _MOVES)]
