"""The models' results as tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from relkit import systems
from relkit._showing.text import capital, number, percent
from relkit.estimates import Estimate, proportion_interval
from relkit.studies._tables import flat_table
from relkit.studies.contact_plates._paper import experiment
from relkit.studies.contact_plates._parameters import Parameters
from relkit.studies.contact_plates._units import measure
from relkit.systems._system import renews_by_age


def reliability_table(runs: systems.Runs, points: int = 51) -> pd.DataFrame:
    """R(t) with its 95% bounds, out to the horizon or to the last run's first failure."""
    distance = np.linspace(0, min(runs.horizon, runs.first_failure.max()), points)
    simulated, count = runs.reliability(distance), len(runs.stops)
    low, high = np.transpose([proportion_interval(round(r * count), count) for r in simulated])
    exact = systems.exact_reliability(runs.system, distance)
    columns = {"distance": distance, "simulated": simulated, "low": low, "high": high}
    return pd.DataFrame({**columns, "exact": np.nan if exact is None else exact})


def history_table(events: Sequence[systems.Event]) -> pd.DataFrame:
    """The events of a run, with elements numbered from 1."""
    numbers = [None if event.element is None else event.element + 1 for event in events]
    return pd.DataFrame(
        {
            "distance": np.array([event.distance for event in events]),
            "element": pd.array(numbers, dtype="Int64"),
            "event": [event.kind for event in events],
            "cause": [event.cause or "" for event in events],
            "overworn": np.array([event.overworn for event in events], dtype=float),
            "until": [event.until or "" for event in events],
        }
    )


def events_table(events: Sequence[systems.Event], unit: str) -> pd.DataFrame:
    """`history_table` with headings for a reader."""
    table = history_table(events)
    if table["overworn"].isna().all():
        table = table.drop(columns=["overworn", "until"])
    names = {"distance": f"{measure(unit)} ({unit})", "overworn": f"then works on ({unit})"}
    return table.rename(columns=lambda key: capital(names.get(key, str(key))))


def past_limit_table(past: systems.PastLimit, unit: str) -> pd.DataFrame:
    names = {"inspection": "Found at an inspection", "stop": "Stopped before one"}
    rows = [
        (names.get(ending, "Still in use at the horizon"), own.count, own.distance, own.longest)
        for ending, own in past.until.items()
        if own.count.mean
    ]
    headings = ["Overworn elements", "In one run", f"Mean ({unit})", f"Longest seen ({unit})"]
    return pd.DataFrame(rows, columns=headings)


def quantiles_table(past: systems.PastLimit, unit: str) -> pd.DataFrame:
    rows = [(f"{percent}%", *figures) for percent, figures in past.quantiles.items()]
    headings = ["Share of them", f"Work at most ({unit})", "Lower bound", "Upper bound"]
    return pd.DataFrame(rows, columns=headings)


def renewal_pairs(found: systems.BestRenewal) -> pd.DataFrame:
    return flat_table(
        {"interval": interval, "renewal_age": age, "cost": cost, "overworn_share": share}
        for (interval, age), (cost, share) in found.screened.items()
    )


def cost_curve(best: systems.BestInterval) -> pd.DataFrame:
    return flat_table(
        {"interval": point.interval, "cost": point.cost, "cost_of": point.parts}
        | {"overworn_share": point.overworn_share}
        for point in best.curve
    )


def overworn_curve(longest: systems.LongestInterval) -> pd.DataFrame:
    return flat_table({"interval": at, "overworn_share": own} for at, own in longest.curve.items())


def materials(comparison: systems.MaterialComparison) -> list[dict[str, Any]]:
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
    return rows


def causes_table(p: Parameters) -> pd.DataFrame:
    rows = [
        {
            "Cause": name,
            "Effect": given.effect,
            "Law": given.distribution or given.law,
            "Parameters": ", ".join(
                f"{key} {value:z,.10g}" for key, value in given.values().items()
            ),
            f"Mean life ({p.unit})": given.cause().law.mean,
        }
        for name, given in p.causes.items()
    ]
    return pd.DataFrame(rows)


def runs_table(p: Parameters, runs: systems.Runs) -> pd.DataFrame:
    hidden, stopping = (bool(runs.system.laws(effect)) for effect in ("hidden", "stopping"))
    figures = [
        *((f"Failures from “{name}”", counts, True) for name, counts in runs.failures.items()),
        ("Overworn elements replaced at inspections", runs.found, hidden),
        ("Sound elements renewed for their age", runs.preventive, renews_by_age(runs.system)),
        ("Elements replaced after a stop", runs.stops, stopping),
        ("System failures", runs.system_failures, True),
        (f"Worked overworn ({p.unit})", runs.overworn_distance, hidden),
    ]
    rows = [
        (name, str(Estimate.of(own)), number(float(own.std()) if own.size > 1 else np.nan, 3))
        for name, own, applies in figures
        if applies
    ]
    return pd.DataFrame(rows, columns=["In one run", "Mean", "Standard deviation"])


def paper_table() -> pd.DataFrame:
    """The paper's experiment, a column for each location."""
    columns = {}
    for location, variant in experiment().items():
        system, counts = variant.pair.system, variant.pair.failures["wear"]
        theory = variant.exceedances
        assert theory is not None
        columns[f"θ = {location:,} km"] = {
            "Mean wear life (km), exact": f"{system.causes['wear'].law.mean:,.0f}",
            "One set: mean life (km), exact": f"{systems.element_mean_life(system):,.0f}",
            "One set: mean life (km), simulated": str(Estimate.of(variant.single.first_failure)),
            "One set: R(20,000 km), exact": f"{systems.element_reliability(system, 20_000):.4f}",
            "Pair: exceedances, renewal theory": f"{theory @ range(len(theory)):.2f}",
            "Pair: exceedances, simulated": str(Estimate.of(counts)),
            "Pair: their standard deviation": f"{counts.std(ddof=1):.2f}",
            "Pair: km worked overworn": str(Estimate.of(variant.pair.overworn_distance)),
            "Pair: system failures": str(Estimate.of(variant.pair.system_failures)),
        }
    return pd.DataFrame(columns)


def materials_table(p: Parameters, comparison: systems.MaterialComparison) -> pd.DataFrame:
    table = pd.DataFrame(materials(comparison))
    table = table.set_index("material").rename_axis("Material")
    table["overworn_share"] = table["overworn_share"].map(percent)
    units = {"mean_life": f" ({p.unit})", "best_interval": f" ({p.unit})"}
    return table.rename(columns=lambda key: key.replace("_", " ").capitalize() + units.get(key, ""))
