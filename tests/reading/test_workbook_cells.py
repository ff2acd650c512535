"""Errors, uncomputed formulas, durations and merged cells, in each kind of workbook."""

import datetime as dt
import io
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import xlwt

from relkit._files.faults import explain
from relkit.errors import InputError
from relkit.reading import read_lives, read_log
from relkit.reading._grids.workbooks import read_workbook
from relkit.reading._grids.xlsx import with_errors_as_text
from relkit.reading._scenario_table import read_scenario_table
from relkit.reading._values.cells import Remarks
from relkit.reading._values.errors import is_sheet_error
from tests.commands import relkit_command, write_parameters
from tests.reading.workbooks import xls, xlsx

FAULTS = Path(__file__).parents[1] / "faults/workbooks"
CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
NUMBER = "urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0"


def rows_of(content):
    remarks = Remarks()
    (grid,) = read_workbook(content, "book", None, remarks)
    assert not remarks.warnings
    return [grid.row(at) for at in range(grid.height)]


def with_parts(content, parts):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, parts.get(name, str)(old.read(name).decode()))
    return file.getvalue()


def xlsx_of(cells, prefix="", computed_on_opening=False):
    xml = f"<worksheet @><sheetData><row>{cells}</row></sheetData></worksheet>"
    if prefix:
        xml = xml.replace("<", f"<{prefix}:").replace(f"<{prefix}:/", f"</{prefix}:")
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    xml = xml.replace("@", f'xmlns{":" * bool(prefix)}{prefix}="{space}"')
    book = xlsx({"s": []}, lambda b: setattr(b.calculation, "fullCalcOnLoad", computed_on_opening))
    return with_parts(book, {"xl/worksheets/sheet1.xml": lambda _: xml})


def ods_of(table, styles=""):
    def content(old):
        head = old[: old.index("><office:automatic-styles")]
        return (
            f'{head} xmlns:calcext="{CALC}" xmlns:number="{NUMBER}"><office:automatic-styles>'
            f"{styles}</office:automatic-styles><office:body><office:spreadsheet>"
            f'<table:table table:name="s">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>"
        )

    return with_parts((FAULTS / "durations.ods").read_bytes(), {"content.xml": content})


def cell(attributes="", shown=None):
    text = "" if shown is None else f"<text:p>{shown}</text:p>"
    return f"<table:table-cell {attributes}>{text}</table:table-cell>"


def row(*cells, repeated=1):
    opening = f'<table:table-row table:number-rows-repeated="{repeated}">'
    return f"{opening}{''.join(cells)}</table:table-row>"


WORD = cell('office:value-type="string"', "x")
FORMULA = 'table:formula="of:=A1" '


@pytest.mark.parametrize(
    "text",
    [
        "#REF!",
        "#N/A",
        "#DIV/0!",
        "#NAME?",
        "#SPILL!",
        "#ARG!",
        "#WERT!",
        "#BEZUG!",
        "#NV",
        "#N/D!",
        "#DZIEL/0!",
        "#¡VALOR!",
        "#¿NOMBRE?",
        "#ЗНАЧ!",
        "#Н/Д",
        "#DĚLENÍ_NULOU!",
        "#DELING.DOOR.0!",
        "Err:502",
        "Błąd:502",
        "#FORMULA!",
        "#####",
    ],
)
def test_an_error_is_known_in_any_language(text):
    assert is_sheet_error(text)


def test_a_name_is_no_error():
    names = [
        "",
        "#",
        "#12",
        "#A12",
        "#A10!",
        "#Ref",
        "#1?",
        "N/A",
        "Error 502",
        "Err:12",
        "a #REF!",
    ]
    assert not any(map(is_sheet_error, names))


XLSX_CELLS = {
    '<c t="e"><v>#REF!</v></c>': "#REF!",
    "<c t='e' s='0'><f>1/0</f><v>#DIV/0!</v></c>": "#DIV/0!",
    '<c t="e" vm="1"><f t="shared" si="0"/><v>#SPILL!</v></c>': "#SPILL!",
    "<c><f>A1+6</f><v /></c>": "#FORMULA!",
    '<c t="n">\n <f>A1&gt;6</f>\n <v></v>\n</c>': "#FORMULA!",
    '<c t="str"><f>A1</f></c>': "#FORMULA!",
    '<c t="e"><f>A1</f></c>': "#FORMULA!",
    '<c t="str"><f>""</f><v></v></c>': "",
    '<c t="str"><f>""</f><v/></c>': "",
    '<c s="0"/>': "",
    "<c><f>1-1</f><v>0</v></c>": "0",
    '<c t="inlineStr"><is><t>say t="e"</t></is></c>': 'say t="e"',
    '<c><f t="shared" si="0"/></c>': "#FORMULA!",
}


@pytest.mark.parametrize("prefix", ["", "x"])
def test_errors_in_xlsx(prefix):
    assert rows_of(xlsx_of("".join(XLSX_CELLS), prefix)) == [list(XLSX_CELLS.values())]


def test_a_cell_is_found_across_two_chunks(monkeypatch):
    archive = zipfile.ZipFile(io.BytesIO(xlsx_of("".join(XLSX_CELLS))))
    monkeypatch.setattr("relkit.reading._grids.xlsx._CHUNK_BYTES", 7)
    assert rows_of(with_errors_as_text(archive).read()) == [list(XLSX_CELLS.values())]


def test_zeros_that_only_hold_a_place_are_no_values():
    zero, six = "<c><f>A9</f><v>0</v></c>", "<c><f>A9+6</f><v>6</v></c>"
    assert rows_of(xlsx_of(zero + "<c><v>0</v></c>", "", True)) == [["#FORMULA!", "0"]]
    assert rows_of(xlsx_of(zero + six, "", True)) == [["0", "6"]]


def test_errors_in_ods():
    empty = 'office:value-type="string" office:string-value="" '
    cells = {
        cell(FORMULA): "#FORMULA!",
        cell(FORMULA + empty + 'calcext:value-type="error"', "#DIV/0!"): "#DIV/0!",
        cell(FORMULA + 'office:value-type="float" office:value="0"', "Err:502"): "Err:502",
        cell(FORMULA + 'office:value-type="float" office:value="7"', "###"): "7",
        cell(FORMULA + empty): "",
        cell(FORMULA, ""): "",
        WORD: "x",
    }
    last = cell(FORMULA + 'table:number-columns-repeated="2"')
    table = row(cell(), repeated=3) + row(*cells, repeated=2) + row(cell(), last)
    assert rows_of(ods_of(table)) == [
        *[list(cells.values())] * 2,
        ["", "#FORMULA!", "#FORMULA!", "", "", "", ""],
    ]


def test_formulas_repeated_without_end_meet_the_limit():
    vast = row(cell(FORMULA + 'table:number-columns-repeated="900"'), repeated=20_000)
    with pytest.raises(InputError, match="cells in a workbook"):
        rows_of(ods_of(row(WORD) + vast))


def test_errors_in_xls():
    book, file = xlwt.Workbook(), io.BytesIO()
    cells = book.add_sheet("s").row(2)
    cells.write(1, 23)
    cells.set_cell_error(2, 0x17)
    cells.set_cell_error(3, 0x2A)
    book.save(file)
    assert rows_of(file.getvalue()) == [["23", "#REF!", "#N/A"]]
    # A formula's stored value, changed from the empty text to error 15.
    content = xls({"s": [[1, xlwt.Formula("A1"), 2]]})
    assert rows_of(content) == [["1", "", "2"]]
    failed = content.replace(b"\3\0\0\0\0\0\xff\xff", b"\2\0\x0f\0\0\0\xff\xff")
    assert rows_of(failed) == [["1", "#VALUE!", "2"]]


def test_a_sweep_with_an_uncomputed_formula_is_refused(tmp_path):
    sweep = str(FAULTS / "sweep_with_formulas.xlsx")
    file = write_parameters(tmp_path / "p.yaml", study="fleet", sweep=sweep)
    said = relkit_command("batch", file, "--out", tmp_path / "out", code=2).stderr
    assert "cell B3: a formula with no stored value. Recalculate" in " ".join(said.split())


@pytest.mark.parametrize("error", ["#REF!", "#WERT!", "Err:502", "#####"])
def test_a_sweep_names_the_cell_of_an_error(save, error):
    rows = [[None], [None, None, "title", "demand"], [None, None, "a", 3], [None, None, error, 4]]
    for content in (xlsx({"s": rows}), f";;;\n;;title;demand\n;;a;3\n;;{error};4\n"):
        with pytest.raises(InputError, match=f"cell C4: '{error}' .* type the value"):
            read_scenario_table(save(content))


def test_merged_cells_in_ods():
    assert read_log(FAULTS / "merged_vehicle.ods").failures["vehicle"].tolist() == list("AAAB")
    tall = cell('office:value-type="string" table:number-rows-spanned="2"', "a")
    table = row(cell(), repeated=2) + row(cell(), tall, WORD)
    table += row(cell(), "<table:covered-table-cell/>", WORD) + row(cell(), cell(), WORD)
    assert rows_of(ods_of(table)) == [["a", "x"], ["a", "x"], ["", "x"]]


def test_durations_in_ods():
    spans = [dt.timedelta(hours=hours) for hours in (1206, 12.5, 2400)]
    same = [["hours", "status"], *zip(spans, ["failed", "failed", "suspended"], strict=True)]
    assert rows_of((FAULTS / "durations.ods").read_bytes()) == rows_of(xlsx({"s": same}))
    assert read_lives(FAULTS / "durations.ods").lower.tolist() == [1206, 12.5, 2400]


def test_a_short_duration_is_told_from_a_time_of_day_by_its_format():
    styles = "".join(
        f'<number:time-style style:name="N{name}" {option}/><style:style style:name="{name}" '
        f'style:family="table-cell" style:data-style-name="N{name}"/>'
        for name, option in (("span", 'number:truncate-on-overflow="false"'), ("clock", ""))
    )
    time = 'office:value-type="time" office:time-value="PT12H30M00S" '
    table = '<table:table-column table:number-columns-repeated="2" '
    table += 'table:default-cell-style-name="span"/>'
    table += row(cell(time + 'table:style-name="clock"'), cell(time), cell(time))
    assert rows_of(ods_of(table, styles)) == [["12:30:00", "12.500000000 hours", "12:30:00"]]


def test_a_full_temporary_disk_is_not_blamed_on_the_workbook(tmp_path, monkeypatch):
    pd.DataFrame({"hours": [1, 2, 3]}).to_excel(tmp_path / "lives.xlsx", index=False)
    (tmp_path / "fails.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr("relkit.reading._grids.unpacker.__file__", str(tmp_path / "fails.py"))
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=0))
    with pytest.raises(OSError, match="Errno") as caught:
        read_lives(tmp_path / "lives.xlsx")
    assert "the disk is full" in explain(caught.value)
