"""The worked examples of the report, for a run that asks for no decision of its own."""

from dataclasses import replace
from typing import cast

import numpy as np

from relkit import systems
from relkit.studies._scenario import load
from relkit.studies.contact_plates._paper import wear_at
from relkit.studies.contact_plates._parameters import Parameters
from relkit.systems._simulation import MAX_EVENTS, events_of_run, work_of_run
from relkit.systems._system import LONGEST, SHORTEST

# The paper gives no prices; these are made up.
EXAMPLE = Parameters.model_validate(
    {
        "replications": 1000,
        "costs": {
            "inspection": 150,
            "replacement": 400,
            "overworn_distance": 0.1,
            "system_failure": 20_000,
        },
        "materials": {
            "thin": {"causes": {"wear": wear_at(5_000)}, "replacement_cost": 340},
            "thick": {"causes": {"wear": wear_at(20_000)}, "replacement_cost": 600},
        },
    }
)
_RENEWED = EXAMPLE.model_copy(update={"replications": 300, "renewal_age": "best"})

_MADE_UP = {
    "costs": "made-up prices",
    "overworn_limit": "a made-up limit",
    "renewal_age": "made-up prices",
    "materials": "made-up plates and prices",
}
_WORK_PER_REPLICATION = 3_000


class Examples:
    """A run's parameters where they give what a decision needs, or else a made-up case."""

    def __init__(self, p: Parameters) -> None:
        self.priced = p if p.costs else EXAMPLE
        self.capped = p if p.overworn_limit else quick(p, 1000)
        self.offered = p if p.materials else EXAMPLE
        self.renewed = p if p.seeks_renewal() else _RENEWED
        self.made_up = EXAMPLE

    def quick(self, case: Parameters, replications: int) -> Parameters:
        """A case cut down to the work of so many runs of the paper's."""
        return quick(case, replications)


def quick(p: Parameters, replications: int) -> Parameters:
    """`p` cut down to the work of so many runs of the paper's case, or else `EXAMPLE`."""
    afforded = int(replications * _WORK_PER_REPLICATION / work_of_run(p.system(), p.horizon))
    if afforded < 30:
        return EXAMPLE.model_copy(update={"replications": replications})
    return p.model_copy(update={"replications": min(afforded, replications)})


def changed(p: Parameters, **keys: float) -> Parameters:
    """The bare scenario of `p`, with some keys changed."""
    decisions = {"costs", "overworn_limit", "intervals", "materials", "history_runs"}
    decisions |= {"renewal_ages", *(["renewal_age"] if p.renewal_age == "best" else [])}
    given = {"study": "contact_plates", **p.model_dump(exclude=decisions)}
    return cast(Parameters, load(given, keys).parameters)


def opening_distance(p: Parameters) -> float:
    """Enough of a run to show a dozen or so lives."""
    lives = max(12 / p.required, 2)
    return min(p.horizon, float(f"{lives * _outlasted_by(0.37, p.system()):.2g}"))


def opening_events(p: Parameters) -> list[systems.Event]:
    """The events within `opening_distance`, from a run long enough to tell how each one ends."""
    system, start = p.system(), opening_distance(p)
    end = min(p.horizon, start + 2 * system.inspection_interval)
    if events_of_run(system, end) > MAX_EVENTS / 10:
        end = start
    return [
        replace(e, overworn=None, until=None) if e.until == "horizon" and end < p.horizon else e
        for e in systems.history(system, end, seed=p.seed)
        if e.distance <= start
    ]


def single_runs(p: Parameters) -> systems.Runs:
    """Lives of one element alone, over a horizon that few of them reach."""
    single = p.system().single_element()
    horizon = _outlasted_by(0.004, single)
    afforded = int(1e8 / work_of_run(single, horizon))
    return systems.simulate(single, horizon, replications=min(max(afforded, 1), 2000), seed=p.seed)


def stand_in(p: Parameters, case: Parameters) -> str:
    """A notice that `case` is not the system of `p`, if it is not."""
    return "" if case.system() == p.system() else "This is the paper's system, not yours."


def example_note(p: Parameters, case: Parameters, key: str) -> str:
    """What to tell a reader who is shown `case` because `p` leaves out `key`."""
    if p.seeks_renewal() if key == "renewal_age" else getattr(p, key) is not None:
        return stand_in(p, case)
    which = "this system" if case.system() == p.system() else "the paper's locomotive"
    yours = f"your own figures under “{key}”"
    if key == "renewal_age":
        yours = "your own “costs” and “renewal_age: best”"
    return (
        f"This section is a worked example, not a recommendation. It shows the method on {which} "
        f"with {_MADE_UP[key]}, over {case.replications:,} runs. With {yours}, it gives "
        "your answer."
    )


def _outlasted_by(share: float, system: systems.System) -> float:
    """Roughly the distance that this share of elements work with no failure."""
    distances = np.geomspace(SHORTEST, LONGEST, 1000)
    passed = np.count_nonzero(systems.element_reliability(system, distances[:-1]) > share)
    return float(distances[passed])
