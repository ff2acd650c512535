"""The study, on the example, on published logs and on odd ones."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relkit
from benchmarks.validate_failure_log import Fleet
from relkit import InputError
from relkit.plots._style import png
from relkit.studies.failure_log import _plots as plot
from tests.streams import bus_log


def run(data, **keys):
    return relkit.run({"study": "failure_log", "data": data, **keys})


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def dated(history):
    days = np.datetime64("2020-01-01") + history.time.astype(int)
    return pd.DataFrame({"vehicle": history.vehicle + 1, "date": days})


@pytest.fixture(scope="module")
def example():
    return run("example:bus_log.csv")


@pytest.fixture
def buses():
    return pd.read_csv(bus_log.FILE, skiprows=1)


def test_the_example_follows_its_recipe():
    assert bus_log.FILE.read_text(encoding="utf-8") == bus_log.bus_log()


def test_the_example_and_its_copies_are_called_simulated(example, buses, tmp_path):
    assert "simulated" in example.answer[0]
    assert "simulated" in run(shutil.copy(bus_log.FILE, tmp_path)).answer[0]
    assert "simulated" not in run(buses).answer[0]


def test_the_example_gives_back_its_truth(example):
    assert not example.warnings
    for name, (gap, secondaries) in bus_log.SUBSYSTEMS.items():
        found = example.summary["subsystems"][name]
        low, high = found["primary_share_interval"]
        assert low <= 1 / (1 + secondaries) <= high
        low, high = found["primary_rate_interval"]
        assert low <= 1 / gap <= high
        assert (found["clustering_p_value"] < 0.05) == (secondaries > 0)
        assert found["mean_mileage_between_failures"] == pytest.approx(
            199.5 * found["mean_time_between_failures"], rel=0.01
        )
        assert found["avoided"]["75"]["failures"] == pytest.approx(
            0.75 * found["failures"] * (1 - found["primary_share"])
        )


def test_the_tables_agree_with_the_file_and_with_each_other(example, buses):
    failures = example.tables["failures"].sort_values("row")
    assert failures["subsystem"].tolist() == buses["subsystem"].tolist()
    assert failures["date"].dt.strftime("%Y-%m-%d").tolist() == buses["date"].tolist()
    same = buses.assign(date=pd.to_datetime(buses["date"])).groupby(["vehicle", "subsystem"])
    np.testing.assert_array_equal(failures["gap"], same["date"].diff().dt.days)
    assert example.summary["subsystems"]["Doors"]["mean_mileage_gap"] == pytest.approx(
        same["odometer_km"].diff()[buses["subsystem"] == "Doors"].mean()
    )
    assert not failures["probability_secondary"][~(failures["gap"] <= 7)].any()
    ranked = example.tables["subsystems"], example.tables["vehicles"]
    for table in ranked:
        assert table["secondary_failures"].is_monotonic_decreasing
        assert table["repeats"].sum() == (failures["gap"] <= 7).sum()
        total = failures["probability_secondary"].sum()
        assert table["secondary_failures"].sum() == pytest.approx(total, rel=0.01)


def test_the_delay_law_can_be_pasted_into_the_fleet_study(example):
    doors = example.summary["subsystems"]["Doors"]
    option = {"share": 1 - doors["primary_share"], "delay": doors["secondary_delay"]}
    fleet = relkit.run({"study": "fleet", "replications": 2, "secondary_failures": option})
    assert fleet.parameters.secondary_failures.delay[1] == doors["secondary_delay"]["1"]


def test_threads_change_nothing(example, monkeypatch):
    monkeypatch.setattr("relkit.studies.failure_log._analysis._THREADED_FAILURES", range(10**6))
    assert run("example:bus_log.csv").summary == example.summary


def test_a_mistyped_last_reading_is_left_out_of_the_mileage(example, buses):
    buses.loc[len(buses) - 1, "odometer_km"] *= 10
    result = run(buses, subsystems=["Doors", buses["subsystem"].iloc[-1]])
    assert warned(result, f"leaps for vehicle '{buses['vehicle'].iloc[-1]}'")
    key = "mean_mileage_between_failures"
    clean = example.summary["subsystems"]["Doors"][key]
    assert result.summary["subsystems"]["Doors"][key] == pytest.approx(clean, rel=0.01)


def test_the_mileage_does_not_depend_on_the_subsystems_chosen(example):
    alone, key = run("example:bus_log.csv", subsystems="Brakes"), "mean_mileage_between_failures"
    among = example.summary["subsystems"]["Brakes"][key]
    assert alone.summary["subsystems"]["Brakes"][key] == pytest.approx(among, rel=0.01)


def test_vehicles_that_come_and_go_unrecorded():
    log = dated(Fleet("", 200, 1500, 30, 0, staggered=True).simulate(0))
    assert warned(run(log), "in_service: first_to_last")
    mended = run(log, in_service="first_to_last")
    assert mended.summary["subsystems"]["all"]["primary_share"] > 0.98
    assert not warned(mended, "first_to_last")
    assert not warned(run(dated(Fleet("", 200, 1500, 30, 2).simulate(0))), "first_to_last")


def test_a_sparse_log_may_lack_the_vehicles_that_never_failed():
    assert warned(run(dated(Fleet("", 500, 365, 400, 0).simulate(0))), "never failed")


def test_ages_without_end_rows_give_the_rate_with_a_warning():
    history = Fleet("", 2000, 1000, 200, 0, spread=0.01).simulate(0)
    result = run(pd.DataFrame({"vehicle": history.vehicle + 1, "age_days": history.time}))
    assert result.summary["subsystems"]["all"]["primary_rate"] == pytest.approx(1 / 200, rel=0.04)
    assert warned(result, "merely mark")


def test_many_subsystems_do_not_give_a_finding_by_luck():
    log = dated(Fleet("", 100, 730, 3, 0).simulate(0))
    result = run(log.assign(subsystem=np.random.default_rng(0).integers(1, 61, len(log))))
    assert (result.tables["subsystems"]["clustering_p_value"] <= 0.05).any()
    assert result.answer[0].startswith("No subsystem")


def test_double_entries_show_as_same_day_repeats():
    log = dated(Fleet("", 100, 730, 30, 0).simulate(0))
    result = run(pd.concat([log, log[::5]]))
    assert result.summary["subsystems"]["all"]["same_day_part"] > 0.8
    assert warned(result, "logged more than once")


def test_a_log_too_busy_for_the_cutoff_gives_no_share():
    result = run(dated(Fleet("", 5, 200, 0.3, 0, spread=0.01).simulate(0)))
    assert result.summary["subsystems"]["all"]["primary_share"] is None
    assert warned(result, "shorter `cutoff`")


def test_names_stay_as_they_are():
    names = ["NA", "$x^$", "=1+1", "{0}", "<b>"]
    log = dated(Fleet("", 2, 900, 10, 1).simulate(0))
    log["vehicle"] = log["vehicle"].map({1: "007", 2: "7"})
    result = run(log.assign(subsystem=np.resize(names, len(log))))
    assert {name: part["vehicles"] for name, part in result.summary["subsystems"].items()} == (
        dict.fromkeys(names, 2)
    )
    assert png(plot.shares(list(result.details.subsystems.values())))


def test_refusals_name_the_key(buses):
    with pytest.raises(InputError, match="cutoff must be a whole number of days"):
        run(buses, cutoff=2.5)
    with pytest.raises(InputError, match="at most 1,000 can be analysed"):
        run(buses.assign(subsystem=buses["work_order"]))


@pytest.mark.filterwarnings("error")
@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(st.integers(1, 3), st.integers(0, 90), st.sampled_from("AB"), st.integers(0, 9)),
        min_size=1,
        max_size=25,
    ),
    st.sampled_from(["date", "age", "odometer", "gap"]),
    st.sampled_from([None, 1, 7, 500]),
    st.sampled_from(["throughout", "first_to_last"]),
    st.sampled_from([1, 0.37]),
)
def test_any_small_log_gives_a_sound_result(rows, kind, cutoff, in_service, scale):
    log = pd.DataFrame(rows, columns=["vehicle", "time", "subsystem", "mileage"])
    days = np.datetime64("2021-01-01") + log["time"].to_numpy()
    log["time"] = days if kind == "date" else log["time"] * scale
    result = run(log, time_kind=kind, cutoff=cutoff, in_service=in_service)
    json.dumps(result.summary, allow_nan=False)
    assert "nan" not in " ".join(result.answer)
    assert len(result.tables["failures"]) == len(rows)
    assert result.tables["failures"]["probability_secondary"].dropna().between(0, 1).all()
    for found in result.summary["subsystems"].values():
        if found["primary_share"] is not None:
            low, high = found["primary_share_interval"]
            assert 0 < low <= found["primary_share"] <= high <= 1


def test_torontos_buses(shared):
    result = relkit.run(shared / "cases" / "ttc_buses.yaml")
    mechanical, collisions = result.summary["subsystems"].values()
    assert (mechanical["failures"], mechanical["vehicles"]) == (19_784, 2_234)
    assert mechanical["semilog"]["p"] == pytest.approx(0.82, abs=0.02)
    assert mechanical["primary_share"] == pytest.approx(0.91, abs=0.02)
    assert mechanical["clustering_p_value"] == 0.001
    assert collisions["primary_share"] == pytest.approx(1, abs=0.01)
    rows = result.summary["rows"]
    assert rows["used"] + sum(rows["left_out"].values()) == rows["found"]


def test_torontos_twelve_sheets(shared):
    result = run(shared / "data/logs/ttc-bus-delay-data-2019.xlsx", subsystems="Mechanical")
    rows = result.summary["rows"]
    assert rows["found"] - rows["left_out"]["another subsystem"] == 21_148


def test_torontos_subway_repeats_on_the_same_day(shared):
    file = shared / "data/logs/TTC Subway Delay Data since 2025.csv"
    assert warned(run(file), "unknown_vehicles")
    assert warned(run(file, keep_rows={"Code": "EU*"}, unknown_vehicles="0"), "with no delay")


def test_montreals_rolling_stock(shared):
    file = shared / "data/logs/Incidents métro.csv"
    result = run(file, keep_rows={"Cause primaire": "Matériel roulant"})
    assert result.summary["subsystems"]["all"]["failures"] == 492


def test_valve_seats(shared):
    result = run(shared / "data/logs/valve_seats.csv")
    curve = result.tables["mean_cumulative"].set_index("time")["mean"]
    assert curve[[377, 586, 653]].tolist() == pytest.approx([0.659, 1.014, 1.543], abs=5e-4)
    assert result.summary["subsystems"]["all"]["failures"] == 48
    assert warned(result, "too few failures")


def test_halfbeak_is_ageing(shared):
    result = run(shared / "data/logs/halfbeak.csv")
    assert result.summary["subsystems"]["all"]["trend"]["laplace"] == pytest.approx(7.596, abs=5e-4)
    assert warned(result, "rising trend")


def test_unlike_air_conditioners_are_not_poor_repairs(shared):
    result = run(shared / "data/logs/air_conditioners.csv", time_kind="gap")
    found = result.summary["subsystems"]["all"]
    assert (found["failures"], found["vehicles"]) == (213, 13)
    assert found["mean_time_between_failures"] == pytest.approx(19_839 / 213)
    assert found["primary_share_interval"][1] == 1


@pytest.mark.parametrize(
    ("clock", "keys", "step"),
    [
        (lambda day: {"date": day.astype("M8[D]").astype("M8[M]")}, {}, "31 days"),
        (lambda day: {"date": (day // 7 * 7).astype("M8[D]")}, {}, "7 days"),
        (lambda day: {"age (hours)": (day // 50 + 1) * 500}, {}, "500 hours"),
        (lambda day: {"age (months)": day // 30 + 1}, {}, "1 month"),
        (lambda day: {"age (months)": day // 30 + 1}, {"cutoff": 1}, None),
        (lambda day: {"date": day.astype("M8[D]")}, {}, None),
    ],
)
def test_rounded_times_do_not_pass_for_repeats_in_silence(clock, keys, step):
    rng = np.random.default_rng(1)
    log = pd.DataFrame({"vehicle": rng.integers(1, 201, 4000), **clock(rng.integers(0, 720, 4000))})
    result = run(log, **keys)
    assert warned(result, f"rounded to about {step or ''}") == bool(step)
    misled = step not in (None, "7 days")  # the clock of the working week absorbs whole weeks
    assert (result.summary["subsystems"]["all"]["primary_share_interval"][1] < 1) == misled
