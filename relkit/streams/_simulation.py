"""Streams of primary failures, each followed by a run of secondary ones.

References
----------
Muślewski, Woropay and Bojar, *Investigation and assessment of the influence of repairs on
transport system operation reliability and efficiency*, section 4.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.distributions import Law
from relkit.errors import InputError
from relkit.streams._history import FailureHistory, Flags, Indices

MOST_EVENTS = 5_000_000
MOST_SECONDARIES = 1000


@dataclass(frozen=True)
class Stream:
    """The failures of one vehicle in order of time, from time 0.

    `run` numbers the primary failures from 0, and gives each secondary the number of its primary.
    """

    time: Floats
    run: Indices

    @property
    def is_secondary(self) -> Flags:
        """Whether each failure is secondary."""
        return np.diff(np.maximum.accumulate(self.run), prepend=-1) == 0

    @property
    def gaps(self) -> Floats:
        """The times between one failure and the next, of either kind."""
        return np.diff(self.time)

    @property
    def primary_gaps(self) -> Floats:
        """The times between one primary failure and the next."""
        return np.diff(self.time[~self.is_secondary])

    @property
    def secondary_gaps(self) -> Floats:
        """The times between one failure and the next of the same run."""
        by_run = np.argsort(self.run, kind="stable")
        return np.diff(self.time[by_run])[np.diff(self.run[by_run]) == 0]

    @property
    def primary_share(self) -> float:
        """Primary failures over all failures: the paper's repair effectiveness."""
        return float(1 - self.is_secondary.mean())

    @classmethod
    def split_at(cls, time: ArrayLike, cutoff: float) -> "Stream":
        """Label bare times by the plain rule: a gap longer than `cutoff` starts a new run."""
        times = np.sort(np.asarray(time, dtype=float))
        return cls(times, np.cumsum(np.diff(times, prepend=-np.inf) > cutoff) - 1)


@dataclass(frozen=True)
class StreamModel:
    """The three laws of a stream.

    Attributes
    ----------
    primary_gap
        From one primary failure to the next. A run does not hold the next primary back.
    secondaries
        The mean of the Poisson number of secondary failures after each primary one.
    secondary_gap
        From one failure of a run to the next.
    """

    primary_gap: Law
    secondaries: float
    secondary_gap: Law

    def __post_init__(self) -> None:
        _check_secondaries(self.secondaries)

    @property
    def primary_share(self) -> float:
        """The long-run share of primary failures."""
        return 1 / (1 + self.secondaries)

    @property
    def mean_gap(self) -> float:
        """The long-run mean time between failures."""
        return self.primary_gap.mean * self.primary_share

    def simulate(self, events: int, *, seed: int = 0) -> Stream:
        """The first `events` failures of a stream."""
        if not 1 <= events <= MOST_EVENTS:
            raise InputError(f"events must lie between 1 and {MOST_EVENTS:,}; got {events}.")
        rng = np.random.default_rng(seed)
        batch = int(events * self.primary_share * 1.1) + 10
        time, run = np.empty(0), np.empty(0, np.intp)
        clock, runs = 0.0, 0
        # Any later run starts after `clock`, so the failures up to it are complete.
        while np.count_nonzero(time <= clock) < events:
            primaries = clock + np.cumsum(self.primary_gap.sample(rng, batch))
            if not np.isfinite(primaries[-1]):
                raise InputError("The primary gaps overflow. Give their law a milder shape.")
            times, parents = _with_runs(primaries, self.secondaries, self.secondary_gap, rng)
            time, run = np.append(time, times), np.append(run, runs + parents)
            clock, runs = primaries[-1], runs + batch
            time, run = _earliest(time, run, events)
        return Stream(time, run)


def _earliest(time: Floats, run: Indices, count: int) -> tuple[Floats, Indices]:
    order = np.argsort(time, kind="stable")[:count]
    return time[order], run[order]


def simulate_fleet(
    primary_rates: ArrayLike, days: int, *, secondaries: float, secondary_gap: Law, seed: int = 0
) -> tuple[FailureHistory, Flags]:
    """A log of whole days, from 1 to `days`, with the truth about each failure.

    Parameters
    ----------
    primary_rates
        For each vehicle, its Poisson rate of primary failures a day.
    secondaries, secondary_gap
        As in `StreamModel`. Runs that began before the log may reach into it.

    Returns
    -------
    The history, and whether each of its failures is secondary.
    """
    _check_secondaries(secondaries)
    rates = np.asarray(primary_rates, dtype=float)
    if rates.ndim != 1 or not (rates >= 0).all() or days < 1:
        raise InputError("Give one rate of 0 or more for each vehicle, and at least one day.")
    lead = 10 * (secondaries + 1) * secondary_gap.mean
    if not rates.sum() * (days + lead) * (1 + secondaries) <= MOST_EVENTS:
        raise InputError(f"That fleet would have over {MOST_EVENTS:,} failures. Shorten days.")
    rng = np.random.default_rng(seed)
    owner = np.repeat(np.arange(len(rates)), rng.poisson(rates * (days + lead)))
    time, run = _with_runs(rng.uniform(-lead, days, len(owner)), secondaries, secondary_gap, rng)
    logged = np.flatnonzero((time > 0) & (time <= days))
    logged = logged[np.argsort(time[logged], kind="stable")]
    window = np.ones(len(rates)), np.full(len(rates), days)
    history = FailureHistory(owner[run[logged]], np.ceil(time[logged]), *window, whole_days=True)
    return history, (logged >= len(owner))[history.order]


def _with_runs(
    primaries: Floats, secondaries: float, gap: Law, rng: np.random.Generator
) -> tuple[Floats, Indices]:
    """The primary times and then the secondary ones, each with the index of its primary."""
    sizes = rng.poisson(secondaries, len(primaries))
    parent = np.repeat(np.arange(len(primaries)), sizes)
    elapsed = np.append(0, np.cumsum(gap.sample(rng, len(parent))))
    delay = elapsed[1:] - elapsed[np.cumsum(sizes) - sizes][parent]
    return np.append(primaries, primaries[parent] + delay), np.append(np.arange(len(sizes)), parent)


def _check_secondaries(secondaries: float) -> None:
    if not 0 <= secondaries <= MOST_SECONDARIES:
        raise InputError(
            f"secondaries must lie between 0 and {MOST_SECONDARIES}; got {secondaries}."
        )
