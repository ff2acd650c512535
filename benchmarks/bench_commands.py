"""The whole wait for a report, from a new process, against a script that fits with SurPyval."""

import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Comparison, timed

FANS = Path(__file__).parents[1] / "params" / "examples" / "generator_fans.csv"
SCRIPT = """
import sys
import pandas as pd
import surpyval

fans = pd.read_csv(sys.argv[1])
model = surpyval.Weibull.fit(fans["hours"], (fans["status"] != "failed").astype(int))
print(-model.neg_ll())
"""


def measure() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "results")
        command = ["-m", "relkit", "life", f"example:{FANS.name}", "--out", str(out)]
        script_seconds, printed = timed(lambda: _python("-c", SCRIPT, str(FANS)))
        warm, _ = timed(lambda: _python(*command))
        cold, _ = timed(
            lambda: _python(*command, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=scratch)),
            repeats=3,
            warm=False,
        )
        ranking = json.loads((out / "results.json").read_bytes())["ranking"]
    ours = next(row["log_likelihood"] for row in ranking if row["law"] == "weibull")
    for case, seconds, most in (("compiled", warm, 5), ("with an empty numba cache", cold, 12)):
        yield Comparison(
            f"`relkit life`: the report on 70 fans, {case}",
            "a SurPyval script",
            seconds,
            script_seconds,
            target=1 / most,
            agree=math.isclose(ours, float(printed), abs_tol=1e-4),
            note=f"{seconds / script_seconds:.1f} times the script; the target is at most {most}.",
        )


def _python(*words: str, **variables: str) -> str:
    environment = os.environ | variables
    # An installed package has its bytecode; a checkout must be allowed to keep its own.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return subprocess.run(
        [sys.executable, *words], env=environment, check=True, capture_output=True, text=True
    ).stdout
