"""Distance between failures, from the odometer readings in a log."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit.reading import FailureLog
from relkit.streams import FailureHistory, Fitted


@dataclass(frozen=True)
class Mileage:
    """Distance run over failures, and the plain mean of the distances between two failures."""

    between: Fitted
    mean_gap: float


class Odometers:
    """A log's readings, less those of vehicles whose odometer runs backwards."""

    def __init__(self, log: FailureLog) -> None:
        owner = log.failures["vehicle"].cat.codes.to_numpy()
        time, reading = log.failures["time"].to_numpy(), log.failures["mileage"].to_numpy()
        read = ~np.isnan(reading)
        falls = (np.diff(time[read]) > 0) & (np.diff(reading[read]) < 0)
        backwards = np.unique(owner[read][1:][falls & (np.diff(owner[read]) == 0)])
        self.backwards = list(log.vehicles.index[backwards])
        self._reading = (
            np.where(np.isin(owner, backwards), np.nan, reading) if backwards.size else reading
        )
        points = pd.DataFrame({"time": time[read], "reading": reading[read]}).groupby(owner[read])
        first, last = (
            extreme.reindex(range(len(log.vehicles))) for extreme in (points.min(), points.max())
        )
        lowest, highest = log.vehicles[["start_mileage", "end_mileage"]].to_numpy().T
        # An extreme reading that no failure has comes from a start or end row.
        since = np.where(first["reading"] == lowest, first["time"], log.vehicles["start"])
        until = np.where(last["reading"] == highest, last["time"], log.vehicles["end"])
        sound = (highest > lowest) & (until > since)
        sound[backwards] = False
        self._distance = np.where(sound, highest - lowest, 0)
        self._duration = np.where(sound, until - since, 0)

    def mileage(
        self, lines: NDArray[np.intp], history: FailureHistory, between: Fitted
    ) -> Mileage | None:
        """The mileage of these lines of `log.failures`; None if no vehicle has two readings.

        Each vehicle is taken to run throughout at the pace that its readings show, or else at
        the fleet's.
        """
        if not self._duration.any() or not history.observed.any():
            return None
        paces = np.full(len(self._duration), self._distance.sum() / self._duration.sum())
        np.divide(self._distance, self._duration, out=paces, where=self._duration > 0)
        pace = float(np.average(paces, weights=history.observed))
        low, high = between.interval
        gaps = np.diff(self._reading[lines][history.order])[~history.is_first[1:]]
        return Mileage(
            Fitted(between.value * pace, (low * pace, high * pace)), float(pd.Series(gaps).mean())
        )
