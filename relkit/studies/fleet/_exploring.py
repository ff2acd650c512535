"""Scenarios for the notebook, which must stay quick and valid whatever the depot."""

from dataclasses import replace

from relkit.errors import InputError
from relkit.fleet import Depot, Experiment, LatentDefects, SecondaryFailures, Station
from relkit.fleet._experiment import work_of_one
from relkit.fleet._laws import mean_of, outcomes
from relkit.fleet._simulate import MAX_HISTORY
from relkit.studies.fleet._depot import DepotParameters
from relkit.studies.fleet._parameters import OtherVariant

_FEWEST_RUNS = 10
_TARGETS = (0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995)


def shortened(depot: Depot, experiment: Experiment, work: float = 2e7) -> Experiment:
    """An experiment of about `work` locomotive-periods: fewer runs and, at worst, shorter ones."""
    each = work_of_one(depot, experiment) * max(1, max(outcomes(depot.demand)) / depot.locomotives)
    runs = max(_FEWEST_RUNS, min(experiment.replications, round(work / each)))
    kept = min(1, work / each, MAX_HISTORY / 20 / (experiment.warm_up + experiment.periods))
    return replace(
        experiment,
        replications=runs,
        warm_up=int(experiment.warm_up * kept),
        periods=max(1, int(experiment.periods * kept)),
    )


def next_target(readiness: float) -> float:
    """The first round target above a readiness."""
    return next((target for target in _TARGETS if target > readiness), 0.999)


def with_every_option(depot: Depot) -> tuple[Depot, str]:
    """A V2 depot with secondary failures and latent defects, and what had to be assumed for it.

    A depot that cannot have them, such as one with no route after a failure, gives way to the
    illustrative one.
    """
    try:
        return _completed(depot)
    except InputError:
        example, assumed = _completed(DepotParameters().depot())
        return (
            example,
            f"This depot cannot take every option, so the default one stands in. {assumed}",
        )


def _completed(depot: Depot) -> tuple[Depot, str]:
    assumed = []
    if depot.variant == "V1":
        channels = depot.stations["P"].channels if "P" in depot.stations else 1
        depot = depot.with_diagnostics(Station(channels, 1))
        assumed.append(f"diagnostics take one period, on as many channels as P has ({channels})")
    if depot.secondary_failures is None:
        delay = {0: 0.4, 1: 0.3, 2: 0.2, 3: 0.1}
        depot = replace(depot, secondary_failures=SecondaryFailures(0.1, delay))
        assumed.append("one repair in ten is poor, and fails after 0 to 3 sound periods")
    if depot.latent_defects is None:
        growth = round(mean_of(depot.resource))
        depot = replace(depot, latent_defects=LatentDefects(0.01, growth, 0.8))
        assumed.append(
            f"a defect starts in 1% of worked periods, fails {growth} worked periods later, and "
            "is found by 80% of the visits to D"
        )
    return depot, f"Assumed for illustration: {'; '.join(assumed)}." if assumed else ""


def both_variants(depot: Depot, other: OtherVariant | None) -> tuple[Depot, Depot, str]:
    """A depot and its other variant, with a sentence if the default depot had to stand in."""
    try:
        return depot, (other or OtherVariant()).of(depot), ""
    except InputError as error:
        example = DepotParameters().depot()
        note = f"The default depot stands in, because this one has no other variant ({error})"
        return example, OtherVariant().of(example), note
