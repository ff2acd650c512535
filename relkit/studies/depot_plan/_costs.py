"""What a failure costs, by the log."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relkit._showing.text import counted
from relkit.estimates import Estimate
from relkit.reading import FailureLog
from relkit.reading._values.cells import quoted
from relkit.studies.depot_plan._stays import FEWEST_JOBS, LEAST_RECORDED


@dataclass(frozen=True)
class FailureCost:
    """The `mean` cost of the failures that have one; if it is None, `lack` says why.

    `recorded` is the share of failures that have one, and None unless the log's costs were read.
    """

    mean: Estimate | None
    lack: str = ""
    recorded: float | None = None


def failure_cost(log: FailureLog, lines: NDArray[np.intp], given: float | None) -> FailureCost:
    """The cost given, or the mean over the visits in `lines`. A cost of 0 was not recorded."""
    if given is not None:
        return FailureCost(Estimate(given, 0.0, len(lines) + 1))
    failures = log.failures
    if "cost" not in failures:
        return FailureCost(None, "the log has no column of costs")
    costs = failures["cost"].fillna(0)
    if "order" in failures:
        keys = ["vehicle", "order"]
        orders = costs.groupby([failures[key] for key in keys], observed=True)
        # An export may repeat an order's total on the line of each subsystem.
        total = orders.transform("first" if (orders.nunique() <= 1).all() else "sum")
        costs = costs.where(failures["order"].isna(), total.mask(failures.duplicated(keys), 0))
    # A line that is no visit of its own belongs to the visit before it.
    visit = np.isin(np.arange(len(failures)), lines).cumsum()
    costs = costs.groupby(visit).sum()
    paid = costs[costs != 0]
    name, recorded = quoted(log.account.columns["cost"]), len(paid) / len(costs)
    if len(paid) < max(LEAST_RECORDED * len(costs), FEWEST_JOBS):
        lack = f"only {len(paid):,} of the {counted(len(costs), 'failure')} have a cost in {name}"
        return FailureCost(None, lack + " (the rest are 0 or empty)" * (recorded < 1), recorded)
    if paid.mean() <= 0:
        return FailureCost(None, f"the costs in {name} add up to less than 0", recorded)
    return FailureCost(Estimate.of(paid), recorded=recorded)
