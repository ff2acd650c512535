"""Densities, and draws from one that is known only up to a factor."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats

_NODES = np.linspace(-4, 4, 11)
_WEIGHTS = np.exp(-(_NODES**2) / 1.6) / np.exp(-(_NODES**2) / 1.6).sum()
_SCOUTS, _KEPT, _NEGLIGIBLE = 256, 24, 7.0
_CELLS = 500_000


def normal_density(x: ArrayLike, deviation: ArrayLike) -> Floats:
    """Of a normal law about 0."""
    return np.exp(-(np.divide(x, deviation) ** 2) / 2) / np.multiply(deviation, math.tau**0.5)


def skewed_density(x: Floats, median: ArrayLike, spread: float, noise: ArrayLike) -> Floats:
    """Of a lognormal value read with normal noise.

    Four fifths of the logarithm's variance lie on nodes. The small rest passes for normal.
    """
    density = np.zeros(len(x))
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        mean = np.multiply(median, math.exp(spread * node + spread**2 / 10))
        deviation = np.hypot(mean * math.expm1(spread**2 / 5) ** 0.5, noise)
        density += weight * normal_density(x - mean, deviation)
    return density


def blocks(rows: int, width: int) -> list[slice]:
    """Some rows at a time, so that an array of that width stays small."""
    step = max(_CELLS // width, 1)
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]


def draw_points(
    log_density: Callable[[Floats], Floats], box: ArrayLike, width: int, size: int
) -> Floats:
    """Rows drawn from a density on a box, which has a (low, high) for each of up to five columns.

    The box closes in on where the density lies. An even lattice in it is then resampled by weight.
    `width` is the count of terms in one density, and sets how many points can be afforded.
    """

    def weigh(count: int) -> tuple[Floats, Floats]:
        # Roberts's sequence: the powers of this root spread points evenly in so many dimensions.
        root = 1.1673039782614187 if len(low) < 5 else 1.1347241384015194
        steps = root ** -np.arange(1.0, len(low) + 1)
        at = low + (high - low) * ((0.5 + np.outer(np.arange(count), steps)) % 1)
        return at, np.concatenate([log_density(at[rows]) for rows in blocks(count, width)])

    least, most = low, high = np.transpose(box)
    for _ in range(12):
        points, logs = weigh(_SCOUTS)
        kept = points[logs >= min(logs.max() - _NEGLIGIBLE, np.sort(logs)[-_KEPT])]
        margin, before = 0.15 * np.ptp(kept, axis=0), high - low
        low = np.maximum(kept.min(axis=0) - margin, least)
        high = np.minimum(kept.max(axis=0) + margin, most)
        if (high - low >= 0.75 * before).all():
            break
    points, logs = weigh(int(np.clip(4e6 / width, 512, 4096)))
    shares = np.cumsum(np.exp(logs - logs.max()))
    return points[np.searchsorted(shares, shares[-1] * (np.arange(size) + 0.5) / size)]
