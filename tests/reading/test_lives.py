from math import inf

import pandas as pd
import pytest

from relkit.errors import InputError
from relkit.reading import LifeFormat, read_lives


def bounds(found):
    return list(zip(found.lower.tolist(), found.upper.tolist(), strict=True))


@pytest.mark.parametrize(
    ("header", "failed", "suspended"),
    [
        ("status", "F", "s"),
        ("event", "Failure", "Right-censored"),
        ("Stan", "USZKODZONY", "ucięte"),
        ("status", "1", "0"),
        ("failed", "1.0", "0.0"),
        ("awaria", "tak", "nie"),
        ("censored", "0", "1"),
        ("Suspended?", "FALSE", "TRUE"),
        ("remark", "failed", "survived"),
        ("mode", "wear", "Suspended"),
    ],
)
def test_status_words_and_their_stated_reading(lives, header, failed, suspended):
    found = lives(f"hours,{header}\n10,{failed}\n20,{suspended}\n")
    assert bounds(found) == [(10, 10), (20, inf)]
    assert any(f"'{suspended}' as suspended" in note for note in found.account.notes)


def test_the_reading_of_ones_and_zeros_can_be_turned(lives):
    content = "hours,censor\n10,0\n20,1\n"
    with pytest.raises(InputError, match=r"status_words\.failed"):
        lives(content)
    assert lives(content, status_words={"suspended": 1}).failed.tolist() == [True, False]
    assert lives(content, status_words={"failed": 1}).failed.tolist() == [False, True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("hours,status\n10,F\n-5,F", "row 3: '-5' .* is negative"),
        ("hours,status\n10,F\n12,maybe", "row 3: 'maybe' .* not a status"),
        ("hours,status\n10,F\n12,", "row 3: the empty cell"),
        ("hours,status\n10,1\n12,2", "row 3: '2'"),
        ("hours,status\n10,1\n12,-1", "row 3: '-1'"),
        ("hours,status\n10,F\n0,F", "row 3.*failure at age 0"),
        ("hours,count\n10,1\n12,1.5", "row 3.*whole number"),
        ("hours,count\n10,1\n12,", "row 3.*whole number"),
        ("n,hours\n1,10\n2,12\n3,14\n4,15", "number the rows"),
        ("hours,flag\n10,1\n12,0", "`columns.status: flag`"),
        ("hours,mode\n10,wear\n12,", "row 3.*may be a suspension"),
        ("hours,mode\n10,wear\n12,Preventive", "row 3.*may be a suspension"),
        ("hours,status,mode\n10,F,Censored", "row 2.*marks a suspension"),
        ("hours,mode\n10,wear\n12,Suspension", "row 3.*may be a suspension"),
        ("hours,mode\n10,wear\n12,no fault found", "row 3.*may be a suspension"),
        ("life,unit\n10,km\n12,miles", "several units"),
        ("hours,km\n10,200", "could be 'hours' or 'km'"),
        ("serial,remark\n1001,worn", "`columns.time`"),
        ("time\n2021-01-01", "holds dates"),
        ("lower,upper\n10,5", "row 2.*below"),
        ("lower,upper,status\n10,15,S", "row 2.*is a suspension"),
        ("hours,status\n10,interval", "`columns.upper`"),
        ("hours,entry\n10,12", "row 2.*not before"),
        ("installed,km\n100,500", "`columns.installed: installed`"),
    ],
)
def test_refusals_name_the_row_or_the_key(lives, content, message):
    with pytest.raises(InputError, match=message):
        lives(content)


def test_counts_modes_and_rows_left_out(lives):
    found = lives(
        "hours,status,qty,mode\n10,F,2,Wear\n0,S,1,\n11,F,0,Wear\n,F,1,Wear\n"
        "12,F,1,wear\n13,S,5,none\n14,F,1,?\nTotal hours,60,,\n"
    )
    assert found.row.tolist() == [2, 6, 7, 8]
    assert found.count.tolist() == [2, 1, 5, 1]
    assert found.mode.tolist() == ["Wear", "Wear", "", ""]
    assert found.account.left_out["reason"].tolist() == [
        "suspended at age 0",
        "count of 0",
        "no time",
        "row of totals",
    ]


def test_an_empty_cell_may_be_declared_a_suspension(lives):
    for header, failed in (("status", "F"), ("mode", "wear")):
        found = lives(f"hours,{header}\n10,{failed}\n12,\n", status_words={"suspended": ""})
        assert found.failed.tolist() == [True, False]


def test_intervals_and_late_entry(lives):
    found = lives("lower,upper,entry\n10,20,5\n,8,\n30,,0\n40,inf,\n7,7,\n0,9,2\n")
    assert bounds(found) == [(10, 20), (0, 8), (30, inf), (40, inf), (7, 7), (2, 9)]
    assert found.entry.tolist() == [5, 0, 0, 0, 0, 2]
    assert bounds(lives("hours,status\n10,left censored\n")) == [(0, 10)]


def test_lives_from_dates_of_fitting_and_removal(lives):
    content = "installed,removed\n2021-01-01,2021-01-31\n2021-12-01,n/a\n"
    with pytest.raises(InputError, match=r"row 3.*`observed_to"):
        lives(content)
    found = lives(content, observed_to="2021-12-21")
    assert (bounds(found), found.unit) == ([(30, 30), (20, inf)], "days")


def test_fitting_and_removal_share_one_order_of_dates(lives):
    assert bounds(lives("installed,removed\n01/02/2021,21/02/2021\n")) == [(20, 20)]


def test_lives_from_odometer_readings(lives):
    assert bounds(lives("installed (km),removed (km)\n1000,4500\n")) == [(3500, 3500)]
    assert bounds(lives("installed,km\n2021-01-01,4500\n")) == [(4500, 4500)]


def test_tables_with_no_header(lives):
    assert lives("12\n15\n").lower.tolist() == [12, 15]
    assert bounds(lives("12 km;F\n15 km;S\n")) == [(12, 12), (15, inf)]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("hours,reason\n10,worn\n12,sold", "every row was read as a failure"),
        ("hours,status,units\n10,F,3", "`columns.count: units`"),
        ("hours\n10\n12\n15\n19\n56", "sum of the lives above"),
    ],
)
def test_warnings(lives, content, warning):
    assert warning in " ".join(lives(content).account.warnings)


def test_a_negative_name_leaves_ones_and_zeros_in_doubt(lives):
    with pytest.raises(InputError, match="status_words"):
        lives("hours,not failed\n10,0\n12,1\n", columns={"status": "not failed"})


def test_a_title_with_a_figure_is_not_data(lives):
    assert lives("Brake pads, 2024\ntime\n10\n12\n").lower.tolist() == [10, 12]


def test_a_full_row_is_not_a_total(lives):
    assert lives("mode,time\nwear,10\nSum,13\nwear,14\n").account.used == 3


def test_an_upper_bound_shows_that_a_row_with_no_mode_failed(lives):
    found = lives("time,upper,mode\n10,20,wear\n15,30,\n40,,\n")
    assert (found.failed.tolist(), found.mode.tolist()) == ([True, True, False], ["wear", "", ""])
    assert not found.account.warnings


def test_a_failure_mode_in_a_row_with_no_upper_bound_is_pointed_out(lives):
    found = lives("time,upper,mode\n10,20,wear\n15,,wear\n40,,fine\n")
    assert found.failed.tolist() == [True, False, False]
    assert "gives a failure mode: 1 row (data.csv, row 3)" in found.account.warnings[0]


def test_a_legend_says_which_rows_are_the_failures(lives):
    name = "Flag (1 = censored)"
    found = lives(f"hours,{name}\n10,0\n12,1\n", columns={"status": name})
    assert (found.failed.tolist(), found.account.warnings) == ([True, False], ())


def test_groups_are_read_only_when_named():
    frame = pd.DataFrame({"km": range(1, 13), "Make": ["x", "X", "x", "NA", "?", "NA"] * 2})
    assert (read_lives(frame).group, read_lives(frame).group_like) == (None, ("Make",))
    named = read_lives(frame, LifeFormat(columns={"group": "make"}))
    assert named.group.tolist() == ["x", "x", "x", "NA", "", "NA"] * 2


def test_each_group_of_a_life_table_has_its_own_units_at_risk():
    frame = pd.DataFrame(
        {"months": [6, 6, 12, 12], "failures": [2, 1, 3, 4], "at risk": [50, 20, 45, 19]}
    )
    lives = read_lives(frame.assign(depot=list("NSNS")), LifeFormat(columns={"group": "depot"}))
    assert [lives.count[lives.group == depot].sum() for depot in "NS"] == [50, 20]


def test_units_are_named_by_the_likeliest_column_or_the_one_given():
    frame = pd.DataFrame(
        {"Supplier name": list("abc"), "Bus": [7, 7, 8], "Serial": list("xyz"), "km": [3, 1, 2]}
    )
    names = {
        given: read_lives(frame, LifeFormat(columns={"name": given})).places([2]).get("name")
        for given in (None, "Bus", "none")
    }
    assert (names[None][0], names["Bus"][0], names["none"]) == ("z", "8", None)
