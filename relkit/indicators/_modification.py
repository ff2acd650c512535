"""Whether a modification worked, when it may have gone to the worst vehicles."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.estimates import Bounded
from relkit.indicators._actors import expected_in_class
from relkit.indicators._service import Service, share_of
from relkit.streams._history import Flags, Indices

_DRAWS = 400
_FEWEST_CONTROLS = 3
_STRETCHES = 6  # on each side, where there are no controls


@dataclass(frozen=True)
class Effect:
    """The modified vehicles' failures afterwards, over those that they would have had.

    Attributes
    ----------
    rate_ratio
        The less flattering of two estimates, with bounds that span both. One takes each
        vehicle's earlier rate as it stands; the other shrinks it, since vehicles that are picked
        for failing often improve anyway.
    plain_ratio
        Their own rate after over that before, with no correction.
    earlier_ratio
        Their rate before, over that of the vehicles of their classes.
    modified, controls
        How many vehicles there were of each kind. With no controls, nothing tells the effect
        from a season or a trend.
    """

    rate_ratio: Bounded
    plain_ratio: float
    earlier_ratio: float
    modified: int
    controls: int


def modification_effect(
    service: Service,
    fitted: ArrayLike,
    classes: ArrayLike = 0,
    *,
    confidence: float = 0.95,
    seed: int = 0,
) -> Effect:
    """Compare before with after, against the vehicles that were not modified.

    Parameters
    ----------
    fitted
        When each vehicle was modified; NaN if it never was.
    classes
        The number of each vehicle's class, from 0.

    Raises
    ------
    InputError
        If the modified vehicles have under three failures before, or no service after.
    """
    dates = np.broadcast_to(np.asarray(fitted, float), service.vehicles)
    both = (service.cut(-np.inf, np.nan_to_num(dates, nan=-np.inf)).exposure > 0) & (
        service.cut(np.nan_to_num(dates, nan=np.inf), np.inf).exposure > 0
    )
    middle = float(np.median(dates[both])) if both.any() else 0.0
    before = service.cut(-np.inf, np.fmin(dates, middle))
    after = service.cut(np.fmax(dates, middle), np.inf)
    through = (before.exposure > 0) & (after.exposure > 0)
    modified = both & through
    controls = through & np.isnan(dates)
    if before.counts[modified].sum() < 3:
        raise InputError(
            "The modified vehicles need three failures before their dates, and service after them."
        )
    early, late = (own.counts[modified].sum() for own in (before, after))
    plain = late / early * before.exposure[modified].sum() / after.exposure[modified].sum()
    if min(np.count_nonzero(own.counts[controls]) for own in (before, after)) < _FEWEST_CONTROLS:
        variance = sum(_variance_over_time(own, modified) for own in (before, after))
        ratio = Bounded.around(plain or 0.5 / early, variance, confidence, 2 * _STRETCHES - 2)
        ratio = ratio if late else Bounded(0.0, 0.0, ratio.upper)
        return Effect(ratio, plain, math.nan, int(modified.sum()), 0)

    kinds = np.broadcast_to(classes, service.vehicles)
    due = expected_in_class(before, kinds)
    weight = share_of(due, before.exposure) * after._steadied.exposure
    kept = due > 0
    columns = np.array([before.counts, due, after.counts, weight])[:, kept]
    sides = np.array([modified, controls])[:, kept]
    rng = np.random.default_rng(seed)

    def both_ways(weights: Floats) -> Floats:
        return _logs(weights, sides, columns, kinds[kept], before.bunching)

    logs = both_ways(np.ones(kept.sum()))
    draws = [both_ways(rng.exponential(size=kept.sum())) for _ in range(_DRAWS)]
    counted = [
        1 / max(own.counts[side].sum(), 0.5)
        for own in (after, before)
        for side in (modified, controls)
    ]
    floors = before.bunching * np.array([sum(counted), sum(counted[:2])])
    fewest = int(sides.sum(axis=1).min())
    variances = np.maximum(np.var(draws, axis=0) * (fewest + 1) / max(fewest - 1, 1), floors)
    ways = [
        Bounded.around(math.exp(own), variance, confidence, max(fewest - 1, 4))
        for own, variance in zip(logs, variances, strict=True)
    ]
    ratio = Bounded(
        max(way.estimate for way in ways) * (late > 0),
        min(way.lower for way in ways) * (late > 0),
        max(way.upper for way in ways),
    )
    return Effect(
        ratio, plain, early / due[modified].sum(), int(modified.sum()), int(controls.sum())
    )


def _logs(
    weights: Floats, sides: Flags, columns: Floats, kinds: Indices, bunching: float
) -> Floats:
    """The two estimates as logarithms, with each vehicle given a weight.

    `columns` are the failures before and those expected, and the same after but for a factor.
    """
    early, due, late, usual = columns
    level = share_of(np.bincount(kinds, weights * early), np.bincount(kinds, weights * due))[kinds]
    due, usual = due * level, usual * level
    spread = max(float(weights @ ((early - due) ** 2 - bunching * due) / (weights @ due**2)), 0)
    shrunk = (bunching + spread * early) / (bunching + spread * due)
    # Rates wander, so only part of an earlier record lasts. The slope on each side says how much.
    both = sides * weights
    level_after, centre = (both @ own / (both @ usual) for own in (late, usual * shrunk))
    apart, scale = shrunk - centre[:, None], level_after / centre
    lasting = share_of(np.sum(both * apart * late), scale @ np.sum(both * apart**2 * usual, axis=1))
    shrunk = 1 + np.clip(lasting, 0, 1) * (shrunk - 1)
    seen, before, share, exposed, predicted = (
        sides @ (weights * own) for own in (late, early, due, usual, usual * shrunk)
    )
    ratios = np.maximum(seen, 0.5) / [before / share * exposed, predicted]
    return np.log(ratios[:, 0] / ratios[:, 1])


def _variance_over_time(service: Service, chosen: Flags) -> float:
    """That of the logarithm of some vehicles' rate, from its scatter among stretches of time."""
    own = service.cut(-np.inf, np.where(chosen, np.inf, -np.inf))
    used = own.closes > own.opens
    edges = np.linspace(own.opens[used].min(), own.closes[used].max(), _STRETCHES + 1)
    counts, exposure = own.tally(edges)
    due = exposure * counts.sum() / exposure.sum()
    scatter = np.sum(share_of((counts - due) ** 2, due)) / (_STRETCHES - 1)
    return float(max(scatter, own.bunching) / max(counts.sum(), 0.5))
