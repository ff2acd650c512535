"""A depot as a Markov chain, solved exactly, to guide the search and check the simulation.

With exponential times the locomotives circulate in a closed network of queues, whose steady state
is a product of one birth-and-death term for each place (Gordon and Newell, 1967). With a single
station and a fixed demand it is the cold-standby design of `relkit.reserves`.
"""

from dataclasses import dataclass, field

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.threads import serial_linear_algebra
from relkit.errors import InputError
from relkit.fleet import FleetRuns, mean_of
from relkit.fleet._cycles import demand_varies, pooled_demand
from relkit.fleet._laws import Law, outcomes

MAX_LOCOMOTIVES = 8_000
_NEGLIGIBLE = -100.0  # the logarithm of a term, against the largest
_RELIABLE = 1e-20  # a constant that the terms left out cannot have changed


@dataclass(frozen=True, eq=False)
class MarkovCheck:
    """The Markov readiness of a simulated depot.

    Attributes
    ----------
    readiness
        With its channels. Exponential times are more erratic than most real ones, so this is
        usually a little below the simulation.
    readiness_without_queues
        With a channel for every locomotive: usually a little above it.
    agrees
        Whether the simulation lies between the two, give or take a third of the demand unmet.
        None if the demand follows a cycle: the network pools its laws, and so can check nothing.
    by_fleet, by_fleet_without_queues
        The same two for fleets of 0, 1, 2… locomotives.
    """

    readiness: float
    readiness_without_queues: float
    agrees: bool | None
    by_fleet: Floats = field(repr=False)
    by_fleet_without_queues: Floats = field(repr=False)

    def least_fleet(self, target: float) -> int | None:
        """The fewest locomotives that meet `target`; None if none in `by_fleet` does."""
        enough = np.flatnonzero(self.by_fleet >= target)
        return int(enough[0]) if len(enough) else None


def markov_check(runs: FleetRuns) -> MarkovCheck:
    """Solve the network that has the runs' visits to each station per day worked.

    It checks the queueing and the counting of readiness; the visits are checked against the log.
    """
    depot = runs.depot
    if depot.locomotives > MAX_LOCOMOTIVES:
        raise InputError(f"The Markov check takes up to {MAX_LOCOMOTIVES:,} locomotives.")
    loads = [(days, depot.stations[s].channels) for s, days in days_per_day_worked(runs).items()]
    most = depot.locomotives + depot.locomotives // 4 + 10
    demand = pooled_demand(depot)
    queued = readiness_by_fleet(demand, loads, most)
    ample = readiness_by_fleet(demand, [(sum(load for load, _ in loads), most)], most)
    low, high = float(queued[depot.locomotives]), float(ample[depot.locomotives])
    simulated = float(runs.readiness.mean())
    slack = (1 - simulated) / 3 + 1e-3
    agrees = None if demand_varies(depot) else low - slack <= simulated <= high + slack
    return MarkovCheck(low, high, agrees, queued, ample)


def days_per_day_worked(runs: FleetRuns) -> dict[str, float]:
    """The days of service that a day of work brings to each station."""
    worked = max(runs.worked.sum(), 1)
    return {
        name: runs.visits(name).sum() / worked * mean_of(station.duration)
        for name, station in runs.depot.stations.items()
    }


def readiness_by_fleet(
    demand: Law, stations: list[tuple[float, int]], most: int, least: int = 1
) -> Floats:
    """Readiness of 0 to `most` locomotives, given each station's (days per day worked, channels).

    Buzen's convolution (1973) gives the normalising constants G; G(n − 1) / G(n) are at work.
    They span more than a float can, so each pass scales them to peak at the first fleet unsolved.
    Fleets below `least` are left at 0.
    """
    counts = np.arange(1, most + 1)
    wanted = np.bincount(np.minimum(list(outcomes(demand)), most), list(outcomes(demand).values()))
    at_least = np.zeros(most)
    at_least[: len(wanted) - 1] = wanted[:0:-1].cumsum()[::-1]
    in_use = at_least.cumsum()  # E min(n, demand) work, of n in U
    rates = np.array([in_use, *(np.minimum(counts, c) / load for load, c in stations if load > 0)])
    at_work = np.zeros(most + 1)
    while least <= most:
        scale = np.partition(rates, least - 1, axis=None)[least - 1]
        constants = _scaled_constants(rates / scale)[least - 1 :]
        solved = int(np.append(constants[2:] > _RELIABLE, False).argmin()) + 1
        at_work[least : least + solved] = scale * constants[:solved] / constants[1 : solved + 1]
        least += solved
    return (at_work / mean_of(demand)).clip(max=1)


def _scaled_constants(rates: Floats) -> Floats:
    """The convolution of each place's 1 / (rate(1) ⋯ rate(n)), scaled to a peak of 1."""
    size = rates.shape[1] + 1
    logs = np.pad(-np.log(rates).cumsum(axis=1), ((0, 0), (1, 0)))
    first, product = 0, np.ones(1)
    with serial_linear_algebra():
        for terms in logs - logs.max(axis=1, keepdims=True):
            kept = np.flatnonzero(terms > _NEGLIGIBLE)
            first += int(kept[0])
            product = np.convolve(product, np.exp(terms[kept]))[: size - first]
    return np.pad(product, (first, size - first - len(product)))
