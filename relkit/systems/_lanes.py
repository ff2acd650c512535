"""A logarithm and an exponential in plain arithmetic.

The compiler turns a loop over these into vector instructions, which it cannot do with calls into
the C library. Both are good to about 1e-15.
"""

import math

import numpy as np

from relkit._compiled import inlined

_LN2 = math.log(2)
_SQRT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_SERIES = tuple(2 / k for k in range(19, 0, -2))
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))


@inlined
def log(x: float) -> float:
    """ln x for a normal x > 0: split off a power of 2, and sum the series of 2 artanh."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _SQRT_HALF) >> 52
    near_one = np.int64(bits - (twos << 52)).view(np.float64)
    z = (near_one - 1) / (near_one + 1)
    total = 0.0
    for coefficient in _LOG_SERIES:
        total = total * (z * z) + coefficient
    return np.int32(twos) * _LN2 + total * z


@inlined
def exp(x: float) -> float:
    """e**x, with x held between −700 and 700."""
    x = min(max(x, -700.0), 700.0)
    twos = np.floor(x * (1 / _LN2) + 0.5)
    rest = x - twos * _LN2
    total = 0.0
    for coefficient in _EXP_SERIES:
        total = total * rest + coefficient
    return total * np.int64((np.int32(twos) + 1023) << 52).view(np.float64)
