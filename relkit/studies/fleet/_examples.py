"""The worked examples of the report, which must stay quick and valid whatever the depot."""

from dataclasses import replace

import numpy as np

from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.fleet import (
    Depot,
    Difference,
    Experiment,
    FleetRuns,
    LatentDefects,
    Occupancy,
    SecondaryFailures,
    compare,
    occupancy,
    simulate,
)
from relkit.fleet._cycles import cycle_length, pooled_demand, starting_at
from relkit.fleet._depot import MAX_LOCOMOTIVES
from relkit.fleet._experiment import expected_arrivals, work_of_one
from relkit.fleet._laws import mean_of
from relkit.studies.fleet._depot import DepotParameters
from relkit.studies.fleet._parameters import OtherVariant

_STAND_IN = "The default depot stands in here, because yours does not allow this comparison."
_FEWEST_RUNS = 10
TARGETS = (0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999)


class Examples:
    """A run's depot, fitted for each comparison. `notes` say what had to be assumed for that."""

    def __init__(self, runs: FleetRuns, other: OtherVariant | None) -> None:
        depot = runs.depot
        self.notes: dict[str, str] = {}
        self.brief = shortened(depot, runs.experiment)
        self.live = shortened(depot, runs.experiment, work=4e6)
        self.target = next_target(runs.readiness.mean())
        self.v1, self.v2, self.notes["v2"] = v1_and_v2(depot, other)
        self.defective, self.notes["defective"] = with_defects(self.v2)
        self.repaired, self.notes["repaired"] = with_poor_repairs(depot)
        self.failing, self.notes["failing"] = able_to_fail(depot)


def shortened(depot: Depot, experiment: Experiment, work: float = 2e7) -> Experiment:
    """An experiment of about `work` locomotive-periods: fewer runs and, at worst, shorter ones."""
    each = work_of_one(depot, experiment) * max(1, max(pooled_demand(depot)) / depot.locomotives)
    affordable = int(float(f"{work / each:.1g}"))
    runs = max(_FEWEST_RUNS, min(experiment.replications, affordable))
    kept, cycle = min(1, work / each), cycle_length(depot)
    whole_cycles = cycle * max(1, int(experiment.periods * kept) // cycle)
    return replace(
        experiment,
        replications=runs,
        warm_up=int(experiment.warm_up * kept),
        periods=min(whole_cycles, experiment.periods) if kept < 1 else experiment.periods,
    )


def first_periods(depot: Depot, experiment: Experiment) -> Occupancy:
    """The occupancy of some runs from their start, for as long as a figure can show."""
    periods = min(experiment.warm_up + experiment.periods, 5000)
    runs = min(experiment.replications, 50)
    depot = starting_at(depot, -experiment.warm_up)
    return occupancy(depot, replace(experiment, warm_up=0, periods=periods, replications=runs))


def readiness_by_size(
    depot: Depot, experiment: Experiment, found: int | None
) -> dict[int, Estimate]:
    """Γ of about ten fleets, which span the present one and the least one found."""
    low, high = sorted((depot.locomotives, found or round(1.5 * depot.locomotives)))
    margin = max(2, high // 12)
    most = MAX_LOCOMOTIVES - expected_arrivals(depot, experiment)
    spread = np.linspace(max(1, low - margin), min(high + margin, most), 9).astype(int)
    return {
        size: Estimate.of(simulate(replace(depot, locomotives=size), experiment).readiness)
        for size in sorted({low, min(high, int(most)), *spread.tolist()})
    }


def by_failure_probability(v1: Depot, v2: Depot, experiment: Experiment) -> dict[float, Difference]:
    """V2 less V1, as V2's failure probability goes from 0 to V1's, or to its own if greater."""
    highest = max(v1.failure_probability, v2.failure_probability)
    chances = sorted({*np.linspace(0, highest, 6).tolist(), v2.failure_probability})
    if not {"failed", "failed_due"} <= set(v2.routing):
        chances = [v2.failure_probability]
    return compare(v1, {p: replace(v2, failure_probability=p) for p in chances}, experiment)


def by_share(depot: Depot, experiment: Experiment) -> dict[float, Difference]:
    """A depot at several shares of poor repairs, its own among them, less the depot with none."""
    option = depot.secondary_failures
    assert option is not None
    shares = sorted({0, 0.1, 0.2, 0.3, 0.4, option.share})
    depots = {s: replace(depot, secondary_failures=replace(option, share=s)) for s in shares}
    return compare(depots[0], depots, experiment)


def by_detection(depot: Depot, experiment: Experiment) -> dict[float, Difference]:
    """A V2 depot at several detection probabilities, its own among them, less the same as V1."""
    option = depot.latent_defects
    assert option is not None
    depots = {
        p: replace(depot, latent_defects=replace(option, detection_probability=p))
        for p in sorted({0, 0.2, 0.4, 0.6, 0.8, 1, option.detection_probability})
    }
    return compare(depot.without_diagnostics(), depots, experiment)


def by_resource_kept(depot: Depot, experiment: Experiment) -> dict[float, Difference]:
    """A kept resource less a renewed one, at several failure probabilities and the depot's own."""
    own = depot.failure_probability
    changes: dict[float, Difference] = {}
    for chance in sorted({*np.linspace(0, min(1, max(2 * own, 0.02)), 7).tolist(), own}):
        renewed = replace(depot, failure_probability=chance, repair_keeps_resource=False)
        kept = replace(renewed, repair_keeps_resource=True)
        changes |= compare(renewed, {chance: kept}, experiment)
    return changes


def next_target(readiness: float) -> float:
    """The first round target above a readiness."""
    return next((target for target in TARGETS if target > readiness), TARGETS[-1])


def v1_and_v2(depot: Depot, other: OtherVariant | None) -> tuple[Depot, Depot, str]:
    """A depot in both variants, with a sentence if the default depot had to stand in."""
    try:
        pair = depot, (other or OtherVariant()).of(depot)
    except InputError as error:
        v1, v2, _ = v1_and_v2(DepotParameters().depot(), None)
        return v1, v2, f"{_STAND_IN} {error}"
    v1, v2 = sorted(pair, key=lambda each: each.variant)
    return v1, v2, ""


def with_poor_repairs(depot: Depot) -> tuple[Depot, str]:
    """A depot with secondary failures, and a sentence on what was assumed to get one."""
    depot, note = able_to_fail(depot)
    if depot.secondary_failures:
        return depot, note
    option = SecondaryFailures(0.1, {0: 0.4, 1: 0.3, 2: 0.2, 3: 0.1})
    assumed = "For illustration, one repair in ten is poor, and fails after 0 to 3 sound periods."
    return replace(depot, secondary_failures=option), f"{note} {assumed}".strip()


def with_defects(v2: Depot) -> tuple[Depot, str]:
    """A V2 depot with latent defects, and a sentence on what was assumed to get one."""
    v2, note = able_to_fail(v2)
    if v2.latent_defects:
        return v2, note
    routing, fate = None, "is routed like any other"
    if {"Z", "ZB"} <= set(v2.stations):
        routing, fate = {"B": 0.7, "Z": 0.28, "ZB": 0.02}, "goes to B (70%), Z (28%) or ZB (2%)"
    option = LatentDefects(0.01, round(mean_of(v2.resource)), 0.8, failure_routing=routing)
    assumed = (
        "For illustration, a defect starts in 1% of worked periods, takes one mean resource to "
        f"fail, and is found by 80% of the visits to D. Its failure {fate}."
    )
    return replace(v2, latent_defects=option), f"{note} {assumed}".strip()


def able_to_fail(depot: Depot) -> tuple[Depot, str]:
    """A depot that has routes for failures, with a sentence if the default had to stand in."""
    if {"failed", "failed_due"} <= set(depot.routing) and "B" in depot.stations:
        return depot, ""
    return DepotParameters(variant=depot.variant).depot(), f"{_STAND_IN} It has no repairs at B."
