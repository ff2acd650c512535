"""The paper's Table 1 and its other claims, recomputed."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from relkit._computing.progress import tracked
from relkit.distributions import Exponential
from relkit.estimates import Estimate
from relkit.streams import (
    StreamModel,
    effectiveness,
    fit_semilog,
    simulate_effectiveness,
)
from relkit.studies._base import Check, checked
from relkit.studies.failure_stream._parameters import MEASURED, REDUCTIONS, Parameters

# Table 1, in %, for each of the paper's cuts in secondary failures.
_PRINTED = {
    "IE": (32.4, 39.0, 48.9, 65.9, 100),
    "PN": (35.6, 42.1, 51.3, 68.2, 100),
    "NA": (30.1, 39.0, 47.2, 63.7, 100),
    "SI": (30.4, 38.6, 45.8, 59.8, 100),
    "HA": (36.3, 43.5, 49.8, 66.4, 100),
}


def effectiveness_table(parameters: Parameters) -> pd.DataFrame:
    """For each subsystem and cut: the formula, the simulation, and what the paper printed."""
    model, rows = parameters.model(), []
    cells = [
        (name, cut) for name in parameters.subsystems for cut in sorted({*parameters.reductions})
    ]
    for name, cut in tracked(cells, "Simulating streams"):
        share = parameters.subsystems[name]
        shares = simulate_effectiveness(
            replace(model, secondaries=(1 / share - 1) * (1 - cut / 100)),
            events=parameters.events,
            replications=parameters.replications,
            seed=parameters.seed,
        )
        in_paper = MEASURED.get(name) == share and cut in REDUCTIONS
        rows.append(
            {
                "subsystem": name,
                "reduction": cut,
                "formula": effectiveness(share, cut / 100),
                "simulated": Estimate.of(shares),
                "single_run_sd": shares.std(ddof=1),
                "printed": _PRINTED[name][REDUCTIONS.index(cut)] / 100 if in_paper else np.nan,
            }
        )
    return pd.DataFrame(rows)


def tail_weight(model: StreamModel) -> float:
    """The p of equation 1 where primary failures are Poisson: no earlier run may still go on."""
    run_length = model.secondaries * model.secondary_gap.mean
    return model.primary_share * math.exp(-run_length / model.primary_gap.mean)


def reproduction() -> list[Check]:
    """Recompute what the paper prints."""
    paper = Parameters()
    table = effectiveness_table(paper)
    random = table[table["reduction"] < 100]
    distance = ((random["printed"] - random["formula"]) / random["single_run_sd"]).abs().max()
    perfect = all(cell.mean == 1 for cell in table["simulated"][table["reduction"] == 100])
    mean = paper.model().primary_gap.mean
    rare = replace(paper.model(), primary_gap=Exponential(1 / 30))
    line, weight = fit_semilog(rare.simulate(300_000, seed=paper.seed).gaps), tail_weight(rare)

    return [
        checked(
            "The mean primary gap in the simulator's dialog (Fig. 4) is 3.5675723963",
            abs(mean - 3.5675723963) < 1e-9,
            f"Equation 12 with b = 1, p = 5 and ν = 1.25 gives {mean:.11f}.",
        ),
        checked(
            "Table 1 and Fig. 5: effectiveness with 0 to 75% fewer secondary failures",
            distance < 3,
            f"All {len(random)} printed values lie within {distance:.1f} standard deviations of "
            "the formula, for one run of 500 events.",
        ),
        checked(
            "With no secondary failures, effectiveness is 100%",
            perfect,
            "It follows from the definition, and was checked in every simulated stream.",
        ),
        checked(
            "Equation 1: long gaps follow p·exp(−λt), which the semilog regression finds",
            abs(line.rate * rare.primary_gap.mean - 1) < 0.02 and abs(line.p - weight) < 0.01,
            f"With Poisson primary failures every {rare.primary_gap.mean:g} days, it gives 1/λ = "
            f"{1 / line.rate:.1f} days and p = {line.p:.3f}; in theory p is {weight:.3f}.",
        ),
        Check(
            "The measured effectiveness of the five subsystems, and the least S(i) at 5 to 12 days",
            "cannot be checked",
            "The buses' failure records are not published.",
        ),
    ]
