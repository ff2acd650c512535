"""Coverage of the decisions' bounds on simulated lives, and a cross-check against SurPyval.

``python -m benchmarks.calibrate_lives_decisions coverage`` prints a Markdown table. The number of
samples a row may follow, and then the numbers of the rows wanted. ``... surpyval`` prints the
greatest relative gaps to SurPyval's figures.
"""

import math
import sys
import warnings
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate

import relkit
from benchmarks.life_samples import TRUE_LAWS, TRUE_MODES, observe
from relkit.distributions import Law, Weibull
from relkit.lives import (
    Lives,
    best_replacement,
    compare_groups,
    fit_known_shape,
    fit_law,
    forecast_failures,
)

PLANNED, FAILURE = 1.0, 5.0
FIGURES = ("B10 or ratio", "first failures", "spares", "cost rate", "saving", "best age")
WEIBULL = TRUE_LAWS["weibull"]


class Case(NamedTuple):
    """Groups of `units` each, whose lives are `ratios` times those of `truth`."""

    label: str
    truth: Any
    scheme: str | float  # a number is the share failed by the oldest of evenly spread ages
    units: int
    keys: dict[str, Any]
    ratios: tuple[float, ...] = (1.0,)


NAMED, BEST = {"law": "weibull"}, {"law": "best"}
CASES = (
    Case("10 units, `random`", WEIBULL, "random", 10, NAMED),
    Case("1,000 units, 99% suspended", WEIBULL, 0.03, 1000, NAMED),
    Case("100 units, 96% suspended", WEIBULL, 0.12, 100, NAMED),
    Case("60 units, `late`", WEIBULL, "late", 60, NAMED),
    Case("100 units, `inspected`", WEIBULL, "inspected", 100, NAMED),
    Case("no wear-out, 30 units, `random`", Weibull(1.0, 20_000), "random", 30, NAMED),
    Case("`shape` given, 30 units, 93% suspended", WEIBULL, 0.2, 30, {"shape": 2}),
    Case("2 groups of 8, `random`", WEIBULL, "random", 8, NAMED, (1.0, 1.5)),
    Case("4 groups of 40, 92% suspended", WEIBULL, 0.3, 40, NAMED, (1.0, 1.5, 1.0, 1.2)),
    Case("6 groups of 4, `random`", WEIBULL, "random", 4, NAMED, (1.0, 1.5) * 3),
    Case("`best`, 100 units, `heavy`", WEIBULL, "heavy", 100, BEST),
    Case("`best`, lognormal, 30 units, `random`", TRUE_LAWS["lognormal"], "random", 30, BEST),
    Case("`best`, two modes, 60 units, `random`", TRUE_MODES["two modes"], "random", 60, BEST),
)


def sample(case: Case, law: Law, rng: np.random.Generator) -> Lives:
    """One group's lives."""
    if isinstance(case.scheme, str):
        return observe(law, case.units, case.scheme, rng)
    life = law.sample(rng, case.units)
    age = rng.uniform(0, case.truth.quantile(case.scheme), case.units)
    return Lives(np.minimum(life, age), life <= age)


def future(
    law: Law, ages: np.ndarray, horizon: float, rng: np.random.Generator, runs: int = 100
) -> np.ndarray:
    """First failures and all failures of units of these ages, simulated life by life."""
    clock = law.quantile(1 - law.reliability(ages) * rng.random((runs, ages.size))) - ages
    first, every = (clock <= horizon).sum(axis=1), np.zeros(runs, int)
    while (failed := clock <= horizon).any():
        every += failed.sum(axis=1)
        clock[failed] += law.sample(rng, int(failed.sum()))
    return np.array([first, every])


def true_rate(law: Law, age: float | None) -> float:
    """The cost per unit of age, by a general integrator."""
    if age is None:
        return FAILURE / law.mean
    served = integrate.quad(law.reliability, 0, min(age, float(law.quantile(1 - 1e-12))))[0]
    return float(PLANNED + (FAILURE - PLANNED) * law.cdf(age)) / served


def holds(bounds: dict[str, float | None], truth: float) -> bool:
    """Whether a result's bounds hold a value. An absent one is infinite."""
    lower, upper = (math.inf if bounds[end] is None else bounds[end] for end in ("lower", "upper"))
    return bool(lower <= truth <= upper)  # type: ignore[operator]


def outcomes(case: Case, rng: np.random.Generator) -> dict[str, float]:
    """Of one sample, through the study. Where there are groups, they are of the second."""
    grouped, horizon = len(case.ratios) > 1, float(case.truth.quantile(0.5)) / 4
    laws = [replace(case.truth, scale=case.truth.scale * ratio) for ratio in case.ratios[1:]]
    laws = [case.truth, *laws]
    groups = [sample(case, law, rng) for law in laws]
    columns = {role: role for role in ("time", "upper", "entry", *["group"] * grouped)}
    frame = pd.concat(
        pd.DataFrame({"time": own.lower, "upper": own.upper, "entry": own.entry, "group": str(at)})
        for at, own in enumerate(groups)
    )
    if groups[0].mode is not None:
        frame["mode"] = np.where(groups[0].failed, "m" + groups[0].mode, "")
    keys = {"columns": columns, "forecast_horizon": horizon, "resamples": 0, **case.keys}
    keys |= {"costs": {"planned": PLANNED, "failure": FAILURE}}
    keys |= {"reference_group": "0"} if grouped else {}
    summary = relkit.run({"study": "life_data", "data": frame, **keys}).summary

    forecast, policy, law = summary["forecast"], summary["replacement"], laws[grouped]
    first, every = sum(
        future(truth, own.lower[~own.failed], horizon, rng)
        for truth, own in zip(laws, groups, strict=True)
    )
    found = {
        "first failures": np.mean((forecast["lower"] <= first) & (first <= forecast["upper"])),
        "spares": np.mean(every <= forecast["spares"]),
    }
    if grouped:
        policy = policy["groups"]["1"]
        found["B10 or ratio"] = holds(summary["comparison"]["life_ratio"]["1"], case.ratios[1])
    elif "shape" in case.keys:
        found["B10 or ratio"] = holds(summary["fit"]["b10"], float(law.quantile(0.1)))
    best = best_replacement(law, PLANNED, FAILURE).age
    found["best age"] = holds(policy["bounds"]["age"], best or math.inf)
    rate = true_rate(law, policy["age"])
    if policy["cost_rate"] is not None:
        found["cost rate"] = holds(policy["bounds"]["cost_rate"], rate)
        found["saving"] = holds(policy["bounds"]["saving"], 1 - rate / true_rate(law, None))
    return found


def coverage(case: Case, samples: int) -> dict[str, float]:
    """The percentage of samples in which each figure's bounds held. Refused ones do not count."""
    rng, seen = np.random.default_rng([case.units, len(case.label)]), defaultdict(list)
    for _ in range(samples):
        try:
            for figure, held in outcomes(case, rng).items():
                seen[figure].append(held)
        except relkit.InputError:
            seen["refused"].append(1)
    refused = len(seen.pop("refused", []))
    return {name: 100 * float(np.mean(held)) for name, held in seen.items()} | {"refused": refused}


def against_surpyval(samples: int = 20) -> dict[str, float]:
    """The greatest relative gap in each estimate that SurPyval gives too."""
    import surpyval

    rng, gaps = np.random.default_rng(1), defaultdict(list)
    for _ in range(samples):
        one, other = (observe(Weibull(2.0, scale), 60, "random", rng) for scale in (1000, 1400))
        flags, ages = (~one.failed).astype(int), one.lower[~one.failed]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            free = surpyval.Weibull.fit(one.lower, flags)
            held = surpyval.Weibull.fit(one.lower, flags, fixed={"beta": 2.0})
            both = surpyval.WeibullAFT.fit(
                x=np.append(one.lower, other.lower),
                Z=np.repeat([0.0, 1.0], 60)[:, np.newaxis],
                c=np.append(flags, ~other.failed),
            )
        pairs = {
            "life ratio": (
                compare_groups({"a": one, "b": other}).life_ratio["b"].estimate,
                math.exp(-both.params[-1]),
            ),
            "scale for a known shape": (fit_known_shape(one, 2).parameters["scale"], held.alpha),
            "expected failures": (
                forecast_failures(fit_law(one), 200).expected,
                np.sum(1 - free.sf(ages + 200) / free.sf(ages)),
            ),
        }
        for name, (ours, theirs) in pairs.items():
            gaps[name].append(abs(ours / theirs - 1))
    return {name: float(max(own)) for name, own in gaps.items()}


def main(table: str, samples: str = "100", *wanted: str) -> None:
    if table == "surpyval":
        print(against_surpyval())
        return
    print("| lives |", " | ".join(FIGURES), "| refused |")
    print("|---" * (len(FIGURES) + 2) + "|")
    for case in [CASES[int(row)] for row in wanted] or CASES:
        found = coverage(case, int(samples))
        cells = [f"{found[name]:.0f}" if name in found else "" for name in (*FIGURES, "refused")]
        print(f"| {case.label} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
