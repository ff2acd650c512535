"""Real processes, a real scheduler on loopback, and real signals."""

import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from relkit import InputError
from relkit._files.shipped import EXAMPLES
from relkit.batch import _cluster, run_batch
from tests.commands import RELKIT, contents, relkit_command, wait_until, write_parameters

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
SCENARIOS = 26


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Parameter files, and the folder that a serial run makes of them."""
    folder = tmp_path_factory.mktemp("case")
    shutil.copy(EXAMPLES / "generator_fans.csv", folder / "fans.csv")
    sweep = {"seed": list(range(SCENARIOS - 3))}
    files = [
        write_parameters(folder / "fleet.yaml", study="fleet", sweep=sweep),
        write_parameters(folder / "plates.yaml", study="contact_plates"),
        write_parameters(folder / "life.yaml", study="life_data", data="fans.csv", law="weibull"),
        write_parameters(folder / "log.yaml", study="failure_log", data="example:bus_log.csv"),
    ]
    assert set(run_batch(files, folder / "serial")["status"]) == {"ok"}
    return files, contents(folder / "serial")


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, processes=True, **options) as started:
        yield started


def start(files, out, *options):
    """A batch in a process of its own, once it has finished a few scenarios."""
    batch = subprocess.Popen(
        [*RELKIT, "batch", *files, "--out", out, *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: len(finished(out)) >= 3 or batch.poll() is not None)
    return batch


def finished(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("scenarios/*/results.json")}


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", ["Ctrl-C", "kill -9"])
def test_a_stopped_batch_resumes(case, tmp_path, stop, jobs):
    files, serial = case
    batch = start(files, tmp_path, "--jobs", jobs)
    children = psutil.Process(batch.pid).children(recursive=True)
    if stop == "Ctrl-C":
        os.killpg(batch.pid, signal.SIGINT)
    else:
        batch.kill()
    assert "Traceback" not in batch.communicate(timeout=60)[0]
    assert batch.returncode == (130 if stop == "Ctrl-C" else -9)
    wait_until(lambda: all(map(has_ended, children)))
    done = finished(tmp_path)
    assert 3 <= len(done) < SCENARIOS
    printed = relkit_command("batch", *files, "--out", tmp_path, "--jobs", jobs).stdout
    assert f"{SCENARIOS - len(done)} computed, {len(done)} already done" in printed
    assert done.items() <= finished(tmp_path).items()
    assert contents(tmp_path) == serial


def test_a_lost_local_worker_costs_nothing(case, tmp_path):
    files, serial = case
    batch = start(files, tmp_path, "--jobs", "2")
    workers = [p for p in psutil.Process(batch.pid).children() if "spawn_main" in str(p.cmdline())]
    assert len(workers) == 2
    workers[0].kill()
    printed = batch.communicate(timeout=300)[0]
    assert batch.returncode == 0, printed
    assert contents(tmp_path) == serial


def test_dask_gives_the_same_files_though_a_worker_is_lost(case, tmp_path, cluster):
    files, serial = case
    batch = start(files, tmp_path, "--scheduler", cluster.scheduler_address)
    assert len(finished(tmp_path)) < SCENARIOS
    psutil.Process(cluster.workers[0].pid).kill()
    printed = batch.communicate(timeout=300)[0]
    assert batch.returncode == 0, printed
    assert contents(tmp_path) == serial


def test_dask_workers_need_neither_the_data_files_nor_the_folder(tmp_path, cluster, monkeypatch):
    data = shutil.copy(EXAMPLES / "generator_fans.csv", tmp_path / "fans.csv")
    file = write_parameters(tmp_path / "p.yaml", study="life_data", data="fans.csv", law="weibull")
    submit = sys.modules["distributed"].Client.submit

    def submit_and_remove(client, *arguments, **options):
        data.unlink(missing_ok=True)
        return submit(client, *arguments, **options)

    monkeypatch.setattr("distributed.Client.submit", submit_and_remove)
    table = run_batch(file, tmp_path / "out", scheduler=cluster.scheduler_address, reports=True)
    assert list(table["error"]) == [""]
    assert "<svg" in (tmp_path / "out/scenarios/p/report.html").read_text(encoding="utf-8")
    assert "scenarios/p/report.html" in (tmp_path / "out/index.html").read_text(encoding="utf-8")


def test_a_scheduler_that_has_gone_is_a_clear_error(case, tmp_path, cluster, monkeypatch):
    address = cluster.scheduler_address
    cluster.close()
    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 1)
    with pytest.raises(InputError, match="scheduler: cannot reach"):
        run_batch(case[0], tmp_path, scheduler=address)
