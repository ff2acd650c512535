import json
from dataclasses import replace

import numpy as np
import pytest

import relkit
from relkit import InputError
from relkit._files.shipped import parameter_file
from relkit.estimates import Estimate
from relkit.fleet import Experiment, simulate
from relkit.planning import Plan, weigh_log
from relkit.planning._absence import _after_a_failure
from relkit.studies._scenario import load
from tests.planning.locomotive_log import DAYS, TRUTH, history_of
from tests.planning.test_depot_plan_study import run

WEEK = [35] * 5 + [28, 0]


def test_a_plan_for_seasons_keeps_them_in_every_step():
    two_years = [36] * 365 + [25] * 365
    result = run(
        {
            "depot.demand": None,
            "depot.demand_cycle": WEEK,
            "depot.resource_in": "calendar_days",
            "target": {"readiness": 0.96, "demand_cycle": two_years},
            "periods": 1460,
        }
    )
    found, summary = result.details, result.summary
    assert found.calibration.agrees
    assert found.calibration.depot.mean_demand == 29
    assert set(found.trials.confirm(Plan()).demanded) == {2 * sum(two_years)}
    low, high = found.prospects[found.featured.plan].readiness_interval
    assert low < found.featured.readiness.mean < high < 0.999
    busy, quiet = np.split(found.years, 2)
    assert busy.max() < quiet.min()
    assert summary["markov"]["agrees"] is None
    assert "no check of this plan" in result.exhibit("markov").text
    assert not [line for line in result.warnings if "Markov" in line or "cycle" in line]
    again = json.loads(json.dumps(summary["provenance"]["parameters"]))
    assert relkit.run(again).summary == summary


def test_warnings_on_what_a_cycle_leaves_out():
    warnings = " ".join(run({"depot.demand_cycle": [34] * 400 + [32] * 400}).warnings)
    assert "depot.demand is not used" in warnings
    assert "the plan is for target.demand, which has none" in warnings
    assert "Set periods to 800" in warnings
    assert "as if the log held whole cycles" in warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"depot.demand": None}, "depot: demand is required"),
        ({"target.demand_cycle": [0]}, "target.demand_cycle: .* always 0"),
    ],
)
def test_a_plan_needs_a_demand(changes, message):
    with pytest.raises(InputError, match=message):
        load(parameter_file("depot_plan"), changes)


def test_days_off_are_not_taken_for_rest_after_a_repair():
    depot = replace(TRUTH, demand=None, demand_cycle=[TRUTH.demand] * 5 + [0, 0])
    errors = []
    for seed in range(6):
        history, share = history_of(depot, DAYS, seed)
        evidence = weigh_log(history, depot, Experiment(periods=1400, replications=8))
        errors.append(evidence.rates.primary_share - share)
    assert abs(np.mean(errors)) < 0.04


def test_the_allowance_mixes_the_rows_of_failures_exactly_if_repairs_renew():
    rows = {
        "due": {"P": 1},
        "failed": {"B": 1},
        "failed_due": {"Z": 1},
        "failed_within_9": {"Z": 1},
    }
    depot = replace(
        TRUTH,
        routing=rows,
        secondary_failures=None,
        latent_defects=None,
        repair_keeps_resource=False,
    )
    runs = simulate(depot, Experiment(replications=50))
    seen = Estimate.of(runs.visits("Z") / runs.failures)
    assert not seen.differs_from(_after_a_failure(runs)["Z"], confidence=0.9999)


def test_diagnostics_may_be_bought_for_safety_alone():
    result = run(
        {
            "depot.latent_defects": None,
            "depot.routing.due": {"P": 0.94, "ZB": 0.06},
            "depot.routing.idle_within_2": {"P": 1},
            "levers.diagnostics": {"channel_cost": 1, "most_channels": 3, "duration": "1 h"},
        }
    )
    assert result.details.featured.plan.diagnostics
    assert any("keeping every due or idle" in line for line in result.warnings)
