"""The answers of the study `fleet`, in words."""

from collections.abc import Mapping

from relkit._showing.text import counted, number, percent
from relkit.estimates import Estimate
from relkit.fleet import STATIONS, Depot, Difference, FleetRuns, LeastFleet, MarginalGains, mean_of
from relkit.fleet._cycles import arrivals_of
from relkit.fleet._marginal import LOCOMOTIVE
from relkit.fleet._routing import prevented_by_diagnostics

SAFETY_BASE = 100_000
SAFETY_UNIT = f"per {SAFETY_BASE:,} worked periods"

_OPTIONS = {
    "secondary_failures": "secondary failures",
    "latent_defects": "latent defects",
    "repair_keeps_resource": "a repair keeps the resource",
}


def station_name(station: str) -> str:
    """Such as "B (depot repair)"."""
    return f"{station} ({STATIONS[station]})"


def fleet_changes(runs: FleetRuns) -> bool:
    """Whether locomotives may arrive, or any has retired, if only in the warm-up."""
    return any(arrivals_of(runs.depot)) or bool(runs.retired.any() or runs.retirements.any())


def describe_readiness(runs: FleetRuns) -> str:
    """The headline: the share of the demand that is met, and the safety events."""
    fleet, periods = counted(runs.depot.locomotives, "locomotive"), runs.experiment.periods
    if fleet_changes(runs):
        fleet += " at the start"
    met = percent(Estimate.of(runs.readiness)) if runs.readiness.min() < 1 else "all"
    demand = "demand"
    if cycle := runs.depot.demand_cycle:
        demand += f" (a cycle of {counted(len(cycle), 'period')})"
    safety = f"{Estimate.of(runs.safety_events)} safety events"
    if not runs.safety_events.any():
        safety = "no safety event seen"
    count = runs.experiment.replications
    meaning = "; ± gives a 95% interval of the mean" * (count > 1)
    return (
        f"A fleet of {fleet} meets {met} of its {demand} over {counted(periods, 'period')}, "
        f"with {safety} in that time ({counted(count, 'simulated run')}{meaning})."
    )


def longest_queue(runs: FleetRuns) -> str | None:
    """The station in whose queue most locomotive-periods are lost; None with no queue."""
    queues = {name: sums.queued.sum() for name, sums in runs.stations.items() if sums.queued.any()}
    return max(queues, key=queues.__getitem__, default=None)


def describe_losses(runs: FleetRuns) -> str:
    """Where the locomotives are when they are out of use."""
    periods, stations = runs.experiment.periods, runs.stations
    away = {name: (sums.served + sums.queued).mean() / periods for name, sums in stations.items()}
    if not any(away.values()):
        return "No locomotive was at a station in the counted periods."
    fullest = max(away, key=away.__getitem__)
    opening = (
        f"The stations hold {number(sum(away.values()), 3)} locomotives on average, with the most "
        f"at {station_name(fullest)}"
    )
    if (choked := longest_queue(runs)) is None:
        return f"{opening}, and none ever queues."
    return (
        f"{opening}; the longest queue is at {station_name(choked)}, which is busy "
        f"{stations[choked].utilisation.mean():.0%} of the time and where a visit waits "
        f"{stations[choked].wait} periods."
    )


def describe_failures(runs: FleetRuns) -> str:
    """The failures by cause."""
    parts = [f"A run has {Estimate.of(runs.failures)} failures"]
    if runs.depot.secondary_failures:
        parts.append(f"{percent(runs.secondary_share)} of them are secondary")
    if runs.depot.latent_defects:
        parts.append(f"{Estimate.of(runs.defect_failures)} come from latent defects")
        if "D" in runs.stations:
            parts.append(f"diagnostics find {Estimate.of(runs.defects_found)} defects in time")
    return "; ".join(parts) + "."


def describe_change(change: Difference) -> str:
    """What a change does, as the end of a sentence whose subject is that change."""
    readiness = _moved(change.readiness, "readiness", 100, "percentage points")
    if change.safety_events.mean == 0 and not change.safety_events.stderr > 0:
        return readiness
    safety = _moved(change.safety_rate, "safety events", SAFETY_BASE, SAFETY_UNIT)
    return f"{readiness}, and {safety}"


def _moved(change: Estimate, what: str, scale: float, unit: str) -> str:
    if change.count == 1:
        return f"changes {what} by {number(scale * change.mean, 3)} {unit} in the one run made"
    if not change.differs_from(0):
        return f"makes no clear difference to {what} ({change.scaled(scale)} {unit})"
    if change.mean > 0:
        return f"raises {what} by {change.scaled(scale)} {unit}"
    return f"lowers {what} by {change.scaled(-scale)} {unit}"


def addition_name(addition: str) -> str:
    """Such as "one more channel at B"."""
    return "one more " + ("locomotive" if addition == LOCOMOTIVE else f"channel at {addition}")


def describe_gains(found: MarginalGains) -> str:
    """The best single addition."""
    if found.confirmed.count == 1:
        return "One run cannot tell which addition is best. Raise replications."
    if found.best is None:
        return "No single locomotive or channel adds readiness that these runs can tell from 0."
    gain = percent(found.confirmed, " percentage points")
    sentence = (
        f"The best single addition is {addition_name(found.best)}: on fresh seeds it raises "
        f"readiness by {gain}"
    )
    if found.tied:
        rivals = " or ".join(map(addition_name, found.tied))
        return f"{sentence}, but these runs cannot tell it apart from {rivals}."
    return f"{sentence}."


def describe_least_fleet(found: LeastFleet) -> str:
    """The least fleet for a target, or why there is none."""
    target = f"a readiness of {100 * found.target:.10g}%"
    if found.locomotives is None or found.readiness is None:
        if found.ceiling and found.bottleneck and found.ceiling.mean < found.target:
            doubt = "" if found.ceiling.differs_from(found.target) else ", as far as the runs tell"
            return (
                f"No fleet keeps up {target}{doubt}: {station_name(found.bottleneck)} is always "
                f"full at {percent(found.ceiling)}, so add channels there first."
            )
        return f"No fleet of up to {counted(found.most_locomotives, 'locomotive')} meets {target}."
    sentence = (
        f"The least fleet for {target} is {counted(found.locomotives, 'locomotive')}: on fresh "
        f"seeds it gives {percent(found.readiness)}"
    )
    if found.one_fewer is not None:
        sentence += f", and one fewer gives {percent(found.one_fewer)}"
    if found.readiness.count == 1:
        sentence += "; one run cannot confirm that, so run more replications"
    elif not found.clear:
        sentence += "; that is too close to the target to call, so run more replications"
    if found.drift is not None and is_drifting(found.drift):
        sentence += "; readiness has not settled, so this holds only for the periods simulated"
    return f"{sentence}."


def describe_variants(depot: Depot, other: Depot, change: Difference) -> str:
    """The other variant against this one, and whether the difference was put in by hand."""
    step = "Adding diagnostics (V2)" if other.variant == "V2" else "Dropping diagnostics (V1)"
    if other.failure_probability != depot.failure_probability:
        basis = (
            f"the move of the failure probability from {depot.failure_probability:g} to "
            f"{other.failure_probability:g} is an input, not a finding"
        )
    elif depot.latent_defects:
        basis = "the only failures that diagnostics prevent are those of the defects they find"
    else:
        basis = "without latent defects, diagnostics prevent no failure in this model"
    sentence = f"{step} {describe_change(change)}; {basis}."
    if prevented_by_diagnostics(depot.routing):
        sentence += (
            " The due or idle locomotives that V1 sends to ZB go to D in V2; in all, V2 "
            f"{_moved(change.safety_events, 'safety events', 1, 'a run')}."
        )
    return sentence


def describe_options(effects: Mapping[str, Difference]) -> list[str]:
    """What each option that is on does."""
    sentences = [
        f"The option “{_OPTIONS[name]}” {describe_change(change)}."
        for name, change in effects.items()
    ]
    return sentences or ["None of the three options is on, so there is no effect to show."]


def describe_diagnostics(v2: Depot) -> str:
    """The station D that a comparison of the variants takes."""
    if (station := v2.stations.get("D")) is None:
        return "No locomotive of this depot goes to D."
    return (
        f"D has {counted(station.channels, 'channel')}, and takes "
        f"{counted(mean_of(station.duration), 'period')} on average."
    )


def describe_poor_repairs(share: float, change: Difference) -> str:
    """A share of poor repairs, against none."""
    return (
        f"Against sound repairs, a share of {100 * share:.3g}% poor ones {describe_change(change)}."
    )


def describe_kept_resource(change: Difference) -> str:
    """A repair that keeps the resource, against one that renews it."""
    inspections = _moved(change.inspections, "inspections", 1, "a run")
    return f"Keeping the resource through a repair {inspections}; it {describe_change(change)}."


def is_drifting(drift: Estimate) -> bool:
    """Whether readiness moves during the runs, beyond doubt and by enough to matter."""
    return abs(drift.mean) > 0.002 and drift.differs_from(0, confidence=0.999)
