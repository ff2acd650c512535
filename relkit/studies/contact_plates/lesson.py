"""What the notebook needs beside the result: worked examples, sentences and tables."""

from typing import cast

import numpy as np
import pandas as pd

from relkit import systems
from relkit._showing.text import number, percent
from relkit.estimates import Estimate
from relkit.studies._scenario import load
from relkit.studies.contact_plates import _tables
from relkit.studies.contact_plates._paper import experiment, wear_at
from relkit.studies.contact_plates._parameters import Parameters
from relkit.studies.contact_plates._sentences import (
    describe_best,
    describe_longest,
    describe_materials,
    describe_offers,
    describe_operation,
    describe_prices,
    describe_runs,
)
from relkit.studies.contact_plates._tables import history as history_table
from relkit.studies.contact_plates._tables import reliability as reliability_table
from relkit.systems._simulation import work_of_run
from relkit.systems._system import LONGEST, SHORTEST

__all__ = [
    "EXAMPLE",
    "causes_table",
    "changed",
    "describe_best",
    "describe_longest",
    "describe_materials",
    "describe_offers",
    "describe_operation",
    "describe_prices",
    "describe_runs",
    "example_note",
    "experiment",
    "history_table",
    "materials_table",
    "opening_distance",
    "paper_table",
    "quick",
    "reliability_table",
    "runs_table",
    "single_runs",
    "stand_in",
]

# The paper gives no prices; these are made up.
EXAMPLE = Parameters.model_validate(
    {
        "replications": 1000,
        "costs": {
            "inspection": 150,
            "replacement": 400,
            "overworn_distance": 0.1,
            "system_failure": 20_000,
        },
        "materials": {
            "thin": {"causes": {"wear": wear_at(5_000)}, "replacement_cost": 340},
            "thick": {"causes": {"wear": wear_at(20_000)}, "replacement_cost": 600},
        },
    }
)

_MADE_UP = {
    "costs": "made-up prices",
    "overworn_limit": "a made-up limit",
    "materials": "made-up plates and prices",
}
_WORK_PER_REPLICATION = 3_000


def quick(p: Parameters, replications: int) -> Parameters:
    """`p` cut down to the work of so many runs of the paper's case, or else `EXAMPLE`."""
    afforded = int(replications * _WORK_PER_REPLICATION / work_of_run(p.system(), p.horizon))
    if afforded < 30:
        return EXAMPLE.model_copy(update={"replications": replications})
    return p.model_copy(update={"replications": min(afforded, replications)})


def changed(p: Parameters, **keys: float) -> Parameters:
    """The bare scenario of `p`, with some keys changed."""
    decisions = {"costs", "overworn_limit", "intervals", "materials", "history_runs"}
    given = {"study": "contact_plates", **p.model_dump(exclude=decisions)}
    return cast(Parameters, load(given, keys).parameters)


def opening_distance(p: Parameters) -> float:
    """Enough of a run to show a dozen or so lives."""
    lives = max(12 / p.required, 2)
    return min(p.horizon, float(f"{lives * _outlasted_by(0.37, p.system()):.2g}"))


def single_runs(p: Parameters) -> systems.Runs:
    """Lives of one element alone, over a horizon that few of them reach."""
    single = p.system().single_element()
    horizon = _outlasted_by(0.004, single)
    afforded = int(1e8 / work_of_run(single, horizon))
    return systems.simulate(single, horizon, replications=min(max(afforded, 1), 2000), seed=p.seed)


def stand_in(p: Parameters, case: Parameters) -> str:
    """A notice that `case` is not the system of `p`, if it is not."""
    return "" if case.system() == p.system() else "This is the paper's system, not yours."


def example_note(p: Parameters, case: Parameters, key: str) -> str:
    """What to tell a reader who is shown `case` because `p` leaves out `key`."""
    if getattr(p, key) is not None:
        return ""
    which = "this system" if case.system() == p.system() else "the paper's locomotive"
    return (
        f"This section is a worked example, not a recommendation. It shows the method on {which} "
        f"with {_MADE_UP[key]}, over {case.replications:,} runs. With your own figures under "
        f"“{key}”, it gives your answer."
    )


def causes_table(p: Parameters) -> pd.DataFrame:
    rows = [
        {
            "Cause": name,
            "Effect": given.effect,
            "Law": given.law,
            "Parameters": ", ".join(
                f"{key} {value:,.10g}" for key, value in given.values().items()
            ),
            f"Mean life ({p.unit})": given.cause().law.mean,
        }
        for name, given in p.causes.items()
    ]
    return pd.DataFrame(rows)


def runs_table(p: Parameters, runs: systems.Runs) -> pd.DataFrame:
    figures = {
        **{f"Failures from “{name}”": counts for name, counts in runs.failures.items()},
        "Elements replaced at inspections": runs.found,
        "Elements replaced after a stop": runs.stops,
        "System failures": runs.system_failures,
        f"Worked overworn ({p.unit})": runs.overworn_distance,
    }
    rows = [
        (name, str(Estimate.of(values)), number(float(values.std()), 3))
        for name, values in figures.items()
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
    table = _tables.materials(comparison)
    table = table.set_index("material").rename_axis("Material")
    table["overworn_share"] = table["overworn_share"].map(percent)
    units = {"mean_life": f" ({p.unit})", "best_interval": f" ({p.unit})"}
    return table.rename(columns=lambda key: key.replace("_", " ").capitalize() + units.get(key, ""))


def _outlasted_by(share: float, system: systems.System) -> float:
    """Roughly the distance that this share of elements work with no failure."""
    distances = np.geomspace(SHORTEST, LONGEST, 1000)
    passed = np.count_nonzero(systems.element_reliability(system, distances[:-1]) > share)
    return float(distances[passed])
