"""Everything that a review finds."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from relkit.errors import InputError
from relkit.estimates import Bounded
from relkit.indicators import Actors, PowerLaw, fit_power_law, judge_vehicles
from relkit.reading import read_log
from relkit.studies.failure_log._analysis import subsystems_of, tasks_of
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._mileage import Odometers
from relkit.studies.failure_log._subsystem import Subsystem, repeat_share
from relkit.studies.fleet_review import _losses
from relkit.studies.fleet_review._comparisons import (
    Change,
    Comparison,
    change_of,
    comparisons,
    peers,
)
from relkit.studies.fleet_review._fleet import COVERED, Fleet
from relkit.studies.fleet_review._outlook import Contract, Outlook, outlook_of
from relkit.studies.fleet_review._parameters import Parameters
from relkit.studies.fleet_review._periods import periods_table

_FEWEST_JUDGED = 3  # vehicles


@dataclass(frozen=True)
class Review:
    """What the log cannot support is None or empty.

    Attributes
    ----------
    last_year
        The headline figure over the last 365 days, in a dated log that is well over a year long.
    each
        What each failure counts for.
    subsystems
        As `failure_log` finds them.
    """

    parameters: Parameters
    fleet: Fleet
    faulty_odometers: list[str]
    time_between: Bounded
    distance_between: Bounded | None
    last_year: Bounded | None
    periods: pd.DataFrame
    each: pd.DataFrame
    paretos: dict[str, pd.DataFrame]
    downtime: _losses.Downtime | None
    cost_of_failure: Bounded | None
    actors: Actors | None
    comparisons: list[Comparison]
    change: Change | None
    growth: PowerLaw | None
    outlook: Outlook | None
    contract: Contract | None
    subsystems: list[Subsystem]

    @classmethod
    def of(cls, parameters: Parameters) -> "Review":
        """Read the files, and answer every question that they can."""
        log, confidence = read_log(parameters.data, parameters), parameters.confidence
        observation = Observation.of(log, parameters.cutoff, parameters.in_service != "throughout")
        odometers = Odometers(log)
        fleet = Fleet.of(observation, odometers)
        downtime = _losses.downtime_of(fleet, _from_the_start(fleet, parameters), confidence)
        each = _losses.amounts(fleet, downtime)
        actors, growth, subsystems = None, None, []
        if len(fleet.compared.time) and np.count_nonzero(fleet.compared.exposure) >= _FEWEST_JUDGED:
            run = 2 * observation.cutoff
            actors = judge_vehicles(fleet.compared, peers(fleet)[0], run=run, confidence=confidence)
        with suppress(InputError):
            growth = fit_power_law(fleet.from_zero(), confidence)
        if len(log.failures):
            tasks = tasks_of(observation, parameters.cutoff is not None, parameters.seed)
            subsystems = subsystems_of(observation, tasks, odometers)
        return cls(
            parameters,
            fleet,
            odometers.faulty,
            fleet.by_time.between(confidence),
            fleet.by_distance.between(confidence) if fleet.by_distance else None,
            _last_year(fleet, confidence),
            periods_table(fleet, each, downtime, parameters),
            each,
            _losses.paretos(fleet, each) if len(each) else {},
            downtime,
            _losses.cost_of_failure(fleet, confidence),
            actors,
            comparisons(fleet, parameters),
            change_of(fleet, parameters),
            growth,
            outlook_of(fleet, growth, parameters),
            Contract.of(fleet, parameters.contract) if parameters.contract else None,
            subsystems,
        )

    @property
    def between(self) -> Bounded:
        """The headline: distance between failures, or else time."""
        return self.distance_between or self.time_between

    @property
    def bad_actors(self) -> np.ndarray:
        """Their numbers, by the failures that each has beyond its class's."""
        if self.actors is None:
            return np.empty(0, np.intp)
        bad = np.flatnonzero(self.actors.is_bad)
        excess = (self.actors.ratio - 1) * self.actors.expected
        return bad[np.argsort(-excess[bad], kind="stable")]

    @property
    def repeat_share(self) -> Bounded | None:
        """The secondary failures, as a share of all."""
        return repeat_share(self.subsystems)


def _from_the_start(fleet: Fleet, parameters: Parameters) -> Fleet | None:
    """The log with the rows before `observed_from`, if their outages could matter."""
    log = fleet.log
    has_outages = log.whole_days and log.failures.columns.isin(["released", "downtime"]).any()
    if (
        has_outages
        and parameters.observed_from
        and "outside the period observed" in log.account.reasons
    ):
        with suppress(InputError):  # A fault in rows that were not asked for must not stop it.
            keys = parameters.model_copy(update={"observed_from": None, "distances": None})
            whole = read_log(parameters.data, keys)
            return Fleet.of(Observation.of(whole, parameters.cutoff, False), Odometers(whole))
    return None


def _last_year(fleet: Fleet, confidence: float) -> Bounded | None:
    start, end = fleet.by_time.opens.min(), fleet.by_time.closes.max()
    if not fleet.log.whole_days or end - start < 450:
        return None
    year, logged = fleet.headline.cut(end - 365, end), np.sum(fleet.by_time.time > end - 365)
    return year.between(confidence) if len(year.time) > COVERED * logged else None
