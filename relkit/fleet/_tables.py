"""A depot as the flat tables that the kernel reads.

Every random choice is a look-up in one array of inverse distribution functions. Inversion keeps
a draw monotone in its random number, which is what lets two scenarios share those numbers.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relkit._computing.compiled import inlined
from relkit.fleet._depot import STATIONS, Depot
from relkit.fleet._laws import TICKS, Duration, outcomes

PLACES = (*STATIONS, "W", "U")
D, P, B, Z, ZB, W, U = range(len(PLACES))

# The laws by number. A station's duration has the number of the station, and its routing row
# that number plus AFTER. The rows of U are in the order WORKED + failed + 2 × due.
AFTER = len(STATIONS)
_ROWS = (*STATIONS, "worked", "failed", "due", "failed_due", "idle")
WORKED, IDLE = AFTER + _ROWS.index("worked"), AFTER + _ROWS.index("idle")
DEMAND, RESOURCE, FAILURE, CALL_IN, ONSET, GROWTH, BREAKDOWN, DELAY = range(IDLE + 1, IDLE + 9)
_LAWS = DELAY + 1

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
    arrival_chance: int
    idle_move_chance: int
    secondary_chance: int
    detection_chance: int
    has_defects: bool
    routes_defects: bool
    keeps_resource: bool
    staggered: bool
    has_options: bool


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
    return Rules(
        locomotives=depot.locomotives,
        warm_up=warm_up,
        horizon=horizon,
        ticks=_ticks(depot),
        arrival_chance=_chance(depot.arrival_probability),
        idle_move_chance=_chance(_leaving(depot, "idle")),
        secondary_chance=_chance(secondary.share if secondary else 0),
        detection_chance=_chance(defects.detection_probability if defects else 0),
        has_defects=defects is not None,
        routes_defects=bool(defects and defects.failure_routing),
        keeps_resource=keeps,
        staggered=staggered,
        has_options=keeps or staggered or secondary is not None or defects is not None,
    )


def laws_of(depot: Depot) -> NDArray[np.int32]:
    """The table that `draw` reads. A law that the depot lacks is never drawn from."""
    longest = max(outcomes(depot.resource))
    laws = {
        DEMAND: _cumulative(depot.demand),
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
    return _packed(laws)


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


def _destinations(moves: Mapping[str, float]) -> _Cumulative:
    return _cumulative({PLACES.index(place): chance for place, chance in moves.items()} or U)


def _first_success(probability: float, longest: int) -> _Cumulative:
    """The geometric law, with all that lies beyond `longest` put just past it."""
    trials = np.arange(1, longest + 2)
    below = 1 - (1 - probability) ** trials
    below[-1] = 1
    return trials, below


def _packed(laws: Mapping[int, _Cumulative]) -> NDArray[np.int32]:
    guides = np.zeros((_LAWS, 2**_GUIDE_BITS), dtype=np.int64)
    pairs, offset = [], guides.size
    for number, (values, below) in laws.items():
        last = np.rint(below * 2**RANDOM_BITS).astype(np.int64) - 1
        first = np.searchsorted(last, _CELL_STARTS[:-1])
        pure = last[first] >= _CELL_STARTS[1:] - 1
        guides[number] = np.where(pure, values[first], -(offset + 2 * first))
        pairs.append(np.column_stack([last, values]).ravel())
        offset += 2 * len(values)
    return np.concatenate([guides.ravel(), *pairs]).astype(np.int32)
