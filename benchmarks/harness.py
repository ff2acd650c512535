"""What every benchmark shares. Each `bench_*.py` has a `measure()` that yields comparisons."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Comparison:
    """relkit and a rival, timed on the same work."""

    work: str
    rival: str
    seconds: float
    rival_seconds: float
    target: float | None  # the least rival_seconds / seconds that meets it
    agree: bool  # whether the two gave the same answer
    note: str = ""


def timed(work: Callable[[], T], repeats: int = 5, warm: bool = True) -> tuple[float, T]:
    """The median wall time of `work`, and what it returned."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2], outcome
