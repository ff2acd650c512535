"""What running a system costs."""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from relkit._computing.checks import require_price
from relkit.systems._simulation import Runs


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Prices, in any one currency.

    Attributes
    ----------
    inspection
        One inspection of the whole system.
    replacement
        One new element, fitted at an inspection or after a stop.
    overworn_distance
        One unit of distance that one element works past a hidden limit.
    system_failure
        One system failure, apart from the elements that it uses up.
    stop
        What a stopped element costs on top of its replacement.
    """

    inspection: float
    replacement: float
    overworn_distance: float
    system_failure: float = 0.0
    stop: float = 0.0

    def __post_init__(self) -> None:
        for key, price in asdict(self).items():
            require_price(key, price)

    def parts(self, runs: Runs) -> dict[str, NDArray[np.float64]]:
        """The cost of each run, by what it is spent on."""
        return {
            "inspections": np.full(len(runs.stops), float(self.inspection) * runs.inspections),
            "replacements": float(self.replacement) * runs.replacements,
            "overworn_distance": self.overworn_distance * runs.overworn_distance,
            "stops": float(self.stop) * runs.stops,
            "system_failures": float(self.system_failure) * runs.system_failures,
        }

    def total(self, runs: Runs) -> NDArray[np.float64]:
        """The cost of each run, over its whole horizon."""
        return np.sum(list(self.parts(runs).values()), axis=0)
