"""How often the interval of a plan's readiness holds the truth, over many logs of one depot.

Run `python -m tests.planning.coverage`; it takes a few minutes.
"""

from dataclasses import replace

import numpy as np

from relkit._files.shipped import parameter_file
from relkit.fleet import Experiment, simulate
from relkit.planning import Plan, Trials, Uncertainty, calibrate, weigh_log
from relkit.studies._scenario import load
from tests.planning.locomotive_log import DAYS, TRUTH, history_of

LOGS = 60
PLAN = Plan(2, {"B": 1}, 2, "training")


def main():
    given = load(parameter_file("depot_plan")).parameters
    depot, defects, levers = given.depot.build(), given.depot.defects(), given.levers.build()
    today = simulate(TRUTH, Experiment(replications=1000, seed=0))
    future = levers.apply(PLAN, given.facing_the_future(TRUTH))
    truth = simulate(future, today.experiment).readiness.mean()
    true_share, rows = 1 - today.secondary_share.mean, []
    for seed in range(1, LOGS + 1):
        experiment = replace(given.experiment(), replications=64, seed=seed)
        evidence = weigh_log(history_of(TRUTH, DAYS, seed)[0], depot, experiment, defects=defects)
        fitted = calibrate(depot, evidence.rates, experiment, defects=defects)
        trials = Trials(given.facing_the_future(fitted.depot), levers, experiment)
        prospect = Uncertainty(evidence, fitted, trials).prospect(PLAN, truth)
        shares = evidence.repeats.primary_share, evidence.rates.primary_share
        rows.append((*shares, trials.outcome(PLAN).readiness.mean, prospect.probability.mean))
    unadjusted, adjusted, readiness, chance = np.transpose(rows)
    print(f"primary share: true {true_share:.3f}, estimated {adjusted.mean():.3f}")
    print(f"  without the allowance {unadjusted.mean():.3f}")
    print(
        f"readiness: true {truth:.4f}, estimated {readiness.mean():.4f} (sd {readiness.std():.4f})"
    )
    print(f"95% intervals that hold it: {np.sum(abs(chance - 0.5) <= 0.475)} of {LOGS}")
    print(f"mean probability of reaching it, ideally 0.5: {chance.mean():.2f}")


if __name__ == "__main__":
    main()
