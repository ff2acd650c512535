"""The doubt about the primary share, releases and a control, carried into a plan."""

from dataclasses import replace

import numpy as np
import pytest

import relkit
from benchmarks.validate_ranges import Workshop
from relkit import InputError


def plan(log, duration="3 h", demand=280, **keys):
    depot = {
        "vehicles": 300,
        "demand": demand,
        "resource": 100_000,
        "stations": {
            "B": {"channels": 300, "duration": duration},
            "P": {"channels": 1, "duration": 1},
        },
        "routing": {"due": {"P": 1}, "failed": {"B": 1}, "failed_due": {"B": 1}},
    }
    given = {"depot": depot, "target": {"readiness": 0.99}, "levers": {}} | keys
    runs = {"periods": 400, "warm_up": 100, "replications": 16}
    return relkit.run({"study": "depot_plan", "data": log, **runs, **given})


@pytest.mark.parametrize("demand", [220, 295])
def test_a_reserve_that_the_log_does_not_show_invents_no_secondary_failures(demand):
    assert plan(Workshop("").log(0), demand=demand).summary["log"]["primary_share"] > 0.98


def test_releases_give_the_share_whatever_the_depot_is_said_to_take():
    log = Workshop("", 0.3, repair=10).log(0)
    shares = [plan(log, days, 200).summary["log"]["primary_share"] for days in (2, 10)]
    assert shares[0] == shares[1] == pytest.approx(0.7, abs=0.02)


def test_the_rates_interval_is_by_the_calendar_with_releases_too():
    log = Workshop("", repair=20).log(0)
    with_them, without = (
        np.ptp(plan(own, 20, 180).summary["log"]["failure_rate_interval"])
        for own in (log, log.drop(columns="closed"))
    )
    assert with_them == pytest.approx(without, rel=0.1)


def test_a_plan_of_better_repairs_is_less_sure_when_the_share_is():
    levers = {"repairs": {"training": {"cost": 1, "poor_repairs_prevented": 1}}}
    keys = {"duration": "20 h", "demand": 300, "levers": levers, "target": {"readiness": 0.976}}
    quick, slow = (plan(Workshop("", 0.3, delay).log(0), **keys) for delay in (2, 15))
    low, high = slow.summary["log"]["primary_share_range"]
    assert low < 0.7 < high
    assert any("carried into the plan's probability" in line for line in slow.answer)
    sure, unsure = (result.summary["recommendation"] for result in (quick, slow))
    assert sure["repair_programme"] == unsure["repair_programme"] == "training"
    assert np.ptp(unsure["readiness_interval"]) > 2 * np.ptp(sure["readiness_interval"])
    assert unsure["failures_avoided_at_most"] > unsure["failures_avoided"]["mean"] > 0
    chance = "probability_of_meeting_target"
    assert unsure[chance]["mean"] < 0.95 < sure[chance]["mean"]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_depot_that_hardly_ever_falls_short_is_sure_to_meet_its_target(seed):
    result = plan(Workshop("", 0.3, 15).log(0), demand=292, seed=seed)
    assert result.summary["recommendation"]["readiness_interval"][0] > 0.9995


def test_a_control_narrows_the_range_and_adds_no_load_unless_it_is_chosen():
    parked = Workshop("", use="parked")
    log = replace(parked, control_gap=50).log(0)
    alone, controlled, both = (
        plan(log, **keys).summary["log"]
        for keys in (
            {"subsystems": "Fault"},
            {"subsystems": "Fault", "control": "Collision"},
            {"control": "Collision"},
        )
    )
    assert controlled["failure_rate"] == alone["failure_rate"]
    assert both["failures"] == len(log)
    for own in (controlled, both):
        assert np.ptp(own["primary_share_range"]) < np.ptp(alone["primary_share_range"]) / 2
    with pytest.raises(InputError, match="control: it is all"):
        plan(log, subsystems="Collision", control="Collision")
