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
from relkit.systems._system import System, renews_by_age, require_distance

Counts = NDArray[np.int64]
Ending = Literal["inspection", "stop", "horizon"]
ENDINGS: tuple[Ending, ...] = ("inspection", "stop", "horizon")  # in the kernel's order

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
    preventive
        The sound elements that inspections renewed for their age.
    """

    system: System
    horizon: float
    failures: Mapping[str, Counts] = field(repr=False)
    found: Counts = field(repr=False)
    stops: Counts = field(repr=False)
    system_failures: Counts = field(repr=False)
    first_failure: Floats = field(repr=False)
    overworn_distance: Floats = field(repr=False)
    preventive: Counts = field(default_factory=lambda: np.zeros(1, np.int64), repr=False)
    _tallies: NDArray[np.void] = field(
        default_factory=lambda: np.zeros(0, _kernel.TALLY), repr=False
    )
    _seed: int = field(default=1, repr=False)

    @property
    def replacements(self) -> Counts:
        """The elements used up, at inspections and after stops."""
        return self.found + self.preventive + self.stops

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


def simulate(system: System, horizon: float, *, replications: int = 5000, seed: int = 1) -> Runs:
    """Run a new system over `horizon`, many times.

    Each element draws each cause's lives from a stream of its own. Two systems simulated with
    one seed therefore share their random numbers, and their runs can be subtracted pair by pair.
    The number of threads changes nothing.
    """
    replications = whole("replications", replications, 1, MAX_REPLICATIONS)
    block = max(1, int(_BLOCK_WORK / check_work(system, horizon, replications)))
    given = _settings(system, horizon, seed), *pack_causes(system)
    tallies = np.zeros(replications, _kernel.TALLY)
    failures = np.zeros((replications, len(system.causes)), np.int64)
    no_log = np.zeros(0, _kernel.EVENT)

    def work(first: int, last: int, stop: NDArray[np.uint8]) -> None:
        space, rows = _working_space(system), slice(first, last)
        _kernel.run(first, *given, *space, tallies[rows], failures[rows], no_log, stop)

    for _ in run_blocks(work, replications, block, "Simulating"):
        pass
    tallies.flags.writeable = failures.flags.writeable = False
    return Runs(
        system,
        horizon,
        failures=dict(zip(system.causes, failures.T, strict=True)),
        found=tallies["passed"][:, _kernel.INSPECTION],
        stops=tallies["stops"],
        system_failures=tallies["system_failures"],
        first_failure=tallies["first_failure"],
        overworn_distance=tallies["overworn"],
        preventive=tallies["preventive"],
        _tallies=tallies,
        _seed=seed,
    )


def replay(
    system: System, horizon: float, seed: int, runs: range, room: int, least_kind: int = 0
) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """The kernel's log of some of the runs of `simulate`, while it has room; and their tallies."""
    settings, log = _settings(system, horizon, seed, least_kind), np.zeros(room, _kernel.EVENT)
    tallies = np.zeros(len(runs), _kernel.TALLY)
    failures = np.zeros((len(runs), len(system.causes)), np.int64)

    def work(first: int, last: int, stop: NDArray[np.uint8]) -> None:
        given, space = pack_causes(system), _working_space(system)
        _kernel.run(runs.start, settings, *given, *space, tallies, failures, log, stop)

    list(run_blocks(work, 1, 1, "Simulating"))
    return log[: settings["logged"][0]], tallies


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
        keys = "causes, renewal_age" if renews_by_age(system) else "causes"
        raise InputError(
            f"This is too much to simulate: {work:.2g} steps a run and "
            f"{work * replications * scenarios:.2g} in all, where the limits are "
            f"{_MAX_WORK_OF_RUN:.0e} and {MAX_WORK:.0e}. {mend} horizon; "
            f"and check that {keys} and horizon are in the same unit."
        )
    return work


def work_of_run(system: System, horizon: float) -> float:
    """The lives in a run, times the steps for each. A step takes a few nanoseconds."""
    draws = sum(
        2 if isinstance(law, Exponential | Weibull) else 20 for law in system.laws().values()
    )
    first_draws = system.elements * draws * _kernel.BATCH
    return first_draws + lives_of_run(system, horizon) * (system.elements + draws + 4)


def events_of_run(system: System, horizon: float) -> float:
    """A bound on the mean length of a history."""
    return lives_of_run(system, horizon) * (len(system.laws("hidden")) + 3)


def lives_of_run(system: System, horizon: float) -> float:
    """A renewal process has at most 2t / E min(life, t) renewals by t on average.

    The bound takes every failure to be found at once, so it holds for any inspection interval.
    Each preventive renewal takes that much work, and an inspection.
    """
    life = mean_of_least(system.laws().values(), horizon)
    work, visits = system.required * horizon, system.elements * _inspections(system, horizon)
    preventive = min(work / system.renewal_age, visits)
    return system.elements + (2 * work / life if life else math.inf) + preventive


def _inspections(system: System, horizon: float) -> int:
    """Three intervals of 0.1 fit into 0.3, whatever rounding says."""
    return math.floor(horizon / system.inspection_interval * (1 + 1e-15))


def _settings(system: System, horizon: float, seed: int, least_kind: int = 0) -> NDArray[np.void]:
    seed = whole("seed", seed, 0, 2**62)
    never = 2.0 * horizon
    leg = min(system.switch_interval, never)
    interval = min(system.inspection_interval, never)
    horizon = max(horizon, _inspections(system, horizon) * interval)
    round_ = system.elements * leg
    distances = leg, round_, 1 / round_, system.repair_distance, interval, horizon
    least_life = 1e-11 * horizon
    # An age is often reached exactly at an inspection, and rounding must not decide that.
    age = max(system.renewal_age - least_life, least_life)
    wholes = system.required, seed, least_kind, 0
    return np.array([(*distances, least_life, age, *wholes)], _kernel.RULES)


def _working_space(system: System) -> tuple[NDArray[np.void], NDArray[np.void]]:
    elements = np.zeros(system.elements, _kernel.ELEMENT)
    return elements, np.zeros((system.elements, len(system.causes)), _kernel.CLOCK)
