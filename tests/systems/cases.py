"""Systems and assertions that several test files use."""

import numpy as np

from relkit.distributions import Exponential, Weibull
from relkit.estimates import Estimate
from relkit.systems import Cause, System

HORIZON = 3e6
RATE = 6.94e-6


def wear(location=10_000):
    return Cause(Weibull(1.361, 17_007, location), "hidden")


def pantographs(location=10_000):
    causes = {"wear": wear(location), "random": Cause(Exponential(RATE), "stopping")}
    return System(
        2, 1, causes, switch_interval=400, repair_distance=400, inspection_interval=12_000
    )


def fixed(life, effect):
    """A cause that strikes at exactly this distance."""
    return Cause(Weibull(1, 1e-300, life), effect)


def assert_near(values, expected, stderr=0.0):
    """The mean of `values` lies within four standard errors, its own and that of `expected`."""
    found = Estimate.of(values)
    assert abs(found.mean - expected) <= 4 * np.hypot(found.stderr, stderr), (found, expected)
