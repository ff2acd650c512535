"""Everything that is estimated for one subsystem."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from relkit.errors import InputError
from relkit.estimates import Bounded
from relkit.streams import (
    Clustering,
    FailureHistory,
    Fitted,
    MeanCumulative,
    Repeats,
    Semilog,
    Survey,
    Trend,
    clustering_test,
    effectiveness,
    fit_semilog,
    mean_between_failures,
    mean_cumulative,
    trend_test,
)
from relkit.streams._repeats import FirstLook
from relkit.streams._survey import survey_from
from relkit.studies.failure_log._histories import Repairs
from relkit.studies.failure_log._mileage import Mileage

REDUCTIONS = (25, 50, 75, 100)


@dataclass(frozen=True)
class Subsystem:
    """One subsystem's estimates. `repeats` and `semilog` are None where the log is too thin.

    `history` has one failure for each outage, and `merged` counts the further reports in them.
    """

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
    survey: Survey | None = None
    merged: int = 0
    is_controlled: bool = False
    is_control: bool = False

    @property
    def failures(self) -> int:
        """The rows of the log that are its failures."""
        return self.history.failures + self.merged

    @cached_property
    def share_range(self) -> tuple[float, float]:
        """The primary shares that the log allows, whatever the cut-off and the use of vehicles."""
        if self.repeats is None:
            return math.nan, math.nan
        if self.survey is None:
            return self.repeats.primary_share_interval
        return self.survey.range_around(self.repeats)

    @property
    def is_open(self) -> bool:
        """Whether the range is wider than the interval."""
        return bool(self.repeats and self.share_range != self.repeats.primary_share_interval)

    @property
    def secondaries_range(self) -> tuple[float, float]:
        """The fewest and the most secondary failures that the log allows."""
        low, high = self.share_range
        return (1 - high) * self.history.failures, (1 - low) * self.history.failures

    @property
    def is_clustered(self) -> bool:
        """Whether the test fires at its level, and the range leaves out 1. Never of a control."""
        fires = self.clustering.p_value <= self.level
        return fires and self.share_range[1] < 1 and not self.is_control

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
            "failures": self.failures,
            "outages": history.failures,
            "vehicles": history.failing,
            "primary_share": repeats and repeats.primary_share,
            "primary_share_interval": repeats and repeats.primary_share_interval,
            "primary_share_range": repeats and self.share_range,
            "cutoff": repeats and repeats.cutoff,
            "surplus": self.survey and self.survey.pattern,
            "clear_evidence": self.is_clustered,
            "primary_rate": repeats and repeats.primary_rate,
            "primary_rate_interval": repeats and repeats.primary_rate_interval,
            "secondary_failures": self.secondaries.value,
            "secondary_failures_interval": repeats and self.secondaries.interval,
            "secondary_failures_range": repeats and self.secondaries_range,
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
            "failures_range": [cut * bound for bound in self.secondaries_range],
            "primary_share": effectiveness(repeats.primary_share, cut),
        }


@dataclass(frozen=True)
class Task:
    """What is needed to estimate one subsystem. Its three parts may run side by side."""

    rows: FailureHistory
    repairs: Repairs
    control: FailureHistory | None
    cutoff: float
    is_given: bool  # the cut-off, by the user
    usual: float  # the cut-off from which the log would choose
    seed: int

    def repeats(self) -> dict[str, Any]:
        """The share at the cut-off given or chosen, and the doubt about that cut-off."""
        history, survey, repeats = self.repairs.history, None, None
        for step in dict.fromkeys([self.usual, self.cutoff]):
            with suppress(InputError):
                first = FirstLook.of(history, step, seed=self.seed)
                survey = survey or survey_from(first, self.control, self.seed, self.repairs.groups)
                if step == self.cutoff:
                    repeats = first.repeats() if self.is_given else survey.repeats
        return {"repeats": repeats, "survey": repeats and survey}

    def clustering(self) -> dict[str, Any]:
        """Knox's test."""
        history = self.repairs.history
        return {"clustering": clustering_test(history, cutoff=self.cutoff, seed=self.seed)}

    def rates(self) -> dict[str, Any]:
        """What needs no cut-off, but for the step of the semilog line."""
        history, semilog = self.repairs.history, None
        with suppress(InputError):
            step = math.ceil(self.cutoff / 7) if history.whole_days else self.cutoff / 7
            semilog = fit_semilog(history.gaps, step=step, whole_days=history.whole_days)
        return {
            "semilog": semilog,
            "between": mean_between_failures(self.rows),
            "trend": trend_test(self.rows),
            "cumulative": mean_cumulative(self.rows),
        }

    def retested(self, part: Subsystem) -> Subsystem:
        """Test again at the cut-off chosen, where the repeats come too late for the first."""
        later = part.repeats.cutoff if part.repeats and part.share_range[1] < 1 else 0
        if later > self.cutoff and part.clustering.p_value > 0.001:
            return replace(part, **replace(self, cutoff=later).clustering())
        return part


ANALYSES = (Task.repeats, Task.clustering, Task.rates)
UNTESTED = {"repeats": None, "semilog": None, "clustering": Clustering(0, math.nan, math.nan)}
"""The fields that need the gaps between failures, for a log that does not give them."""


def _delay_law(repeats: Repeats) -> dict[str, float] | None:
    """As a parameter file writes a law: each delay with its probability."""
    pairs = zip(repeats.delays, repeats.delay_probabilities, strict=True)
    return {f"{delay:g}": probability for delay, probability in pairs if probability} or None


def repeat_share(parts: Sequence[Subsystem]) -> Bounded | None:
    """The secondary failures of which there is clear evidence, and the most there may be."""
    known = [part for part in parts if part.repeats]
    clear = [part for part in known if part.is_clustered]
    failures = sum(part.history.failures for part in known)
    if 2 * failures <= sum(part.history.failures for part in parts):
        return None
    return Bounded(
        sum(part.secondaries.value for part in clear) / failures,
        sum(part.secondaries_range[0] for part in clear) / failures,
        sum(part.secondaries_range[1] for part in known) / failures,
    )
