"""The search on random depots, on millions of plans, and where its short cuts could mislead."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np
import pytest

from relkit import InputError
from relkit._computing.threads import threads_limited
from relkit.fleet import Experiment, Station
from relkit.planning import (
    Diagnostics,
    Lever,
    Levers,
    Plan,
    RepairProgramme,
    Trials,
    cheapest_plan,
    combinations,
    frontier,
    single_steps,
)
from relkit.planning._hunt import least
from relkit.planning._screen import Screen
from tests.planning.brute_force import BruteForce, cost_of, random_case
from tests.planning.depots import LEVERS, PLAIN, WITH_DEFECTS

BRIEF = Experiment(periods=400, warm_up=100, replications=32)
WIDE = replace(
    LEVERS,
    locomotives=Lever(10, 300),
    channels={"B": Lever(4, 40), "P": Lever(3, 40)},
    diagnostics=Diagnostics(1, 2, 40, 1),
)


def assert_equals_brute_force(depot, levers, experiment=BRIEF):
    truth = BruteForce(depot, levers, experiment)
    for target in truth.targets():
        trials = Trials(depot, levers, experiment)
        assert cost_of(cheapest_plan(trials, target).best) == truth.least_cost(target)
        for kinds, outcome in combinations(trials, target).items():
            assert cost_of(outcome) == truth.least_cost(target, kinds)


@pytest.mark.parametrize("seed", range(6))
def test_random_depots_get_the_answers_of_brute_force(seed):
    assert_equals_brute_force(*random_case(seed))


@pytest.mark.parametrize("misled", [np.zeros_like, np.ones_like, lambda curve: curve**5])
def test_a_wrong_markov_forecast_discards_nothing(monkeypatch, misled):
    forecast = Screen.by_locomotives
    monkeypatch.setattr(Screen, "by_locomotives", lambda *given: misled(forecast(*given)))
    assert_equals_brute_force(WITH_DEFECTS, LEVERS)


def test_a_short_frontier_is_that_of_every_plan():
    trials = Trials(WITH_DEFECTS, LEVERS, BRIEF)
    found, expected = frontier(trials, 1.0), [Plan()]
    level = {plan: trials.search(plan, trials.rounds[1]).mean() for plan in LEVERS.plans()}
    for plan in sorted(level, key=lambda plan: (LEVERS.cost(plan), -level[plan])):
        if level[plan] > level[expected[-1]]:
            expected.append(plan)
    fresh = np.array([trials.outcome(plan).readiness.mean for plan in expected])
    confirmed = compress(expected, fresh == np.maximum.accumulate(fresh))
    assert [outcome.plan for outcome in found] == list(confirmed)


def test_better_repairs_are_not_assumed_to_help():
    # A day at B renews the resource, and so spares a locomotive ten days at P.
    depot = replace(
        PLAIN,
        resource=8,
        failure_probability=0.1,
        stations={"P": Station(12, 10), "B": Station(12, 1), "Z": Station(5, 1)},
    )
    levers = Levers(locomotives=Lever(10, 6), repairs={"checks": RepairProgramme(0, 1)})
    assert Trials(depot, levers, BRIEF).gain(Plan(repairs="checks"), Plan()).interval()[1] < 0
    assert_equals_brute_force(depot, levers)


def test_a_reserve_that_overloads_a_station_does_not_hide_a_smaller_fleet():
    depot = replace(PLAIN, routing={**PLAIN.routing, "idle": {"U": 0.997, "Z": 0.003}})
    levers = Levers(locomotives=Lever(1, 200), channels={"B": Lever(300, 2)})
    trials = Trials(depot, levers, BRIEF)
    assert trials.search(levers.fullest(), 32).mean() < 0.9
    assert cheapest_plan(trials, 0.98).best.cost == BruteForce(depot, levers, BRIEF).least_cost(
        0.98
    )


def test_readiness_that_peaks_below_the_largest_fleet_is_found():
    depot, levers = random_case(216, 3)  # its reserve is sent to Z, which is nearly full
    levers = replace(levers, channels={})
    experiment = replace(BRIEF, periods=600, warm_up=150, replications=64)
    truth = BruteForce(depot, levers, experiment)
    for target in truth.targets():
        best = cheapest_plan(Trials(depot, levers, experiment), target).best
        assert cost_of(best) == truth.least_cost(target)


def test_millions_of_plans_give_the_answer_of_the_few_that_matter():
    trials = Trials(WITH_DEFECTS, WIDE, BRIEF)
    best = cheapest_plan(trials, 0.97).best
    assert WIDE.count > 40_000_000
    assert len(trials.tried) < 100
    affordable = replace(
        WIDE,
        locomotives=Lever(10, int(best.cost // 10)),
        channels={"B": Lever(4, 3), "P": Lever(3, 2)},
        diagnostics=Diagnostics(1, 2, 3, 1),
    )
    assert best.cost == BruteForce(WITH_DEFECTS, affordable, BRIEF).least_cost(0.97)


def test_a_target_above_a_full_station_is_given_up_after_a_few_plans():
    trials = Trials(
        replace(WITH_DEFECTS, demand=60), replace(WIDE, channels={"P": Lever(3, 40)}), BRIEF
    )
    assert cheapest_plan(trials, 0.9).best is None
    assert not any(combinations(trials, 0.9).values())
    assert len(trials.tried) < 20


def test_a_long_frontier_is_sampled_to_its_end_and_closely_above_the_recommendation():
    depot = replace(PLAIN, demand=100, stations={s: Station(40, 2) for s in PLAIN.stations})
    trials = Trials(depot, Levers(locomotives=Lever(1, 300)), BRIEF)
    best = cheapest_plan(trials, 0.98).best
    found = frontier(trials, 0.995, including=[best.plan])
    costs = [outcome.cost for outcome in found]
    assert len(found) <= 32 < best.cost
    assert found[-2].readiness.mean < 0.995 < found[-1].readiness.mean + 0.001
    assert best.cost + 1 in costs


def test_diagnostics_get_the_channels_that_are_worth_most():
    depot = replace(WITH_DEFECTS, resource=4).with_channels("P", 5)
    trials = Trials(depot, Levers(diagnostics=Diagnostics(1, 2, 500, 1)), BRIEF)
    (step,) = single_steps(trials)
    assert len(trials.tried) < 15
    gains = [trials.gain(Plan(diagnostics=count), Plan()).mean for count in range(1, 10)]
    assert step.gain.mean == pytest.approx(max(gains), abs=2 * step.gain.stderr)


def test_threads_change_no_answer():
    def answers(threads):
        with threads_limited(threads):
            trials = Trials(WITH_DEFECTS, WIDE, BRIEF)
            return cheapest_plan(trials, 0.97), combinations(trials, 0.97), trials.tried

    assert answers(1) == answers(3)


def test_bisection_finds_the_first_from_any_guess():
    for first in range(2, 14):
        for guess in range(16):
            assert least(range(3, 12), guess, first.__le__) == min(max(first, 3), 12)


@pytest.mark.parametrize("fleet", [12, 400, 5000])
@pytest.mark.parametrize(
    "given",
    [
        {"periods": 10**7},
        {"warm_up": 10**7},
        {"replications": 10_000, "periods": 36_500},
        {"replications": 10_000, "periods": 10**7, "warm_up": 10**7},
        {"replications": 8, "periods": 10**7, "warm_up": 0},
    ],
)
def test_the_advice_on_too_much_work_is_enough_at_once(fleet, given):
    depot, experiment = replace(WITH_DEFECTS, locomotives=fleet), Experiment(**given)
    with pytest.raises(InputError, match="Lower replications or periods: set") as refusal:
        Trials(depot, WIDE, experiment)
    advice = {
        key: int(n) for key, n in re.findall(r"(\w+) to (\d+)(?=\.$|,| )", str(refusal.value))
    }
    Trials(depot, WIDE, replace(experiment, **advice))
