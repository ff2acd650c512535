"""A log's failures against time in service and, where that is known, against distance."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.indicators import Service
from relkit.indicators._service import share_of
from relkit.reading import FailureLog
from relkit.reading._values.words import DISTANCES
from relkit.streams import FailureHistory
from relkit.streams._history import Indices
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._mileage import Odometers

COVERED = 0.8  # the least share of failures with a distance, for vehicles to be compared by it


@dataclass(frozen=True)
class Fleet:
    """`by_distance` has only the failures that fall where the distance is known."""

    observation: Observation
    history: FailureHistory
    by_time: Service
    by_distance: Service | None
    source: Literal["file", "odometer", "log"] | None  # of the distances

    @classmethod
    def of(cls, observation: Observation, odometers: Odometers) -> "Fleet":
        """Take distances from their own file, the log's clock or its odometer readings."""
        log = observation.log
        history = observation.history(np.arange(len(log.failures)))
        by_time = Service.of(history)
        if not by_time.exposure.any():
            raise InputError(
                "no vehicle was observed for any time. Give start and end rows, or "
                "`observed_from` and `observed_to`."
            )
        if log.distances is not None:
            return cls(observation, history, by_time, _over_periods(by_time, log.distances), "file")
        if log.unit in DISTANCES or (log.time_kind == "odometer" and log.unit is None):
            return cls(observation, history, by_time, by_time, "log")
        if odometers.paces[0] > 0 and log.mileage_unit in (None, *DISTANCES):
            by_distance = Service.of(history, odometers.paces)
            return cls(observation, history, by_time, by_distance, "odometer")
        return cls(observation, history, by_time, None, None)

    @property
    def log(self) -> FailureLog:
        """The log as read."""
        return self.observation.log

    @property
    def covered(self) -> float:
        """The share of the failures that have a distance."""
        if self.by_distance is None or not len(self.by_time.time):
            return float(self.by_distance is not None)
        return len(self.by_distance.time) / len(self.by_time.time)

    @property
    def headline(self) -> Service:
        """The exposure in which results are stated: distance, if any is known."""
        return self.by_distance or self.by_time

    @property
    def compared(self) -> Service:
        """The exposure by which vehicles are compared."""
        return self.headline if self.covered >= COVERED else self.by_time

    def unit_of(self, service: Service) -> str:
        """The unit of one of the exposures."""
        if service is self.by_time:
            return self.log.unit or "units"
        unit = self.log.distance_unit if self.source == "file" else self.log.mileage_unit
        return unit or "units of distance"

    def measure_of(self, service: Service) -> str:
        """`distance` or `time`."""
        return "distance" if service is self.by_distance else "time"

    def of_lines(self, lines: Indices) -> Service:
        """The compared exposure, with only these lines of `log.failures`."""
        some, whole = Service.of(self.observation.history(lines)), self.compared
        return some.over(whole.owner, whole.opens, whole.closes, whole.pace)

    def dates(self, times: Floats) -> pd.DatetimeIndex:
        """The days of a dated log."""
        return pd.DatetimeIndex(np.datetime64(self.log.origin) + np.floor(times).astype("m8[D]"))

    def from_zero(self) -> Service:
        """Time in service from the log's first midnight, with each failure at its day's noon.

        Ages and readings stay as they are. The failure that ends a lone vehicle's record counts.
        """
        service, history = self.by_time, self.history
        if len(history.opens) == 1 and self.observation.windows["start_known"].all():
            service = replace(service, span=history.vehicle, time=history.time)
        if not self.log.whole_days:
            return replace(service, opens=service.opens.clip(min=0))
        return replace(
            service, opens=service.opens + 1, closes=service.closes + 1, time=service.time + 0.5
        )


def _over_periods(by_time: Service, distances: pd.DataFrame) -> Service:
    """Each period's distance, spread evenly over the days of it that its vehicle was in service.

    Days beyond the log's two ends take their part of the distance with them.
    """
    spells = pd.DataFrame(
        {"vehicle": by_time.owner, "opens": by_time.opens, "closes": by_time.closes}
    )
    both = distances.reset_index(names="line").merge(spells, on="vehicle")
    first, last = both["first"] - 1, both["last"]
    both = both.assign(
        since=np.maximum(both["opens"], first), until=np.minimum(both["closes"], last)
    )
    days = both["until"] - both["since"]
    if np.isfinite(last).all():
        days += (both["since"] - first).where(both["opens"] == by_time.opens.min(), 0)
        days += (last - both["until"]).where(both["closes"] == by_time.closes.max(), 0)
    both = both.assign(days=days)[both["until"] > both["since"]].sort_values(["vehicle", "since"])
    if not both["distance"].any():
        raise InputError("distances: none falls within its vehicle's time in service.")
    pace = share_of(both["distance"], both.groupby("line")["days"].transform("sum"))
    owner, since, until = (both[name].to_numpy() for name in ("vehicle", "since", "until"))
    return by_time.over(owner, since, until, pace)
