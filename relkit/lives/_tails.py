"""Logarithms of the normal and gamma upper tails, for kernels, which cannot call scipy.special."""

import math

from relkit import distributions
from relkit._computing.compiled import helper

LOG_ROOT_TAU = math.log(math.tau) / 2

# Temme's c0, c1 and c2 as series in eta, the highest power first.
_C0 = (-571 / 261273600, 1 / 25515, -139 / 777600, 1 / 2835, 1 / 864, -2 / 135, 1 / 12, -1 / 3)
_C1 = (0.0, 0.0, -1 / 2488320, 1 / 4860, -77 / 77760, 1 / 378, -1 / 288, -1 / 540)
_C2 = (0.0, 0.0, 0.0, 0.0, 1 / 497664, 1 / 1296, -139 / 51840, 25 / 6048)

_by_terms = helper(distributions.log_gamma_tail)


@helper
def log_gamma_tail(shape: float, log_gamma: float, log_x: float) -> float:
    """ln Q(shape, x), given ln Γ(shape) and ln x.

    Near the mode of a large shape the usual sums take thousands of terms, and Temme's uniform
    expansion takes their place.
    """
    if shape < 400:
        return _by_terms(shape, log_gamma, log_x)
    u = log_x - math.log(shape)
    eta = math.copysign(math.sqrt(2 * max(math.expm1(u) - u, 0.0)), u)
    z = eta * math.sqrt(shape)
    if z < -39:
        return 0.0
    if not (abs(eta) < 0.3 and z < 35):
        return _by_terms(shape, log_gamma, log_x)
    series = 0.0
    for i in range(len(_C0)):
        series = series * eta + _C0[i] + (_C1[i] + _C2[i] / shape) / shape
    rest = series * math.exp(-z * z / 2) / math.sqrt(math.tau * shape)
    if z < 0:
        return math.log1p(rest - math.erfc(-z / math.sqrt(2)) / 2)
    return math.log(rest + math.erfc(z / math.sqrt(2)) / 2)


@helper
def log_normal_tail(z: float) -> float:
    """ln P(Z > z), with full precision at both ends."""
    if z < 0:
        return math.log1p(-math.erfc(-z / math.sqrt(2)) / 2)
    if z < 35:
        return math.log(math.erfc(z / math.sqrt(2)) / 2)
    r = 1 / (z * z)
    return -z * z / 2 - LOG_ROOT_TAU + math.log((1 - r * (1 - 3 * r * (1 - 5 * r))) / z)
