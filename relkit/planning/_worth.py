"""What each lever is worth: alone, within a plan, and in combination with others."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations as subsets

from relkit._computing.progress import tracked
from relkit.estimates import Estimate
from relkit.planning._boxes import boxes_using
from relkit.planning._hunt import least
from relkit.planning._levers import Plan
from relkit.planning._search import Judge
from relkit.planning._trials import Outcome, Trials

_PATIENCE = 3  # full simulations without a cheaper plan, for each combination


@dataclass(frozen=True)
class Worth:
    """One lever's `step`, its cost, and its paired effects on readiness and on a run's counts."""

    step: Plan
    cost: float
    gain: Estimate
    failures: Estimate
    safety_events: Estimate

    @property
    def gain_per_cost(self) -> float:
        """Readiness gained for each unit of cost."""
        if self.cost == 0:
            return math.copysign(math.inf, self.gain.mean) if self.gain.mean else 0.0
        return self.gain.mean / self.cost


def single_steps(trials: Trials) -> list[Worth]:
    """Each lever's first step from the depot as it is, the most readiness for its cost first.

    Diagnostics are taken with the number of channels that does best by that measure.
    """
    fullest = trials.levers.fullest()
    steps = [Plan(locomotives=1)] if fullest.locomotives else []
    steps += [Plan(channels={station: 1}) for station in fullest.channels]
    steps += [Plan(repairs=name) for name in sorted(trials.levers.repairs)]
    if fullest.diagnostics:
        worth = partial(_worth_of_diagnostics, trials)
        bays = least(range(1, fullest.diagnostics), 1, lambda n: worth(n) >= worth(n + 1))
        steps.append(Plan(diagnostics=bays))
    return _ranked([_worth(trials, step, step, Plan()) for step in tracked(steps, "Each lever")])


def contributions(trials: Trials, plan: Plan) -> list[Worth]:
    """What each part of a plan adds to the rest of it, the most for its cost first."""
    parts = {
        Plan(channels={station: count}): replace(plan, channels={**plan.channels, station: 0})
        for station, count in plan.channels.items()
    }
    for kind in (kind for kind in plan.kinds if kind != "channels"):
        parts[Plan(**{kind: getattr(plan, kind)})] = replace(plan, **{kind: getattr(Plan(), kind)})
    return _ranked([_worth(trials, part, plan, rest) for part, rest in parts.items()])


def combinations(trials: Trials, target: float) -> dict[tuple[str, ...], Outcome | None]:
    """For each set of kinds of lever, its cheapest plan that meets `target`; the cheapest first.

    A set with no such plan has None.
    """
    offered = trials.levers.fullest().kinds
    sets = [kinds for size in range(len(offered)) for kinds in subsets(offered, size + 1)]
    found = {
        kinds: Judge(trials, target).search(boxes_using(trials.levers, kinds), _PATIENCE)
        for kinds in tracked(sets, "Each combination")
    }
    return dict(sorted(found.items(), key=lambda item: item[1].cost if item[1] else math.inf))


def _worth(trials: Trials, step: Plan, with_it: Plan, without: Plan) -> Worth:
    change = trials.confirm(with_it).minus(trials.confirm(without))
    cost = trials.levers.cost(step)
    return Worth(step, cost, change.readiness, change.failures, change.safety_events)


def _worth_of_diagnostics(trials: Trials, channels: int) -> float:
    plan, count = Plan(diagnostics=channels), trials.rounds[len(trials.rounds) // 2]
    gain = float((trials.search(plan, count) - trials.search(Plan(), count)).mean())
    return gain / (trials.levers.cost(plan) or 1) if gain > 0 else gain


def _ranked(worths: list[Worth]) -> list[Worth]:
    return sorted(worths, key=lambda worth: -worth.gain_per_cost)
