"""The failures that a plan avoids, and what they are worth."""

import math
from dataclasses import dataclass

import numpy as np

from relkit.estimates import Estimate
from relkit.planning import Outcome, Plan
from relkit.planning._evidence import central
from relkit.studies.depot_plan._details import Details


@dataclass(frozen=True)
class Credit:
    """A plan against the depot as it is, by the year. The errors include the log's own.

    Attributes
    ----------
    failures_avoided
        Below 0 if the plan has more failures. Its error is the one on the low side.
    failures_avoided_at_most
        The upper bound, which is further off where the range of the primary share is wide.
    failures_from_added_work
        Those that the plan's added work would bring at today's rate. `failures_avoided` is net
        of them.
    failure_credit, net_cost
        The worth of the failures avoided, and the plan's cost less that; None with no costs.
    """

    failures_avoided: Estimate
    failures_avoided_at_most: float
    failures_from_added_work: Estimate
    failure_credit: Estimate | None
    net_cost: Estimate | None


def credit(found: Details, plan: Plan) -> Credit:
    """Pair the plan's runs with those of the depot as it is."""
    before, after = found.trials.confirm(Plan()), found.trials.confirm(plan)
    yearly, evidence = 365 / before.experiment.periods, found.evidence
    # To first order, the change in each kind of failure is in proportion to its rate in the log.
    rate, share = evidence.rate_draws / evidence.rates.rate, evidence.share_draws
    best = evidence.rates.primary_share
    primary = (before.primary_failures - after.primary_failures) * yearly
    secondary = (before.secondary_failures - after.secondary_failures) * yearly
    draws = rate * primary.mean() * share / best
    draws += rate * secondary.mean() * (1 - share) / max(1 - best, 1e-9)
    plain, (low, high) = Estimate.of(primary + secondary), central(draws)
    avoided = _widened(plain, (plain.mean - low) / 1.96)
    most = _widened(plain, (high - plain.mean) / 1.96).interval()[1]
    added = Estimate.of((after.worked - before.worked) * before.failure_rate.mean * yearly)
    added = _widened(added, added.mean * float(np.std(rate)))
    if not (each := found.failure_cost.mean):
        return Credit(avoided, most, added, None, None)
    worth = _widened(avoided.scaled(each.mean), avoided.mean * each.stderr)
    net = Estimate(found.trials.levers.cost(plan) - worth.mean, worth.stderr, worth.count)
    return Credit(avoided, most, added, worth, net)


def cheaper_net(found: Details) -> Outcome | None:
    """Of the other sets of levers that meet the target, the one whose net cost is clearly least."""
    if not (found.choice.best and (ours := credit(found, found.featured.plan).net_cost)):
        return None
    least, cheaper = ours.interval()[0], None
    for other in filter(None, found.combinations.values()):
        if (net := credit(found, other.plan).net_cost) and net.interval()[1] < least:
            least, cheaper = net.interval()[1], other
    return cheaper


def _widened(estimate: Estimate, error: float) -> Estimate:
    return Estimate(estimate.mean, math.hypot(estimate.stderr, error), estimate.count)
