"""The kernel behind a report: what it is given, how its failures read, and that it always ends."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from jupyter_client.session import Session
from nbformat.v4 import new_code_cell, new_notebook

import relkit
from relkit.errors import ReportError
from relkit.reports import _execute, _kernel
from tests.commands import RELKIT, contents, relkit_command, wait_until

FANS = ["life", "example:generator_fans.csv"]
posix = pytest.mark.skipif(os.name != "posix", reason="sends signals and counts descriptors")


def kernels_of(process):
    def is_kernel(child):
        try:
            return "ipykernel" in " ".join(child.cmdline())
        except psutil.Error:
            return False

    return {child for child in process.children(recursive=True) if is_kernel(child)}


def run_cells(*sources, computed=None):
    notebook = new_notebook(cells=[new_code_cell(source) for source in sources])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "", "language": "python"}
    return _execute.run_notebook(notebook, "trial", {}, computed)


@pytest.fixture(scope="module")
def result():
    return relkit.run({"study": "reserves", "title": "computed beforehand"})


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The temporary folder. No test may leave a kernel, or a kernel's files."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    before = kernels_of(psutil.Process())
    yield folder
    assert kernels_of(psutil.Process()) <= before
    assert not list(folder.glob("relkit-*"))


@pytest.fixture
def earlier(tmp_path, result):
    """A folder of earlier results, which the test must leave as it is."""
    relkit.save(result, tmp_path / "out", report=False)
    before = contents(tmp_path / "out")
    yield tmp_path / "out"
    assert contents(tmp_path / "out") == before


def test_a_notebook_gets_the_computed_result_in_the_kernel_started_ahead(result):
    with _kernel.kernel_ahead():
        _kernel.expect("no_such_study")
        (ahead,) = kernels_of(psutil.Process())
        source = (
            "import os; from relkit import notebook\n"
            "print(os.getpid(), notebook.run('reserves', globals()).parameters.title)"
        )
        first = run_cells(source, computed=result).cells[0].outputs[0].text
        second = run_cells(source).cells[0].outputs[0].text
    assert first == f"{ahead.pid} computed beforehand\n"
    assert second.split()[0] != str(ahead.pid)
    assert second.split()[1] == "None"


def test_imports_ahead_are_never_taken_for_a_cell(monkeypatch):
    """A cell that shared an id with one of them would end with it, and lose its output."""
    sent, send = [], Session.send

    def recorded(*arguments, **options):
        message = send(*arguments, **options)
        sent.append(message["header"]["msg_id"])
        return message

    monkeypatch.setattr(Session, "send", recorded)
    assert run_cells("print(1)").cells[0].outputs[0].text == "1\n"
    assert len(set(sent)) == len(sent) > 3


@posix
def test_reports_leave_no_sockets_or_threads_behind():
    def held():
        return psutil.Process().num_fds(), threading.active_count()

    run_cells("1")
    before = held()
    run_cells("1")
    # ZeroMQ closes its sockets on a thread of its own, a moment after it is asked to.
    wait_until(lambda: all(now <= then for now, then in zip(held(), before, strict=True)), 10)


def test_a_kernel_that_dies():
    with pytest.raises(ReportError, match=r"kernel of the trial notebook died.*memory\.$"):
        run_cells("import os; os._exit(1)")


def test_a_cell_that_does_not_finish(monkeypatch):
    monkeypatch.setattr(_execute, "CELL_SECONDS", 2)
    with pytest.raises(ReportError, match="did not finish within 2 seconds"):
        run_cells("import time; time.sleep(600)")
    monkeypatch.undo()
    assert run_cells("print(1)").cells[0].outputs[0].text == "1\n"


@pytest.mark.parametrize(
    ("launcher", "ending"),
    [("import no_ipykernel", ".*No module named"), ("import time; time.sleep(600)", " within 2 s")],
)
def test_a_kernel_that_does_not_start(monkeypatch, result, earlier, launcher, ending):
    monkeypatch.setattr(_kernel, "_LAUNCHER", launcher)
    monkeypatch.setattr(_execute, "START_SECONDS", 2)
    with pytest.raises(ReportError, match=rf"did not start{ending}"):
        relkit.save(result, earlier)


def test_a_python_that_cannot_be_launched(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with pytest.raises(ReportError, match="could not be started"):
        run_cells("1")


@pytest.mark.parametrize(("owner", "name"), [(tempfile, "mkdtemp"), (Path, "write_bytes")])
def test_a_full_temporary_disk(monkeypatch, result, earlier, owner, name):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(owner, name, full)
    with pytest.raises(ReportError, match=r"temporary is on a full disk.*TMPDIR"):
        relkit.save(result, earlier)


def test_a_disk_too_full_to_have_a_temporary_folder(monkeypatch):
    def none():
        raise FileNotFoundError(errno.ENOENT, "No usable temporary directory found")

    monkeypatch.setattr(tempfile, "gettempdir", none)
    with pytest.raises(ReportError, match="full or read-only disk"):
        run_cells("1")


def test_a_full_disk_is_blamed_for_the_death_of_a_kernel(monkeypatch):
    monkeypatch.setattr(_kernel, "_LAUNCHER", "raise SystemExit(1)")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    with pytest.raises(ReportError, match="full disk"):
        run_cells("1")


def test_the_command_ends_its_kernel_after_an_error_in_the_analysis(tmp_path, earlier):
    (tmp_path / "lives.csv").write_text("hours,status\n5,suspended\n-7,failed\n")
    relkit_command("life", tmp_path / "lives.csv", "--out", earlier, code=2)
    lines = (process.info["cmdline"] for process in psutil.process_iter(["cmdline"]))
    assert not any(str(tmp_path) in " ".join(line or ()) for line in lines)


@posix
@pytest.mark.parametrize(
    ("moment", "victim", "code", "message"),
    [
        ("log", "command", 130, "Stopped."),
        ("result.pickle", "command", 130, "Stopped."),
        ("result.pickle", "kernel", 1, "Error: the kernel of the life_data notebook"),
    ],
)
def test_ctrl_c_or_a_killed_kernel_ends_the_command_in_one_line(
    scratch, earlier, moment, victim, code, message
):
    run = psutil.Popen(
        [*RELKIT, *FANS, "--out", earlier],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        wait_until(lambda: list(scratch.glob(f"relkit-*/{moment}")) and kernels_of(run))
        (kernel,) = kernels_of(run)
        if victim == "kernel":
            kernel.kill()
        else:
            run.send_signal(signal.SIGINT)
        said = run.communicate(timeout=120)[1]
    finally:
        if run.poll() is None:
            run.kill()
    line, *rest = (line for line in said.splitlines() if not line.endswith("%"))
    assert not rest, said
    assert (run.returncode, line[: len(message)]) == (code, message)
    wait_until(lambda: not kernel.is_running() or kernel.status() == psutil.STATUS_ZOMBIE, 30)


def test_the_command_loads_nothing_slow_before_its_kernel_or_that_only_the_kernel_needs():
    script = (
        "import sys, relkit.cli, relkit.reports._kernel\n"
        "assert not {'numpy', 'nbformat'} & set(sys.modules)\n"
        "import relkit.reports._page\n"
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_ctrl_c_during_a_launch_waits_for_its_end_and_then_stops_the_kernel(monkeypatch):
    launched, start = [], _kernel.Kernel.start

    def interrupted(kernel):
        signal.raise_signal(signal.SIGINT)
        start(kernel)
        launched.append(kernel.provisioner.process)

    monkeypatch.setattr(_kernel.Kernel, "start", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), _kernel.kernel_ahead():
            pass
    finally:
        signal.signal(signal.SIGINT, before)
    assert launched[0].poll() is not None
