"""The cut-off that a log chooses, and the range of the primary share."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import relkit
from benchmarks.validate_ranges import KINDS, Workshop, score
from relkit import InputError, streams
from relkit.plots._style import png
from relkit.streams._repeats import FirstLook
from relkit.streams._tally import tally
from relkit.studies.failure_log import _plots as plot
from tests.reading.test_faults import FAULTS
from tests.streams.test_failure_log import run, warned

SLOW = Workshop("", 0.3, 15)
PARKED = Workshop("", use="parked")


def fault(result):
    return result.summary["subsystems"]["Fault"]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.label)
def test_the_range_holds_the_truth(kind):
    # A range that holds it nine times in ten misses three of four in under 0.4% of such tests.
    assert score(kind, 4).covered >= 0.5


def test_counts_against_a_literal_version():
    rng = np.random.default_rng(0)
    vehicle, time = rng.integers(0, 12, 90), rng.uniform(0, 400, 90)
    history = streams.FailureHistory(vehicle, time, np.zeros(12), np.full(12, 400))
    counts = tally(FirstLook.of(history, 7), None, 0)
    runs, due, pairs = np.zeros((3, 8))
    for own in (np.sort(time[vehicle == number]) for number in range(12)):
        gaps, weight = np.diff([0, *own, 400]), min(2 * 7.5 / len(own), 1)
        for rung, edge in enumerate(counts.edges):
            runs[rung] += (gaps[:-1] > edge).sum()
            due[rung] += (gaps - edge).clip(0).sum() * len(own) / (400 - edge)
            pairs[rung] += weight * sum(b - a <= edge for a, b in combinations(own, 2))
    assert counts.runs[0] == pytest.approx(runs)
    assert counts.runs_due[0] == pytest.approx(due)
    assert counts.pairs[0, :-1].cumsum() == pytest.approx(pairs)


def test_by_chance_both_counts_have_their_means():
    rng = np.random.default_rng(0)
    vehicle = np.repeat(np.arange(20_000), rng.integers(1, 20, 20_000))
    bounds = np.ones(20_000), np.full(20_000, 365)
    days = rng.integers(1, 366, len(vehicle))
    history = streams.FailureHistory(vehicle, days, *bounds, whole_days=True)
    counts = tally(FirstLook.of(history, 7), None, 0)
    assert counts.runs[0] == pytest.approx(counts.runs_due[0], rel=0.01)
    assert counts.pairs[0] == pytest.approx(counts.pairs_due[0], rel=0.02)


def test_the_share_by_cutoff_follows_the_delay_law():
    history, _ = streams.simulate_fleet(
        np.full(2000, 1 / 200),
        2000,
        secondaries=0.05,
        secondary_gap=relkit.distributions.Gamma(1, 15),
    )
    survey = streams.survey_repeats(history)
    expected = 1 - 0.05 / 1.05 * stats.expon(scale=15).cdf(survey.cutoffs + 0.5)
    assert survey.shares.value == pytest.approx(expected, abs=0.015)


def test_quick_repeats_give_a_range_that_is_the_interval():
    found = score(Workshop("", 0.3), 10)
    assert found.narrow >= 0.8
    assert found.evident == 1
    assert found.mean == pytest.approx(0.7, abs=0.01)


def test_slow_repeats_are_followed_and_the_headline_gives_the_range():
    result = SLOW.run(0)
    found, (low, high) = fault(result), fault(result)["primary_share_range"]
    assert low < 0.7 < high < 1
    assert found["cutoff"] >= 28
    assert found["primary_share"] == pytest.approx(0.7, abs=0.05)
    assert f"Between {low:.0%} and {high:.0%} are primary" in result.answer[0]
    assert "fades slowly" in result.answer[0]
    assert result.tables["failures"]["probability_secondary"].sum() == pytest.approx(
        found["secondary_failures"], rel=0.01
    )


@pytest.mark.parametrize("cutoff", [3, 7, 30])
def test_a_given_cutoff_keeps_its_meaning_and_the_range_still_holds(cutoff):
    result = SLOW.run(0, cutoff=cutoff)
    found, failures = fault(result), result.tables["failures"]
    plain = streams.estimate_repeats(result.details.subsystems["Fault"].history, cutoff=cutoff)
    assert (found["cutoff"], found["primary_share"]) == (cutoff, plain.primary_share)
    assert not failures.query("gap > @cutoff")["probability_secondary"].any()
    assert found["primary_share_range"][0] < 0.7
    assert warned(result, "leave `cutoff` out")


@pytest.mark.parametrize("keys", [{}, {"cutoff": 7}, {"cutoff": 30}])
def test_parking_is_no_evidence(keys):
    result = PARKED.run(0, **keys)
    assert fault(result)["clustering_p_value"] <= 0.001
    assert fault(result)["primary_share_range"][1] == 1
    assert "no clear evidence" in result.answer[0]
    assert "does not die out" in result.answer[0]


def test_ploughs_and_mowers_have_no_secondary_failures():
    found = run(FAULTS / "logs/seasonal.csv").summary["subsystems"]["all"]
    assert (found["secondary_failures"], found["clear_evidence"]) == (0, False)
    assert found["primary_share_range"][1] == 1


def test_the_working_week_leaves_no_secondary_failures():
    kind = Workshop("", use="weekdays", gap=5, vehicles=1000, days=365)
    shares = [fault(kind.run(seed, cutoff=7))["primary_share"] for seed in range(6)]
    assert np.mean(shares) == pytest.approx(1, abs=0.01)  # 0.97 on a clock with no week


@pytest.mark.parametrize("kind", [PARKED, replace(SLOW, use="parked")], ids=["sound", "slow"])
def test_a_control_halves_the_range_and_need_not_be_among_the_subsystems(kind):
    controlled = replace(kind, control_gap=50)
    low, high = fault(controlled.run(0, subsystems="Fault"))["primary_share_range"]
    assert low <= 1 - kind.poor <= high
    assert high - low < np.ptp(fault(kind.run(0))["primary_share_range"]) / 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"control": "Colision"}, "control: .* 'Collision'"),
        ({"control": "Colision", "subsystems": "Fault"}, "`control` asks"),
        ({"control": "Collision", "columns": {"subsystem": "none"}}, "`columns.subsystem`"),
    ],
)
def test_a_control_that_is_not_there_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        run(Workshop("", control_gap=50, vehicles=20).log(0), **keys)


def test_a_control_overrules_a_surplus_that_looks_like_poor_repairs_and_is_no_evidence_itself():
    log = Workshop("", vehicles=1000, gap=15, control_gap=15).log(0)
    spell = (log["opened"] - log["opened"].min()).dt.days // 10
    in_use = np.random.default_rng(0).random((1001, 74)) < 0.5  # spells of ten days
    log = log[in_use[log["vehicle"], spell]]
    assert fault(run(log))["clear_evidence"]
    found = run(log, control="Collision").summary["subsystems"]
    assert found["Fault"]["primary_share_range"][1] > 0.97
    assert not found["Collision"]["clear_evidence"]


def test_a_log_with_at_most_one_failure_a_day_hides_none():
    vehicle, day = np.nonzero(np.random.default_rng(0).random((2000, 730)) < 0.1)
    bounds = np.zeros(2000), np.full(2000, 729)
    history = streams.FailureHistory(vehicle, day, *bounds, whole_days=True)
    assert FirstLook.of(history, 7).spells.share == pytest.approx(1, abs=0.01)


def test_a_control_of_other_vehicles_is_refused():
    history = streams.FailureHistory([0, 1], [20, 50], [0, 0], [100, 100])
    with pytest.raises(InputError, match="own vehicles"):
        streams.survey_repeats(history, control=streams.FailureHistory([0], [5], [0], [100]))


def test_a_control_of_few_events_is_said_to_be_of_no_use():
    result = replace(PARKED, control_gap=100_000).run(0)
    assert fault(result)["primary_share_range"] == fault(PARKED.run(0))["primary_share_range"]
    assert warned(result, "The control")


def test_the_curves_are_tabled_and_drawn():
    result = replace(SLOW, control_gap=50).run(0)
    table = result.tables["cutoffs"].query("subsystem == 'Fault'")
    assert table["cutoff"].tolist() == [3, 7, 14, 21, 28, 42, 56, 84]
    assert table["surplus"].iloc[:4].is_monotonic_decreasing
    drawing = plot.reach(result.details.subsystems["Fault"], unit="days")
    assert len(drawing.axes[1].containers) == 2
    assert png(drawing)


def test_torontos_range_spans_its_cutoffs_and_collisions_narrow_it(shared):
    file = shared / "cases" / "ttc_buses.yaml"
    found = relkit.run(file).summary["subsystems"]
    low, high = found["Mechanical"]["primary_share_range"]
    assert low < 0.803
    assert 0.927 < high < 1
    assert not found["Collision - TTC"]["clear_evidence"]
    narrowed = relkit.run(file, {"control": "Collision - TTC"}).summary["subsystems"]["Mechanical"]
    assert np.ptp(narrowed["primary_share_range"]) < 0.6 * (high - low)


@pytest.mark.parametrize("period", [(2017, 2019), (2017, 2017), (2018, 2019)])
def test_cincinnatis_rework_is_ranked_better_than_by_the_gap(shared, period):
    orders = pd.read_csv(shared / "data/logs/cincinnati_2017_2019.csv", dtype=str)
    orders = orders[orders["date"].str[:4].astype(int).between(*period)].reset_index(drop=True)
    rework = orders.pop("repair_reason_desc").str.contains("REWORK", na=False)
    failures = run(orders).tables["failures"]
    assert (orders["asset_id"].to_numpy()[failures["row"] - 1] == failures["vehicle"]).mean() > 0.99
    label = rework.to_numpy()[failures["row"] - 1]

    def auc(rank):
        return (
            stats.mannwhitneyu(rank[label], rank[~label]).statistic / label.sum() / (~label).sum()
        )

    assert auc(failures["probability_secondary"]) > auc(-failures["gap"].fillna(1e9))
