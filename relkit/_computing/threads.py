"""How many threads relkit uses."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache

from threadpoolctl import ThreadpoolController

from relkit.errors import InputError

_share: ContextVar[int | None] = ContextVar("threads", default=None)
_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


def thread_count() -> int:
    """RELKIT_THREADS, or else NUMBA_NUM_THREADS, or else the cores that this process may use."""
    if share := _share.get():
        return share
    for name in ("RELKIT_THREADS", "NUMBA_NUM_THREADS"):
        if value := os.environ.get(name):
            if not value.isdecimal() or int(value) < 1:
                raise InputError(f"{name} must be a whole number of 1 or more; got {value!r}.")
            return int(value)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def threads_limited(count: int) -> Iterator[None]:
    """Give the work inside `count` threads: its share of a machine that runs several scenarios."""
    token = _share.set(count)
    try:
        yield
    finally:
        _share.reset(token)


@contextmanager
def serial_linear_algebra() -> Iterator[None]:
    """Keep BLAS on one thread, because the last digits of its sums depend on how many it has."""
    global _holders
    with _lock:
        if _holders == 0:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                _limit.close()


@cache
def _libraries() -> ThreadpoolController:
    # The controller sees only what is loaded, and SciPy brings a BLAS of its own.
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()
