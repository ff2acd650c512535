"""The fewest locomotives that meet a target readiness."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace

from relkit._computing.checks import probability, whole
from relkit._computing.progress import progress
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.fleet._cycles import demands_of, pooled_demand
from relkit.fleet._depot import MAX_LOCOMOTIVES, Depot
from relkit.fleet._experiment import Experiment, expected_arrivals
from relkit.fleet._laws import mean_of
from relkit.fleet._results import ratio
from relkit.fleet._simulate import simulate


@dataclass(frozen=True)
class LeastFleet:
    """The outcome of `least_fleet`.

    Attributes
    ----------
    locomotives
        The least fleet at the start whose mean readiness meets `target`; None if none up to
        `most_locomotives` does, or if the target lies above `ceiling`.
    readiness, one_fewer
        Γ of that fleet and of one locomotive fewer, on fresh seeds.
    clear
        Whether the 95% intervals of those two lie on either side of the target, and that of
        `ceiling` above it.
    drift
        That fleet's Γ in the second half of the counted periods less Γ in the first.
    ceiling, bottleneck
        The long-run Γ at which the first station is always full, and that station. No fleet
        does better for long. Both are None if every station can carry the whole demand.
    tried
        Γ of each fleet that the search simulated, in order of size.
    """

    target: float
    most_locomotives: int
    ceiling: Estimate | None
    bottleneck: str | None
    tried: Mapping[int, Estimate]
    locomotives: int | None = None
    readiness: Estimate | None = None
    one_fewer: Estimate | None = None
    drift: Estimate | None = None
    clear: bool = False


def least_fleet(
    depot: Depot, experiment: Experiment, target: float, *, most_locomotives: int | None = None
) -> LeastFleet:
    """Find the least fleet that meets a readiness, by bisection on common random numbers.

    Bisection takes it that a further locomotive never lowers readiness. A large fleet can hide
    an overloaded station for years, while its queue swallows the surplus; so a target above the
    stations' long-run ceiling is met by no fleet, whatever a finite run shows.

    Parameters
    ----------
    target
        The mean readiness wanted, strictly between 0 and 1.
    most_locomotives
        The largest fleet to try. By default three times the peak demand, or twice the present
        fleet if that is more.
    """
    most = checked_search(depot, experiment, target, most_locomotives)
    tried: dict[int, Estimate] = {}
    with progress("Searching for the least fleet", most.bit_length() + 2) as advance:

        def readiness(size: int) -> float:
            if size not in tried:
                runs = simulate(replace(depot, locomotives=size), experiment)
                tried[size] = Estimate.of(runs.readiness)
                advance(1)
            return tried[size].mean

        ceiling, bottleneck = _ceiling(depot, experiment)
        size = most + 1
        if ceiling is None or ceiling.mean >= target:
            size = 1 + bisect_left(range(1, most + 1), target, key=readiness)
        search = LeastFleet(target, most, ceiling, bottleneck, dict(sorted(tried.items())))
        return search if size > most else _confirmed(search, depot, experiment.fresh(), size)


def checked_search(depot: Depot, experiment: Experiment, target: float, most: int | None) -> int:
    """The largest fleet that a search may try, refusing a bad target or too much work."""
    if probability("The target readiness", target) in (0, 1):
        raise InputError(f"The target readiness must lie strictly between 0 and 1; got {target}.")
    if most is None:
        room = int(MAX_LOCOMOTIVES - expected_arrivals(depot, experiment))
        most = min(max(3 * max(pooled_demand(depot)), 2 * depot.locomotives), max(room, 1))
    most = whole("most_locomotives", most, 1, MAX_LOCOMOTIVES)
    experiment.check(replace(depot, locomotives=most), scenarios=most.bit_length() + 3)
    return most


def _confirmed(search: LeastFleet, depot: Depot, fresh: Experiment, size: int) -> LeastFleet:
    runs = simulate(replace(depot, locomotives=size), fresh)
    readiness, one_fewer = Estimate.of(runs.readiness), None
    if size > 1:
        one_fewer = Estimate.of(simulate(replace(depot, locomotives=size - 1), fresh).readiness)
    enough = all(
        each.interval()[0] >= search.target for each in (readiness, search.ceiling) if each
    )
    needed = one_fewer is None or one_fewer.interval()[1] < search.target
    return replace(
        search,
        locomotives=size,
        readiness=readiness,
        one_fewer=one_fewer,
        drift=Estimate.of(runs.drift),
        clear=enough and needed,
    )


def _ceiling(depot: Depot, experiment: Experiment) -> tuple[Estimate | None, str | None]:
    """The lowest Γ at which a station's work equals its channels, if that is below 1.

    A station's work per worked period depends on neither the fleet nor the queues, so it is
    measured with neither reserve nor queues in the way. At the ceiling hardly any locomotive is
    idle, so moves from the reserve count only in those periods of a cycle that have no demand.
    """
    cycle = [MAX_LOCOMOTIVES if mean_of(law) else 0 for law in demands_of(depot)]
    unhindered = replace(
        depot,
        demand=None,
        demand_cycle=cycle,
        stations={s: replace(old, channels=MAX_LOCOMOTIVES) for s, old in depot.stations.items()},
    )
    runs = simulate(unhindered, experiment)
    ceilings = {}
    for name, station in depot.stations.items():
        if runs.visits(name).any():
            worked = ratio(runs.worked, runs.visits(name))
            scale = station.channels / (mean_of(station.duration) * depot.mean_demand)
            ceilings[name] = worked.scaled(scale)
    lowest = min(ceilings, key=lambda name: ceilings[name].mean, default=None)
    if lowest is None or ceilings[lowest].mean >= 1:
        return None, None
    return ceilings[lowest], lowest
