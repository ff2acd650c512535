"""Clusters that cannot do the work, and what crosses to them. All are on loopback."""

import errno
import os
import pickle
import shutil
import socket
import tempfile

import pytest

import relkit
from relkit import InputError
from relkit._files.shipped import EXAMPLES
from relkit.batch import _cluster, _parcel, _run, run_batch
from tests.commands import relkit_command, wait_until, write_parameters

distributed = pytest.importorskip("distributed")


@pytest.fixture
def client():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture
def batch(tmp_path, monkeypatch):
    """Three small scenarios, sent one at a time."""
    monkeypatch.setattr(_cluster, "_IN_FLIGHT", 1)
    monkeypatch.setattr(_cluster, "_LOOK_SECONDS", 0.05)
    sweep = {"design.spares": [1, 2, 3]}
    file = write_parameters(tmp_path / "p.yaml", study="reserves", fleet_sizes=[2], sweep=sweep)
    return lambda **options: run_batch(file, tmp_path / "out", **options)


def after_first_scenario(monkeypatch, event):
    write, events = _run.write, [event]

    def write_and_act(*arguments):
        write(*arguments)
        while events:
            events.pop()()

    monkeypatch.setattr(_run, "write", write_and_act)


WITHOUT_RELKIT = "import sys; sys.modules['relkit'] = None"
OTHER_RELKIT = "import relkit; relkit.__version__ = '0.0.1'"


@pytest.mark.parametrize(
    ("code", "message"), [(WITHOUT_RELKIT, "lacks relkit"), (OTHER_RELKIT, "has relkit 0.0.1")]
)
def test_workers_are_checked_before_any_job_is_sent(client, batch, monkeypatch, code, message):
    client.run(exec, code, {})
    monkeypatch.setattr(_cluster, "pack", None)
    with pytest.raises(InputError, match=f"worker tcp.* {message}.* relkit {relkit.__version__}"):
        batch(scheduler=client.scheduler.address)


def test_a_worker_that_joins_later_is_checked_too(client, batch, monkeypatch):
    def replace_the_worker():
        client.restart()
        client.run(exec, WITHOUT_RELKIT, {})

    after_first_scenario(monkeypatch, replace_the_worker)
    with pytest.raises(InputError, match="lacks relkit"):
        batch(scheduler=client.scheduler.address)
    assert batch().attrs["reused"] == 1


def test_a_batch_says_when_no_worker_is_left_and_keeps_what_is_done(client, batch, monkeypatch):
    monkeypatch.setattr(_cluster, "_DESERTED_SECONDS", 0)
    after_first_scenario(monkeypatch, lambda: client.cluster.scale(0) or until_deserted(client))
    with pytest.warns(UserWarning, match="no worker left; waiting"):
        table = batch(scheduler=client.scheduler.address)
    assert list(table["status"]) == ["ok", "failed", "failed"]
    assert "no worker left" in table["error"][2]
    assert batch().attrs["reused"] == 1


def until_deserted(client):
    wait_until(lambda: not client.nthreads())


def test_a_scheduler_lost_halfway_keeps_what_is_done(client, batch, monkeypatch):
    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 3)
    after_first_scenario(monkeypatch, lambda: client.close() or client.cluster.close())
    table = batch(scheduler=client.scheduler.address)
    assert list(table["status"]) == ["ok", "failed", "failed"]
    assert "scheduler was lost" in table["error"][2]


def test_no_path_object_crosses_either_way(client, tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "generator_fans.csv", tmp_path / "fans.csv")
    sweep = {"data": ["fans.csv", "example:generator_fans.csv"]}
    file = write_parameters(tmp_path / "p.yaml", study="life_data", law="weibull", sweep=sweep)
    submit, crossed = distributed.Client.submit, []

    def recording(client, *arguments, **options):
        future = submit(client, *arguments, **options)
        crossed.extend([pickle.dumps(arguments), pickle.dumps(future.result())])
        return future

    monkeypatch.setattr(distributed.Client, "submit", recording)
    table = run_batch(file, tmp_path / "out", scheduler=client.scheduler.address)
    assert list(table["status"]) == ["ok", "ok"]
    assert all(word in b"".join(crossed) for word in (b"Job", b"Outcome"))
    assert b"pathlib" not in b"".join(crossed)


def test_a_workers_full_disk_is_called_that(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(tempfile, "mkdtemp", refuse)
    assert "on its worker, the disk is full" in _parcel.perform_packed(0, b"", {}).error


def test_tls_without_certificates_is_one_line(tmp_path):
    file = write_parameters(tmp_path / "p.yaml", study="reserves")
    with socket.create_server(("127.0.0.1", 0)) as ours:
        address = f"tls://127.0.0.1:{ours.getsockname()[1]}"
        done = relkit_command("batch", file, "--scheduler", address, cwd=tmp_path, code=2)
    [line] = done.stderr.splitlines()
    assert "needs certificates" in line
