"""A review of a million rows, against `failure_log` on the same file."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import relkit
from benchmarks.bench_streams import SHAPES, Shape, write_log
from benchmarks.harness import Comparison, timed


def measure() -> Iterator[Comparison]:
    yield from (compare(shape) for shape in SHAPES if len(shape.secondaries) <= 50)
    yield compare(
        Shape("the same with releases, costs, register and distances", SHAPES[0].secondaries), True
    )


def _enrich(path: Path) -> dict[str, Path]:
    """Add to the log, and write a register with ten classes and sixty months of distances."""
    log, rng = pd.read_csv(path, parse_dates=["date"]), np.random.default_rng(2)
    log["released"] = log["date"] + pd.to_timedelta(rng.integers(0, 3, len(log)), "D")
    log.assign(cost=rng.integers(50, 900, len(log))).to_csv(path, index=False)
    vehicles, months = np.unique(log["vehicle"]), pd.period_range("2020-01", periods=60, freq="M")
    files = {name: path.with_name(f"{name}.csv") for name in ("register", "distances")}
    pd.DataFrame({"vehicle": vehicles, "class": vehicles % 10}).to_csv(
        files["register"], index=False
    )
    index = pd.MultiIndex.from_product([vehicles, months], names=["vehicle", "month"])
    pd.Series(rng.integers(3000, 6000, len(index)), index, name="km").to_csv(files["distances"])
    return files


def compare(shape: Shape, whole: bool = False) -> Comparison:
    with tempfile.TemporaryDirectory() as folder:
        write_log(path := Path(folder, "log.csv"), shape)
        keys = {"data": path, **(_enrich(path) if whole else {})}
        seconds, ours = timed(lambda: relkit.run({"study": "fleet_review", **keys}).summary, 3)
        keys.pop("distances", None)
        rival, theirs = timed(lambda: relkit.run({"study": "failure_log", **keys}).summary, 3)
    return Comparison(
        f"fleet_review: {shape.name}",
        "failure_log",
        seconds,
        rival,
        target=0.5,
        agree=ours["failures"] == sum(part["failures"] for part in theirs["subsystems"].values()),
        note=f"{seconds / rival:.2f} times its time",
    )
