"""Random depots, and their answers from full runs of every plan.

`python -m tests.planning.brute_force FIRST LAST [SCALE]` holds the search to them over a range of
seeds, with fleets and levers SCALE times as large.
"""

import math
import random
import sys
from collections import Counter
from dataclasses import replace
from functools import cache

from relkit.fleet import Depot, Experiment, LatentDefects, SecondaryFailures, Station, mean_of
from relkit.planning import (
    Diagnostics,
    Lever,
    Levers,
    RepairProgramme,
    Trials,
    cheapest_plan,
    combinations,
    frontier,
)
from relkit.planning._trials import simulate_long_run

EXPERIMENT = Experiment(periods=600, warm_up=150, replications=64)


def random_case(seed, scale=1):
    """A depot and its levers. Stations may be overloaded, regular or erratic, and levers free."""
    pick = random.Random(seed).choice
    fleet, resource = scale * pick([8, 12, 20]), pick([10, 30])
    failure, wanted = pick([0.01, 0.03]), round(fleet * pick([0.7, 0.85, 0.95]))

    def station(visits, durations):
        duration = pick(durations)
        needed = wanted * visits * mean_of(duration)
        return Station(math.ceil(needed * pick([0.7, 1, 1.3, 2])), duration)

    failed = pick([{"B": 0.95, "Z": 0.05}] * 4 + [{"B": 0.948, "Z": 0.05, "W": 0.002}])
    depot = Depot(
        locomotives=fleet,
        demand=pick([wanted, {wanted - scale: 0.5, wanted + scale: 0.5}, {1: 0.3, fleet: 0.7}]),
        resource=resource,
        failure_probability=failure,
        stations={
            "P": station(1 / resource, [1, 3, {1: 0.8, 2: 0.2}]),
            "B": station(1.5 * failure, [2, {1: 0.5, 4: 0.5}, {1: 0.95, 40: 0.05}]),
            "Z": station(0.05 * failure + 0.003, [20]),
        },
        routing={"due": {"P": 1}, "failed": failed, "failed_due": failed}
        | pick([{}, {}, {}, {"idle": {"U": 0.98, "P": 0.01, "Z": 0.01}}]),
        secondary_failures=SecondaryFailures(0.3, {0: 0.5, 3: 0.5}),
        latent_defects=LatentDefects(
            pick([0.001, 0.015]), 30, 0.9, failure_routing={"B": 0.7, "Z": 0.3}
        ),
        repair_keeps_resource=pick([False, True]),
    )
    levers = Levers(
        locomotives=Lever(pick([0, 3, 10, 10, 25, 25]), scale * pick([3, 6])),
        channels={
            name: Lever(pick([0, 1, 4, 4, 7, 30]), pick([1, 2]) + scale // 2)
            for name in pick(["B", "BP", "BP", "BZ", "PZ"])
        },
        diagnostics=pick([None, Diagnostics(pick([0, 5]), 2, scale + 1, 1)]),
        repairs={
            f"{share:.0%}": RepairProgramme(scale * pick([0, 2, 6, 15]), share)
            for share in pick([[], [0.6], [0.3, 0.8]])
        },
    )
    return depot, levers


class BruteForce:
    """Every plan, simulated in full on the search's seed and on the fresh ones."""

    def __init__(self, depot, levers, experiment):
        @cache
        def readiness(plan, experiment):
            return simulate_long_run(levers.apply(plan, depot), experiment).readiness.mean()

        self.cost, self.plans = levers.cost, levers.plans()
        self.searched = lambda plan: readiness(plan, experiment)
        self.fresh = lambda plan: readiness(plan, experiment.fresh())

    def least_cost(self, target, kinds=None):
        """Of a plan that meets `target` on both seeds; None if none does."""
        plans = (plan for plan in self.plans if kinds in (None, plan.kinds))
        meeting = (p for p in plans if self.searched(p) >= target and self.fresh(p) >= target)
        return next(map(self.cost, meeting), None)

    def targets(self):
        """Levels from the depot's own to beyond the best plan's."""
        own, best = self.searched(self.plans[0]), max(map(self.searched, self.plans))
        return [min(own + part * (best - own), 0.9999) for part in (0.3, 0.7, 0.95, 1.1)]

    def frontier_shortfall(self, outcomes):
        """The most readiness by which a plan beats one of the frontier that costs as much."""
        return max(
            max(self.searched(plan) for plan in self.plans if self.cost(plan) <= one.cost)
            - self.searched(one.plan)
            for one in outcomes
        )


def cost_of(outcome):
    return outcome and outcome.cost


def main(first, last, scale=1):
    tally = Counter()
    for seed in range(first, last):
        case = *random_case(seed, scale), replace(EXPERIMENT, seed=seed)
        truth = BruteForce(*case)
        for target in truth.targets():
            trials = Trials(*case)
            found = {None: cheapest_plan(trials, target).best} | combinations(trials, target)
            for kinds, outcome in found.items():
                ours, theirs = cost_of(outcome), truth.least_cost(target, kinds)
                tally["combination" if kinds else "answer", ours == theirs] += 1
                if ours != theirs:
                    print(f"seed {seed}, target {target:.5f}, {kinds}: {ours}, not {theirs}")
        shortfall = truth.frontier_shortfall(frontier(Trials(*case), 1.0))
        print(f"seed {seed}: {len(truth.plans)} plans, frontier short by {shortfall:.5f}")
    print(dict(tally))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
