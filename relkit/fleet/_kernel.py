"""The compiled simulation of a depot.

Each locomotive has an alarm: the period at whose end it next moves. A period finds the alarms
that ring, 64 at a time and so in order of id, and touches only those locomotives and the idle
ones, whose alarms it puts off. Nothing holds a queue: under first come, first served, a service
can be booked on arrival on the channel that frees first (Kiefer and Wolfowitz, 1955).

Where durations are not whole periods, channels are booked on a clock of ticks. A locomotive then
leaves U at a random tick, and is counted wherever it is when a period starts. So a service of an
eighth of a period takes an eighth of a channel, and costs a period's work one time in eight.

Locomotive k has slot k, from 1. Slot 0 closes the ring of the locomotives in U.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relkit._computing.compiled import inlined, kernel
from relkit._computing.random import stream
from relkit.fleet._laws import TICKS
from relkit.fleet._locomotive import (
    DETECTION,
    IDLE_MOVE,
    NO_FAILURE,
    close_stint,
    daily_pair,
    plan_stint,
    plan_stint_with_options,
    random_pair,
    repair,
    stagger,
    tick_of_leaving,
)
from relkit.fleet._machine import WORD, lowest, matches
from relkit.fleet._tables import AFTER, IDLE, IN_RESERVE, B, Choices, D, Rules, U, W, draw

# The columns of a replication's sums. The first five have one for each station and for W, and
# FAILURES one for each cause.
VISITS, WAITED, QUEUED, SERVED, FAILURES = range(0, 5 * U, U)
DEMANDED, WORKED, IN_USE, ARRIVALS, FOUND = range(5 * U, 5 * U + 5)
# The first two of those as they stood at the end of the first half, and before the second.
EARLY_DEMANDED, EARLY_WORKED, MIDWAY_DEMANDED, MIDWAY_WORKED = range(FOUND + 1, FOUND + 5)
COLUMNS = MIDWAY_WORKED + 1

# The columns of a period's history. The first two have the change at each station and at W.
QUEUE_CHANGE, SERVICE_CHANGE, DEMAND_NOW, IN_USE_NOW = 0, U, 2 * U, 2 * U + 1
HISTORY_COLUMNS = IN_USE_NOW + 1

_NEVER, _LAST = -1, 2**62
_LISTED, _HEAP, _SLOTS = 0, 1, 2**32  # the agenda's rows, whose entries are tick × _SLOTS + slot
_DEMAND_STREAM, _FIRST_ARRIVAL_STREAM = 0, 2**32

Ints = NDArray[np.int64]
Shorts = NDArray[np.int32]
Scratch = tuple[Any, Shorts, Ints, Shorts, Ints]


@kernel
def run_replications(
    rules: Rules,
    laws: Shorts,
    choices: Choices,
    channels: Ints,
    scratch: Scratch,
    seed: int,
    first: int,
    sums: Ints,
    history: Shorts,
    stop: NDArray[np.uint8],
) -> None:
    """Fill a row of `sums` for each replication from `first` on, and `history` if it has periods.

    `scratch` holds the locomotives' records, their alarms, each station's heap of the times when
    its channels come free, the secondary failures owed, and the agenda of a period's moves.
    """
    fleet, alarms, free_at, owed, _ = scratch
    demands, arrivals, rows = choices
    slot: Any  # unsigned in the hot loops, which spares numba its test for a negative index
    for row in range(len(sums)):
        total, past = sums[row], history[row]
        _clear(alarms, free_at, channels)
        fleet[0].ahead = fleet[0].behind = 0
        orders = stream(seed, first + row, _DEMAND_STREAM)
        oldest = newest = in_use = 0
        joining = rules.locomotives
        for now in range(rules.horizon + 1):
            if stop[0]:
                return
            counted = now > rules.warm_up
            if now:
                for_demand, for_arrival = random_pair(orders, now)
                demand = draw(laws, _in_turn(demands, now), for_demand)
                _count_period(rules, total, past, now, demand, in_use)
                if rules.moves_idle:
                    _rest_and_route(fleet, alarms, laws, rules, rows, now, in_use - demand)
                else:
                    _rest(fleet, alarms, in_use - demand)
                joining = for_arrival < _in_turn(arrivals, now) and newest + 1 < len(fleet)
                total[ARRIVALS] += joining and counted
            for slot in range(newest + 1, newest + 1 + joining):
                _commission(fleet[slot], owed, slot, _stream_of(rules, seed, first + row, slot))
                if rules.staggered and not now:
                    stagger(fleet[slot], laws, slot)
                alarms[slot] = 2 * now
            newest += joining
            if rules.ticks > 1:
                in_use -= _move_by_the_clock(
                    rules, laws, channels, scratch, total, past, now, oldest, newest
                )
            for base in range(oldest & -WORD, newest + 1, WORD):
                entering = matches(alarms, base, 2 * now)
                leaving = matches(alarms, base, 2 * now + 1)
                while entering:
                    slot = np.uint64(base + lowest(entering))
                    entering &= entering - 1
                    locomotive = fleet[slot]
                    if rules.has_options:
                        plan_stint_with_options(locomotive, laws, rules, rows, owed, slot)
                    else:
                        plan_stint(locomotive, laws)
                    _link(fleet, slot)
                    alarms[slot] = 2 * (now + locomotive.stint) + 1
                    in_use += 1
                while leaving:
                    slot = np.uint64(base + lowest(leaving))
                    leaving &= leaving - 1
                    in_use -= _unlink(fleet, slot)
                    _move(rules, laws, channels, scratch, total, past, slot, now, now, 1)
            while oldest < newest and alarms[oldest] == _NEVER:
                oldest += 1


@inlined
def _move(
    rules: Rules,
    laws: Shorts,
    channels: Ints,
    scratch: Scratch,
    total: Ints,
    past: Shorts,
    slot: int,
    now: int,
    arrival: int,
    ticks: int,
) -> None:
    """Take a locomotive where it is bound at the tick `arrival`, and book its service there."""
    fleet, alarms, free_at, owed, _ = scratch
    locomotive = fleet[slot]
    place = locomotive.bound_for
    total[np.uint64(FAILURES + locomotive.cause)] += now > rules.warm_up
    if place == W:
        alarms[slot] = _NEVER
        _count_visit(rules, total, past, W, now, now, rules.horizon)
        return
    for_duration, for_route = random_pair(locomotive.stream, place)
    start = max(arrival, free_at[place, 1])
    end = start + draw(laws, place, for_duration)
    _replace_earliest(free_at, place, channels[place], end)
    if ticks > 1:
        start, end, locomotive.tick = start // ticks, end // ticks, end % ticks
    _count_visit(rules, total, past, place, now, start, end)
    locomotive.bound_for = draw(laws, AFTER + place, for_route)
    if rules.has_options:
        found = _apply_options(locomotive, laws, rules, owed, slot, place)
        total[FOUND] += found and rules.warm_up < end <= rules.horizon
    locomotive.cause = NO_FAILURE
    alarms[slot] = 2 * min(end, rules.horizon + 1) + (locomotive.bound_for != U)


@inlined
def _move_by_the_clock(
    rules: Rules,
    laws: Shorts,
    channels: Ints,
    scratch: Scratch,
    total: Ints,
    past: Shorts,
    now: int,
    oldest: int,
    newest: int,
) -> int:
    """Make a period's moves to the stations in order of their ticks; count those out of U."""
    fleet, alarms, _, _, agenda = scratch
    movers = out_of_use = 0
    for base in range(oldest & -WORD, newest + 1, WORD):
        leaving = matches(alarms, base, 2 * now + 1)
        while leaving:
            slot = base + lowest(leaving)
            leaving &= leaving - 1
            if _unlink(fleet, slot):
                out_of_use += 1
                fleet[slot].tick = tick_of_leaving(fleet[slot], TICKS)
            movers += 1
            agenda[_LISTED, movers], agenda[_HEAP, movers] = fleet[slot].tick * _SLOTS + slot, 0
    agenda[_HEAP, movers + 1] = _LAST
    for mover in range(1, movers + 1):
        _replace_earliest(agenda, _HEAP, movers, agenda[_LISTED, mover])
    while agenda[_HEAP, 1] != _LAST:
        tick, slot = divmod(agenda[_HEAP, 1], _SLOTS)
        _move(rules, laws, channels, scratch, total, past, slot, now, now * TICKS + tick, TICKS)
        moves_on = alarms[slot] == 2 * now + 1
        later = fleet[slot].tick * _SLOTS + slot if moves_on else _LAST
        _replace_earliest(agenda, _HEAP, movers, later)
    return out_of_use


@inlined
def _in_turn(cycle: Ints, now: int) -> Any:
    """The entry of a cycle for a period, counted from 1."""
    return cycle[np.uint32(now - 1) % np.uint32(len(cycle))]


@inlined
def _clear(alarms: Shorts, free_at: Ints, channels: Ints) -> None:
    for slot in range(len(alarms)):
        alarms[slot] = _NEVER
    for station in range(len(channels)):
        for node in range(channels[station] + 1):
            free_at[station, node] = 0
        free_at[station, channels[station] + 1] = _LAST


@inlined
def _stream_of(rules: Rules, seed: int, replication: int, slot: int) -> np.uint64:
    """The n-th arrival has the same stream, whatever the fleet that it joins."""
    late = slot > rules.locomotives
    return stream(seed, replication, slot + late * (_FIRST_ARRIVAL_STREAM - rules.locomotives))


@inlined
def _commission(locomotive: Any, owed: Shorts, slot: int, numbers: np.uint64) -> None:
    locomotive.stream = numbers
    locomotive.resource = locomotive.worked = 0
    locomotive.defect_starts = locomotive.defect_fails = 0
    for period in range(owed.shape[1]):
        owed[slot, period] = 0


@inlined
def _link(fleet: Any, slot: int) -> None:
    """Put a locomotive last in U."""
    last = fleet[0].ahead
    fleet[slot].ahead, fleet[slot].behind = last, 0
    fleet[last].behind = fleet[0].ahead = slot


@inlined
def _unlink(fleet: Any, slot: int) -> bool:
    """Take a locomotive out of U, and say whether it was there."""
    ahead, behind = fleet[slot].ahead, fleet[slot].behind
    fleet[ahead].behind, fleet[behind].ahead = behind, ahead
    fleet[slot].ahead = fleet[slot].behind = slot
    return bool(ahead != slot)


@inlined
def _rest(fleet: Any, alarms: Shorts, idle: int) -> None:
    """Let the last `idle` locomotives in U stand for a period."""
    slot = fleet[0].ahead
    for _ in range(idle):
        alarms[slot] += 2
        slot = fleet[slot].ahead


@inlined
def _rest_and_route(
    fleet: Any, alarms: Shorts, laws: Shorts, rules: Rules, rows: Ints, now: int, idle: int
) -> None:
    """The same, in a depot that may send them to a station."""
    slot = fleet[0].ahead
    for _ in range(idle):
        locomotive = fleet[slot]
        alarms[slot] += 2
        for_move, for_route = daily_pair(locomotive, IDLE_MOVE, now)
        worked, place = locomotive.stint - ((alarms[slot] >> 1) - now), U
        if locomotive.resource - worked <= rules.reach:
            place = draw(laws, rows[IN_RESERVE, locomotive.resource - worked], for_route)
        elif for_move < rules.idle_move_chance:
            place = draw(laws, IDLE, for_route)
        if place != U:
            locomotive.stint, locomotive.cause, locomotive.bound_for = worked, NO_FAILURE, place
            alarms[slot] = 2 * now + 1
        slot = locomotive.ahead


@inlined
def _replace_earliest(free_at: Ints, station: int, channels: int, time: int) -> None:
    """Sift `time` down from the root of a station's heap, with no branch on the times."""
    node = 1
    while 2 * node <= channels:
        left, right = (
            free_at[station, np.uint64(2 * node)],
            free_at[station, np.uint64(2 * node + 1)],
        )
        earlier = min(left, right)
        free_at[station, np.uint64(node)] = min(earlier, time)
        time = max(earlier, time)
        node = 2 * node + (right < left)
    free_at[station, np.uint64(node)] = time


@inlined
def _apply_options(
    locomotive: Any, laws: Shorts, rules: Rules, owed: Shorts, slot: int, station: int
) -> bool:
    """Work the options into a visit to a station, and say whether it finds a defect."""
    close_stint(locomotive, owed, slot)
    if station == B:
        repair(locomotive, laws, rules, owed, slot)
    if station != D and not (station == B and rules.keeps_resource):
        locomotive.resource = 0
    if station != D or locomotive.defect_fails == 0:
        return False
    found = random_pair(locomotive.stream, DETECTION)[0] < rules.detection_chance
    if found:
        locomotive.defect_fails, locomotive.bound_for = 0, B
    return bool(found)


@inlined
def _count_period(
    rules: Rules, total: Ints, past: Shorts, now: int, demand: int, in_use: int
) -> None:
    if now > rules.warm_up:
        total[DEMANDED] += demand
        total[WORKED] += min(demand, in_use)
        total[IN_USE] += in_use
        if now == rules.early_ends:
            total[EARLY_DEMANDED], total[EARLY_WORKED] = total[DEMANDED], total[WORKED]
        if now == rules.late_starts:
            total[MIDWAY_DEMANDED], total[MIDWAY_WORKED] = total[DEMANDED], total[WORKED]
    if len(past):
        past[now - 1, DEMAND_NOW], past[now - 1, IN_USE_NOW] = demand, in_use


@inlined
def _count_visit(
    rules: Rules, total: Ints, past: Shorts, place: int, now: int, start: int, end: int
) -> None:
    """Count a stay that queues after period `now` until `start`, and is served until `end`."""
    counted = now > rules.warm_up
    total[np.uint64(VISITS + place)] += counted
    total[np.uint64(WAITED + place)] += counted * (start - now)
    start, end = min(start, rules.horizon), min(end, rules.horizon)
    total[np.uint64(QUEUED + place)] += max(start, rules.warm_up) - max(now, rules.warm_up)
    total[np.uint64(SERVED + place)] += max(end, rules.warm_up) - max(start, rules.warm_up)
    if len(past):
        past[now, QUEUE_CHANGE + place] += 1
        past[start, QUEUE_CHANGE + place] -= 1
        past[start, SERVICE_CHANGE + place] += 1
        past[end, SERVICE_CHANGE + place] -= 1
