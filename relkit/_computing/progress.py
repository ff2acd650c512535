"""Progress of long work. Models report it; the command line or a notebook shows it."""

import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2


class Display(Protocol):
    """Something that can draw one progress bar."""

    def update(self, label: str, done: int, total: int) -> None: ...

    def clear(self) -> None: ...


_display: Display | None = None
# Work nested in other work moves no bar of its own; it keeps the outermost one alive.
_outermost: ContextVar[Callable[[int], None] | None] = ContextVar("progress", default=None)


def show_progress_on(display: Display | None) -> None:
    """Choose where progress is drawn; None hides it."""
    global _display
    _display = display


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Give a function to call with each count of steps done. Short work shows nothing."""
    display, outer = _display, _outermost.get()
    if display is None or outer is not None:
        yield lambda steps: outer(0) if outer else None
        return
    done, drawn, due = 0, False, time.monotonic() + _QUIET_SECONDS

    def advance(steps: int) -> None:
        nonlocal done, drawn, due
        done += steps
        if (now := time.monotonic()) >= due:
            drawn, due = True, now + _REDRAW_SECONDS
            display.update(label, done, total)

    _outermost.set(advance)
    try:
        yield advance
    finally:
        _outermost.set(None)
        if drawn:
            display.clear()


def tracked(items: Iterable[T], label: str) -> Iterator[T]:
    """Iterate over `items`, showing progress."""
    steps = items if isinstance(items, Sized) else list(items)
    with progress(label, len(steps)) as advance:
        for item in steps:
            yield item
            advance(1)


@contextmanager
def progress_hidden() -> Iterator[None]:
    """Show no progress for the work inside."""
    token = _outermost.set(lambda steps: None)
    try:
        yield
    finally:
        _outermost.reset(token)
