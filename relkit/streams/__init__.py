"""Streams of failures: primary ones, and the secondary ones that follow a poor repair."""

from relkit.streams._clustering import Clustering, clustering_test
from relkit.streams._history import FailureHistory
from relkit.streams._repeats import Repeats, estimate_repeats
from relkit.streams._simulation import Stream, StreamModel, simulate_fleet

__all__ = [
    "Clustering",
    "FailureHistory",
    "Repeats",
    "Stream",
    "StreamModel",
    "clustering_test",
    "estimate_repeats",
    "simulate_fleet",
]
