"""An inspection cycle in calendar days, as the days worked that the model counts."""

import math
from collections import defaultdict
from dataclasses import replace

from relkit.fleet import Depot, Experiment, simulate
from relkit.fleet._laws import Law, outcomes
from relkit.fleet._results import vehicle_days
from relkit.streams import FailureHistory

_ROUNDS, _REPLICATIONS = 4, 8


def in_days_worked(depot: Depot, history: FailureHistory, experiment: Experiment) -> Depot:
    """`depot` with its resource cut to the share of days that are worked at the log's rate."""
    rate = history.is_counted.sum() / max(history.observed.sum(), 1)
    share = min(depot.mean_demand / depot.locomotives, 1)
    for _ in range(_ROUNDS):
        trial = replace(
            depot,
            resource=_scaled(depot.resource, share),
            failure_probability=min(rate / share, 0.95),
            latent_defects=None,
        )
        runs = simulate(trial, replace(experiment, replications=_REPLICATIONS))
        share = max(runs.worked.sum() / max(vehicle_days(runs).sum(), 1), 1e-3)
    # The model skips an inspection that falls due on the day of a failure; a calendar does not.
    inspected = sum(depot.routing["failed_due"].get(station, 0) for station in "DP")
    skipped = trial.failure_probability * (1 - inspected) * depot.repair_keeps_resource
    return replace(depot, resource=_scaled(depot.resource, share * (1 - skipped)))


def _scaled(law: Law, factor: float) -> dict[int, float]:
    """Each value is shared between the whole numbers beside it, which keeps the mean."""
    scaled: dict[int, float] = defaultdict(float)
    for value, chance in outcomes(law).items():
        part, whole = math.modf(max(value * factor, 1))
        scaled[int(whole)] += chance * (1 - part)
        scaled[int(whole) + 1] += chance * part
    return {value: min(chance, 1.0) for value, chance in scaled.items() if chance}
