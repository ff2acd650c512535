"""Published files, read as they are."""

from pathlib import Path

import pytest

from relkit.errors import InputError
from relkit.reading import LogFormat, read_lives, read_log

EXAMPLES = Path(__file__).parents[2] / "params" / "examples"
TORONTO = {"subsystems": "Mechanical", "unknown_vehicles": "0", "duplicates": "drop"}


@pytest.mark.parametrize(
    ("name", "failures", "units", "unit", "modes"),
    [
        ("alloy_t7987", 67, 72, "thousand cycles", None),
        ("bearing_cage", 6, 1703, "hours", None),
        ("device_g", 22, 30, "thousand cycles", {"Surge", "Wearout"}),
        ("locomotive_controls", 37, 96, "thousand miles", None),
        ("shock_absorbers", 11, 38, "miles", {"Mode1", "Mode2"}),
    ],
)
def test_lives(shared, name, failures, units, unit, modes):
    found = read_lives(shared / f"data/lives/{name}.csv")
    assert (found.count[found.failed].sum(), found.count.sum()) == (failures, units)
    assert found.unit == unit
    assert (None if found.mode is None else set(found.mode[found.failed])) == modes
    assert not found.account.warnings


@pytest.mark.parametrize(
    ("name", "keys", "failures", "failing"),
    [
        ("valve_seats.csv", {}, 48, 24),
        ("halfbeak.csv", {}, 71, 1),
        ("air_conditioners.csv", {"time_kind": "gap"}, 213, 13),
        ("ttc-bus-delay-data-2024.xlsx", TORONTO, 19_784, 2_234),
        ("TTC Subway Delay Data since 2025.csv", {"keep_rows": {"Code": "EU*"}}, 838, 364),
        ("Incidents métro.csv", {"keep_rows": {"Cause primaire": "Matériel roulant"}}, 492, 305),
    ],
)
def test_logs(shared, name, keys, failures, failing):
    found = read_log(shared / "data/logs" / name, LogFormat(**keys)).failures
    assert (len(found), found["vehicle"].nunique()) == (failures, failing)


def test_twelve_sheets_with_three_headers(shared):
    keys = LogFormat(keep_rows={"Incident": "Mechanical"})
    found = read_log(shared / "data/logs/ttc-bus-delay-data-2019.xlsx", keys)
    assert found.account.used + found.account.reasons["unknown vehicle"] == 21_148
    assert found.failures["source"].nunique() == 12
    assert found.vehicles["end"].max() == 364


def test_the_air_conditioners_gaps_are_not_read_as_ages(shared):
    with pytest.raises(InputError, match="`time_kind: gap`"):
        read_log(shared / "data/logs/air_conditioners.csv")


def test_the_examples():
    seats = read_log(EXAMPLES / "valve_seats.csv")
    assert (len(seats.failures), len(seats.vehicles), seats.unit) == (48, 41, "days")
    assert seats.vehicles["end_known"].all()
    fans = read_lives(EXAMPLES / "generator_fans.csv")
    assert (fans.failed.sum(), len(fans.lower), fans.lower.sum()) == (12, 70, 344_440)
