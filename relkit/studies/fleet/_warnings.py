"""What the runs cannot support, in words."""

from relkit._showing.text import number, percent
from relkit.estimates import Estimate
from relkit.fleet import FleetRuns
from relkit.studies.fleet._sentences import is_drifting, station_name


def warnings_of(runs: FleetRuns) -> list[str]:
    """What the runs cannot support."""
    depot, drift, warnings = runs.depot, Estimate.of(runs.drift), []
    if runs.experiment.replications < 10:
        warnings.append("Under 10 replications give rough intervals or none. Raise replications.")
    if depot.variant == "V2" and not depot.latent_defects:
        warnings.append(
            "Nothing in this model makes diagnostics lower the failure probability, so any "
            "benefit of V2 is an input. Give latent_defects to make it an outcome."
        )
    if runs.arrivals.any() or runs.retirements.any():
        warnings.append(
            f"The fleet changes, by {number(runs.arrivals.mean(), 3)} arrivals and "
            f"{number(runs.retirements.mean(), 3)} retirements a run on average, so the results "
            "hold for the periods simulated and not for the long run."
        )
    if is_drifting(drift):
        warnings.append(
            f"Readiness has not settled: it moves by {percent(drift, ' percentage points')} from "
            "the first half of the counted periods to the second. Raise warm_up, unless the "
            "fleet itself is changing."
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
