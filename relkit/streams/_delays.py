"""How soon secondary failures follow, and which failures they are likely to be."""

from dataclasses import dataclass

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.compiled import kernel
from relkit.streams._history import FailureHistory, Indices
from relkit.streams._quiet_spells import QuietSpells

_STEPS = 7  # into which the cut-off is divided, on a clock that does not count whole days
_GRID = 1000  # steps in a table of the surplus by delay
_MOST_CAUSES = 50  # the earlier failures that are weighed for each
_ELSEWHERE = 0.25  # the weight of another shop's repair, which was mostly other work


@dataclass(frozen=True)
class Delays:
    """Short gaps by length, against what primary failures alone would give."""

    lengths: Floats
    seen: Floats
    by_chance: Floats
    law: Floats
    probability_secondary: Floats  # by sorted failure


def explain_short_gaps(
    history: FailureHistory, spells: QuietSpells, cutoff: float, share: float
) -> Delays:
    """Share the secondary failures out among the gaps no longer than the cut-off."""
    steps = int(cutoff) if history.whole_days else _STEPS
    lengths = np.linspace(0, cutoff, steps + 1)
    edges = np.append(lengths - cutoff / steps / 2, cutoff + history.whole_days / 2).clip(0)
    short = np.flatnonzero(~history.is_first & (history.waits <= cutoff))
    step = np.rint(history.waits[short] * (steps / cutoff)).astype(np.intp)
    seen = np.bincount(step, minlength=steps + 1).astype(float)

    # Each failure is followed by a wait, which the vehicle's next primary failure may end.
    after = np.roll(history.waits, -1)
    after[history.is_last] = (history.closes - history.latest)[history.counts > 0]
    watched = np.maximum(history.at_risk, cutoff)
    primaries = np.where(spells.resolved, spells.rates * watched, share * history.counts)
    # The failure that began the wait is no evidence of its own vehicle's rate.
    other_primaries = primaries * (1 - 1 / np.maximum(spells.runs, 1))
    by_chance = _time_spent(after, (other_primaries / watched)[history.vehicle], edges)
    excess = np.maximum(seen - by_chance, 0)

    probability = np.zeros(history.failures)
    if share == 1 or not excess.any():
        return Delays(lengths, seen, by_chance, np.zeros(steps + 1), probability)
    spent = _time_spent(after, np.ones(history.failures), edges)
    hazard = excess / np.maximum(spent, (edges[1] - edges[0]) / 2)
    odds = hazard[step] / _steadied_rates(primaries, spells.runs, watched)[history.vehicle[short]]
    probability[short] = _calibrated(odds, (1 - share) * history.failures)
    return Delays(lengths, seen, by_chance, excess / excess.sum(), probability)


def weigh_all_earlier(
    history: FailureHistory, groups: Indices | None, edges: Floats, surplus: Floats, share: float
) -> Floats:
    """Each failure's probability of being secondary, when any recent repair may be its cause.

    `surplus` is the rate of later failures that each brings, at delays up to each of `edges`.
    The odds are the sum of these over the vehicle's own rate, as for Hawkes's process. The later
    a surplus, the likelier it is to come of use, so its weight falls to 0 at the last edge.
    """
    middles, fraction = edges - np.diff(edges, prepend=0) / 2, np.linspace(0, 1, _GRID + 1)
    pull = np.interp(fraction * edges[-1], middles, surplus.clip(0)) * (1 - fraction)
    groups = np.zeros(history.failures, np.intp) if groups is None else groups
    pulls = _pulls(history.vehicle, groups, history.time, history.released, pull, edges[-1])
    counts, watched = history.counts.astype(float), np.maximum(history.at_risk, edges[0])
    odds = pulls / _steadied_rates(counts, counts, watched)[history.vehicle] / share
    probability = np.zeros(history.failures)
    probability[odds > 0] = _calibrated(odds[odds > 0], (1 - share) * history.failures)
    return probability


@kernel
def _pulls(
    vehicle: Indices, group: Indices, time: Floats, released: Floats, pull: Floats, reach: float
) -> Floats:
    pulls = np.zeros(len(time))
    for late in range(len(time)):
        for early in range(late - 1, max(late - _MOST_CAUSES, 0) - 1, -1):
            delay = max(time[late] - released[early], 0) / reach
            if vehicle[early] != vehicle[late] or delay >= 1:
                break
            elsewhere = group[early] != group[late] and min(group[early], group[late]) >= 0
            pulls[late] += pull[int(delay * _GRID + 0.5)] * (_ELSEWHERE if elsewhere else 1)
    return pulls


def _time_spent(waits: Floats, weights: Floats, edges: Floats) -> Floats:
    """The weighted time that the waits spend between each pair of edges."""
    ending, part = _endings(waits, weights, edges)
    return part + np.maximum(weights.sum() - ending.cumsum(), 0) * np.diff(edges)


@kernel
def _endings(waits: Floats, weights: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The weight of the waits that end between each pair of edges, and their time there."""
    steps = len(edges) - 1
    ending, part = np.zeros(steps), np.zeros(steps)
    for index in range(len(waits)):
        wait = waits[index]
        if wait < edges[-1]:
            step = min(max(int(wait / edges[-1] * steps), 0), steps - 1)  # nearly right
            while step > 0 and edges[step] >= wait:
                step -= 1
            while edges[step + 1] < wait:
                step += 1
            ending[step] += weights[index]
            part[step] += weights[index] * (wait - edges[step])
    return ending, part


def _steadied_rates(primaries: Floats, runs: Floats, watched: Floats) -> Floats:
    """Each vehicle's rate, drawn toward the fleet's with the weight of one run."""
    fleet = max(primaries.sum(), 1) / watched.sum()
    return (primaries / watched * runs + fleet) / (runs + 1)


def _calibrated(odds: Floats, total: float) -> Floats:
    """Probabilities with these odds, times the one factor that makes them add up to `total`."""
    factor = 0.0
    for _ in range(12):  # Newton's method climbs a concave function without overshooting
        against = 1 / (1 + factor * odds)
        missing = total - (len(odds) - against.sum())
        if missing < 1e-6 * total or factor >= 20:
            break
        factor = min(factor + missing / (odds * against**2).sum(), 20)
    return 1 - 1 / (1 + factor * odds)
