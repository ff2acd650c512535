import json
import re

import pandas as pd
import pytest

import relkit
from relkit._files.shipped import parameter_file
from relkit.fleet import Experiment, simulate
from relkit.plots._style import png
from relkit.studies._scenario import load
from relkit.studies.depot_plan import _plots as plots
from tests.planning.locomotive_log import FILE, TRUTH
from tests.planning.odd_scenarios import odd_scenario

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


def test_the_answer_opens_with_the_decision_alone(example):
    plan = example.summary["recommendation"]
    assert example.answer[0].endswith(f"is {plan['plan']}, for {plan['cost']:,.0f} EUR a year.")
    assert ". " not in example.answer[0]


def test_own_data_in_the_example_depot_is_called_illustrative():
    rows = pd.read_csv(FILE, skiprows=1)
    result = run({"data": rows, "depot.stations.B.channels": 4})
    assert "illustrative" in result.answer[1]
    assert "depot.routing" in result.warnings[0]
    assert "levers.locomotives.cost" in result.warnings[0]
    assert "depot.stations" not in result.warnings[0]


def test_a_log_alone_gets_no_made_up_depot():
    with pytest.raises(relkit.InputError, match=r"depot, target and levers: .* `relkit new"):
        load({"study": "depot_plan", "data": str(FILE)})


def test_every_row_is_accounted_for():
    rows = pd.read_csv(FILE, skiprows=1)
    rows.loc[[3, 4], "locomotive"] = "unknown"
    result = run({"data": rows, "unknown_vehicles": ["unknown"], "observed_to": "2025-06-30"})
    log = result.summary["log"]
    assert len(log["rows"]["left_out"]) == 2
    assert log["failures"] + len(result.tables["rows_left_out"]) == len(rows)


def test_vehicles_with_equal_counts_leave_the_doubt_of_a_count():
    rows = pd.read_csv(FILE, skiprows=1).groupby("locomotive").sample(1, random_state=1)
    result = run({"data": rows.head(38)})
    low, high = result.summary["log"]["failure_rate_interval"]
    assert high / low == pytest.approx(52.16 / 26.89, rel=0.06)  # the exact Poisson limits for 38
    assert "locomotives that never failed" in " ".join(result.warnings)


def test_a_changing_fleet_is_not_called_the_long_run():
    assert "arrive or retire" in " ".join(run({"depot.arrival_probability": 0.001}).warnings)


@pytest.mark.filterwarnings("error")
def test_odd_scenarios_give_a_result_or_a_clear_error():
    answers = []
    for seed in range(45):
        try:
            result = relkit.run(odd_scenario(seed))
        except relkit.InputError as error:
            if short := re.search(r"has (\S+) failures per .* through only (\S+):", str(error)):
                assert float(short[2]) <= float(short[1])
        else:
            json.dumps(result.summary, allow_nan=False)
            answers.append(" ".join([*result.answer, *result.warnings]))
    assert len(answers) >= 5
    assert not re.search(r"\b(nan|inf|illustrative)\b", " ".join(answers))


def test_a_higher_assurance_names_a_dearer_plan():
    result = run({"target.assurance": 0.9995, "levers.locomotives.most": 7})
    summary = result.summary
    assert ("take instead" in " ".join(result.answer)) == (summary["safer_plan"] is not None)
    safer = summary["safer_plan"] or summary["recommendation"]
    assert safer["probability_of_meeting_target"]["mean"] >= 0.9995
    assert safer["cost"] >= summary["recommendation"]["cost"]


@pytest.mark.parametrize(
    ("changes", "opening"),
    [
        ({"target.readiness": 0.9999}, "No plan on offer"),
        ({"target.readiness": 0.8}, "The depot as it is meets"),
        ({"levers": {}}, "No plan on offer"),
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
    assert len(result.exhibit("risk").table) == len(found.prospects)


def test_doubts_about_the_log_become_warnings():
    rows = pd.read_csv(FILE, skiprows=1).query("locomotive <= 'L20'")
    early = rows[rows["date"] < "2024-07-01"]
    rows = pd.concat([rows.drop(early.index[::2]), rows.iloc[::8]])
    text = " ".join(run({"data": rows, "levers.locomotives.most": 1}).warnings)
    assert "Failures are rising" in text
    assert "covers 20 locomotives" in text
    assert "on the day of the locomotive's previous one" in text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"depot.failure_probability": 0.04}, "estimated from the log"),
        ({"levers.channels.D": {"cost": 1, "most": 1}}, "levers.channels: the depot has no"),
        ({"depot.latent_defects": None}, "levers.diagnostics"),
        ({"target.readiness": 98}, "target.readiness"),
        ({"target.demand": {30: 0.5}}, "target.demand"),
        ({"periods": 10**7}, "Lower replications or periods"),
    ],
)
def test_bad_parameters_are_refused_before_any_work(changes, message):
    with pytest.raises(relkit.InputError, match=message):
        load(parameter_file("depot_plan"), changes)


def test_a_search_that_stops_early_says_so(example, monkeypatch):
    assert "search stopped" not in " ".join(example.warnings)
    monkeypatch.setattr("relkit.planning._search._PATIENCE", -1)
    assert "search stopped" in " ".join(run({}).warnings)


def test_a_log_that_does_not_fit_the_depot_is_refused():
    with pytest.raises(relkit.InputError, match="needs calendar days"):
        run({"data": pd.DataFrame({"vehicle": [1, 1, 2], "odometer km": [10, 900, 400]})})
    with pytest.raises(relkit.InputError, match="station B is busy"):
        run({"depot.stations.B": {"channels": 1, "duration": 3}})
    with pytest.raises(relkit.InputError, match="rests on only 5 failures in"):
        run({"data": pd.read_csv(FILE, skiprows=1).head(5)})
