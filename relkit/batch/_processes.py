"""Jobs on local processes.

Each worker has a pipe of its own: when one dies, only its job is affected, and all can be stopped
in the middle of their work. The workers of `concurrent.futures`, loky and Pebble share one, and
those pools hang when a worker dies while handing back a result.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from relkit._computing.process import tune_process
from relkit._computing.threads import thread_count
from relkit.batch._job import LOST, Job, Outcome, perform
from relkit.errors import InputError

# Windows waits on no more pipes than this at once.
_MOST_ON_WINDOWS = 61


def on_processes(jobs: Sequence[Job], count: int) -> Generator[Outcome, None, None]:
    """Outcomes as they come. The job of a worker that dies is tried once more."""
    context = multiprocessing.get_context("spawn")
    count = min(count, len(jobs), _MOST_ON_WINDOWS if sys.platform == "win32" else count)
    threads = max(1, thread_count() // count)
    waiting = deque(jobs)
    workers: dict[Any, Any] = {}
    working: dict[Any, Job] = {}
    tried: set[int] = set()
    failed_starts = 0
    try:
        while waiting or working:
            while waiting and len(workers) < count:
                ours, theirs = context.Pipe()
                worker = context.Process(target=_serve, args=(theirs, threads), daemon=True)
                worker.start()
                workers[ours] = worker
                theirs.close()
            pipe: Any
            for pipe in wait(list(workers), timeout=0.2):
                outcome = None
                try:
                    outcome = pipe.recv()
                    working.pop(pipe, None)
                    if waiting:
                        working[pipe] = waiting.popleft()
                        pipe.send(working[pipe])
                except (EOFError, OSError):
                    workers.pop(pipe).join()
                    pipe.close()
                    if (job := working.pop(pipe, None)) is None:
                        failed_starts += 1
                    elif job.index in tried:
                        yield Outcome(job.index, error=LOST)
                    else:
                        tried.add(job.index)
                        # At the front, and for a new worker, since idle ones ask only once.
                        waiting.appendleft(job)
                if outcome is not None:
                    yield outcome
            if failed_starts > 2 * count:
                raise InputError(
                    "jobs: the worker processes do not start. In a script, put the call under "
                    '`if __name__ == "__main__":`.'
                )
    finally:
        for worker in workers.values():
            worker.kill()
            worker.join()


def _serve(pipe: Connection, threads: int) -> None:
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # In the environment, so that a report's kernel keeps to this worker's share too.
    for name in ("RELKIT_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[name] = str(threads)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    try:
        pipe.send(None)
        while True:
            pipe.send(perform(pipe.recv()))
    except (EOFError, OSError):
        return


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
