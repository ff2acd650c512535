"""A job packed for another machine. It holds no `Path`: Linux cannot unpickle those of Windows."""

import io
import pickle
import tempfile
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

from relkit._computing.threads import threads_limited
from relkit._files.faults import explain
from relkit._files.shipped import EXAMPLES
from relkit.batch._job import Job, Outcome, perform


def pack(job: Job) -> tuple[bytes, set[str]]:
    """The job as bytes, and the files that must go with it."""
    paths = set()

    class Packer(pickle.Pickler):
        def persistent_id(self, value: Any) -> tuple[str, str] | None:
            if not isinstance(value, PurePath):
                return None
            # An example is not sent: studies label it as one by where it is installed.
            if value.parent != EXAMPLES:
                paths.add(str(value))
            return str(value), value.name

    Packer(parcel := io.BytesIO()).dump(job)
    return parcel.getvalue(), paths


def perform_packed(index: int, parcel: bytes, files: Mapping[str, bytes]) -> Outcome:
    """Compute a packed job, on temporary copies of its files."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, packed: tuple[str, str]) -> Path:
            path, name = packed
            if path not in files:
                return EXAMPLES / name
            copy = Path(scratch, str(list(files).index(path)), name)
            copy.parent.mkdir(exist_ok=True)
            copy.write_bytes(files[path])
            return copy

    try:
        # Dask gives a task one of the worker's threads.
        with tempfile.TemporaryDirectory(prefix="relkit-") as scratch, threads_limited(1):
            return perform(Unpacker(io.BytesIO(parcel)).load())
    except OSError as error:
        return Outcome(index, error=f"on its worker, {explain(error)}")
