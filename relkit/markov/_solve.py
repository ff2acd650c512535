"""Solvers that only add, multiply and divide non-negative numbers, so small results keep digits."""

import math

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked

_TAYLOR_TERMS = 18


def log_stationary(rates: Floats) -> Floats:
    """ln of the steady state of an irreducible chain, from its rates off the diagonal.

    References
    ----------
    Grassmann, Taksar and Heyman (1985), Regenerative analysis and steady state distributions
    for Markov chains. Here in logarithms, which neither overflow nor underflow.
    """
    with np.errstate(divide="ignore"):
        logs = np.log(rates)
    size = len(logs)
    for last in tracked(range(size - 1, 0, -1), "Solving the chain"):
        sources = np.flatnonzero(logs[:last, last] > -np.inf)
        targets = np.flatnonzero(logs[last, :last] > -np.inf)
        logs[sources, last] -= np.logaddexp.reduce(logs[last, targets])
        block = np.ix_(sources, targets)
        logs[block] = np.logaddexp(logs[block], logs[sources, last, None] + logs[last, targets])
    weights = np.zeros(size)
    for state in range(1, size):
        weights[state] = np.logaddexp.reduce(weights[:state] + logs[:state, state])
    return weights - np.logaddexp.reduce(weights)


def propagate(rates: Floats, initial: Floats, times: Floats) -> Floats:
    """``initial @ expm(Q t)``, a row for each time, from Q's rates off the diagonal.

    The uniformised series gives the matrix for one short step. Its repeated squares then carry
    each row through the binary digits of its time, so stiffness costs only a logarithm.
    """
    rows = np.tile(initial, (len(times), 1))
    leaving = rates.sum(axis=1)
    if not (fastest := leaving.max()):
        return rows
    jump = (rates + np.diag(fastest - leaving)) / fastest
    # Shorter steps let the truncated series reach the far states with full relative precision.
    step = 2.0 ** -math.ceil(math.log2(2 * fastest))
    fine = math.ceil(math.log2(len(rates))) + 4
    steps, rest = np.divmod(times, step)
    term = rows
    for order in range(1, min(len(rates), 170) + _TAYLOR_TERMS):
        term = (term @ jump) * (fastest * rest / order)[:, None]
        rows = rows + term
    matrix = _short_step(jump * (fastest * step / 2**fine))
    digits = math.frexp(steps.max(initial=0))[1]
    for place in tracked(range(-fine, digits), "Following the chain in time"):
        if place >= 0:
            steps, digit = np.divmod(steps, 2)
            rows[digit > 0] = rows[digit > 0] @ matrix
        matrix = _normalised(matrix @ matrix)
    return _normalised(rows)


def _short_step(scaled_jump: Floats) -> Floats:
    total = term = np.eye(len(scaled_jump))
    for order in range(1, _TAYLOR_TERMS):
        term = term @ scaled_jump / order
        total = total + term
    return _normalised(total)


def _normalised(rows: Floats) -> Floats:
    rows[rows < np.finfo(float).tiny] = 0.0  # subnormal numbers slow a product many times over
    return rows / rows.sum(axis=1, keepdims=True)
