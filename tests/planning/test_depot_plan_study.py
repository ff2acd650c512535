import json

import pandas as pd
import pytest

import relkit
from relkit._shipped_files import parameter_file
from relkit.fleet import Experiment, simulate
from relkit.plots import depot_plan as plots
from relkit.plots._style import png
from relkit.studies import depot_plan
from relkit.studies._scenario import load
from tests.planning.locomotive_log import FILE, TRUTH

QUICK = {
    "periods": 1000,
    "replications": 16,
    "levers.locomotives.most": 5,
    "levers.channels": {"B": {"cost": 110_000, "most": 1}},
    "levers.diagnostics": None,
    "levers.repairs": {"<b>$x$": {"cost": 90_000, "poor_repairs_prevented": 0.5}},
}


def run(changes):
    result = relkit.run(parameter_file("depot_plan"), QUICK | changes)
    json.dumps(result.summary, allow_nan=False)
    return result


@pytest.fixture(scope="module")
def example():
    return run({"periods": 3650, "replications": 64})


def test_the_example_describes_the_depot_that_made_its_log(example):
    given = example.parameters.depot.build()
    for name in ("locomotives", "demand", "resource", "stations", "routing"):
        assert getattr(given, name) == getattr(TRUTH, name)
    assert "simulated" in example.answer[1]


def test_the_model_gives_back_the_log_and_the_truth_behind_it(example):
    log, fitted = example.summary["log"], example.summary["calibration"]
    assert log["failure_rate"] == len(pd.read_csv(FILE, skiprows=1)) / (40 * 1096)
    assert fitted["agrees"]
    assert fitted["failure_rate"]["mean"] == pytest.approx(log["failure_rate"], rel=0.03)
    assert fitted["failure_probability"] == pytest.approx(TRUTH.failure_probability, rel=0.15)
    assert fitted["secondary_failures"]["share"] == pytest.approx(0.3, abs=0.07)


def test_the_recommendation_holds_for_the_true_depot(example):
    found, plan = example.details, example.summary["recommendation"]
    depot = found.trials.levers.apply(found.featured.plan, TRUTH)
    runs = simulate(example.parameters.facing_the_future(depot), Experiment(seed=5))
    low, high = plan["readiness_interval"]
    assert low < runs.readiness.mean() < high
    assert plan["readiness"]["mean"] >= 0.98
    assert plan["probability_of_meeting_target"]["mean"] > 0.4
    assert plan["plan"] in [point["plan"] for point in example.summary["frontier"]]
    assert example.summary["markov"]["agrees"]


def test_a_higher_assurance_names_a_dearer_plan():
    summary = run({"target.assurance": 0.9995, "levers.locomotives.most": 7}).summary
    safer = summary["safer_plan"] or summary["recommendation"]
    assert safer["probability_of_meeting_target"]["mean"] >= 0.9995
    assert safer["cost"] >= summary["recommendation"]["cost"]


@pytest.mark.parametrize(
    ("changes", "opening"),
    [
        ({"target.readiness": 0.9999}, "No plan within the levers"),
        ({"target.readiness": 0.8}, "The depot as it is meets"),
        ({"levers": {}}, "No plan reaches"),
    ],
)
def test_every_kind_of_outcome_is_told_and_drawn(changes, opening):
    result = relkit.run(load(parameter_file("depot_plan"), QUICK).resolved(), changes)
    found, summary = result.details, result.summary
    assert result.answer[0].startswith(opening)
    assert (summary["recommendation"] is None) == (summary["nearest_plan"] is not None)
    assert summary["meets_target"] == ("No plan" not in opening)
    for draw in (plots.frontier, plots.risk, plots.markov):
        assert png(draw(found))
    assert len(depot_plan.prospects_table(found)) == len(found.prospects)


def test_doubts_about_the_log_become_warnings():
    rows = pd.read_csv(FILE, skiprows=1).query("locomotive <= 'L20'")
    early = rows[rows["date"] < "2024-07-01"]
    rows = pd.concat([rows.drop(early.index[::2]), rows.iloc[::8]])
    text = " ".join(run({"data": rows, "levers.locomotives.most": 1}).warnings)
    assert "Failures are rising" in text
    assert "covers 20 vehicles" in text
    assert "on the day of the vehicle's previous one" in text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"depot.failure_probability": 0.04}, "estimated from the log"),
        ({"levers.channels.D": {"cost": 1, "most": 1}}, "levers.channels: the depot has no"),
        ({"depot.latent_defects": None}, "levers.diagnostics"),
        ({"target.readiness": 98}, "target.readiness"),
        ({"target.demand": {30: 0.5}}, "target.demand"),
        ({"levers.locomotives.most": 1000}, "levers: The levers combine"),
        ({"periods": 10**7}, "Lower replications or periods"),
    ],
)
def test_bad_parameters_are_refused_before_any_work(changes, message):
    with pytest.raises(relkit.InputError, match=message):
        load(parameter_file("depot_plan"), changes)


def test_a_log_that_does_not_fit_the_depot_is_refused():
    with pytest.raises(relkit.InputError, match="needs calendar days"):
        run({"data": pd.DataFrame({"vehicle": [1, 1, 2], "odometer km": [10, 900, 400]})})
    with pytest.raises(relkit.InputError, match="station B is busy"):
        run({"depot.stations.B": {"channels": 1, "duration": 3}})
