"""Long gaps and close pairs, counted against what each vehicle's own total would give by chance.

Each failure is first placed on its vehicle's time at risk, by the fleet's clock. With no repeats
and even use, a vehicle's failures then lie at random in its window, so both means are exact.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.compiled import kernel
from relkit.streams._clock import FleetClock
from relkit.streams._history import FailureHistory, Indices, keyed
from relkit.streams._repeats import FirstLook

STEPS = np.array([0.5, 1, 2, 3, 4, 6, 8, 12])
FIRST = 1  # the rung of one step
NEGLIGIBLE = 0.004  # of the primary share
_FEWEST_FAILURES = 30
_MOST_GROUPS, _BLOCKS = 200, 30


class Curve(NamedTuple):
    """Estimates with their 95% bounds."""

    value: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Tally:
    """Sums with a column for each rung. Row 0 is of the whole log; each other leaves out a part.

    Any expression of them is thus an estimate in row 0, with its jackknife in the rest.
    """

    lead: float  # before the first step
    steps: Floats  # by rung
    cutoffs: Floats
    edges: Floats  # the same, but half a day later with whole days
    noise: Floats  # draws of Student's law
    runs: Floats  # failures after a gap longer than the edge
    runs_due: Floats  # the same, if the vehicle failed at its mean rate in such gaps
    pairs: Floats  # pairs apart by between the edge before and this one; last, by more
    pairs_due: Floats
    weight: Floats  # the failures, weighted as their pairs are
    window: float  # the time at risk of the usual failure's vehicle
    controlled: Floats | None  # `runs` over the count due by the control's events in such gaps

    def error(self, estimates: Floats) -> Floats:
        """The standard error; infinite where some part of the log is all that there is."""
        with np.errstate(invalid="ignore"):
            error = np.sqrt((len(estimates) - 2) * estimates[1:].var(axis=0))
        return np.where(np.isfinite(error), error, np.inf)

    def margin(self, estimates: Floats, chance: float = 0.025) -> Floats:
        """How far an estimate strays to one side with this chance."""
        return -special.stdtrit(len(estimates) - 2, chance) * self.error(estimates)

    def scattered(self, estimates: Floats) -> Floats:
        """Draws of the estimates, a row for each."""
        return estimates[0] + np.multiply.outer(self.noise, self.error(estimates))


def places(clock: FleetClock, vehicle: Indices, time: Floats) -> Floats:
    """The time that each vehicle had been at risk."""
    return clock.between(clock.history.opens[vehicle], time, vehicle)


def tally(first: FirstLook, control: FailureHistory | None, seed: int) -> Tally | None:
    """Count by vehicle or, in a small fleet, by blocks of failures. None if the log is too thin."""
    history, clock = first.history, first.spells.clock
    vehicle, time = history.vehicle[history.is_free], history.time[history.is_free]
    if len(time) < _FEWEST_FAILURES:
        return None
    window = float(np.median(history.at_risk[vehicle]))
    cutoffs = first.lead + (first.cutoff - first.lead) * STEPS
    cutoffs = (np.floor(cutoffs) if history.whole_days else cutoffs)[3 * cutoffs <= window]
    if (steps := STEPS[: len(cutoffs)]).max(initial=0) < 3:
        return None
    edges = cutoffs + history.whole_days / 2
    if history.whole_days:  # any fixed scatter within the day will do
        time = time - np.random.default_rng(0).random(len(time))
    counts = np.bincount(vehicle, minlength=len(history.opens))
    place, span = places(clock, vehicle, time), clock.between(history.opens, history.closes)
    if history.has_many_vehicles:
        rank = np.cumsum(history.per_owner(counts) > 0) - 1
        part = (rank % _MOST_GROUPS)[history.owner][vehicle]
    else:
        part = np.arange(len(time)) * min(_BLOCKS, len(time)) // len(time)
    # Pairs grow with the square of a rate: one vehicle must not drown the evidence of the rest.
    weights = np.minimum(2 * len(time) / span[counts > 0].sum() * span / np.maximum(counts, 1), 1)
    sums = np.zeros((part.max() + 1, 4, len(edges) + 1))
    _count(place, counts, span, weights, part, edges, sums)
    runs, runs_due, pairs, pairs_due = _leaving_out(sums).swapaxes(0, 1)
    if not (pairs_due[:, -1] > 1).all():
        return None
    weight = _leaving_out(np.bincount(part, weights[vehicle]).astype(float))
    pairs[:, 0] += (1 - first.allowance(first.cutoff)) * weight  # those that the lead hides
    return Tally(
        first.lead,
        steps,
        cutoffs,
        edges,
        np.random.default_rng([seed, 1]).standard_t(len(sums) - 1, len(first.shares)),
        runs[:, :-1],
        runs_due[:, :-1],
        pairs,
        pairs_due,
        weight,
        window,
        _controlled(clock, control, keyed(vehicle, place), part, span, edges) if control else None,
    )


def _leaving_out(sums: Floats) -> Floats:
    return sums.sum(axis=0) - np.concatenate([np.zeros_like(sums[:1]), sums])


@kernel
def _count(
    place: Floats,
    counts: Indices,
    span: Floats,
    weights: Floats,
    part: Indices,
    edges: Floats,
    sums: Floats,
) -> None:
    """Add each failure to its part of `sums`, after sorting `place` within each vehicle."""
    one, rungs = np.uint64(1), len(edges)  # unsigned indices are not tested for a sign
    last, reach = np.uint64(0), np.empty(rungs, np.uint64)
    for vehicle, count in enumerate(counts):
        if count == 0:
            continue
        first, last, whole, weight = last, last + np.uint64(count), span[vehicle], weights[vehicle]
        for late in range(first + one, last):  # only failures of one day can be out of order
            index = np.uint64(late)
            while index > first and place[index] < place[index - one]:
                place[index], place[index - one] = place[index - one], place[index]
                index -= one
        others = weight * (count - 1) / max(whole, 1e-300)
        reach[:] = first
        for late in range(first, last):
            index = np.uint64(late)
            own, here = np.uint64(part[index]), place[index]
            gap, left = here - (place[index - one] if index > first else 0), whole - here
            nearer, covered = index + one, 0.0
            for rung in range(rungs):
                edge, further = edges[rung], max(reach[rung], nearer)
                quiet = max(gap - edge, 0) + (max(left - edge, 0) if index == last - one else 0)
                sums[own, 0, rung] += gap > edge
                sums[own, 1, rung] += quiet * count / (whole - edge) if quiet > 0 else 0
                while further < last and place[further] <= here + edge:
                    further += one
                sums[own, 2, rung] += weight * (further - nearer)
                sums[own, 3, rung] += others * (min(edge, left) - covered)
                reach[rung], nearer, covered = further, further, min(edge, left)
            sums[own, 2, rungs] += weight * (last - nearer)
            sums[own, 3, rungs] += others * (left - covered)


def _controlled(
    clock: FleetClock,
    control: FailureHistory,
    failures: NDArray[np.complex128],
    part: Indices,
    span: Floats,
    edges: Floats,
) -> Floats:
    """The share of a vehicle's failures that end a long gap, over that of its control events."""
    vehicle = failures.real.astype(np.intp)
    counts = np.bincount(vehicle, minlength=len(span))
    own = control.vehicle[counts[control.vehicle] > 0]
    time = control.time[counts[control.vehicle] > 0]
    # An event of the day of a failure may be that same event, so it is put first.
    events = keyed(own, places(clock, own, time - control.whole_days))
    seen = np.bincount(own, minlength=len(span))
    sums = np.zeros((2, part.max() + 1, len(edges)))
    for side, moments in enumerate((failures, events)):
        owner = moments.real.astype(np.intp)
        after = np.searchsorted(failures, moments)
        earlier = np.where((after > 0) & (vehicle[after - 1] == owner), failures.imag[after - 1], 0)
        long = (moments.imag - earlier)[:, None] > edges
        # A failure's own gap is cut by one failure fewer than an event's is.
        room = (1 - edges / np.maximum(span[owner, None], edges[0])).clip(0)
        each = counts[owner] / np.maximum(seen[owner], 1)
        weight = each[:, None] if side else room * (seen[owner] > 0)[:, None]
        nearest = np.minimum(after, counts.cumsum()[owner] - 1)
        np.add.at(sums[side], part[nearest], long * weight)
    with np.errstate(divide="ignore", invalid="ignore"):
        return _leaving_out(sums[0]) / _leaving_out(sums[1])
