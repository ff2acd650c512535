"""Coverage of the bounds, and size and power of the tests of fit, on simulated lives.

Run ``python -m benchmarks.calibrate_lives coverage``, ``... best`` or ``... size``; each prints a
Markdown table. The number of samples a cell may follow, and then the rows wanted.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.life_samples import TRUE_LAWS, TRUE_MODES, observe
from relkit.distributions import Law, Weibull
from relkit.errors import InputError
from relkit.lives import Lives, fit_law, goodness_of_fit
from relkit.studies.life_data import Parameters
from relkit.studies.life_data._conclusion import conclude

CASES = (
    ("complete", 15),
    ("random", 100),
    ("heavy", 100),
    ("late", 60),
    ("inspected", 100),
    ("rounded", 200),
)


def covered(lives: Lives, name: str, truth: Law) -> list[bool]:
    """Whether the 95% bounds hold the true B10, mean life and each parameter."""
    bounds = fit_law(lives, name).bounds()
    pairs = [(bounds.b_life(10), truth.quantile(0.1)), (bounds.mean_life, truth.mean)]
    pairs += [(found, getattr(truth, key)) for key, found in bounds.parameters.items()]
    return [found.lower <= true <= found.upper for found, true in pairs]


def covered_by_best(lives: Lives, truth: Law) -> list[bool]:
    """Whether the headline's bounds hold the true B10 and mean life."""
    whole = conclude(lives, Parameters(data="example:generator_fans.csv", resamples=0)).whole
    pairs = [(whole.b10, truth.quantile(0.1)), (whole.mean_life, truth.mean)]
    return [found.lower <= true <= found.upper for found, true in pairs]


def rejected(lives: Lives, name: str, seed: int) -> list[bool]:
    """Whether K-S and chi-square reject the law at 5%."""
    tests = goodness_of_fit(lives, name, resamples=39, seed=seed)
    return [tests.ks.p_value <= 0.05, tests.chi_square.p_value <= 0.05]


def shares(
    outcome: Callable[[Lives, int], list[bool]], truth: Law, scheme: str, units: int, samples: int
) -> np.ndarray:
    """The percentage of samples in which each outcome holds. Refused samples do not count."""
    rng, outcomes = np.random.default_rng([units, len(scheme)]), []
    for index in range(samples):
        try:
            outcomes.append(outcome(observe(truth, units, scheme, rng), index))
        except InputError:
            continue
    return 100 * np.mean(outcomes, axis=0)


def coverage_cell(name: str, truth: Law, *case: Any) -> str:
    """B10 / mean life / the worst parameter."""
    b10, mean, *rest = shares(lambda lives, _: covered(lives, name, truth), truth, *case)
    return f"{b10:.0f} / {mean:.0f} / {min(rest):.0f}"


def best_cell(_: str, truth: Law, *case: Any) -> str:
    """B10 / mean life."""
    b10, mean = shares(lambda lives, _: covered_by_best(lives, truth), truth, *case)
    return f"{b10:.0f} / {mean:.0f}"


def size_cell(name: str, truth: Law, *case: Any) -> str:
    """K-S / chi-square."""
    ks, chi_square = shares(lambda lives, index: rejected(lives, name, index), truth, *case)
    return f"{ks:.0f} / {chi_square:.0f}"


def main(table: str, samples: str = "400", *wanted: str) -> None:
    rows = [(f"`{name}`", name, truth) for name, truth in TRUE_LAWS.items()]
    if table == "coverage":
        rows.append(("`weibull3`, shape 0.8", "weibull3", Weibull(0.8, 17_000, 10_000)))
    elif table == "best":
        rows += [(name, name, truth) for name, truth in TRUE_MODES.items()]
    else:
        rows.append(("`weibull` on lognormal lives", "weibull", TRUE_LAWS["lognormal"]))
    cell = {"coverage": coverage_cell, "best": best_cell, "size": size_cell}[table]
    print("| law |", " | ".join(f"{scheme}, {units}" for scheme, units in CASES), "|")
    print("|---" * (len(CASES) + 1) + "|")
    for label, name, truth in rows:
        if wanted and name not in wanted:
            continue
        cells = [cell(name, truth, *case, int(samples)) for case in CASES]
        print(f"| {label} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
