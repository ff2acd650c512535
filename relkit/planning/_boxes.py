"""Boxes of plans, in which more of a lever cannot hurt.

More locomotives, or more channels at a station that exists, never lower readiness. Diagnostics can
cost more days than they save. So can better repairs, where a repair puts off a slow inspection. A
box therefore holds one repair programme or none, and diagnostics in all of its plans or in none.
"""

from dataclasses import dataclass, replace
from itertools import product

from relkit.planning._levers import Levers, Plan


@dataclass(frozen=True)
class Box:
    """The plans from `low` to `high` in every lever."""

    low: Plan
    high: Plan

    def __contains__(self, plan: Plan) -> bool:
        return covers(self.high, plan) and covers(plan, self.low)

    @property
    def choices(self) -> dict[str, range]:
        """The channels open to it, at each station where its plans differ."""
        low, high = channels_of(self.low), channels_of(self.high)
        spans = {name: range(low.get(name, 0), most + 1) for name, most in high.items()}
        return {name: span for name, span in spans.items() if len(span) > 1}

    def split(self, station: str, count: int) -> tuple["Box", "Box"]:
        """Its plans with up to `count` channels at a station, and those with more."""
        return (
            Box(self.low, with_channels(self.high, station, count)),
            Box(with_channels(self.low, station, count + 1), self.high),
        )


def covers(plan: Plan, other: Plan) -> bool:
    """Whether `plan` is `other`, with or without more locomotives and channels."""
    return (
        plan.repairs == other.repairs
        and plan.locomotives >= other.locomotives
        and (plan.diagnostics >= other.diagnostics > 0 or plan.diagnostics == other.diagnostics)
        and all(plan.channels.get(name, 0) >= count for name, count in other.channels.items())
    )


def channels_of(plan: Plan) -> dict[str, int]:
    """The channels that a plan adds, with those of new diagnostics under D."""
    return {**plan.channels, "D": plan.diagnostics} if plan.diagnostics else {**plan.channels}


def with_channels(plan: Plan, station: str, count: int) -> Plan:
    """The plan with so many channels added at a station."""
    if station == "D" and plan.diagnostics:
        return replace(plan, diagnostics=count)
    return replace(plan, channels={**plan.channels, station: count})


def all_boxes(levers: Levers) -> list[Box]:
    """Boxes that hold every plan worth trying."""
    top = levers.fullest()
    return [
        _box(
            levers,
            Plan(0, {}, min(bays, 1), repairs),
            replace(top, diagnostics=bays, repairs=repairs),
        )
        for bays, repairs in product(sorted({0, top.diagnostics}), [None, *sorted(levers.repairs)])
    ]


def boxes_using(levers: Levers, kinds: tuple[str, ...]) -> list[Box]:
    """Boxes of the plans that use each of these kinds of lever, and no other."""
    top = Plan(**{kind: getattr(levers.fullest(), kind) for kind in kinds})
    stations = list(top.channels.items())
    channels = [({name: 1}, dict(stations[first:])) for first, (name, _) in enumerate(stations)]
    programmes: list = sorted(levers.repairs) if top.repairs else [None]
    return [
        _box(
            levers,
            Plan(min(top.locomotives, 1), fewest, min(top.diagnostics, 1), repairs),
            replace(top, channels=most, repairs=repairs),
        )
        for (fewest, most), repairs in product(channels or [({}, {})], programmes)
    ]


def _box(levers: Levers, low: Plan, high: Plan) -> Box:
    """The box between two plans, with all the channels that are free."""
    for station, most in channels_of(high).items():
        if levers.cost(fuller := with_channels(low, station, most)) == levers.cost(low):
            low = fuller
    return Box(low, high)
