from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from relkit._computing.arrays import log_sum
from relkit.fleet import Experiment, mean_of, simulate
from relkit.fleet._laws import outcomes
from relkit.markov import Chain
from relkit.planning import Plan, Trials, Uncertainty, calibrate, markov_check, weigh_log
from relkit.planning._network import readiness_by_fleet
from relkit.reserves import Design, performance
from tests.planning.depots import LEVERS, PLAIN
from tests.planning.locomotive_log import history_of

EXPERIMENT = Experiment(periods=2000, warm_up=200, replications=96)
PLAN = Plan(1, repairs="checks")


def carried(days):
    evidence = weigh_log(history_of(PLAIN, days, seed=1)[0], PLAIN, EXPERIMENT)
    fitted = calibrate(PLAIN, evidence.rates, EXPERIMENT)
    trials = Trials(fitted.depot, LEVERS, EXPERIMENT)
    return evidence, trials, Uncertainty(evidence, fitted, trials)


def test_interpolated_readiness_matches_calibrating_each_draw_by_itself():
    evidence, trials, uncertainty = carried(700)
    level = trials.outcome(PLAN).readiness.mean
    prospect = uncertainty.prospect(PLAN, level)
    direct = []
    for rate, share in zip(evidence.rate_draws[:15], evidence.share_draws, strict=False):
        rates = replace(evidence.rates, rate=rate, primary_share=share)
        depot = LEVERS.apply(PLAN, calibrate(PLAIN, rates, EXPERIMENT).depot)
        direct.append(simulate(depot, EXPERIMENT.fresh()).readiness.mean())
    assert np.std(prospect.readiness_draws[:15] - direct) < np.std(direct) / 4
    assert prospect.readiness_draws[:15].mean() == pytest.approx(np.mean(direct), abs=5e-4)
    assert prospect.probability.mean == pytest.approx(0.5, abs=0.08)


def test_a_longer_log_leaves_less_doubt_around_the_truth():
    truth = simulate(LEVERS.apply(PLAN, PLAIN), replace(EXPERIMENT, seed=5)).readiness.mean()
    short, long = (carried(days)[2].prospect(PLAN, 0.9).readiness_interval for days in (500, 8000))
    assert np.ptp(long) < np.ptp(short) / 2
    assert short[0] < truth < short[1]
    assert long[0] < truth < long[1]


@pytest.mark.parametrize(("spares", "crews"), [(0, 1), (3, 2), (6, 26)])
def test_one_station_is_the_cold_standby_design(spares, crews):
    design = Design(20, spares, crews, failures_while_down=True)
    network = readiness_by_fleet(20, [(0.02 / 0.25, crews)], 30)[20 + spares]
    assert network == pytest.approx(performance(design, 0.02, 0.25).readiness, rel=1e-12)


def test_the_network_matches_its_enumerated_chain():
    demand, rates = {0: 0.1, 3: 0.5, 5: 0.4}, {}
    states = [(p, b) for p, b in product(range(7), repeat=2) if p + b <= 6]
    working = {s: sum(w * min(6 - sum(s), q) for q, w in demand.items()) for s in states}
    for p, b in states:
        if p + b < 6:
            rates[(p, b), (p + 1, b)] = 0.1 * working[p, b]
            rates[(p, b), (p, b + 1)] = 0.05 * working[p, b]
        if p:
            rates[(p, b), (p - 1, b)] = 1 / 2
        if b:
            rates[(p, b), (p, b - 1)] = min(b, 2) / 7
    expected = sum(p * working[s] for s, p in Chain(rates).steady_state().items()) / 3.5
    assert readiness_by_fleet(demand, [(0.2, 1), (0.35, 2)], 6)[6] == pytest.approx(expected)


def test_the_simulation_lies_between_the_markov_answers_and_a_wrong_one_does_not():
    runs = simulate(PLAIN, EXPERIMENT)
    check = markov_check(runs)
    assert check.readiness < runs.readiness.mean() < check.readiness_without_queues
    assert check.agrees
    assert check.least_fleet(check.readiness) == PLAIN.locomotives
    assert not markov_check(replace(runs, readiness=runs.readiness - 0.08)).agrees


@pytest.mark.parametrize("demand", [5, 1500, {0: 0.3, 900: 0.7}, 10_000])
@pytest.mark.parametrize("channels", [1, 60, 3000])
def test_a_large_network_matches_its_convolution_in_logarithms(demand, channels):
    stations, counts = [(0.06, channels), (0.3, 400)], np.arange(1, 1801)
    working = sum(share * np.minimum(counts, wanted) for wanted, share in outcomes(demand).items())
    logs = np.append(0, -np.log(working).cumsum())
    for load, most in stations:
        own = np.append(0, np.log(load / np.minimum(counts, most)).cumsum())
        logs = np.array([log_sum(logs[: n + 1] + own[n::-1]) for n in range(len(logs))])
    expected = np.append(0, np.exp(-np.diff(logs)) / mean_of(demand))
    assert readiness_by_fleet(demand, stations, 1800) == pytest.approx(expected, rel=1e-9)
    assert readiness_by_fleet(demand, stations, 1800, 1700)[1700:] == pytest.approx(expected[1700:])
