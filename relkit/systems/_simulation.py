"""Simulating a system from event to event."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relkit._computing.arrays import Floats
from relkit._computing.checks import whole
from relkit._computing.replications import run_blocks
from relkit.distributions import Exponential, Weibull
from relkit.errors import InputError
from relkit.systems import _kernel
from relkit.systems._draws import pack_causes
from relkit.systems._exact import mean_of_least
from relkit.systems._system import System, require_distance

Counts = NDArray[np.int64]
Kind = Literal["hidden failure", "stopping failure", "replaced", "repaired", "system failure"]

MAX_REPLICATIONS = 1_000_000
MAX_INSPECTIONS = 10**9
MAX_WORK = 10**11
MAX_EVENTS = 1_000_000
_MAX_WORK_OF_RUN = 2 * 10**9  # keeps the mean life far above the least that the kernel allows
_MAX_COUNTS = 20_000_000
_BLOCK_WORK = 600_000


@dataclass(frozen=True, eq=False)
class Runs:
    """What happened in each run. Every array has one entry a run; see `Estimate.of`.

    Attributes
    ----------
    failures
        The failures of each cause. A hidden one counts when it happens, found or not.
    found
        The overworn elements that inspections replaced.
    stops
        The elements that a stopping cause took out, each replaced in its turn.
    system_failures
        The times that fewer than the required elements were available.
    first_failure
        The distance to the first system failure; infinite if the run had none.
    overworn_distance
        The distance that elements worked past a hidden limit, added over the elements.
    """

    system: System
    horizon: float
    failures: Mapping[str, Counts] = field(repr=False)
    found: Counts = field(repr=False)
    stops: Counts = field(repr=False)
    system_failures: Counts = field(repr=False)
    first_failure: Floats = field(repr=False)
    overworn_distance: Floats = field(repr=False)

    @property
    def replacements(self) -> Counts:
        """The elements used up, at inspections and after stops."""
        return self.found + self.stops

    @property
    def overworn_share(self) -> Floats:
        """The overworn distance, as a share of all the distance that elements worked."""
        return self.overworn_distance / (self.system.required * self.horizon)

    @property
    def inspections(self) -> int:
        """The inspections in a run. One that falls on the horizon is made."""
        return _inspections(self.system, self.horizon)

    def reliability(self, distance: ArrayLike) -> Floats:
        """The share of runs with no system failure within `distance`; NaN past the horizon."""
        failed = np.searchsorted(np.sort(self.first_failure), np.asarray(distance), side="right")
        return np.where(np.greater(distance, self.horizon), np.nan, 1 - failed / len(self.stops))


@dataclass(frozen=True)
class Event:
    """One line of a run's history.

    An element, numbered from 0, is "replaced" at an inspection and "repaired" after a stop.
    A system failure has no element, and only an element's failure has a cause.
    """

    distance: float
    kind: Kind
    element: int | None
    cause: str | None


def simulate(system: System, horizon: float, *, replications: int = 5000, seed: int = 1) -> Runs:
    """Run a new system over `horizon`, many times.

    Each element draws each cause's lives from a stream of its own. Two systems simulated with
    one seed therefore share their random numbers, and their runs can be subtracted pair by pair.
    The number of threads changes nothing.
    """
    replications = whole("replications", replications, 1, MAX_REPLICATIONS)
    block = max(1, int(_BLOCK_WORK / check_work(system, horizon, replications)))
    settings, causes = _settings(system, horizon, seed), pack_causes(system)
    tallies = np.zeros(replications, _kernel.TALLY)
    failures = np.zeros((replications, len(causes)), np.int64)
    no_log = np.zeros(0, _kernel.EVENT)

    def work(first: int, last: int, stop: NDArray[np.uint8]) -> None:
        elements, clocks = _working_space(system)
        rows = slice(first, last)
        _kernel.run(
            first, settings, causes, elements, clocks, tallies[rows], failures[rows], no_log, stop
        )

    for _ in run_blocks(work, replications, block, "Simulating"):
        pass
    tallies.flags.writeable = failures.flags.writeable = False
    return Runs(
        system,
        horizon,
        failures=dict(zip(system.causes, failures.T, strict=True)),
        found=tallies["found"],
        stops=tallies["stops"],
        system_failures=tallies["system_failures"],
        first_failure=tallies["first_failure"],
        overworn_distance=tallies["overworn"],
    )


def history(system: System, horizon: float, *, replication: int = 0, seed: int = 1) -> list[Event]:
    """Every event, in order, of the run that `simulate` gives this number under this seed."""
    replication = whole("replication", replication, 0, MAX_REPLICATIONS)
    check_work(system, horizon, 1)
    settings, causes = _settings(system, horizon, seed), pack_causes(system)
    log = np.zeros(MAX_EVENTS + 1, _kernel.EVENT)

    def work(first: int, last: int, stop: NDArray[np.uint8]) -> None:
        elements, clocks = _working_space(system)
        tally, failures = np.zeros(1, _kernel.TALLY), np.zeros((1, len(causes)), np.int64)
        _kernel.run(replication, settings, causes, elements, clocks, tally, failures, log, stop)

    list(run_blocks(work, 1, 1, "Simulating"))
    log = log[: settings["logged"][0]]
    if len(log) > MAX_EVENTS:
        raise InputError(f"This history has over {MAX_EVENTS:,} events. Shorten horizon.")
    return [_event(system, *row) for row in log[np.argsort(log["distance"], stable=True)].tolist()]


def check_work(system: System, horizon: float, replications: int, scenarios: int = 1) -> float:
    """Refuse a simulation that is too large; otherwise give the work of one run."""
    require_distance("horizon", horizon)
    whole("replications", replications, 1, MAX_REPLICATIONS)
    if replications * len(system.causes) > _MAX_COUNTS:
        most = _MAX_COUNTS // len(system.causes)
        raise InputError(f"With so many causes, replications must be {most:,} or fewer.")
    if horizon / system.inspection_interval > MAX_INSPECTIONS:
        raise InputError(
            f"inspection_interval gives over {MAX_INSPECTIONS:,} inspections within the horizon. "
            "Lengthen it, and check that both are in the same unit."
        )
    work = work_of_run(system, horizon)
    most = int(MAX_WORK / work / scenarios) if work <= _MAX_WORK_OF_RUN else 0
    if replications > most:
        mend = f"Lower replications to {most:,} or fewer, or shorten" if most else "Shorten"
        raise InputError(
            f"This is too much to simulate: {work:.2g} steps a run and "
            f"{work * replications * scenarios:.2g} in all, where the limits are "
            f"{_MAX_WORK_OF_RUN:.0e} and {MAX_WORK:.0e}. {mend} horizon; "
            "and check that causes and horizon are in the same unit."
        )
    return work


def work_of_run(system: System, horizon: float) -> float:
    """The lives in a run, times the steps for each. A step takes a few nanoseconds."""
    draws = sum(
        2 if isinstance(law, Exponential | Weibull) else 20 for law in system.laws().values()
    )
    first_draws = system.elements * draws * _kernel.BATCH
    return first_draws + _lives_of_run(system, horizon) * (system.elements + draws + 4)


def events_of_run(system: System, horizon: float) -> float:
    """A bound on the mean length of a history."""
    return _lives_of_run(system, horizon) * (len(system.laws("hidden")) + 3)


def _lives_of_run(system: System, horizon: float) -> float:
    """A renewal process has at most 2t / E min(life, t) renewals by t on average.

    The bound takes every failure to be found at once, so it holds for any inspection interval.
    """
    life = mean_of_least(system.laws().values(), horizon)
    return system.elements + (2 * system.required * horizon / life if life else math.inf)


def _inspections(system: System, horizon: float) -> int:
    """Three intervals of 0.1 fit into 0.3, whatever rounding says."""
    return math.floor(horizon / system.inspection_interval * (1 + 1e-15))


def _settings(system: System, horizon: float, seed: int) -> NDArray[np.void]:
    seed = whole("seed", seed, 0, 2**62)
    never = 2.0 * horizon
    leg = min(system.switch_interval, never)
    interval = min(system.inspection_interval, never)
    horizon = max(horizon, _inspections(system, horizon) * interval)
    round_ = system.elements * leg
    distances = leg, round_, 1 / round_, system.repair_distance, interval, horizon
    return np.array([(*distances, 1e-11 * horizon, system.required, seed, 0)], _kernel.RULES)


def _working_space(system: System) -> tuple[NDArray[np.void], NDArray[np.void]]:
    elements = np.zeros(system.elements, _kernel.ELEMENT)
    return elements, np.zeros((system.elements, len(system.causes)), _kernel.CLOCK)


def _event(system: System, distance: float, kind: int, element: int, cause: int) -> Event:
    if kind == _kernel.FAILURE:
        name = list(system.causes)[cause]
        hidden = system.causes[name].effect == "hidden"
        return Event(distance, "hidden failure" if hidden else "stopping failure", element, name)
    if kind == _kernel.SYSTEM_FAILURE:
        return Event(distance, "system failure", None, None)
    return Event(distance, "replaced" if kind == _kernel.FOUND else "repaired", element, None)
