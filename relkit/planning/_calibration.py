"""Setting a depot's failure probabilities so that it gives back the rates of a log.

A log counts failures per vehicle and calendar day. The model draws them per day *worked*, and how
many days are worked depends on the failures. So the probabilities are found by simulation.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.fleet import (
    Depot,
    Experiment,
    FleetRuns,
    LatentDefects,
    SecondaryFailures,
    mean_of,
    simulate,
)
from relkit.fleet._laws import Law
from relkit.fleet._results import ratio, vehicle_days

MOST_ROUNDS = 12
_HIGHEST = 0.95  # probability that the search will try
_TOLERANCE = 0.002


@dataclass(frozen=True)
class FailureRates:
    """What a depot's model must give back. One period is one day.

    Attributes
    ----------
    rate
        Failures of every cause, per vehicle owned and calendar day.
    primary_share
        The share of them that no repair caused.
    delay
        The law of the days worked soundly between a poor repair and its secondary failure.
    """

    rate: float
    primary_share: float = 1.0
    delay: Law = 0

    def __post_init__(self) -> None:
        if not 0 < self.rate < math.inf:
            raise InputError(f"rate must be above 0; got {self.rate}.")
        if not 0 < self.primary_share <= 1:
            raise InputError(f"primary_share must be above 0, up to 1; got {self.primary_share}.")


@dataclass(frozen=True)
class Defects:
    """What is assumed of latent defects, which a log of dates cannot show.

    Attributes
    ----------
    share_of_primary
        The share of the log's primary failures that grew from such defects.
    growth, detection_probability, failure_routing
        As in `relkit.fleet.LatentDefects`.
    """

    share_of_primary: float
    growth: Law
    detection_probability: float
    failure_routing: Mapping[str, float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not 0 <= self.share_of_primary <= 1:
            raise InputError(f"share_of_primary must be from 0 to 1; got {self.share_of_primary}.")
        self.with_onset(0.0)

    def with_onset(self, probability: float) -> LatentDefects:
        """The fleet model's option."""
        return LatentDefects(
            probability,
            self.growth,
            self.detection_probability,
            failure_routing=self.failure_routing,
        )


@dataclass(frozen=True, eq=False)
class Calibration:
    """A depot fitted to `rates`, with `runs` of it on seeds that the fit never saw."""

    rates: FailureRates
    defects: Defects | None
    runs: FleetRuns

    @property
    def depot(self) -> Depot:
        """The depot with its fitted probabilities."""
        return self.runs.depot

    @property
    def rate(self) -> Estimate:
        """The model's failures per vehicle and calendar day."""
        return ratio(self.runs.failures, vehicle_days(self.runs))

    @property
    def primary_share(self) -> Estimate:
        """The model's share of primary failures."""
        return ratio(self.runs.primary_failures, self.runs.failures)

    @property
    def agrees(self) -> bool:
        """Whether both are the log's, within 1% and the error of fitting and of checking."""
        pairs = (self.rate, self.rates.rate), (self.primary_share, self.rates.primary_share)
        return all(abs(got.mean - due) <= 0.01 * due + 4 * got.stderr for got, due in pairs)


def calibrate(
    depot: Depot, rates: FailureRates, experiment: Experiment, *, defects: Defects | None = None
) -> Calibration:
    """Fit the chances of a random failure, a defect and a poor repair; `depot`'s own are ignored.

    Raises
    ------
    InputError
        If no probabilities make this depot fail as often as the log did.
    """
    if experiment.replications < 2:
        raise InputError("replications must be 2 or more, to tell a misfit from chance.")
    fitted, runs, reached = fit(depot, rates, experiment, defects)
    if not reached:
        raise InputError(_why_not(runs, rates, defects))
    return Calibration(rates, defects, simulate(fitted, experiment.fresh()))


def fit(
    depot: Depot,
    rates: FailureRates,
    experiment: Experiment,
    defects: Defects | None,
    near: Calibration | None = None,
) -> tuple[Depot, FleetRuns, bool]:
    """The fitted depot, the last runs made, and whether they met the rates.

    Each round scales three hazards per day worked, random, defect and secondary, by what their
    failures fell short. In a crowded depot more failures mean fewer days worked, so the common
    part of the step is stretched by the response that the last round showed.
    """
    from_defects = defects.share_of_primary if defects else 0.0
    primary = rates.primary_share
    mix = np.array([primary * (1 - from_defects), primary * from_defects, 1 - primary])
    working = min(depot.mean_demand / depot.locomotives, 0.9)
    if near:
        working = near.runs.worked.sum() / vehicle_days(near.runs).sum()
    hazards, previous = mix * rates.rate / working, None
    for _ in range(MOST_ROUNDS):
        runs = simulate(_with_hazards(depot, hazards, rates.delay, defects), experiment)
        random = runs.primary_failures - runs.defect_failures
        causes = random, runs.defect_failures, runs.secondary_failures
        found = [ratio(count, vehicle_days(runs)) for count in causes]
        got, noise = np.array([(one.mean, one.stderr) for one in found]).T
        due, total = mix * rates.rate, max(got.sum(), rates.rate / 10)
        reached = bool((abs(got - due) <= _TOLERANCE * rates.rate + 2 * noise).all())
        level, stretch = np.log([hazards.sum(), total]), 1.0
        if previous is not None and not reached and abs((moved := level - previous)[0]) > 1e-9:
            stretch = 1 / np.clip(moved[1] / moved[0], 0.2, 1)
        shortfall = np.divide(due, got, out=np.full(3, 1.5), where=got > 0)
        hazards = hazards * (shortfall * (rates.rate / total) ** (stretch - 1)).clip(0.5, 2)
        previous = level
        if reached:
            break
    return _with_hazards(depot, hazards, rates.delay, defects), runs, reached


def _with_hazards(depot: Depot, hazards: np.ndarray, delay: Law, defects: Defects | None) -> Depot:
    random, defect, secondary = hazards.tolist()
    latent = None
    if defects:
        # A defect's cycle is the wait for its onset and then its growth.
        onset = defect / max(1 - defect * mean_of(defects.growth), defect, 1e-9)
        latent = defects.with_onset(min(onset, _HIGHEST))
    return replace(
        depot,
        failure_probability=min(random, _HIGHEST),
        latent_defects=latent,
        secondary_failures=SecondaryFailures(min(secondary / hazards.sum(), _HIGHEST), delay),
    )


def _why_not(runs: FleetRuns, rates: FailureRates, defects: Defects | None) -> str:
    reached = ratio(runs.failures, vehicle_days(runs)).mean
    opening = f"The log has {rates.rate:.3g} failures per vehicle and day, and the depot as given"
    if defects and (latent := runs.depot.latent_defects) and latent.onset_probability > 0.5:
        return (
            f"{opening} cannot draw {defects.share_of_primary:.0%} of the primary ones from "
            "defects. Lower latent_defects.share_of_primary, or shorten their growth."
        )
    busiest = max(runs.stations, key=lambda name: runs.stations[name].utilisation.mean())
    if (busy := runs.stations[busiest].utilisation.mean()) > 0.9 and reached < rates.rate:
        return (
            f"{opening} gets through only {reached:.3g}: station {busiest} is busy {busy:.0%} of "
            f"the time. Check stations.{busiest}, and that every row of the log took its vehicle "
            "out of service; `subsystems` and `keep_rows` choose the rows."
        )
    return (
        f"{opening} cannot be made to give them back with a primary share of "
        f"{rates.primary_share:.0%}; it came to {reached:.3g}. Check that the demand keeps the "
        "fleet at work, that routing sends failures to B, and that periods is long enough."
    )
