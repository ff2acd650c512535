import json
from dataclasses import replace

import numpy as np
import pytest

import relkit
from relkit import InputError
from relkit.batch import run_batch
from relkit.estimates import Estimate
from relkit.fleet import Experiment, Station, least_fleet, occupancy, simulate
from relkit.studies._scenario import load
from relkit.studies.fleet._examples import first_periods, shortened
from tests.fleet.depots import NO_QUEUES, V1
from tests.fleet.test_simulation import assert_near
from tests.fleet.test_study import QUICK, run

WEEK = [{33: 0.5, 35: 0.5}] * 5 + [20, 0]
SEASONS = [38] * 100 + [25] * 265


def cyclic(depot, cycle, **changes):
    return replace(depot, demand=None, demand_cycle=cycle, **changes)


def test_a_cycle_of_one_law_changes_no_number():
    experiment = Experiment(periods=500, replications=5)
    steady = simulate(replace(V1, arrival_probability=0.01), experiment)
    repeated = simulate(cyclic(V1, [V1.demand] * 7, arrival_cycle=[0.01] * 3), experiment)
    assert np.array_equal(repeated.readiness, steady.readiness)


@pytest.mark.parametrize("warm_up", [0, 1, 6, 365])
def test_the_first_counted_period_takes_the_first_entry(warm_up):
    depot = cyclic(V1, np.arange(7), arrival_cycle=[1, 0, 0])
    experiment = Experiment(periods=10, warm_up=warm_up, replications=1)
    for seen in (occupancy(depot, experiment), first_periods(depot, experiment)):
        assert list(seen.demand[0, warm_up:]) == [0, 1, 2, 3, 4, 5, 6, 0, 1, 2]
    assert simulate(depot, experiment).arrivals[0] == 4


def test_closed_form_when_every_repair_fits_into_the_weekend():
    """Each works on Thursday, and on Friday unless it failed; all are back by next Thursday."""
    depot = cyclic(NO_QUEUES, [0, 0, 0, 20, 20, 0, 0], resource=100_000)
    assert_near(simulate(depot, Experiment(periods=700)).readiness, (1 + 0.9) / 2)


@pytest.mark.parametrize("periods", [365, 400, 730, 1095, 1200])
def test_seasons_are_not_taken_for_drift(periods):
    runs = simulate(cyclic(V1, SEASONS), Experiment(periods=periods, replications=100))
    assert_near(runs.drift, 0)


def test_a_fleet_that_shrinks_through_its_seasons_drifts():
    routing = {**V1.routing, "failed": {"B": 0.99, "W": 0.01}}
    runs = simulate(cyclic(V1, SEASONS, routing=routing), Experiment(periods=1095, replications=50))
    assert Estimate.of(runs.drift).interval()[1] < -0.01


def test_the_ceiling_rests_on_the_mean_demand_and_the_search_on_the_peak():
    narrow = cyclic(NO_QUEUES.with_channels("B", 3), [30, 30, 0])
    experiment = Experiment(periods=900, replications=40)
    found = least_fleet(narrow, experiment, 0.9)
    assert (found.locomotives, found.bottleneck, found.most_locomotives) == (None, "B", 90)
    assert_near(found.ceiling, 3 / (0.1 * 3 * 20))


def test_a_shortened_experiment_keeps_whole_cycles():
    large = cyclic(V1, SEASONS, locomotives=20_000, stations=V1.stations | {"B": Station(9, 1)})
    assert shortened(large, Experiment()).periods % 365 == 0


def test_the_study_takes_cycles_and_its_provenance_repeats_them():
    asked = {"marginal_gains": True, "target_readiness": 0.97, "other_variant": {}}
    result = run(demand_cycle=WEEK, arrival_cycle=[0, 0], periods=490, **asked)
    assert result.warnings == []
    assert result.details.runs.depot.mean_demand == 190 / 7
    assert "a cycle of 7 periods" in result.answer[0]
    assert result.exhibit("occupancy").figure
    again = json.loads(json.dumps(result.summary["provenance"]["parameters"]))
    assert relkit.run(again).summary == result.summary
    assert "demand_cycle" not in run().summary["provenance"]["parameters"]


def test_a_sweep_can_set_one_day_of_a_cycle(tmp_path):
    keys = QUICK | {"periods": 10, "demand_cycle": [30, 0], "sweep": {"demand_cycle.1": [0, 10]}}
    (tmp_path / "days.yaml").write_text(json.dumps(keys))
    table = run_batch(tmp_path / "days.yaml", tmp_path / "out")
    assert list(table["locomotive_periods.demanded.mean"]) == [150, 200]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"demand_cycle": WEEK, "demand": 20}, "demand is not used"),
        ({"arrival_cycle": [0], "arrival_probability": 0.1}, "arrival_probability is not used"),
        ({"demand_cycle": SEASONS}, "Set periods to 365"),
    ],
)
def test_warnings(changes, warning):
    assert any(warning in sentence for sentence in run(**changes).warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand_cycle": []}, "demand_cycle must be a list of 1 to 10,000"),
        ({"demand_cycle": 30}, "demand_cycle: should be a list"),
        ({"demand_cycle": [0, 0]}, "demand_cycle is always 0"),
        ({"demand_cycle": [3, -1]}, "demand_cycle.1 must be a whole number"),
        ({"demand_cycle": [3, {4: 0.5}]}, "demand_cycle.1: the probabilities sum to 0.5"),
        ({"arrival_cycle": [0, 2]}, "arrival_cycle.1"),
        ({"arrival_cycle": [0, 1], "periods": 10**6}, "Lower arrival_cycle"),
    ],
)
def test_a_bad_cycle_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load(QUICK, changes)


def test_the_model_lets_no_cycle_hide_a_plain_key():
    with pytest.raises(InputError, match="demand or demand_cycle"):
        replace(cyclic(V1, WEEK), demand=30)
    with pytest.raises(InputError, match="leave arrival_probability at 0"):
        replace(V1, arrival_probability=0.1, arrival_cycle=[0.2])
    with pytest.raises(InputError, match="demand_cycle must be a list"):
        cyclic(V1, {30: 1})
