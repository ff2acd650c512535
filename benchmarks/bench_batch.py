"""What a batch costs beyond its scenarios, and what starting up costs."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import relkit
from benchmarks.harness import Comparison, timed
from relkit.batch import run_batch

RATES = [0.001 + 0.00001 * step for step in range(1000)]
BASE = {"study": "reserves", "design": {"required": 20, "spares": 3}}


def measure() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as scratch:
        yield _overhead(Path(scratch))
        for study in ("fleet", "contact_plates"):
            yield _first_compile(study, Path(scratch))


def _overhead(scratch: Path) -> Comparison:
    file = scratch / "sweep.yaml"
    file.write_text(repr(BASE | {"sweep": {"failure_rate": RATES}}))
    relkit.run(BASE)
    bare, wanted = timed(
        lambda: [relkit.run(BASE, {"failure_rate": r}).summary["design"]["mttf"] for r in RATES],
        repeats=1,
        warm=False,
    )
    seconds, table = timed(lambda: run_batch(file, scratch / "out"), repeats=1, warm=False)
    resumed, _ = timed(lambda: run_batch(file, scratch / "out"), repeats=1, warm=False)
    allowed = bare + 0.010 * len(RATES)
    return Comparison(
        "batch of 1,000 reserves scenarios",
        "a bare loop over relkit.run",
        seconds,
        bare,
        bare / allowed,
        list(table["design.mttf"]) == wanted,
        f"overhead {(seconds - bare) / len(RATES) * 1000:.1f} ms a scenario; "
        f"resuming the finished batch {resumed:.1f} s",
    )


def _first_compile(study: str, scratch: Path) -> Comparison:
    def start() -> tuple[float, bytes]:
        code = f"import relkit; print(relkit.run({{'study': '{study}'}}))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(scratch / study)}
        began = time.perf_counter()
        printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
        return time.perf_counter() - began, printed

    (cold, first), (cached, second) = start(), start()
    return Comparison(
        f"{study} in a new process, kernels cached",
        "the same with an empty cache",
        cached,
        cold,
        None,
        first == second,
        f"first compile {cold - cached:.1f} s",
    )
