"""How far each element works past its hidden limit: the paper's assumption 9."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from relkit._computing.arrays import Floats
from relkit.estimates import Estimate
from relkit.systems import _kernel
from relkit.systems._simulation import ENDINGS, MAX_EVENTS, Counts, Ending, Runs, replay

_PERCENTS = (10, 50, 90, 99)
_SAMPLE = 5_000
_FEWEST_RUNS = 10


@dataclass(frozen=True)
class Overworn:
    """Some of the elements that passed a limit: how many in a run, and how far each worked on.

    `distance` is the mean over elements, and `longest` the most in any run; NaN if there are none.
    """

    count: Estimate
    distance: Estimate
    longest: float


@dataclass(frozen=True)
class PastLimit:
    """Each element's own work from its first hidden failure on.

    Attributes
    ----------
    replaced
        The elements that an inspection or a stop took out within the horizon.
    until
        The elements by what ended their work. Those that the horizon cut short would have worked
        further, so they are in no other figure.
    quantiles
        Of `replaced`, by percent: the estimate, and its lower and upper 95% bounds. A bound that
        the sample is too small to give is NaN.
    sample
        The distances behind the quantiles: those of the first runs that hold 5,000 elements.
    """

    replaced: Overworn
    until: Mapping[Ending, Overworn]
    quantiles: Mapping[int, tuple[float, float, float]]
    sample: Floats = field(repr=False, compare=False)


def past_limit(runs: Runs) -> PastLimit:
    """The distance that each overworn element of these runs worked past its limit."""
    counts, sums, longest = (runs._tallies[key].T.copy() for key in ("passed", "past", "longest"))

    def group(endings: list[int]) -> Overworn:
        count, total = counts[endings].sum(axis=0), sums[endings].sum(axis=0)
        most = float(longest[endings].max()) if count.any() else math.nan
        return Overworn(Estimate.of(count), _ratio(total, count), most)

    sample, sizes = _sample(runs)
    return PastLimit(
        group([_kernel.INSPECTION, _kernel.STOP]),
        {ending: group([place]) for place, ending in enumerate(ENDINGS)},
        _quantiles(sample, sizes),
        sample,
    )


def _ratio(totals: Floats | Counts, counts: Counts) -> Estimate:
    """A mean over elements. Those of one run may be related, so its error comes from the runs."""
    if not counts.any():
        return Estimate(math.nan, math.nan, 0)
    mean = float(totals.sum() / counts.sum())
    error = Estimate.of((totals - mean * counts) / counts.mean()).stderr
    informed = int(np.count_nonzero(counts))
    return Estimate(mean, error if informed > 1 else math.nan, informed)


def _sample(runs: Runs) -> tuple[Floats, Counts]:
    """The replaced elements' distances in the first runs, and how many each of those holds."""
    passed = runs._tallies["passed"]
    so_far = np.cumsum(passed[:, _kernel.INSPECTION] + passed[:, _kernel.STOP])
    if not so_far[-1]:
        return np.zeros(0), np.zeros(0, np.int64)
    enough = max(int(np.searchsorted(so_far, _SAMPLE)) + 1, _FEWEST_RUNS)
    count = max(1, min(enough, int(np.searchsorted(so_far, MAX_EVENTS))))
    room = min(int(passed[:count].sum()), 2 * MAX_EVENTS)
    log, tallies = replay(runs.system, runs.horizon, runs._seed, range(count), room, _kernel.PAST)
    run = np.repeat(np.arange(count), np.minimum(tallies["passed"].sum(axis=1), room))[: len(log)]
    replaced = log["cause"] != _kernel.HORIZON
    return log["distance"][replaced], np.bincount(run[replaced], minlength=count)


def _quantiles(sample: Floats, sizes: Counts) -> dict[int, tuple[float, float, float]]:
    """Woodruff's bounds (1952): those on the share below a quantile, read back as distances."""
    if not sample.size:
        return dict.fromkeys(_PERCENTS, (math.nan,) * 3)
    ordered, run = np.sort(sample), np.repeat(np.arange(len(sizes)), sizes)

    def at(share: float) -> float:
        return float(ordered[int(share * sample.size)]) if 0 < share < 1 else math.nan

    found = {}
    for percent in _PERCENTS:
        share = percent / 100
        below = _ratio(np.bincount(run, sample <= at(share), len(sizes)), sizes)
        # Few elements beyond a quantile show too little spread; independent ones set a floor.
        error = np.maximum(below.stderr, math.sqrt(share * (1 - share) / sample.size))
        low, high = Estimate(share, float(error), below.count).interval()
        found[percent] = at(share), at(low), at(high)
    return found
