import datetime as dt

import numpy as np
import pytest

from relkit.errors import InputError

DEPOT = """Bus,Date,Time,Component,Depot
1,2021-01-01,08:00,Brakes,North
1,2021-01-01,08:00,Brakes,North
0,2021-01-03,09:00,brakes,North

2,2021-01-04,10:00,Doors,North
3,2021-01-05,11:00,Brakes,South
1,,12:00,Brakes,North
1,2021-01-09,13:00,BRAKES ,North-East
"""


def windows(found):
    return {name: (row.start, row.end) for name, row in found.vehicles.iterrows()}


def warned(found, words):
    return any(words in warning for warning in found.account.warnings)


def test_every_row_is_accounted_for(log):
    found = log(
        DEPOT, subsystems="Brakes", unknown_vehicles=0, duplicates="drop", keep_rows={"depot": "n*"}
    )
    assert found.failures["row"].tolist() == [2, 9]
    assert found.account.left_out[["row", "reason"]].to_numpy().tolist() == [
        [3, "duplicate of an earlier row"],
        [4, "unknown vehicle"],
        [5, "empty row"],
        [6, "another subsystem"],
        [7, "filtered out by 'depot'"],
        [8, "no time"],
    ]
    assert (found.account.rows, found.account.used) == (8, 2)
    assert windows(found) == {"1": (0, 8), "2": (0, 8)}


def test_doubtful_rows_are_kept_with_a_warning(log):
    found = log(DEPOT)
    assert found.failures["subsystem"].value_counts().to_dict() == {"Brakes": 5, "Doors": 1}
    assert warned(found, "`duplicates: drop`")
    assert warned(found, "`unknown_vehicles")


def test_naming_the_columns_without_a_subsystem_pools_the_failures(log):
    found = log(DEPOT, columns={"vehicle": "bus", "time": "DATE"})
    assert list(found.failures["subsystem"].cat.categories) == ["all"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"subsystems": "Brake"}, "Did you mean 'Brakes'"),
        ({"keep_rows": {"Depot": "Nort"}}, "Did you mean 'North'"),
        ({"drop_rows": {"Depot": "*"}}, "no row to use"),
        ({"unknown_vehicles": [0, 1, 2, 3]}, "no failure"),
        ({"observed_from": "2022-01-01"}, "outside the period"),
        ({"observed_to": 100}, "should be a date"),
        ({"unit": "km"}, "dates count days"),
        ({"columns": {"time": "Time"}}, "clock time"),
        ({"columns": {"time": "Date", "vehicle": "Date"}}, "two roles"),
    ],
)
def test_keys_that_do_not_fit_the_file(log, keys, message):
    with pytest.raises(InputError, match=message):
        log(DEPOT, **keys)


def test_the_period_observed(log):
    found = log(DEPOT, observed_from="2021-01-04", observed_to=dt.date(2021, 1, 31))
    assert found.origin == dt.date(2021, 1, 4)
    assert set(windows(found).values()) == {(0, 27)}
    assert found.account.reasons["outside the period observed"] == 3


def test_start_and_end_rows(log):
    found = log(
        "pojazd;data;zdarzenie\na;2021-01-01;awaria\na;2021-01-06;koniec\n"
        "b;2021-01-03;początek\nc;2021-01-11;Awaria\n"
    )
    assert windows(found) == {"a": (0, 5), "b": (2, 10), "c": (0, 10)}
    assert found.failures["vehicle"].tolist() == ["a", "c"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,5,end\na,7,failure", "row 3.*after the vehicle's end"),
        ("a,5,start\na,3,failure", "row 3.*before the vehicle's start"),
        ("a,5,end\na,7,end\na,1,failure", "row 3.*second end"),
        ("a,5,failure\na,7,wash", "row 3.*status_words"),
    ],
)
def test_contradictions_are_refused(log, rows, message):
    with pytest.raises(InputError, match=message):
        log(f"vehicle,age,event\n{rows}\n")


def test_own_status_words(log):
    content = "vehicle,age,event\na,5,R\na,7,wash\na,9,sold\n"
    found = log(content, status_words={"failure": "r", "ignore": "wash", "end": "sold"})
    assert (found.failures["time"].tolist(), windows(found)) == ([5], {"a": (0, 9)})


def test_a_status_of_work_orders_is_not_one_of_observation(log):
    found = log("vehicle,age,status\na,5,open\na,7,closed\n")
    assert (len(found.failures), warned(found, "status")) == (2, False)
    assert warned(log("vehicle,age,status\na,5,K\na,7,C\n"), "every row was read as a failure")


def test_columns_known_by_their_contents(log):
    found = log("bus,opened,time,kind\na,2021-01-01,08:00,failure\na,2021-01-05,09:00,end\n")
    assert found.account.columns == {"vehicle": "bus", "time": "opened", "status": "kind"}


GAPS = "aircraft,time\na,10\nb,7\na,4\na,10\nb,20\n"


def test_gaps_are_never_read_as_ages_in_silence(log):
    with pytest.raises(InputError, match=r"row 4.*`time_kind: gap`"):
        log(GAPS)
    assert warned(log("aircraft,time\na,4\na,10\n"), "`time_kind: gap`")


def test_gaps_are_summed_in_order(log):
    for found in (log(GAPS, time_kind="gap", duplicates="drop"), log(GAPS.replace("time", "TBF"))):
        assert found.failures["time"].tolist() == [10, 14, 24, 7, 27]
        assert windows(found) == {"a": (0, 24), "b": (0, 27)}
        assert not found.vehicles["end_known"].any()


def test_no_gap_may_go_missing(log):
    with pytest.raises(InputError, match=r"row 4.*gap unknown"):
        log(GAPS.replace(",4", ","), time_kind="gap")
    with pytest.raises(InputError, match="whole vehicles"):
        log(GAPS, time_kind="gap", drop_rows={"time": 4})
    found = log("bus,gap,system\na,3,x\na,4,y\n", subsystems="y")
    assert found.failures["time"].tolist() == [7]


def test_an_odometer_starts_at_its_first_reading(log):
    found = log("bus,odometer (km)\na,90500\na,90000\n")
    assert (found.time_kind, found.unit, found.mileage_unit) == ("odometer", "km", "km")
    assert windows(found) == {"a": (90000, 90500)}
    assert not found.vehicles["start_known"].any()


def test_numbers_that_may_be_dates_or_an_hour_meter(log):
    with pytest.raises(InputError, match="`time_kind: date`"):
        log("bus,time\na,44269\na,44300\n")
    assert warned(log("bus,hours\na,9000\na,9050\na,9100\n"), "long after age 0")


def test_a_mistyped_year_does_not_stretch_the_log(log):
    rows = "".join(f"{day % 3 + 1},2021-01-{day:02}\n" for day in range(1, 29))
    content = f"bus,date\n{rows}1,2012-01-05\n"
    with pytest.raises(InputError, match="no row between 2012-01-05 and 2021-01-01"):
        log(content)
    assert windows(log(content, observed_from="2021-01-01"))["1"] == (0, 27)
    assert warned(log(content.replace("2012-01", "2021-04")), "no row between")


def test_a_vehicle_whose_odometer_falls_has_its_mileage_set_aside(log):
    found = log(
        "bus,age,system,km\na,1,x,100\na,2,x,250\na,3,y,300\nb,1,x,500\nb,2,x,60\nb,3,x,700\n",
        subsystems="x",
    )
    spans = found.vehicles[["start_mileage", "end_mileage"]].to_numpy()
    np.testing.assert_array_equal(spans, [[100, 250], [np.nan, np.nan]])
    assert warned(found, "row 6")


def test_a_suspension_is_a_part_of_a_bus(log):
    found = log("bus,date,part,group\n1,2021-01-01,Suspension,Suspension\n1,2021-01-05,Brakes,x\n")
    assert (len(found.failures), found.account.warnings) == (2, ())


def test_ends_flagged_in_a_column_of_their_own(log):
    assert log("bus,age,end\n1,5,0\n1,9,1\n").failures["time"].tolist() == [5]


@pytest.mark.parametrize(
    "content",
    [
        "bus,age,hours\n1,5,100\n1,5,200\n",
        "bus,age,job\n" + "".join(f"{job % 2},{job % 2 + 5},{job}\n" for job in range(20)),
    ],
)
def test_a_doubtful_time_column_is_not_guessed(log, content):
    with pytest.raises(InputError, match=r"`columns\.time"):
        log(content)


def test_a_mileage_of_zero_is_unknown(log):
    found = log("bus,opened,km\n1,2021-01-01,0\n1,2021-01-05,90000\n1,2021-01-07,90300\n")
    assert found.vehicles.loc["1", ["start_mileage", "end_mileage"]].tolist() == [90000, 90300]


def test_a_star_among_the_unknown_vehicles_is_not_every_vehicle(log):
    content = "bus,age\n1,5\n*,6\nX1,7\n2,8\n"
    assert list(log(content, unknown_vehicles=["*", "X*"]).vehicles.index) == ["1", "2"]
