import json
import math
import pickle
import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import relkit
from relkit.plots._style import png
from relkit.studies.contact_plates import Parameters, reproduction
from relkit.studies.contact_plates import _plots as plot
from relkit.studies.contact_plates._examples import opening_distance

SHIPPED = Path(__file__).parents[2] / "params" / "contact_plates.yaml"
SMALL = {"study": "contact_plates", "horizon": 300_000, "replications": 60}
PRICES = {"inspection": 150, "replacement": 400, "overworn_distance": 0.1}
WEAR = {"law": "weibull", "shape": 2, "scale": 9000, "effect": "hidden"}


def test_the_reference_case_runs_unchanged(shared):
    result = relkit.run(shared / "cases" / "contact_plates.yaml")
    assert result.parameters == Parameters()


def test_the_shipped_file_gives_the_reference_values():
    result = relkit.run(SHIPPED)
    summary = result.summary
    assert result.parameters == Parameters()
    for found, expected in [
        (summary["failures"]["wear"], 98.09),
        (summary["failures"]["random"], 20.82),
        (summary["overworn_distance"], 289_945),
        (summary["reliability_at_horizon"], 0.9441),
        (summary["system_failures"], 3e6 / 5.2123e7),
    ]:
        assert abs(found["mean"] - expected) < 4 * found["stderr"]
    assert summary["single_element"]["mean_life"] == pytest.approx(23_055.17, abs=0.005)
    assert summary["exact"]["reliability_at_horizon"] == pytest.approx(0.9441, abs=5e-5)
    assert not {"cost", "best_interval", "longest_interval", "materials"} & summary.keys()
    assert summary["warnings"] == []


def test_the_commented_keys_of_the_shipped_file_run_and_the_provenance_repeats_them():
    decisions = SHIPPED.read_text(encoding="utf-8").split("\n#\n")[-1]
    result = relkit.run(SMALL | yaml.safe_load(re.sub(r"(?m)^# ", "", decisions)))
    summary = result.summary
    assert summary["best_interval"]["interval"] == 5000
    assert summary["best_interval"] == summary["materials"]["present"]["best_interval"]
    assert summary["longest_interval"]["limit_met"] == bool(summary["longest_interval"]["interval"])
    assert summary["best_material"]["name"] in summary["materials"]
    assert summary["materials"]["thick"]["best_interval"]["limit_met"]
    assert len(result.tables["cost_curve"]) == len(result.tables["overworn_curve"]) == 4
    events = result.tables["history"]
    assert (events["cause"] == "wear").sum() == result.details.runs.failures["wear"][0]
    again = relkit.run(json.loads(json.dumps(summary["provenance"]["parameters"])))
    assert again.summary == pickle.loads(pickle.dumps(result)).summary


def test_what_the_paper_claims():
    outcomes = [check.outcome for check in reproduction()]
    assert outcomes == ["reproduced"] * 4 + ["cannot be checked"] * 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"costs": PRICES | {"overworn_distance": 0}}, "cheapest plan is no inspections"),
        ({"costs": PRICES | {"inspection": 0}}, "shortest tried"),
        ({"costs": PRICES, "intervals": [12_000]}, "is the present practice"),
        ({"costs": PRICES, "intervals": [11_999]}, "cannot be told apart"),
        ({"costs": PRICES, "intervals": [100_000]}, "more than with an inspection every 12,000"),
        ({"overworn_limit": 0.01, "intervals": [12_000]}, "No interval tried"),
        ({"overworn_limit": 0.01, "intervals": [12_000], "costs": PRICES}, "named regardless"),
        ({"overworn_limit": 0.05, "costs": PRICES}, "cheapest plan that keeps the overworn share"),
        ({"overworn_limit": 0.95}, "Even with no inspections"),
        ({"materials": {"copy": {}}}, "cannot be told apart"),
        ({"causes": {"a": WEAR | {"effect": "stopping"}}, "costs": PRICES}, "No cause is hidden"),
        ({"causes": {"a": WEAR | {"scale": 9}}}, "overworn for most of their work"),
        ({"causes": {"a": WEAR | {"scale": 9e12}}}, "No element failed"),
        ({"repair_distance": 1e5}, "longer than an element's mean life"),
        ({"replications": 1}, "only 1 run"),
    ],
)
def test_says_what_kind_of_answer_it_has(keys, words):
    assert words in repr(relkit.run(SMALL | keys))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"replicatons": 10}, "Did you mean 'replications'"),
        ({"required": 3}, "required"),
        ({"causes": {}}, "causes"),
        ({"causes": {"a": WEAR | {"rate": 1}}}, "causes.a: .* Remove rate"),
        ({"causes": {"a": {"law": "gamma", "shape": 1, "effect": "hidden"}}}, "Add scale"),
        ({"causes": {"a": {"law": "exponential", "rate": 1}}}, "causes.a.effect"),
        ({"causes": {"a": WEAR | {"scale": 1e-6}}}, "too much to simulate: .* the limits are"),
        ({"replications": 10**9}, "replications"),
        ({"overworn_limit": 5}, "overworn_limit must be a share"),
        ({"intervals": [1000]}, "Add costs"),
        ({"costs": PRICES, "replications": 100_000, "horizon": 1e9}, "Lower replications"),
        ({"materials": {"x": {"causes": {"waer": WEAR}}}}, "Did you mean 'wear'"),
        ({"materials": {}}, "materials"),
        ({"history_runs": 50, "horizon": 1e9}, "history_runs"),
    ],
)
def test_bad_keys_are_refused_in_validation(keys, message):
    with pytest.raises(ValueError, match="validation error"):
        Parameters.model_validate({k: v for k, v in (SMALL | keys).items() if k != "study"})
    with pytest.raises(relkit.InputError, match=message):
        relkit.run(SMALL | keys)


def test_names_stay_text():
    names = ["<script>", "=1+1", r"$\x$", "../x", "_a"]
    keys = {"causes": dict.fromkeys(names, WEAR), "materials": {name: {} for name in names}}
    result = relkit.run(SMALL | keys | {"unit": r"$\u$"})
    assert list(result.summary["failures"]) == names
    panels = {name: (counts, None) for name, counts in result.details.runs.failures.items()}
    for drawing in (
        plot.counts(panels, "failures"),
        plot.materials(result.details.materials, math.inf, result.parameters.unit),
        plot.overview(result.details.runs, result.parameters.unit),
    ):
        assert png(drawing).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("unit", "word"), [("km", "distance"), ("operating hours", "time"), ("cycles", "use")]
)
def test_an_axis_and_a_heading_name_what_the_unit_measures(unit, word):
    exhibit = relkit.run(SMALL | {"unit": unit}).exhibit("history")
    assert exhibit.figure.axes[0].get_xlabel() == f"{word} since the start ({unit})"
    assert exhibit.table.columns[0].lower() == f"{word} ({unit})"


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


CAUSES = st.one_of(
    st.fixed_dictionaries(
        {"law": st.just(law), "effect": st.sampled_from(["hidden", "stopping"])} | k
    )
    for law, k in {
        "weibull": {"shape": powers(-4, 6), "scale": powers(1, 200), "location": powers(-3, 5)},
        "exponential": {"rate": powers(-200, -1)},
        "lognormal": {"mu": st.floats(3, 500), "sigma": powers(-5, 3)},
        "gamma": {"shape": powers(-2, 9), "scale": powers(2, 200)},
    }.items()
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {
            "elements": st.integers(2, 5),
            "required": st.integers(1, 2),
            "causes": st.dictionaries(st.sampled_from("abc"), CAUSES, min_size=1),
            "switch_interval": st.none() | powers(-9, 15),
            "repair_distance": st.just(0) | powers(-9, 15),
            "inspection_interval": st.none() | powers(-4, 15),
            "horizon": powers(-9, 4),
            "replications": st.integers(2, 5),
        },
        optional={"costs": st.just(PRICES), "overworn_limit": powers(-12, -0.01)},
    )
)
def test_any_valid_parameters_give_sound_figures(keys):
    result = relkit.run({"study": "contact_plates"} | keys)
    json.dumps(result.summary, allow_nan=False)
    assert 0 <= result.summary["overworn_share"]["mean"] <= 1 + 1e-9
    assert "nan" not in repr(result).lower()
    assert 0 < opening_distance(result.parameters) <= keys["horizon"]
