"""The vehicles in the shop: the calibrated model's beside the log's."""

import math
from dataclasses import dataclass

from relkit.estimates import Estimate
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._stays import Stays

_TOLERANCE = 0.15


@dataclass(frozen=True)
class InShop:
    """The mean vehicles in for one kind of work, waiting or served, and their visits a day.

    `log` is None if `stays` cannot show it. `waiting` is the part of `model` in a queue.
    """

    stays: Stays
    log: Estimate | None
    log_visits: float
    model: Estimate
    model_visits: float
    waiting: float

    @property
    def agrees(self) -> bool | None:
        """Whether the two are within 15% and their errors; None if the log has no figure."""
        if self.log is None:
            return None
        error = math.hypot(self.log.stderr, self.model.stderr)
        return abs(self.model.mean - self.log.mean) <= _TOLERANCE * self.log.mean + 2 * error


def in_shop(found: Details) -> dict[str, InShop]:
    """For `repair` and `inspection`, under the demand at which the log was kept."""
    runs, work = found.calibration.runs, found.workload
    days, due = runs.experiment.periods, runs.depot.routing["due"]
    # Z and ZB take both kinds of work; those that came due there count as inspections.
    entry = "D" if "D" in due else "P"
    came_due = runs.visits(entry).mean() / due[entry] if entry in due else 0.0
    planned = {
        name: 1.0
        if name in ("D", "P")
        else min(came_due * due.get(name, 0) / max(station.visits.mean(), 1e-9), 1.0)
        for name, station in runs.stations.items()
    }
    compared = {}
    for kind, stays, visits, parts in (
        ("repair", work.repair, runs.failures.mean(), {n: 1 - p for n, p in planned.items()}),
        ("inspection", work.inspection, came_due, planned),
    ):
        served = sum(parts[name] * station.served for name, station in runs.stations.items())
        queued = sum(parts[name] * station.queued for name, station in runs.stations.items())
        compared[kind] = InShop(
            stays=stays,
            log=work.in_shop(stays),
            log_visits=len(stays.days) / work.span,
            model=Estimate.of((served + queued) / days),
            model_visits=float(visits) / days,
            waiting=Estimate.of(queued / days).mean,
        )
    return compared
