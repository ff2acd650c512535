"""The events of one run."""

from dataclasses import dataclass, replace
from typing import Literal

from relkit._computing.checks import whole
from relkit.errors import InputError
from relkit.systems import _kernel
from relkit.systems._simulation import (
    ENDINGS,
    MAX_EVENTS,
    MAX_REPLICATIONS,
    Ending,
    check_work,
    replay,
)
from relkit.systems._system import System

Kind = Literal[
    "hidden failure",
    "stopping failure",
    "replaced",
    "preventive renewal",
    "repaired",
    "system failure",
]
_RENEWALS: dict[int, Kind] = {
    _kernel.FOUND: "replaced",
    _kernel.RENEWED: "preventive renewal",
    _kernel.REPAIRED: "repaired",
}


@dataclass(frozen=True)
class Event:
    """One line of a run's history.

    An element, numbered from 0, is "repaired" after a stop. At an inspection it is "replaced" if
    overworn, and has a "preventive renewal" if sound but old. A system failure has no element, and
    only an element's failure has a cause.

    An element's first hidden failure also tells how far that element then worked `overworn`, and
    `until` what: an "inspection", a "stop" or the "horizon".
    """

    distance: float
    kind: Kind
    element: int | None
    cause: str | None
    overworn: float | None = None
    until: Ending | None = None


def history(system: System, horizon: float, *, replication: int = 0, seed: int = 1) -> list[Event]:
    """Every event, in order, of the run that `simulate` gives this number under this seed."""
    replication = whole("replication", replication, 0, MAX_REPLICATIONS)
    check_work(system, horizon, 1)
    log, _ = replay(system, horizon, seed, range(replication, replication + 1), 2 * MAX_EVENTS + 1)
    if (log["kind"] != _kernel.PAST).sum() > MAX_EVENTS:
        raise InputError(f"This history has over {MAX_EVENTS:,} events. Shorten horizon.")
    events: list[Event] = []
    hidden: dict[int, list[int]] = {}  # the places of each present element's hidden failures
    for distance, kind, element, cause in log.tolist():
        if kind != _kernel.PAST:
            events.append(_event(system, distance, kind, element, cause))
            if events[-1].kind == "hidden failure":
                hidden.setdefault(element, []).append(len(events) - 1)
        else:
            first = min(hidden.pop(element), key=lambda place: events[place].distance)
            events[first] = replace(events[first], overworn=distance, until=ENDINGS[cause])
    return sorted(events, key=lambda event: event.distance)


def _event(system: System, distance: float, kind: int, element: int, cause: int) -> Event:
    if kind == _kernel.FAILURE:
        name = list(system.causes)[cause]
        hidden = system.causes[name].effect == "hidden"
        return Event(distance, "hidden failure" if hidden else "stopping failure", element, name)
    if kind == _kernel.SYSTEM_FAILURE:
        return Event(distance, "system failure", None, None)
    return Event(distance, _RENEWALS[kind], element, None)
