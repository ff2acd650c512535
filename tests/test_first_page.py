"""The first page of a report: its parts, its digits, its warnings and what it leaves out."""

import math
import re

import nbformat
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relkit
from relkit._files.shipped import EXAMPLES, notebook_file, study_names
from relkit._showing.html import prose
from relkit._showing.text import bounded, supported
from relkit._showing.warnings import Grave, Slight, gravest_first, shortened
from relkit.estimates import Bounded, Estimate
from relkit.reports._execute import left_out
from relkit.reports._parameters import parameter_text
from relkit.studies._brief import KeyFigure, brief_of, caution
from tests.examples import result_of

FIRST_PAGES = {
    **{study: (study, {}) for study in study_names()},
    "no failure": (
        "life_data",
        {"data": pd.DataFrame({"km": [900, 1500], "status": "S"}), "law": "weibull", "shape": 2},
    ),
    "decisions": (
        "life_data",
        {
            "data": "example:made_up_pumps.csv",
            "columns.group": "supplier",
            "forecast_horizon": 20_000,
            "costs": {"planned": 400, "failure": 2500},
        },
    ),
    "one row": ("failure_log", {"data": pd.DataFrame({"bus": ["a"], "date": ["2024-01-05"]})}),
    "no life": ("wear", {"data": pd.DataFrame({"part": "a", "km": [0, 9], "mm": [20, 4]})}),
    "one run": ("contact_plates", {"replications": 1}),
    "never down": ("reserves", {"design": {"required": 2, "spares": 400, "crews": 50}}),
    "a chain": ("reserves", {"chain": {"rates": {"a": {"b": 1}}, "start": "a"}}),
    "a trial": ("depot_plan", {"placeholders": {"levers.locomotives.cost": 220_000}}),
}


def words_of(brief):
    tiles = (text for figure in brief.figures for text in figure.texts())
    return " ".join([brief.subject, brief.headline, *tiles, *brief.steps])


@pytest.mark.parametrize("case", FIRST_PAGES)
def test_it_has_every_part_in_plain_words(case):
    study, changes = FIRST_PAGES[case]
    brief = brief_of(result_of(study, **changes))
    assert 3 <= len(brief.figures) <= 5
    assert 1 <= len(brief.steps) <= 6
    assert brief.chart()[0].axes
    assert re.fullmatch(r"[A-Z]([^.]|\.\d)*\.", brief.headline)
    assert not re.search(r"`|\de[+-]\d|\b(nan|inf)\b|∞|\.\d{4}(?!%)|\w_[a-z]+ ", words_of(brief))
    assert str(EXAMPLES) not in words_of(brief)


def test_the_tiles_are_the_figures_of_the_summary():
    result = result_of("life_data")
    b10, *_ = brief_of(result).figures
    assert b10.found._asdict() == result.summary["fit"]["b10"]
    assert b10.texts()[1:] == ("3,100 hours", "1,300 to 5,900", "95% interval")
    assert "99.9% of the time" in brief_of(result_of("reserves")).headline


@pytest.mark.parametrize("study", ["failure_log", "depot_plan", "fleet_review", "wear", "fleet"])
def test_made_up_data_are_called_so(study):
    assert re.search("simulated, not|made up|illustrative", brief_of(result_of(study)).subject)


def test_it_says_which_part_of_the_data_it_is_about():
    chosen = {"subsystems": ["Doors"], "keep_rows": {"vehicle": ["10*"]}}
    subject = brief_of(result_of("failure_log", **chosen)).subject
    assert "Only failures in 'Doors' count" in subject
    assert "where 'vehicle' is '10*'" in subject


def test_the_headline_answers_what_was_asked():
    def headline(**changes):
        return brief_of(result_of("fleet_review", **changes)).headline

    assert "clearly falls short of the target of 9,000 km" in headline(target=9000)
    assert headline(target=None) == "The contract's 5,000 km between failures is met."
    assert headline(target=None, contract=None).startswith("The modification worked")


def test_a_contract_that_clustering_undoes_is_undecided():
    terms = {"mean_distance_between_failures": 5590}  # between the two lower bounds
    result = result_of("fleet_review", target=None, contract=terms)
    assert result.summary["contract"]["verdict"] == "met"
    assert brief_of(result).headline.endswith("is undecided.")
    assert "in runs, it is undecided" in " ".join(result.answer)
    assert caution(result)


@pytest.mark.parametrize(
    ("found", "percent", "text"),
    [
        ((3137.2, 1331.4, 5889.0), False, "3,100 (1,300 to 5,900)"),
        ((3903.0, 1551.2, 84_626_793.0), False, "3,900 (1,600 or more)"),
        ((3903.0, 0.0, math.inf), False, "3,900 (no useful bounds)"),
        ((3.484e-05, 1.9e-05, 5.91e-05), False, "0.000035 (0.000019 to 0.000059)"),
        ((116.753, 116.601, 116.905), False, "116.8 (116.6 to 116.9)"),
        ((0.31, 0, 2), False, "0.3 (0 to 2)"),
        ((0.96436, 0.96409, 0.96463), True, "96.44% (96.41% to 96.46%)"),
        ((0.96, 0.96, 0.96), True, "96.0% (96.0%)"),
    ],
)
def test_digits_follow_the_interval(found, percent, text):
    assert bounded(Bounded(*found), percent=percent) == text


@given(st.floats(1e-5, 1e9), st.floats(1e-4, 0.99), st.floats(1e-4, 50))
def test_rounding_keeps_the_estimate_well_within_its_bounds(estimate, below, above):
    found = Bounded(estimate, estimate * (1 - below), estimate * (1 + above))
    shown = float(supported(found)(estimate).replace(",", ""))
    assert abs(shown - estimate) <= estimate * min(below, above) / 2


def test_a_figure_claims_no_interval_that_it_lacks():
    assert KeyFigure.simulated("a", Estimate.of([1])).texts()[2:] == ("", "simulated; one run")
    assert KeyFigure("a", Bounded(math.inf, 1490.2, math.inf)).texts()[1] == "at least 1,500"
    assert KeyFigure("a", Bounded(math.nan, 0, 4)).texts()[1] == "at most 4"


def test_the_gravest_warnings_come_first():
    assert gravest_first([Slight("d"), "b", Grave("a"), "c"]) == ["a", "b", "c", "d"]
    log = pd.read_csv(EXAMPLES / "bus_log.csv", skiprows=1, dtype=str).drop(columns="odometer_km")
    log.loc[0, "date"] = ""
    log.loc[log.index[::8] + 1, "vehicle"] = "0"
    result = relkit.run({"study": "failure_log", "data": log})
    assert result.warnings[0].startswith("Vehicle '0'")
    assert result.warnings[-1].startswith("Left out, no time")
    assert {type(warning) for warning in result.warnings} == {str}
    assert caution(result).startswith("Before acting, read the first")
    assert not caution(result_of("failure_log"))


@pytest.mark.parametrize(
    ("warning", "short"),
    [
        ('Rows repeat. If so, set `a: ["x. Y"]`; if not, set `b: c`.', "Rows repeat."),
        (
            "It was guessed. If so, it is short: set `new`. Check.",
            "It was guessed. If so, it is short. Check.",
        ),
        ("The `cutoff` is short. Leave `cutoff` out.", "The `cutoff` is short."),
        ("They differ (log-rank p = 4e-08), so go on.", "They differ, so go on."),
        ("Vehicle 'O`b' and 'O`c' differ. Check.", "Vehicle 'O`b' and 'O`c' differ. Check."),
    ],
)
def test_a_warning_loses_its_keys_and_keeps_its_finding(warning, short):
    assert shortened(warning) == short


def test_keys_are_set_as_code_and_names_stay_text():
    assert prose("Set `a: <b>` for '`x`'.") == "Set <code>a: &lt;b&gt;</code> for &#x27;`x`&#x27;."


@pytest.mark.parametrize(
    ("study", "changes", "shown"),
    [
        ("reserves", {"title": "Renamed"}, ["cheapest_mix"]),
        ("reserves", {"failure_rate": 0.001}, []),
        ("contact_plates", {"replications": 50}, []),
        ("contact_plates", {"replications": 50, "overworn_limit": 0.1}, ["longest_interval"]),
    ],
)
def test_made_up_examples_are_for_the_papers_own_reports(study, changes, shown):
    notebook = nbformat.read(notebook_file(study), as_version=4)
    unshown = {cell.id for cell in left_out(notebook, result_of(study, **changes))}
    kept = (cell for cell in notebook.cells if cell.id not in unshown)
    tags = {tag for cell in kept for tag in cell.metadata.get("tags", ())}
    assert tags - {"parameters"} == {f"needs-{key}" for key in shown}


def test_the_parameters_name_no_folder_and_give_the_result_again(tmp_path):
    lives = pd.read_csv(EXAMPLES / "generator_fans.csv")
    files = [tmp_path / year / "fans.csv" for year in ("2023", "2024")]
    for file, part in zip(files, (lives[::2], lives[1::2]), strict=True):
        file.parent.mkdir()
        part.to_csv(file, index=False)
    result = relkit.run({"study": "life_data", "data": files, "resamples": 0})
    (tmp_path / "again.yaml").write_text(parameter_text(result), encoding="utf-8")
    assert "data: [2023/fans.csv, 2024/fans.csv]" in parameter_text(result)
    assert tmp_path.name not in f"{result} {words_of(brief_of(result))}"
    assert relkit.run(tmp_path / "again.yaml").summary == result.summary


def test_the_stock_of_spares_owns_up_to_planned_replacements():
    result = result_of("life_data", **FIRST_PAGES["decisions"][1])
    pumps = pd.read_csv(EXAMPLES / "made_up_pumps.csv").query("status != 'failed'")
    ages = {name: own["age"] for name, own in result.summary["replacement"]["groups"].items()}
    due = (pumps["km"] + 20_000 >= pumps["supplier"].map(ages)).sum()
    assert f"{due} of them fall due" in " ".join(brief_of(result).steps)


def test_a_cheaper_interval_comes_with_its_wear():
    costs = {"inspection": 80, "replacement": 250, "overworn_distance": 0.05}
    result = result_of("contact_plates", costs=costs, inspection_interval=8000, replications=50)
    then, now = (
        100 * own["overworn_share"]["mean"]
        for own in (result.summary["best_interval"], result.summary)
    )
    assert then > 1.5 * now
    assert (
        f"{then:.2g}% of the work is done past the limit, against {now:.2g}% now"
        in brief_of(result).steps[0]
    )


def test_a_changed_depot_still_names_what_is_made_up():
    brief = brief_of(result_of("fleet", demand=22, **{"stations.B.channels": 1}))
    assert "illustrative values: the chance of a failure" in brief.subject
    assert brief.steps[0].startswith("Add a channel at depot repair first")


def test_a_worsening_fleet_is_headed_by_its_last_year():
    days = pd.to_timedelta([1095 * (n / 600) ** 0.5 for n in range(1, 600)], "D")
    log = pd.DataFrame({"bus": [n % 20 for n in range(599)], "date": pd.Timestamp("2021") + days})
    brief = brief_of(relkit.run({"study": "fleet_review", "data": log}))
    assert brief.headline.startswith(
        "In the last 12 months a vehicle ran 21.9 days"
    )  # 20 × 365 / 333
    assert brief.steps[-1].endswith("for more if the rise goes on.")


def test_it_claims_no_comparison_that_was_not_made():
    everywhere = {"register_columns": {}, "modification": {"date": "2023-07-01"}}
    brief = brief_of(result_of("fleet_review", target=None, contract=None, **everywhere))
    assert brief.headline.endswith("their earlier rate of failures.")
    alone = relkit.run({"study": "fleet_review", **FIRST_PAGES["one row"][1]})
    assert "too thin to compare vehicles" in brief_of(alone).steps[-1]
    controlled = brief_of(result_of("failure_log", control=["Electrics"]))
    assert controlled.subject.endswith("leave out the control, 'Electrics'.")
