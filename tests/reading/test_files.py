"""One table, saved in the ways that people save it."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from relkit.errors import InputError
from relkit.reading import LogFormat, read_lives, read_log
from tests.reading.workbooks import ods, xls, xlsx

CLEAN = """vehicle,date,subsystem,mileage
007,2021-03-04,NA,12.5
7,2021-06-15,Drzwi łączone,1300
007,2021-12-31,Oświetlenie,24000.25
"""
POLISH = """Zestawienie awarii, rok 2021

Pojazd;Data;Podsystem;Przebieg
007;04.03.2021;NA;12,5
7;15.06.2021;Drzwi łączone;1\xa0300
007;31.12.2021;Oświetlenie;24 000,25
"""
ROWS = [
    ["vehicle", "date", "subsystem", "mileage"],
    ["007", dt.date(2021, 3, 4), "NA", 12.5],
    [7, dt.date(2021, 6, 15), "Drzwi łączone", 1300],
    ["007", dt.date(2021, 12, 31), "Oświetlenie", "24 000,25"],
]
HEADER, BODY = CLEAN.split("\n", 1)
FORMS = {
    "clean": CLEAN,
    "Windows-1250": POLISH.encode("cp1250"),
    "ISO 8859-2": POLISH.encode("iso8859-2"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "separate accents": CLEAN.replace("ś", "s\u0301"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", "|"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,,,\n",
    "empty rows": CLEAN.replace("\n", "\n\n"),
    "capitals": f"{HEADER.upper()}\n{BODY}",
    "details above": f"Vehicle,all\nDate,2022-01-05\n\n{CLEAN}",
    "row of units": f"{HEADER}\n,,,km\n{BODY}",
    "total": CLEAN + "Razem,,,25312.75\n",
    "footer": CLEAN + "\nPrinted by the depot system\n",
    "repeated header": CLEAN.replace("\n7,", f"\n{HEADER}\n7,"),
    "vehicle 7.0": CLEAN.replace("\n7,", "\n7.0,"),
    "xlsx": xlsx({"log": ROWS}),
    "xlsx with a title": xlsx({"log": [["Failures"], [], *([None, *row] for row in ROWS)]}),
    "xls": xls({"log": ROWS}),
    "ods": ods({"log": ROWS}),
    "two sheets": xlsx({"a": ROWS[:3], "b": [ROWS[0][::-1], ROWS[3][::-1]]}),
}


def assert_clean(found):
    assert found.failures[["vehicle", "time", "subsystem", "mileage"]].to_numpy().tolist() == [
        ["007", 0, "NA", 12.5],
        ["007", 302, "Oświetlenie", 24000.25],
        ["7", 103, "Drzwi łączone", 1300],
    ]
    assert found.origin == dt.date(2021, 3, 4)
    assert found.account.used == 3 == found.account.rows - len(found.account.left_out)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(log, form):
    found = log(FORMS[form])
    assert_clean(found)
    (warning,) = found.account.warnings
    assert "'7', '007', were read as different vehicles" in warning


def test_a_data_frame(save):
    frame = pd.read_csv(save(CLEAN), dtype={"vehicle": str}, na_filter=False, parse_dates=["date"])
    assert_clean(read_log(frame))
    assert_clean(read_log(frame.set_index("date").tz_localize("Pacific/Auckland")))
    assert_clean(read_log(frame.astype({"subsystem": "category", "mileage": "Float64"})))


def test_durations_and_gaps_in_a_data_frame():
    life = pd.to_timedelta([1.125, 30, None], unit="D")
    found = read_lives(pd.DataFrame({"life": life, "failed": [True, False, True]}))
    assert (found.upper.tolist(), found.unit) == ([1.125, np.inf], "days")
    assert found.account.reasons == {"no time": 1}


def test_several_files_keep_their_base_names_and_rows(save):
    first = save(CLEAN.rsplit("007", 1)[0], "a.csv")
    found = read_log([first, save(xlsx({"x": [["Title"], ROWS[0], ROWS[3]]}), "b.xlsx")])
    assert_clean(found)
    sources = found.failures[["source", "row"]].to_numpy().tolist()
    assert sources == [["a.csv", 2], ["b.xlsx", 3], ["a.csv", 3]]
    with pytest.raises(InputError, match="List it once"):
        read_log([first, first])


@pytest.mark.parametrize("name", ["depot=North", '12" disc', "<b>x</b>", "=1+1", "$x$", "../x"])
def test_names_arrive_unchanged(log, name):
    found = log(f"vehicle,date,subsystem\n{name},2021-01-01,{name}\n{name},2021-01-02,{name}")
    assert list(found.vehicles.index) == list(found.failures["subsystem"].unique()) == [name]


def test_windows_1252(log):
    text = "vehicle;date;subsystem\n1;2021-01-01;Matériel à crémaillère\n"
    assert log(text.encode("cp1252")).failures["subsystem"][0] == "Matériel à crémaillère"


def test_another_script_needs_its_encoding(log):
    content = "vehicle;date;subsystem\n1;2021-01-01;Тормоза\n".encode("cp1251")
    with pytest.raises(InputError, match="`encoding: "):
        log(content)
    assert log(content, encoding="cp1251").failures["subsystem"][0] == "Тормоза"


def test_a_late_long_cell_is_not_cut(log):
    name = "ż" * 90
    found = log("vehicle,date\n" + "a,2021-01-01\na,2021-01-02\n" * 200 + f"{name},2021-01-02\n")
    assert list(found.vehicles.index) == ["a", name]


def test_a_note_may_span_lines(log):
    found = log('vehicle,date,note\na,2021-01-01,"wet, cold, dark\nagain"\nb,2021-01-02,x\n')
    assert found.failures["row"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("vehicle,date\n", "no rows of data"),
        ('vehicle,date,part\na,2021-01-01,"x\nb,2021-01-02,y\n', "row 2: a quotation mark"),
        ('vehicle,date,part\na,2021-01-01,"x\nb,2021-01-02,y"\n', "row 2: a quotation mark"),
        ("vehicle,hours\na,1\na,2,5\n", "row 3: more cells"),
        ("vehicle,hours\n" + "a,1\n" * 400 + "a,2,5\n", "row 402: more cells"),
        ("vehicle,date,date\na,2021-01-01,2021-01-02\n", "`columns.time"),
        ("who,date\na,2021-01-01\n", "`columns.vehicle`"),
        ("<html><table></table></html>", "HTML"),
        ("vehicle,date\nżółć,2021-01-01\n".encode() + b"\xe9,2021-01-02\n", "row 3.*`encoding`"),
        (FORMS["xlsx"][:-300], "cannot be opened"),
        (FORMS["xls"][:700], "damaged"),
    ],
    ids=range(12),
)
def test_faulty_files_are_refused(log, content, message):
    with pytest.raises(InputError, match=message):
        log(content)


def test_missing_files_and_columns_get_a_suggestion(save):
    path = save(CLEAN, "buses.csv")
    with pytest.raises(InputError, match=r"Did you mean 'buses\.csv'"):
        read_log(path.with_name("busses.csv"))
    with pytest.raises(InputError, match="not a file"):
        read_log(path.parent)
    with pytest.raises(InputError, match="Did you mean 'date'"):
        read_log(path, LogFormat(columns={"time": "dat"}))


def test_sheets_passed_over_are_named(log):
    def hide(book):
        book["old"].sheet_state = "hidden"

    content = xlsx({"notes": [["Read me"], ["Brakes first"]], "log": ROWS, "old": ROWS[:2]}, hide)
    found = log(content)
    assert_clean(found)
    assert "hidden sheet 'old'" in found.account.warnings[0]
    assert "sheet 'notes'" in found.account.warnings[1]
    assert log(content, sheets="OLD").account.used == 1
    with pytest.raises(InputError, match="Did you mean 'log'"):
        log(content, sheets="logs")


def test_merged_cells_belong_to_each_row(log):
    rows = [["bus", "date"], [None, None], ["a", "2021-01-01"], [None, "2021-01-05"]]
    content = xlsx(
        {"s": rows}, lambda b: [b["s"].merge_cells(r) for r in ("A1:A2", "B1:B2", "A3:A4")]
    )
    assert log(content).failures["vehicle"].tolist() == ["a", "a"]


def test_sheets_in_different_units_are_refused(lives):
    with pytest.raises(InputError, match=r"in km .* but in miles"):
        lives(xlsx({"a": [["life (km)"], [10]], "b": [["life (miles)"], [12]]}))


def test_a_sheet_of_data_with_a_renamed_column_is_not_lost(log):
    renamed = [["wagon code", *ROWS[0][1:]], ROWS[3]]
    with pytest.raises(InputError, match=r"sheet 'b'.*`sheets`"):
        log(xlsx({"a": ROWS[:3], "b": renamed}))
    assert_clean(log(xlsx({"a": ROWS, "to come": ROWS[:1]})))
