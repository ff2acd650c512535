"""Streams of failures: primary ones, and the secondary ones that follow a poor repair."""

from relkit.streams._clustering import Clustering, clustering_test
from relkit.streams._effectiveness import effectiveness, simulate_effectiveness
from relkit.streams._fitting import Mixture, StreamFit, fit_mixture, fit_stream
from relkit.streams._history import FailureHistory
from relkit.streams._rates import (
    Fitted,
    MeanCumulative,
    Trend,
    mean_between_failures,
    mean_cumulative,
    trend_test,
)
from relkit.streams._repeats import Repeats, estimate_repeats
from relkit.streams._semilog import Semilog, fit_semilog
from relkit.streams._simulation import Stream, StreamModel, simulate_fleet
from relkit.streams._survey import Survey, survey_repeats

__all__ = [
    "Clustering",
    "FailureHistory",
    "Fitted",
    "MeanCumulative",
    "Mixture",
    "Repeats",
    "Semilog",
    "Stream",
    "StreamFit",
    "StreamModel",
    "Survey",
    "Trend",
    "clustering_test",
    "effectiveness",
    "estimate_repeats",
    "fit_mixture",
    "fit_semilog",
    "fit_stream",
    "mean_between_failures",
    "mean_cumulative",
    "simulate_effectiveness",
    "simulate_fleet",
    "survey_repeats",
    "trend_test",
]
