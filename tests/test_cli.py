import errno
import hashlib
import os
import re
import subprocess
import sys

import nbformat
import openpyxl
import pytest
import typer
from typer.testing import CliRunner

import relkit
from relkit._files.shipped import EXAMPLES, notebook_file, parameter_file
from relkit.cli._commands import app
from tests.commands import contents, relkit_command, summary_in, write_parameters


def test_help_loads_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "relkit", "--help"],
        capture_output=True,
        text=True,
    )
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "reproduce" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numba", "sympy", "pandas", "numpy"}


@pytest.mark.parametrize("name", ["", *typer.main.get_command(app).commands])
def test_help_is_in_plain_words_and_leaves_nothing_out(name):
    group = typer.main.get_command(app)
    done = CliRunner().invoke(app, [*name.split(), "--help"])
    assert done.exit_code == 0
    assert not re.findall(r"<\w.*>|[{}]|\[\[|\b(?:bool|str|int|Path|None|False)\b", done.output)
    for parameter in group.commands.get(name, group).params:
        assert all(flag in done.output for flag in parameter.opts if flag.startswith("-"))
    described = group.commands[name].params if name else group.commands.values()
    for part in described:
        assert "".join(part.help.split()) in "".join(done.output.split())


FULL_TEMPORARY_DISK = """
import os, tempfile
from relkit.cli import main
def refuse(*_, **__):
    raise OSError({code}, os.strerror({code}), "scratch")
tempfile.mkdtemp = refuse
main()
"""


@pytest.mark.parametrize(("command", "code"), [("life", errno.ENOSPC), ("batch", errno.EDQUOT)])
def test_a_full_temporary_disk_is_called_that(tmp_path, command, code):
    book = openpyxl.Workbook()
    book.active.append(["time", "status"])
    book.save(tmp_path / "lives.xlsx")
    write_parameters(tmp_path / "p.yaml", study="life_data", data="lives.xlsx")
    script = FULL_TEMPORARY_DISK.format(code=code)
    given = ["lives.xlsx", "--no-report"] if command == "life" else ["p.yaml"]
    words = [sys.executable, "-c", script, command, *given]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "scratch: the disk is full" in done.stderr
    assert "Traceback" not in done.stderr


def test_run_writes_what_python_gives_and_bad_input_leaves_it_whole(tmp_path):
    out, file = tmp_path / "wyniki żółte {x}", parameter_file("reserves")
    windows_console = os.environ | {"PYTHONIOENCODING": "ascii"}
    options = ["--out", out, "--no-report", "--set"]
    relkit_command("run", file, *options, "failure_rate=1e-3", env=windows_console)
    assert summary_in(out) == relkit.run(file, {"failure_rate": 0.001}).summary
    assert list(out.glob("tables/*.csv"))
    assert not (out / "report.html").exists()
    before = contents(out)
    refusal = relkit_command("run", file, *options, "failure_rate=-1", code=2).stderr
    assert "reserves.yaml: failure_rate: should be greater than 0" in refusal
    assert len(refusal.splitlines()) == 1
    assert contents(out) == before


def test_log_takes_flags_in_place_of_a_parameter_file(tmp_path):
    rows = [f"{bus};{day:02}/{month:02}/2021;{depot}" for bus in "123" for depot in "NS"
            for month in range(1, 13) for day in (2, 9)]  # fmt: skip
    file = tmp_path / "log.csv"
    file.write_text("\n".join(["Which;When;Depot", *rows]))
    flags = ["--vehicle", "Which", "--time", "When", "--keep-rows", "Depot=N", "--no-report"]
    assert "--date-order" in relkit_command("log", file, *flags, cwd=tmp_path, code=2).stderr
    relkit_command("log", file, *flags, "--date-order", "dmy", cwd=tmp_path)
    summary = summary_in(tmp_path / "results/log")
    assert summary["subsystems"]["all"]["failures"] == 72
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    assert summary["provenance"]["inputs"] == {str(file.resolve()): digest}


def test_life_needs_no_flags_for_plain_columns(tmp_path):
    file = tmp_path / "lives.csv"
    file.write_text("time,status\n5,S\n12,F\n20,F\n31,F\n44,F\n")
    relkit_command("life", file, "--law", "weibull", "--out", tmp_path / "out", "--no-report")
    assert summary_in(tmp_path / "out")["fit"]["shape"] == pytest.approx(2.4545, abs=1e-4)


def run_papermill(*words, cwd):
    command = [sys.executable, "-m", "papermill", *map(str, words)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", timeout=900)


def answer_in(path):
    cells = nbformat.read(path, as_version=4).cells
    [cell] = [cell for cell in cells if cell.source == 'result.show("findings")']
    return "\n".join(output.data["text/plain"] for output in cell.outputs)


def test_new_gives_a_notebook_that_follows_its_file_and_overwrites_nothing(tmp_path):
    relkit_command("new", "reserves", tmp_path)
    file = write_parameters(tmp_path / "reserves.yaml", study="reserves", mtbf=200, mttr=9)
    before = contents(tmp_path)
    assert "exists already" in relkit_command("new", "reserves", tmp_path, code=2).stderr
    assert contents(tmp_path) == before
    assert run_papermill("01_reserves.ipynb", "out.ipynb", cwd=tmp_path).returncode == 0
    assert answer_in(tmp_path / "out.ipynb").splitlines() == relkit.run(file).answer


def test_plain_papermill_finds_data_beside_the_parameter_file(tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case/fans.csv").write_bytes((EXAMPLES / "generator_fans.csv").read_bytes())
    file = write_parameters(
        tmp_path / "case/p.yaml", study="life_data", data="fans.csv", law="gamma"
    )
    done = run_papermill(notebook_file("life_data"), "out.ipynb", "-f", "case/p.yaml", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "unknown parameter" not in done.stderr
    assert answer_in(tmp_path / "out.ipynb").splitlines() == relkit.run(file).answer


def test_plain_papermill_refuses_a_mistyped_key(tmp_path):
    done = run_papermill(notebook_file("fleet"), "out.ipynb", "-p", "replicatons", 10, cwd=tmp_path)
    assert done.returncode != 0
    assert "Did you mean 'replications'" in done.stderr


def test_strict_nbval_fails_on_a_changed_number(tmp_path):
    notebook = nbformat.read(notebook_file("reserves"), as_version=4)
    last = next(i for i, cell in enumerate(notebook.cells) if '"findings"' in cell.source)
    notebook.cells = notebook.cells[: last + 1]
    data = notebook.cells[last].outputs[0].data
    data["text/plain"] = data["text/plain"].replace("9", "8", 1)
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "changed.ipynb"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "1 failed" in done.stdout
    assert "mismatch 'text/plain'" in done.stdout
