"""One writer at a time in a folder.

The operating system holds the lock, and drops it when the process ends, however that happens.
"""

import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

_POLL_SECONDS = 0.02
_QUIET_POLLS = 100

# Each folder that this process has locked, with the thread that did.
_held: set[tuple[Path, int]] = set()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other processes and threads out of a folder that exists, after waiting for them.

    A thread may lock its folder again. Where the file system has no locks, work goes on without.
    """
    holder = (folder.resolve(), threading.get_ident())
    with ExitStack() as releases:
        if holder not in _held:
            for polls in count():
                if not _is_taken(folder, releases):
                    break
                if polls == _QUIET_POLLS:
                    warnings.warn(f"Another run is writing to {folder}; waiting.", stacklevel=1)
                time.sleep(_POLL_SECONDS)
            releases.callback(_held.discard, holder)
            _held.add(holder)
        yield


def _is_taken(folder: Path, releases: ExitStack) -> bool:
    """Try for the lock once, and say whether another writer has it."""
    try:
        with ExitStack() as attempt:
            _lock(folder, attempt)
            releases.push(attempt.pop_all())
    except (BlockingIOError, TimeoutError):
        return True
    except (OSError, NotImplementedError):
        pass
    return False


def _lock_a_file_inside(folder: Path, releases: ExitStack) -> None:
    """Windows cannot lock a folder. filelock deletes its file there, and a stray one is no bar."""
    from filelock import FileLock

    releases.enter_context(FileLock(folder / ".relkit-lock", timeout=0))


if sys.platform == "win32":
    _lock = _lock_a_file_inside
else:
    import fcntl

    def _lock(folder: Path, releases: ExitStack) -> None:
        descriptor = os.open(folder, os.O_RDONLY)
        releases.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # Closing alone would leave the lock with any child that was forked meanwhile.
        releases.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)
