"""What Maciejczyk and Zdziennicki printed, and how it compares with what relkit computes."""

from typing import Any

import pandas as pd

from relkit.studies._base import Check, checked
from relkit.studies.reserves._tables import reserve_table

RATES = 0.0026, 0.175
_MEAN_TIMES = 386, 5.7

PRINTED_TABLE = pd.DataFrame(
    {
        "none": [0.971, 0.957, 0.944, 0.931, 0.918, 0.906, 0.894, 0.882, 0.871],
        "hot": [1, 0.999, 0.998, 0.996, 0.994, 0.992, 0.989, 0.986, 0.983],
        "cold": [1, 0.999, 0.998, 0.997, 0.995, 0.993, 0.990, 0.988, 0.984],
    },
    pd.RangeIndex(2, 11, name="vehicles"),
)
"""The paper's Table 1, for comparison only."""


def printed_formulas() -> dict[str, Any]:
    """Equations 6, 11 and 16: the probability of being down, in positive n, lambda and mu."""
    import sympy

    n, lam, mu = sympy.symbols("n lambda mu", positive=True)
    hot, cold = n * (n - 1) * lam**2, (n - 1) ** 2 * lam**2
    return {
        "none": n * lam / (mu + n * lam),
        "hot": hot / (mu**2 + n * lam * mu + hot),
        "cold": cold / (mu**2 + (n - 1) * lam * mu + cold),
    }


def reproduction() -> list[Check]:
    """The paper's formulas, table and conclusions, recomputed."""
    table = reserve_table(PRINTED_TABLE.index, *RATES)
    costs = Check(
        "A reserve is too dear in a small fleet, and may pay from 8 locomotives up.",
        "cannot be checked",
        "The paper gives no costs. The key cheapest_mix answers this with your own.",
    )
    return [*_formula_checks(), _table_check(table), *_conclusion_checks(table), costs]


def _formula_checks() -> list[Check]:
    from relkit.markov import SymbolicChain

    systems = {
        "none": ("Equation 6: P₁ with no reserve.", ["n*lambda"]),
        "hot": ("Equation 11: P₂ with a hot reserve.", ["n*lambda", "(n-1)*lambda"]),
        "cold": ("Equation 16: P₂ with a cold reserve.", ["(n-1)*lambda", "(n-1)*lambda"]),
    }
    checks, printed = [], printed_formulas()
    for reserve, (claim, failures) in systems.items():
        rates = {(j, j + 1): rate for j, rate in enumerate(failures)}
        rates |= {(b, a): "mu" for a, b in rates}
        derived = SymbolicChain(rates).steady_state()[len(failures)]
        difference = (derived - printed[reserve]).cancel()
        evidence = f"Derived from the generator; less the printed form it leaves {difference}."
        checks.append(checked(claim, difference == 0, evidence))
    return checks


def _table_check(table: pd.DataFrame) -> Check:
    unrounded = reserve_table(PRINTED_TABLE.index, *(1 / time for time in _MEAN_TIMES))
    same, same_unrounded = (
        int(((found - PRINTED_TABLE).abs() < 5e-4).to_numpy().sum()) for found in (table, unrounded)
    )
    return checked(
        "Table 1: availability of 2 to 10 locomotives.",
        same == table.size,
        f"{same} of {table.size} cells agree to three decimals with the rounded rates, and "
        f"{same_unrounded} with 1/386 and 1/5.7.",
    )


def _conclusion_checks(table: pd.DataFrame) -> list[Check]:
    none = table["none"]
    gain = 100 * table[["hot", "cold"]].sub(none, axis=0)
    small, large = gain.loc[:7].to_numpy(), gain.loc[8:].to_numpy()
    gap = 100 * (table["cold"] - table["hot"]).max()
    return [
        checked(
            "With no reserve, up to 7 locomotives are available over 90% of the time.",
            none[7] > 0.9 > none[8],
            f"{none[7]:.1%} with 7, and {none[8]:.1%} with 8.",
        ),
        checked(
            "In those fleets a reserve adds only a few per cent.",
            small.max() < 9,
            f"It adds {small.min():.1f} to {small.max():.1f} points.",
        ),
        checked(
            "From 8 locomotives up a reserve adds about 10%.",
            abs(large - 10).max() < 2,
            f"It adds {large.min():.1f} to {large.max():.1f} points. The gain grows smoothly "
            "with the fleet; nothing changes sharply at 8.",
        ),
        checked(
            "Whether the reserve is hot or cold hardly matters.",
            gap < 0.5,
            f"They differ by at most {gap:.2f} points.",
        ),
    ]
