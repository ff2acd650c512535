"""Choosing the estimate for the two laws whose likelihood has no global maximum.

The 3-parameter Weibull likelihood grows without limit as the location nears the first failure,
and that of two competing causes does as the shape grows, if the oldest unit failed. The estimate
is the highest *proper* maximum: a local one, away from such an end.

References
----------
Smith (1985), Maximum likelihood estimation in a class of nonregular cases, Biometrika 72.
"""

import math
from typing import NamedTuple

import numpy as np

from relkit.lives._surface import Peak, Surface

WEAR_SHAPES = (0.1, 50.0)  # searched beside a random cause

_STRIDE = 0.5
_TIE = 1e-9
_CLEARLY_BETTER = 1.92  # half the 95% point of chi-square with one degree of freedom


class Optimum(NamedTuple):
    """The chosen peak, whether it is a proper maximum, and what the user should know of it."""

    peak: Peak
    proper: bool
    warnings: tuple[str, ...] = ()


def first_spacing(surface: Surface) -> float:
    """The usual gap between the earliest failures, but no more than the first failure's age."""
    lives, first = surface.lives, surface.first_failure
    later = lives.upper > first
    gap = (lives.upper[later].min(initial=np.inf) - first) / lives.count[~later].sum()
    return min(max(float(gap), 1e-9 * first), first)


def location_optimum(surface: Surface) -> Optimum:
    """The estimate of a 3-parameter Weibull law."""
    lives, first, spacing = surface.lives, surface.first_failure, first_spacing(surface)
    near = math.log(first / spacing)
    farthest = min(near + math.log(20 * lives.failures), 28.0)
    scan = [surface.peak(0.0)]
    while scan[-1].position < farthest:
        scan.append(last := surface.peak(scan[-1].position + _STRIDE))
        # This close, the first failure rules the profile. Once that falls, or the shape is under
        # 1, no hill is left: only the final rise. An interval can make a hill anywhere.
        settled = last.row[0] < 1 or last.height < scan[-2].height
        if settled and last.position > near + 1 and not surface.sample.intervals:
            break
    scan = _with_shallow_hills(surface, scan)
    tops = _hilltops(surface, scan)
    if scan[0].height >= scan[1].height:
        tops.append(surface.summit(scan[0], 1e-3, 0.0, scan[1].position))
    elif len(tops) == 0 and surface.peak(1e-4).height < scan[0].height:
        tops.append(scan[0])

    if not tops:
        return _location_fallback(surface, scan[0], surface.peak(near))
    best = _highest(surface, tops)
    if best.position > 1e-8:
        return Optimum(best, True)
    warning = (
        "The location sits on its lower bound of 0, so the fit is the 2-parameter Weibull: "
        "the data show no failure-free period."
    )
    return Optimum(surface.finished(scan[0], free=False), True, (warning,))


def _location_fallback(surface: Surface, at_zero: Peak, near_first: Peak) -> Optimum:
    cause = (
        "The data cannot fix a location: the likelihood has no maximum, and keeps rising as the "
        f"location nears the first failure, at {surface.first_failure:,.6g}."
    )
    if near_first.height < at_zero.height + _CLEARLY_BETTER:
        peak, mend = at_zero, "The fallback is the 2-parameter Weibull, with location 0."
    else:
        peak = near_first
        mend = (
            "A location of 0 fits clearly worse, so the fallback sets it at "
            f"{surface.outer(peak.position):,.6g}, one gap between early failures before the first."
        )
    return Optimum(surface.finished(peak, free=False), False, (f"{cause} {mend}",))


def competing_optimum(surface: Surface, weibull: Peak) -> Optimum:
    """The estimate of a Weibull and an exponential cause, given the best Weibull law alone."""
    low, high = np.log(WEAR_SHAPES)
    positions = np.union1d(np.linspace(low, high, 21), [low + 0.01, high - 0.01])
    if low < weibull.middle < high:
        positions = np.union1d(positions, [weibull.middle])
    scan = [surface.peak(position) for position in positions.tolist()]
    # A Weibull cause of two failures or fewer is a spike drawn through them, not a law.
    failures = surface.lives.failures
    tops = [peak for peak in _hilltops(surface, scan) if (1 - peak.middle) * failures > 2]
    if tops and (best := _highest(surface, tops)).height > weibull.height + _TIE and best.middle:
        return Optimum(best, True)

    alone = Peak(weibull.height, weibull.middle, 0.0, weibull.row)
    if surface.peak(weibull.middle).middle < 1e-6:
        return Optimum(
            alone,
            True,
            ("The random cause's rate sits on its lower bound of 0: the fit is a plain Weibull.",),
        )
    warning = (
        "The data cannot separate two causes: the likelihood has no proper maximum for a shape "
        f"between {WEAR_SHAPES[0]:g} and {WEAR_SHAPES[1]:g}. The fallback is the plain Weibull, "
        "with a random rate of 0. Naming each failure's mode would separate them."
    )
    return Optimum(alone, False, (warning,))


def _highest(surface: Surface, tops: list[Peak]) -> Peak:
    rough = max(peak.height for peak in tops)
    close = [surface.finished(peak, free=True) for peak in tops if peak.height >= rough - 1]
    return max(close, key=lambda peak: peak.height)


def _hilltops(surface: Surface, scan: list[Peak]) -> list[Peak]:
    """The local maxima between the ends of a scan."""
    return [
        surface.summit(
            here, (after.position - before.position) / 8, before.position, after.position
        )
        for before, here, after in zip(scan, scan[1:], scan[2:], strict=False)
        if here.height >= max(before.height, after.height)
        and here.height > min(before.height, after.height) + _TIE
    ]


def _with_shallow_hills(surface: Surface, scan: list[Peak]) -> list[Peak]:
    """Look closer where a rising profile is flattest: a hill may hide between two strides."""
    for _ in range(3):
        positions = np.array([peak.position for peak in scan])
        slopes = np.diff([peak.height for peak in scan]) / np.diff(positions)
        flattest = int(slopes.argmin())
        if not slopes[flattest] > 0:
            break
        around = positions[max(flattest - 1, 0) : flattest + 3]
        scan = scan + [surface.peak(between) for between in (around[1:] + around[:-1]) / 2]
        scan.sort(key=lambda peak: peak.position)
    return scan
