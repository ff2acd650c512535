import errno
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from relkit._files import lock
from relkit._files.folder import LEDGER, check_writable, claimed, is_whole, publish
from relkit.batch import run_batch
from relkit.cli._commands import reproduce
from relkit.reports import _papers
from tests.commands import contents, wait_until, write_parameters

HOLDER = """
import pathlib, sys
from relkit._files import lock
lock._lock = getattr(lock, sys.argv[2])
with lock.locked(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


@pytest.fixture(params=["_lock", "_lock_a_file_inside"])
def kind(request, monkeypatch):
    """This system's lock, and the one that Windows uses."""
    monkeypatch.setattr(lock, "_lock", getattr(lock, request.param))
    return request.param


@pytest.fixture
def notes(recwarn, monkeypatch):
    monkeypatch.setattr(lock, "_QUIET_POLLS", 0)
    return lambda: [note for note in recwarn if "Another run is writing" in str(note.message)]


def test_two_threads_never_mix_their_files(tmp_path, kind):
    together = threading.Barrier(2)

    def files(mark):
        return {name: mark.encode() for name in (*"123456", mark, "results.json")}

    def write(folder, mark):
        together.wait()
        check_writable(folder, ["results.json"])
        publish(folder, files(mark))

    with ThreadPoolExecutor(2) as threads:
        for folder in (tmp_path / str(attempt // 2) for attempt in range(20)):
            list(threads.map(write, [folder] * 2, "ab"))
            found = {name: text for name, text in contents(folder).items() if name[0] != "."}
            assert found in (files("a"), files("b"))
            assert is_whole(folder, "results.json")


def test_a_writer_waits_for_another_process_until_that_is_killed(tmp_path, kind, notes):
    command = [sys.executable, "-c", HOLDER, tmp_path, kind]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with ThreadPoolExecutor(1) as thread, subprocess.Popen(command, **pipes) as holder:
        holder.stdout.readline()
        writing = thread.submit(publish, tmp_path, {"a": b"1"})
        wait_until(lambda: notes() or writing.done())
        assert not (tmp_path / "a").exists()
        holder.kill()
        writing.result(timeout=60)
    assert is_whole(tmp_path, "a")
    if kind == "_lock":
        assert contents(tmp_path).keys() == {"a", LEDGER}


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EBADF])
def test_a_file_system_without_locks_can_still_be_written(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks here")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    publish(tmp_path, {"a": b"1"})
    assert is_whole(tmp_path, "a")


def test_a_second_batch_waits_and_finds_the_work_done(tmp_path, notes):
    file = write_parameters(tmp_path / "p.yaml", study="reserves", fleet_sizes=[2])
    with ThreadPoolExecutor(1) as thread:
        with claimed(tmp_path / "out", []):
            second = thread.submit(run_batch, file, tmp_path / "out")
            wait_until(lambda: notes() or second.done())
            assert run_batch(file, tmp_path / "out").attrs["reused"] == 0
        assert second.result().attrs["reused"] == 1


def test_reproduce_waits_before_it_writes_any_paper(tmp_path, notes, monkeypatch):
    written = []
    monkeypatch.setattr(_papers, "reproduce", written.append)
    with ThreadPoolExecutor(1) as thread, claimed(tmp_path, []):
        second = thread.submit(reproduce, tmp_path)
        wait_until(lambda: notes() or second.done())
        assert not written
    assert written == [tmp_path]
