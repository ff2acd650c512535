"""exp and log over arrays, as plain arithmetic that the compiler turns into vector instructions.

The C library's take one number a call, and were most of a Weibull fit's time. These agree with
them to a few units in the last place.
"""

import math

import numpy as np

from relkit._arrays import Floats
from relkit._compiled import helper

_LN2 = math.log(2)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first times k is exact
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(21, 0, -2))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@helper
def fill_powers(logs: Floats, power: float, out: Floats) -> None:
    """out = exp(power · logs), but 0 below e^−700, and no more than e^300."""
    for i in range(out.size):
        x = min(max(power * logs[i], -701.0), 300.0)
        k = np.floor(x * (1 / _LN2) + 0.5)
        rest = x - k * _LN2_HIGH - k * _LN2_LOW
        total = 0.0
        for coefficient in _EXP_SERIES:
            total = total * rest + coefficient
        two_to_k = np.int64((np.int64(k) + 1023) << 52).view(np.float64)
        out[i] = total * two_to_k if x > -700 else 0.0


@helper
def fill_logs(values: Floats, shift: float, out: Floats) -> None:
    """out = ln(values − shift), and −∞ where that is not positive."""
    for i in range(out.size):
        x = values[i] - shift
        bits = np.float64(x).view(np.int64)
        k = (bits - _ROOT_HALF_BITS) >> 52
        near_one = np.int64(bits - (k << 52)).view(np.float64)
        s = (near_one - 1) / (near_one + 1)
        total = 0.0
        for coefficient in _ATANH_SERIES:
            total = total * (s * s) + coefficient
        out[i] = k * _LN2 + total * s if x > 0 else -math.inf
