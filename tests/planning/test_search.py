from dataclasses import replace
from itertools import product

import pytest

from relkit import InputError
from relkit.fleet import Experiment, Station, simulate
from relkit.planning import (
    Lever,
    Levers,
    Plan,
    RepairProgramme,
    Trials,
    cheapest_plan,
    combinations,
    contributions,
    frontier,
    single_steps,
)
from tests.planning.depots import LEVERS, PLAIN, WITH_DEFECTS

EXPERIMENT = Experiment(periods=1500, warm_up=200, replications=64)


@pytest.fixture(scope="module")
def every_plan():
    """Each plan built by hand and run at length on another seed: {plan: (cost, readiness)}."""
    table, long = {}, replace(EXPERIMENT, replications=300, seed=99)
    for more, bays, diagnostics, checks in product(range(5), range(2), range(2), range(2)):
        depot = replace(WITH_DEFECTS, locomotives=12 + more).with_channels("B", 2 + bays)
        if diagnostics:
            depot = depot.with_diagnostics(Station(1, 1))
        if checks:
            depot = replace(depot, secondary_failures=replace(PLAIN.secondary_failures, share=0.12))
        plan = Plan(more, {"B": bays}, diagnostics, "checks" if checks else None)
        cost = 10 * more + 4 * bays + 3 * diagnostics + 6 * checks
        table[plan] = cost, simulate(depot, long).readiness.mean()
    return table


def fresh_trials():
    return Trials(WITH_DEFECTS, LEVERS, EXPERIMENT)


def test_the_levers_make_every_plan_at_its_cost(every_plan):
    costs = {plan: cost for plan, (cost, _) in every_plan.items()}
    assert {plan: LEVERS.cost(plan) for plan in LEVERS.plans()} == costs


@pytest.mark.parametrize("target", [0.5, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.9999])
def test_the_cheapest_plan_is_what_brute_force_finds(every_plan, target):
    choice = cheapest_plan(fresh_trials(), target)
    noise = (1 - target) / 25
    surely, maybe = (
        min((cost for cost, level in every_plan.values() if level >= bar), default=None)
        for bar in (target + noise, target - noise)
    )
    if choice.best is None:
        assert surely is None
    else:
        assert maybe <= choice.best.cost <= (choice.best.cost if surely is None else surely)
        assert every_plan[choice.best.plan][1] >= target - noise


def test_a_large_fleet_cannot_hide_an_overloaded_station():
    # P inspects one a day, after 10 days of work: 10 of the 10.5 wanted can work, 95.2%.
    depot = replace(
        PLAIN,
        demand={10: 0.5, 11: 0.5},
        resource=10,
        failure_probability=0,
        secondary_failures=None,
    )
    experiment = Experiment(periods=300, warm_up=50, replications=16)
    levers = Levers(locomotives=Lever(1, 40), channels={"P": Lever(100, 1)})
    assert simulate(levers.apply(Plan(40), depot), experiment).readiness.mean() > 0.99
    trials = Trials(depot, levers, experiment)
    assert trials.outcome(Plan(40)).readiness.mean == pytest.approx(10 / 10.5, abs=0.01)
    assert cheapest_plan(trials, 0.98).best.plan.channels == {"P": 1}


def test_early_rounds_drop_nothing_that_full_runs_of_every_plan_would_choose():
    whole = fresh_trials()
    levels = {
        plan: min(whole.search(plan, 64).mean(), whole.outcome(plan).readiness.mean)
        for plan in LEVERS.plans()
    }
    for target in (0.88, 0.91, 0.94, 0.96, 0.975, 0.985):
        trials = fresh_trials()
        expected = min(LEVERS.cost(plan) for plan, level in levels.items() if level >= target)
        assert cheapest_plan(trials, target).best.cost == expected
        assert len(trials.tried) < LEVERS.count


def test_the_frontier_matches_brute_force_at_every_budget(every_plan):
    found = frontier(fresh_trials(), 1.0)
    assert found[0].plan == Plan()
    for budget, _ in every_plan.values():
        best = max(level for cost, level in every_plan.values() if cost <= budget)
        ours = [outcome for outcome in found if outcome.cost <= budget][-1]
        assert every_plan[ours.plan][1] == pytest.approx(best, abs=0.002)


def test_each_combination_gets_its_own_cheapest_plan():
    trials = fresh_trials()
    found = combinations(trials, 0.96)
    assert len(found) == 15
    assert next(iter(found.values())).cost == cheapest_plan(trials, 0.96).best.cost
    for kinds, outcome in found.items():
        own = [plan for plan in LEVERS.plans() if plan.kinds == kinds]
        assert outcome == cheapest_plan(trials, 0.96, among=own).best


def test_a_levers_worth_is_a_paired_difference(every_plan):
    trials, whole = fresh_trials(), Plan(1, {"B": 1}, 1, "checks")
    steps = single_steps(trials)
    assert [w.gain_per_cost for w in steps] == sorted(
        (w.gain_per_cost for w in steps), reverse=True
    )
    for worth in steps:
        expected = every_plan[worth.step][1] - every_plan[Plan()][1]
        assert worth.gain.mean == pytest.approx(expected, abs=4 * worth.gain.stderr)
    parts = {worth.step: worth for worth in contributions(trials, whole)}
    assert sum(worth.cost for worth in parts.values()) == LEVERS.cost(whole)
    assert parts[Plan(repairs="checks")].gain == trials.gain(whole, replace(whole, repairs=None))


def test_diagnostics_with_nothing_to_find_are_never_chosen():
    trials = Trials(PLAIN, LEVERS, EXPERIMENT)
    assert single_steps(trials)[-1].step == Plan(diagnostics=1)
    assert not any(outcome.plan.diagnostics for outcome in frontier(trials, 0.995))


def test_a_depot_that_meets_its_target_is_left_alone_even_if_a_lever_is_free():
    trials = Trials(PLAIN, Levers(locomotives=Lever(0, 2)), EXPERIMENT)
    assert cheapest_plan(trials, 0.8).best.plan == Plan()


def test_ties_and_close_calls_are_reported():
    twins = Levers(repairs={name: RepairProgramme(5, 0.9) for name in "ab"})
    trials = Trials(PLAIN, twins, EXPERIMENT)
    searched, confirmed = trials.search(Plan(), 64).mean(), trials.outcome(Plan()).readiness.mean
    choice = cheapest_plan(trials, min(searched, confirmed) + 1e-6)
    assert [outcome.plan for outcome in choice.close_calls] == [Plan()]
    assert {choice.best.plan.repairs, choice.ties[0].plan.repairs} == {"a", "b"}


@pytest.mark.parametrize(
    "call",
    [
        lambda: Lever(-1, 2),
        lambda: Levers(locomotives=Lever(1, 1000), channels={"B": Lever(1, 1000)}).plans(),
        lambda: Trials(PLAIN, Levers(channels={"Q": Lever(1, 1)}), EXPERIMENT),
        lambda: Trials(PLAIN, LEVERS, Experiment(replications=2)),
        lambda: Trials(PLAIN, LEVERS, Experiment(periods=10**7)),
        lambda: LEVERS.cost(Plan(channels={"P": 1})),
        lambda: LEVERS.cost(Plan(repairs="cheques")),
        lambda: cheapest_plan(fresh_trials(), 98),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
