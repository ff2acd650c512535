"""The keys of a contact_plates parameter file."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from relkit._computing.checks import MAX_PRICE
from relkit._files.schema import NonNegative, Number, Positive, Section, Seed, Whole
from relkit.distributions import Exponential, Gamma, Lognormal, Weibull
from relkit.errors import InputError
from relkit.studies import StudyParameters
from relkit.systems import Cause, Costs, Material, System
from relkit.systems._inspection import require_limit
from relkit.systems._materials import check_materials
from relkit.systems._pairs import check_pairs
from relkit.systems._scipy_law import named_law, spelt_out
from relkit.systems._simulation import MAX_EVENTS, MAX_REPLICATIONS, check_work, events_of_run
from relkit.systems._system import LONGEST, MAX_ELEMENTS, SHORTEST
from relkit.systems._trials import check_search

Count = Annotated[Whole, Field(ge=1, le=MAX_ELEMENTS)]
Distance = Annotated[Positive, Field(ge=SHORTEST, le=LONGEST)]
Price = Annotated[NonNegative, Field(le=MAX_PRICE)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Shape = Annotated[Positive, Field(ge=1e-6, le=1e12)]
Scale = Annotated[Positive, Field(ge=1e-300, le=1e300)]

_LAWS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "weibull": (Weibull, ("shape", "scale", "location")),
    "exponential": (Exponential, ("rate",)),
    "lognormal": (Lognormal, ("mu", "sigma")),
    "gamma": (Gamma, ("shape", "scale")),
    "scipy": (named_law, ("distribution", "arguments")),
}


class CauseParameters(Section):
    """One cause of failure, over the distance that an element works."""

    law: Literal["weibull", "exponential", "lognormal", "gamma", "scipy"]
    """The family of the law; give only the keys that it takes. From Python, a frozen SciPy law
    may stand here in place of them all."""
    shape: Shape | None = None
    """For weibull and gamma."""
    scale: Scale | None = None
    """For weibull and gamma, as a distance."""
    location: Annotated[NonNegative, Field(le=LONGEST)] | None = None
    """For weibull: the distance before which nothing fails; 0 if left out."""
    rate: Scale | None = None
    """For exponential: failures per unit of distance."""
    mu: Annotated[Number, Field(ge=-600, le=600)] | None = None
    """For lognormal: the mean of the natural logarithm of the distance."""
    sigma: Shape | None = None
    """For lognormal: the standard deviation of that logarithm."""
    effect: Literal["hidden", "stopping"]
    """`stopping` takes the element out at once; `hidden` lets it work on until an inspection."""
    distribution: Name | None = None
    """For scipy: the name of a continuous law in `scipy.stats`, such as fisk."""
    arguments: dict[Name, Number] | None = None
    """For scipy: its arguments by SciPy's names, such as `{c: 4, scale: 25000}`."""

    @model_validator(mode="before")
    @classmethod
    def _spell_out_a_frozen_law(cls, given: Any) -> Any:
        law = given.get("law") if isinstance(given, dict) else None
        if not hasattr(law, "rvs"):
            return given
        if extra := [str(key) for key in given if key not in ("law", "effect")]:
            raise InputError(f"a frozen law holds its own arguments. Remove {', '.join(extra)}.")
        name, arguments = spelt_out(law)
        return {**given, "law": "scipy", "distribution": name, "arguments": arguments}

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        keys, given = _LAWS[self.law][1], self._law_keys()
        takes = f"law {self.law} takes {', '.join(keys)}"
        if extra := [key for key in given if key not in keys]:
            raise InputError(f"{takes}. Remove {', '.join(extra)}.")
        if missing := [key for key in keys if key not in given and key != "location"]:
            raise InputError(f"{takes}. Add {', '.join(missing)}.")
        self.cause()
        return self

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if value is not None}

    def values(self) -> dict[str, float]:
        """The parameters of the law."""
        return self.arguments or self._law_keys()

    def cause(self) -> Cause:
        return Cause(_LAWS[self.law][0](**self._law_keys()), self.effect)

    def _law_keys(self) -> dict[str, Any]:
        return {k: value for k, value in self if value is not None and k not in ("law", "effect")}


class CostParameters(Section):
    """Prices, in any one currency."""

    inspection: Price
    """One inspection of the whole system."""
    replacement: Price
    """One new element, fitted at an inspection or after a stop."""
    overworn_distance: Price
    """One unit of distance that one element works past a hidden limit."""
    system_failure: Price = 0
    """One system failure, apart from the elements that it uses up."""
    stop: Price = 0
    """What a stopped element costs on top of its replacement."""


class MaterialParameters(Section):
    """Another make of element."""

    causes: dict[Name, CauseParameters] = Field(default={})
    """They take the place of the causes of the same names; the others stay."""
    replacement_cost: Price | None = None
    """The price of one such element, if it is not `costs.replacement`."""

    def material(self) -> Material:
        causes = {name: given.cause() for name, given in self.causes.items()}
        return Material(causes, replacement_cost=self.replacement_cost)


_PAPER_CAUSES: Any = {
    "wear": {
        "law": "weibull",
        "shape": 1.361,
        "scale": 17007,
        "location": 10000,
        "effect": "hidden",
    },
    "random": {"law": "exponential", "rate": 6.94e-6, "effect": "stopping"},
}


class Parameters(StudyParameters):
    """A k-out-of-n set of wearing elements. The defaults are an EU07's two pantographs."""

    elements: Count = 2
    """How many elements the system has."""
    required: Count = 1
    """How many of them work at a time; with fewer available the system fails."""
    causes: dict[Name, CauseParameters] = _PAPER_CAUSES
    """The independent causes of failure, by name. `life_data` gives such a block."""
    switch_interval: Distance | None = 400
    """The distance after which duty passes to the next element; null if it never does."""
    repair_distance: Annotated[NonNegative, Field(le=LONGEST)] = 400
    """How far the system runs before a stopped element is back, new."""
    inspection_interval: Distance | None = 12000
    """The distance between inspections, which renew overworn elements; null for none."""
    horizon: Distance = 3000000
    """The distance that the system runs in one simulated run."""
    replications: Annotated[Whole, Field(ge=1, le=MAX_REPLICATIONS)] = 5000
    """The number of runs, for this scenario and for each option compared."""
    seed: Seed = 1
    """Fixes the random numbers."""
    unit: Annotated[str, Field(min_length=1, max_length=20)] = "km"
    """The name of the unit that every distance and law is in. Nothing is converted."""
    costs: CostParameters | None = None
    """Prices. Given them, the cheapest inspection interval is found."""
    overworn_limit: Number | None = None
    """A share such as 0.05. Given it, the longest interval that keeps to it is found, and the
    cheapest interval and material must keep to it."""
    intervals: list[Distance] | None = None
    """The inspection intervals to choose from; if left out, all round numbers."""
    materials: dict[Name, MaterialParameters] | None = None
    """Other makes of element to compare with the present one, by name."""
    history_runs: Annotated[Whole, Field(ge=0, le=1000)] = 0
    """How many runs have their events written to tables/history.csv."""
    renewal_age: Distance | Literal["best"] | None = None
    """An inspection also renews each element that has worked this far. With `costs`, the cheapest
    pair of interval and age is found too; `best` asks for that where there is no such age now."""
    renewal_ages: list[Distance] | None = None
    """The renewal ages for that search to choose from; if left out, all round numbers. Giving
    them asks for the search."""

    @field_validator("renewal_age", mode="before")
    @classmethod
    def _number_or_best(cls, given: Any) -> Any:
        if isinstance(given, str) and given[:1].isalpha() and given != "best":
            raise InputError(f"should be a number, or the word best; got '{given[:60]}'.")
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        system = self.system()
        check_work(system, self.horizon, self.replications)
        if self.overworn_limit is not None:
            require_limit("overworn_limit", self.overworn_limit)
        searches = (self.costs is not None) + (self.overworn_limit is not None)
        if self.intervals is not None and not searches:
            raise InputError("intervals: nothing chooses among them. Add costs or overworn_limit.")
        search = self.replications, self.intervals, searches
        if self.materials is not None:
            check_materials(system, self.horizon, self.other_materials(), *search)
        elif searches:
            check_search(system, self.horizon, *search)
        if self.costs is None and (self.renewal_age == "best" or self.renewal_ages is not None):
            key = "renewal_age" if self.renewal_ages is None else "renewal_ages"
            raise InputError(f"{key}: the best age is the cheapest one. Add costs.")
        if self.seeks_renewal():
            check_pairs(system, self.horizon, self.replications, self.intervals, self.renewal_ages)
        if self.history_runs > self.replications:
            raise InputError("history_runs cannot exceed replications. Lower it.")
        if (
            self.history_runs
            and self.history_runs * events_of_run(system, self.horizon) > MAX_EVENTS
        ):
            raise InputError(
                f"history_runs: these could hold over {MAX_EVENTS:,} events. "
                "Lower it, or shorten horizon."
            )
        return self

    def system(self) -> System:
        return System(
            self.elements,
            self.required,
            {name: given.cause() for name, given in self.causes.items()},
            switch_interval=self.switch_interval or math.inf,
            repair_distance=self.repair_distance,
            inspection_interval=self.inspection_interval or math.inf,
            renewal_age=self.renewal_age if isinstance(self.renewal_age, float) else math.inf,
        )

    def seeks_renewal(self) -> bool:
        """Whether the interval and the renewal age are to be searched together."""
        return self.costs is not None and (self.renewal_age, self.renewal_ages) != (None, None)

    def prices(self) -> Costs | None:
        return Costs(**dict(self.costs)) if self.costs else None

    def other_materials(self) -> dict[str, Material]:
        return {name: given.material() for name, given in (self.materials or {}).items()}

    def search(self) -> dict[str, Any]:
        """The keyword arguments that the searches share."""
        return {"intervals": self.intervals, "replications": self.replications, "seed": self.seed}
