import json
import re

import pytest

import relkit
from relkit.studies.reserves import reproduction

TABLE_1 = {
    "none": [0.971, 0.957, 0.944, 0.931, 0.918, 0.906, 0.894, 0.882, 0.871],
    "hot": [1, 0.999, 0.998, 0.996, 0.994, 0.992, 0.989, 0.986, 0.983],
    "cold": [1, 0.999, 0.998, 0.997, 0.995, 0.993, 0.990, 0.988, 0.984],
}
CHAIN = {
    "rates": {"<b>ok</b>": {"=1+1": "2*lambda"}, "=1+1": {"<b>ok</b>": "1/wait", 2: 0.5}},
    "values": {"wait": 4},
    "start": "<b>ok</b>",
    "down": 2,
    "times": [0, 10],
}


def run(**keys):
    summary = relkit.run({"study": "reserves", **keys}).summary
    return json.loads(json.dumps(summary, allow_nan=False))


def cells_that_differ(summary):
    return sum(
        round(summary["availability"][reserve][str(n)], 3) != printed
        for reserve, row in TABLE_1.items()
        for n, printed in enumerate(row, 2)
    )


def test_table_1_follows_from_the_rounded_rates():
    assert cells_that_differ(run()) == 0
    assert cells_that_differ(run(mtbf=386, mttr=5.7)) == 4


def test_the_reference_case_runs_unchanged(shared):
    summary = relkit.run(shared / "cases" / "reserves.yaml").summary
    assert cells_that_differ(summary) == 0
    assert summary["design"]["unavailability"] == pytest.approx(9.511910582e-4, rel=1e-9)
    assert summary["design"]["mttf"] == pytest.approx(4098.272333, rel=1e-9)


def test_all_but_the_claim_on_costs_reproduces():
    assert [check.outcome for check in reproduction()] == ["reproduced"] * 8 + ["cannot be checked"]


def test_figures_beyond_a_float_are_told_truthfully():
    summary = run(design={"required": 1, "spares": 999}, mtbf=1000, mttr=1, mission_time=5)
    assert (summary["design"]["unavailability"], summary["design"]["mttf"]) == (0, None)
    assert summary["design"]["log10_mttf"] == pytest.approx(3000, abs=0.01)
    assert "9.99e-3001" in summary["answer"][0]
    assert "log10_" in summary["warnings"][0]
    assert "mission.unreliability is below" in summary["warnings"][1]


def test_an_overloaded_fleet_of_100_000_solves_and_warns():
    summary = run(design={"required": 100_000, "spares": 50, "failures_while_down": True})
    assert summary["design"]["unavailability"] == 1
    assert summary["design"]["readiness"] == pytest.approx(0.175 / 0.0026 / 100_000)
    assert "cannot keep up" in summary["warnings"][0]


@pytest.mark.parametrize("spares", [0, 1])
def test_crews_with_no_queue_are_not_said_to_fall_behind(spares):
    summary = run(design={"required": 400, "spares": spares, "crews": 4})
    assert summary["design"]["crew_utilisation"] < 0.5
    [warning] = summary["warnings"]
    assert "keep up" not in warning
    assert "would make work for 5.94 crews, and the design has 4" in warning


@pytest.mark.parametrize("required", [3, 20, 200, 2000])
@pytest.mark.parametrize("target", [0.9, 0.999, 0.999999])
def test_the_chosen_mix_is_labelled_on_its_frontier(required, target):
    mix = {"target": target, "spare_cost": 150, "crew_cost": 9}
    result = relkit.run(
        {"study": "reserves", "design": {"required": required}, "cheapest_mix": mix}
    )
    best = result.summary["cheapest_mix"]
    labels = [text.get_text() for text in result.exhibit("frontier").figure.axes[0].texts]
    assert labels.count(f"{best['spares']}, {best['crews']}") == 1


def test_one_of_a_unit_is_singular_and_every_curve_is_within_its_axes():
    keys = {"design": {"required": 1}, "mtbf": 1, "mttr": 1, "time_unit": "year"}
    result = relkit.run({"study": "reserves", **keys})
    assert not re.search(r"\b1 (years|crews)", repr(result))
    for axes in result.exhibit("sensitivity").figure.axes:
        assert axes.get_ylim()[0] <= axes.dataLim.y0 < axes.dataLim.y1 <= axes.get_ylim()[1]


def test_the_optional_keys_land_in_the_results_and_repeat_from_provenance():
    mix = {"target": 0.999, "spare_cost": 5, "crew_cost": 2}
    summary = run(mtbf=400, mission_time=720, cheapest_mix=mix, chain=CHAIN)
    assert (summary["cheapest_mix"]["spares"], summary["cheapest_mix"]["crews"]) == (3, 2)
    assert summary["mission"]["reliability"] < summary["mission"]["availability"]
    assert summary["chain"]["mttf"] == pytest.approx((0.005 + 0.25 + 0.5) / (0.005 * 0.5))
    assert summary["chain"]["transient"]["<b>ok</b>"][0] == 1
    assert run(**summary["provenance"]["parameters"]) == summary


def test_an_unreachable_target_is_said_to_be():
    mix = {"target": 0.999, "spare_cost": 1, "crew_cost": 1, "max_spares": 1}
    assert run(cheapest_mix=mix)["answer"][0].startswith("No mix")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mtbf": 386, "failure_rate": 0.1}, "just one"),
        ({"repair_rate": None}, "just one"),
        ({"time_unit": "day", "mtbf": 16}, "repair_rate: its default is per hour"),
        ({"fleet_sizes": [1]}, "fleet_sizes"),
        ({"design": {"required": 10**9}}, "design.required"),
        ({"chain": CHAIN | {"start": "nowhere"}}, "chain: 'nowhere' is not a state"),
        ({"chain": CHAIN | {"values": {}}}, "'wait'"),
    ],
)
def test_bad_parameters_name_their_key(keys, message):
    with pytest.raises(relkit.InputError, match=message):
        run(**keys)


def test_the_answer_says_what_is_not_the_users_own():
    mix = {"target": 0.999, "spare_cost": 5, "crew_cost": 2}
    for keys in ({}, {"mtbf": 500, "mttr": 8}, {"cheapest_mix": mix}):
        assert "illustrative" in run(**keys)["answer"][0]
    assert "The repair rate is the paper's" in " ".join(run(mtbf=500)["answer"])
    own = " ".join(run(mtbf=500, mttr=8, design={"required": 20})["answer"])
    assert "illustrative" not in own
    assert "paper" not in own


def test_one_hour_is_singular():
    assert "in the first 1 hour is" in " ".join(run(mission_time=1)["answer"])
