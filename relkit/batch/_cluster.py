"""Jobs on a Dask cluster. Data travels with them, and results travel back."""

import pkgutil
import time
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from relkit import __version__
from relkit.batch._job import LOST, Job, Outcome
from relkit.batch._parcel import pack, perform_packed
from relkit.errors import InputError

_CONNECT_SECONDS = 15
_LOOK_SECONDS = 1
_DESERTED_SECONDS = 60
_IN_FLIGHT = 2000
_CUT_OFF = "the scheduler was lost, or cancelled the work. Give the same command to resume."
_DESERTED = "the cluster has no worker left. Start one, and give the same command to resume."
# A question that any Python can be asked, and that imports what a job needs.
_ASK_VERSION = (pkgutil.resolve_name, "relkit.batch._job:__version__")


def on_cluster(jobs: Sequence[Job], address: str) -> Generator[Outcome, None, None]:
    """Outcomes as they come. Dask moves the job of a lost worker to another."""
    with _connect(address) as client:
        watch = _Watch(client, address)
        uploads: dict[str, Any] = {}
        # The cluster keeps a result for as long as anything here refers to its future.
        running: dict[Any, int] = {}
        finished: SimpleQueue[Any] = SimpleQueue()

        def submit(job: Job) -> None:
            parcel, paths = pack(job)
            for path in paths - set(uploads):
                # A task, not scattered data: the scheduler can send it again when a worker is lost.
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    uploads[path] = client.submit(bytes, Path(path).read_bytes())
            files = {path: uploads[path] for path in paths}
            future = client.submit(perform_packed, job.index, parcel, files, pure=False)
            running[future] = job.index
            future.add_done_callback(finished.put)

        waiting = iter(jobs)
        while not (trouble := watch.trouble()):
            for job in islice(waiting, _IN_FLIGHT - len(running)):
                submit(job)
            if not running:
                return
            with suppress(Empty):
                future = finished.get(timeout=_LOOK_SECONDS)
                yield _outcome(future, running.pop(future))
        for index in running.values():
            yield Outcome(index, error=trouble)
        for job in waiting:
            yield Outcome(job.index, error=trouble)


class _Watch:
    """Looks at a cluster's workers before any job is sent, and then every so often."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._checked: set[str] = set()
        self._next_look = 0.0
        self._deserted_since: float | None = None
        try:
            _check_relkit("the scheduler", client.run_on_scheduler(*_ASK_VERSION))
        except ImportError as error:
            _check_relkit("the scheduler", error)
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet; waiting for one.", stacklevel=1)
            client.wait_for_workers(1)

    def trouble(self) -> str:
        """Why no more jobs will finish, if that is so."""
        if self._client.status != "running":
            return _CUT_OFF
        if (now := time.monotonic()) < self._next_look:
            return ""
        self._next_look = now + _LOOK_SECONDS
        try:
            workers = self._checked_workers()
        except (OSError, CancelledError):
            return _CUT_OFF
        if workers:
            self._deserted_since = None
        elif self._deserted_since is None:
            self._deserted_since = now
            note = f"{self._address} has no worker left; waiting {_DESERTED_SECONDS} s for one."
            warnings.warn(note, stacklevel=1)
        elif now - self._deserted_since > _DESERTED_SECONDS:
            return _DESERTED
        return ""

    def _checked_workers(self) -> set[str]:
        workers = set(self._client.nthreads())
        if new := list(workers - self._checked):
            answers = self._client.run(*_ASK_VERSION, workers=new, on_error="return")
            for worker, answer in answers.items():
                # One that does not answer is dying, or will be asked again.
                if not isinstance(answer, OSError):
                    _check_relkit(f"the worker {worker}", answer)
                    self._checked.add(worker)
        return workers


def _check_relkit(machine: str, answer: str | Exception) -> None:
    if answer != __version__:
        has = f"has relkit {answer}" if isinstance(answer, str) else f"lacks relkit ({answer})"
        raise InputError(f"scheduler: {machine} {has}. Install relkit {__version__} on it.")


def _outcome(future: Any, index: int) -> Outcome:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Outcome(index, error=LOST)
    except CancelledError:
        return Outcome(index, error=_CUT_OFF)
    except Exception as error:
        return Outcome(index, error=f"the cluster could not run it: {error!r}")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. Install relkit with its `dask` extra."
        ) from None
    # Made in two steps, so that it can be closed: one left half-made hangs as Python exits.
    client = Client.__new__(Client)
    try:
        Client.__init__(client, address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        with suppress(Exception):
            client.close()
        mend = (
            "It needs certificates: name them under `distributed.comm.tls` in Dask's configuration"
            if address.startswith(("tls://", "wss://"))
            else "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
        )
        raise InputError(f"scheduler: cannot reach {address} ({error}). {mend}.") from None
    return client
