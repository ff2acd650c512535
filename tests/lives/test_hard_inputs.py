"""Small files on which life-data tools are known to go wrong."""

import json

import pytest

import relkit
from relkit.lives import LAWS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def run(tmp_path):
    def run(law, failures, suspensions=""):
        """`12x8` stands for eight units at 12."""
        lines = ["time,status,count"]
        for status, items in (("F", failures), ("S", suspensions)):
            for age, _, count in (item.partition("x") for item in items.split()):
                lines.append(f"{age},{status},{count or 1}")
        return run_text("\n".join(lines), law)

    def run_text(text, law="weibull", encoding="utf-8"):
        (tmp_path / "lives.csv").write_bytes(text.encode(encoding))
        keys = {"study": "life_data", "data": tmp_path / "lives.csv", "law": law, "resamples": 39}
        summary = relkit.run(keys).summary
        json.dumps(summary, allow_nan=False)
        return summary

    run.text = run_text
    return run


def warned(summary, *phrases):
    return any(all(phrase in warning for phrase in phrases) for warning in summary["warnings"])


def test_ties_do_not_abort_competing_risks(run):
    data = "3 12x8 13x6 30x10", "30x60"
    both, plain = run("weibull_exponential", *data)["fit"], run("weibull", *data)["fit"]
    assert both["log_likelihood"] >= plain["log_likelihood"]
    assert both["shape"] < 50


def test_a_location_that_cannot_be_fixed_has_a_stated_fallback(run):
    summary, plain = run("weibull3", "210 250 290 330"), run("weibull", "210 250 290 330")
    assert warned(summary, "cannot fix a location", "fallback is the 2-parameter Weibull")
    assert (summary["fit"]["location"], summary["fit"]["proper"]) == (0, False)
    assert summary["fit"]["shape"] == pytest.approx(plain["fit"]["shape"])


def test_a_left_skewed_sample_keeps_its_location_on_the_bound(run):
    summary = run("weibull3", "0.15 0.55 0.68 0.74 0.78 0.81 0.83 0.85 0.86 0.88")
    assert summary["fit"]["location"] == 0
    assert summary["fit"]["shape"] == pytest.approx(4.5102, abs=1e-4)
    assert warned(summary, "location sits on its lower bound")


def test_one_failure_after_every_suspension_is_refused(run):
    with pytest.raises(relkit.InputError, match="No finite estimate"):
        run("weibull", "90500", "52000 61000 74000 88000")


def test_best_says_when_only_the_exponential_is_left(run):
    summary = run("best", "90500", "52000 61000 74000 88000")
    assert warned(summary, "Only the exponential law", "No finite estimate")


def test_a_suspension_before_every_failure(run):
    fit = run("weibull", "12 20 31 44", "5")["fit"]
    assert fit["shape"] == pytest.approx(2.4545, abs=5e-5)
    assert fit["scale"] == pytest.approx(30.398, abs=5e-4)


def test_early_suspensions_do_not_bound_the_location(run):
    failures = "104 109 113 116 119 122 126 129 133 138 143 150 158 171 190"
    fit, alone = run("weibull3", failures, "5 20x3")["fit"], run("weibull3", failures)["fit"]
    assert 90 < fit["location"] < 104
    assert fit["location"] == pytest.approx(alone["location"])


def test_extreme_censoring_converges_and_warns(run):
    summary = run("weibull", "0.2 0.5 1 2 3 7 15 40 90 300", "2000x3000")
    assert summary["fit"]["shape"] == pytest.approx(0.17269, abs=1e-5)
    assert warned(summary, "scale", "far beyond the data")


@pytest.mark.parametrize("law", [*LAWS, "best"])
def test_only_suspensions_are_refused(run, law):
    with pytest.raises(relkit.InputError, match="suspensions"):
        run(law, "", "10 20 30")


@pytest.mark.parametrize("row", ["-5,F", "25,perhaps", "1e300,F"])
def test_a_bad_row_is_refused_by_its_number(run, row):
    with pytest.raises(relkit.InputError, match=r"[Rr]ow 4"):
        run.text(f"time,status\n10,F\n20,S\n{row}\n30,F\n")


def test_a_polish_spreadsheet_gives_the_clean_result(run):
    clean = run.text("time,status\n12.5,F\n20,F\n31.25,S\n44,F\n")
    rows = "Trwałość nakładek;\n\nCzas;Status\n12,5;F\n20;F\n31,25;S\n44;F\n"
    assert run.text(rows, encoding="cp1250")["fit"] == clean["fit"]


def test_hostile_mode_names_arrive_unchanged(run):
    names = ["depot=North", '12" disc', "<b>x</b>", "=1+1", "NA"]
    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    rows = [f"{10 + age},F,{quoted[age % 5]}" for age in range(20)]
    summary = run.text("\n".join(["time,status,mode", *rows]))
    assert set(summary["modes"]) == set(summary["causes"]) == set(names)
