"""What the runs cannot support, in words."""

from collections.abc import Iterator

from relkit._files.schema import Section
from relkit._showing.text import counted, number, percent
from relkit._showing.warnings import Grave, Slight
from relkit.estimates import Estimate
from relkit.fleet import FleetRuns
from relkit.fleet._cycles import demand_varies, demands_of
from relkit.fleet._results import vehicle_days
from relkit.studies.fleet._depot import CYCLES
from relkit.studies.fleet._sentences import fleet_changes, is_drifting, station_name


def overridden(section: Section, prefix: str = "") -> Iterator[str]:
    """On each key that was changed from its default, and that a cycle leaves unused."""
    for key, cycle in CYCLES.items():
        if getattr(section, cycle, None) and (
            getattr(section, key) != type(section).model_fields[key].default
        ):
            yield f"{prefix}{key} is not used, since {prefix}{cycle} takes its place. Remove one."


def part_of_a_cycle(runs: FleetRuns) -> Iterator[str]:
    """If the counted periods are more than 1% away from whole cycles of the demand."""
    length, periods = len(demands_of(runs.depot)), runs.experiment.periods
    whole = length * max(1, round(periods / length))
    if demand_varies(runs.depot) and abs(periods - whole) > periods / 100:
        yield Slight(
            f"demand_cycle has {length:,} entries and a run counts "
            f"{counted(periods, 'period')}, so some entries weigh more than others. Set "
            f"periods to {whole:,} to weigh all alike."
        )


def warnings_of(runs: FleetRuns) -> list[str]:
    """What the runs cannot support."""
    depot, drift, warnings = runs.depot, Estimate.of(runs.drift), [*part_of_a_cycle(runs)]
    if runs.experiment.replications < 10:
        warnings.append(
            Grave("Under 10 replications give rough intervals or none. Raise replications.")
        )
    if depot.variant == "V2" and not depot.latent_defects:
        warnings.append(
            "Nothing in this model makes diagnostics lower the failure probability, so any such "
            "benefit of V2 is an input. Give latent_defects to make it an outcome. V2 does rule "
            "out the safety events of due or idle locomotives, which V1 allows."
        )
    if fleet_changes(runs):
        fleet = vehicle_days(runs).mean() / runs.experiment.periods
        warnings.append(
            f"The fleet changes, by {number(runs.arrivals.mean(), 3)} arrivals and "
            f"{number(runs.retirements.mean(), 3)} retirements in a run's counted periods, and "
            f"by any in the warm-up. Its mean size in those periods is {number(fleet, 3)}, and "
            "the results hold for them and not for the long run."
        )
    if is_drifting(drift):
        warnings.append(
            Grave(
                f"Readiness has not settled: it moves by {percent(drift, ' percentage points')} "
                "from the first half of the counted periods to the second. Raise warm_up, unless "
                "the fleet itself is changing."
            )
        )
    warnings += [
        f"{station_name(name)} is busy over 95% of the time and has a queue: more locomotives "
        "would mostly wait there."
        for name, sums in runs.stations.items()
        if sums.utilisation.mean() > 0.95 and sums.queue_length.mean() > 1
    ]
    if not runs.demanded.all():
        warnings.append("Some runs had no demand and count as fully ready. Raise periods.")
    return warnings
