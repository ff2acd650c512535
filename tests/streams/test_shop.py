"""Releases, groups and planned work."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.validate_ranges import Workshop
from relkit import InputError
from relkit.plots._style import png
from relkit.streams._history import elapsed
from relkit.streams._outages import Outages
from relkit.studies.failure_log import _plots as plot
from tests.reading.test_faults import FAULTS
from tests.streams.test_failure_log import run, warned

START = np.datetime64("2020-01-01")
JOBS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 60), st.integers(0, 9)), min_size=1)


def only(result):
    (found,) = result.summary["subsystems"].values()
    return found


def test_a_quarter_of_the_long_repairs_come_back():
    found = only(run(FAULTS / "logs/long_repairs.csv"))
    low, high = found["primary_share_range"]
    assert 0.6 < low < 0.75 < high < 0.85
    assert found["clear_evidence"]
    assert max(found["secondary_delay"], key=found["secondary_delay"].get) == "2"


def test_a_report_in_an_open_repair_is_its_outage_and_a_return_after_it_a_repeat():
    result = run(FAULTS / "logs/overlap.csv")
    inside, back = result.tables["failures"].set_index("row").loc[[3, 5]].itertuples()
    assert (inside.same_outage, inside.probability_secondary) == (True, 0)
    assert (back.same_outage, back.gap) == (False, 2)
    assert back.probability_secondary > 0.9
    assert (only(result)["failures"], only(result)["outages"]) == (6, 5)
    assert result.summary["time_observed"] - result.summary["time_at_risk"] == 11 + 35 + 1 + 1


@given(JOBS)
def test_outages_are_the_days_that_any_job_covers(jobs):
    vehicle, came, days = np.transpose(jobs)
    outages, number = Outages.merging(vehicle, came * 1.0, came * 1.0 + days)
    assert (outages.vehicle[number] == vehicle).all()
    assert ((outages.came[number] <= came) & (came + days <= outages.left[number])).all()
    for early, late in [(-1, 70), (10, 30)]:
        covered = {(v, d) for v, c, n in jobs for d in range(c, c + n) if early <= d < late}
        spent = outages.spent(np.arange(4), np.full(4, early), np.full(4, late), elapsed)
        assert spent.tolist() == [sum(v == own for v, _ in covered) for own in range(4)]


def test_the_stays_of_other_subsystems_and_of_planned_work_are_not_time_at_risk():
    log = Workshop("", repair=20, vehicles=1000).log(0)
    kind = np.random.default_rng(0).choice(["Doors", "Engine", "Service"], len(log))
    log = log.assign(subsystem=kind, job=np.where(kind == "Service", "planned", "repair"))
    found = run(log, cutoff=14).summary
    days = (log["closed"].clip(upper=log["opened"].max()) - log["opened"]).dt.days
    assert found["time_observed"] - found["time_at_risk"] == pytest.approx(days.sum(), rel=0.001)
    for name in ("Doors", "Engine"):
        assert found["subsystems"][name]["primary_share"] == pytest.approx(1, abs=0.015)


def test_orders_left_open_while_vehicles_run_are_warned_of():
    log = Workshop("", 0.3).log(0).assign(closed=lambda log: log["opened"] + pd.Timedelta(days=20))
    assert warned(run(log), "`columns.released: none`")
    mended = run(log, columns={"released": "none"})
    assert only(mended)["primary_share"] == pytest.approx(0.7, abs=0.03)
    assert not warned(mended, "released")


def test_missing_releases_are_warned_of():
    log = Workshop("", repair=5, vehicles=30).log(0)
    assert not warned(run(log), "no release")
    assert warned(run(log.assign(closed=log["closed"].where(log.index % 3 > 0))), "no release")


def test_a_word_for_a_release_is_none():
    log = Workshop("", 0.3, repair=5, vehicles=30).log(0)
    closed = log["closed"].dt.strftime("%Y-%m-%d")
    worded, blank = (log.assign(closed=closed.where(log.index % 40 > 0, no)) for no in ("open", ""))
    assert only(run(worded)) == only(run(blank))


def test_a_release_that_is_months_late_is_pointed_out():
    log = Workshop("", repair=2, vehicles=30, gap=20).log(0)
    assert not warned(run(log), "very long stay")
    log.loc[5, "closed"] += pd.Timedelta(days=200)
    assert warned(run(log), "row 6")


def test_clock_times_decide_which_jobs_overlap():
    times = ["06:47", "12:50"], ["17:42", "23:59"], ["18:00", "19:00"]
    log = pd.DataFrame([[f"2024-03-01 {t}" for t in pair] for pair in times])
    log = pd.concat([log, log.replace("03-01", "06-01", regex=True)]).set_axis(
        ["opened", "closed"], axis=1
    )
    failures = run(log.assign(vehicle="A")).tables["failures"]
    assert failures["same_outage"].tolist() == [False, False, True] * 2


def test_a_whole_day_at_risk_on_release_is_no_evidence():
    def day_by_day(seed):
        rng, back, rows = np.random.default_rng(seed), np.zeros(100, int), []
        for day in range(730):
            for vehicle in np.flatnonzero((back <= day) & (rng.random(100) < 1 / 15)):
                back[vehicle] = day + rng.integers(1, 6)
                rows.append((vehicle + 1, START + day, START + back[vehicle]))
        return pd.DataFrame(rows, columns=["vehicle", "opened", "closed"])

    assert sum(only(run(day_by_day(seed)))["clear_evidence"] for seed in range(8)) <= 2


def test_planned_work_is_not_blamed_for_coming_when_vehicles_are_in_use():
    log = Workshop("", use="seasonal", gap=10, control_gap=20).log(0)
    log["job"] = log.pop("subsystem").map({"Fault": "repair", "Collision": "PM"})
    low, high = run(log).summary["after_planned_work"]["excess_share_interval"]
    assert low < 0 < high < 0.05


def shops(seed, poor, busy_season=False):
    """Each vehicle is repaired in a shop drawn at random, or in that of its own kind."""
    rng, rows = np.random.default_rng(seed), []
    for vehicle in range(150):
        seasonal = busy_season and vehicle % 3 == 0
        days = rng.uniform(0, 730, rng.poisson(90 if seasonal else rng.gamma(4, 4)))
        days = list(days[days % 365 < 150] if seasonal else days)
        for day in days:
            shop = "ABC"[vehicle % 3 if busy_season else rng.integers(3)]
            rows += [(vehicle, START + int(day), shop)] * bool(day < 730)
            days += [day + rng.uniform(1, 5)] * (rng.random() < poor.get(shop, 0))
    return pd.DataFrame(rows, columns=["vehicle", "date", "workshop"])


def test_the_shop_whose_repairs_come_back_is_named():
    result = run(shops(0, {"A": 0.05, "B": 0.3, "C": 0.05}))
    groups = result.summary["groups"]
    assert [name for name, group in groups.items() if group["stands_out"]] == ["B"]
    for name, truth in {"A": 0.05, "B": 0.3, "C": 0.05}.items():
        assert groups[name]["excess_share"] == pytest.approx(truth, abs=0.05)
    assert any("in 'B'" in line for line in result.answer)
    assert result.tables["groups"]["group"][0] == "B"
    assert png(plot.groups(result.details.groups))


@pytest.mark.parametrize("busy_season", [False, True])
def test_like_shops_are_seldom_named_even_with_busy_seasonal_vehicles(busy_season):
    results = [run(shops(seed, dict.fromkeys("ABC", 0.1), busy_season)) for seed in range(12)]
    named = [any(group.stands_out for group in result.details.groups) for result in results]
    assert sum(named) <= 2


@pytest.mark.parametrize("harm", [0, 0.1])
def test_failures_after_planned_work(harm):
    rng = np.random.default_rng(0)
    failures = Workshop("", 0.2).log(0)[["vehicle", "opened"]]
    vehicle, number = np.divmod(np.arange(300 * 11), 11)
    day = np.datetime64("2018-01-01") + number * 60 + vehicle % 60
    visits = pd.DataFrame({"vehicle": vehicle + 1, "opened": day})
    harmed = visits[rng.random(len(visits)) < harm]
    harmed = harmed.assign(opened=harmed["opened"] + pd.Timedelta(days=3))
    log = pd.concat([pd.concat([failures, harmed]).assign(job="repair"), visits.assign(job="PM")])
    result = run(log)
    low, high = result.summary["after_planned_work"]["excess_share_interval"]
    assert low < harm < high < low + 0.05
    assert any("of them bring a failure" in line for line in result.answer) == bool(harm)


@given(JOBS, st.sampled_from([None, 2]), st.sampled_from(["throughout", "first_to_last"]))
@settings(max_examples=40, deadline=None)
def test_any_work_orders_give_a_range_that_holds_the_interval(jobs, cutoff, in_service):
    vehicle, came, days = np.transpose(jobs)
    columns = {
        "vehicle": vehicle + 1,
        "opened": START + 5 * came,
        "closed": START + 5 * came + days,
    }
    log = pd.DataFrame(columns).assign(job=np.where(came % 4, "repair", "PM"), workshop=days % 2)
    try:
        found = only(run(log, cutoff=cutoff, in_service=in_service))
    except InputError as error:
        assert "no failure" in str(error)  # noqa: PT017
        return
    if found["primary_share"] is not None:
        (least, most), (low, high) = found["primary_share_range"], found["primary_share_interval"]
        assert 0 <= least <= low <= found["primary_share"] <= high <= most <= 1
