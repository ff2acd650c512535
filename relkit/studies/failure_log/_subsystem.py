"""Everything that is estimated for one subsystem."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relkit.errors import InputError
from relkit.streams import (
    Clustering,
    FailureHistory,
    Fitted,
    MeanCumulative,
    Repeats,
    Semilog,
    Trend,
    clustering_test,
    effectiveness,
    estimate_repeats,
    fit_semilog,
    mean_between_failures,
    mean_cumulative,
    trend_test,
)
from relkit.studies.failure_log._mileage import Mileage

REDUCTIONS = (25, 50, 75, 100)


@dataclass(frozen=True)
class Subsystem:
    """One subsystem's estimates. `repeats` and `semilog` are None where the log is too thin."""

    name: str
    history: FailureHistory
    repeats: Repeats | None
    clustering: Clustering
    semilog: Semilog | None
    between: Fitted
    trend: Trend
    cumulative: MeanCumulative
    mileage: Mileage | None = None
    level: float = 0.05  # of the clustering test; lower when it is one of many

    @property
    def is_clustered(self) -> bool:
        """Whether the test fires at its level, and the share's interval leaves out 1."""
        return self.clustering.p_value <= self.level and self.secondaries.interval[0] > 0

    @property
    def has_trend(self) -> bool:
        """Whether the trend test fires at the 1% level."""
        return self.trend.p_value < 0.01

    @cached_property
    def secondaries(self) -> Fitted:
        """The number of secondary failures in the log."""
        if self.repeats is None:
            return Fitted(math.nan, (math.nan, math.nan))
        low, high = self.repeats.primary_share_interval
        value, fewest, most = (
            (1 - share) * self.history.failures for share in (self.repeats.primary_share, high, low)
        )
        return Fitted(value, (fewest, most))

    @property
    def same_day_part(self) -> float:
        """The part of the secondary failures that came with no delay."""
        if self.repeats is None or not self.repeats.delay_probabilities.any():
            return math.nan
        return float(self.repeats.delay_probabilities[0])

    def values(self) -> dict[str, Any]:
        """The subsystem's keys of results.json. All are there, as null if unknown."""
        history, repeats, mileage = self.history, self.repeats, self.mileage
        gaps = history.gaps
        return {
            "failures": history.failures,
            "vehicles": history.failing,
            "primary_share": repeats and repeats.primary_share,
            "primary_share_interval": repeats and repeats.primary_share_interval,
            "primary_rate": repeats and repeats.primary_rate,
            "primary_rate_interval": repeats and repeats.primary_rate_interval,
            "secondary_failures": self.secondaries.value,
            "secondary_failures_interval": repeats and self.secondaries.interval,
            "secondary_delay": repeats and _delay_law(repeats),
            "same_day_repeats": np.count_nonzero(gaps == 0),
            "same_day_part": self.same_day_part,
            "clustering_p_value": self.clustering.p_value,
            "close_pairs": self.clustering.close_pairs,
            "close_pairs_by_chance": self.clustering.by_chance,
            "semilog": {key: getattr(self.semilog, key, None) for key in ("cutoff", "p", "rate")},
            "mean_time_between_failures": self.between.value,
            "mean_time_between_failures_interval": self.between.interval,
            "mean_gap": gaps.mean() if len(gaps) else None,
            "mean_mileage_between_failures": mileage and mileage.between.value,
            "mean_mileage_between_failures_interval": mileage and mileage.between.interval,
            "mean_mileage_gap": mileage and mileage.mean_gap,
            "trend": self.trend,
            "avoided": repeats and {cut: self._avoided(repeats, cut / 100) for cut in REDUCTIONS},
        }

    def _avoided(self, repeats: Repeats, cut: float) -> dict[str, Any]:
        secondaries = self.secondaries
        return {
            "failures": cut * secondaries.value,
            "failures_interval": [cut * bound for bound in secondaries.interval],
            "primary_share": effectiveness(repeats.primary_share, cut),
        }


def _repeats(history: FailureHistory, cutoff: float, seed: int) -> dict[str, Any]:
    try:
        return {"repeats": estimate_repeats(history, cutoff=cutoff, seed=seed)}
    except InputError:
        return {"repeats": None}


def _clustering(history: FailureHistory, cutoff: float, seed: int) -> dict[str, Any]:
    return {"clustering": clustering_test(history, cutoff=cutoff, seed=seed)}


def _rates(history: FailureHistory, cutoff: float, seed: int) -> dict[str, Any]:
    semilog = None
    with suppress(InputError):
        step = math.ceil(cutoff / 7) if history.whole_days else cutoff / 7
        semilog = fit_semilog(history.gaps, step=step, whole_days=history.whole_days)
    return {
        "semilog": semilog,
        "between": mean_between_failures(history),
        "trend": trend_test(history),
        "cumulative": mean_cumulative(history),
    }


ANALYSES = (_repeats, _clustering, _rates)
"""Each gives some fields of a `Subsystem`, and they may run side by side."""
UNTESTED = {"repeats": None, "semilog": None, "clustering": Clustering(0, math.nan, math.nan)}
"""The fields that need the gaps between failures, for a log that does not give them."""


def _delay_law(repeats: Repeats) -> dict[str, float] | None:
    """As a parameter file writes a law: each delay with its probability."""
    pairs = zip(repeats.delays, repeats.delay_probabilities, strict=True)
    return {f"{delay:g}": probability for delay, probability in pairs if probability} or None
