"""The study `fleet_review`, from files to answers."""

import json

import numpy as np
import pandas as pd
import pytest

import relkit
from relkit._files.shipped import EXAMPLES, parameter_file
from relkit.errors import InputError
from relkit.plots._style import png
from tests.review import example_depot

TORONTO = {"unknown_vehicles": "0", "duplicates": "drop"}


def review(data, **keys):
    return relkit.run({"study": "fleet_review", "data": data, **keys})


def shown(result):
    """Make every exhibit, and give all that is said."""
    json.dumps(result.summary, allow_nan=False)
    exhibits = [result.exhibit(name) for name in result.exhibits]
    for exhibit in exhibits:
        assert exhibit.figure is None or png(exhibit.figure)
    text = " ".join([repr(result), *(exhibit.text for exhibit in exhibits)])
    assert not {"nan", "None", "–", "inf"} & {word.strip("().,") for word in text.split()}
    return text


def holds(found, truth):
    return found["lower"] <= truth <= found["upper"]


@pytest.fixture(scope="module")
def example():
    return relkit.run(parameter_file("fleet_review"))


def test_the_example_files_are_the_recipes():
    for name, text in example_depot.texts().items():
        assert (EXAMPLES / name).read_text(encoding="utf-8") == text


def test_the_examples_truth_is_found(example):
    summary = example.summary
    assert "simulated" in example.answer[0]
    assert sorted(summary["bad_actors"]) == example_depot.BAD
    assert holds(summary["groups"]["Hybrid 12 m"]["rate_ratio"], 1.5)
    assert holds(summary["other_groups"]["Riverside"]["rate_ratio"], 1)
    assert holds(summary["modification"]["rate_ratio"], 0.5)
    assert summary["modification"]["verdict"] == "worked"
    assert example.tables["pareto_cost"]["subsystem"][0] == "Drivetrain"
    assert example.tables["pareto_failures"]["subsystem"][0] == "Doors"


@pytest.mark.parametrize(
    ("period", "count"), [("month", 36), ("quarter", 12), ("four_weeks", 40), ("year", 3)]
)
def test_the_periods_add_up_to_the_whole(period, count):
    result = relkit.run(parameter_file("fleet_review"), {"period": period})
    table, summary = result.tables["periods"], result.summary
    assert len(table) == count
    assert table["partial"].tolist()[1:-1] == [False] * (count - 2)
    totals = table[["failures", "time", "distance", "cost"]].sum().tolist()
    assert totals == pytest.approx(
        [summary[k] for k in ("failures", "time_observed", "distance", "cost")]
    )
    assert 1 - table["downtime"].sum() / totals[1] == pytest.approx(
        summary["availability"]["estimate"]
    )
    assert result.tables["pareto_downtime"]["downtime"].sum() == pytest.approx(
        table["downtime"].sum()
    )
    table = table[~table["partial"]]
    year = table.tail({"month": 12, "quarter": 4, "four_weeks": 13, "year": 1}[period])
    assert table["moving_annual"].iloc[-1] == pytest.approx(
        year["distance"].sum() / year["failures"].sum()
    )


def test_a_months_figures_are_those_of_its_rows(example):
    tables = example_depot.tables()
    orders = tables["work_orders.csv"].query("`job type` == 'Repair'")
    failures = orders["reported"].str.startswith("2023-03").sum()
    distance = tables["distances.csv"].query("month == '2023-03'")["km"].sum()
    row = example.tables["periods"].set_index("period").loc["2023-03"]
    assert (row["failures"], row["time"]) == (failures, 60 * 31)
    assert row["mean_distance_between_failures"] == pytest.approx(distance / failures)


def test_the_repeat_share_and_the_rate_are_those_of_failure_log():
    keys = {"data": "example:bus_log.csv", "subsystems": ["Doors"]}
    ours = review(**keys).summary
    theirs = relkit.run({"study": "failure_log", **keys}).summary["subsystems"]["Doors"]
    assert ours["repeat_share"]["estimate"] == pytest.approx(1 - theirs["primary_share"])
    for our, their in (("time", "time"), ("distance", "mileage")):
        found = ours[f"mean_{our}_between_failures"]["estimate"]
        assert found == pytest.approx(theirs[f"mean_{their}_between_failures"])


YEAR = {"observed_from": "2024-01-01", "observed_to": "2024-04-09"}  # 100 days
ORDERS = pd.DataFrame(
    [
        ("A", "2024-01-10 06:00", "2024-01-12 06:00", 48, "Doors", 100),
        ("A", "2024-01-11 06:00", "2024-01-13 06:00", 48, "Brakes", 300),  # overlaps: 3 days in all
        ("B", "2024-02-01 00:00", "2024-02-01 12:00", 12, "Doors", 50),
        ("B", "2024-03-01 12:00", "2024-03-03 00:00", 36, "Doors", 150),
        ("B", "2024-04-08 00:00", "", None, "Brakes", None),  # open for 2 days
    ],
    columns=["bus", "reported", "returned", "downtime (h)", "subsystem", "cost"],
)


@pytest.mark.parametrize("without", [[], ["returned"], ["downtime (h)"]])
def test_overlapping_outages_are_one_and_an_open_one_is_censored(without):
    result = review(ORDERS.drop(columns=without), **YEAR)
    summary = result.summary
    assert summary["mean_time_to_repair"]["estimate"] == pytest.approx(7 / 3)
    assert summary["availability"]["estimate"] == pytest.approx(1 - 7 / 200)
    assert (summary["open_outages"], summary["cost"], summary["failures"]) == (1, 600, 5)
    assert result.tables["pareto_downtime"]["downtime"].tolist() == pytest.approx([3.5, 3.5])
    shown(result)


def test_times_of_day_in_their_own_columns_and_a_far_future_release():
    orders = ORDERS.drop(columns="downtime (h)").replace("", "2099-12-31 00:00")
    for at, name in ((2, "reported"), (4, "returned")):
        orders.insert(at, f"time {at}", orders[name].str[11:])
        orders[name] = orders[name].str[:10]
    summary = review(orders, **YEAR).summary
    assert summary["mean_time_to_repair"]["estimate"] == pytest.approx(7 / 3)
    assert summary["open_outages"] == 1


def test_releases_stand_in_for_downtimes_that_were_never_entered():
    result = review(ORDERS.assign(**{"downtime (h)": 0}), **YEAR)
    assert result.summary["availability"]["estimate"] == pytest.approx(1 - 7 / 200)
    assert not any("no availability" in text for text in result.warnings)


def test_an_outage_that_began_before_the_period_counts_from_its_start():
    summary = review(ORDERS, **YEAR | {"observed_from": "2024-01-12"}).summary
    assert summary["availability"]["estimate"] == pytest.approx(1 - 5.25 / (2 * 89))
    assert summary["mean_time_to_repair"]["estimate"] == pytest.approx(4 / 2)


def test_a_row_that_counts_failures_keeps_all_its_downtime():
    orders = ORDERS.iloc[[0, 2, 3]].drop(columns="returned").assign(failures=[2, 1, 3])
    assert review(orders, **YEAR).summary["availability"]["estimate"] == pytest.approx(1 - 4 / 200)


def test_costs_are_neither_counted_twice_nor_in_part():
    log = fleet_log(np.full(5, 6)).drop_duplicates().reset_index(drop=True)
    log = log.assign(**{"work order": 7000 + log.index, "cost": 100.0 + log.index})
    lines = pd.concat([log.assign(subsystem="Doors"), log[::2].assign(subsystem="Brakes")])
    assert review(lines).summary["cost"] == pytest.approx(log["cost"].sum())
    split = log.rename(columns={"cost": "Labour cost"}).assign(**{"Parts cost": 50})
    assert review(split).summary["cost"] == pytest.approx(log["cost"].sum() + 50 * len(log))
    unknown = review(log.assign(**{"Hire cost": 50}))
    assert any("not from 'Hire cost'" in text for text in unknown.warnings)


def test_a_scrapped_vehicle_with_no_date_is_pointed_out():
    register = pd.DataFrame({"bus": range(100, 106), "Status": ["In use"] * 5 + ["Scrapped"]})
    result = review(fleet_log(np.full(5, 6)), register=register)
    assert any("has left, but not when" in text for text in result.warnings)


def test_a_last_year_with_few_distances_is_not_given():
    months = pd.period_range("2023-01", "2024-02", freq="M").astype(str)
    runs = pd.DataFrame(
        {"bus": np.repeat(range(100, 110), 14), "month": [*months] * 10, "km": 4000}
    )
    result = review(fleet_log(np.full(10, 20)), distances=runs)
    assert result.summary["last_year"] is None
    assert result.tables["periods"]["moving_annual"].count() == 3


def test_a_release_that_was_never_entered_is_not_an_outage_of_months():
    orders = ORDERS.drop(columns="downtime (h)").head(4)
    orders.loc[2, "returned"] = ""
    result = review(orders, **YEAR)
    assert result.summary["open_outages"] == 0
    assert result.summary["availability"]["estimate"] == pytest.approx(1 - 4.5 * 4 / 3 / 200)
    assert any("1 failure had nothing in column 'returned'" in text for text in result.warnings)


@pytest.mark.parametrize("vehicles", [4, 40])
def test_repair_time_availability_and_cost_cover(vehicles):
    held = []
    for seed in range(60):
        rng = np.random.default_rng([seed, 21])
        stays = rng.lognormal(0, 1, (vehicles, 60))  # a mean of √e days
        left = np.cumsum(stays + rng.exponential(30, stays.shape), axis=1) - 100
        came, bus = left - stays, np.indices(stays.shape)[0]
        seen, first = (came > 0) & (came < 730), pd.Timestamp("2022-01-01")
        log = pd.DataFrame(
            {
                "bus": bus[seen] + 1,
                "reported": first + pd.to_timedelta(came[seen], "D"),
                "returned": (first + pd.to_timedelta(left[seen], "D")).where(left[seen] < 730),
                "cost": rng.lognormal(0, 1, seen.sum()),
            }
        )
        summary, mean = review(log, cutoff=7).summary, np.exp(0.5)
        truths = {
            "mean_time_to_repair": mean,
            "availability": 30 / (30 + mean),
            "cost_per_failure": mean,
        }
        held.append([holds(summary[key], truth) for key, truth in truths.items()])
    assert np.mean(held) >= 0.9


def trial(*failures, end=19_520):
    rows = [("A", hours, "failure") for hours in failures] + [("A", end, "end")]
    return pd.DataFrame(rows, columns=["unit", "hours", "event"])


@pytest.mark.parametrize(
    ("required", "verdict"), [(1500, "met"), (2000, "undecided"), (6000, "not met")]
)
def test_a_contract(required, verdict):
    log = trial(1200, 4100, 6900, 9800, 12_500, 15_300, 18_000)
    result = review(log, contract={"mean_time_between_failures": required})
    assert result.summary["contract"]["lower_bound"] == pytest.approx(1658.3249, abs=5e-5)
    assert result.summary["contract"]["verdict"] == verdict
    assert f"is {verdict}:" in shown(result)
    assert not any("cluster" in text for text in result.warnings)


def test_a_contract_can_be_met_with_no_failure():
    result = review(trial(), contract={"mean_time_between_failures": 8000}, target=9000)
    assert result.summary["contract"]["lower_bound"] == pytest.approx(19_520 / np.log(10))
    assert result.summary["contract"]["verdict"] == "met"
    assert result.summary["mean_time_between_failures"]["estimate"] is None
    assert "The log has no failure" in shown(result)


def test_a_contract_warns_when_failures_cluster():
    log = trial(*(start + step for start in (2000, 9000, 15_000) for step in range(5)))
    result = review(log, contract={"mean_time_between_failures": 900})
    assert result.summary["contract"]["verdict"] == "met"
    assert any("would be 'undecided'" in text for text in result.warnings)


def fleet_log(rates, seed=0, days=730):
    rng = np.random.default_rng(seed)
    bus = np.repeat(np.arange(len(rates)) + 100, rng.poisson(rates))
    dates = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(days, size=len(bus)), "D")
    return pd.DataFrame({"bus": bus, "date": dates})


def test_a_useless_modification_of_the_worst_is_no_success():
    log = fleet_log(np.full(100, 8))
    worst = log.query("date < '2024-01-01'")["bus"].value_counts().index[:15].tolist()
    result = review(log, modification={"date": "2023-12-31", "vehicles": worst})
    found = result.summary["modification"]
    assert (found["verdict"], found["modified"], found["controls"]) == ("undecided", 15, 85)
    assert found["plain_ratio"] < 0.7
    assert "improve anyway" in shown(result)


def test_a_modification_of_the_whole_fleet_is_measured_but_not_credited():
    log = fleet_log(np.full(50, 20))
    log = log[(log["date"] < "2024-01-01") | (np.arange(len(log)) % 2 == 0)]
    result = review(log, modification={"date": "2023-12-31"})
    assert holds(result.summary["modification"]["rate_ratio"], 0.5)
    assert result.summary["modification"]["verdict"] == "undecided"
    assert "too few failures of unmodified" in shown(result)


def test_groups_are_of_vehicles_and_a_workshop_that_all_visit_is_none():
    log = fleet_log(np.repeat([10, 20], 30))
    log["depot"] = np.where(log["bus"] < 130, "<b>North</b>", "=South")
    log["workshop"] = np.resize(["Body", "Tyres", "Engine"], len(log))
    result = review(log, columns={"group": "depot"}, reference_group="<B>north</B>")
    assert holds(result.summary["groups"]["=South"]["rate_ratio"], 2)
    assert result.summary["look_into"][0]["subject"] == "Group '=South'"
    result = review(log)
    assert result.summary["groups"] is None
    assert "group" in result.tables["pareto_failures"]
    assert "does not divide the vehicles" in shown(result)


def test_a_bad_last_month_and_a_missed_target_lead_the_list():
    log = fleet_log(np.full(50, 30))
    december = log.query("date >= '2024-12-01'")
    result = review(
        pd.concat([log, december.assign(bus=december["bus"].to_numpy()[::-1])]), target=40
    )
    subjects = [concern["subject"] for concern in result.summary["look_into"]]
    assert subjects[:2] == ["The target", "The period 2024-12"]
    assert review(log, target=15).summary["look_into"] == []


def test_vehicles_seen_only_from_first_to_last_do_not_shrink_the_forecast():
    log = fleet_log(np.full(100, 6))
    forecasts = (
        review(log, in_service=how).summary["forecast"] for how in ("throughout", "first_to_last")
    )
    assert next(forecasts) == next(forecasts)


@pytest.mark.parametrize(
    "log",
    [
        pd.DataFrame({"bus": [7], "date": ["2024-05-14"]}),
        fleet_log([2, 3], days=20),
        fleet_log(np.full(30, 0.5), days=1),
        fleet_log(np.full(12, 40), days=9000),
        pd.DataFrame({"bus": [1, 1, 2, 2, 2, 3], "odometer": [9e4, 95e3, 2e5, 21e4, 23e4, 4e5]}),
        pd.DataFrame({"bus": [1, 1, 2, 3], "age (days)": [0, 0, 3, 9]}),
        pd.DataFrame(
            {
                "bus": [1, 2, 3] * 2,
                "date": ["2024-01-31"] * 3 + ["2024-06-30"] * 3,
                "failures": [4, 0, 2, 7, 1, 3],
            }
        ),
    ],
)
def test_odd_and_thin_logs_give_what_they_can(log):
    assert "failure" in shown(review(log, target=50, forecast_horizon=100))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reference_group": "North"}, "needs `columns.group`"),
        ({"contract": {"mean_distance_between_failures": 9}}, "no distance is known"),
        ({"contract": {"confidence": 0.8}}, "give one of"),
        ({"modification": {"vehicles": [100]}}, "give modification.date"),
        ({"modification": {"date": 40}}, "should be a date"),
        ({"modification": {"date": "2031-01-01"}}, "need three failures"),
        ({"modification": {"date": "2024-01-01", "vehicles": ["1O1"]}}, "has no '1O1'"),
        ({"forecast_horizon": 50_000}, "in days here"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        review(fleet_log(np.full(5, 9)), **keys)


@pytest.mark.parametrize(
    ("name", "keys", "shape", "scale"),
    [
        ("halfbeak", {}, 2.76031, 5.447256),
        ("grampus", {}, 1.135071, 0.461277),
        ("grampus", {"drop_rows": {"event": "End"}}, 1.217849, 0.552894),
    ],
)
def test_the_published_growth(shared, name, keys, shape, scale):
    growth = review(shared / f"data/logs/{name}.csv", **keys).summary["growth"]
    assert growth["shape"]["estimate"] == pytest.approx(shape, abs=1e-6)
    assert growth["scale"]["estimate"] == pytest.approx(scale, abs=1e-6)


def test_the_braking_grids_batches(shared):
    result = review(shared / "data/logs/braking_grids.csv", columns={"group": "batch"})
    ratio = result.summary["groups"]["2"]["rate_ratio"]
    assert [*ratio.values()] == pytest.approx([1.425, 0.971, 2.09], abs=5e-4)


@pytest.mark.parametrize("last", [2017, 2018])
def test_cincinnatis_next_year_is_forecast(shared, last):
    path = shared / "data/logs/cincinnati_2017_2019.csv"
    orders = pd.read_csv(path).query("job_type == 'REPAIR'")
    result = review(path, observed_to=f"{last}-12-31")
    forecast = result.summary["forecast"]
    assert holds(forecast, orders["date"].str.startswith(str(last + 1)).sum())
    assert (
        0.8
        < forecast["lower"] / forecast["expected"]
        < forecast["upper"] / forecast["expected"]
        < 1.2
    )
    assert result.summary["availability"] is None
    assert any("'downtime_hrs_user' is 0 or empty" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("ttc-bus-delay-data-2024.xlsx", TORONTO),
        ("ttc-bus-delay-data-2019.xlsx", {"subsystems": "Mechanical"}),
        ("TTC Subway Delay Data since 2025.csv", {}),
        ("Incidents métro.csv", {}),
        ("air_conditioners.csv", {"time_kind": "gap"}),
        ("valve_seats.csv", {}),
    ],
)
def test_the_other_real_logs(shared, name, keys):
    result = review(shared / "data/logs" / name, **keys)
    assert "failure_log" in shown(result)
    trials = result.tables.get("backtest")
    assert trials is None or trials["held"].all()
