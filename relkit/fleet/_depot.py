"""The description of a depot: its locomotives, demand, stations and routing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

from relkit._computing.checks import probability, whole
from relkit.errors import InputError, suggestion
from relkit.fleet._laws import (
    Duration,
    Law,
    checked_cycle,
    checked_duration,
    checked_law,
    distribution,
    mean_of,
)
from relkit.fleet._routing import ALLOWED_MOVES, allowed_from, prevented_by_diagnostics

MAX_LOCOMOTIVES = 50_000
MAX_CHANNELS = 1_000_000
MAX_DELAY = 365

STATIONS = {
    "D": "engine diagnostics",
    "P": "periodic inspection",
    "B": "depot repair",
    "Z": "outside works",
    "ZB": "safety failure repair",
}
"""The stations, by the letters that routing uses. U is use, and W retirement."""


@dataclass(frozen=True)
class Station:
    """Parallel channels behind one first-come queue.

    Attributes
    ----------
    channels
        How many locomotives it serves at once.
    duration
        The law of a service's length, in periods. If any in a depot is not whole, locomotives
        come in at any time of the period, and miss each period at whose start they are away.
    """

    channels: int
    duration: Duration

    def __post_init__(self) -> None:
        _settle(
            self,
            channels=whole("channels", self.channels, 1, MAX_CHANNELS),
            duration=checked_duration("duration", self.duration),
        )


@dataclass(frozen=True)
class SecondaryFailures:
    """Failures that a poor repair at B brings about.

    No secondary failure is ever lost: it outlasts inspections and other repairs, and if its
    period is taken by another failure it comes in the next worked one. So in the long run
    ``secondary failures = share × visits to B``.

    Attributes
    ----------
    share
        The probability that a visit to B, whatever its cause, is followed by one secondary
        failure. The repair of that failure may be poor in turn. With ``b`` visits to B per
        failure, a failure log of the model has the primary share ``W = 1 − share × b``. So take
        ``share = (1 − W) / b``, which is ``1 − W`` when B repairs every failure and nothing else.
    delay
        The law of the number of periods that the locomotive works soundly after the repair; it
        fails in the next. With 0 it fails in its first worked period, which counts as worked,
        as the period of any failure does. Periods in reserve or at a station do not count.
    """

    share: float
    delay: Law

    def __post_init__(self) -> None:
        _settle(
            self,
            share=probability("share", self.share),
            delay=checked_law("delay", self.delay, 0, MAX_DELAY),
        )
        if self.share == 1:
            raise InputError("share must be below 1, or no run of repairs would ever end.")


@dataclass(frozen=True)
class LatentDefects:
    """Engine defects that grow unseen into failures, unless diagnostics find them first.

    A locomotive has at most one. It ends only by failing, or by being found at D, which sends
    the locomotive to B in place of the routing row ``D``. Left alone, defects add about
    ``1 / (1 / onset_probability + mean growth)`` failures per worked period.

    Attributes
    ----------
    onset_probability
        The probability that a defect starts in a period worked without one.
    growth
        The law of the further worked periods, 1 or more, in the last of which it fails.
    detection_probability
        The probability that one visit to D finds a defect that is there.
    failure_routing
        Where a locomotive goes when its defect fails, as ``{place: probability}`` over B, Z, ZB
        and W. None routes it like any failure; a failure then costs little more than a find.
    """

    onset_probability: float
    growth: Law
    detection_probability: float
    failure_routing: Mapping[str, float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.failure_routing is not None:
            places = ALLOWED_MOVES["V1"]["failed"]
            _settle(
                self,
                failure_routing=_checked_moves("failure_routing", self.failure_routing, places),
            )
        _settle(
            self,
            onset_probability=probability("onset_probability", self.onset_probability),
            growth=checked_law("growth", self.growth, 1),
            detection_probability=probability("detection_probability", self.detection_probability),
        )


@dataclass(frozen=True, kw_only=True)
class Depot:
    """A fleet and the stations that keep it running, as in the DNB model.

    A law is one whole number or ``{value: probability}``, and is kept in the second form.
    Make a changed copy with `dataclasses.replace` or the ``with`` methods.

    Attributes
    ----------
    variant
        ``"V1"`` has no diagnostics; in ``"V2"`` they precede each inspection.
    locomotives
        The size of the fleet at the start.
    demand
        The law of the number of locomotives wanted in a period. Give this or `demand_cycle`.
    resource
        The law of the periods that a locomotive may work before it is due for inspection.
    failure_probability
        The probability of a random failure in a worked period. Defects and secondary failures
        come on top of it.
    arrival_probability
        The probability that a new locomotive joins the fleet in a period.
    stations
        Those of D, P, B, Z and ZB that the routing uses.
    routing
        ``{row: {place: probability}}``, within `ALLOWED_MOVES`. A row left out leads to U.
        A row such as ``failed_within_3`` takes the place of ``failed`` where 3 or fewer periods of
        the resource are left, and so for ``idle`` and ``worked``. The narrowest that fits applies.
    secondary_failures, latent_defects
        Additions to the paper's model; None leaves them out.
    repair_keeps_resource
        Whether a locomotive going from B to U keeps the resource it had left, so that
        inspections stay on their cycle. With none left it draws afresh. In the paper every
        entry to U draws afresh.
    staggered
        Whether the locomotives start evenly spread over their first resource. Otherwise all
        start fresh, and on a long or exact cycle they come due in waves.
    demand_cycle, arrival_cycle
        In place of `demand` and of `arrival_probability`: a list with one for each period,
        repeated. The first counted period takes the first entry, whatever the warm-up.
    """

    variant: Literal["V1", "V2"] = "V1"
    locomotives: int
    demand: Law | None = None
    resource: Law
    failure_probability: float
    arrival_probability: float = 0.0
    stations: Mapping[str, Station]
    routing: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    secondary_failures: SecondaryFailures | None = None
    latent_defects: LatentDefects | None = None
    repair_keeps_resource: bool = False
    staggered: bool = False
    demand_cycle: Sequence[Law] | None = None
    arrival_cycle: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.variant not in ALLOWED_MOVES:
            raise InputError(f"variant must be V1 or V2; got {self.variant!r}.")
        _settle(
            self,
            locomotives=whole("locomotives", self.locomotives, 1, MAX_LOCOMOTIVES),
            resource=checked_law("resource", self.resource, 1),
            failure_probability=probability("failure_probability", self.failure_probability),
            arrival_probability=probability("arrival_probability", self.arrival_probability),
            stations=_checked_stations(self),
        )
        _settle_demand_and_arrivals(self)
        _settle(self, routing={row: _checked_row(self, row) for row in self.routing})
        _check_complete(self)

    @property
    def mean_demand(self) -> float:
        """The mean number of locomotives wanted in a period, over the whole cycle if it has one."""
        laws = self.demand_cycle or [self.demand or 0]
        return sum(map(mean_of, laws)) / len(laws)

    def with_channels(self, station: str, channels: int) -> "Depot":
        """The same depot with this many channels at one station."""
        if station not in self.stations:
            raise InputError(
                f"There is no station '{station}'. {suggestion(station, self.stations)}"
            )
        changed = replace(self.stations[station], channels=channels)
        return replace(self, stations={**self.stations, station: changed})

    def with_diagnostics(self, station: Station) -> "Depot":
        """The same depot as variant V2, with `station` as D ahead of every inspection.

        V2 lets no due or idle locomotive go to ZB, so those go to D too. Nothing else changes:
        without `latent_defects`, D prevents no failure.
        """
        stations = {**self.stations, "D": station}
        if self.variant == "V2":
            return replace(self, stations=stations, routing={"D": {"P": 1.0}, **self.routing})
        routing = {row: _redirected(moves, "P", "D") for row, moves in self.routing.items()}
        for row in prevented_by_diagnostics(routing):
            routing[row] = _redirected(routing[row], "ZB", "D")
        routing["D"] = {"P": 1.0}
        return replace(self, variant="V2", stations=stations, routing=routing)

    def without_diagnostics(self) -> "Depot":
        """The same depot as variant V1: what went to D goes to P, or to B from ``failed``."""
        routing = {
            row: _redirected(moves, "D", "B" if row == "failed" else "P")
            for row, moves in self.routing.items()
            if row != "D"
        }
        stations = {name: station for name, station in self.stations.items() if name != "D"}
        return replace(self, variant="V1", stations=stations, routing=routing)


def _settle(frozen: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def _settle_demand_and_arrivals(depot: Depot) -> None:
    if depot.demand is not None and depot.demand_cycle is not None:
        raise InputError("Give demand or demand_cycle, and set the other to None.")
    if depot.demand_cycle is not None:
        cycle = checked_cycle("demand_cycle", depot.demand_cycle, partial(checked_law, least=0))
        _settle(depot, demand_cycle=cycle)
    elif depot.demand is not None:
        _settle(depot, demand=checked_law("demand", depot.demand, 0))
    else:
        raise InputError("demand is required. Add it, or a demand_cycle.")
    if depot.mean_demand == 0:
        key = "demand_cycle" if depot.demand_cycle else "demand"
        raise InputError(f"{key} is always 0, so readiness has no meaning; give 1 or more.")
    if depot.arrival_cycle is not None:
        if depot.arrival_probability:
            raise InputError("With arrival_cycle, leave arrival_probability at 0.")
        chances = checked_cycle("arrival_cycle", depot.arrival_cycle, probability)
        _settle(depot, arrival_cycle=chances)


def _redirected(moves: Mapping[str, float], old: str, new: str) -> dict[str, float]:
    changed = dict(moves)
    if old in changed:
        changed[new] = min(1.0, changed.get(new, 0.0) + changed.pop(old))
    return changed


def _checked_stations(depot: Depot) -> dict[str, Station]:
    for name, station in depot.stations.items():
        if name not in STATIONS:
            raise InputError(f"stations: unknown station '{name}'. {suggestion(name, STATIONS)}")
        if not isinstance(station, Station):
            raise InputError(f"stations.{name} must be a Station(channels, duration).")
    if "D" in depot.stations and depot.variant == "V1":
        raise InputError("stations.D: variant V1 has no diagnostics. Remove D, or choose V2.")
    return {name: depot.stations[name] for name in STATIONS if name in depot.stations}


def _checked_row(depot: Depot, row: str) -> dict[str, float]:
    moves = _checked_moves(f"routing.{row}", depot.routing[row], allowed_from(depot.variant, row))
    _check_stations_exist(depot, f"routing.{row}", moves)
    return moves


def _checked_moves(name: str, row: Mapping[str, float], places: Sequence[str]) -> dict[str, float]:
    if not isinstance(row, Mapping):
        raise InputError(f"{name} must be a mapping such as {{'{places[0]}': 1}}.")
    moves = distribution(name, row)
    for place in moves:
        if place not in places:
            raise InputError(
                f"{name}: this variant allows no move to '{place}' from here. "
                f"Choose from: {', '.join(places)}."
            )
    return moves


def _check_stations_exist(depot: Depot, name: str, moves: Mapping[str, float]) -> None:
    for place in moves:
        if place in STATIONS and place not in depot.stations:
            raise InputError(
                f"{name} leads to {place}, which is not among the stations. "
                f"Add stations.{place}, or remove the move."
            )


def _check_complete(depot: Depot) -> None:
    """Refuse a depot in which a locomotive could come to a row that leads nowhere."""
    reached = {place for moves in depot.routing.values() for place in moves}
    defects, secondary = depot.latent_defects, depot.secondary_failures
    if defects is not None:
        _check_stations_exist(
            depot, "latent_defects.failure_routing", defects.failure_routing or {}
        )
        reached |= {"B"} if "D" in reached else set()
        reached |= set(defects.failure_routing or ())
    can_fail = (
        depot.failure_probability > 0
        or (defects is not None and defects.onset_probability > 0 and not defects.failure_routing)
        or (secondary is not None and secondary.share > 0 and "B" in reached)
    )
    needed = {"due": True, "failed": can_fail, "failed_due": can_fail, "D": "D" in reached}
    for row in needed:
        if needed[row] and row not in depot.routing:
            raise InputError(
                f"routing.{row} is missing, and this row cannot lead to U. Give its "
                f"probabilities over {', '.join(ALLOWED_MOVES[depot.variant][row])}."
            )
    if defects is not None and "D" in reached and "B" not in depot.stations:
        raise InputError("latent_defects that D finds are repaired at B. Add stations.B.")
