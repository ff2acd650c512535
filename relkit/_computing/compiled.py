"""Compiling with numba, into a cache that cannot go stale."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (relkit[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def helper(function: F) -> F:
    """Compile a function that kernels call. It is cached as a part of them."""
    return cast(F, numba.njit(function, nogil=True, error_model="numpy"))


def bare(function: F, *, inline: bool = False) -> F:
    """Compile a function that allocates nothing, and that only kernels call.

    Counting references to its arrays can take a third of a kernel's time, and wrappers for Python
    a third of the compile. Python must not call it.
    """
    off = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(
        F,
        numba.njit(
            function, error_model="numpy", no_rewrites=not inline, forceinline=inline, **off
        ),
    )


def inlined(function: F) -> F:
    """The same, compiled into its callers."""
    return bare(function, inline=True)


def kernel(function: F) -> F:
    """Compile a function that Python calls, releasing the GIL, and cache it on disk.

    numba watches only the file that defines a function, so the name under which it is cached
    carries a digest of every relkit module that the file imports. From a read-only install numba
    falls back on the user's cache folder; with none, or a full one, each process compiles anew.
    """
    function.__qualname__ += f"_{_digest(function.__module__)}"
    compiled: Any = helper(function)
    with suppress(RuntimeError, OSError):
        # What `cache=True` does, with a cache of our own kind.
        compiled._cache = _DispensableCache(function)
    return cast(F, compiled)


class _DispensableCache(FunctionCache):
    """A cache that only costs time when it cannot be read or written."""

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(OSError, EOFError, UnpicklingError):
            return super().load_overload(*arguments)

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().save_overload(*arguments)


@cache
def _digest(module: str) -> str:
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _ROOT.joinpath(*name.split(".")).with_suffix(".py")
        if name not in sources and path.is_file():
            sources[name] = path.read_text(encoding="utf-8")
            for package, members in _IMPORT.findall(sources[name]):
                waiting += [package, *(f"{package}.{m}" for m in re.findall(r"\w+", members))]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:10]
