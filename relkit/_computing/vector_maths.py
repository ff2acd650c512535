"""A logarithm and an exponential in plain arithmetic, for kernels.

The compiler turns a loop over these into vector instructions, which it cannot do with calls into
the C library. They agree with its functions to a few units in the last place.
"""

import math

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.compiled import helper, inlined

_LN2 = math.log(2)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first times k is exact
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_SERIES = tuple(2 / k for k in range(21, 0, -2))
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))


@inlined
def log(x: float) -> float:
    """ln x for a normal x > 0: split off a power of 2, and sum the series of 2 artanh."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _ROOT_HALF_BITS) >> 52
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
    rest = x - twos * _LN2_HIGH - twos * _LN2_LOW
    total = 0.0
    for coefficient in _EXP_SERIES:
        total = total * rest + coefficient
    return total * np.int64((np.int32(twos) + 1023) << 52).view(np.float64)


@helper
def fill_powers(logs: Floats, power: float, out: Floats) -> None:
    """out = exp(power · logs), but 0 below e^−700, and no more than e^300."""
    for i in range(out.size):
        x = min(power * logs[i], 300.0)
        value = exp(x)
        out[i] = value if x > -700 else 0.0


@helper
def fill_logs(values: Floats, shift: float, out: Floats) -> None:
    """out = ln(values − shift), and −∞ where that is not positive."""
    for i in range(out.size):
        x = values[i] - shift
        value = log(x)
        out[i] = value if x > 0 else -math.inf
