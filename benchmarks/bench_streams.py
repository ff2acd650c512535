"""A failure log of a million rows, read and analysed, against pandas merely reading it."""

import multiprocessing
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import relkit
from benchmarks.harness import Comparison, timed
from relkit.distributions import Gamma
from relkit.streams import simulate_fleet

ROWS, VEHICLES, DAYS = 1_000_000, 3000, 1826
SECONDARIES = {"Doors": 1.0, "Engine": 0.5, "Brakes": 0.25, "Electrics": 0.1, "Body": 0.0}


def write_log(path: Path) -> None:
    rates = np.random.default_rng(1).gamma(4, 1 / 4 / 36, VEHICLES)
    frames = []
    for seed, (name, secondaries) in enumerate(SECONDARIES.items()):
        history, _ = simulate_fleet(
            rates, DAYS, secondaries=secondaries, secondary_gap=Gamma(3, 0.5), seed=seed
        )
        date = np.datetime64("2019-12-31") + history.time.astype(int)
        frames.append(
            pd.DataFrame({"vehicle": history.vehicle + 1, "date": date, "subsystem": name})
        )
    log = pd.concat(frames).sort_values("date", kind="stable").head(ROWS)
    assert len(log) == ROWS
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
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        write_log(path)
        seconds, found = timed(lambda: analyse(path))
        rival_seconds, frame = timed(lambda: pd.read_csv(path, parse_dates=["date"]))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            megabytes = fresh.submit(peak_megabytes, path).result()
    counts = frame["subsystem"].value_counts()
    yield Comparison(
        "a 1,000,000-row CSV log, read and analysed",
        "pandas.read_csv with dates parsed (reading only)",
        seconds,
        rival_seconds,
        target=0.1,
        agree=all(
            found[name]["failures"] == counts[name]
            and abs(found[name]["primary_share"] - 1 / (1 + secondaries)) < 0.01
            for name, secondaries in SECONDARIES.items()
        ),
        note=f"{seconds / rival_seconds:.1f} times pandas' time; peak memory {megabytes:,.0f} MB",
    )
