import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import relkit
from relkit import InputError
from relkit.fleet import Experiment, Station, occupancy
from relkit.studies._scenario import load
from relkit.studies.fleet import Parameters, reproduction
from tests.fleet.depots import V1, V2, every_move

QUICK = {"study": "fleet", "periods": 500, "warm_up": 100, "replications": 20}
DEFECTS = {"onset_probability": 0.01, "growth": 14, "detection_probability": 0.8}
NEVER_FAILS = {"failure_probability": 0, "routing": {"due": {"P": 1}}}
PAPER = {
    "V1": "failed_due: P B Z ZB W; due: P Z ZB; failed: B Z ZB W; idle: U P Z ZB; "
    "worked: U P B Z ZB; B: U Z; P: U; Z: U; ZB: U",
    "V2": "failed_due: D B Z ZB W; due: D Z; failed: D B Z ZB W; idle: U D Z; "
    "worked: U D B Z ZB; D: P B; B: U Z; P: U; Z: U; ZB: U",
}


def run(**changes):
    return relkit.run(QUICK, changes)


@pytest.mark.parametrize(("name", "depot"), [("fleet_v1", V1), ("fleet_v2", V2)])
def test_the_reference_cases_are_the_depots_that_the_tests_hold(shared, name, depot):
    parameters = load(shared / "cases" / f"{name}.yaml").parameters
    assert (parameters.depot(), parameters.experiment()) == (depot, Experiment())


def test_the_shipped_file_holds_the_defaults():
    assert load(Path(__file__).parents[2] / "params/fleet.yaml").parameters == Parameters()


def test_results_hold_the_promised_keys_and_no_comparison():
    summary = run().summary
    figures = [summary[key] for key in ("readiness", "safety_events", "retirements")]
    for station in ("P", "B", "Z", "ZB"):
        figures += [
            summary["stations"][station][k] for k in ("utilisation", "queue_length", "wait")
        ]
    assert all(set(figure) == {"mean", "stderr"} for figure in figures)
    assert summary["longest_queue"] == "B"
    assert not {"marginal_gains", "least_fleet", "other_variant", "option_effects"} & set(summary)


def test_optional_keys_add_the_decisions_and_the_provenance_repeats_them():
    asked = {"marginal_gains": True, "target_readiness": 0.97, "option_effects": True}
    result = run(**asked, other_variant={}, latent_defects=DEFECTS)
    summary = result.summary
    assert set(summary["marginal_gains"]["gains"]) == {"locomotive", "P", "B", "Z", "ZB"}
    assert summary["least_fleet"]["locomotives"] > 40
    assert summary["other_variant"]["difference"]["failures"]["mean"] < 0
    assert summary["option_effects"]["latent_defects"]["readiness"]["mean"] < 0
    assert set(result.tables) == {"stations", "marginal_gains", "fleet_sizes"}
    again = json.loads(json.dumps(summary["provenance"]["parameters"], allow_nan=False))
    assert relkit.run(again).summary == summary


@pytest.mark.parametrize("variant", PAPER)
def test_only_the_moves_of_the_papers_tables_are_allowed(variant):
    depot = every_move(variant)
    for line in PAPER[variant].split("; "):
        row, allowed = line.split(": ")
        for place in ("U", "D", "P", "B", "Z", "ZB", "W"):
            routing = {**depot.routing, row: {place: 1}}
            if place in allowed.split():
                assert replace(depot, routing=routing).routing[row] == {place: 1}
            else:
                with pytest.raises(InputError, match=f"routing.{row}: .* no move to '{place}'"):
                    replace(depot, routing=routing)


def test_diagnostics_can_be_added_and_taken_away():
    assert V1.with_diagnostics(Station(3, 1)) == Parameters(variant="V2").depot()
    assert V1.with_diagnostics(Station(3, 1)).without_diagnostics() == V1
    assert every_move("V2").without_diagnostics().variant == "V1"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"routing.due": {"P": 0.9}}, "routing.due: the probabilities sum to 0.9"),
        ({"routing": {"due": {"P": 1}}}, "routing.failed is missing"),
        ({"routing.faild": {"B": 1}}, "Did you mean 'failed'"),
        ({"routing.D": {"P": 1}}, "V1 has no row 'D'"),
        ({"stations": {"P": {"channels": 1, "duration": 1}}}, "Add stations.B"),
        ({"stations.D": {"channels": 1, "duration": 1}}, "V1 has no diagnostics"),
        ({"stations.Q": {"channels": 1, "duration": 1}}, "unknown station 'Q'"),
        ({"stations.B.channels": 0}, "stations.B.channels"),
        ({"stations.B.duration": 0}, "stations.B: .*duration"),
        ({"stations.B.duration": 1.5}, "stations.B.duration"),
        ({"demand": 0}, "demand is always 0"),
        ({"demand": [30, 32]}, "demand: should be one whole number"),
        ({"demand": {}}, "demand: the probabilities sum to 0"),
        ({"resource": 10**9}, "resource must be a whole number from 1 to 100,000"),
        ({"secondary_failures": {"share": 1, "delay": 0}}, "secondary_failures: share"),
        ({"secondary_failures": {"share": 0.1, "delay": 366}}, "secondary_failures: .*delay"),
        ({"latent_defects": DEFECTS | {"failure_routing": {"P": 1}}}, "no move to 'P'"),
        ({"target_readiness": 98}, "target_readiness"),
        ({"most_locomotives": 50}, "most_locomotives .* target_readiness"),
        (
            {"other_variant": {"failure_probability": 0.1}, **NEVER_FAILS},
            "other_variant: .* routing.failed is missing",
        ),
        ({"locomotives": 10**6}, "locomotives"),
        ({"periods": 10**7, "replications": 10**5}, "Lower replications or periods"),
        ({"periods": 10**6, "arrival_probability": 0.5}, "Lower arrival_probability"),
        ({"periods": 10**6, "replications": 1000, "marginal_gains": True}, "8 scenarios"),
        ({"periods": 10**6, "replications": 1000, "target_readiness": 0.9}, "scenarios"),
    ],
)
def test_bad_input_is_refused_in_validation_naming_the_key(changes, message):
    with pytest.raises(InputError, match=message):
        load(QUICK, changes)


def test_a_history_has_a_limit():
    with pytest.raises(InputError, match="at most 1,000,000 periods"):
        occupancy(V1, Experiment())


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"variant": "V2"}, "benefit of V2 is an input"),
        ({"arrival_probability": 0.01}, "The fleet changes"),
        ({"routing.failed": {"W": 1}, "warm_up": 2000}, "mean size in those periods is 0,"),
        ({"warm_up": 0, "periods": 40}, "has not settled"),
        ({"stations.B.channels": 1}, "B (depot repair) is busy over 95%"),
        ({"replications": 1}, "Raise replications"),
        ({"demand": {0: 0.9, 1: 0.1}, "periods": 1}, "no demand"),
    ],
)
def test_warnings(changes, warning):
    assert any(warning in sentence for sentence in run(**changes).warnings)


def test_one_run_claims_neither_a_difference_nor_the_lack_of_one():
    asked = {"marginal_gains": True, "target_readiness": 0.9, "other_variant": {}}
    answer = " ".join(run(**asked, replications=1).answer)
    assert not [words for words in ("no clear", "95%", "too close", "No single") if words in answer]


def test_a_settled_depot_gets_no_warning():
    assert run().warnings == []


def test_an_unreachable_target_names_the_station():
    answer = " ".join(run(**{"stations.B.channels": 2}, target_readiness=0.95).answer)
    assert "No fleet keeps up a readiness of 95%: B (depot repair)" in answer


NUMBERS = st.sampled_from([0, 1, 2, 7, -1, 0.5, 1e-300, 1e300, float("nan"), True, "3", "x", None])
KEYS = [
    *(key for key in Parameters.model_fields if key != "title"),
    *("stations.B", "stations.B.duration", "stations.P.channels", "routing.idle", "routing.B.U"),
]


@given(st.dictionaries(st.sampled_from(KEYS), NUMBERS | st.builds(dict), max_size=2), st.booleans())
def test_any_input_gives_strict_json_or_a_clear_error(changes, decide):
    decisions = {"marginal_gains": True, "target_readiness": 0.9, "other_variant": {}}
    try:
        result = relkit.run(QUICK | (decisions if decide else {}), changes)
    except InputError:
        return
    json.dumps(result.summary, allow_nan=False)
    assert 0 <= result.summary["readiness"]["mean"] <= 1
    assert "nan" not in " ".join(result.answer).split()


def test_reproduction():
    checks = reproduction()
    assert [check.outcome for check in checks[:4]] == [
        "reproduced",
        "differs",
        "differs",
        "reproduced",
    ]
    assert "0.710698" in checks[0].evidence
    assert "waits 5 periods" in checks[1].evidence
    assert "gives 8" in checks[1].evidence
