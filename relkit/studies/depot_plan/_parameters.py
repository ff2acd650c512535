"""The keys of a `depot_plan` parameter file."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import AliasChoices, Field, model_validator

from relkit._files.schema import NonNegative, Number, Probability, Section, Whole
from relkit.errors import InputError, suggestion
from relkit.fleet import Depot, Station
from relkit.fleet._depot import MAX_CHANNELS, MAX_DELAY
from relkit.fleet._experiment import MAX_PERIODS
from relkit.fleet._routing import prevented_by_diagnostics
from relkit.planning import Defects, Diagnostics, Lever, Levers, RepairProgramme, Trials
from relkit.planning._levers import MAX_STEPS
from relkit.planning._trials import FEWEST_REPLICATIONS
from relkit.reading import LogFormat
from relkit.reading._formats import Texts
from relkit.studies import Data, StudyParameters
from relkit.studies.depot_plan._durations import Duration
from relkit.studies.depot_plan._names import GivenName
from relkit.studies.fleet._depot import (
    CYCLES,
    IF_SET,
    ExperimentParameters,
    Law,
    Modelled,
    demand_and_arrivals,
)

LARGEST_FLEET = 5_000

_Cost = Annotated[NonNegative, Field(le=1e15)]
_Share = Annotated[Number, Field(gt=0, lt=1)]
_FROM_THE_LOG = ("failure_probability", "secondary_failures")
_OR_VEHICLES = Field(validation_alias=AliasChoices("locomotives", "vehicles"))

InService = Literal["throughout", "while_seen", "first_to_last"]


class StationSection(Modelled):
    """Parallel channels behind one first-come queue."""

    channels: Annotated[Whole, Field(ge=1, le=MAX_CHANNELS)]
    """How many vehicles the station serves at once, round the clock."""
    duration: Duration
    """How long a job holds a channel: days such as 2 or 0.125, a time such as `3 h` or `45 min`,
    or {time: probability}."""

    def build(self) -> Station:
        """The model's station."""
        return Station(**dict(self))


class DefectsSection(Modelled):
    """Your view of the engine defects that diagnostics could find. The log cannot show them."""

    share_of_primary: Probability
    """The share of the log's primary failures that grew from such defects."""
    growth: Law
    """Days worked from the first sign of a defect to the failure."""
    detection_probability: Probability
    """The probability that one visit to D finds a defect that is there."""
    failure_routing: dict[str, Probability] | None = None
    """Where a defect that fails sends the vehicle, over B, Z, ZB and W; by default, wherever
    any failure does. A defect found in time goes to B."""

    def build(self) -> Defects:
        """The model's defects."""
        return Defects(**dict(self))


class DepotSection(Section):
    """The fleet and its depot while the log was kept, as in the study `fleet`. Times are days."""

    variant: Literal["V1", "V2"] = "V1"
    """V1 has no diagnostics; in V2 a station D precedes each inspection."""
    locomotives: Annotated[Whole, Field(ge=1, le=LARGEST_FLEET), _OR_VEHICLES]
    """The size of the fleet. It may be spelt `vehicles`."""
    demand: Annotated[Law | None, IF_SET] = None
    """Vehicles wanted on a day: one whole number, or {value: probability}. It is required, unless
    `demand_cycle` is given."""
    demand_cycle: Annotated[list[Law] | None, IF_SET] = None
    """Takes the place of `demand`: a list with a law for each day, repeated, such as a week's."""
    resource: Law
    """Days that a vehicle may work before it is due for inspection."""
    resource_in: Annotated[
        Literal["days_worked", "calendar_days"], Field(exclude_if=lambda own: own == "days_worked")
    ] = "days_worked"
    """With `calendar_days`, `resource` is the time from one inspection to the next, and relkit
    finds the days worked in it."""
    stations: dict[str, StationSection]
    """B (depot repair), and those in use of P (inspection), D (diagnostics), Z (outside works)
    and ZB (repair after a safety failure)."""
    routing: dict[str, dict[str, Probability]]
    """Where a vehicle goes next, as {row: {place: probability}}. The rows due, failed and
    failed_due are needed; another that is left out leads back to use. A row such as
    failed_within_3 takes over where 3 or fewer days of work are left before an inspection."""
    repair_keeps_resource: bool = False
    """Whether a repair at B keeps the remaining resource, so inspections stay on their cycle."""
    arrival_probability: Probability = 0.0
    """The probability that a new vehicle joins the fleet on a day."""
    arrival_cycle: Annotated[list[Probability] | None, IF_SET] = None
    """Takes the place of `arrival_probability`: a list with one for each day, repeated."""
    latent_defects: DefectsSection | None = None
    """What diagnostics could find. Needed to weigh them."""

    def build(self) -> Depot:
        """The depot, with failure probabilities that calibration will replace."""
        stations = {name: station.build() for name, station in self.stations.items()}
        latent = defects.with_onset(0.01) if (defects := self.defects()) else None
        keys = {key: value for key, value in self if key not in CYCLES}
        keys |= {"stations": stations, "latent_defects": latent, **demand_and_arrivals(self)}
        staggered = keys.pop("resource_in") == "calendar_days"
        return Depot(**keys, failure_probability=0.01, staggered=staggered)

    def defects(self) -> Defects | None:
        """The model's view of latent defects."""
        return self.latent_defects.build() if self.latent_defects else None

    @model_validator(mode="before")
    @classmethod
    def _leave_failures_to_the_log(cls, given: Any) -> Any:
        for key in _FROM_THE_LOG if isinstance(given, dict) else ():
            if key in given:
                raise ValueError(f"{key} is estimated from the log. Remove it.")
        return given

    @model_validator(mode="after")
    def _ask_the_model(self) -> Self:
        if not any("B" in moves for moves in self.build().routing.values()):
            raise ValueError("routing sends nothing to B, where the log's failures are repaired.")
        return self


class TargetSection(Section):
    """What a plan must achieve."""

    readiness: _Share
    """The share of the demand to be met in the long run, such as 0.98."""
    demand: Law | None = None
    """The demand to plan for, if it will differ from the depot's. It has no cycle."""
    demand_cycle: Annotated[list[Law] | None, IF_SET] = None
    """Takes the place of `demand`: the cycle to plan for."""
    assurance: _Share = 0.9
    """If the recommended plan is less likely than this to meet the target, a safer one is named."""


class LeverSection(Section):
    """More of something."""

    cost: _Cost
    """The yearly cost of each one."""
    most: Annotated[Whole, Field(ge=0, le=MAX_STEPS)]
    """The most that could be added."""


class DiagnosticsSection(Section):
    """A new station D, ahead of each inspection."""

    cost: _Cost = 0.0
    """The yearly cost of having it at all."""
    channel_cost: _Cost
    """The yearly cost of each of its channels."""
    most_channels: Annotated[Whole, Field(ge=1, le=MAX_STEPS)]
    """The most channels that it could have."""
    duration: Duration
    """How long a visit takes, written as a station's."""


class RepairsSection(Section):
    """A programme of better repairs."""

    cost: _Cost
    """Its yearly cost."""
    poor_repairs_prevented: Probability
    """The share of poor repairs, those followed by a secondary failure, that it prevents."""


class LeversSection(Modelled):
    """What could be bought. Every combination is a plan."""

    currency: Annotated[str, Field(max_length=20)] = ""
    """Written after each cost."""
    failure_cost: Annotated[_Cost | None, Field(exclude_if=lambda own: own is None)] = None
    """What one failure costs, to value those that a plan avoids. By default, the log's mean."""
    locomotives: Annotated[LeverSection | None, _OR_VEHICLES] = None
    """More vehicles. It may be spelt `vehicles`."""
    channels: dict[str, LeverSection] = Field(default={})
    """More channels, by station."""
    diagnostics: DiagnosticsSection | None = None
    """Diagnostics, for a depot that has none."""
    repairs: dict[str, RepairsSection] = Field(default={}, max_length=20)
    """Programmes of better repairs, by name. A plan takes at most one."""

    def build(self) -> Levers:
        """The model's levers."""
        return Levers(
            locomotives=Lever(**dict(self.locomotives)) if self.locomotives else Lever(0, 0),
            channels={name: Lever(**dict(one)) for name, one in self.channels.items() if one.most},
            diagnostics=Diagnostics(**dict(self.diagnostics)) if self.diagnostics else None,
            repairs={name: RepairProgramme(**dict(one)) for name, one in self.repairs.items()},
        )


class Parameters(ExperimentParameters, LogFormat, StudyParameters):
    """The cheapest plan that brings a depot to a target readiness, given its failure log."""

    data: Data
    """The log, in dates or days: one row for each failure that took a vehicle out of service."""
    cutoff: Annotated[Whole, Field(ge=1, le=MAX_DELAY)] | None = None
    """The most days from a failure to a secondary one. By default the log chooses, starting
    from a week after the release, or after a vehicle is usually repaired and sent out again."""
    control: Texts | None = None
    """Subsystems whose events come with use and that no repair causes, such as collisions. They
    narrow the range of the primary share, and count as failures unless `subsystems` omits them."""
    in_service: InService = "throughout"
    """When each vehicle could have failed: `throughout` its observation; in a dated log,
    `while_seen`, from a little before its first row of any kind to a little after its last; or only
    from its `first_to_last` failure."""
    vehicle: GivenName | None = None
    """What the vehicles are called: `bus`, or `[bus, buses]`. By default it is guessed from the
    names of the log's vehicle column and file, or else is `vehicle`."""
    depot: DepotSection
    """The fleet and its depot while the log was kept."""
    target: TargetSection
    """What the plan must achieve."""
    levers: LeversSection
    """What could be bought, with yearly costs."""
    placeholders: dict[str, Any] = Field(default={}, max_length=100)
    """Keys whose values are stand-ins, as {key.path: value}. The answer names each that still has
    that value. `relkit new --from` writes them."""
    periods: Annotated[Whole, Field(ge=100, le=MAX_PERIODS)] = 3650
    """Days counted in each run."""
    replications: Annotated[Whole, Field(ge=FEWEST_REPLICATIONS, le=10_000)] = 128
    """Runs of each plan that reaches the last round, and again of each that is reported."""

    def facing_the_future(self, depot: Depot) -> Depot:
        """`depot` under the demand to plan for."""
        if self.target.demand_cycle is not None:
            return replace(depot, demand=None, demand_cycle=self.target.demand_cycle)
        if self.target.demand is not None:
            return replace(depot, demand=self.target.demand, demand_cycle=None)
        return depot

    @model_validator(mode="before")
    @classmethod
    def _assume_no_depot(cls, given: Any) -> Any:
        if isinstance(given, dict) and not given.keys() & {"depot", "target", "levers"}:
            raise ValueError(
                "depot, target and levers: required, since a plan rests on your own figures. "
                "`relkit new depot_plan --from FILE` writes a file with what your log shows."
            )
        return given

    @model_validator(mode="after")
    def _check_across_keys(self) -> Self:
        stations = self.depot.stations
        for name in self.levers.channels:
            if name not in stations:
                hint = suggestion(name, stations)
                raise ValueError(f"levers.channels: the depot has no station '{name}'. {hint}")
        if self.levers.diagnostics and "D" in stations:
            raise ValueError("levers.diagnostics: the depot has them. Use levers.channels.D.")
        can_help = self.depot.latent_defects or prevented_by_diagnostics(self.depot.build().routing)
        if self.levers.diagnostics and not can_help:
            raise ValueError(
                "levers.diagnostics: with nothing to find they could only cost time. Add "
                "depot.latent_defects, or remove this lever."
            )
        try:
            depot = self.facing_the_future(self.depot.build())
        except InputError as error:
            key = "demand" if self.target.demand_cycle is None else "demand_cycle"
            raise ValueError(f"target.{key}: {error}") from None
        Trials(depot, self.levers.build(), self.experiment())
        return self
