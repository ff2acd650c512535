"""How far to look for secondary failures, and the range of shares that a log leaves open.

A short cut-off misses slow secondary failures, and a long one takes uneven use for them. So the
share at the longest cut-off bounds the primary share from below. Uneven use gives a surplus of
close pairs that changes little with their delay, so a surplus that stands out from that at the
delays beside it is of secondary failures, and bounds the share from above.
"""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.streams._delays import weigh_all_earlier
from relkit.streams._history import FailureHistory, Indices
from relkit.streams._ladder import Ladder
from relkit.streams._repeats import FirstLook, Repeats
from relkit.streams._surplus import Surplus
from relkit.streams._tally import FIRST, STEPS, Curve, tally

Pattern = Literal["dies_out", "fades", "lasts", "unclear"]

_QUICK = 4  # steps: a surplus that ends later may be of vehicles parked for a while
_MOST_UNSEEN = 0.12  # the fall in the share that a log may fail to rule out, and yet count as clear


@dataclass(frozen=True)
class Survey:
    """What a log says of repeats when the cut-off is in doubt too.

    Attributes
    ----------
    repeats
        The best estimate, at the cut-off that the log chose.
    primary_share_range
        Holds the share whether the clustering is of slow secondary failures or of uneven use.
        It is the interval of `repeats` if the surplus dies out within their cut-off.
    pattern
        What the surplus of repeats does as their delay grows: it `dies_out` soon, `fades` slowly
        as with slow secondary failures, or `lasts` as with uneven use. In a thin log it is
        `unclear`.
    cutoffs
        The cut-offs tried. The curves have a value for each, as far as the log allows.
    shares, controlled_shares
        The primary share, if all clustering within the cut-off is of secondary failures; and the
        same with use measured by the control, or None.
    surplus
        Later failures beyond chance, for each failure and unit of delay, between the cut-off
        before and this one.
    is_narrowed
        Whether a control moved a bound of the range.
    """

    repeats: Repeats
    primary_share_range: tuple[float, float]
    pattern: Pattern = "unclear"
    cutoffs: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    shares: Curve | None = field(default=None, repr=False)
    controlled_shares: Curve | None = field(default=None, repr=False)
    surplus: Curve | None = field(default=None, repr=False)
    is_narrowed: bool = False

    def range_around(self, repeats: Repeats) -> tuple[float, float]:
        """The range for an estimate at any cut-off: its interval, if the surplus ends within it."""
        (low, high), (least, most) = repeats.primary_share_interval, self.primary_share_range
        if self.pattern == "dies_out" and (self.repeats.cutoff <= repeats.cutoff or most == 1):
            return low, high
        return min(low, least), max(high, most)


def survey_repeats(
    history: FailureHistory,
    *,
    step: float = 7,
    control: FailureHistory | None = None,
    seed: int = 0,
) -> Survey:
    """Estimate the primary share at a cut-off that the log chooses, and bound it.

    Parameters
    ----------
    step
        The shortest cut-off. Others are tried up to twelve times as long, or a third of the log.
    control
        Events of the same vehicles, in the same windows, that come with use and that no repair
        causes. They show how uneven the use was, and so narrow the range.

    Raises
    ------
    InputError
        As `estimate_repeats` does, with `step` for the cut-off; or if the control's windows differ.
    """
    if control and not (
        np.array_equal(control.opens, history.opens)
        and np.array_equal(control.closes, history.closes)
    ):
        raise InputError("control must have the history's own vehicles, starts and ends.")
    return survey_from(FirstLook.of(history, step, seed=seed), control, seed)


def survey_from(
    first: FirstLook, control: FailureHistory | None, seed: int, groups: Indices | None = None
) -> Survey:
    """Carry an estimate at the shortest cut-off on. `groups` says who repaired each failure."""
    counts = tally(first, control, seed)
    ladder = counts and Ladder.from_first(first, counts)
    if not (counts and ladder):
        repeats = first.repeats()
        low, high = repeats.primary_share_interval
        apart = first.history.is_first | (first.history.waits > STEPS[-1] * first.cutoff)
        return Survey(repeats, (min(low, float(apart.mean())), high))
    surplus, controlled = Surplus(counts), Ladder.from_control(counts)
    pattern = _pattern(ladder, surplus)
    reading = _read(ladder, surplus, pattern)
    bounds = reading.low, reading.high
    if controlled and _overrules(controlled, reading, pattern):
        reading, pattern = _by_control(controlled), "lasts"
    elif controlled and pattern != "dies_out":
        reading = _narrowed(reading, _by_control(controlled))
    repeats = first.revised(counts.cutoffs[reading.rung].item(), reading.share, reading.draws)
    low, high = repeats.primary_share_interval
    density = surplus.pairs / surplus.widths
    if pattern != "dies_out":
        low, high = min(low, reading.low), max(high, min(reading.high, 1.0))
    if pattern in ("fades", "lasts"):
        chances = weigh_all_earlier(
            first.history, groups, counts.edges, density[0], repeats.primary_share
        )
        repeats = replace(repeats, probability_secondary=chances)
    margin = counts.margin(density)
    return Survey(
        repeats,
        (low, high),
        pattern,
        counts.cutoffs,
        ladder.curve,
        controlled.curve if controlled else None,
        Curve(density[0], density[0] - margin, density[0] + margin),
        (reading.low, reading.high) != bounds,
    )


def _pattern(ladder: Ladder, surplus: Surplus) -> Pattern:
    counts, (_, low, high) = ladder.counts, ladder.curve
    rung, stands_out = ladder.far_enough(FIRST), surplus.standing_out.at_least > 0
    if surplus.dips and high[FIRST] < 1:
        return "lasts"
    if not (ladder.falls_after(rung) or surplus.lasts(0.005)):
        if high[rung] == 1:
            ruled_out = low[counts.steps[: len(low)] <= _QUICK].min() > 1 - _MOST_UNSEEN
            return "dies_out" if ruled_out else "unclear"
        soon = counts.steps[rung] <= _QUICK and rung < ladder.last
        if soon and ladder.is_steep(rung) and (rung == FIRST or stands_out):
            return "dies_out"
        if not ladder.falls_after(FIRST):
            return "unclear"
    return "lasts" if surplus.lasts(0.5) or ladder.keeps_falling(0.4) else "fades"


class _Reading(NamedTuple):
    """The best estimate, and the bounds that allow for its being read wrongly."""

    rung: int
    share: float
    draws: Floats
    low: float
    high: float


def _read(ladder: Ladder, surplus: Surplus, pattern: Pattern) -> _Reading:
    contrast = surplus.standing_out
    of_use = pattern == "lasts" or (pattern == "fades" and contrast.at_least <= 0)
    rung = min(contrast.rung, ladder.last) if of_use else ladder.settles()
    share, draws = ladder.at(rung)
    if of_use:
        share = max(share, float(_share_of(contrast.pairs[0]))) if contrast.at_least > 0 else 1.0
        draws = np.maximum(draws, _share_of(ladder.counts.scattered(contrast.pairs)))
    return _Reading(rung, share, draws, ladder.least(), float(_share_of(contrast.at_least)))


def _share_of(pairs: "Floats | float") -> Floats:
    """The primary share of chains with this many pairs a failure. Other runs have a lower one."""
    return 1 / (1 + np.maximum(pairs, 0))


def _by_control(controlled: Ladder) -> _Reading:
    logs, counts = controlled.logs[:, FIRST:], controlled.counts
    late = np.flatnonzero(counts.steps[: controlled.last + 1] <= 8)[-1]
    low = float(controlled.curve.low[late - 1 : late + 1].min())
    high = float(np.exp(logs[0] + counts.margin(logs, 0.004)).min())
    rung = controlled.settles()
    return _Reading(rung, *controlled.at(rung), low, high)


def _overrules(controlled: Ladder, reading: _Reading, pattern: Pattern) -> bool:
    """Whether the control puts down to use what the log alone is sure is secondary."""
    most = np.quantile(reading.draws, 0.975) if pattern == "dies_out" else reading.high
    return bool(controlled.curve.low[min(reading.rung, controlled.last)] > most)


def _narrowed(reading: _Reading, controlled: _Reading) -> _Reading:
    """What both allow, with the control's estimate if the log's own is not among that."""
    low, high = max(reading.low, controlled.low), min(reading.high, controlled.high)
    if not low < high:
        return reading
    best = reading if low <= reading.share <= high else controlled
    return best._replace(low=low, high=high)
