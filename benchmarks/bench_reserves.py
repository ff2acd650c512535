"""A large fleet's unavailability, against a general sparse solver of its balance equations."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from benchmarks.harness import Comparison, timed
from relkit.reserves import Design, performance

REQUIRED, SPARES, CREWS = 100_000, 1_600, 1_580
FAILURE_RATE, REPAIR_RATE = 0.0026, 0.175


def by_sparse_solver():
    failed = np.arange(REQUIRED + SPARES)
    rising = FAILURE_RATE * np.minimum(REQUIRED, REQUIRED + SPARES - failed)
    falling = REPAIR_RATE * np.minimum(failed + 1, CREWS)
    diagonal = -np.append(rising, 0) - np.append(0, falling)
    # Pin a likely state's weight to 1, so that none overflows.
    pinned, target = round(REQUIRED * FAILURE_RATE / REPAIR_RATE), np.zeros(len(diagonal))
    rising[pinned - 1] = falling[pinned] = 0
    diagonal[pinned] = target[pinned] = 1
    balance = sparse.diags_array([rising, diagonal, falling], offsets=[-1, 0, 1], format="csc")
    weights = spsolve(balance, target)
    return weights[SPARES + 1 :].sum() / weights.sum()


def measure():
    design = Design(REQUIRED, SPARES, CREWS, failures_while_down=True)
    seconds, ours = timed(lambda: performance(design, FAILURE_RATE, REPAIR_RATE).unavailability)
    rival_seconds, theirs = timed(by_sparse_solver)
    yield Comparison(
        work="unavailability of a 100,000-vehicle fleet",
        rival="SciPy's sparse solver",
        seconds=seconds,
        rival_seconds=rival_seconds,
        target=None,
        agree=math.isclose(ours, theirs, rel_tol=1e-8),
        note="relkit leaves out the states that change no digit.",
    )
