import json

import numpy as np
import pandas as pd
import pytest
import yaml

import relkit
from benchmarks.life_samples import TRUE_LAWS, observe
from relkit._files.shipped import EXAMPLES
from relkit.lives import LAWS, fit_law
from relkit.plots._style import png
from relkit.studies.life_data import _plots as plots
from relkit.studies.life_data import causes_yaml


def run(frame, **keys):
    return relkit.run({"study": "life_data", "data": frame, "resamples": 0, **keys})


@pytest.fixture(scope="module")
def plates():
    rng = np.random.default_rng(1)
    wear, random = 25_000 * rng.weibull(5, 200), rng.exponential(60_000, 200)
    km = np.minimum(np.minimum(wear, random), 28_000)
    cause = np.select([km == wear, km == random], ["abrasion", "arcing"], "")
    return pd.DataFrame({"km": km, "status": np.where(cause == "", "S", "F"), "mode": cause})


def test_the_shipped_file_runs():
    summary = relkit.run(EXAMPLES.parent / "life_data.yaml").summary
    json.dumps(summary, allow_nan=False)
    assert (summary["lives"]["units"], summary["lives"]["failures"]) == (70, 12)
    fit = summary["fit"]
    assert (fit["shape"], fit["scale"]) == pytest.approx((1.0584, 26296.8), rel=1e-4)
    assert fit["b10"]["lower"] < fit["b10"]["estimate"] < fit["b10"]["upper"]
    assert 0.05 < fit["ks"]["p_value"] <= 1
    assert [row["percent"] for row in fit["b_lives"]] == [1, 50]


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("law", [*LAWS, "best"])
def test_contact_plates_takes_the_causes_as_they_are(plates, law, labelled):
    result = run(plates if labelled else plates[["km", "status"]], law=law)
    causes = json.loads(json.dumps(result.summary["causes"]))
    keys = {"study": "contact_plates", "replications": 10, "horizon": 100_000}
    system = relkit.run({**keys, "causes": causes}).summary
    assert set(system["failures"]) == set(causes)
    if not labelled or law == "weibull_exponential":
        expected = result.summary["fit"]["mean_life"]["estimate"]
        assert system["single_element"]["mean_life"] == pytest.approx(expected, rel=1e-5)
    pasted = relkit.run({**keys, **yaml.safe_load(causes_yaml(causes))}).summary
    assert pasted["single_element"]["mean_life"] == pytest.approx(
        system["single_element"]["mean_life"], rel=1e-4
    )


def test_labels_pick_the_wear_mode_and_keys_override_it(plates):
    summary = run(plates, law="weibull_exponential", hidden_causes=["abrasion"]).summary
    assert summary["fit"]["wear_modes"] == ["abrasion"]
    laws = {name: (cause["law"], cause["effect"]) for name, cause in summary["causes"].items()}
    assert laws == {"abrasion": ("weibull", "hidden"), "arcing": ("exponential", "stopping")}
    other = run(plates, law="weibull_exponential", wear_modes=["arcing"]).summary
    assert other["fit"]["log_likelihood"] < summary["fit"]["log_likelihood"]
    own = run(plates, law="weibull", mode_laws={"arcing": "gamma"}).summary
    assert [mode["law"] for mode in own["modes"].values()] == ["weibull", "gamma"]


def test_rare_and_missing_modes_still_count_among_the_causes(plates):
    frame = plates.copy()
    frame.loc[frame.index[frame["status"] == "F"][:2], "mode"] = ["crack", ""]
    result = run(frame, law="weibull")
    assert (
        sum(mode["failures"] for mode in result.summary["modes"].values())
        == (result.summary["lives"]["failures"])
    )
    assert result.summary["causes"]["crack"]["law"] == "exponential"
    assert any("mode is missing for 1 failure" in warning for warning in result.warnings)


@pytest.mark.parametrize("scheme", ["late", "inspected"])
def test_entry_and_intervals_reach_the_fit(scheme):
    lives = observe(TRUE_LAWS["weibull"], 80, scheme, np.random.default_rng(1))
    frame = pd.DataFrame({"a": lives.lower, "b": lives.upper, "c": lives.entry})
    result = run(frame, law="weibull", columns={"time": "a", "upper": "b", "entry": "c"})
    assert result.summary["fit"]["shape"] == pytest.approx(fit_law(lives).parameters["shape"])
    found = result.details
    for draw in (plots.survival_plot, plots.probability_plot):
        assert png(draw(found.whole, found.survival, "$km$")).startswith(b"\x89PNG")


def test_a_poor_law_is_warned_of(plates):
    warnings = " ".join(run(plates, law="exponential", resamples=39).warnings)
    assert "tests speak against the exponential law" in warnings
    assert "fits far better" in warnings


def test_every_row_is_accounted_for(plates):
    result = run(plates, drop_rows={"mode": ["arcing"]})
    rows, dropped = result.summary["rows"], (plates["mode"] == "arcing").sum()
    assert (rows["total"], rows["used"]) == (200, 200 - dropped)
    assert sum(rows["left_out"].values()) == len(result.tables["rows_left_out"]) == dropped


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"law": "weibul"}, "law"),
        ({"mode_laws": {"abrasian": "gamma"}}, "mode_laws: .* Did you mean 'abrasion'"),
        ({"hidden_causes": ["wear"]}, "hidden_causes: there is no cause 'wear'"),
        ({"wear_modes": ["abrasion"]}, "wear_modes needs"),
        ({"law": "weibull_exponential", "wear_modes": ["abrasion", "arcing"]}, "Leave one"),
        ({"confidence": 95}, "confidence"),
        ({"resamples": 10**6}, "resamples"),
        ({"resamples": 5}, "resamples"),
    ],
)
def test_bad_keys_are_refused(plates, keys, message):
    with pytest.raises(relkit.InputError, match=message):
        run(plates, **keys)


def test_a_law_with_no_rival_in_aicc_is_not_said_to_lead():
    assert "too few to compare laws" in repr(run(pd.DataFrame({"km": [100, 110, 120]})))


@pytest.mark.parametrize("young", [0, 1])
def test_lives_seen_only_when_old_say_that_b10_and_the_mean_are_extrapolated(young):
    km = 1000 * np.random.default_rng(1).weibull(3, 300)
    frame = pd.DataFrame({"km": km[km > 800], "entry": 800.0})
    frame.iloc[:young, 1] = 0
    result = run(frame, law="weibull", columns={"entry": "entry"})
    assert any("B10 and the mean life are extrapolated" in said for said in result.warnings)


def test_a_lone_mode_names_the_cause_and_cannot_be_all_wear(plates):
    frame = plates[plates["mode"] != "arcing"]
    causes = run(frame, law="weibull", hidden_causes=["abrasion"]).summary["causes"]
    assert {name: cause["effect"] for name, cause in causes.items()} == {"abrasion": "hidden"}
    with pytest.raises(relkit.InputError, match="wear_modes: every mode"):
        run(frame, law="weibull_exponential", wear_modes=["abrasion"])


def test_ages_given_as_intervals_are_not_taken_for_rounded_ones():
    frame = pd.DataFrame({"km": [500, 600, 700, 800, 900, 1000], "count": [20, 40, 25, 12, 5, 2]})
    keys = {"law": "weibull3", "columns": {"time": "km"}}
    assert "same earliest age" in repr(run(frame, **keys))
    inspected = run(frame.assign(upper=frame["km"] + 100), **keys)
    assert inspected.summary["fit"]["location"] > 0
    assert "same earliest age" not in repr(inspected)
