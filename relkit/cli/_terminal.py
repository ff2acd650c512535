"""What the command line shows."""

import sys
import time

from rich.console import Console
from rich.progress import Progress

_LOG_SECONDS = 10


def complain(message: str) -> None:
    """Write to standard error, with no markup and no wrapping."""
    print(message, file=sys.stderr, flush=True)


class TerminalProgress:
    """A bar on a terminal; in a log file, a line now and then."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        self._bar: Progress | None = None
        self._due = time.monotonic() + _LOG_SECONDS

    def update(self, label: str, done: int, total: int) -> None:
        if not self._console.is_terminal:
            if time.monotonic() >= self._due:
                self._due = time.monotonic() + _LOG_SECONDS
                complain(f"{label}: {done / max(total, 1):.0%}")
            return
        if self._bar is None:
            self._bar = Progress(console=self._console, transient=True)
            self._bar.add_task(label, total=total)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done)

    def clear(self) -> None:
        if self._bar is not None:
            self._bar.stop()
        self._bar = None
