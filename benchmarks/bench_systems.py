"""The k-out-of-n simulator against the paper's stepping, RePyability, and itself at scale."""

import math
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import relkit
from benchmarks.harness import Comparison, timed
from benchmarks.stepped_plates import stepped_plates
from relkit._computing.threads import thread_count
from relkit.distributions import Exponential, Weibull
from relkit.estimates import Estimate
from relkit.systems import Cause, System, simulate

CASE = Path(__file__).parents[1] / "params" / "contact_plates.yaml"
RUNS = 20_000


def measure():
    yield against_stepping()
    yield standby_against_repyability()
    yield series_against_repyability()
    yield ten_times_the_horizon()


def against_stepping():
    seconds, result = timed(lambda: relkit.run(CASE), repeats=15)
    step = 50
    rival_seconds, theirs = timed(lambda: stepped_plates(result.parameters, step), 1, warm=False)
    runs = result.details.runs
    # Stepping sees a failure at the end of its step, on average half a step late.
    overworn = runs.overworn_distance - step / 2 * runs.failures["wear"]
    ours = runs.failures["wear"], runs.failures["random"], runs.system_failures, overworn
    return Comparison(
        "contact plates: 5,000 runs of 3,000,000 km, through relkit.run",
        "50 km steps, in NumPy over the runs",
        seconds,
        rival_seconds,
        100,
        all(map(alike, ours, theirs)),
    )


def standby_against_repyability():
    import surpyval
    from repyability import RepairableRBD

    rate, repair, horizon = 1e-3, 5.0, 50_000
    system = System(3, 2, {"any": Cause(Exponential(rate), "stopping")}, repair_distance=repair)
    group = {
        "reliability": surpyval.Exponential.from_params([rate]),
        "repairability": surpyval.ExactEventTime.from_params([repair]),
        "standby": {"units": 3, "k": 2},
    }
    diagram = RepairableRBD([("in", "group"), ("group", "out")], {"group": group})
    seconds, runs = timed(lambda: simulate(system, horizon, replications=RUNS))
    rival_seconds, theirs = timed(lambda: run_repyability(diagram, horizon))
    return Comparison(
        f"2-out-of-3 with a cold spare: {RUNS:,} runs of 100 failures",
        "RePyability, numba engine",
        seconds,
        rival_seconds,
        3,
        alike(np.isinf(runs.first_failure), theirs.uptimes > horizon - 1e-6),
        "The models are the same up to a system failure, so the reliabilities are compared.",
    )


def series_against_repyability():
    import surpyval
    from repyability import RepairableRBD

    shape, scale, horizon = 2.0, 1000.0, 30_000
    system = System(3, 3, {"any": Cause(Weibull(shape, scale), "stopping")})
    life = surpyval.Weibull.from_params([scale, shape])
    parts = {part: {"reliability": life, "repairability": "instant"} for part in "abc"}
    diagram = RepairableRBD([("in", "a"), ("a", "b"), ("b", "c"), ("c", "out")], parts)
    seconds, runs = timed(lambda: simulate(system, horizon, replications=RUNS))
    rival_seconds, theirs = timed(lambda: run_repyability(diagram, horizon))
    ours = Estimate.of(runs.system_failures)
    return Comparison(
        f"3-out-of-3 with Weibull lives: {RUNS:,} runs of 100 failures",
        "RePyability, numba engine",
        seconds,
        rival_seconds,
        3,
        abs(ours.mean - theirs.system_failures / RUNS) < 4 * math.sqrt(2) * ours.stderr,
    )


def run_repyability(diagram, horizon):
    """On as many threads as relkit, with the extras that relkit does not compute turned off."""
    lean = {"curve_points": 50, "control_variate": False, "conditional": False}
    return diagram.availability(
        horizon, mc_samples=RUNS, seed=1, engine="numba", n_jobs=thread_count(), **lean
    )


def ten_times_the_horizon():
    short, long = (partial(relkit.run, CASE, {"horizon": horizon}) for horizon in (3e6, 3e7))
    (once, first), (tenfold, second) = timed(short), timed(long)
    wear = [result.summary["failures"]["wear"]["mean"] for result in (first, second)]
    return Comparison(
        "contact plates at ten times the horizon",
        "ten times the case itself",
        tenfold,
        10 * once,
        0.8,
        math.isclose(wear[1], 10 * wear[0], rel_tol=0.01),
        f"Peak memory {peak_megabytes(long):.1f} MB, against {peak_megabytes(short):.1f} MB.",
    )


def peak_megabytes(work):
    """The kernel allocates nothing, so Python's own tracing sees all of it."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def alike(ours, theirs):
    a, b = Estimate.of(ours), Estimate.of(theirs)
    return abs(a.mean - b.mean) < 4 * math.hypot(a.stderr, b.stderr)
