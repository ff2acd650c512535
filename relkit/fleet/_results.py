"""What a simulation of a depot gives back."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit.errors import InputError, suggestion
from relkit.estimates import Estimate
from relkit.fleet._depot import STATIONS, Depot
from relkit.fleet._experiment import Experiment

Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class StationRuns:
    """One station's sums over the counted periods, with an item for each replication.

    Attributes
    ----------
    visits
        Entries to the station.
    served, queued
        Locomotive-periods spent on its channels, and in its queue.
    waited
        The periods that those entries wait in all, also past the end of the run.
    utilisation
        The share of the channels' time in use.
    queue_length
        The mean number of locomotives in the queue.
    """

    visits: Counts
    served: Counts
    queued: Counts
    waited: Counts
    utilisation: Floats
    queue_length: Floats

    @property
    def wait(self) -> Estimate:
        """The mean periods that a visit waits, over all replications; 0 with no visit."""
        return ratio(self.waited, self.visits)


@dataclass(frozen=True)
class Difference:
    """One depot less another, on common random numbers.

    The counts are per run. `safety_rate` is the safety events per worked period: unlike their
    count, it does not fall just because less work is done.
    """

    readiness: Estimate
    worked: Estimate
    failures: Estimate
    safety_events: Estimate
    safety_rate: Estimate
    inspections: Estimate


@dataclass(frozen=True, eq=False)
class FleetRuns:
    """A depot's sums over the counted periods, with an item for each replication.

    ``Estimate.of(runs.readiness)`` is a mean with its error, and
    ``Estimate.of(a.readiness - b.readiness)``, or ``a.minus(b).readiness``, the paired difference
    of two depots simulated in the same experiment.

    Attributes
    ----------
    readiness
        Γ, the share of the demand that was met; 1 in a run with no demand.
    drift
        Γ in the second half of the counted periods less Γ in the first. Away from 0 it shows
        a short warm-up, or a fleet that grows or shrinks. With a cycle, the halves are cut to hold
        the same parts of it, and the drift is 0 unless the periods are more than one cycle.
    demanded, worked, idle, retired
        Locomotive-periods that were wanted, worked, spent in reserve, and lost to retirement.
    primary_failures
        Failures that no repair caused: the random ones and those from defects.
    secondary_failures
        Failures that a poor repair caused.
    defect_failures, defects_found
        Latent defects that failed (a part of `primary_failures`), and that D found.
    safety_events, retirements, arrivals
        Entries to ZB, entries to W, and new locomotives.
    stations
        The sums of each station of the depot.
    """

    depot: Depot
    experiment: Experiment
    readiness: Floats
    drift: Floats
    demanded: Counts
    worked: Counts
    idle: Counts
    retired: Counts
    primary_failures: Counts
    secondary_failures: Counts
    defect_failures: Counts
    defects_found: Counts
    safety_events: Counts
    retirements: Counts
    arrivals: Counts
    stations: Mapping[str, StationRuns]

    @property
    def failures(self) -> Counts:
        """Primary and secondary failures together."""
        return self.primary_failures + self.secondary_failures

    @property
    def failure_rate(self) -> Estimate:
        """Failures of any cause per worked period, over all replications."""
        return ratio(self.failures, self.worked)

    @property
    def secondary_share(self) -> Estimate:
        """The share of failures that are secondary, 1 − W, over all replications."""
        return ratio(self.secondary_failures, self.failures)

    def visits(self, station: str) -> Counts:
        """Entries to a station; zeros for one that the depot lacks."""
        if station not in STATIONS:
            raise InputError(f"There is no station '{station}'. {suggestion(station, STATIONS)}")
        present = station in self.stations
        return self.stations[station].visits if present else np.zeros_like(self.worked)

    def minus(self, other: "FleetRuns") -> Difference:
        """The paired differences from another depot, simulated in the same experiment."""
        if other.experiment != self.experiment:
            raise InputError("Runs can be paired only if they come from the same Experiment.")
        ours, theirs = (ratio_terms(runs.safety_events, runs.worked) for runs in (self, other))
        return Difference(
            readiness=Estimate.of(self.readiness - other.readiness),
            worked=Estimate.of(self.worked - other.worked),
            failures=Estimate.of(self.failures - other.failures),
            safety_events=Estimate.of(self.safety_events - other.safety_events),
            safety_rate=Estimate.of(ours - theirs),
            inspections=Estimate.of(self.visits("P") - other.visits("P")),
        )


@dataclass(frozen=True, eq=False)
class Occupancy:
    """Where the locomotives are. Each array is indexed by replication, then by period.

    The periods start with the warm-up. `served` and `queued` have an array for each station.
    """

    demand: Counts
    working: Counts
    idle: Counts
    retired: Counts
    served: Mapping[str, Counts]
    queued: Mapping[str, Counts]


def vehicle_days(runs: FleetRuns) -> Counts:
    """The periods of all the vehicles owned, at work, in reserve or at a station."""
    return runs.worked + runs.idle + sum(s.served + s.queued for s in runs.stations.values())


def ratio(parts: Counts, wholes: Counts) -> Estimate:
    """The ratio of two sums over replications, with the delta method's error; 0 for 0 / 0."""
    return Estimate.of(ratio_terms(parts, wholes))


def ratio_terms(parts: Counts | Floats, wholes: Counts | Floats) -> Floats:
    """A term for each replication, whose mean and spread are those of the ratio of the sums."""
    if not wholes.any():
        return np.zeros(len(wholes))
    overall = parts.mean() / wholes.mean()
    return overall + (parts - overall * wholes) / wholes.mean()
