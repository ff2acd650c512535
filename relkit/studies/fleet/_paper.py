"""What can be checked of the DNB paper, which prints a model and no numbers."""

import heapq
from collections.abc import Sequence

from relkit.estimates import Estimate
from relkit.fleet import Depot, Experiment, Station, compare, simulate
from relkit.studies._base import Check, checked
from relkit.studies.fleet._depot import DepotParameters
from relkit.studies.fleet._parameters import OtherVariant
from relkit.studies.fleet._sentences import describe_change


def reproduction() -> list[Check]:
    """The paper's claims, each with what recomputing it shows."""
    return [
        _readiness(),
        _waiting(),
        _diagnostics(),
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


def _diagnostics() -> Check:
    depot = DepotParameters().depot()
    change = compare(depot, {"V2": OtherVariant().of(depot)}, Experiment(replications=100))["V2"]
    return Check(
        "Engine diagnostics make failures and safety events less likely (section 1).",
        "cannot be checked",
        "The model has no mechanism for it, so a benefit of V2 is an input. In an illustrative "
        f"depot, adding D and changing nothing else {describe_change(change)}.",
    )
