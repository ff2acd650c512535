"""When each vehicle of a fleet failed, and while it was watched."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relkit._computing.arrays import Floats
from relkit._computing.compiled import kernel
from relkit.errors import InputError

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Measure = Callable[[Floats, Floats], Floats]
"""The time from each early moment to its late one on some clock, or 0 where that comes first."""

# With fewer vehicles than this, their spread is too rough a measure of uncertainty.
FEWEST_VEHICLES = 10


class FailureHistory:
    """The failures of one subsystem across a fleet.

    Parameters
    ----------
    vehicle, time
        For each failure, in any order: the number of its vehicle, from 0, and when it happened.
    start, end
        For each vehicle, with or without failures: when its observation began and ended.
    whole_days
        Times are day numbers, and the days `start` and `end` were both observed in full.
    start_known, end_known
        For each vehicle: false where the bound is merely the first or last record of it. A
        failure that sets such a bound is not counted in a rate, which it would inflate.
    owner
        If some vehicles were observed in several spells, give each spell as a vehicle, and here
        the number of its real vehicle. Intervals then allow for a vehicle's spells being alike.

    Attributes
    ----------
    vehicle, time
        The failures, sorted by vehicle and then by time.
    released
        When each failure's repair ended. Here that is its `time`; a log's own history may know
        better.
    order
        The place in the input of each sorted failure.
    opens, closes
        Each vehicle is observed from `opens` to `closes`. A day number stands for the end of
        that day, so with whole days `opens` is ``start - 1``.
    """

    def __init__(
        self,
        vehicle: ArrayLike,
        time: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
        *,
        whole_days: bool = False,
        start_known: ArrayLike = True,
        end_known: ArrayLike = True,
        owner: ArrayLike | None = None,
    ) -> None:
        numbers, times = np.asarray(vehicle), np.asarray(time, dtype=float)
        starts, ends = np.asarray(start, dtype=float), np.asarray(end, dtype=float)
        _check(numbers, times, starts, ends, whole_days)
        self.order: Indices = _sorting(numbers, times)
        self.vehicle: Indices = numbers.take(self.order).astype(np.intp)
        self.time: Floats = times.take(self.order)
        self.released: Floats = self.time
        self.opens: Floats = starts - whole_days
        self.closes: Floats = ends
        self.whole_days = whole_days
        if {np.shape(start_known), np.shape(end_known)} - {(), starts.shape}:
            raise InputError("start_known and end_known must have one entry for each vehicle.")
        self._start_unknown = np.broadcast_to(np.logical_not(start_known), starts.shape)
        self._end_unknown = np.broadcast_to(np.logical_not(end_known), starts.shape)
        self.owner: Indices = np.arange(len(starts)) if owner is None else np.asarray(owner)
        if (
            self.owner.shape != starts.shape
            or self.owner.dtype.kind not in "iu"
            or self.owner.min() < 0
        ):
            raise InputError("owner must have a whole number, from 0, for each start and end.")

    def __repr__(self) -> str:
        return f"<FailureHistory: {self.failures} failures, {len(self.opens)} vehicles>"

    @property
    def failures(self) -> int:
        """How many failures there are."""
        return len(self.time)

    @cached_property
    def counts(self) -> Indices:
        """The number of failures of each vehicle."""
        return np.bincount(self.vehicle, minlength=len(self.opens))

    @cached_property
    def observed(self) -> Floats:
        """For how long each vehicle was observed."""
        unseen = self.whole_days * (0.5 * self._start_unknown + 0.5 * self._end_unknown)
        return self.closes - self.opens - unseen

    @cached_property
    def at_risk(self) -> Floats:
        """For how long each vehicle was observed, less any time that it stood in the shop."""
        running = self._running(np.arange(len(self.opens)), self.opens, self.closes, elapsed)
        return self.observed - (elapsed(self.opens, self.closes) - running)

    def _running(self, vehicle: Indices, early: Floats, late: Floats, measure: Measure) -> Floats:
        """How much of each span, by `measure`, its vehicle was out of the shop."""
        return measure(early, late)

    def _without_stays(self) -> "FailureHistory":
        """The same failures on clocks that stop while their vehicle is in the shop."""
        return self

    @cached_property
    def by_time(self) -> Indices:
        """The sorted failures' places, from the earliest in the fleet to the latest."""
        since = self.time - self.opens.min()
        fits = self.whole_days and since.max(initial=0) < 2**16  # then NumPy sorts by radix
        return np.argsort(since.astype(np.uint16) if fits else self.time, kind="stable")

    @cached_property
    def is_first(self) -> Flags:
        """Whether each failure is the first of its vehicle."""
        first = np.ones(self.failures, bool)
        first[1:] = self.vehicle[1:] != self.vehicle[:-1]
        return first

    @cached_property
    def is_last(self) -> Flags:
        """Whether each failure is the last of its vehicle."""
        return np.roll(self.is_first, -1)

    @cached_property
    def is_counted(self) -> Flags:
        """Whether each failure counts in a rate: all but those that set a bound of observation."""
        own = self.vehicle
        if not (self._start_unknown.any() or self._end_unknown.any()):
            return np.ones(self.failures, bool)
        sets_start = self._start_unknown[own] & (self.time == self.opens[own] + self.whole_days)
        sets_end = self._end_unknown[own] & (self.time == self.closes[own])
        return ~(sets_start & self.is_first | sets_end & self.is_last)

    @cached_property
    def is_free(self) -> Flags:
        """Whether each failure could have fallen anywhere in its vehicle's observation."""
        # On a continuous clock, a failure at the very end is what stopped the observation.
        return self.is_counted & (self.whole_days or self.time < self.closes[self.vehicle])

    @cached_property
    def previous(self) -> Floats:
        """For each failure, when the one before was released, or else when observation began."""
        previous = np.roll(self.released, 1)
        previous[self.is_first] = self.opens[self.counts > 0]
        return previous

    @cached_property
    def latest(self) -> Floats:
        """For each vehicle, its last release, or else when its observation began."""
        latest = self.opens.copy()
        latest[self.vehicle[self.is_last]] = self.released[self.is_last]
        return latest

    @cached_property
    def waits(self) -> Floats:
        """For each failure, the time since `previous`."""
        # Rounding keeps 8.3 − 1.3 from passing for more than a cut-off of 7.
        reach = max(np.abs(self.opens).max(), np.abs(self.closes).max(), 1e-280)
        waits = self.time - self.previous
        return waits if self.whole_days else waits.round(13 - int(np.ceil(np.log10(reach))))

    @cached_property
    def gaps(self) -> Floats:
        """The times between two failures of one vehicle."""
        return self.waits[~self.is_first]

    @cached_property
    def failing(self) -> int:
        """How many real vehicles failed."""
        return int(np.count_nonzero(self.per_owner(self.counts)))

    def per_owner(self, values: ArrayLike) -> Floats:
        """Add up, by real vehicle, one value for each spell."""
        return np.bincount(self.owner, np.asarray(values, float)).astype(float)

    @property
    def has_many_vehicles(self) -> bool:
        """Whether enough vehicles failed for the spread between them to measure uncertainty."""
        return bool(self.failing >= FEWEST_VEHICLES)

    def per_vehicle(self, values: ArrayLike) -> Floats:
        """Add up, by vehicle, one value for each sorted failure."""
        addends = np.asarray(values)
        if addends.shape != self.time.shape:
            raise InputError("values must have one entry for each failure.")
        return _sums(addends if addends.dtype == bool else np.asarray(addends, float), self.counts)


def elapsed(early: Floats, late: Floats) -> Floats:
    """The plain `Measure`."""
    return np.maximum(late - early, 0)


def keyed(vehicle: Indices, time: Floats) -> NDArray[np.complex128]:
    """Numbers that NumPy orders by vehicle and then by time, with no rounding."""
    return vehicle + 1j * time


@kernel
def _sums(values: Floats | Flags, counts: Indices) -> Floats:
    sums, last = np.empty(len(counts)), np.uint64(0)
    for vehicle in range(len(counts)):
        total, first, last = 0.0, last, last + np.uint64(counts[vehicle])
        for place in range(first, last):
            total += values[place]
        sums[vehicle] = total
    return sums


def _sorting(vehicle: NDArray, time: Floats) -> Indices:
    later = np.where(vehicle[1:] == vehicle[:-1], time[1:] >= time[:-1], vehicle[1:] > vehicle[:-1])
    return np.arange(len(time)) if later.all() else np.lexsort((time, vehicle))


def _check(vehicle: NDArray, time: Floats, start: Floats, end: Floats, whole_days: bool) -> None:
    if time.ndim != 1 or vehicle.shape != time.shape:
        raise InputError("vehicle and time must be two lists with one entry for each failure.")
    if start.ndim != 1 or start.shape != end.shape or start.size == 0:
        raise InputError("start and end must be two lists with one entry for each vehicle.")
    if vehicle.size and (
        vehicle.dtype.kind not in "iu" or vehicle.min() < 0 or vehicle.max() >= start.size
    ):
        raise InputError(f"vehicle must hold whole numbers from 0 to {start.size - 1}.")
    for name, values in {"time": time, "start": start, "end": end}.items():
        if not (np.abs(values) < 1e100).all():
            raise InputError(f"{name} must hold finite numbers, below 1e100.")
        if whole_days and (values != np.floor(values)).any():
            raise InputError(f"{name} must hold whole numbers when whole_days is set.")
    if (end < start).any():
        raise InputError(
            f"The observation of vehicle {np.argmax(end < start)} ends before it starts."
        )
    if (
        vehicle.size
        and (outside := (time < start.take(vehicle)) | (time > end.take(vehicle))).any()
    ):
        which = np.argmax(outside)
        raise InputError(
            f"The failure at {time[which]:g} lies outside the observation of vehicle "
            f"{vehicle[which]}. Widen its start and end, or leave the failure out."
        )


def require_cutoff(history: FailureHistory, cutoff: float) -> None:
    """Refuse a cut-off that does not suit the history's clock."""
    if not 0 < cutoff < np.inf:
        raise InputError(f"cutoff must be above 0; got {cutoff}.")
    if history.whole_days and (cutoff % 1 or cutoff > 1000):
        raise InputError(f"cutoff must be a whole number of days, up to 1,000; got {cutoff:g}.")
