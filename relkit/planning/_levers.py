"""What can be bought for a depot, and the plans that combine it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product

from relkit._computing.checks import probability, require_price, whole
from relkit.errors import InputError, suggestion
from relkit.fleet import Depot, Station
from relkit.fleet._laws import Law

_MOST_LISTED = 1_000_000
MAX_STEPS = 1_000
KINDS = ("locomotives", "channels", "diagnostics", "repairs")


@dataclass(frozen=True)
class Lever:
    """Up to `most` more of something, at `cost` each."""

    cost: float
    most: int

    def __post_init__(self) -> None:
        require_price("cost", self.cost)
        whole("most", self.most, 0, MAX_STEPS)


@dataclass(frozen=True)
class Diagnostics:
    """A new station D ahead of each inspection: `cost` to have it, and more for each channel."""

    cost: float
    channel_cost: float
    most_channels: int
    duration: Law

    def __post_init__(self) -> None:
        require_price("cost", self.cost)
        require_price("channel_cost", self.channel_cost)
        Station(whole("most_channels", self.most_channels, 1, MAX_STEPS), self.duration)


@dataclass(frozen=True)
class RepairProgramme:
    """A measure that prevents a share of the poor repairs at B."""

    cost: float
    poor_repairs_prevented: float

    def __post_init__(self) -> None:
        require_price("cost", self.cost)
        probability("poor_repairs_prevented", self.poor_repairs_prevented)


@dataclass(frozen=True)
class Plan:
    """What is added to a depot. ``Plan()`` leaves it as it is.

    Attributes
    ----------
    locomotives
        More locomotives.
    channels
        More channels, by station.
    diagnostics
        The channels of a new station D; 0 for none.
    repairs
        The name of a repair programme, or None.
    """

    locomotives: int = 0
    channels: Mapping[str, int] = field(default_factory=dict)
    diagnostics: int = 0
    repairs: str | None = None

    def __post_init__(self) -> None:
        added = {station: count for station, count in sorted(self.channels.items()) if count}
        object.__setattr__(self, "channels", added)

    def __hash__(self) -> int:
        return hash((self.locomotives, *self.channels.items(), self.diagnostics, self.repairs))

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of lever that the plan uses."""
        return tuple(kind for kind in KINDS if getattr(self, kind))


@dataclass(frozen=True, kw_only=True)
class Levers:
    """The choices open to a depot. All costs are for the same span of time, such as a year.

    A plan takes at most one of the programmes in `repairs`.
    """

    locomotives: Lever = field(default_factory=lambda: Lever(0, 0))
    channels: Mapping[str, Lever] = field(default_factory=dict)
    diagnostics: Diagnostics | None = None
    repairs: Mapping[str, RepairProgramme] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not all(isinstance(name, str) and name for name in self.repairs):
            raise InputError("Each repair programme needs a name.")

    @property
    def count(self) -> int:
        """How many plans there are."""
        return math.prod(map(len, self._settings()))

    def plans(self) -> list[Plan]:
        """Every plan, the cheapest first."""
        if self.count > _MOST_LISTED:
            raise InputError(
                f"The levers combine into {self.count:,} plans, and a list holds up to "
                f"{_MOST_LISTED:,}. `cheapest_plan` and `frontier` search them without one."
            )
        plans = [
            Plan(locomotives, dict(zip(sorted(self.channels), more, strict=True)), bays, repairs)
            for locomotives, bays, repairs, *more in product(*self._settings())
        ]
        return sorted(plans, key=self.cost)

    def cost(self, plan: Plan) -> float:
        """What a plan costs beyond the depot as it is."""
        self._require_offered(plan)
        parts = [plan.locomotives * self.locomotives.cost]
        parts += [count * self.channels[station].cost for station, count in plan.channels.items()]
        if plan.diagnostics and self.diagnostics:
            parts += [self.diagnostics.cost, plan.diagnostics * self.diagnostics.channel_cost]
        if plan.repairs:
            parts.append(self.repairs[plan.repairs].cost)
        return float(f"{sum(parts):.14g}")  # so that 3 × 0.1 ties with 0.3

    def apply(self, plan: Plan, depot: Depot) -> Depot:
        """The depot with the plan carried out."""
        self._require_offered(plan)
        depot = replace(depot, locomotives=depot.locomotives + plan.locomotives)
        for station, count in plan.channels.items():
            present = depot.stations[station].channels if station in depot.stations else 0
            depot = depot.with_channels(station, present + count)
        if plan.diagnostics and self.diagnostics:
            if "D" in depot.stations:
                raise InputError("The depot has diagnostics already. Add channels at D instead.")
            depot = depot.with_diagnostics(Station(plan.diagnostics, self.diagnostics.duration))
        if plan.repairs and (poor := depot.secondary_failures):
            left = poor.share * (1 - self.repairs[plan.repairs].poor_repairs_prevented)
            depot = replace(depot, secondary_failures=replace(poor, share=left))
        return depot

    def fullest(self) -> Plan:
        """The plan with the most of everything."""
        repairs = self.repairs
        return Plan(
            self.locomotives.most,
            {station: lever.most for station, lever in self.channels.items()},
            self.diagnostics.most_channels if self.diagnostics else 0,
            max(sorted(repairs), key=lambda n: repairs[n].poor_repairs_prevented, default=None),
        )

    def _settings(self) -> list:
        return [
            range(self.locomotives.most + 1),
            range(self.diagnostics.most_channels + 1 if self.diagnostics else 1),
            [None, *sorted(self.repairs)],
            *(range(self.channels[station].most + 1) for station in sorted(self.channels)),
        ]

    def _require_offered(self, plan: Plan) -> None:
        if plan.locomotives < 0 or plan.diagnostics < 0 or min([0, *plan.channels.values()]) < 0:
            raise InputError("A plan only adds to a depot: its numbers must be 0 or more.")
        if plan.repairs and plan.repairs not in self.repairs:
            hint = suggestion(plan.repairs, self.repairs)
            raise InputError(f"There is no repair programme '{plan.repairs}'. {hint}")
        if (
            (plan.locomotives and not self.locomotives.most)
            or (plan.diagnostics and not self.diagnostics)
            or not plan.channels.keys() <= self.channels.keys()
        ):
            raise InputError(f"{plan} uses a lever that has no cost. Add it to the levers.")
