"""Voilà, serving the page to this computer alone."""

import asyncio
import logging
import os
import re
import secrets
import shutil
import signal
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server import DEFAULT_STATIC_FILES_PATH
from jupyter_server.services.kernels.kernelmanager import (
    AsyncMappingKernelManager,
    ServerKernelManager,
)
from tornado.ioloop import IOLoop
from tornado.web import RequestHandler
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from relkit._files.shipped import START_NOTEBOOK
from relkit.errors import InputError

_HOST = "127.0.0.1"
_PORTS_TRIED = 50
_RECONNECT_SECONDS = 10
_REMOTE_LINK = re.compile(r'<link [^<>]*href="https://[^<>]*>')
_POLICY = (
    f"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://{_HOST}:*; "
    "frame-ancestors 'none'"
)


class _ThisPython(KernelSpecManager):
    """With no folder to look in, it offers only the Python that is running."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class Kernel(ServerKernelManager):
    """A tab's kernel. Its temporary folder goes with it, even if it has to be killed."""

    @property
    def _folder(self) -> Path:
        return Path(self.connection_file).with_suffix("")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        self._folder.mkdir()
        private = dict.fromkeys(("TMPDIR", "IPYTHONDIR"), str(self._folder))
        options["env"] = options.get("env", os.environ) | private
        await super().start_kernel(**options, extra_arguments=["--log-level=ERROR"])

    async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:  # type: ignore[override]
        # A report's kernel would outlive this one, and write to the folder again.
        with suppress(psutil.Error):
            for child in psutil.Process(self.provisioner.pid).children(recursive=True):  # type: ignore[union-attr]
                child.kill()
        await super().shutdown_kernel(now, restart)
        if not restart:
            shutil.rmtree(self._folder, ignore_errors=True)


class _Kernels(AsyncMappingKernelManager):
    """Ends a kernel whose tab is gone. A browser that quits or crashes cannot ask for that."""

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        IOLoop.current().call_later(_RECONNECT_SECONDS, self._end_if_alone, kernel_id)

    async def _end_if_alone(self, kernel_id: str) -> None:
        if kernel_id in self and not self.kernel_model(kernel_id)["connections"]:
            await self.shutdown_kernel(kernel_id, now=True)


class _Refusal(RequestHandler):
    def get(self) -> None:
        self.set_status(403)
        self.write("Open the whole address that relkit printed, with its token.")


class _PageHandler(TornadoVoilaHandler):
    def write(self, chunk: Any) -> None:
        """Leave out the icon font, which Voilà would fetch from the internet."""
        super().write(_REMOTE_LINK.sub("", chunk) if isinstance(chunk, str) else chunk)


class _Server(Voila):
    def init_handlers(self) -> list[Any]:
        """Voilà's own routes, less those to files and with no form for logging in."""
        *others, (_, _, options) = super().init_handlers()
        kept = [own for own in others if not own[0].startswith(("/voila/files", "/log"))]
        return [*kept, ("/login", _Refusal), ("/", _PageHandler, options)]

    def listen(self) -> None:
        """Left to `serve`."""


def serve(port: int, open_browser: bool) -> None:
    """Serve the page until Ctrl-C or SIGTERM, and then remove all that it was given."""
    with tempfile.TemporaryDirectory(prefix="relkit-", ignore_cleanup_errors=True) as folder:
        server = _configured(folder)
        asyncio.run(_serve(server, port, open_browser))


def _configured(folder: str) -> _Server:
    config = Config()
    config.VoilaConfiguration.kernel_spec_manager_class = _ThisPython
    config.VoilaConfiguration.extension_allowlist = [
        "anywidget",
        "@jupyter-widgets/jupyterlab-manager",
        "@voila-dashboards/widgets-manager8",
    ]
    config.MappingKernelManager.kernel_manager_class = f"{__name__}.{Kernel.__name__}"
    config.VoilaConfiguration.multi_kernel_manager_class = _Kernels
    server = _Server(
        config=config,
        config_file_paths=[],
        notebook_path=str(START_NOTEBOOK),
        connection_dir_root=folder,
        token=secrets.token_hex(24),
        log_level=logging.ERROR,
        tornado_settings={
            "allow_remote_access": False,
            "headers": {"Content-Security-Policy": _POLICY},
            "ws_ping_interval": 0,
            "static_path": DEFAULT_STATIC_FILES_PATH,  # for the page of a refusal
            "log_function": lambda handler: None,
        },
    )
    server.initialize([])
    logging.getLogger().setLevel(logging.ERROR)
    return server


async def _serve(server: _Server, port: int, open_browser: bool) -> None:
    stopped, loop = asyncio.Event(), asyncio.get_running_loop()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if number := getattr(signal, name, None):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopped.set))
    server.start()
    address = f"http://{_HOST}:{_listen(server, port)}/?token={server.token}"
    print(f"relkit is at {address}\nKeep this window open. Ctrl-C stops it.", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    await stopped.wait()
    await server.kernel_manager.shutdown_all(now=True)


def _listen(server: _Server, first: int) -> int:
    """Listen on the first port that is free."""
    for port in range(first, min(first + _PORTS_TRIED, 2**16)):
        with suppress(OSError):
            server.app.listen(port, _HOST)
            return port
    raise InputError(f"--port: {first} and the ports after it cannot be used. Give another.")
