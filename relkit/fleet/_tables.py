"""A depot as the flat tables that the kernel reads.

Every random choice is a look-up in one array of inverse distribution functions. Inversion keeps
a draw monotone in its random number, which is what lets two scenarios share those numbers.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relkit._computing.compiled import inlined
from relkit.fleet._cycles import arrivals_of, cycle_length, demands_of, rotated
from relkit.fleet._depot import STATIONS, Depot
from relkit.fleet._laws import TICKS, Duration, Law, outcomes
from relkit.fleet._routing import limits_of, moves_the_reserve, parts_of

PLACES = (*STATIONS, "W", "U")
D, P, B, Z, ZB, W, U = range(len(PLACES))

# The laws by number. A station's duration has the number of the station, and its routing row
# that number plus AFTER. The rows of U are in the order WORKED + failed + 2 × due. The laws
# that `Choices` picks among come last.
AFTER = len(STATIONS)
_ROWS = (*STATIONS, "worked", "failed", "due", "failed_due", "idle")
WORKED, IDLE = AFTER + _ROWS.index("worked"), AFTER + _ROWS.index("idle")
RESOURCE, FAILURE, CALL_IN, ONSET, GROWTH, BREAKDOWN, DELAY = range(IDLE + 1, IDLE + 8)
_LAWS = DELAY + 1

_EVENTS = ("worked", "failed", "idle")
AT_WORK, ON_FAILURE, IN_RESERVE = range(len(_EVENTS))

RANDOM_BITS = 31
_GUIDE_BITS = 9
_CELL_STARTS = np.arange(2**_GUIDE_BITS + 1) << (RANDOM_BITS - _GUIDE_BITS)

_Cumulative = tuple[NDArray[np.int64], NDArray[np.float64]]


class Rules(NamedTuple):
    """The scalars of a simulation. A chance is a count out of ``2**RANDOM_BITS``."""

    locomotives: int
    warm_up: int
    horizon: int
    ticks: int  # in a period; 1 if every duration is whole
    early_ends: int  # the two spans whose readiness is compared for drift
    late_starts: int
    reach: int  # the most resource left for which any routing row is singled out
    moves_idle: bool
    idle_move_chance: int
    secondary_chance: int
    detection_chance: int
    has_defects: bool
    routes_defects: bool
    keeps_resource: bool
    staggered: bool
    has_options: bool


class Choices(NamedTuple):
    """What depends on the period, from the first of the warm-up, or on the resource left."""

    demands: NDArray[np.int64]  # the number of a law, for each period of the cycle
    arrivals: NDArray[np.int64]  # a chance, for each period of its own cycle
    rows: NDArray[np.int64]  # the number of a routing row, by event and resource left


@inlined
def draw(laws: NDArray[np.int32], law: int, random: int) -> int:
    """The value of a law at a random number of `RANDOM_BITS` bits.

    The number's top bits pick a cell of the law's guide. Most cells hold the value itself; one
    that straddles several holds, negated, where to start among the (last number, value) pairs.
    """
    cell = laws[np.uint64((law << _GUIDE_BITS) + (random >> (RANDOM_BITS - _GUIDE_BITS)))]
    if cell >= 0:
        return np.int64(cell)  # type: ignore[return-value]
    pair = -cell
    while laws[pair] < random:
        pair += 2
    return np.int64(laws[pair + 1])  # type: ignore[return-value]


def rules_of(depot: Depot, warm_up: int, horizon: int) -> Rules:
    """The scalars of `depot`, run for `horizon` periods of which `warm_up` are not counted."""
    secondary, defects = depot.secondary_failures, depot.latent_defects
    keeps, staggered = bool(depot.repair_keeps_resource), bool(depot.staggered)
    early, late = drift_spans(depot, horizon - warm_up)
    reach = _reach(depot)
    return Rules(
        locomotives=depot.locomotives,
        warm_up=warm_up,
        horizon=horizon,
        ticks=_ticks(depot),
        early_ends=warm_up + early,
        late_starts=warm_up + late,
        reach=reach,
        moves_idle=moves_the_reserve(depot.routing),
        idle_move_chance=_chance(_leaving(depot, "idle")),
        secondary_chance=_chance(secondary.share if secondary else 0),
        detection_chance=_chance(defects.detection_probability if defects else 0),
        has_defects=defects is not None,
        routes_defects=bool(defects and defects.failure_routing),
        keeps_resource=keeps,
        staggered=staggered,
        has_options=bool(keeps or staggered or secondary or defects or reach),
    )


def drift_spans(depot: Depot, periods: int) -> tuple[int, int]:
    """The counted periods up to the end of the first half, and before the start of the second.

    With a cycle the halves lie whole cycles apart, so they hold the same parts of it. They are
    empty if the periods are no more than one cycle.
    """
    if (length := cycle_length(depot)) == 1:
        return periods // 2, periods // 2
    apart = min(length * math.ceil(periods / (2 * length)), periods)
    return periods - apart, apart


def tables_of(depot: Depot, warm_up: int) -> tuple[NDArray[np.int32], Choices]:
    """The table that `draw` reads, and which of its laws hold when."""
    laws = _fixed_laws(depot)
    numbers: dict[object, int] = {}

    def numbered(law: Duration) -> int:
        if (key := tuple(outcomes(law).items())) not in numbers:
            numbers[key] = _LAWS + len(numbers)
            laws[numbers[key]] = _cumulative(law)
        return numbers[key]

    rows = np.empty((len(_EVENTS), _reach(depot) + 1), dtype=np.int64)
    for index, event in enumerate(_EVENTS):
        rows[index] = numbered(_by_place(depot.routing.get(event, {})))
        for most, row in reversed(limits_of(depot.routing, event).items()):
            rows[index, : most + 1] = numbered(_by_place(depot.routing[row]))
    rows[AT_WORK, 0], rows[ON_FAILURE, 0] = WORKED + 2, WORKED + 3  # due, and failed_due
    demands = [numbered(law) for law in rotated(demands_of(depot), -warm_up)]
    arrivals = [_chance(chance) for chance in rotated(arrivals_of(depot), -warm_up)]
    return _packed(laws), Choices(np.array(demands), np.array(arrivals), rows)


def _fixed_laws(depot: Depot) -> dict[int, _Cumulative]:
    """A law that the depot lacks is never drawn from."""
    longest = max(outcomes(depot.resource))
    laws = {
        RESOURCE: _cumulative(depot.resource),
        FAILURE: _first_success(depot.failure_probability, longest),
        CALL_IN: _first_success(_leaving(depot, "worked"), longest),
    }
    for name, station in depot.stations.items():
        periods, below = _cumulative(station.duration)
        laws[PLACES.index(name)] = np.rint(periods * _ticks(depot)).astype(np.int64), below
    for number, row in enumerate(_ROWS, AFTER):
        moves = depot.routing.get(row, {})
        if row in ("worked", "idle"):
            moves = _away_from_use(moves)
        laws[number] = _destinations(moves)
    if defects := depot.latent_defects:
        laws[ONSET] = _first_success(defects.onset_probability, longest)
        laws[GROWTH] = _cumulative(defects.growth)
        laws[BREAKDOWN] = _destinations(defects.failure_routing or {})
    if secondary := depot.secondary_failures:
        laws[DELAY] = _cumulative(secondary.delay)
    return laws


def _reach(depot: Depot) -> int:
    return max(parts_of(row)[1] for row in depot.routing)


def _ticks(depot: Depot) -> int:
    parts = (value % 1 for one in depot.stations.values() for value in outcomes(one.duration))
    return TICKS if any(parts) else 1


def _chance(probability: float) -> int:
    return round(probability * 2**RANDOM_BITS)


def _away_from_use(moves: Mapping[str, float]) -> dict[str, float]:
    return {place: chance for place, chance in moves.items() if place != "U"}


def _leaving(depot: Depot, row: str) -> float:
    return min(1.0, sum(_away_from_use(depot.routing.get(row, {})).values()))


def _cumulative(law: Duration) -> _Cumulative:
    values, chances = zip(*sorted(outcomes(law).items()), strict=True)
    below = np.cumsum(chances, dtype=float)
    return np.array(values), below / below[-1]


def _by_place(moves: Mapping[str, float]) -> Law:
    return {PLACES.index(place): chance for place, chance in moves.items()} or U


def _destinations(moves: Mapping[str, float]) -> _Cumulative:
    return _cumulative(_by_place(moves))


def _first_success(probability: float, longest: int) -> _Cumulative:
    """The geometric law, with all that lies beyond `longest` put just past it."""
    trials = np.arange(1, longest + 2)
    below = 1 - (1 - probability) ** trials
    below[-1] = 1
    return trials, below


def _packed(laws: Mapping[int, _Cumulative]) -> NDArray[np.int32]:
    guides = np.zeros((max(laws) + 1, 2**_GUIDE_BITS), dtype=np.int64)
    pairs, offset = [], guides.size
    for number, (values, below) in laws.items():
        last = np.rint(below * 2**RANDOM_BITS).astype(np.int64) - 1
        first = np.searchsorted(last, _CELL_STARTS[:-1])
        pure = last[first] >= _CELL_STARTS[1:] - 1
        guides[number] = np.where(pure, values[first], -(offset + 2 * first))
        pairs.append(np.column_stack([last, values]).ravel())
        offset += 2 * len(values)
    return np.concatenate([guides.ravel(), *pairs]).astype(np.int32)
