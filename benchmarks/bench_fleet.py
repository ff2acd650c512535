"""The fleet simulator against plain Python and SimPy, and at ten times the horizon or fleet."""

import math
import statistics
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import yaml

import relkit
from benchmarks.fleet_rivals import plain_python, with_simpy
from benchmarks.harness import Comparison, timed
from relkit.estimates import Estimate

RUNS = 2000
CASE = yaml.safe_load((Path(__file__).parents[1] / "params/fleet.yaml").read_text(encoding="utf-8"))


def measure() -> Iterator[Comparison]:
    seconds, result = timed(lambda: relkit.run(CASE, {"replications": RUNS}))
    for rival, name, runs, target in (
        (plain_python, "plain Python, period by period", 250, 100),
        (with_simpy, "SimPy", 40, None),
    ):
        yield _against(rival, name, runs, target, seconds, result.summary)
    yield from _growth()


def _against(rival, name, runs, target, seconds, summary) -> Comparison:
    """All the runs would take a rival minutes. They are independent, so its time is scaled."""
    taken, outcomes = timed(lambda: [rival(CASE, seed) for seed in range(runs)], 1, warm=False)
    agree = True
    for key, values in zip(
        ("readiness", "safety_events"), zip(*outcomes, strict=True), strict=True
    ):
        theirs, ours = Estimate.of(values), summary[key]
        agree &= abs(theirs.mean - ours["mean"]) < 4 * math.hypot(theirs.stderr, ours["stderr"])
    days = CASE["locomotives"] * (CASE["warm_up"] + CASE["periods"])
    note = (
        f"rival scaled from {runs} runs; {taken / runs / days * 1e9:.0f} ns a locomotive-day "
        f"against {seconds / RUNS / days * 1e9:.1f} ns"
    )
    work = f"fleet, V1, {RUNS:,} runs"
    return Comparison(work, name, seconds, taken * RUNS / runs, target, agree, note)


def _growth() -> Iterator[Comparison]:
    """Ten times the work, against ten runs of the case itself."""
    longer = {key: 10 * CASE[key] for key in ("periods", "warm_up")}
    larger = {
        "locomotives": 10 * CASE["locomotives"],
        "demand": {10 * wanted: chance for wanted, chance in CASE["demand"].items()},
        **{f"stations.{name}.channels": 10 * s["channels"] for name, s in CASE["stations"].items()},
    }
    base_bytes, base = _peak_memory({})
    for name, changes in (("horizon", longer), ("fleet", larger)):
        peak, summary = _peak_memory(changes)
        # A larger depot queues less, so only the failures per worked period must stay the same.
        ours, theirs = summary["failure_rate"], base["failure_rate"]
        agree = abs(ours["mean"] - theirs["mean"]) < 4 * math.hypot(
            ours["stderr"], theirs["stderr"]
        )
        note = f"peak memory {peak / 1e6:.2f} MB against {base_bytes / 1e6:.2f} MB"
        work = f"fleet, ten times the {name}"
        yield Comparison(work, "ten runs of the case", *_in_turns(changes), 0.8, agree, note)


def _in_turns(changes) -> tuple[float, float]:
    """Median times of the changed case and of ten plain ones, alternating so both meet any load."""
    works = (lambda: relkit.run(CASE, changes), lambda: [relkit.run(CASE) for _ in range(10)])
    turns = [[timed(work, 1, warm=False)[0] for work in works] for _ in range(5)]
    changed, plain = map(statistics.median, zip(*turns, strict=True))
    return changed, plain


def _peak_memory(changes) -> tuple[int, dict]:
    relkit.run(CASE)  # what loading the kernel takes is no part of a run
    tracemalloc.start()
    result = relkit.run(CASE, changes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak, result.summary
