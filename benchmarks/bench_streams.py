"""A failure log of a million rows, read and analysed, against pandas merely reading it."""

import multiprocessing
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import relkit
from benchmarks.harness import Comparison, timed
from relkit.distributions import Gamma
from relkit.streams import simulate_fleet

ROWS, DAYS = 1_000_000, 1826
PARTS = {"Doors": 1.0, "Engine": 0.5, "Brakes": 0.25, "Electrics": 0.1, "Body": 0.0}


@dataclass(frozen=True)
class Shape:
    """A kind of log. `secondaries` are those after each primary failure, by subsystem."""

    name: str
    secondaries: dict[str, float]
    vehicles: int = 3000
    mileage: bool = False
    timestamps: bool = False
    orders: bool = False


def _copies(count: int) -> dict[str, float]:
    return {f"{name} {number}": mean for name, mean in PARTS.items() for number in range(count)}


SHAPES = [
    Shape("a 1,000,000-row CSV log, read and analysed", PARTS),
    Shape("the same with 1 subsystem", {"Engine": 0.1}),
    Shape("the same with 50 subsystems", _copies(10)),
    Shape("the same with 400 subsystems", _copies(80)),
    Shape("the same with 50,000 vehicles", PARTS, vehicles=50_000),
    Shape("the same with a mileage column", PARTS, mileage=True),
    Shape("the same with times to the second", PARTS, timestamps=True),
    Shape("the same with a number for each work order", PARTS, orders=True),
]


def write_log(path: Path, shape: Shape) -> None:
    rng = np.random.default_rng(1)
    rates = rng.gamma(4, 1, shape.vehicles)
    rates *= 1.01 * ROWS / DAYS / rates.sum() / sum(1 + n for n in shape.secondaries.values())
    first, daily = rng.uniform([1000, 100], [300_000, 250], (shape.vehicles, 2)).T
    frames = []
    for seed, (name, secondaries) in enumerate(shape.secondaries.items()):
        history, _ = simulate_fleet(
            rates, DAYS, secondaries=secondaries, secondary_gap=Gamma(3, 0.5), seed=seed
        )
        own, date = history.vehicle, np.datetime64("2019-12-31") + history.time.astype(int)
        columns = {"vehicle": own + 1, "date": date, "subsystem": name}
        if shape.mileage:
            columns["mileage"] = (first[own] + daily[own] * history.time).astype(int)
        frames.append(pd.DataFrame(columns))
    log = pd.concat(frames).sort_values("date", kind="stable").head(ROWS)
    assert len(log) == ROWS
    if shape.timestamps:
        log["date"] += pd.to_timedelta(rng.integers(0, 86_400, ROWS), "s")
    if shape.orders:
        log["work order"] = [f"WO-{number:08d}" for number in range(ROWS)]
    log.to_csv(path, index=False)


def analyse(path: Path) -> dict:
    return relkit.run({"study": "failure_log", "data": path}).summary["subsystems"]


def peak_megabytes(path: Path) -> float:
    """The most memory that this process holds while it analyses the log."""
    process, done, peak = psutil.Process(), threading.Event(), [0]

    def watch() -> None:
        while not done.wait(0.002):
            peak[0] = max(peak[0], process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    analyse(path)
    done.set()
    return peak[0] / 1e6


def measure() -> Iterator[Comparison]:
    return map(compare, SHAPES)


def compare(shape: Shape) -> Comparison:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        write_log(path, shape)
        seconds, found = timed(lambda: analyse(path))
        rival_seconds, frame = timed(lambda: pd.read_csv(path, parse_dates=["date"]))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            megabytes = fresh.submit(peak_megabytes, path).result()
    counts = frame["subsystem"].value_counts()
    return Comparison(
        shape.name,
        "pandas.read_csv with dates parsed (reading only)",
        seconds,
        rival_seconds,
        target=0.1,
        agree=all(
            found[name]["failures"] == counts[name]
            and abs(found[name]["primary_share"] - 1 / (1 + secondaries))
            < 1.5 * np.ptp(found[name]["primary_share_range"])
            for name, secondaries in shape.secondaries.items()
        ),
        note=f"{seconds / rival_seconds:.1f} times pandas' time; peak memory {megabytes:,.0f} MB",
    )
