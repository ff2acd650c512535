"""A value means the same however it is handed over, and text keeps its spelling."""

import json
import pickle
import subprocess
import sys

import nbformat
import papermill
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import relkit
from relkit._files.yaml import parse_yaml, yaml_text
from relkit.batch import run_batch
from relkit.errors import InputError
from relkit.reading import LogFormat, read_log
from relkit.studies._scenario import load
from tests.commands import relkit_command, summary_in
from tests.reading.workbooks import xlsx

DAYS = ["2023-01-03", "2023-02-14", "2023-05-20"]
ROWS = [["vehicle", "date", "subsystem", "code"]] + [
    [vehicle, day, "Doors", code]
    for vehicle, code in (("010", "1.1"), ("8", "1.10"), ("10", "1.10"))
    for day in DAYS
]
LOG = "study: failure_log\ndata: codes.csv\n"


@pytest.fixture
def write(tmp_path):
    (tmp_path / "codes.csv").write_text("\n".join(map(",".join, ROWS)))

    def write(text, name="p.yaml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def vehicles(file, changes=None):
    return set(relkit.run(file, changes).details.log.failures["vehicle"])


def test_a_code_is_not_the_number_that_it_looks_like(write, tmp_path):
    assert vehicles(write(LOG + "keep_rows: {code: [1.10]}")) == {"8", "10"}
    assert vehicles(write(LOG + "keep_rows: {code: 1.1}")) == {"010"}
    out = tmp_path / "out"
    relkit_command("run", write(LOG), "--set", "keep_rows.code=1.10", "--out", out)
    resolved = summary_in(out)["provenance"]["parameters"]
    assert resolved["keep_rows"] == {"code": ["1.10"]}
    assert vehicles(write(yaml_text(resolved))) == {"8", "10"}
    assert "1.10" in json.dumps(nbformat.read(out / "report.ipynb", 4).cells[:4])


def test_every_key_that_holds_text_keeps_its_spelling(write):
    keys = """
        title: 2.50
        subsystems: [1E3, +5, 1_000, .5]
        unknown_vehicles: 0.00
        status_words: {end: [9.90]}
        columns: {time: 2024.10}
        drop_rows: {1.1: [a], 1.10: [b], 1.0: [c], 1: [d]}
        cutoff: 1.50
        seed: 1_000
    """
    parameters = load(write(LOG + keys.replace("        ", ""))).parameters
    assert (parameters.title, parameters.columns.time) == ("2.50", "2024.10")
    assert parameters.subsystems == ["1E3", "+5", "1_000", ".5"]
    assert (parameters.unknown_vehicles, parameters.status_words.end) == (["0.00"], ["9.90"])
    assert list(parameters.drop_rows) == ["1.1", "1.10", "1.0", "1"]
    assert (parameters.cutoff, parameters.seed) == (1.5, 1000)
    assert b"Spelt" not in pickle.dumps(parameters)


@pytest.mark.parametrize("sweep", ["{keep_rows.code: [1.1, 1.10]}", "s.csv"])
def test_a_batch_tells_two_codes_apart(write, tmp_path, sweep):
    write("keep_rows.code\n1.1\n1.10\n", "s.csv")
    table = run_batch(write(f"{LOG}sweep: {sweep}"), tmp_path / "out")
    assert list(map(str, table["keep_rows.code"])) == ["1.1", "1.10"]
    made = [summary_in(tmp_path / "out/scenarios" / name) for name in table["scenario"]]
    codes = [each["provenance"]["parameters"]["keep_rows"]["code"] for each in made]
    assert codes == [["1.1"], ["1.10"]]


def test_a_swept_number_is_the_same_however_it_is_spelt(write, tmp_path):
    run_batch(write(LOG + "sweep: {cutoff: [7.0]}"), tmp_path / "out")
    table = run_batch(write(LOG + "sweep: {cutoff: [7.00]}"), tmp_path / "out")
    assert (table.attrs["reused"], table["cutoff"][0]) == (1, 7)


def test_a_code_finds_the_number_that_a_workbook_made_of_it(tmp_path):
    def kept(*codes):
        rows = [[f"v{at}", DAYS[at], "Doors", code] for at, code in enumerate(codes)]
        (tmp_path / "b.xlsx").write_bytes(xlsx({"s": [ROWS[0], *rows]}))
        format = LogFormat(keep_rows=parse_yaml("{code: [1.10]}"))
        return read_log(tmp_path / "b.xlsx", format).failures["vehicle"].tolist()

    assert kept(1.1, 2) == ["v0"]
    assert kept(1.1, "1.10") == ["v1"]
    with pytest.raises(InputError, match=r"no row has '1\.10'"):
        kept("1.1", 2)


def notebook(tmp_path, study, between=""):
    """A notebook that writes down its parameters, and computes nothing."""
    last = f"""
import json
from relkit.notebook import _parameters
_parameters.compute = lambda scenario: scenario.resolved()
with open({str(tmp_path / "seen.json")!r}, "w") as file:
    json.dump(_parameters.run({study!r}, globals()), file)
"""
    first = new_code_cell(f"# Parameters:\nstudy = {study!r}", metadata={"tags": ["parameters"]})
    return saved(tmp_path / "n.ipynb", first, new_code_cell(between), new_code_cell(last))


def saved(path, *cells):
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(new_notebook(cells=list(cells), metadata={"kernelspec": kernel}), path)
    return path


def through_papermill(book, *words, **options):
    command = [sys.executable, "-m", "papermill", book, book.with_name("out.ipynb"), *words]
    done = subprocess.run(command, cwd=book.parent, capture_output=True, text=True, **options)
    return done.stderr if done.returncode else json.loads(book.with_name("seen.json").read_text())


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("fleet", "locomotives: 040\ndemand: {030: 0.5, 32: .5}\nmarginal_gains: yes\nseed: 1_0"),
        (
            "failure_log",
            "data: codes.csv\ntitle: 12:30\nobserved_to: 2024-01-31\n"
            "keep_rows: {NO: [1.10], 010: on}"
            "\nsubsystems: [NO, 007, 0x1F, 1_0, 0b1, 1e3, .inf, 2024-01-31, 1:30.5]",
        ),
    ],
)
def test_papermill_reads_a_file_as_relkit_does(write, tmp_path, study, keys):
    file = write(f"study: {study}\n{keys}")
    assert through_papermill(notebook(tmp_path, study), "-f", "p.yaml") == load(file).resolved()


def test_papermills_overrides_keep_their_order(write, tmp_path):
    write("locomotives: 040\nseed: 010\nperiods: 0700\nwarm_up: 010\nreplications: 010")
    write("warm_up: 020", "q.yaml")
    words = ["-p", "seed", "8", "-p", "title", "1.10", "-y", "periods: 0600", "-fp.yaml"]
    book = notebook(tmp_path, "fleet", "replications = 50")
    seen = through_papermill(book, *words, "--parameters_file=q.yaml", "-r", "variant", "V2")
    wanted = {"locomotives": 40, "seed": 8, "periods": 600, "warm_up": 20, "replications": 50}
    assert seen == seen | wanted | {"title": "1.10", "variant": "V2"}


def test_what_cannot_be_read_alike_is_refused(write, tmp_path):
    book = notebook(tmp_path, "fleet")
    write("locomotives: 40\nlocomotives: 41")
    assert "given twice" in through_papermill(book, "-f", "p.yaml")
    assert "cannot be read again" in through_papermill(book, "-f", "-", input="locomotives: 040")
    write("locomotives: 040")
    book = notebook(tmp_path, "fleet", "open('p.yaml', 'w').write('locomotives: 41')")
    assert "leave the file unchanged" in through_papermill(book, "-f", "p.yaml")


def test_python_values_are_taken_as_they_are(write, tmp_path):
    book = notebook(tmp_path, "fleet")
    papermill.execute_notebook(book, None, {"locomotives": 32}, progress_bar=False)
    assert json.loads((tmp_path / "seen.json").read_text())["locomotives"] == 32
    # Even from a notebook that the papermill command runs.
    write("locomotives: 040")
    call = "import papermill; papermill.execute_notebook('n.ipynb', None, {'locomotives': 33})"
    driver = saved(tmp_path / "driver.ipynb", new_code_cell(call))
    assert through_papermill(driver, "-f", "p.yaml")["locomotives"] == 33
