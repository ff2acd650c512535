"""A fleet with spares and crews, as a birth-and-death chain on the number of failed vehicles."""

import numbers
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.checks import whole
from relkit.errors import InputError
from relkit.markov import Chain

if TYPE_CHECKING:
    from relkit.markov import SymbolicChain


MAX_VEHICLES = 1_000_000
SMALLEST_RATE, LARGEST_RATE = 1e-15, 1e15


@dataclass(frozen=True)
class Design:
    """A system that is up while at least `required` vehicles are sound.

    Attributes
    ----------
    required, spares, crews
        The vehicles that must work, those beyond them, and the repairs that can go on at once.
    standby_factor
        A waiting spare's failure rate over a working vehicle's: 0 is cold, 1 is hot.
    failures_while_down
        Whether the sound vehicles go on working, and failing, while the system is down.
    """

    required: int
    spares: int = 0
    crews: int = 1
    _: KW_ONLY
    standby_factor: float = 0.0
    failures_while_down: bool = False

    def __post_init__(self) -> None:
        for name, least in (("required", 1), ("spares", 0), ("crews", 1)):
            object.__setattr__(self, name, whole(name, getattr(self, name), least, MAX_VEHICLES))
        if not (isinstance(self.standby_factor, numbers.Real) and 0 <= self.standby_factor <= 1):
            raise InputError(f"standby_factor must be from 0 to 1; got {self.standby_factor}.")

    @property
    def most_failed(self) -> int:
        """The last state of the chain. The system is down in the states above `spares`."""
        return self.spares + (self.required if self.failures_while_down else 1)

    def chain(self, failure_rate: float, repair_rate: float) -> Chain:
        """The design as a general chain, whose states count the failed vehicles."""
        return Chain(self._moves(failure_rate, repair_rate))

    def symbolic_chain(self) -> "SymbolicChain":
        """The design as a chain in the positive symbols lambda and mu."""
        from relkit.markov import SymbolicChain

        return SymbolicChain(self._moves("lambda", "mu"))

    def _moves(self, failure_rate: Any, repair_rate: Any) -> dict[tuple[int, int], Any]:
        def times(count: float, rate: Any) -> Any:
            return f"{count:.15g}*{rate}" if isinstance(rate, str) else count * rate

        exposed, busy = multipliers(self, self.most_failed)
        moves = {(j, j + 1): times(count, failure_rate) for j, count in enumerate(exposed)}
        return moves | {(j + 1, j): times(count, repair_rate) for j, count in enumerate(busy)}


def multipliers(design: Design, last: int) -> tuple[Floats, Floats]:
    """The multiples of λ from j to j + 1 failed, and of μ back again, for each j below `last`."""
    failed = np.arange(last, dtype=float)
    waiting = design.spares - failed
    exposed = design.required + np.where(waiting > 0, design.standby_factor * waiting, waiting)
    return exposed, np.minimum(failed + 1, design.crews)


def require_rates(failure_rate: float, repair_rate: float) -> None:
    """Refuse rates that are not positive numbers within the limits."""
    for name, rate in (("failure_rate", failure_rate), ("repair_rate", repair_rate)):
        if not (isinstance(rate, numbers.Real) and SMALLEST_RATE <= float(rate) <= LARGEST_RATE):
            raise InputError(
                f"{name} must be from {SMALLEST_RATE:g} to {LARGEST_RATE:g}; got {rate!r}."
            )
