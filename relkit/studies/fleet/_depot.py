"""The keys that describe a depot and its runs, for any study that simulates one."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from relkit._files.schema import Probability, Section, Seed, Whole
from relkit.fleet import Depot, Experiment, LatentDefects, SecondaryFailures, Station
from relkit.fleet._depot import MAX_CHANNELS
from relkit.fleet._experiment import MAX_PERIODS, MAX_REPLICATIONS


def _as_law(given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    if isinstance(given, list | tuple | set) or given is None:
        raise ValueError("should be one whole number, or a mapping such as {1: 0.8, 2: 0.2}.")
    return {given: 1.0}


Law = Annotated[dict[Whole, Probability], BeforeValidator(_as_law)]
IF_SET = Field(exclude_if=lambda value: value is None)

# Below the model's own limit, to leave room for arrivals and for the larger fleets of a search.
_LARGEST_FLEET = 20_000

_DEMAND = {30: 0.2, 32: 0.5, 34: 0.3}
_RESOURCE = {12: 0.25, 14: 0.5, 16: 0.25}
_STATIONS: dict[str, Any] = {
    "P": {"channels": 3, "duration": {1: 0.8, 2: 0.2}},
    "B": {"channels": 3, "duration": {1: 0.5, 2: 0.3, 4: 0.2}},
    "Z": {"channels": 10, "duration": {20: 0.5, 40: 0.5}},
    "ZB": {"channels": 2, "duration": {10: 0.7, 30: 0.3}},
}
_ROUTING = {
    "failed_due": {"P": 0.3, "B": 0.67, "Z": 0.02, "ZB": 0.01},
    "due": {"P": 0.99, "Z": 0.01},
    "failed": {"B": 0.97, "Z": 0.02, "ZB": 0.01},
    "B": {"U": 0.98, "Z": 0.02},
}
DIAGNOSTICS: Any = {"channels": 3, "duration": 1}
_V2_DEFAULTS = {
    "stations": {"D": DIAGNOSTICS, **_STATIONS},
    "routing": {
        **_ROUTING,
        "failed_due": {"D": 0.3, "B": 0.67, "Z": 0.02, "ZB": 0.01},
        "due": {"D": 0.99, "Z": 0.01},
        "D": {"P": 1.0},
    },
}


CYCLES = {"demand": "demand_cycle", "arrival_probability": "arrival_cycle"}


def demand_and_arrivals(section: Section) -> dict[str, Any]:
    """Those keys of the model's depot. In a parameter file a cycle overrides its plain key."""
    used = [key if getattr(section, cycle) is None else cycle for key, cycle in CYCLES.items()]
    return {key: getattr(section, key) for key in used}


class Modelled(Section):
    """A section that is valid if the model accepts it."""

    def build(self) -> Any:
        raise NotImplementedError

    @model_validator(mode="after")
    def _ask_the_model(self) -> Self:
        self.build()
        return self


class StationParameters(Modelled):
    """Parallel channels behind one first-come queue."""

    channels: Annotated[Whole, Field(ge=1, le=MAX_CHANNELS)]
    """How many locomotives the station serves at once."""
    duration: Law
    """Periods that a service takes: one whole number, or {value: probability}."""

    def build(self) -> Station:
        """The model's station."""
        return Station(**dict(self))


class SecondaryFailureParameters(Modelled):
    """Failures that a poor repair at B brings about."""

    share: Probability
    """The probability that a visit to B is followed by a secondary failure. It is 1 − W for a
    log's primary share W, divided by the visits to B per failure."""
    delay: Law
    """Periods worked soundly between the repair and the period of that failure, from 0 to 365."""

    def build(self) -> SecondaryFailures:
        """The model's option."""
        return SecondaryFailures(**dict(self))


class LatentDefectParameters(Modelled):
    """Engine defects that grow into failures, unless diagnostics find them first."""

    onset_probability: Probability
    """The probability that a defect starts in a period worked without one."""
    growth: Law
    """Further worked periods, in the last of which the defect becomes a failure."""
    detection_probability: Probability
    """The probability that one visit to D finds a defect, and sends it to B."""
    failure_routing: dict[str, Probability] | None = None
    """Where a defect that fails sends the locomotive, over B, Z, ZB and W; by default, wherever
    any failure does."""

    def build(self) -> LatentDefects:
        """The model's option."""
        return LatentDefects(**dict(self))


class DepotParameters(Section):
    """A fleet and its depot. The defaults are illustrative."""

    variant: Literal["V1", "V2"] = "V1"
    """V1 has no diagnostics; in V2 they precede each inspection, and the default stations and
    routing gain D."""
    locomotives: Annotated[Whole, Field(ge=1, le=_LARGEST_FLEET)] = 40
    """The size of the fleet at the start."""
    demand: Law = _DEMAND
    """Locomotives wanted in a period: one whole number, or {value: probability}."""
    demand_cycle: Annotated[list[Law] | None, IF_SET] = None
    """Takes the place of `demand`: a list with a law for each period, repeated, such as the seven
    days of a week. The first counted period takes the first entry."""
    resource: Law = _RESOURCE
    """Periods that a locomotive may work before it is due for inspection."""
    failure_probability: Probability = 0.04
    """The probability of a random failure in a worked period."""
    arrival_probability: Probability = 0.0
    """The probability that a new locomotive joins the fleet in a period."""
    arrival_cycle: Annotated[list[Probability] | None, IF_SET] = None
    """Takes the place of `arrival_probability`: a list with one for each period, repeated."""
    stations: dict[str, StationParameters] = _STATIONS
    """Those in use of D (diagnostics), P (inspection), B (depot repair), Z (outside works) and
    ZB (repair after a safety failure)."""
    routing: dict[str, dict[str, Probability]] = _ROUTING
    """Where a locomotive goes next, as {row: {place: probability}}. The rows are failed_due, due,
    failed, idle, worked and the stations; one left out leads to U, where that is allowed. A row
    such as failed_within_3, idle_within_3 or worked_within_3 takes over where 3 or fewer periods
    of the resource are left."""
    secondary_failures: SecondaryFailureParameters | None = None
    """Adds failures caused by poor repairs."""
    latent_defects: LatentDefectParameters | None = None
    """Adds engine defects, which make the worth of diagnostics an outcome."""
    repair_keeps_resource: bool = False
    """Whether a repair at B keeps the remaining resource, so inspections stay on their cycle."""

    @model_validator(mode="before")
    @classmethod
    def _default_to_the_variant(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("variant") == "V2":
            return {**_V2_DEFAULTS, **given}
        return given

    @model_validator(mode="after")
    def _check_depot(self) -> Self:
        self.depot()
        return self

    def depot(self) -> Depot:
        """The model's depot."""
        secondary, defects = self.secondary_failures, self.latent_defects
        return Depot(
            variant=self.variant,
            locomotives=self.locomotives,
            resource=self.resource,
            failure_probability=self.failure_probability,
            stations={name: station.build() for name, station in self.stations.items()},
            routing=self.routing,
            secondary_failures=secondary.build() if secondary else None,
            latent_defects=defects.build() if defects else None,
            repair_keeps_resource=self.repair_keeps_resource,
            **demand_and_arrivals(self),
        )


class ExperimentParameters(Section):
    """The length, number and seed of the runs."""

    periods: Annotated[Whole, Field(ge=1, le=MAX_PERIODS)] = 3650
    """Periods counted in each run. A period is usually a day."""
    warm_up: Annotated[Whole, Field(ge=0, le=MAX_PERIODS)] = 365
    """Periods that run uncounted before them."""
    replications: Annotated[Whole, Field(ge=1, le=MAX_REPLICATIONS)] = 400
    """The number of independent runs."""
    seed: Seed = 1
    """Fixes the random numbers."""

    def experiment(self) -> Experiment:
        """The model's experiment."""
        return Experiment(**{key: getattr(self, key) for key in ExperimentParameters.model_fields})
