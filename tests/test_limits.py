"""Past a limit comes a refusal that names the key, within a cap on memory and processor time."""

import os
import signal
import subprocess

import psutil
import pytest

from tests.commands import RELKIT, relkit_command, wait_until

resource = pytest.importorskip("resource")

ALIASES = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 15)
)
THOUSAND = list(range(1000))
TOO_MUCH = {
    "fleet": ("study: fleet\nlocomotives: 1e9", "locomotives"),
    "fleet work": ("study: fleet\nperiods: 9e6\nreplications: 1e5", "periods"),
    "law": ("study: fleet\nresource: 1e12", "resource"),
    "horizon": ("study: contact_plates\nhorizon: 1e18", "horizon"),
    "elements": ("study: contact_plates\nelements: 1e8", "elements"),
    "events": ("study: failure_stream\nevents: 1e10", "events"),
    "spares": ("study: reserves\ndesign: {required: 2, spares: 1e10}", "spares"),
    "plans": (
        "study: depot_plan\ndata: example:locomotive_log.csv\n"
        "levers: {locomotives: {cost: 1, most: 1e9}}",
        "most",
    ),
    "sweep": (f"study: fleet\nsweep: {{seed: &a {THOUSAND}, periods: *a, warm_up: *a}}", "sweep"),
    "aliases": (f"study: fleet\n{ALIASES}", "aliases"),
    "own alias": ("study: fleet\ndemand: &a [*a]", "demand"),
    "nesting": ("study: fleet\ndemand: " + "[" * 100_000, "nesting"),
    "parameter file": ("study: fleet\n#" + "x" * 3_000_000, "bytes"),
}


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


CAPPED = {"preexec_fn": capped, "env": os.environ | {"OPENBLAS_NUM_THREADS": "1"}, "code": 2}


@pytest.mark.parametrize(("text", "named"), TOO_MUCH.values(), ids=TOO_MUCH)
def test_too_much_is_refused(tmp_path, text, named):
    (tmp_path / "p.yaml").write_text(text)
    assert named in relkit_command("batch", "p.yaml", cwd=tmp_path, **CAPPED).stderr
    assert not (tmp_path / "results").exists()


def test_too_large_a_file_is_refused(tmp_path):
    with (tmp_path / "log.csv").open("wb") as file:
        file.truncate(4 * 2**30)
    assert (
        "`data` over the limit" in relkit_command("log", "log.csv", cwd=tmp_path, **CAPPED).stderr
    )


def test_too_many_rows_are_refused(tmp_path):
    (tmp_path / "lives.csv").write_bytes(b"time,status\n" + b"5,F\n" * 20_000_000)
    assert "rows" in relkit_command("life", "lives.csv", cwd=tmp_path, **CAPPED).stderr


@pytest.mark.parametrize(
    "text",
    [
        "study: fleet\nlocomotives: 5000\ndemand: 4000\nperiods: 9e6\nreplications: 4",
        "study: contact_plates\nhorizon: 1e11\nreplications: 1000",
    ],
    ids=["fleet", "contact_plates"],
)
def test_ctrl_c_stops_a_simulation_in_the_middle_of_a_replication(tmp_path, text):
    (tmp_path / "p.yaml").write_text(text)
    with (tmp_path / "log").open("w") as log:
        run = psutil.Popen(
            [*RELKIT, "run", "p.yaml", "--no-report"],
            cwd=tmp_path,
            stderr=log,
            stdout=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
    try:
        wait_until(lambda: (tmp_path / "log").read_text())
        assert "%" in (tmp_path / "log").read_text()
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 130
    finally:
        if run.poll() is None:
            run.kill()
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert not (tmp_path / "results").exists()
