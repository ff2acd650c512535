"""A permutation test of whether a vehicle's failures come closer together than chance allows."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.compiled import kernel
from relkit._computing.progress import progress
from relkit._computing.random import STEP, mix, stream
from relkit.streams._history import FailureHistory, require_cutoff

Places = NDArray[np.uint32]  # unsigned, so that a kernel does not test each index for a sign

_MOST_SHUFFLES = 999
_FEWEST_SHUFFLES = 15
_MOST_SWAPS = 3_000_000  # past this, Student's law stands in for further shuffles
_SWAPS_PER_CALL = 200_000
_SWEEPS = 4  # for one shuffle, when unequal windows forbid some trades


@dataclass(frozen=True)
class Clustering:
    """Close pairs seen, their mean number in shuffled logs, and the one-sided p-value.

    The least p-value is 0.001. It is NaN if fewer than two vehicles failed: then no shuffle can
    tell a vehicle's repeats from the calendar.
    """

    close_pairs: int
    by_chance: float
    p_value: float


def clustering_test(history: FailureHistory, *, cutoff: float = 7, seed: int = 0) -> Clustering:
    """Knox's test: do too many pairs of one vehicle's failures lie within the cut-off?

    Vehicles trade failures at random, each within its own observation. That keeps every
    vehicle's count and the fleet's count on every date, so neither a bad bus nor a bad week
    passes for clustering. Shuffling stops early once the outcome is plain (Besag and Clifford,
    1991).
    """
    require_cutoff(history, cutoff)
    history = history._without_stays()
    by_time = history.by_time[history.is_free[history.by_time]]
    if len(by_time) == 0:
        return Clustering(0, math.nan, math.nan)
    times, owners = history.time[by_time], history.vehicle[by_time].astype(np.uint32)
    # From here on a time is its place in the fleet's calendar.
    slack = 0 if history.whole_days else 1e-14 * np.abs(times).max()
    near = _earliest_within(times, float(cutoff + slack))
    first = np.searchsorted(times, history.opens + history.whole_days)
    windows = np.column_stack([first, np.searchsorted(times, history.closes, side="right")])
    counts = np.bincount(owners, minlength=len(windows))
    # Pairs grow with the square of a count: one vehicle must not drown the evidence of the rest.
    weights = np.minimum(2 * counts[counts > 0].mean() / np.maximum(counts, 1), 1)
    pairs, score = _close_pairs(owners, near, weights)
    if np.count_nonzero(counts) < 2:
        return Clustering(pairs, math.nan, math.nan)

    spans = np.diff(windows).ravel()[owners]
    sweeps = 1 if spans.min() == len(times) else _SWEEPS
    swaps = sweeps * len(times)
    batch = int(np.clip(_SWAPS_PER_CALL // swaps, 1, 37))  # 37 divides 999
    shuffled = np.empty((0, 2))
    reach = int(spans.mean())
    most = int(np.clip(math.ceil(_MOST_SWAPS / swaps), _FEWEST_SHUFFLES, _MOST_SHUFFLES))
    with progress("Testing for clustering", math.ceil(most / batch)) as advance:
        while not _settled(shuffled[:, 1], score, swaps):
            numbers = np.arange(batch) + len(shuffled)
            more = _shuffle(owners, near, weights, windows, reach, sweeps, seed, numbers)
            shuffled = np.concatenate([shuffled, more])
            advance(1)
    p_value = max(_p_value(shuffled[:, 1], score), 0.001)
    return Clustering(pairs, float(shuffled[:, 0].mean()), p_value)


def _settled(scores: Floats, seen: float, swaps: int) -> bool:
    work, as_many = len(scores) * swaps / _MOST_SWAPS, np.count_nonzero(scores >= seen)
    enough = work >= 1 or as_many >= (5 if work >= 0.1 else 100)
    return bool(
        len(scores) >= _MOST_SHUFFLES
        or (len(scores) >= _FEWEST_SHUFFLES and enough)
        or _is_beyond_doubt(scores, seen)
    )


def _is_beyond_doubt(scores: Floats, seen: float) -> bool:
    """A few shuffles may agree by luck, so their spread is taken as at least Poisson's."""
    if len(scores) < 3:
        return False
    return bool(seen > scores.mean() + 8 * max(scores.std(), math.sqrt(scores.mean() + 1)))


def _p_value(scores: Floats, seen: float) -> float:
    if _is_beyond_doubt(scores, seen):
        return 0.0
    as_many, shuffles = int(np.count_nonzero(scores >= seen)), len(scores)
    if as_many >= 10 or shuffles >= _MOST_SHUFFLES:
        return (as_many + 1) / (shuffles + 1)
    spread = math.sqrt(max(scores.var(ddof=1), 1 / shuffles) * (1 + 1 / shuffles))
    return float(special.stdtr(shuffles - 1, (scores.mean() - seen + 0.5) / spread))


@kernel
def _earliest_within(times: Floats, reach: float) -> Places:
    near, oldest = np.empty(len(times), np.uint32), 0
    for place in range(len(times)):
        while times[place] - times[oldest] > reach:
            oldest += 1
        near[place] = oldest
    return near


@kernel
def _close_pairs(owners: Places, near: Places, weights: Floats) -> tuple[int, float]:
    """The pairs of one vehicle's failures within the cut-off, and their weighted sum."""
    recent, pairs = np.zeros(len(weights), np.int32), np.zeros(len(weights), np.int64)
    oldest = np.uint64(0)
    for place, owner in enumerate(owners):
        while oldest < near[place]:
            recent[owners[oldest]] -= 1
            oldest += np.uint64(1)
        pairs[owner] += recent[owner]
        recent[owner] += 1
    total, score = 0, 0.0
    for vehicle in range(len(weights)):
        total += pairs[vehicle]
        score += pairs[vehicle] * weights[vehicle]
    return total, score


@kernel
def _shuffle(
    owners: Places,
    near: Places,
    weights: Floats,
    windows: NDArray[np.intp],
    reach: int,
    sweeps: int,
    seed: int,
    numbers: NDArray[np.intp],
) -> Floats:
    """Shuffle `owners` in place. With equal windows one sweep is Fisher and Yates's shuffle."""
    found = np.empty((len(numbers), 2))
    for shuffle in range(len(numbers)):
        word = stream(seed, numbers[shuffle], 0)
        for _ in range(sweeps):
            for late in range(np.uint64(1), np.uint64(len(owners))):
                word += STEP
                choices = min(late + np.uint64(1), np.uint64(reach))
                early = late - ((mix(word) >> np.uint64(32)) * choices >> np.uint64(32))
                one, other = owners[late], owners[early]
                if sweeps == 1 or (early >= windows[one, 0] and late < windows[other, 1]):
                    owners[late], owners[early] = other, one
        found[shuffle, 0], found[shuffle, 1] = _close_pairs(owners, near, weights)
    return found


def level_among_many(p_values: ArrayLike, least: float = 0.001) -> float:
    """Benjamini and Hochberg's level for 5% of false discoveries, or else the `least` level."""
    ordered = np.sort(np.asarray(p_values)[~np.isnan(p_values)])
    passing = ordered <= 0.05 * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)
    return float(ordered[passing].max(initial=least))
