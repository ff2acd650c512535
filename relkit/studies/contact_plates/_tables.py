"""The models' results as tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from relkit import systems
from relkit.estimates import Estimate, proportion_interval


def reliability(runs: systems.Runs, points: int = 51) -> pd.DataFrame:
    """R(t) with its 95% bounds, out to the horizon or to the last run's first failure."""
    distance = np.linspace(0, min(runs.horizon, runs.first_failure.max()), points)
    simulated, count = runs.reliability(distance), len(runs.stops)
    low, high = np.transpose([proportion_interval(round(r * count), count) for r in simulated])
    exact = systems.exact_reliability(runs.system, distance)
    columns = {"distance": distance, "simulated": simulated, "low": low, "high": high}
    return pd.DataFrame({**columns, "exact": np.nan if exact is None else exact})


def history(events: Sequence[systems.Event]) -> pd.DataFrame:
    """The events of a run, with elements numbered from 1."""
    numbers = [None if event.element is None else event.element + 1 for event in events]
    return pd.DataFrame(
        {
            "distance": np.array([event.distance for event in events]),
            "element": pd.array(numbers, dtype="Int64"),
            "event": [event.kind for event in events],
            "cause": [event.cause or "" for event in events],
        }
    )


def cost_curve(best: systems.BestInterval) -> pd.DataFrame:
    rows = [
        {"interval": p.interval, "cost": p.cost, **p.parts, "overworn_share": p.overworn_share}
        for p in best.curve
    ]
    parts = {part: f"cost_of_{part}" for part in best.curve[0].parts}
    return flat(pd.DataFrame(rows).rename(columns=parts))


def overworn_curve(longest: systems.LongestInterval) -> pd.DataFrame:
    rows = [{"interval": at, "overworn_share": share} for at, share in longest.curve.items()]
    return flat(pd.DataFrame(rows))


def materials(comparison: systems.MaterialComparison) -> pd.DataFrame:
    """A row for each material, best first. Simulated cells are estimates."""
    rows = []
    for name, outcome in comparison.outcomes.items():
        row = {
            "material": name,
            "mean_life": outcome.mean_life,
            "replacements": outcome.replacements,
            "overworn_share": outcome.overworn_share,
            "system_failures": outcome.system_failures,
        }
        if best := outcome.best:
            row |= {"best_interval": best.interval, "cost": best.cost, "saving": outcome.saving}
        rows.append(row)
    return pd.DataFrame(rows)


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each column of estimates split into its means and standard errors."""
    columns = {}
    for name, cells in table.items():
        if isinstance(cells.iloc[0], Estimate):
            columns[name] = [cell.mean for cell in cells]
            columns[f"{name}_stderr"] = [cell.stderr for cell in cells]
        else:
            columns[name] = cells.tolist()
    return pd.DataFrame(columns)
