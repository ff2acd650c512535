"""Reliability of rail and bus fleets: spares, repairs, inspections and depots."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from relkit import _released  # noqa: F401
from relkit.errors import InputError

if TYPE_CHECKING:
    from relkit.reading import check
    from relkit.reports import save
    from relkit.studies import Result, run

__version__ = "0.5.0"
__all__ = ["InputError", "Result", "__version__", "check", "run", "save"]

_HOMES = {"Result": "studies", "check": "reading", "run": "studies", "save": "reports"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `relkit --help` pays for no numerical library.
    if name in _HOMES:
        return getattr(import_module(f"relkit.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'relkit' has no attribute {name!r}")
