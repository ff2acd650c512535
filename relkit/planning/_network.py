"""A depot as a Markov chain, solved exactly, to check the simulation against.

With exponential times the locomotives circulate in a closed network of queues, whose steady state
is a product of one birth-and-death term for each place (Gordon and Newell, 1967). With a single
station and a fixed demand it is the cold-standby design of `relkit.reserves`.
"""

from dataclasses import dataclass, field

import numpy as np

from relkit._arrays import Floats, log_sum
from relkit.errors import InputError
from relkit.fleet import FleetRuns, mean_of
from relkit.fleet._laws import Law, outcomes

MAX_LOCOMOTIVES = 8_000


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
    by_fleet, by_fleet_without_queues
        The same two for fleets of 0, 1, 2… locomotives.
    """

    readiness: float
    readiness_without_queues: float
    agrees: bool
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
    depot, worked = runs.depot, max(runs.worked.sum(), 1)
    if depot.locomotives > MAX_LOCOMOTIVES:
        raise InputError(f"The Markov check takes up to {MAX_LOCOMOTIVES:,} locomotives.")
    loads = [
        (runs.visits(name).sum() / worked * mean_of(station.duration), station.channels)
        for name, station in depot.stations.items()
    ]
    most = depot.locomotives + depot.locomotives // 4 + 10
    queued = readiness_by_fleet(depot.demand, loads, most)
    ample = readiness_by_fleet(depot.demand, [(sum(load for load, _ in loads), most)], most)
    low, high = float(queued[depot.locomotives]), float(ample[depot.locomotives])
    simulated = float(runs.readiness.mean())
    slack = (1 - simulated) / 3 + 1e-3
    return MarkovCheck(low, high, low - slack <= simulated <= high + slack, queued, ample)


def readiness_by_fleet(demand: Law, stations: list[tuple[float, int]], most: int) -> Floats:
    """Readiness of 0 to `most` locomotives, given each station's (days per day worked, channels).

    Buzen's convolution (1973) gives the normalising constants G; G(n − 1) / G(n) are at work.
    """
    counts = np.arange(1, most + 1)
    wanted = np.bincount(np.minimum(list(outcomes(demand)), most), list(outcomes(demand).values()))
    at_least = np.zeros(most)
    at_least[: len(wanted) - 1] = wanted[:0:-1].cumsum()[::-1]
    logs = np.append(0, -np.log(at_least.cumsum()).cumsum())  # E min(n, demand) work, of n in U
    for load, channels in stations:
        if load > 0:
            own = np.append(0, np.log(load / np.minimum(counts, channels)).cumsum())
            logs = np.array([log_sum(logs[: n + 1] + own[n::-1]) for n in range(most + 1)])
    return np.append(0, np.exp(-np.diff(logs)) / mean_of(demand)).clip(max=1)
