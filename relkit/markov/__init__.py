"""Continuous-time Markov chains over your own states and rates, in numbers or in symbols."""

from typing import TYPE_CHECKING, Any

from relkit.markov._numeric import Chain

if TYPE_CHECKING:
    from relkit.markov._symbolic import SymbolicChain

__all__ = ["Chain", "SymbolicChain"]


def __getattr__(name: str) -> Any:
    # sympy takes long to load, and numeric work has no use for it.
    if name == "SymbolicChain":
        from relkit.markov._symbolic import SymbolicChain

        return SymbolicChain
    raise AttributeError(f"module 'relkit.markov' has no attribute {name!r}")
