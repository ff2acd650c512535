"""A whole depot plan for a large garage, against 400 plain simulations of its depot."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import yaml

import relkit
from benchmarks.harness import Comparison, timed
from relkit.fleet import simulate

PARAMS = Path(__file__).parents[1] / "params"
SIMULATIONS = 400


def garage(times: int) -> dict:
    """The example at `times` its size, with B nearly full and a log of that many copies."""
    case = yaml.safe_load((PARAMS / "depot_plan.yaml").read_text(encoding="utf-8"))
    log = pd.read_csv(PARAMS / "examples" / "locomotive_log.csv", skiprows=1)
    copies = [log.assign(locomotive=log["locomotive"] + f"-{copy}") for copy in range(times)]
    case["data"] = pd.concat(copies).sort_values("date", kind="stable", ignore_index=True)
    depot, levers = case["depot"], case["levers"]
    depot["locomotives"] *= times
    for section in (depot, case["target"]):
        section["demand"] = {times * wanted: share for wanted, share in section["demand"].items()}
    for station in depot["stations"].values():
        station["channels"] *= times
    depot["stations"]["B"]["channels"] = 22 * times // 10
    case["target"]["readiness"] = 0.99
    levers["locomotives"] = {"cost": 60_000, "most": 5 * times}
    levers["channels"]["B"]["most"] = 8 * times // 10
    levers["channels"]["P"]["most"] = times // 10
    levers["diagnostics"]["most_channels"] = 4 * times // 10
    return case


def measure() -> Iterator[Comparison]:
    relkit.run(PARAMS / "depot_plan.yaml", {"levers": {}})  # loading the kernel is no part of a run
    for times in (10, 50):
        yield _against_simulations(garage(times))


def _against_simulations(case: dict) -> Comparison:
    seconds, result = timed(lambda: relkit.run(case), 1, warm=False)
    depot, trials = result.details.calibration.depot, result.details.trials
    one, _ = timed(lambda: simulate(depot, trials.experiment), 3, warm=False)
    plan, plans = result.summary["recommendation"], result.summary["plans"]
    note = (
        f"{seconds / one:.0f} simulations' time; {plans['simulated']:,} of {plans['possible']:,} "
        f"plans simulated; {plan['plan']}"
    )
    work = f"depot plan, {depot.locomotives:,} vehicles"
    rival = f"{SIMULATIONS} plain simulations"
    agree = result.summary["markov"]["agrees"]
    return Comparison(work, rival, seconds, SIMULATIONS * one, 1, agree, note)
