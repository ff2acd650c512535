"""Telling renewals and typing slips from wear and gauge noise.

Each step from one reading to the next is wear or a renewal, and any reading may be a slip.
Viterbi's method finds the likeliest account of each series as a whole, so a jump that the next
readings bear out is a renewal, and one that they take back is a slip.

`wear` rises, and is 0 at the limit. Readings are in order, and `series` numbers them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit.wear._densities import skewed_density

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Chances for one reading. They only weigh one account against another.
_SLIP, _MOVED_POINT, _UNEXPLAINED = 0.004, 0.002, 1e-4
_RENEWAL_CHANCES = (-0.75, -0.5, -0.2, 0), np.log([0.001, 0.02, 0.02, 0.5])
_RATE_SPREAD = 0.55
_MOST_SKIPPED = 2
_MAD = 1.4826
_CERTAIN = 50.0


@dataclass(frozen=True)
class Scale:
    """Rough figures that slips and renewals do not upset: the wear allowed, a rate, the noise."""

    allowance: float
    rate: float
    noise: float

    @classmethod
    def of(cls, series: Indices, time: Floats, wear: Floats, resolution: float) -> "Scale":
        starts = np.diff(series, prepend=-1) != 0
        gap, step = np.diff(time), np.diff(wear)
        # A slip's neighbours do not bear it out, so the least worn is taken among pairs.
        paired = np.maximum(wear[1:], wear[:-1])[~starts[1:]]
        least = np.quantile(paired, 0.02, method="higher") if len(paired) else np.median(wear)
        reach = abs(least) + (np.median(np.abs(step)) if len(step) else 0)
        allowance = -np.quantile(wear[wear >= least - reach], 0.02) if least < 0 else reach
        allowance = max(allowance, resolution)
        plain = ~starts[1:] & (gap > 0) & (step > -0.25 * allowance)
        if not plain.any():
            return cls(allowance, 0.0, allowance / 100)
        rate = max(float(np.median(step[plain] / gap[plain])), 0.0)
        misses = np.abs(step - rate * gap)[plain] / 2**0.5
        if (inner := np.flatnonzero(plain[:-1] & plain[1:])).size >= 5:
            share = gap[inner] / (gap[inner] + gap[inner + 1])
            off = step[inner] - share * (step[inner] + step[inner + 1])
            misses = np.abs(off) / np.sqrt(1 + share**2 + (1 - share) ** 2)
        noise = _MAD * np.median(misses) * (1 + 2 / len(misses) ** 0.5)
        return cls(allowance, rate, max(noise, resolution / 2, allowance / 1000))


def sort_out(
    series: Indices, time: Floats, wear: Floats, zero: float, scale: Scale
) -> tuple[Mask, Mask]:
    """The readings that are the first after a renewal, and the slips. A reading of 0 is `zero`."""
    starts = np.diff(series, prepend=-1) != 0
    rank = np.arange(len(series)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]
    slip = -np.log(_slip_density(starts, time, wear, zero, scale))
    slip[_stranded(starts, time, scale)] = -_CERTAIN
    opening = -np.log(_opening_density(starts, time, wear, scale))
    steps = [_step(time, wear, back, scale) for back in range(1, _MOST_SKIPPED + 2)]
    # Entry `back - 1` is the cost of keeping a reading with the last kept one so far back.
    skipped = np.cumsum([0 * slip, *(np.roll(slip, n) for n in range(1, len(steps)))], axis=0)
    costs = [
        skipped[n] + np.where(rank > n, cost, np.where(rank == n, opening, np.inf))
        for n, (cost, _) in enumerate(steps)
    ]
    best, backs = [0.0] * len(series), [0] * len(series)
    for at, (own, place) in enumerate(
        zip(np.transpose(costs).tolist(), rank.tolist(), strict=True)
    ):
        totals = [cost + (best[at - n] if n <= place else 0) for n, cost in enumerate(own, 1)]
        best[at] = min(totals)
        backs[at] = totals.index(best[at]) + 1

    renewed, slipped = np.zeros(len(series), bool), np.ones(len(series), bool)
    for last in np.flatnonzero(np.roll(starts, -1)).tolist():
        first = last - rank[last]
        ends = range(last, max(last - _MOST_SKIPPED, first) - 1, -1)
        at = min(ends, key=lambda end: best[end] + slip[end + 1 : last + 1].sum())
        while at >= first:
            slipped[at], renewed[at] = (
                False,
                at - backs[at] >= first and steps[backs[at] - 1][1][at],
            )
            at -= backs[at]
    return renewed, slipped


def _stranded(starts: Mask, time: Floats, scale: Scale) -> Mask:
    """A first or last reading over a life, and many inspections, from the rest: a mistyped time."""
    gap = np.where(starts, 0, np.diff(time, prepend=0))
    usual = np.median(gap[gap > 0]) if gap.any() else 0
    far, ends = (gap > 8 * usual) & (gap * scale.rate > scale.allowance), np.roll(starts, -1)
    return (starts & np.roll(far & ~ends, -1)) | (ends & far & ~np.roll(starts, 1))


def _wearing(step: Floats, gap: Floats, scale: Scale) -> Floats:
    return skewed_density(step, scale.rate * np.abs(gap), _RATE_SPREAD, scale.noise * 2**0.5)


def _step(time: Floats, wear: Floats, back: int, scale: Scale) -> tuple[Floats, Mask]:
    """The cost of coming to each reading from an earlier one, and whether that is a renewal."""
    before, gap = np.roll(wear, back), np.abs(time - np.roll(time, back))
    expected, allowance = scale.rate * gap, scale.allowance
    wearing = _wearing(wear - before, gap, scale) + _UNEXPLAINED / allowance
    margin = 3 * scale.noise + 0.05 * allowance
    like_new = (wear + allowance > -margin) & (wear + allowance < 1.5 * expected + margin)
    landing = 0.9 * like_new / (1.5 * expected + 2 * margin)
    # After a long jump, the part may be a used one, or newer than any seen so far.
    far = before - wear > 0.3 * allowance
    landing += 0.05 * (far & (wear > -2.5 * allowance)) / allowance
    jumped = (before - wear > 0.05 * allowance) & (before + expected - wear > 6 * scale.noise)
    # Parts are seldom renewed while half worn, and hardly ever while nearly new.
    chance = np.exp(np.interp((before + expected) / allowance, *_RENEWAL_CHANCES))
    renewing = jumped * chance * landing
    return -np.log(np.maximum(wearing, renewing)), renewing > wearing


def _slip_density(starts: Mask, time: Floats, wear: Floats, zero: float, scale: Scale) -> Floats:
    """A slip may be anything, but is likelier where moving its decimal point would mend it."""
    at = np.arange(len(wear))
    other = np.where(starts, np.minimum(at + 1, at[-1]), at - 1)
    density = np.full(len(wear), _SLIP / scale.allowance)
    for factor in (0.1, 10):
        step = (zero + factor * (wear - zero) - wear[other]) * np.where(starts, -1, 1)
        mended = _MOVED_POINT * factor * _wearing(step, time - time[other], scale)
        density += mended * (np.abs(wear - zero) * abs(factor - 1) > 0.2 * scale.allowance)
    return density


def _opening_density(starts: Mask, time: Floats, wear: Floats, scale: Scale) -> Floats:
    """How like the other series' first readings each would be, taken back to its series' start."""
    firsts, reach = np.sort(wear[starts]), 0.15 * scale.allowance + 2 * scale.noise
    level = wear - scale.rate * (time - time[starts][np.cumsum(starts) - 1])
    near = np.searchsorted(firsts, level + reach) - np.searchsorted(firsts, level - reach) - starts
    in_range = np.abs(wear / scale.allowance + 0.5) < 0.65
    return near / (2 * reach * len(firsts)) + np.where(in_range, 0.1, 0.001) / scale.allowance
