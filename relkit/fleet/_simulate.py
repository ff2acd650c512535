"""Simulating a depot: sums over long runs, or its occupancy period by period."""

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit._computing.replications import run_blocks
from relkit.errors import InputError
from relkit.fleet import _kernel
from relkit.fleet._depot import STATIONS, Depot
from relkit.fleet._experiment import Experiment, most_locomotives, work_of_one
from relkit.fleet._laws import outcomes
from relkit.fleet._locomotive import DEFECT, LOCOMOTIVE, RANDOM, SECONDARY
from relkit.fleet._machine import WORD
from relkit.fleet._results import Counts, FleetRuns, Occupancy, StationRuns
from relkit.fleet._tables import PLACES, ZB, W, rules_of, tables_of

MAX_HISTORY = 1_000_000
_BLOCK_WORK = 4_000_000


def simulate(depot: Depot, experiment: Experiment) -> FleetRuns:
    """Simulate a depot under the DNB model, keeping sums and no history.

    In each period the demand q is drawn, and the q locomotives that have been longest in U work.
    Each of them uses a period of its resource and may fail. Then the locomotives in U and those
    whose service has ended are routed, movers join their new places in order of id, and free
    channels take from their queues, to start in the next period.

    Returns
    -------
    FleetRuns
        Arrays with an item for each replication, so that depots can be compared in pairs.

    References
    ----------
    *Model diagnostyczno-niezawodnościowo-bezpieczeństwo systemu eksploatacji lokomotyw
    spalinowych*, section 2. Readiness is its equation 29.
    """
    sums = _run(depot, experiment, history_periods=0)[0].T
    demanded, worked = sums[_kernel.DEMANDED], sums[_kernel.WORKED]
    early = _share_met(sums[_kernel.EARLY_WORKED], sums[_kernel.EARLY_DEMANDED])
    late = _share_met(
        worked - sums[_kernel.MIDWAY_WORKED], demanded - sums[_kernel.MIDWAY_DEMANDED]
    )
    failures = sums[_kernel.FAILURES :]
    return FleetRuns(
        depot=depot,
        experiment=experiment,
        readiness=_share_met(worked, demanded),
        drift=(late - early) * (experiment.periods > 1),
        demanded=demanded,
        worked=worked,
        idle=sums[_kernel.IN_USE] - worked,
        retired=sums[_kernel.SERVED + W],
        primary_failures=failures[RANDOM] + failures[DEFECT],
        secondary_failures=failures[SECONDARY],
        defect_failures=failures[DEFECT],
        defects_found=sums[_kernel.FOUND],
        safety_events=sums[_kernel.VISITS + ZB],
        retirements=sums[_kernel.VISITS + W],
        arrivals=sums[_kernel.ARRIVALS],
        stations={
            name: _station_runs(sums[PLACES.index(name) :], station.channels, experiment.periods)
            for name, station in depot.stations.items()
        },
    )


def occupancy(depot: Depot, experiment: Experiment) -> Occupancy:
    """Count the locomotives in every place and period of the runs that `simulate` sums up."""
    horizon = experiment.warm_up + experiment.periods
    if horizon * experiment.replications > MAX_HISTORY:
        raise InputError(
            f"A history keeps at most {MAX_HISTORY:,} periods over all replications; got "
            f"{horizon * experiment.replications:,}. Lower replications or periods."
        )
    history = _run(depot, experiment, history_periods=horizon + 1)[1][:, :horizon]

    def level(column: int) -> Counts:
        return history[..., column].cumsum(axis=1, dtype=np.int64)

    demand = history[..., _kernel.DEMAND_NOW].astype(np.int64)
    in_use = history[..., _kernel.IN_USE_NOW].astype(np.int64)
    working = np.minimum(demand, in_use)
    return Occupancy(
        demand=demand,
        working=working,
        idle=in_use - working,
        retired=level(_kernel.SERVICE_CHANGE + W),
        served={s: level(_kernel.SERVICE_CHANGE + PLACES.index(s)) for s in depot.stations},
        queued={s: level(_kernel.QUEUE_CHANGE + PLACES.index(s)) for s in depot.stations},
    )


def _run(
    depot: Depot, experiment: Experiment, history_periods: int
) -> tuple[Counts, NDArray[np.int32]]:
    experiment.check(depot)
    rules = rules_of(depot, experiment.warm_up, experiment.warm_up + experiment.periods)
    laws, choices = tables_of(depot, experiment.warm_up)
    slots = most_locomotives(depot, experiment) + 1
    channels = np.array(
        [min(depot.stations[s].channels, slots) if s in depot.stations else 1 for s in STATIONS]
    )
    secondary = depot.secondary_failures
    ring = 2 ** max(outcomes(secondary.delay)).bit_length() if secondary else 1
    count = experiment.replications
    sums = np.zeros((count, _kernel.COLUMNS), dtype=np.int64)
    history = np.zeros((count, history_periods, _kernel.HISTORY_COLUMNS), dtype=np.int32)

    def work(first: int, last: int, stop: NDArray[np.uint8]) -> None:
        scratch = (
            np.empty(slots, dtype=LOCOMOTIVE),
            np.empty(slots + WORD, dtype=np.int32),
            np.empty((len(channels), channels.max() + 2), dtype=np.int64),
            np.empty((slots, ring), dtype=np.int32),
            np.empty((2, slots + 1), dtype=np.int64),
        )
        outputs = sums[first:last], history[first:last]
        _kernel.run_replications(
            rules, laws, choices, channels, scratch, experiment.seed, first, *outputs, stop
        )

    block = max(1, int(_BLOCK_WORK / work_of_one(depot, experiment)))
    for _ in run_blocks(work, count, block, "Simulating the depot"):
        pass
    return sums, history


def _share_met(worked: Counts, demanded: Counts) -> Floats:
    return np.divide(worked, demanded, out=np.ones(len(worked)), where=demanded > 0)


def _station_runs(sums: Counts, channels: int, periods: int) -> StationRuns:
    served, queued = sums[_kernel.SERVED], sums[_kernel.QUEUED]
    return StationRuns(
        visits=sums[_kernel.VISITS],
        served=served,
        queued=queued,
        waited=sums[_kernel.WAITED],
        utilisation=served / (channels * periods),
        queue_length=queued / periods,
    )
