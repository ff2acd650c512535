"""Distance between failures, from the odometer readings in a log."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit.reading import FailureLog
from relkit.streams import FailureHistory, Fitted
from relkit.studies.failure_log._histories import spells_of

_LEAP = 10  # times the usual pace


@dataclass(frozen=True)
class Mileage:
    """Distance run over failures, and the plain mean of the distances between two failures."""

    between: Fitted
    mean_gap: float


class Odometers:
    """A log's readings, less those of the `faulty` vehicles, whose odometer leaps.

    `paces` has each spell's distance in a unit of time; NaN if no vehicle has two readings.
    """

    def __init__(self, log: FailureLog) -> None:
        spells, owner = spells_of(log)
        reading = log.failures["mileage"].to_numpy()
        known = ~np.isnan(reading)
        spell = pd.Categorical.from_codes(owner[known], pd.RangeIndex(len(spells)))
        read = log.failures.loc[known, ["time", "mileage"]].assign(vehicle=spell)
        distance, duration = _spans(spells, read)
        paces = distance / np.where(duration > 0, duration, np.nan)
        # Readings close together say little of a vehicle's pace.
        spread_out = duration > (spells["end"] - spells["start"]).to_numpy() / 10
        usual = np.median(paces[spread_out]) if spread_out.any() else np.inf
        faulty = paces > _LEAP * usual
        self.faulty = list(spells.index[faulty].unique())
        self._reading = np.where(faulty[owner], np.nan, reading) if self.faulty else reading
        sound = ~faulty & (duration > 0)
        fleet = distance[sound].sum() / duration[sound].sum() if sound.any() else np.nan
        self.paces = np.where(sound & spread_out, paces, fleet)

    def mileage(
        self, lines: NDArray[np.intp], history: FailureHistory, between: Fitted
    ) -> Mileage | None:
        """The mileage of these lines of `log.failures`; None if no vehicle has two readings.

        Each vehicle is taken to run throughout at the pace that its readings show, or else at
        the fleet's.
        """
        if np.isnan(self.paces[0]) or not history.observed.any():
            return None
        pace = float(np.average(self.paces, weights=history.observed))
        low, high = between.interval
        gaps = np.diff(self._reading[lines][history.order])[~history.is_first[1:]]
        return Mileage(
            Fitted(between.value * pace, (low * pace, high * pace)), float(pd.Series(gaps).mean())
        )


def _spans(vehicles: pd.DataFrame, read: pd.DataFrame) -> tuple[NDArray, NDArray]:
    """The distance and the time between each vehicle's extreme readings; 0 if it has no two."""
    points = read.groupby("vehicle", observed=False)
    first, last = points.min(), points.max()
    lowest, highest = vehicles[["start_mileage", "end_mileage"]].to_numpy().T
    # An extreme reading that no failure has comes from a start or end row.
    since = np.where(first["mileage"] == lowest, first["time"], vehicles["start"])
    until = np.where(last["mileage"] == highest, last["time"], vehicles["end"])
    return np.nan_to_num(highest - lowest), np.where(highest > lowest, until - since, 0)
