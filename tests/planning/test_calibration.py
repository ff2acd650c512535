from dataclasses import replace

import numpy as np
import pytest

from relkit import InputError
from relkit.distributions import Gamma
from relkit.fleet import Experiment, Station, simulate
from relkit.planning import Defects, FailureRates, calibrate, weigh_log
from relkit.streams import simulate_fleet
from tests.planning import locomotive_log
from tests.planning.depots import PLAIN, WITH_DEFECTS

EXPERIMENT = Experiment(periods=3000, warm_up=200, replications=24)


def test_the_example_log_is_what_its_recipe_makes():
    assert locomotive_log.FILE.read_text(encoding="utf-8") == locomotive_log.text()


@pytest.mark.parametrize(
    "truth",
    [
        PLAIN,
        WITH_DEFECTS,
        WITH_DEFECTS.with_diagnostics(Station(1, 1)),
        replace(PLAIN, locomotives=30),
        PLAIN.with_channels("B", 1),
    ],
)
def test_calibration_recovers_the_probabilities_behind_a_rate(truth):
    runs = simulate(truth, Experiment(periods=3000, warm_up=200, replications=200, seed=77))
    rate = runs.failures.mean() / (truth.locomotives * 3000)
    rates = FailureRates(rate, 1 - runs.secondary_share.mean, truth.secondary_failures.delay)
    defects = None
    if latent := truth.latent_defects:
        share = runs.defect_failures.sum() / runs.primary_failures.sum()
        defects = Defects(share, 30, 0.9, failure_routing=latent.failure_routing)
    blank = replace(truth, failure_probability=0.5, secondary_failures=None, latent_defects=None)
    found = calibrate(blank, rates, replace(EXPERIMENT, replications=100), defects=defects)
    assert found.agrees
    assert found.rate.mean == pytest.approx(rate, rel=0.015)
    assert found.depot.failure_probability == pytest.approx(truth.failure_probability, rel=0.04)
    assert found.depot.secondary_failures.share == pytest.approx(0.3, abs=0.01)
    if latent:
        assert found.depot.latent_defects.onset_probability == pytest.approx(0.015, rel=0.1)


def test_a_rate_per_calendar_day_becomes_a_larger_one_per_day_worked():
    half_idle = replace(PLAIN, locomotives=20, demand=10)
    found = calibrate(half_idle, FailureRates(0.01), EXPERIMENT)
    assert found.depot.failure_probability == pytest.approx(0.02, rel=0.03)


def test_rates_that_the_depot_cannot_give_are_refused_with_the_cause():
    with pytest.raises(InputError, match="station B is busy"):
        calibrate(PLAIN, FailureRates(0.1), EXPERIMENT)
    with pytest.raises(InputError, match="share_of_primary"):
        calibrate(PLAIN, FailureRates(0.03), EXPERIMENT, defects=Defects(0.9, 200, 1))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"secondary_failures": None, "failure_probability": 0.04},
        {"repair_keeps_resource": True},
        {"locomotives": 15},
    ],
)
def test_days_in_the_depot_do_not_bias_the_primary_share(changes):
    truth = replace(PLAIN, **changes)
    history, share = locomotive_log.history_of(truth, 20_000, seed=1)
    evidence = weigh_log(history, truth, EXPERIMENT)
    assert evidence.allows_for_repairs
    assert evidence.rates.primary_share == pytest.approx(share, abs=0.025)
    assert evidence.rates.rate == pytest.approx(history.failures / (truth.locomotives * 20_000))
    if truth.secondary_failures:
        assert evidence.repeats.primary_share > share + 0.05


def test_a_log_whose_vehicles_never_stood_gets_no_allowance():
    history, _ = simulate_fleet(np.full(40, 0.02), 2000, secondaries=0, secondary_gap=Gamma(2, 1))
    evidence = weigh_log(history, PLAIN, EXPERIMENT)
    assert not evidence.allows_for_repairs
    assert evidence.rates.primary_share == evidence.repeats.primary_share
