"""The recipe of params/examples/locomotive_log.csv: a depot followed day by day.

It shares no code with relkit's simulator, so a log made here has a truth to recover.
`python -m tests.planning.locomotive_log` writes the file again.
"""

import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from relkit.fleet import Depot, LatentDefects, SecondaryFailures, Station
from relkit.streams import FailureHistory

FILE = Path(__file__).parents[2] / "params" / "examples" / "locomotive_log.csv"
FIRST_DAY, DAYS, WARM_UP, SEED = dt.date(2023, 1, 1), 1096, 365, 1

TRUTH = Depot(
    locomotives=40,
    demand={31: 0.2, 33: 0.5, 35: 0.3},
    resource={26: 0.25, 30: 0.5, 34: 0.25},
    failure_probability=0.015,
    stations={
        "P": Station(2, {1: 0.8, 2: 0.2}),
        "B": Station(3, {1: 0.5, 2: 0.3, 4: 0.2}),
        "Z": Station(10, {15: 0.5, 30: 0.5}),
        "ZB": Station(2, {10: 0.7, 30: 0.3}),
    },
    routing={
        "failed_due": {"B": 0.98, "Z": 0.01, "ZB": 0.01},
        "due": {"P": 0.99, "Z": 0.01},
        "failed": {"B": 0.98, "Z": 0.01, "ZB": 0.01},
    },
    secondary_failures=SecondaryFailures(0.3, {0: 0.3, 1: 0.3, 2: 0.2, 3: 0.1, 4: 0.1}),
    latent_defects=LatentDefects(
        0.018, {30: 0.5, 60: 0.5}, 0.85, failure_routing={"B": 0.65, "Z": 0.3, "ZB": 0.05}
    ),
    repair_keeps_resource=True,
)


@dataclass(eq=False)
class Locomotive:
    number: int
    resource: int = 0
    worked: int = 0
    defect_fails: int = 0
    service: int = 0
    owed: list = field(default_factory=list)


def follow(depot, days, seed):
    """The (day, locomotive, cause) of each failure in a V1 depot whose stations all lead to U."""
    chance = random.Random(seed).random  # the one method whose sequence Python promises to keep

    def draw(law):
        left = chance()
        return next((value for value, p in law.items() if (left := left - p) < 0), [*law][-1])

    def work(locomotive):
        locomotive.worked += 1
        locomotive.resource -= 1
        defects, today = depot.latent_defects, locomotive.worked
        if defects and not locomotive.defect_fails and chance() < defects.onset_probability:
            locomotive.defect_fails = today + draw(defects.growth)
        if chance() < depot.failure_probability:
            return "random"
        if 0 < locomotive.defect_fails <= today:
            locomotive.defect_fails = 0
            return "defect"
        if locomotive.owed and min(locomotive.owed) <= today:
            locomotive.owed.remove(min(locomotive.owed))
            return "secondary"
        return None

    in_use = [Locomotive(n, draw(depot.resource)) for n in range(depot.locomotives)]
    lines, failures = {name: [] for name in depot.stations}, []
    demands = depot.demand_cycle or [depot.demand]
    for day in range(-WARM_UP, days):
        moves = []
        for locomotive in in_use[: draw(demands[day % len(demands)])]:
            cause, due = work(locomotive), locomotive.resource == 0
            if cause and day >= 0:
                failures.append((day, locomotive.number, cause))
            if cause or due:
                row = "due" if not cause else "failed_due" if due else "failed"
                graver = cause == "defect" and depot.latent_defects.failure_routing
                in_use.remove(locomotive)
                moves.append((locomotive, draw(graver or depot.routing[row])))
        for name, line in lines.items():
            for locomotive in line[: depot.stations[name].channels]:
                locomotive.service -= 1
                if locomotive.service == 0:
                    line.remove(locomotive)
                    moves.append((locomotive, "U"))
                    if not (name == "B" and depot.repair_keeps_resource and locomotive.resource):
                        locomotive.resource = draw(depot.resource)
                    poor = depot.secondary_failures
                    if name == "B" and poor and chance() < poor.share:
                        locomotive.owed.append(locomotive.worked + draw(poor.delay) + 1)
        for locomotive, place in sorted(moves, key=lambda move: move[0].number):
            if place == "U":
                in_use.append(locomotive)
            else:
                locomotive.service = draw(depot.stations[place].duration)
                lines[place].append(locomotive)
    return failures


def history_of(depot, days, seed):
    """A log as a history, and the true share of its failures that are primary."""
    day, vehicle, cause = zip(*follow(depot, days, seed), strict=True)
    windows = [0] * depot.locomotives, [days - 1] * depot.locomotives
    history = FailureHistory(vehicle, day, *windows, whole_days=True)
    return history, 1 - Counter(cause)["secondary"] / len(cause)


def text():
    lines = ["Simulated failure log: no real fleet is behind it", "date,locomotive"]
    for day, number, _ in sorted(follow(TRUTH, DAYS, SEED)):
        lines.append(f"{FIRST_DAY + dt.timedelta(day)},L{number + 1:02}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    FILE.write_text(text(), encoding="utf-8", newline="\n")
