"""Branch and bound for the cheapest plans that reach a level of readiness.

The Markov network orders the work, and only simulation rules a plan out. A box is dropped when a
few runs show it clearly short even with its most channels, and all the locomotives that its
cheapest plan leaves money for. Otherwise it is split, down to one choice of channels, for which
the locomotives are bisected.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from heapq import heapify, heappop, heappush
from itertools import count

import numpy as np

from relkit._computing.progress import progress
from relkit.estimates import Estimate
from relkit.fleet._routing import moves_the_reserve
from relkit.planning._boxes import Box, covers, with_channels
from relkit.planning._levers import Plan
from relkit.planning._trials import CERTAINTY, Trials

_LONGEST_CLIMB = 32  # locomotives
_SLIGHT_LOSS = 0.02  # of the demand that may go unmet
_NO_GAIN = 1e-7  # of readiness: free locomotives are taken until the rest would add less


class Hunt:
    """One search. `accepts` has the last word on a plan that fewer than `runs` cannot drop."""

    def __init__(
        self, trials: Trials, level: float, runs: int, accepts: Callable[[Plan], bool]
    ) -> None:
        self._trials, self._level, self._runs, self._accepts = trials, level, runs, accepts
        self._screen, self._cost = trials._screen, trials.levers.cost
        self._best: Plan | None = None
        self._markov_level = level
        self._improved_at = trials._spent
        self.exhaustive = True

    def through(self, boxes: list[Box], patience: float) -> Plan | None:
        """The cheapest plan accepted; of equally cheap ones, the readiest.

        Once it has a plan, it stops when `patience` full simulations find none cheaper. The boxes
        then left are those that the network ranks last, and `exhaustive` is False.
        """
        trials, order = self._trials, count()
        self._recall(boxes)
        heap = [(self._promise(box), next(order), box, box) for box in boxes]
        heapify(heap)
        guided = True
        with progress("Searching the plans", 1):
            while heap and not (self._best and trials._spent - self._improved_at > patience):
                (forecast, _), _, box, whole = heappop(heap)
                before = self._best
                # Where the network leads nowhere, the most channels show whether anything will do.
                lost = not self._best and (not guided or forecast == math.inf)
                if lost and not self._bisect(whole):
                    continue
                if not box.choices:
                    guided &= self._bisect(box)
                else:
                    for part in self._parts(box):
                        heappush(heap, (self._promise(part), next(order), part, whole))
                if self._best != before:
                    heap = sorted((self._promise(entry[2]), *entry[1:]) for entry in heap)
        self.exhaustive = not any(self._affordable(entry[2]) for entry in heap)
        return self._best

    def _recall(self, boxes: list[Box]) -> None:
        """Start from the cheapest plan that earlier searches have shown to do."""
        known = [
            plan
            for plan, sample in self._trials._searched.items()
            if len(sample) >= self._runs and sample[: self._runs].mean() >= self._level
        ]
        for plan in sorted(known, key=lambda one: rank(self._trials, one, self._runs)):
            if any(plan in box for box in boxes) and self._meets(plan):
                return

    def _promise(self, box: Box) -> tuple[float, float]:
        """The least that the network says a box must cost, and then its least demand unmet."""
        needed = self._locomotives_forecast(box)
        unmet = 1 - self._screen.by_locomotives(box.high)[min(needed, box.high.locomotives)]
        if needed > box.high.locomotives:
            return math.inf, unmet
        return self._cost(replace(box.low, locomotives=needed)), unmet

    def _locomotives_forecast(self, box: Box) -> int:
        needed = np.searchsorted(self._screen.by_locomotives(box.high), self._markov_level)
        return max(int(needed), box.low.locomotives)

    def _affordable(self, box: Box) -> range:
        """The counts of locomotives with which a plan of the box may cost no more than the best."""
        counts = range(box.low.locomotives, box.high.locomotives + 1)
        if not self._best:
            return counts
        limit = self._cost(self._best)
        return counts[
            : least(
                range(len(counts)),
                self._best.locomotives - counts.start,
                lambda at: self._cost(replace(box.low, locomotives=counts[at])) > limit,
            )
        ]

    def _parts(self, box: Box) -> tuple[Box, ...]:
        """None if a box is ruled out; or else its two parts, at the station that matters most."""
        if not (counts := self._affordable(box)):
            return ()
        corner = replace(box.high, locomotives=counts[-1])
        if self._best and self._screen.readiness(corner) < self._markov_level:
            for runs in self._trials.rounds[:2]:
                if self._is_short(corner, runs):
                    return ()
                if self._estimate(corner, runs).mean >= self._level:
                    break
        corner = replace(corner, locomotives=min(self._locomotives_forecast(box), counts[-1]))

        def loss(station: str, channels: int) -> float:
            fewer = with_channels(corner, station, channels)
            return self._screen.readiness(corner) - self._screen.readiness(fewer)

        station, span = max(box.choices.items(), key=lambda item: loss(item[0], item[1][0]))
        # Channels that would stand idle are parted from the rest in one cut.
        lower, slight = span[: len(span) // 2 - 1], _SLIGHT_LOSS * (1 - self._level)
        return box.split(station, least(lower, span[0], lambda n: loss(station, n) < slight))

    def _bisect(self, box: Box) -> bool:
        """Look for the fewest locomotives that do with a box's most channels; say if any does."""
        if not (counts := self._affordable(box)):
            return False
        few = self._trials.rounds[0]

        def plan(locomotives: int) -> Plan:
            return replace(box.high, locomotives=locomotives)

        def looks_enough(locomotives: int) -> bool:
            one = plan(locomotives)
            return not self._is_short(one, few) and self._estimate(one, few).mean >= self._level

        guess = least(counts, self._locomotives_forecast(box), looks_enough)
        if moves_the_reserve(self._trials.depot.routing):
            # Readiness can peak and then fall as the reserve grows, so climb from below the peak.
            first = least(counts, guess, lambda n: not self._is_short(plan(n), few))
            climb = range(first, counts.stop)[:_LONGEST_CLIMB]
            hopeful = (n for n in climb if self._trials.may_meet(plan(n), self._level))
            guess = next((n for n in hopeful if self._meets(plan(n))), guess)
        fewest = least(counts, guess, lambda n: self._meets(plan(n)))
        if fewest in counts and not self._trials.levers.locomotives.cost:
            forecasts = self._screen.by_locomotives(box.high)[: counts.stop]
            self._meets(plan(max(fewest, int(np.argmax(forecasts > forecasts[-1] - _NO_GAIN)))))
        return fewest in counts

    def _meets(self, plan: Plan) -> bool:
        early = [runs for runs in self._trials.rounds if runs < self._runs]
        if any(self._is_short(plan, runs) for runs in early) or not self._accepts(plan):
            return False
        if not self._best or self._cost(plan) < self._cost(self._best):
            self._improved_at = self._trials._spent
        if not self._best or rank(self._trials, plan, self._runs) < rank(
            self._trials, self._best, self._runs
        ):
            self._best = plan
            # The network's error at the best plan is taken to hold near it.
            self._markov_level = self._screen.readiness(plan) - (
                self._trials.search(plan, self._runs).mean() - self._level
            )
        return True

    def _is_short(self, plan: Plan, runs: int) -> bool:
        """Whether a plan, and each that it covers, falls clearly short within so many runs."""

        def shown_by(other: Plan) -> bool:
            return self._estimate(other, self._runs).interval(CERTAINTY)[1] < self._level

        above = (other for other in reversed(self._trials._ceilings) if covers(other, plan))
        if any(self._trials._ceilings[one].mean() < self._level and shown_by(one) for one in above):
            return True
        self._trials.search(plan, runs)
        return shown_by(plan)

    def _estimate(self, plan: Plan, runs: int) -> Estimate:
        """A plan's ceiling from its first runs: by themselves, or paired with the best plan's."""
        sample = self._trials._ceilings[plan][:runs]
        estimates = [Estimate.of(sample)]
        if self._best:
            best = self._trials.search(self._best, self._runs)
            estimates.append(Estimate.of(sample - best[: len(sample)] + best.mean()))
        return min(estimates, key=lambda estimate: estimate.stderr)


def rank(trials: Trials, plan: Plan, runs: int) -> tuple[float, float]:
    """The order of merit of plans that meet a level: the cheapest, and of those the readiest."""
    return trials.levers.cost(plan), -trials.search(plan, runs).mean()


def least(counts: range, guess: int, is_enough: Callable[[int], bool]) -> int:
    """The first count that is enough, or `counts.stop`; by doubling strides from a guess."""
    short, enough, stride = counts.start - 1, counts.stop, 1
    while enough - short > 1:
        guess = min(max(guess, short + 1), enough - 1)
        if is_enough(guess):
            enough, guess = guess, max(guess - stride, (short + guess) // 2)
        else:
            short, guess = guess, min(guess + stride, (guess + enough) // 2)
        stride *= 2
    return enough
