"""The array type that the models share, and sums of numbers held as logarithms."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A term e⁻¹²⁰ times the largest changes no digit.
_NEGLIGIBLE = 120.0


def log_sum(logs: Floats) -> float:
    """ln Σ exp(logs), several times quicker than SciPy's on long, steep arrays."""
    top = logs.max()
    return float(top + math.log(np.exp(logs[logs > top - _NEGLIGIBLE] - top).sum()))
