"""The fewest channels with which a modelled station gives back a log's stays.

A stay holds a wait and a service, and the model makes its own waits. With c channels and first
come, first served, the n-th job starts when the (n − c)-th release frees a channel. So where the
log orders its jobs in time, the waits can be taken out; where it does not, they stay in, and the
station needs channels enough that the model adds hardly any.
"""

from bisect import bisect_left, insort
from itertools import count

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit.studies.depot_plan._stays import FEWEST_JOBS

_MOST_BUSY = 0.9
_ADDED_WAIT = 0.05  # of the mean stay
_ROUGHNESS = 1.5  # the most by which the formula may overstate a small fleet's wait


def least_channels(days: Floats, a_day: float, opened: Floats | None = None) -> tuple[int, Floats]:
    """The channels for `a_day` jobs with these stays, and the days that each job holds one."""
    fewest = np.inf
    if opened is not None:
        order = np.lexsort((days, opened))
        opened, days = opened[order], days[order]
        fewest = _most_overtaken(opened + days) + 1
    for channels in count(max(int(min(fewest, a_day * days.mean())), 1)):
        held = (
            _services(opened, days, channels) if opened is not None and channels >= fewest else days
        )
        allowed = _ROUGHNESS * (days - held).mean() + _ADDED_WAIT * days.mean()
        if a_day * held.mean() <= _MOST_BUSY * channels and _wait(held, a_day, channels) <= allowed:
            break
    return channels, held


def _most_overtaken(ends: Floats) -> int:
    """The most jobs that came before one and left no sooner. They all held channels beside it."""
    earlier: list[float] = []
    most = 0
    for end in ends.tolist():
        most = max(most, len(earlier) - bisect_left(earlier, end - 1e-9))
        insort(earlier, end)
    return most


def _services(opened: Floats, days: Floats, channels: int) -> Floats:
    """The stays less their waits; or whole, if so few channels cannot be what made them.

    With too few, the jobs that seem to have waited seem also to be the quick ones.
    """
    freed = np.append(np.full(channels, -np.inf), np.sort(opened + days))[: len(days)]
    waits = (freed - opened).clip(min=0)
    held, waited = days - waits, waits > 1e-9
    if min(waited.sum(), (~waited).sum()) < FEWEST_JOBS:
        return days
    late, prompt = held[waited], held[~waited]
    error = np.sqrt(late.var() / len(late) + prompt.var() / len(prompt))
    return held if late.mean() >= 0.98 * prompt.mean() - 2.5 * error else days


def _wait(held: Floats, a_day: float, channels: int) -> float:
    """The mean wait of jobs that come at random: Erlang's formula, scaled for their spread."""
    mean, load = held.mean(), a_day * held.mean()
    turned_away = 1 - special.pdtr(channels - 1, load) / special.pdtr(channels, load)
    must_wait = turned_away / (1 - load / channels * (1 - turned_away))
    return float(must_wait / (channels - load) * np.mean(held**2) / (2 * mean))
