"""Vehicles' stays in the shop, and a history that counts from each return to service."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relkit._computing.arrays import Floats
from relkit.streams._history import FailureHistory, Indices, Measure, elapsed, keyed


@dataclass(frozen=True)
class Outages:
    """Stays in the shop with those that overlap made one, sorted by vehicle and time.

    A job that opens just as another is released begins a new outage: the vehicle came back.
    """

    vehicle: Indices
    came: Floats
    left: Floats

    @classmethod
    def merging(cls, vehicle: Indices, came: Floats, left: Floats) -> tuple["Outages", Indices]:
        """The outages that these jobs make, and the number of each job's outage."""
        order = np.lexsort((-left, came, vehicle))
        opened = keyed(vehicle, came)[order]
        reach = np.maximum.accumulate(keyed(vehicle, left)[order])
        is_new = np.append(True, opened[1:] >= reach[:-1])
        number = np.empty(len(order), np.intp)
        number[order] = np.cumsum(is_new) - 1
        first = order[is_new]
        return cls(vehicle[first], came[first], reach[np.roll(is_new, -1)].imag), number

    @cached_property
    def _keys(self) -> Any:
        return keyed(self.vehicle, self.came)

    def spent(self, vehicle: Indices, early: Floats, late: Floats, measure: Measure) -> Floats:
        """How much of each span, by `measure`, its vehicle stood in the shop."""
        earlier = np.append(0, measure(self.came, self.left).cumsum())

        def so_far(time: Floats) -> Floats:
            last = np.maximum(np.searchsorted(self._keys, keyed(vehicle, time)) - 1, 0)
            own = self.vehicle[last]
            until = np.where(own == vehicle, time, np.where(own < vehicle, np.inf, -np.inf))
            return earlier[last] + measure(self.came[last], np.minimum(until, self.left[last]))

        return np.maximum(so_far(late) - so_far(early), 0)


class OutageHistory(FailureHistory):
    """The outages numbered in `failed`, each as one failure. No outage is time at risk.

    `bounds` are the other arguments of a `FailureHistory`.
    """

    def __init__(self, outages: Outages, failed: Indices, **bounds: Any) -> None:
        super().__init__(outages.vehicle[failed], outages.came[failed], **bounds)
        self._outages, self._bounds = outages, bounds
        self.released = outages.left[failed][self.order]

    def _running(self, vehicle: Indices, early: Floats, late: Floats, measure: Measure) -> Floats:
        in_shop = self._outages.spent(vehicle, early, late, measure)
        return np.maximum(measure(early, late) - in_shop, 0)

    def _without_stays(self) -> FailureHistory:
        def closed_up(vehicle: Indices, time: Floats) -> Floats:
            return self.opens[vehicle] + self._running(vehicle, self.opens[vehicle], time, elapsed)

        end = closed_up(np.arange(len(self.opens)), self.closes)
        time = np.minimum(closed_up(self.vehicle, self.time), end[self.vehicle])
        return FailureHistory(self.vehicle, time, **{**self._bounds, "end": end})
