"""The kernel in which a report's notebook runs: this very Python, started as early as can be.

A kernel takes as long to import its libraries as the analysis takes to run, so the two overlap.
This module must therefore import nothing slow itself.
"""

import os
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import zmq.asyncio
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager
from jupyter_client.session import Session

from relkit._computing.process import COMPUTED
from relkit._files.faults import has_no_room, is_full
from relkit.errors import ReportError

# ipykernel, less the debugger, and less the collections of garbage that imports set off.
_LAUNCHER = """
import gc, sys
gc.set_threshold(100_000)
sys.modules["debugpy"] = None
from ipykernel.kernelapp import launch_new_instance
launch_new_instance()
"""
_MEND = "Free some space, or set TMPDIR to a folder on another disk."

_unused: ContextVar["Kernel | None"] = ContextVar("unused", default=None)


class _Client(AsyncKernelClient):
    def start_channels(self, *_: Any, **__: Any) -> None:
        """All but the heartbeat, whose thread never ends if it is stopped as it starts."""
        super().start_channels(hb=False)


class Kernel(KernelManager):
    """A kernel for one notebook, with a temporary folder of its own."""

    def __init__(self, folder: Path) -> None:
        super().__init__(connection_file=str(folder / "kernel.json"), client_factory=_Client)
        self.folder = folder
        self._clients: list[Any] = []

    @property
    def kernel_spec(self) -> KernelSpec:
        """Not a registered `python3`, which may belong to another environment."""
        launch = [sys.executable, "-P", "-c", _LAUNCHER, "-f", "{connection_file}"]
        options = ["--HistoryManager.enabled=False", "--log-level=ERROR"]
        return KernelSpec(argv=launch + options, language="python")

    def client(self, **options: Any) -> Any:
        """A client, which papermill leaves open when it did not start the kernel itself."""
        # A context of its own would be destroyed, which waits for any socket cut short by Ctrl-C.
        self._clients.append(super().client(context=zmq.asyncio.Context.instance(), **options))
        return self._clients[-1]

    def start(self) -> None:
        """Launch the process and set it importing, without waiting for either."""
        with (self.folder / "log").open("wb") as log:
            computed = {COMPUTED: str(self.folder / "result.pickle")}
            self.start_kernel(env=os.environ | computed, stderr=log)
        self._requests = self.connect_shell()
        self._requests.linger = 0
        self._import("relkit.notebook", "relkit.widgets")

    def expect(self, study: str) -> None:
        """Set the kernel importing what a study's notebook will need."""
        self._import(f"relkit.studies.{study}._exhibits", f"relkit.studies.{study}._brief")

    def hand_over(self, pickled: bytes) -> None:
        """Give the notebook a result to use in place of computing it."""
        with _explained():
            (self.folder / "result.pickle").write_bytes(pickled)

    def failure(self, what: str) -> ReportError:
        """An error that says `what` the dead kernel did, and why if that can be told."""
        if has_no_room(self.folder):
            return _full_disk()
        lines = (self.folder / "log").read_text(errors="replace").strip().splitlines()
        return ReportError(f"{what} It last said: {lines[-1][:200]!r}." if lines else what)

    def stop(self) -> None:
        """End the process, which holds nothing worth an orderly exit."""
        if process := getattr(self.provisioner, "process", None):
            # Left to itself, `shutdown_kernel` would sleep between looks at the process.
            process.kill()
            process.wait()
            self.shutdown_kernel(now=True)
        while self._clients:
            self._clients.pop().stop_channels()

    def _import(self, *modules: str) -> None:
        # Clients copy the manager's session, and would take these requests' ids for their own.
        session = Session(key=self.session.key)
        # A failure here is silent: the notebook meets it again, and reports it.
        for module in modules:
            request = {"code": f"__import__({module!r})", "silent": True, "stop_on_error": False}
            session.send(self._requests, "execute_request", request)


@contextmanager
def kernel_ahead() -> Iterator[None]:
    """Start now the kernel of the first report made inside. It ends on leaving, used or not."""
    with _started() as kernel:
        token = _unused.set(kernel)
        try:
            yield
        finally:
            _unused.reset(token)


def expect(study: str) -> None:
    """Tell the kernel that was started ahead, if any, whose notebook it will run."""
    if kernel := _unused.get():
        kernel.expect(study)


@contextmanager
def fresh_kernel() -> Iterator[Kernel]:
    """A kernel that has run no notebook: the one started ahead, or else a new one."""
    with ExitStack() as stack:
        if kernel := _unused.get():
            _unused.set(None)
            stack.callback(kernel.stop)
        yield kernel or stack.enter_context(_started())


@contextmanager
def _started() -> Iterator[Kernel]:
    with ExitStack() as stack:
        with _explained():
            folder = tempfile.TemporaryDirectory(
                prefix="relkit-", dir=_temporary_folder(), ignore_cleanup_errors=True
            )
            kernel = Kernel(Path(stack.enter_context(folder)))
            stack.callback(kernel.stop)
            with _ctrl_c_deferred():
                kernel.start()
        yield kernel


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """A launch that is cut short leaves jupyter_client unable to stop the kernel."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    caught: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(signal.SIGINT, None)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if is_full(error):
            raise _full_disk() from error
        raise ReportError(f"the report's kernel could not be started: {error}.") from error


def _temporary_folder() -> str:
    try:
        return tempfile.gettempdir()
    except FileNotFoundError:
        # tempfile has tried to write in each of the usual places, and does not say what failed.
        raise ReportError(
            f"every temporary folder is on a full or read-only disk. {_MEND}"
        ) from None


def _full_disk() -> ReportError:
    return ReportError(f"the temporary folder {_temporary_folder()} is on a full disk. {_MEND}")
