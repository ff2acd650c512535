"""What can be checked of the DNB paper, which prints a model and no numbers."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

from relkit._showing.text import percent
from relkit.estimates import Estimate
from relkit.fleet import Depot, Experiment, Station, compare, simulate
from relkit.fleet._laws import outcomes
from relkit.studies._base import Check, checked
from relkit.studies.fleet._depot import DepotParameters
from relkit.studies.fleet._parameters import OtherVariant
from relkit.studies.fleet._sentences import describe_change


def reproduction() -> list[Check]:
    """The paper's claims, each with what recomputing it shows."""
    return [
        _readiness(),
        _waiting(),
        _zeroed_resource(),
        _safety_events(),
        _failures(),
        Check(
            "The simulator SEL_DNB carries out the model.",
            "cannot be checked",
            "The paper prints no parameter and no result, and leaves them to a later publication.",
        ),
    ]


def _readiness() -> Check:
    resource, failure, inspection, repair = 10, 0.1, 2, 3
    depot = Depot(
        locomotives=20,
        demand=20,
        resource=resource,
        failure_probability=failure,
        stations={"P": Station(20, inspection), "B": Station(20, repair)},
        routing={"due": {"P": 1}, "failed": {"B": 1}, "failed_due": {"B": 1}},
    )
    sound = (1 - failure) ** resource
    work = (1 - sound) / failure
    exact = work / (work + inspection * sound + repair * (1 - sound))
    simulated = Estimate.of(simulate(depot, Experiment(replications=200)).readiness)
    return checked(
        "Equations 1 to 29, with Tables 1 and 2, define a readiness Γ that can be simulated.",
        not simulated.differs_from(exact, confidence=0.999),
        f"With no figure in the paper to compare, we take a depot with no queues: renewal theory "
        f"gives Γ = {exact:.6f}, and the simulation {simulated}.",
    )


def _waiting() -> Check:
    remaining, duration, newcomers = (3, 5), 4, 2
    printed = _wait_as_printed(remaining, duration, newcomers)
    true = _wait_in_a_queue(remaining, duration, newcomers)
    return checked(
        "Equation 12 gives the time that a locomotive waits for a channel.",
        printed == true,
        f"Let two channels come free in {remaining[0]} and {remaining[1]} periods, and a service "
        f"take {duration}. The second in the queue waits {true} periods; the sum in equation 12, "
        f"as we read it, gives {printed}. relkit uses the queue.",
    )


def _wait_as_printed(remaining: Sequence[int], duration: int, position: int) -> int:
    stays = list(remaining)
    for ahead in range(1, position + 1):
        stays.append(duration + sum(sorted(stays)[:ahead]))
    return stays[-1] - duration


def _wait_in_a_queue(remaining: Sequence[int], duration: int, position: int) -> int:
    free_in = sorted(remaining)
    for _ in range(position - 1):
        heapq.heapreplace(free_in, free_in[0] + duration)
    return free_in[0]


def _zeroed_resource() -> Check:
    depot = DepotParameters().depot()
    every_failure = {f"failed_within_{max(outcomes(depot.resource))}": depot.routing["failed_due"]}
    literal = replace(depot, routing={**depot.routing, **every_failure})
    ours, theirs = (simulate(each, Experiment()) for each in (depot, literal))
    return checked(
        "Equation 19 gives the resource left, m, by which Tables 1 and 2 route a failure.",
        not theirs.minus(ours).readiness.differs_from(0),
        "It zeroes the resource at every failure, so the tables' rows ω(m, 0, 1) could never be "
        "reached. relkit departs from it, and takes m before it is zeroed. The default depot then "
        f"has a readiness of {percent(Estimate.of(ours.readiness))}; with equation 19 as printed, "
        f"it has {percent(Estimate.of(theirs.readiness))}.",
    )


def _safety_events() -> Check:
    depot = DepotParameters().depot()
    v1 = replace(depot, routing={**depot.routing, "due": {"P": 0.98, "Z": 0.01, "ZB": 0.01}})
    without, with_them = (simulate(each, Experiment()) for each in (v1, OtherVariant().of(v1)))
    return checked(
        "Engine diagnostics make safety events less likely (section 1).",
        with_them.minus(without).safety_rate.interval()[1] < 0,
        "Table 1 lets due and idle locomotives go to ZB, and Table 2 does not. Let the default "
        f"depot send 1% of those due to ZB: a run has {Estimate.of(without.safety_events)} safety "
        f"events. With that 1% sent to D in V2, it has {Estimate.of(with_them.safety_events)}.",
    )


def _failures() -> Check:
    depot = DepotParameters().depot()
    change = compare(depot, {"V2": OtherVariant().of(depot)}, Experiment(replications=100))["V2"]
    return Check(
        "Engine diagnostics make failures less likely (section 1).",
        "cannot be checked",
        "Nothing in the model ties the failure probability to diagnostics, so that benefit is an "
        "input. In the default depot, whose safety events all follow failures, adding D "
        f"{describe_change(change)}.",
    )
