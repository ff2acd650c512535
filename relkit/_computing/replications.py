"""Running blocks of replications on threads, with progress and a prompt Ctrl-C."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from relkit._computing.progress import progress
from relkit._computing.threads import thread_count

T = TypeVar("T")


def run_blocks(
    work: Callable[[int, int, NDArray[np.uint8]], T], count: int, block: int, label: str
) -> Iterator[T]:
    """Yield ``work(first, last, stop)`` for each block of ``range(count)``, in order.

    `block` must not depend on the number of threads; then neither does a sum over the blocks.
    Only a few results wait at a time, so adding them up as they come keeps memory flat.
    ``stop[0]`` turns 1 when the caller has given up (Ctrl-C). A kernel whose block can last over
    half a second looks at it now and then, and returns early.
    """
    stop = np.zeros(1, dtype=np.uint8)
    threads = thread_count()
    starts = range(0, count, block)
    pool = ThreadPoolExecutor(threads)
    with progress(label, len(starts)) as advance:
        running: list[Future[T]] = []

        def oldest() -> T:
            # A wait with no timeout cannot be interrupted on Windows.
            while not wait(running[:1], timeout=0.2).done:
                advance(0)
            advance(1)
            return running.pop(0).result()

        try:
            for first in starts:
                running.append(pool.submit(work, first, min(first + block, count), stop))
                if len(running) >= 4 * threads:
                    yield oldest()
            while running:
                yield oldest()
        finally:
            stop[0] = 1
            pool.shutdown(wait=False, cancel_futures=True)
            # A kernel that is being compiled cannot be stopped, so the wait has an end.
            wait([future for future in running if not future.cancelled()], timeout=1)
