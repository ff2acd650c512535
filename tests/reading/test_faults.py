"""Made-up files after real layouts. The right B10 lives are from R's survreg."""

from pathlib import Path

import pytest

import relkit
from relkit import InputError

FAULTS = Path(__file__).parents[1] / "faults"


def fit(name, **keys):
    data = FAULTS / "lives" / f"{name}.csv"
    return relkit.run({"study": "life_data", "data": data, "law": "weibull", "resamples": 0} | keys)


def analyse(*names, **keys):
    data = [FAULTS / "logs" / f"{name}.csv" for name in names]
    return relkit.run({"study": "failure_log", "data": data} | keys)


@pytest.mark.parametrize(
    ("name", "keys", "b10"),
    [
        ("odometer_pair", {}, 53_362.1),
        ("own_odometers", {}, 53_366.1),
        ("last_inspected", {}, 216.373),
        ("last_inspected_zero", {}, 117.214),
        ("start_end", {}, 117.214),
        ("right_minus_one", {}, 117.214),
        ("count_number", {}, 842.889),
        ("still_in_service", {}, 42_656.6),
        ("scheduled_removal", {"observed_to": "2022-12-31"}, 454.403),
        ("life_table", {}, 21.4484),
        ("two_lists", {}, 189.711),
        ("age_at_start", {}, 195.1),
        ("status_1_2", {"status_words": {"failed": ["2"]}}, 183.467),
        ("found_cracked", {"status_words": {"left": ["cracked"], "suspended": ["intact"]}}, 1426.5),
    ],
)
def test_lives(name, keys, b10):
    result = fit(name, **keys)
    last_digit = 10.0 ** -len(str(b10).partition(".")[2])
    assert result.summary["fit"]["b10"]["estimate"] == pytest.approx(b10, abs=0.51 * last_digit)
    assert not result.details.account.warnings


def test_running_hours_are_no_status():
    assert fit("running_hours").summary["fit"]["shape"] == pytest.approx(2.020, abs=5e-4)


def test_an_error_is_not_a_unit_still_running():
    with pytest.raises(InputError, match="row 3: '#VALUE!'"):
        fit("error_as_removal", observed_to="2024-01-01")


def test_two_suppliers_are_not_pooled_in_silence():
    warning = fit("two_suppliers").warnings[0]
    assert "'supplier'" in warning
    assert "log-rank p = 4e-05" in warning


@pytest.mark.parametrize(
    ("names", "failures", "vehicles", "left_out"),
    [
        ("planned", 221, 12, {"planned work": 293}),
        ("cancelled", 221, 12, {"cancelled order": 40}),
        ("order_lines", 221, 12, {"further line of an order": 107}),
        ("order_lines_same_day", 221, 12, {"further line of an order": 107}),
        ("maximo_list", 196, 12, {"cancelled order": 25}),
        ("maximo_db", 196, 12, {"cancelled order": 25}),
        ("sap_2023 sap_2024", 221, 12, {}),
        ("sap_unit_is_hours", 221, 12, {}),
        ("opened_closed_age", 221, 12, {}),
        ("opened_closed_hours", 221, 12, {}),
        ("ymd_columns", 221, 12, {}),
        ("date_db2", 60, 4, {}),
        ("sap_zero_date", 219, 12, {"no time": 2}),
    ],
)
def test_logs(names, failures, vehicles, left_out):
    result = analyse(*names.split())
    found = result.summary["subsystems"]["all"]
    assert (found["failures"], result.summary["vehicles"]) == (failures, vehicles)
    assert (result.summary["unit"], result.summary["rows"]["left_out"]) == ("days", left_out)
    assert found["primary_share_interval"][1] == 1
    assert 30 < found["mean_time_between_failures"] < 50
    assert [w for w in result.warnings if "identical" not in w and "no time" not in w] == []


def test_counts_are_failures_with_no_known_gaps():
    result = analyse("grouped_counts")
    found = result.summary["subsystems"]["all"]
    assert (found["failures"], found["primary_share"]) == (49, None)
    assert any("no primary share" in warning for warning in result.warnings)


def test_stray_numbers():
    result = analyse("mistyped_numbers")
    assert "lowers the failure rate" in result.warnings[0]
    assert not any("never failed" in warning for warning in result.warnings)
    mended = analyse("mistyped_numbers", **result.details.log.account.doubts[0].choices[0].keys)
    assert mended.summary["vehicles"] == 30
    assert 28 <= mended.summary["subsystems"]["all"]["mean_time_between_failures"] < 30


def test_several_windows():
    result = analyse("windows")
    found = result.summary["subsystems"]["all"]
    assert (found["failures"], found["vehicles"], result.summary["vehicles"]) == (176, 10, 10)
    assert found["mean_time_between_failures"] == pytest.approx(18_000 / 176, rel=1e-3)
    assert found["primary_share_interval"][1] == 1
    assert result.tables["vehicles"]["failures"].sum() == 176


def test_a_fleet_with_end_rows_is_not_asked_for_them():
    assert not any("end row" in warning for warning in analyse("all_have_end_rows").warnings)


def test_cincinnati(shared):
    data = shared / "data/logs/cincinnati_2017_2019.csv"
    result = relkit.run({"study": "failure_log", "data": data})
    assert result.summary["subsystems"]["all"]["failures"] == 47_526
    assert len(result.tables["planned_work"]) == 14_372
    (doubt,) = result.details.log.account.doubts
    assert "'X0400'" in doubt.finding
    assert doubt.choices[0].keys == {"unknown_vehicles": ["X*"]}
