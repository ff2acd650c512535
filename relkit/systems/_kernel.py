"""The compiled event loop.

While the set of available elements holds still, each one works during a single unbroken window
of every round of n legs, and that window closes with the element's own leg. So the distance it
has worked is a closed form of the system's distance, and so is the inverse: no leg is visited.
A hidden failure changes no duty, so it is no event either. What remains is one event for each
life that ends, and one for each return from repair.

Each position keeps an odometer of the distance worked there, over all the elements it has held.
"""

import math

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit._computing.compiled import inlined, kernel
from relkit._computing.random import STEP, stream
from relkit.systems._draws import EXPONENTIAL, draw_lives

Records = NDArray[np.void]


def _record(reals: str, wholes: str) -> np.dtype[np.void]:
    return np.dtype([(n, "f8") for n in reals.split()] + [(n, "i8") for n in wholes.split()])


RULES = _record(
    "leg round per_round repair interval horizon least_life age", "required seed least_kind logged"
)
ELEMENT = np.dtype(
    [
        ("closes", "f8"),  # the system's distance at which its first window closes
        ("window", "f8"),  # the distance it works in a round; 0 while it has no duty set
        ("offset", "f8"),  # its odometer, less the closed form for the present window
        ("odometer", "f8"),  # as last read
        ("worn_at", "f8"),  # the odometer at its first hidden failure
        ("due_at", "f8"),  # the odometer from which an inspection renews it: worn, or old enough
        ("stops_at", "f8"),  # the odometer at its first stopping failure
        ("ends_at", "f8"),  # the odometer at its next event
        ("next", "f8"),  # the system's distance at its next event
        ("index", "i8"),
        ("stopped", "i8"),
    ]
)
BATCH = 32  # lives drawn at a time
# One for each element and cause; it is due at a reading of the odometer.
CLOCK = np.dtype([("due", "f8"), ("stream", "u8"), ("drawn", "i8"), ("lives", "f8", BATCH)])
# What ends the work of an overworn element.
INSPECTION, STOP, HORIZON = range(3)
TALLY = np.dtype(
    [
        *_record("first_failure overworn", "system_failures stops preventive").descr,
        ("passed", "i8", 3),  # the overworn elements, by ending
        ("past", "f8", 3),  # the sum of their work past the limit
        ("longest", "f8", 3),  # the most of it
    ]
)
EVENT = _record("distance", "kind element cause")

# PAST is no event: its distance is an element's own work past the limit, and its cause the ending.
FAILURE, FOUND, RENEWED, REPAIRED, SYSTEM_FAILURE, PAST = range(6)


@kernel
def run(
    first: int,
    settings: Records,
    causes: Records,
    knots: Floats,
    elements: Records,
    clocks: Records,
    tallies: Records,
    failures: NDArray[np.int64],
    log: Records,
    stop: NDArray[np.uint8],
) -> None:
    """Add the runs from number `first` on to `tallies` and `failures`, a row each.

    Events from `least_kind` up go to `log` while it has room.
    `elements` and `clocks` are working space.
    """
    rules = settings[0]
    for row in range(len(tallies)):
        _start(first + row, rules, causes, knots, elements, clocks)
        _live(rules, causes, knots, elements, clocks, tallies[row], failures[row], log, stop)


@inlined
def _start(
    number: int, rules: np.void, causes: Records, knots: Floats, elements: Records, clocks: Records
) -> None:
    """Fit new elements, and wind their streams to the start of this run."""
    for e in range(len(elements)):
        for c in range(len(causes)):
            clock = clocks[e, c]
            clock["due"], clock["drawn"] = 0.0, 0
            clock["stream"] = stream(rules["seed"], number, causes[c]["purpose"] + e)
        element = elements[e]
        element["index"], element["closes"], element["stopped"] = e, (e + 1) * rules["leg"], 0
        element["odometer"] = element["offset"] = element["window"] = 0.0
        _renew(element, rules, causes, knots, clocks)


@inlined
def _live(
    rules: np.void,
    causes: Records,
    knots: Floats,
    elements: Records,
    clocks: Records,
    tally: np.void,
    failures: NDArray[np.int64],
    log: Records,
    stop: NDArray[np.uint8],
) -> None:
    """One run. Events at one distance all happen before the system's state is judged."""
    n = len(elements)
    tally["first_failure"] = math.inf
    now, available, duty_changed = 0.0, n, True
    while not stop[0]:
        if duty_changed:
            _share_duty(now, rules, causes, elements, clocks, failures, log)
            duty_changed = False
        now, first, last = _earliest(elements)
        if now > rules["horizon"]:
            break
        for e in range(first, last + 1):
            element = elements[e]
            if element["next"] != now:
                continue
            if element["stopped"]:
                element["stopped"], available, duty_changed = 0, available + 1, True
                _write(log, rules, now, REPAIRED, e, -1)
                continue
            _read(element, element["ends_at"], rules, causes, clocks, failures, log)
            past = element["odometer"] - element["worn_at"]
            stops = element["odometer"] >= element["stops_at"]
            _renew(element, rules, causes, knots, clocks)
            if stops:
                _count_overworn(past, STOP, e, rules, tally, log)
                tally["stops"] += 1
                element["stopped"], available, duty_changed = 1, available - 1, True
                element["next"], element["window"] = now + rules["repair"], 0.0
                element["offset"] = element["odometer"]
            else:
                _count_overworn(past, INSPECTION, e, rules, tally, log)
                tally["preventive"] += past < 0
                _write(log, rules, now, RENEWED if past < 0 else FOUND, e, -1)
                _schedule(element, now, rules)
        if available < rules["required"]:
            _fail_system(now, rules, elements, tally, log)
            available = n
    for e in range(n):
        element = elements[e]
        if not element["stopped"]:
            odometer = _odometer(element, rules["horizon"], rules)
            _read(element, odometer, rules, causes, clocks, failures, log)
            _count_overworn(odometer - element["worn_at"], HORIZON, e, rules, tally, log)


@inlined
def _count_overworn(
    past: float, ending: int, element: int, rules: np.void, tally: np.void, log: Records
) -> None:
    """Count an element whose work has ended, if it is past its limit."""
    if past >= 0:
        tally["overworn"] += past
        tally["passed"][ending] += 1
        tally["past"][ending] += past
        tally["longest"][ending] = max(tally["longest"][ending], past)
        _write(log, rules, past, PAST, element, ending)


@inlined
def _fail_system(
    now: float, rules: np.void, elements: Records, tally: np.void, log: Records
) -> None:
    """Count a system failure, and bring the stopped elements back at once."""
    tally["system_failures"] += 1
    tally["first_failure"] = min(tally["first_failure"], now)
    _write(log, rules, now, SYSTEM_FAILURE, -1, -1)
    for e in range(len(elements)):
        if elements[e]["stopped"]:
            elements[e]["stopped"] = 0
            _write(log, rules, now, REPAIRED, e, -1)


@inlined
def _earliest(elements: Records) -> tuple[float, int, int]:
    """The distance of the next event, and the first and the last element that it concerns."""
    now, first, last = math.inf, 0, 0
    for e in range(len(elements)):
        at = elements[e]["next"]
        first = e if at < now else first
        last = e if at <= now else last
        now = at if at < now else now
    return now, first, last


@inlined
def _share_duty(
    now: float,
    rules: np.void,
    causes: Records,
    elements: Records,
    clocks: Records,
    failures: NDArray[np.int64],
    log: Records,
) -> None:
    """Open each window just after the leg of the k-th available element before this one."""
    n = len(elements)
    behind, seen = n, 0
    while seen < rules["required"]:
        behind -= 1
        seen += 1 - elements[behind]["stopped"]
    for e in range(n):
        element = elements[e]
        if element["stopped"]:
            continue
        window = (e - behind if e > behind else e - behind + n) * rules["leg"]
        if window != element["window"]:
            if len(log):  # only the present window can tell where a hidden failure fell
                _read(element, _odometer(element, now, rules), rules, causes, clocks, failures, log)
            rounds, to_close = _phase(element, now, rules)
            before = rounds * element["window"] - min(to_close, element["window"])
            element["offset"] += before - (rounds * window - min(to_close, window))
            element["window"] = window
            _schedule(element, now, rules)
        while True:
            behind = behind + 1 if behind + 1 < n else 0
            if not elements[behind]["stopped"]:
                break


@inlined
def _phase(element: np.void, distance: float, rules: np.void) -> tuple[float, float]:
    """The number of the element's next window to close, and how far off that is."""
    since = distance - element["closes"]
    rounds = np.ceil(since * rules["per_round"])
    return rounds, rounds * rules["round"] - since


@inlined
def _odometer(element: np.void, distance: float, rules: np.void) -> float:
    """The element's odometer when the system has run `distance`."""
    rounds, to_close = _phase(element, distance, rules)
    return element["offset"] + (rounds * element["window"] - min(to_close, element["window"]))


@inlined
def _distance(element: np.void, odometer: float, rules: np.void) -> float:
    """The system's distance when the element's odometer first shows this reading."""
    worked = odometer - element["offset"]
    if element["window"] == rules["round"]:
        return element["closes"] + worked
    rests = np.ceil(worked / element["window"])
    return element["closes"] + worked + rests * (rules["round"] - element["window"])


@inlined
def _schedule(element: np.void, now: float, rules: np.void) -> None:
    """Find what ends this life: a stop, or the first inspection that finds it due."""
    if element["due_at"] < element["stops_at"]:
        due = max(now, _distance(element, element["due_at"], rules))
        count = np.ceil(due / rules["interval"])
        if count * rules["interval"] <= now:
            count += 1
        element["next"] = count * rules["interval"]
        element["ends_at"] = max(_odometer(element, element["next"], rules), element["due_at"])
        if element["ends_at"] < element["stops_at"]:
            return
    element["ends_at"] = element["stops_at"]
    element["next"] = max(now, _distance(element, element["stops_at"], rules))


@inlined
def _renew(
    element: np.void, rules: np.void, causes: Records, knots: Floats, clocks: Records
) -> None:
    """Draw the lives of a new element.

    An exponential cause has no memory, so its pending life is as good as a new one. Keeping it
    makes such failures fall at the same distances whatever the wear and the inspections.
    """
    worn_at = stops_at = math.inf
    for c in range(len(causes)):
        cause, clock = causes[c], clocks[element["index"], c]
        if cause["family"] != EXPONENTIAL or clock["due"] <= element["odometer"]:
            if clock["drawn"] % BATCH == 0:
                position = clock["stream"] + np.uint64(clock["drawn"]) * STEP
                draw_lives(cause, knots, position, clock["lives"])
            life = clock["lives"][clock["drawn"] % BATCH]
            clock["drawn"] += 1
            # Too short a life would be lost in rounding, and too long a one would overflow.
            life = min(max(life, rules["least_life"]), 2 * rules["horizon"])
            clock["due"] = element["odometer"] + life
        if cause["hidden"]:
            worn_at = min(worn_at, clock["due"])
        else:
            stops_at = min(stops_at, clock["due"])
    beyond = element["odometer"] + 2 * rules["horizon"]
    element["worn_at"], element["stops_at"] = min(worn_at, beyond), min(stops_at, beyond)
    element["due_at"] = min(element["worn_at"], element["odometer"] + rules["age"])


@inlined
def _read(
    element: np.void,
    odometer: float,
    rules: np.void,
    causes: Records,
    clocks: Records,
    failures: NDArray[np.int64],
    log: Records,
) -> None:
    """Move the odometer on, counting the failures that it passes."""
    for c in range(len(causes)):
        due = clocks[element["index"], c]["due"]
        passed = (element["odometer"] < due) & (due <= odometer)
        failures[c] += passed
        if len(log) and passed:
            _write(log, rules, _distance(element, due, rules), FAILURE, element["index"], c)
    element["odometer"] = max(element["odometer"], odometer)


@inlined
def _write(log: Records, rules: np.void, at: float, kind: int, element: int, cause: int) -> None:
    if rules["logged"] < len(log) and kind >= rules["least_kind"]:
        event = log[rules["logged"]]
        event["distance"], event["kind"] = at, kind
        event["element"], event["cause"] = element, cause
        rules["logged"] += 1
