"""The spellings of numbers and dates."""

import datetime as dt

import pytest

from relkit.errors import InputError
from tests.reading.workbooks import xlsx


def column(cells):
    return "life;status\n" + "".join(f"{cell};F\n" for cell in cells)


def dated(cells):
    return "vehicle;date\n" + "".join(f"a;{cell}\n" for cell in cells)


def days(found):
    times = found.failures.sort_values("row")["time"]
    return [str(found.origin + dt.timedelta(time)) for time in times]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["12,5", "1,234"], [12.5, 1.234]),
        (["12.5", "1,234"], [12.5, 1234]),
        (["12,5", "1.234"], [12.5, 1234]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1.234,5", "1 234", "1\u202f234,5", "1'234"], [1234.5, 1234, 1234.5, 1234]),
        (["1,5E+03", "2e-2", ",5", "+7", "１２"], [1500, 0.02, 0.5, 7, 12]),
        (["120 km", "1 300km"], [120, 1300]),
        (["0.12345678901234567"], [0.12345678901234567]),
    ],
)
def test_numbers(lives, cells, expected):
    assert lives(column(cells)).lower.tolist() == expected


def test_an_ambiguous_number_is_refused_until_the_mark_is_named(lives):
    content = column(["950", "1,234"])
    with pytest.raises(InputError, match=r"row 3: '1,234'.*`decimal_mark: comma`"):
        lives(content)
    assert lives(content, decimal_mark="comma").lower[1] == 1.234
    assert lives(content, decimal_mark="point").lower[1] == 1234


def test_commas_between_cells_go_with_a_decimal_point(lives):
    found = lives('life,status\n"1,234",F\n')
    assert found.lower[0] == 1234
    assert "`decimal_mark: comma`" in found.account.warnings[0]
    assert lives("life,status\n1.234,F\n").lower[0] == 1.234
    with pytest.raises(InputError, match="decimal_mark"):
        lives("life,status\n950,F\n6.700,F\n")


def test_one_column_with_decimal_commas(lives):
    assert lives("czas\n12,5\n13,25\n14\n").lower.tolist() == [12.5, 13.25, 14]


def test_a_stored_number_is_never_ambiguous(lives):
    assert lives(xlsx({"s": [["life"], [1.234], ["12,5"]]})).lower.tolist() == [1.234, 12.5]


@pytest.mark.parametrize(
    "cell", ["about 12", ">300", "1,2,3", "12 34", "10²", "12 k km", "1e999", "12:30", "5 miles"]
)
def test_what_is_not_a_number_is_refused_by_row(lives, cell):
    with pytest.raises(InputError, match="row 3"):
        lives(column(["7 km", cell]))


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Przebieg [tys. km]", "thousand km"), ("life_hours", "hours"), ("Life (mln km)", None)],
)
def test_the_unit_comes_from_the_header(lives, header, unit):
    assert lives(f"{header}\n12\n").unit == unit


@pytest.mark.parametrize(
    "cell",
    [
        *("2021-03-14", "2021/3/14", "2021.03.14", "20210314", "14.03.2021", "14/3/2021"),
        *("3/14/2021", "14-Mar-21", "14 March 2021", "Sunday, March 14th, 2021", "14Mar2021"),
        *("14 marca 2021 r.", "14 III 2021", "44269", "44269,75", "2021-03-14 25:10"),
        *("2021-03-14T23:59:59.123-05:00", "3/14/2021 11:30 PM", "14.03.2021, 8:05"),
    ],
)
def test_dates(log, cell):
    assert days(log(dated([cell]))) == ["2021-03-14"]


def test_dates_with_no_day_past_the_twelfth_are_ambiguous(log):
    content = dated(["03/04/2021", "05/04/2021"])
    with pytest.raises(InputError, match="2021-04-03, set `date_order: dmy`"):
        log(content)
    assert days(log(content, date_order="dmy")) == ["2021-04-03", "2021-04-05"]
    assert days(log(content, date_order="mdy")) == ["2021-03-04", "2021-05-04"]


def test_one_date_settles_the_others(log):
    found = log(dated(["3/4/2021", "03/14/2021"]))
    assert days(found) == ["2021-03-04", "2021-03-14"]
    assert any("month, day, year" in note for note in found.account.notes)


def test_two_digit_years(log):
    assert days(log(dated([f"{day}/03/21" for day in range(10, 30)])))[0] == "2021-03-10"
    assert days(log(dated(["14.03.21", "20.03.21"]))) == ["2021-03-14", "2021-03-20"]
    year_first = dated([f"21/03/{day}" for day in range(10, 30)])
    with pytest.raises(InputError, match="`date_order: ymd`"):
        log(year_first)
    assert days(log(year_first, date_order="ymd"))[0] == "2021-03-10"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["14/03/2021", "03/15/2021"], "row 3.*not in the order"),
        (["2021-02-28", "2021-02-29"], "row 3.*not a date"),
        (["14/03/2021", "31/02/2021"], "row 3.*not a date"),
        (["2021-02-28", "March 2021"], "row 3.*not a date"),
        (
            [f"2021-0{day}-03" for day in range(1, 6)]
            + [f"{day}/03/2021" for day in range(13, 18)],
            "swapped their days and months",
        ),
    ],
)
def test_faulty_dates_are_refused(log, cells, message):
    with pytest.raises(InputError, match=message):
        log(dated(cells))


def test_the_time_of_day_only_orders_the_failures(log):
    found = log(dated(["3/14/2021 1:00 PM", "3/14/2021 12:30 AM", "3/14/2021 9:00 AM"]))
    assert found.failures[["time", "row"]].to_numpy().tolist() == [[0, 3], [0, 4], [0, 2]]
