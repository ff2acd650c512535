"""Logarithms of the normal and gamma upper tails, for kernels, which cannot call scipy.special."""

import math

from relkit._compiled import helper

LOG_ROOT_TAU = math.log(math.tau) / 2


@helper
def log_normal_tail(z: float) -> float:
    """ln P(Z > z), with full precision at both ends."""
    if z < 0:
        return math.log1p(-math.erfc(-z / math.sqrt(2)) / 2)
    if z < 35:
        return math.log(math.erfc(z / math.sqrt(2)) / 2)
    r = 1 / (z * z)
    return -z * z / 2 - LOG_ROOT_TAU + math.log((1 - r * (1 - 3 * r * (1 - 5 * r))) / z)


@helper
def log_gamma_tail(shape: float, log_gamma: float, log_x: float) -> float:
    """ln Q(shape, x), given ln Γ(shape) and ln x.

    By the power series of P below the mode, and Legendre's continued fraction for Q above it.
    """
    x = math.exp(log_x)
    if x == math.inf:
        return -math.inf
    front = shape * log_x - x - log_gamma
    if x < shape + 1:
        term = total = 1 / shape
        divisor = shape
        while term > 1e-16 * total:
            divisor += 1
            term *= x / divisor
            total += term
        return math.log1p(-math.exp(front) * total)
    b = x + 1 - shape
    c, d = 1e300, 1 / b
    fraction = d
    for i in range(1, 10_000):
        a = i * (shape - i)
        b += 2
        c, d = b + a / c, 1 / (b + a * d)
        fraction *= c * d
        if abs(c * d - 1) < 1e-15:
            break
    return front + math.log(fraction)
