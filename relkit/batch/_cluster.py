"""Jobs on a Dask cluster. Data travels with them, and results travel back."""

import tempfile
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from relkit._computing.threads import threads_limited
from relkit._files.shipped import EXAMPLES
from relkit.batch._job import LOST, Job, Outcome, perform
from relkit.errors import InputError
from relkit.studies._inputs import inputs_of, map_inputs

_CONNECT_SECONDS = 15
_IN_FLIGHT = 2000
_CUT_OFF = "the scheduler was lost, or cancelled the work. Give the same command to resume."


def on_cluster(jobs: Sequence[Job], address: str) -> Generator[Outcome, None, None]:
    """Outcomes as they come. Dask moves the job of a lost worker to another."""
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet; waiting for one.", stacklevel=2)
        uploads: dict[str, Any] = {}
        indices: dict[str, int] = {}

        def submit(job: Job) -> Any:
            inputs = inputs_of(job.scenario.parameters)
            paths = [str(path) for path in inputs if path.parent != EXAMPLES]
            for path in set(paths) - set(uploads):
                # A task, not scattered data: the scheduler can send it again when a worker is lost.
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    uploads[path] = client.submit(bytes, Path(path).read_bytes())
            files = {path: uploads[path] for path in paths}
            future = client.submit(_perform_remotely, job, files, pure=False)
            indices[future.key] = job.index
            return future

        waiting = iter(jobs)
        first = [submit(job) for job in islice(waiting, _IN_FLIGHT)]
        finished = as_completed(first, loop=client.loop)
        # The cluster keeps a result for as long as anything here refers to it.
        del first
        for future in finished:
            index = indices.pop(future.key)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = Outcome(index, error=LOST)
            except CancelledError:
                outcome = Outcome(index, error=_CUT_OFF)
            except Exception as error:
                outcome = Outcome(index, error=f"the cluster could not run it: {error!r}")
            yield outcome
            if client.status == "running":
                finished.update([submit(job) for job in islice(waiting, 1)])
        for job in waiting:
            yield Outcome(job.index, error=_CUT_OFF)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. Install relkit with its `dask` extra."
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"scheduler: cannot reach {address} ({error}). Give the address that "
            "`dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None


def _perform_remotely(job: Job, files: dict[str, bytes]) -> Outcome:
    # Dask gives a task one of the worker's threads.
    with tempfile.TemporaryDirectory(prefix="relkit-") as scratch, threads_limited(1):
        copies = {}
        for number, (path, content) in enumerate(files.items()):
            copies[path] = Path(scratch, str(number), Path(path).name)
            copies[path].parent.mkdir()
            copies[path].write_bytes(content)
        # An example is not sent: studies label it as one by where it is installed.
        parameters = map_inputs(
            job.scenario.parameters, lambda path: copies.get(str(path), EXAMPLES / path.name)
        )
        return perform(replace(job, scenario=replace(job.scenario, parameters=parameters)))
