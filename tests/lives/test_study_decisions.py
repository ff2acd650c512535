"""The decisions as the study gives them."""

import json

import numpy as np
import pandas as pd
import pytest

import relkit
from benchmarks.calibrate_lives_decisions import CASES, coverage
from relkit._files.shipped import EXAMPLES
from relkit.cli._own_data import _LIFE, keys_of
from relkit.lives import LAWS
from relkit.plots._style import png

COSTS = {"planned": 1, "failure": 5}
EVERY = {"forecast_horizon": 10_000, "costs": COSTS}
DECISIONS = ("groups", "known_shape", "forecast", "replacement")
GROUPED = {"columns": {"group": "supplier"}}
either_law = pytest.mark.parametrize("law", ["weibull", "best"])


def run(data, **keys):
    result = relkit.run({"study": "life_data", "data": data, "resamples": 0, **keys})
    json.dumps(result.summary, allow_nan=False)
    return result


@pytest.fixture(scope="module")
def pumps():
    return pd.read_csv(EXAMPLES / "made_up_pumps.csv")


@either_law
def test_snubbers_meet_the_reference(shared, law):
    keys = {"columns": {"group": "design"}, "reference_group": "old", "law": law}
    result = run(shared / "data/lives/snubber.csv", **keys)
    found = result.summary["comparison"]
    assert found["life_ratio"]["New"]["estimate"] == pytest.approx(1.178707, abs=1e-6)
    assert found["shape"] == pytest.approx(1.808961, abs=1e-6)
    assert found["p_value"] == pytest.approx(0.3909, abs=5e-5)
    assert result.answer[0].startswith("The data do not prove")
    assert not any("shapes differ" in warning for warning in result.warnings)


@either_law
def test_bleed_systems_meet_the_reference_and_are_forecast_by_base(shared, law):
    file = shared / "data/lives/bleed_systems.csv"
    result = run(file, columns={"group": "base"}, law=law, forecast_horizon=300)
    groups, expected = result.summary["groups"], 0
    for name, printed in {"D": (2.95806, 3510.27), "Other": (0.881107, 412_757)}.items():
        assert (groups[name]["shape"], groups[name]["scale"]) == pytest.approx(printed, rel=2e-6)
        assert groups[name].keys() >= result.summary["fit"].keys() - {
            *("rate", "modes_together", "rounded_to")
        }
        alone = run(file, keep_rows={"base": [name]}, law="weibull", forecast_horizon=300)
        expected += alone.summary["forecast"]["expected"]
    assert result.summary["forecast"]["expected"] == pytest.approx(expected)
    assert any("shapes differ" in warning for warning in result.warnings)


@either_law
def test_bearing_cages_meet_the_reference(shared, law):
    file = shared / "data/lives/bearing_cage.csv"
    result = run(file, law=law, forecast_horizon=300, confidence=0.9, costs=COSTS)
    found = result.summary["forecast"]
    assert found["expected"] == pytest.approx(5.058, abs=5e-4)
    # A bootstrap gives about 1 to 12, and the fit taken as true gives 2 to 9.
    assert (found["lower"], found["upper"]) == (1, pytest.approx(12, abs=1))
    assert found["most_at_risk"][0]["age"] == 2050
    assert any(said.startswith("Do not fix an age") for said in result.answer)
    assert any("too weak to prove" in warning for warning in result.warnings)


def test_the_reference_age_of_replacement_comes_through_the_study():
    found = run(pd.DataFrame({"hours": [1000]}), shape=2.5, costs=COSTS).summary["replacement"]
    assert (found["age"], found["cost_rate"]) == pytest.approx((493.04696, 0.003462043), rel=2e-7)


@pytest.mark.parametrize(("row", "samples"), [(0, 25), (2, 25)])
def test_bounds_hold_the_truth(row, samples):
    found = coverage(CASES[row], samples)
    assert found.pop("refused") <= 2
    assert np.mean(list(found.values())) >= 90


def test_a_column_like_groups_is_pointed_out_and_changes_nothing(pumps):
    result, bare = run(pumps), run(pumps[["km", "status"]])
    assert result.summary["fit"] == bare.summary["fit"]
    assert not {"groups", "comparison", "forecast", "replacement"} & result.summary.keys()
    assert "`columns.group: supplier`" in result.answer[-1]
    assert "columns.group" not in repr(run(pumps, columns={"group": "none"}))
    for name, key in zip(DECISIONS, ("columns.group", "shape", *EVERY), strict=True):
        exhibit = bare.exhibit(name)
        assert exhibit.figure is None
        assert f"`{key}" in exhibit.text


@pytest.mark.parametrize("law", [*LAWS, "best"])
def test_every_law_decides_on_modes_intervals_entries_and_counts(pumps, law):
    failed = pumps["status"] == "failed"
    frame = pumps.assign(
        upper=(pumps["km"] + 3000).where(failed),
        entry=pumps["km"] // 4 * (pumps.index % 2),
        count=1 + (pumps.index % 7 == 0),
        mode=np.where(failed, np.where(pumps.index % 3, "seal", "bearing"), ""),
    )
    summary = run(frame, law=law, **EVERY).summary
    forecast, policy = summary["forecast"], summary["replacement"]
    assert forecast["units"] == frame["count"][~failed].sum()
    assert forecast["lower"] < forecast["expected"] < forecast["upper"]
    assert policy["law"] == ("modes_together" if law == "best" else law)
    assert policy["run_to_failure"] == pytest.approx(
        5 / summary["fit"]["mean_life"]["estimate"], rel=1e-4
    )
    assert (policy["age"] is None) == (law == "exponential")


def test_all_four_work_together_and_the_seed_fixes_them(pumps):
    frame = pumps.replace({"supplier": {"B": "$B$"}})
    frame.loc[frame.index[frame["status"] == "running"][:6], "supplier"] = "C"
    result = run(frame, shape=3, **GROUPED, **EVERY)
    summary = result.summary
    assert summary == run(frame, shape=3, **GROUPED, **EVERY).summary
    assert {group["shape"] for group in summary["groups"].values()} == {3}
    assert summary["groups"]["C"]["b10"]["estimate"] is None
    assert summary["comparison"]["life_ratio"]["C"]["estimate"] is None
    ages = {name: own["age"] for name, own in summary["replacement"]["groups"].items()}
    ratio = summary["comparison"]["life_ratio"]["$B$"]["estimate"]
    assert (ages["$B$"] / ages["A"], ages["C"]) == (pytest.approx(ratio), None)
    listed = result.tables["most_at_risk"].merge(frame, left_on="name", right_on="serial")
    assert len(listed) == summary["forecast"]["units"]
    assert (
        listed[["age", "group"]].to_numpy().tolist()
        == listed[["km", "supplier"]].to_numpy().tolist()
    )
    assert all(png(result.exhibit(name).figure) for name in DECISIONS)


def test_a_group_with_no_failure_gets_words_and_no_number(pumps):
    frame = pumps[(pumps["supplier"] == "A") | (pumps["status"] == "running")]
    result = run(frame, **GROUPED)
    assert result.summary["groups"]["B"]["b10"]["estimate"] is None
    assert "no failure among 39 units, has no estimate of life" in repr(result)


def test_with_no_failure_a_shape_gives_bounds_alone():
    frame = pd.DataFrame({"hours": [1000, 2000], "status": "running"})
    with pytest.raises(relkit.InputError, match="`shape`"):
        run(frame)
    result = run(frame, shape=2, ages=[500], forecast_horizon=300, costs=COSTS)
    fit = result.summary["fit"]
    assert fit["bounds"]["scale"]["lower"] == pytest.approx((5e6 / np.log(20)) ** 0.5)
    assert fit["scale"] is fit["b10"]["estimate"] is fit["reliability"][0]["estimate"] is None
    assert result.summary["forecast"]["expected"] is result.summary["replacement"]["age"] is None
    shown = " ".join([repr(result), *(result.exhibit(name).text for name in result.exhibits)])
    assert "at least" in result.answer[0]
    assert not any(word in shown for word in ("∞", "nan", "beats running"))


def test_a_shape_that_the_data_reject_is_warned_of(pumps):
    assert "speak against the given shape" in repr(run(pumps, shape=1))
    assert "speak against" not in repr(run(pumps, shape=2.5))


def test_no_wear_out_gets_the_plain_word():
    hours = 1000 * np.random.default_rng(1).weibull(0.7, 60)
    result = run(pd.DataFrame({"hours": hours}), law="weibull", costs=COSTS)
    assert result.summary["replacement"]["age"] is None
    assert result.answer[0].startswith("No age of replacement beats running to failure")


def test_a_warranty_chart_is_forecast_by_its_periods():
    rows = [
        ["Jun 2024", 100, 3, 3, 5],
        ["Jul 2024", 140, None, 2, 4],
        ["Aug 2024", 150, None, None, 4],
    ]
    chart = pd.DataFrame(rows, columns=["Month", "Shipped", "Jul 2024", "Aug 2024", "Sep 2024"])
    found = run(chart, forecast_horizon=1).summary["forecast"]
    assert (found["units"], found["most_at_risk"][0]["name"]) == (369, "Jun 2024")
    with pytest.raises(relkit.InputError, match="cannot go with a warranty chart"):
        run(chart, columns={"group": "Month"})


def test_units_at_age_0_are_in_the_forecast(pumps):
    keys = {"law": "weibull", "forecast_horizon": 20_000}
    more = pd.concat([pumps, pumps.head(50).assign(km=0, status="running")])
    old, new = (run(frame, **keys).summary for frame in (pumps, more))
    each = 1 - np.exp(-((20_000 / old["fit"]["scale"]) ** old["fit"]["shape"]))
    assert new["forecast"]["units"] == old["forecast"]["units"] + 50
    assert new["forecast"]["expected"] == pytest.approx(old["forecast"]["expected"] + 50 * each)


def test_a_charts_newest_shipment_is_in_the_forecast():
    rows = [
        ("Jun 2024", 100, 3, 3, 5),
        ("Jul 2024", 140, None, 2, 4),
        ("Aug 2024", 150, None, None, 4),
    ]
    heads = ["Month", "Shipped", "Jul 2024", "Aug 2024", "Sep 2024"]
    chart = pd.DataFrame([*rows, ("Sep 2024", 500, None, None, None)], columns=heads)
    assert run(chart, forecast_horizon=1).summary["forecast"]["units"] == 869


def test_a_design_that_was_only_just_fitted_does_not_wreck_the_forecast(pumps):
    young = pumps.head(100).assign(supplier="C", km=10, status="running")
    keys = {"law": "weibull", "forecast_horizon": 20_000, **GROUPED}
    alone, both = (run(frame, **keys) for frame in (pumps, pd.concat([pumps, young])))
    old, new = alone.summary["forecast"], both.summary["forecast"]
    assert new["lower"] <= old["lower"] + 1 <= old["expected"] < new["expected"] < new["upper"]
    assert new["spares"] < old["spares"] + 20
    assert any("no worse than the worst" in text for text in both.warnings)


def test_groups_do_not_hide_wear_behind_early_failures():
    rng = np.random.default_rng(3)
    early, wear, seen = (
        9000 * rng.weibull(0.5, 300),
        1000 * rng.weibull(5, 300),
        rng.uniform(50, 1300, 300),
    )
    hours = np.minimum.reduce([early, wear, seen])
    mode = np.select([hours == early, hours == wear], ["early", "wear"], "")
    status = np.where(mode == "", "S", "F")
    frame = pd.DataFrame(
        {"hours": hours, "status": status, "mode": mode, "supplier": [*"AB"] * 150}
    )
    keys = {"forecast_horizon": 300, "costs": COSTS}
    plain, grouped = run(frame, **keys), run(frame, **keys, **GROUPED)
    assert grouped.summary["forecast"] == plain.summary["forecast"]
    assert grouped.summary["replacement"] == plain.summary["replacement"]
    assert any("take all groups as one" in text for text in grouped.warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shape": 2, "law": "gamma"}, "shape is that of a Weibull law"),
        ({"shape": 0}, "shape"),
        ({"reference_group": "A"}, "needs a column of groups"),
        ({"reference_group": "Z", **GROUPED}, "reference_group: there is no group 'Z'"),
        ({"keep_rows": {"supplier": ["A"]}, **GROUPED}, "holds only 'A'"),
        ({"columns": {"group": "serial"}}, "120 different entries"),
        ({"forecast_horizon": 1e9, "law": "weibull"}, "forecast_horizon: .* median life"),
        ({"costs": {"planned": 1}}, "costs.failure"),
        ({"costs": {"planned": 0, "failure": 5}}, "costs.planned"),
    ],
)
def test_bad_keys_are_refused(pumps, keys, message):
    with pytest.raises(relkit.InputError, match=message):
        run(pumps, **keys)


def test_flags_set_the_keys():
    given = dict.fromkeys(flag.name for flag in _LIFE) | {"planned_cost": "1", "group": "base"}
    assert keys_of(_LIFE, given) == {"columns.group": "base", "costs.planned": "1"}
