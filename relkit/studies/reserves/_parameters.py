"""The keys of a `reserves` parameter file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from relkit._files.schema import NonNegative, Number, Positive, Probability, Section, Whole
from relkit.errors import suggestion
from relkit.markov import Chain
from relkit.reserves import Design
from relkit.reserves._design import LARGEST_RATE, MAX_VEHICLES, SMALLEST_RATE
from relkit.studies import StudyParameters

_Rate = Annotated[Positive, Field(ge=SMALLEST_RATE, le=LARGEST_RATE)]
_Time = Annotated[NonNegative, Field(le=1e15)]
_Cost = Annotated[Positive, Field(le=1e15)]
_Count = Annotated[Whole, Field(ge=1, le=MAX_VEHICLES)]
_Spares = Annotated[Whole, Field(ge=0, le=MAX_VEHICLES)]
_Name = Annotated[str, Field(max_length=200)]


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str | int | float) else given


_OneOrMore = BeforeValidator(_listed)
_DESIGN: Any = {
    "required": 20,
    "spares": 3,
    "crews": 2,
    "standby_factor": 0.5,
    "failures_while_down": True,
}
_MEAN_TIMES = {"failure_rate": "mtbf", "repair_rate": "mttr"}


class DesignSection(Section):
    """A system that is up while at least `required` vehicles are sound."""

    required: _Count
    """The vehicles that must be working."""
    spares: _Spares = 0
    """The vehicles owned beyond those."""
    crews: _Count = 1
    """The repairs that can go on at once."""
    standby_factor: Probability = 0.0
    """A waiting spare's failure rate over a working vehicle's: 0 is cold, 1 is hot."""
    failures_while_down: bool = False
    """Whether the sound vehicles go on working, and failing, while the system is down."""

    def build(self) -> Design:
        """The design that these keys describe."""
        return Design(**dict(self))


class MixSection(Section):
    """Search for the cheapest spares and crews. Give both costs for the same span of time."""

    target: Annotated[Number, Field(gt=0, lt=1)]
    """The availability to reach, such as 0.999."""
    spare_cost: _Cost
    """The cost of one spare vehicle."""
    crew_cost: _Cost
    """The cost of one repair crew."""
    max_spares: _Spares = MAX_VEHICLES
    """The most spares that can be had."""
    max_crews: _Count = MAX_VEHICLES
    """The most crews that can be had."""


class ChainSection(Section):
    """A Markov chain of your own, solved beside the design."""

    rates: dict[_Name, dict[_Name, str]]
    """`{from: {to: rate}}`. A rate is a number or a formula, such as `2*lambda`."""
    values: dict[_Name, Number] = Field(default={})
    """Numbers for the names in the formulas. `lambda` and `mu` default to the study's rates."""
    start: _Name
    """The state at time 0."""
    down: Annotated[list[_Name], _OneOrMore] = Field(default=[])
    """The states in which the system is down; with them come its availability and MTTF."""
    times: Annotated[list[_Time], Field(max_length=1_000), _OneOrMore] = Field(default=[])
    """Times at which to give the probability of each state."""

    def build(self, failure_rate: float, repair_rate: float) -> Chain:
        """The chain that these keys describe."""
        values = {"lambda": failure_rate, "λ": failure_rate, "mu": repair_rate, "μ": repair_rate}
        moves = {(a, b): rate for a, row in self.rates.items() for b, rate in row.items()}
        states = [*self.rates, *(state for row in self.rates.values() for state in row)]
        chain = Chain(moves, states=states, values=values | self.values)
        for state in (self.start, *self.down):
            if state not in chain.states:
                raise ValueError(f"'{state}' is not a state. {suggestion(state, chain.states)}")
        return chain


class Parameters(StudyParameters):
    """Availability with spare vehicles and repair crews. The rates default to the SM48's."""

    failure_rate: _Rate | None = 0.0026
    """λ: failures of one working vehicle per unit of time."""
    repair_rate: _Rate | None = 0.175
    """μ: repairs by one busy crew per unit of time."""
    mtbf: _Rate | None = None
    """The mean working time between failures, in place of `failure_rate`."""
    mttr: _Rate | None = None
    """The mean time that a repair takes, in place of `repair_rate`."""
    time_unit: Literal["hour", "day", "week", "year"] = "hour"
    """The unit of every time and rate."""
    fleet_sizes: Annotated[
        list[Annotated[_Count, Field(ge=2)]], Field(min_length=1, max_length=1_000), _OneOrMore
    ] = Field(default=[2, 3, 4, 5, 6, 7, 8, 9, 10])
    """The fleets for which to compare no reserve, one hot spare and one cold spare."""
    design: DesignSection = _DESIGN
    """Your own system. The default is illustrative."""
    mission_time: _Time | None = None
    """If given, the design's chances of being up at this time and of having had no outage."""
    cheapest_mix: MixSection | None = None
    """If given, the cheapest spares and crews that bring the design to a target."""
    chain: ChainSection | None = None
    """If given, states and rates of your own."""

    @property
    def rates(self) -> tuple[float, float]:
        """λ and μ, however they were given."""
        failure, repair = (
            getattr(self, rate) or min(max(1 / getattr(self, time), SMALLEST_RATE), LARGEST_RATE)
            for rate, time in _MEAN_TIMES.items()
        )
        return failure, repair

    def borrowed(self) -> list[str]:
        """Which of `design`, `failure_rate` and `repair_rate` stand at their defaults."""
        fields = type(self).model_fields
        same = {"design": dict(self.design) == _DESIGN} | {
            rate: self.time_unit == "hour" and getattr(self, rate) == fields[rate].default
            for rate in _MEAN_TIMES
        }
        return [key for key in same if same[key]]

    @model_validator(mode="before")
    @classmethod
    def _let_mean_times_replace_default_rates(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        missing = [rate for rate, time in _MEAN_TIMES.items() if {rate, time}.isdisjoint(given)]
        if missing and given.get("time_unit") in ("day", "week", "year"):
            raise ValueError(f"{missing[0]}: its default is per hour. Give it in your time_unit.")
        replaced = (rate for rate, time in _MEAN_TIMES.items() if given.get(time) is not None)
        return dict.fromkeys(replaced) | given

    @model_validator(mode="after")
    def _check_across_keys(self) -> Self:
        for rate, time in _MEAN_TIMES.items():
            if (getattr(self, rate) is None) == (getattr(self, time) is None):
                raise ValueError(
                    f"{rate}, {time}: give just one of the two; leave the other out or null."
                )
        if self.chain:
            try:
                self.chain.build(*self.rates)
            except ValueError as error:
                raise ValueError(f"chain: {error}") from None
        return self
