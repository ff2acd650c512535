"""Cards and lists, as people keep them."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

import relkit
from relkit.reading import WearFormat, read_wear

CARD = "A;30,0;27,5;25,1\nB;29,8;;24,0\nC;30,1;28,0;26,2\n"
READINGS = [30, 27.5, 25.1, 29.8, 24, 30.1, 28, 26.2]


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "cards.csv").write_text(text, encoding="utf-8")
        return read_wear(tmp_path / "cards.csv", WearFormat(**keys))

    return read


@pytest.mark.parametrize(
    ("headings", "gap", "unit"),
    [
        ("0;10000;20000", 10_000, None),
        ("0 km;10 000 km;20.000 km", 10_000, "km"),
        ("km_0;km_10000;km_20000", 10_000, "km"),
        ("0k miles;10k miles;20k miles", 10_000, "miles"),
        ("After 0 h (mm);After 250 h (mm);After 500 h (mm)", 250, "hours"),
        ("0 tys. km;7,5 tys. km;15 tys. km", 7.5, "thousand km"),
        ("2024-01-05;2024-02-05;2024-03-05", 31, "days"),
        ("15.01.2024;15.02.2024;15.03.2024", 31, "days"),
        ("Jan 2024;Feb 2024;Mar 2024", 31, "days"),
        ("01/24;02/24;03/24", 31, "days"),
        ("12.23;01.24;02.24", 31, "days"),
    ],
)
def test_a_cards_headings_say_when(read, headings, gap, unit):
    table = read(f"Strips, 2024\n\nStrip;{headings}\n{CARD}")
    assert table.readings["reading"].tolist() == READINGS
    assert table.readings["row"].tolist() == [4, 4, 4, 5, 5, 6, 6, 6]
    assert (table.readings["time"].diff()[1], table.unit, table.account.warnings) == (gap, unit, ())


def test_a_card_may_have_its_newest_inspection_first(read):
    table = read("9000,5000,0,Strip\n25.1,27.5,30,A\n24,26.9,29.8,B\n")
    assert table.readings["time"].tolist() == [9000, 5000, 0] * 2
    assert not table.readings["restarts"].any()


def test_headings_whose_day_and_month_could_be_swapped_are_asked_about(read):
    text = f"Strip;01/02/2024;01/03/2024;01/04/2024\n{CARD}"
    with pytest.raises(relkit.InputError, match=r"row 1.*`date_order: dmy`"):
        read(text)
    assert read(text, date_order="dmy").readings["time"].diff()[1] == 29


def test_words_on_a_card_are_read_or_asked_about(read):
    text = (
        "Bus,Axle,0 km,5000 km,9000 km\n1,F,20,Replaced,19 mm\n,R,20,X,2O.1\n"
        "2,F,20,scrapped,scrapped\n,R,-,n/a,\n"
    )
    table = read(text)
    assert table.readings["part"].tolist() == ["1 / F"] * 3 + ["1 / R", "2 / F"]
    assert table.readings["reading"].fillna(-1).tolist() == [20, -1, 19, 20, 20]
    assert (table.removed, table.account.reasons) == (("2 / F",), {"no reading": 1})
    asked, faulty = table.account.warnings
    assert "row 3: 'X' in column '5000 km'" in asked
    assert '`reading_words.renewed: ["X"]`' in asked
    assert "'2O.1' in column '9000 km' is not a number" in faulty
    assert read(text, reading_words={"renewed": "X"}).readings["reading"].isna().sum() == 2


def test_a_remark_ends_a_part_only_at_its_last_reading(read):
    rows = (
        "A,0,9,replaced\nA,5,30,\nB,0,12,\nB,5,10,replaced\nC,0,12,scrapped\nD,0,9,to be replaced"
    )
    table = read(f"part,km,thickness,Notes\n{rows}")
    assert table.readings["part"][table.readings["reading"].isna()].tolist() == ["B"]
    assert table.removed == ("C",)


def test_the_columns_of_a_list_are_guessed(read):
    table = read(
        "Lp;Data;Nr pojazdu;Pozycja;Nr seryjny;Dostawca;Stan licznika;Grubość [mm];Min [mm]\n"
        "1;13.01.2024;007;A;s1;X;500 100;28,5;10\n2;13.02.2024;007;A;s2;Y;507 300;25,5;10\n"
    )
    assert table.readings[["part", "time", "reading", "group"]].to_numpy().tolist() == [
        ["007 / A", 500_100, 28.5, "X"],
        ["007 / A", 507_300, 25.5, "Y"],
    ]
    assert (table.time_kind, table.readings["day"].diff()[1]) == ("odometer", 31)


def test_a_column_that_tells_parts_apart_is_taken_and_pointed_out(read):
    rows = [f"{n},{w},{km},{30 - km / 9 - n:.1f}" for n in (1, 2) for w in "xy" for km in (0, 5, 9)]
    table = read("\n".join(["Loco,Where,km,thickness", *rows]))
    assert table.readings["part"].nunique() == 4
    assert '`columns.part: ["Loco", "Where"]`' in table.account.warnings[0]


def test_several_columns_of_readings_are_asked_about(read):
    text = "Bus,km,Left (mm),Right (mm)\n1,0,20,21\n1,50,18,19\n"
    with pytest.raises(relkit.InputError, match="each holds a part of its own"):
        read(text)
    table = read(text, columns={"reading": ["Left (mm)", "Right (mm)"]})
    assert table.readings["part"].tolist() == ["1 / Left (mm)", "1 / Right (mm)"] * 2


AGES = [(0, 30), (10, 24), (20, 18), (30, 11), (0, 30.1), (10, 25), (20, 19)]


@pytest.mark.parametrize(
    ("rows", "restarts"),
    [
        (AGES, [0, 0, 0, 0, 1, 1, 1]),
        (AGES[::-1], [1, 1, 1, 0, 0, 0, 0]),
        (AGES[2:4] + AGES[:2], [0] * 4),
        (AGES[:4] + AGES[:3], [0] * 4),
    ],
    ids=["in order", "newest first", "halves swapped", "exports overlap"],
)
def test_ages_start_again_only_with_a_new_part(read, rows, restarts):
    table = read("part,km since fitting,mm\n" + "".join(f"A,{km},{mm}\n" for km, mm in rows))
    assert table.readings["restarts"].tolist() == restarts


@pytest.mark.parametrize(("years", "parts"), [((2023, 2024), 2), ((2024, 2024), 4)])
def test_sheets_are_years_unless_they_overlap(tmp_path, years, parts):
    book = openpyxl.Workbook()
    for number, year in enumerate(years):
        sheet = book.create_sheet(f"S{number}")
        sheet.append(["Strip", *(dt.date(year, month, 3 + number) for month in (1, 2, 3))])
        for name in "AB":
            sheet.append([name, 30.5 - number, 29.5 - number, 28.5 - number])
    book.save(tmp_path / "cards.xlsx")
    table = read_wear(tmp_path / "cards.xlsx")
    assert (len(table.readings), table.readings["part"].nunique()) == (12, parts)
    assert len(table.account.warnings) == (parts == 4)


def test_a_pivoted_frame_is_a_card():
    days = pd.date_range("2024-01-01", periods=3, freq="10D")
    frame = pd.DataFrame(np.eye(3) + 0.5, pd.Index([*"abc"], name="wheel"), days)
    assert read_wear(frame).readings["time"].diff()[1:3].tolist() == [10, 10]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (f"Strip;Visit 1;Visit 2;Visit 3\n{CARD}", {}, "does not say when"),
        (f"Strip;01/15;02/14;03/20\n{CARD}", {}, "does not say when"),
        ("Bus;2023;;;2024;\n;I;II;III;I;II\n" + "1;9,5;8,5;7,5;6,5;5,5\n" * 3, {}, "3 columns of"),
        (f"Strip;0 km;5 miles;9 km\n{CARD}", {}, "by km and miles"),
        (f"Strip;0;5;9\n{CARD}", {"observed_to": "2024-01-01"}, "readings have none"),
        ("part,km,mm\nA,0,20/21\nA,5,18/19\n", {"columns": {"reading": "mm"}}, "row 2.*one number"),
        ("part,km,mm\nA,0,20\nA,soon,18\nA,9,17\n", {}, "row 3: 'soon'"),
    ],
)
def test_what_cannot_be_read_is_refused(read, text, keys, message):
    with pytest.raises(relkit.InputError, match=message):
        read(text, **keys)


@pytest.mark.parametrize(("name", "limit"), [("strip_cards.csv", 12), ("pad_card.csv", 4)])
def test_check_knows_cards_and_its_keys_read_them_alike(name, limit):
    found = relkit.check(f"example:{name}")
    assert (found.study, found.doubts) == ("wear", ())
    assert "Add `limit`" in found.parameter_file
    guessed = relkit.run({"study": "wear", "data": f"example:{name}", "limit": limit})
    assert relkit.run(found.parameters, {"limit": limit}).answer == guessed.answer


def test_check_takes_lives_with_a_thickness_for_lives():
    lives = pd.DataFrame({"part": [*"abcd"], "km": [5, 9, 7, 8], "thickness": [1.5, 2.5, 2, 1]})
    assert relkit.check(lives).study == "life_data"
    assert relkit.check(lives, study="wear").roles["thickness"] == "reading"


@pytest.mark.parametrize(
    "remark",
    [
        *["wymienić", "tauschen", "change", "renew", "exchange", "wymiana?", "replaced?", "new?"],
        *["scrap", "remove", "replace with new", "unchanged", "new crack", "wasn't replaced"],
    ],
)
def test_a_remark_that_orders_or_asks_ends_nothing(read, remark):
    table = read(f"part,km,thickness,Notes\nA,0,12,\nA,5,10,{remark}\nB,0,9,wymieniono\n")
    assert table.readings["part"][table.readings["reading"].isna()].tolist() == ["B"]
    assert not table.removed


def test_years_above_months_are_joined_and_footers_are_no_parts(read):
    rows = CARD.replace("A;", "1;A;").replace("B;", "1;B;").replace("C;", "2;C;")
    table = read(f"Bus;Position;2023;2024;\n;;Dec;Jan;Feb\n{rows}Limit (mm);;12;12;12\n")
    assert table.readings["reading"].tolist() == READINGS
    assert table.readings["time"].diff()[1:3].tolist() == [31, 31]
    assert table.readings["vehicle"].tolist() == ["1"] * 5 + ["2"] * 3


def test_a_heading_out_of_order_is_pointed_out(read):
    table = read("Strip;2024-11-05;2024-12-05;2024-01-05;2025-02-05\nA;30,0;27,5;25,1;23,0\n")
    assert "'2024-12-05' and '2024-01-05' are out of order" in table.account.warnings[0]


def test_distances_between_inspections_are_not_times(read):
    rows = "".join(f"A,2024-0{n}-15,{7000 + (-1) ** n * 90},{30 - n}.5\n" for n in range(1, 7))
    assert read(f"part,Date,km since last inspection,thickness\n{rows}").time_kind == "date"
    with pytest.raises(relkit.InputError, match="does not grow with the dates"):
        read(f"part,Date,km,thickness\n{rows}")
