"""A fleet's failures, beside the time or distance in which they could have happened."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.estimates import Bounded
from relkit.streams import FailureHistory
from relkit.streams._history import FEWEST_VEHICLES, Indices, keyed
from relkit.streams._rates import exposure_per_failure, scatter_between

_MOST_SEASONS = 36
_FAILURES_A_SEASON = 30


@dataclass(frozen=True, eq=False, repr=False)
class Service:
    """Spans in which vehicles were exposed, and the failures in them. Make one with `of`.

    Attributes
    ----------
    owner, opens, closes, pace
        For each span, sorted by vehicle and time: the number of its vehicle; its bounds, of which
        only `closes` belongs to it; and the exposure for each unit of time.
    span, time
        For each failure, in the same order: its span, and when it happened.
    vehicles
        How many vehicles there are.
    """

    owner: Indices
    opens: Floats
    closes: Floats
    pace: Floats
    span: Indices
    time: Floats
    vehicles: int

    @classmethod
    def of(cls, history: FailureHistory, pace: ArrayLike = 1.0) -> "Service":
        """A history's exposure: time or, with each vehicle's `pace`, distance.

        A failure that merely sets a bound of observation is left out.
        """
        order = np.lexsort((history.opens, history.owner))
        span = np.argsort(order).take(history.vehicle[history.is_counted])
        time = history.time[history.is_counted]
        if (np.diff(order) < 0).any():
            by_span = np.argsort(span, kind="stable")
            span, time = span[by_span], time[by_span]
        pace = share_of(history.observed, history.closes - history.opens) * np.asarray(pace)
        spans = (own[order] for own in (history.owner, history.opens, history.closes, pace))
        return cls(*spans, span, time, int(history.owner.max()) + 1)  # type: ignore[call-arg,arg-type]

    @cached_property
    def vehicle(self) -> Indices:
        """The vehicle of each failure."""
        return self.owner.take(self.span)

    @cached_property
    def counts(self) -> Floats:
        """Each vehicle's failures."""
        return np.bincount(self.vehicle, minlength=self.vehicles).astype(float)

    @cached_property
    def exposure(self) -> Floats:
        """Each vehicle's time or distance."""
        return self._by_vehicle(self.pace * (self.closes - self.opens))

    def between(self, confidence: float = 0.95, among: ArrayLike = True) -> Bounded:
        """Exposure over failures, allowing for unequal vehicles and for runs of repeats.

        `among` may mark the vehicles to take.
        """
        counts, exposure = self.counts * np.asarray(among), self.exposure * np.asarray(among)
        if np.count_nonzero(exposure) >= FEWEST_VEHICLES and counts.any():
            scatter = scatter_between(counts, exposure, confidence)
        else:
            scatter = self.bunching
        return exposure_per_failure(counts.sum(), exposure.sum(), scatter, confidence)

    @cached_property
    def bunching(self) -> float:
        """The variance of a vehicle's count over Poisson's, at its own rate; at least 1.

        It is taken from the scatter among equal parts of each vehicle's exposure.
        """
        even = self._steadied
        parts = 4 if self._has_many else 10
        amounts = even.pace * (even.closes - even.opens)
        before = amounts.cumsum() - amounts - (even.exposure.cumsum() - even.exposure)[even.owner]
        begins = before - even.pace * even.opens
        along = begins.take(self.span) + even.pace.take(self.span) * even.time
        part = (along * share_of(parts, even.exposure).take(self.vehicle)).astype(np.intp)
        cells = np.bincount(
            self.vehicle * parts + part.clip(0, parts - 1), minlength=self.vehicles * parts
        ).reshape(-1, parts)[even.exposure > 0]
        return max(float(share_of(parts * cells.var(axis=1, ddof=1).sum(), cells.sum())), 1.0)

    @property
    def _has_many(self) -> bool:
        return bool(np.count_nonzero(self.counts) >= FEWEST_VEHICLES)

    @cached_property
    def _steadied(self) -> "Service":
        """The same on a clock that runs as the whole fleet fails, so that seasons drop out."""
        seasons = min(len(self.time) // _FAILURES_A_SEASON, _MOST_SEASONS) * self._has_many
        if seasons < 2:
            return self
        some = self.time[:: len(self.time) // 10_000 + 1]
        inner = np.quantile(some, np.arange(1, seasons) / seasons, method="lower")
        edges = np.unique([self.opens.min(), *inner, self.closes.max()])
        season = np.searchsorted(edges[1:-1], self.time)
        rates = share_of(np.bincount(season, minlength=len(edges) - 1), self._within(edges)[0])
        clock = np.append(0, np.cumsum(rates * np.diff(edges)))
        return self._warped(lambda time: np.interp(time, edges, clock))

    def _by_vehicle(self, values: Floats) -> Floats:
        return np.bincount(self.owner, values, self.vehicles).astype(float)

    def _within(self, edges: Floats, kinds: ArrayLike = 0, size: int = 1) -> Floats:
        """The exposure between each edge and the next, as a row for each kind of span."""
        slots, widths = len(edges) - 1, np.diff(edges)
        opens, closes = (own.clip(edges[0], edges[-1]) for own in (self.opens, self.closes))
        first, last = (np.searchsorted(edges[1:-1], own, side="right") for own in (opens, closes))

        def total(slot: Indices, values: Floats) -> Floats:
            sums = np.bincount(np.multiply(kinds, slots) + slot, values, size * slots)
            return sums.astype(float).reshape(size, -1)

        # Each span first fills its slots, all but the last; then its two ends are put right.
        whole = (total(first, self.pace) - total(last, self.pace)).cumsum(axis=1) * widths
        ends = total(last, self.pace * (closes - edges[last]))
        exposure = whole + ends - total(first, self.pace * (opens - edges[first]))
        return np.where(exposure > 1e-9 * self.pace.max(initial=0) * widths, exposure, 0)

    @cached_property
    def _in_order(self) -> Floats:
        return np.sort(self.time)

    def tally(self, edges: Floats) -> tuple[Floats, Floats]:
        """The fleet's failures and exposure between each edge and the next."""
        so_far = np.searchsorted(self._in_order, edges, side="right") * (edges > self.opens.min())
        return np.diff(so_far).astype(float), self._within(edges)[0]

    def _warped(self, clock: Callable[[Floats], Floats]) -> "Service":
        """The same on another clock."""
        opens, closes, time = map(clock, (self.opens, self.closes, self.time))
        return replace(self, opens=opens, closes=closes, time=time)

    def keeping(self, failures: ArrayLike) -> "Service":
        """The same exposure with some of the failures."""
        kept = np.asarray(failures)
        return replace(self, span=self.span[kept], time=self.time[kept])

    def cut(self, since: ArrayLike, until: ArrayLike) -> "Service":
        """What lies after one time and up to another, which may be each vehicle's own."""
        low, high = (np.broadcast_to(bound, self.vehicles)[self.owner] for bound in (since, until))
        opens = low.clip(self.opens, self.closes)
        cut = replace(self, opens=opens, closes=high.clip(opens, self.closes))
        return cut.keeping((self.time > low.take(self.span)) & (self.time <= high.take(self.span)))

    def over(self, owner: Indices, opens: Floats, closes: Floats, pace: Floats) -> "Service":
        """Other spans, sorted and apart, with those of the failures that fall in them."""
        span = np.searchsorted(keyed(owner, closes), keyed(self.vehicle, self.time))
        span = span.clip(max=len(owner) - 1)
        inside = (owner[span] == self.vehicle) & (self.time >= opens[span])
        inside &= (self.time <= closes[span]) & (
            (self.time > opens[span]) | (self.time == self.opens.take(self.span))
        )
        return Service(owner, opens, closes, pace, span, self.time, self.vehicles).keeping(inside)


def share_of(part: ArrayLike, whole: ArrayLike) -> Floats:
    """A quotient, and 0 where there is nothing to divide by."""
    return np.asarray(part) / np.where(np.asarray(whole) > 0, whole, np.inf)
