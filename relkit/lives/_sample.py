"""Lives as the weighted terms of a log-likelihood, in the layout that the kernels take."""

from typing import NamedTuple

import numpy as np

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.lives._data import Lives

MOST_INTERVALS = 20_000

# Bins for many lives: a search runs on ROUGH ones and is finished on FINE ones.
ROUGH, FINE = 150, 50_000


class Sample(NamedTuple):
    """`time` holds, in order: failures, survivals, the intervals' starts and their ends.

    A late entry is a survival with a negative weight, since it divides the likelihood by R(entry).
    """

    time: Floats
    weight: Floats
    failures: int  # rows of failures at a known age
    intervals: int  # rows of failures within an interval


def sample_of(lives: Lives, bins: int) -> Sample:
    """The terms of `lives`, pooling close ages where a kind has over ``2 * bins`` distinct ones."""
    exact = np.flatnonzero(lives.lower == lives.upper)
    suspended = np.flatnonzero(~lives.failed & (lives.lower > 0))
    between, late = np.flatnonzero(lives.in_interval), np.flatnonzero(lives.entry > 0)
    failures = pooled(lives.lower[exact], lives.count[exact], bins)
    survivals = pooled(lives.lower[suspended], lives.count[suspended], bins)
    entries = pooled(lives.entry[late], -lives.count[late], bins)
    spans, units = merged(lives.lower[between] + 1j * lives.upper[between], lives.count[between])
    if spans.size > MOST_INTERVALS:
        raise InputError(
            f"The lives hold {spans.size:,} different inspection intervals; the limit is "
            f"{MOST_INTERVALS:,}. Round the ages, so that equal intervals can be counted together."
        )
    return Sample(
        np.concatenate([failures[0], survivals[0], entries[0], spans.real, spans.imag]),
        np.concatenate([failures[1], survivals[1], entries[1], units, units]),
        failures[0].size,
        spans.size,
    )


def merged(values: np.ndarray, weight: Floats) -> tuple[np.ndarray, Floats]:
    """The distinct values in order, and the total weight of each."""
    if values.size == 0:
        return values, weight
    if weight.min() < weight.max():
        weight = weight[values.argsort()]
    values = np.sort(values)
    new = np.concatenate([[True], values[1:] != values[:-1]])
    if new.all():
        return values, weight
    return values[new], np.add.reduceat(weight, np.flatnonzero(new))


def pooled(time: Floats, weight: Floats, bins: int) -> tuple[Floats, Floats]:
    """Replace runs of close ages by their mean. The ages at both ends stay as they are."""
    if time.size <= 2 * bins and bins >= FINE:
        return time, weight  # sorting would cost more than merging saves
    time, weight = merged(time, weight)
    if time.size <= 2 * bins:
        return time, weight
    rank = np.arange(1, time.size + 1) / (time.size + 1)
    # A run ends when either its rank or its age has moved on, and sooner towards the ends.
    position = rank + np.log(rank / (1 - rank)) / 40 + (time - time[0]) / (time[-1] - time[0]) / 4
    firsts = np.flatnonzero(np.diff(np.floor(position * bins), prepend=-np.inf) > 0)
    total = np.add.reduceat(weight, firsts)
    mean = np.add.reduceat(weight * time, firsts) / total
    return np.maximum(mean, time[firsts]), total
