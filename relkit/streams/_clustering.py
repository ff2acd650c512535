"""A permutation test of whether a vehicle's failures come closer together than chance allows."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relkit._compiled import kernel
from relkit._random import STEP, mix, stream
from relkit.streams._history import FailureHistory, Floats, require_cutoff

_MOST_SHUFFLES = 999
_FEWEST_SHUFFLES = 24
_MOST_SWAPS = 20_000_000  # past this, Student's law stands in for further shuffles
_SWAPS_PER_CALL = 2_000_000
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
    if history.failures == 0:
        return Clustering(0, math.nan, math.nan)
    by_time = np.argsort(history.time, kind="stable")
    times, owners = history.time[by_time], history.vehicle[by_time].astype(np.int32)
    # From here on a time is its place in the fleet's calendar.
    slack = 0 if history.whole_days else 1e-14 * np.abs(times).max()
    near = np.searchsorted(times, times - cutoff - slack).astype(np.int32)
    first = np.searchsorted(times, history.opens + history.whole_days)
    windows = np.column_stack([first, np.searchsorted(times, history.closes, side="right")])
    spans = np.diff(windows).ravel()[owners]
    reach = int(spans.mean())
    sweeps = 1 if spans.min() == len(times) else _SWEEPS
    seen = _close_pairs(owners, near, len(windows))
    if np.count_nonzero(history.counts) < 2:
        return Clustering(seen, math.nan, math.nan)

    swaps = sweeps * len(times)
    batch = int(np.clip(_SWAPS_PER_CALL // swaps, 1, 37))  # 37 divides 999
    counts = np.empty(0)
    while not _settled(counts, seen, swaps):
        more = _shuffle(owners, near, windows, reach, sweeps, batch, seed, len(counts))
        counts = np.append(counts, more)
    return Clustering(seen, float(counts.mean()), max(_p_value(counts, seen), 0.001))


def _settled(counts: Floats, seen: int, swaps: int) -> bool:
    if len(counts) < _FEWEST_SHUFFLES:
        return False
    spread = max(counts.std(), math.sqrt(min(counts.mean(), 25) + 1))
    return bool(
        len(counts) >= _MOST_SHUFFLES
        or len(counts) * swaps >= _MOST_SWAPS
        or np.count_nonzero(counts >= seen) >= 100
        or seen > counts.mean() + 7 * spread
    )


def _p_value(counts: Floats, seen: int) -> float:
    as_many, shuffles = int(np.count_nonzero(counts >= seen)), len(counts)
    if as_many >= 10 or shuffles >= _MOST_SHUFFLES:
        return (as_many + 1) / (shuffles + 1)
    spread = math.sqrt(max(counts.var(ddof=1), 1 / shuffles) * (1 + 1 / shuffles))
    return float(special.stdtr(shuffles - 1, (counts.mean() - seen + 0.5) / spread))


@kernel
def _close_pairs(owners: NDArray[np.int32], near: NDArray[np.int32], vehicles: int) -> int:
    recent = np.zeros(vehicles, np.int32)
    pairs = oldest = 0
    for place in range(len(owners)):
        while oldest < near[place]:
            recent[owners[oldest]] -= 1
            oldest += 1
        pairs += recent[owners[place]]
        recent[owners[place]] += 1
    return pairs


@kernel
def _shuffle(
    owners: NDArray[np.int32],
    near: NDArray[np.int32],
    windows: NDArray[np.intp],
    reach: int,
    sweeps: int,
    shuffles: int,
    seed: int,
    done: int,
) -> Floats:
    """Shuffle `owners` in place. With equal windows one sweep is Fisher and Yates's shuffle."""
    counts = np.empty(shuffles)
    for shuffle in range(shuffles):
        word = stream(seed, done + shuffle, 0)
        for _ in range(sweeps):
            for late in range(1, len(owners)):
                word += STEP
                choices = np.uint64(min(late + 1, reach))
                early = late - np.int64((mix(word) >> np.uint64(32)) * choices >> np.uint64(32))
                one, other = owners[late], owners[early]
                if early >= windows[one, 0] and late < windows[other, 1]:
                    owners[late], owners[early] = other, one
        counts[shuffle] = _close_pairs(owners, near, len(windows))
    return counts
