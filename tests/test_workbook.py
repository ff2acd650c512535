"""results.xlsx, read back with another library."""

import datetime as dt
import io

import openpyxl
import pandas as pd
import pytest

import relkit
from relkit._files.shipped import EXAMPLES, study_names
from relkit.reports import _workbook
from relkit.reports._save import write
from relkit.studies._brief import brief_of
from relkit.studies._sheets import sheets_of
from relkit.studies._tables import laid_flat
from tests.examples import result_of


def book_of(result):
    return openpyxl.load_workbook(io.BytesIO(_workbook.workbook_bytes(result)))


def column(sheet, heading):
    return next(cells[1:] for cells in sheet.columns if cells[0].value == heading)


@pytest.mark.parametrize("study", study_names())
def test_it_holds_the_answer_and_then_every_table(study):
    result = result_of(study)
    answer, *sheets = book_of(result)
    brief, rows = brief_of(result), {row[0]: row for row in answer.values}
    assert (answer.title, answer["A1"].value) == ("Answer", brief.headline)
    for figure in brief.figures:
        known = [value for value in figure.found if pd.notna(value)]
        written = [value for value in rows[figure.texts()[0]][1:4] if value is not None]
        assert written == pytest.approx(known)
    names = [sheet.name for sheet in sheets_of(result)]
    assert set(names) == {name for name, table in result.tables.items() if len(table)}
    for name, sheet in zip(names, sheets, strict=True):
        table, (headings, *body) = laid_flat(result.tables[name]), sheet.values
        assert sheet.freeze_panes == "A2"
        assert len(set(headings)) == table.shape[1]
        assert not [heading for heading in headings if "_" in heading]
        for (_, own), cells in zip(table.items(), zip(*body, strict=True), strict=True):
            if own.dtype.kind in "iuf":
                finite = own[own.abs() < float("inf")].tolist()
                assert [c for c in cells if isinstance(c, int | float)] == pytest.approx(finite)


def test_dates_are_dates_and_shares_are_shares():
    cards = book_of(result_of("wear"))
    assert column(cards["Parts now fitted"], "At the limit about")[0].value == dt.datetime(
        2025, 6, 28
    )
    assert column(cards["Renewals"], "Month")[0].value == dt.datetime(2025, 7, 1)
    periods = book_of(result_of("fleet_review"))["Periods"]
    assert column(periods, "From")[0].value == dt.datetime(2022, 1, 3)
    assert column(periods, "Availability")[0].number_format == "0.0%"
    assert column(periods, "Distance between failures (km), lower bound")[0].data_type == "n"


def test_a_users_text_stays_text():
    names = ["=1+1", "007", "@x", "{=A1}", "https://example.org", "<r>a</r>", "1e3", "2024-01-02"]
    log = pd.read_csv(EXAMPLES / "bus_log.csv", skiprows=1, dtype=str)
    log["vehicle"] = log["vehicle"].replace(dict(zip(log["vehicle"].unique(), names, strict=False)))
    book = book_of(relkit.run({"study": "fleet_review", "data": log, "title": "=2+2"}))
    assert {cell.value for cell in column(book["Vehicles"], "Vehicle")} >= set(names)
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert "=2+2" in [cell.value for cell in cells]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_a_long_table_says_where_the_rest_is(monkeypatch):
    monkeypatch.setattr(_workbook, "MOST_ROWS", 100)
    book = book_of(result_of("failure_log"))
    note = "Only the first 100 of 1,908 rows; tables/failures.csv has them all."
    *rows, _, last = book["Failures"].values
    assert (len(rows), last[0]) == (101, note)
    assert any(note in (row[0] or "") for row in book["Answer"].values)


def test_a_users_own_workbook_is_left_alone(tmp_path):
    (tmp_path / "results.xlsx").write_text("mine")
    for content in (b"first", b"second"):
        with pytest.warns(UserWarning, match="the workbook is results-2.xlsx"):
            write(tmp_path, {"results.xlsx": content})
    assert {path.name: path.read_bytes() for path in tmp_path.glob("*.xlsx")} == {
        "results.xlsx": b"mine",
        "results-2.xlsx": b"second",
    }
