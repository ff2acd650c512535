"""The law of the number of hidden failures in a run, from renewal theory."""

import math
from functools import reduce

import numpy as np
from scipy import fft

from relkit._computing.arrays import Floats
from relkit.distributions import Law
from relkit.systems._exact import element_mean_life, stop_rate
from relkit.systems._system import System, renews_by_age, require_distance

_CELLS_IN_A_LIFE = 200


def exceedance_distribution(system: System, horizon: float) -> Floats | None:
    """The probabilities of 0, 1, 2... hidden failures within `horizon`, or None if out of reach.

    Each element is taken to work the share k/n of every stretch, independently of the others.
    That is exact when all elements are required, and close when legs and repairs are short.
    The distance at the m-th failure then follows from that at the one before by a convolution,
    which is done on a grid.

    It needs one hidden cause, exponential stopping causes, even duty, no preventive renewal, and
    at most 300 lives to an element.
    """
    require_distance("horizon", horizon)
    if renews_by_age(system):
        return None
    hidden, rate, life = system.laws("hidden"), stop_rate(system), element_mean_life(system)
    if len(hidden) != 1 or rate is None or not _duty_is_even(system, life, rate):
        return None
    share = system.required / system.elements
    work, gap = share * horizon, share * min(system.inspection_interval, horizon)
    if not (work <= 300 * life and work / 10_000 <= gap <= 5 * life and system.elements <= 50):
        return None
    cells = max(4, math.ceil(_CELLS_IN_A_LIFE * gap / min(life, work)))
    (law,) = hidden.values()
    one = _count_for_one(law, rate / system.required, work, gap / cells, cells)
    return reduce(np.convolve, [one] * system.elements)


def _duty_is_even(system: System, life: float, rate: float) -> bool:
    round_ = system.elements * system.switch_interval
    return system.required == system.elements or (
        round_ <= min(life, system.inspection_interval) / 10
        and rate * system.repair_distance <= 0.01
    )


def _count_for_one(law: Law, rate: float, work: float, step: float, cells: int) -> Floats:
    """Lives start on the grid's nodes and fail in its cells, `cells` of them to an inspection."""
    size = cells * math.ceil(work / step / cells)
    inside = np.clip(work / step - np.arange(size), 0, 1)
    padded = fft.next_fast_len(2 * size, real=True)
    to_failure = fft.rfft(_to_next_failure(law, rate, step, size), padded)
    # An overworn element is renewed by a stop, or else by the inspection that ends its row.
    lag = np.arange(cells) - np.arange(cells)[:, None]
    renewal = np.triu(np.exp(-rate * step * np.abs(lag)))
    renewal[:, :-1] *= -math.expm1(-rate * step)
    starts = np.zeros(size)
    starts[0] = 1.0
    at_least = [1.0]
    while at_least[-1] > 1e-10:
        fails = fft.irfft(fft.rfft(starts, padded) * to_failure, padded)[:size]
        at_least.append(float(fails @ inside))
        starts = np.append(0.0, (fails.reshape(-1, cells) @ renewal).ravel()[:-1])
    return np.maximum(-np.diff(at_least), 0.0)


def _to_next_failure(law: Law, rate: float, step: float, size: int) -> Floats:
    """The cell of the first hidden failure, after any number of elements that stops cut short."""
    nodes = step * np.arange(size + 1)
    unworn, unstopped = law.reliability(nodes), np.exp(-rate * nodes)
    worn = -np.diff(unworn) * np.sqrt(unstopped[1:] * unstopped[:-1])
    stopped = -np.diff(unworn * unstopped) - worn
    restarts = np.convolve(stopped, [0.5, 0.5])[:size]
    # The series worn / (1 − restarts), damped so that its tail cannot wrap round.
    damping = 1e-3 ** (np.arange(size) / size)
    ratio = fft.rfft(worn * damping, 4 * size) / (1 - fft.rfft(restarts * damping, 4 * size))
    return fft.irfft(ratio, 4 * size)[:size] / damping
