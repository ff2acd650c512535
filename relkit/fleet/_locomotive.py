"""One locomotive inside the kernel: its record, its random numbers and its stints in use.

A stint is one stay in U. Its length in worked periods and its end are drawn on entry, so a
working locomotive costs nothing until it leaves.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relkit._computing.compiled import inlined
from relkit._computing.random import STEP, mix
from relkit.fleet._tables import (
    AT_WORK,
    BREAKDOWN,
    CALL_IN,
    DELAY,
    FAILURE,
    GROWTH,
    ON_FAILURE,
    ONSET,
    RANDOM_BITS,
    RESOURCE,
    WORKED,
    Rules,
    U,
    draw,
)

LOCOMOTIVE = np.dtype(
    [
        ("stream", np.uint64),
        ("ahead", np.uint32),  # its neighbours in U, in order of entry; itself when elsewhere
        ("behind", np.uint32),
        ("bound_for", np.uint32),  # the place that it goes to next
        ("cause", np.uint32),  # of the failure that will end this stint
        ("stint", np.int32),  # the periods that it will work in this stint; 0 when elsewhere
        ("resource", np.int32),  # this and the next two count worked periods from the entry
        ("defect_starts", np.int32),
        ("defect_fails", np.int32),  # 0 with no defect
        ("worked", np.int32),  # in all earlier stints
        ("tick", np.int32),  # how far into its period the next move comes, on a clock of ticks
    ],
    align=True,
)

NO_FAILURE, RANDOM, DEFECT, SECONDARY = range(4)

# Each stint and the services after it take a fixed block of the locomotive's stream, a word for
# each purpose. So scenarios stay in step even where one of them makes a draw and the other does
# not. The purposes below 5 are the stations.
_LENGTH, _END, _DEFECT, POOR_REPAIR, DETECTION, IDLE_MOVE = range(5, 11)
_BLOCK = np.uint64(11 * int(STEP) % 2**64)
_HOUR, _NEAR_DUE = -(2**40), -(2**41)  # far from any block, and so outside the count of purposes
_GOLDEN = (5**0.5 - 1) / 2
_HIGH, _LOW = np.uint64(64 - RANDOM_BITS), np.uint64(2**RANDOM_BITS - 1)


@inlined
def random_pair(stream: np.uint64, position: int) -> tuple[Any, Any]:
    """Two random numbers of `RANDOM_BITS` bits, from one word of a stream."""
    word = mix(stream + np.uint64(position) * STEP)
    return np.int64(word >> _HIGH), np.int64(word & _LOW)


@inlined
def daily_pair(locomotive: Any, purpose: int, period: int) -> tuple[Any, Any]:
    """Two random numbers for a choice that a stint makes anew in each period."""
    own = np.uint64(random_pair(locomotive.stream, purpose)[0]) ^ locomotive.stream
    return random_pair(own, period)


@inlined
def tick_of_leaving(locomotive: Any, ticks: int) -> int:
    """How far into a period a locomotive's stint ends: any tick is as likely."""
    return (random_pair(locomotive.stream, _HOUR)[0] * ticks) >> RANDOM_BITS


@inlined
def stagger(locomotive: Any, laws: NDArray[np.int32], slot: int) -> None:
    """Leave a locomotive a part of its first resource. Any fleet's parts are evenly spread."""
    resource = draw(laws, RESOURCE, random_pair(locomotive.stream, _LENGTH)[0])
    locomotive.resource = 1 + int(resource * (slot * _GOLDEN % 1))


@inlined
def plan_stint(locomotive: Any, laws: NDArray[np.int32]) -> None:
    """Draw a stint of the paper's model: a fresh resource, and random failures alone."""
    locomotive.stream += _BLOCK
    for_resource, for_failure = random_pair(locomotive.stream, _LENGTH)
    resource, failure = draw(laws, RESOURCE, for_resource), draw(laws, FAILURE, for_failure)
    _plan_end(locomotive, laws, resource, failure, RANDOM)


@inlined
def plan_stint_with_options(
    locomotive: Any,
    laws: NDArray[np.int32],
    rules: Rules,
    rows: NDArray[np.int64],
    owed: NDArray[np.int32],
    slot: int,
) -> None:
    """Draw a stint that a kept resource, a defect or a secondary failure may cut short.

    ``owed[slot]`` is a ring that counts the secondary failures due in each worked period.
    """
    locomotive.stream += _BLOCK
    for_resource, for_failure = random_pair(locomotive.stream, _LENGTH)
    resource = locomotive.resource or draw(laws, RESOURCE, for_resource)
    failure, cause = draw(laws, FAILURE, for_failure), RANDOM
    if rules.has_defects:
        if locomotive.defect_fails == 0:
            for_onset, for_growth = random_pair(locomotive.stream, _DEFECT)
            locomotive.defect_starts = draw(laws, ONSET, for_onset)
            locomotive.defect_fails = locomotive.defect_starts + draw(laws, GROWTH, for_growth)
        if locomotive.defect_fails < failure:
            failure, cause = locomotive.defect_fails, DEFECT
    if rules.secondary_chance:
        ring = owed.shape[1]
        for period in range(1, min(failure - 1, resource, ring) + 1):
            if owed[slot, (locomotive.worked + period) & (ring - 1)]:
                failure, cause = period, SECONDARY
                break
    _plan_end(locomotive, laws, resource, failure, cause)
    if rules.reach and resource - locomotive.stint <= rules.reach:
        _plan_end_near_due(locomotive, laws, rows, rules.reach, failure, cause)
    if rules.routes_defects and locomotive.cause == DEFECT:
        locomotive.bound_for = draw(laws, BREAKDOWN, random_pair(locomotive.stream, _END)[1])


@inlined
def _plan_end(
    locomotive: Any, laws: NDArray[np.int32], resource: int, failure: int, cause: int
) -> None:
    for_call, for_route = random_pair(locomotive.stream, _END)
    stint = min(resource, failure, draw(laws, CALL_IN, for_call))
    failed, due = failure == stint, resource == stint
    locomotive.bound_for = draw(laws, WORKED + failed + 2 * due, for_route)
    locomotive.cause = cause * failed
    locomotive.stint = stint
    locomotive.resource = resource


@inlined
def _plan_end_near_due(
    locomotive: Any,
    laws: NDArray[np.int32],
    rows: NDArray[np.int64],
    reach: int,
    failure: int,
    cause: int,
) -> None:
    """Plan anew, period by period, the part of a stint with at most `reach` periods left."""
    stint, place = max(locomotive.resource - reach, 1) - 1, U
    while place == U and stint < min(failure, locomotive.resource):
        stint += 1
        row = rows[ON_FAILURE if stint == failure else AT_WORK, locomotive.resource - stint]
        place = draw(laws, row, daily_pair(locomotive, _NEAR_DUE, stint)[0])
    locomotive.bound_for, locomotive.stint = place, stint
    locomotive.cause = cause * (stint == failure)


@inlined
def close_stint(locomotive: Any, owed: NDArray[np.int32], slot: int) -> None:
    """Age the resource, the defect and the secondary failures by the stint that has ended."""
    stint = locomotive.stint
    locomotive.stint = 0
    locomotive.resource -= stint
    locomotive.worked += stint
    if locomotive.cause == DEFECT or locomotive.defect_starts > stint:
        locomotive.defect_fails = 0
    elif locomotive.defect_fails:
        locomotive.defect_fails = max(locomotive.defect_fails - stint, 1)
    locomotive.defect_starts = 0
    if locomotive.cause != NO_FAILURE:
        last = owed.shape[1] - 1
        crowded_out = owed[slot, locomotive.worked & last] - (locomotive.cause == SECONDARY)
        owed[slot, locomotive.worked & last] = 0
        owed[slot, (locomotive.worked + 1) & last] += crowded_out


@inlined
def repair(
    locomotive: Any, laws: NDArray[np.int32], rules: Rules, owed: NDArray[np.int32], slot: int
) -> None:
    """Let a repair at B be poor, and note when its secondary failure is due."""
    for_quality, for_delay = random_pair(locomotive.stream, POOR_REPAIR)
    if for_quality < rules.secondary_chance:
        period = locomotive.worked + draw(laws, DELAY, for_delay) + 1
        owed[slot, period & (owed.shape[1] - 1)] += 1
