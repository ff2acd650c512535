"""Figures that need no simulation."""

import math
from collections.abc import Collection
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.distributions import Exponential, Law
from relkit.systems._scipy_law import ScipyLaw
from relkit.systems._system import System

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_SHARES = special.expit(np.arange(-36.0, 37.0))
_OCTAVES = 2.0 ** np.arange(-1000, 1001)


def element_reliability(system: System, distance: ArrayLike) -> Floats:
    """The probability that one element works this far with no failure of any cause."""
    return _survival(system.laws().values(), distance)


def element_mean_life(system: System) -> float:
    """The mean distance that one element works until its first failure of any cause."""
    return mean_of_least(system.laws().values())


def mean_of_least(laws: Collection[Law], cap: float = math.inf) -> float:
    """The mean of the least of independent lives and `cap`: the integral of ΠR up to `cap`.

    Gauss–Legendre panels end at each law's quantiles and at each doubling of the distance, which
    resolves a sharp wear-out and a heavy tail alike.
    """
    return _mean_of_least(tuple(laws), cap) if laws else cap


@lru_cache(maxsize=256)
def _mean_of_least(laws: tuple[Law, ...], cap: float) -> float:
    with np.errstate(over="ignore"):
        octaves = np.minimum(_OCTAVES, cap)
        area = octaves * _survival(laws, octaves)
        (matters,) = np.nonzero(area > 1e-17 * area.max())
        if not matters.size:
            return 0.0
        if math.isinf(cap) and matters[-1] == octaves.size - 1:
            return math.inf
        octaves = octaves[matters[0] : matters[-1] + 2]
        edges = np.concatenate([[0.0], octaves, *map(_panel_ends, laws)])
        edges = np.unique(np.minimum(edges, octaves[-1]))
        half = np.diff(edges) / 2
        return float(
            half @ _survival(laws, edges[:-1, None] + np.outer(half, _NODES + 1)) @ _WEIGHTS
        )


def _panel_ends(law: Law) -> Floats:
    return np.exp(law.knots[1]) if isinstance(law, ScipyLaw) else law.quantile(_SHARES)


def exact_reliability(system: System, distance: ArrayLike) -> Floats | None:
    """The probability of no system failure within `distance`, or None if it must be simulated.

    It is known when every stopping cause is exponential and at most one element is spare. Stops
    then form a Poisson stream of rate Λ = kλ. With a spare, the system survives while no two of
    them lie within the repair distance d: R(t) = Σ exp(−Λt)·[Λ(t − (m − 1)d)]^m / m!.
    """
    rate = stop_rate(system)
    at = np.maximum(np.asarray(distance, dtype=float), 0.0)
    spares = system.elements - system.required
    if rate == 0 or (rate is not None and spares and system.repair_distance == 0):
        return np.ones_like(at)
    if rate is None or spares > 1:
        return None
    if spares == 0:
        return np.exp(-rate * at)
    gap = rate * system.repair_distance
    return np.reshape([_no_close_pair(rate * t, gap) for t in at.flat], at.shape)


def exact_mean_distance(system: System) -> float | None:
    """The mean distance to the first system failure, in the cases of `exact_reliability`."""
    rate = stop_rate(system)
    spares = system.elements - system.required
    if rate == 0 or (rate is not None and spares and system.repair_distance == 0):
        return math.inf
    if rate is None or spares > 1:
        return None
    if spares == 0:
        return 1 / rate
    fatal = -math.expm1(-rate * system.repair_distance)
    return (1 + 1 / fatal) / rate if fatal else math.inf


def stop_rate(system: System) -> float | None:
    """The system's rate of stops, if it is constant."""
    laws = system.laws("stopping").values()
    rates = [law.rate for law in laws if isinstance(law, Exponential)]
    return system.required * sum(rates) if len(rates) == len(laws) else None


def _survival(laws: Collection[Law], distance: ArrayLike) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(sum(law.log_reliability(distance) for law in laws))


def _no_close_pair(stops: float, gap: float) -> float:
    """P(no two points of a unit Poisson stream over `stops` lie within `gap`).

    The terms form one narrow hump, about Λt·s / (1 + s·gap) where s = exp(−s·gap).
    """
    s = math.exp(-special.lambertw(gap).real)
    peak = stops * s / (1 + s * gap)
    reach = 10 * math.sqrt(peak) + 20
    # Far out the hump is smooth, and every stride-th term stands for its neighbours.
    stride = max(1, int(reach / 200))
    m = np.arange(max(0, int(peak - reach)), int(peak + reach), stride, dtype=float)
    room = np.maximum(stops - (m - 1) * gap, 0.0)
    terms = np.exp(special.xlogy(m, room) - special.gammaln(m + 1) - stops)
    return min(1.0, stride * float(terms.sum()))
