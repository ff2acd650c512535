"""Drawing lives inside the kernel."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit._computing.compiled import helper
from relkit._computing.random import STEP, mix, to_unit
from relkit._computing.vector_maths import exp, log
from relkit.distributions import Exponential, GeneralisedGamma, Law, Lognormal, Weibull
from relkit.systems._scipy_law import ScipyLaw
from relkit.systems._system import System

EXPONENTIAL, WEIBULL, LOGNORMAL, GAMMA, TABULATED = range(5)

# A life is location + scale * X**exponent, where X is a standard variable of the law's family.
CAUSE = np.dtype(
    [
        ("family", "i8"),
        ("location", "f8"),
        ("scale", "f8"),
        ("exponent", "f8"),
        ("shape", "f8"),
        ("purpose", "i8"),
        ("hidden", "i8"),
        ("first_knot", "i8"),
        ("last_knot", "i8"),
    ]
)


def pack_causes(system: System) -> tuple[NDArray[np.void], Floats]:
    """The causes as the kernel reads them, and the knots of the tabulated ones, end to end."""
    rows, knots = [], np.zeros((2, 0))
    for name, cause in system.causes.items():
        first = knots.shape[1]
        if isinstance(cause.law, ScipyLaw):
            knots = np.hstack([knots, cause.law.knots])
        form = _standard_form(cause.law)
        rows.append((*form, _purpose(name), cause.effect == "hidden", first, knots.shape[1] - 1))
    return np.array(rows, dtype=CAUSE), knots


def _purpose(name: str) -> int:
    """A cause's streams follow its name, so reordering or adding causes leaves them alone."""
    return int.from_bytes(hashlib.sha256(ascii(name).encode()).digest()[:7])


def _standard_form(law: Law) -> tuple[int, float, float, float, float]:
    if isinstance(law, Exponential):
        return EXPONENTIAL, 0.0, 1 / law.rate, 1.0, 0.0
    if isinstance(law, Weibull):
        return WEIBULL, law.location, law.scale, 1 / law.shape, 0.0
    if isinstance(law, Lognormal):
        return LOGNORMAL, 0.0, 1.0, law.sigma, law.mu
    if isinstance(law, ScipyLaw):
        return TABULATED, 0.0, 1.0, 1.0, 0.0
    assert isinstance(law, GeneralisedGamma)
    return GAMMA, 0.0, law.scale, 1 / law.power, law.shape


@helper
def draw_lives(cause: np.void, knots: Floats, position: np.uint64, lives: Floats) -> None:
    """Fill `lives` from the words of a stream that follow `position`.

    A law that needs more numbers spins them off its word, so the i-th life of an element takes
    the i-th word of its stream whatever the laws are.
    """
    family, exponent, shape = cause["family"], cause["exponent"], cause["shape"]
    location, scale = cause["location"], cause["scale"]
    if family in (EXPONENTIAL, WEIBULL):
        for i in range(len(lives)):
            lives[i] = -log(to_unit(mix(position + np.uint64(i + 1) * STEP)))
    if family == WEIBULL:
        for i in range(len(lives)):
            lives[i] = exponent * log(lives[i])
    elif family != EXPONENTIAL:
        for i in range(len(lives)):
            word = mix(position + np.uint64(i + 1) * STEP)
            if family == LOGNORMAL:
                lives[i] = exponent * _normal(word) + shape
            elif family == GAMMA:
                lives[i] = exponent * _log_gamma_variable(shape, word)
            else:
                lives[i] = _log_quantile(knots, cause["first_knot"], cause["last_knot"], word)
    if family != EXPONENTIAL:
        for i in range(len(lives)):
            lives[i] = exp(lives[i])
    for i in range(len(lives)):
        lives[i] = location + scale * lives[i]


@helper
def _log_quantile(knots: Floats, low: int, high: int, word: np.uint64) -> float:
    """Interpolate between two knots. As for a Weibull life, the word is the chance to outlast."""
    odds = math.log((1 - to_unit(word)) / to_unit(word))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if knots[0, middle] <= odds else (low, middle)
    part = (odds - knots[0, low]) / (knots[0, high] - knots[0, low])
    return knots[1, low] + part * (knots[1, high] - knots[1, low])


@helper
def _normal(word: np.uint64) -> float:
    """Box and Muller's transform."""
    angle = math.tau * to_unit(mix(word + STEP))
    return math.sqrt(-2 * math.log(to_unit(word))) * math.cos(angle)


@helper
def _log_gamma_variable(shape: float, word: np.uint64) -> float:
    """Marsaglia and Tsang's method (2000), in logarithms so that a small shape cannot underflow."""
    boost = 0.0
    if shape < 1:
        boost = math.log(to_unit(word)) / shape
        shape += 1
    d = shape - 1 / 3
    while True:
        word += STEP + STEP
        z = _normal(mix(word - STEP))
        step = z / math.sqrt(9 * d)
        if step > -1:
            log_v = 3 * math.log1p(step)
            if math.log(to_unit(mix(word))) < z * z / 2 + d * (log_v - math.expm1(log_v)):
                return math.log(d) + log_v + boost
