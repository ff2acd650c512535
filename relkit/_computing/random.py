"""Random streams for kernels: SplitMix64 (Steele, Lea and Flood, 2014).

A stream is one 64-bit word, fixed by the seed, the replication and what the stream is for. So a
replication does not depend on the thread that runs it, and two scenarios that give each vehicle
its own streams share their random numbers.
"""

import numpy as np
from numpy.typing import NDArray

from relkit._computing.compiled import helper

STEP = np.uint64(0x9E3779B97F4A7C15)


@helper
def mix(word: np.uint64) -> np.uint64:
    """Scramble a word. ``mix(start + i * STEP)`` is the i-th draw of a stream."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@helper
def stream(seed: int, replication: int, purpose: int) -> np.uint64:
    """The start of the stream with these three coordinates."""
    word = mix(np.uint64(seed) + STEP)
    word = mix(word + np.uint64(replication + 1) * STEP)
    return mix(word + np.uint64(purpose + 1) * STEP)


@helper
def to_unit(word: np.uint64) -> float:
    """A number strictly between 0 and 1, from the high bits of a scrambled word."""
    return (float(np.int64(word >> np.uint64(12))) + 0.5) * 2.0**-52


@helper
def uniform(streams: NDArray[np.uint64], which: int) -> float:
    """Advance one of an array of streams, and draw from it."""
    streams[which] += STEP
    return to_unit(mix(streams[which]))
