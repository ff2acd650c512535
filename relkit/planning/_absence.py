"""The days after a failure on which a vehicle cannot fail again, and how to allow for them.

The log's own estimate of the primary share carries the failure rate of quiet spells over to the
whole calendar. But a vehicle that has just failed stands in the depot, where it cannot fail. Left
alone, that hides secondary failures. A log with releases shows those days itself; otherwise the
share is scaled by the part of all days that are at risk, over the part of quiet days that are.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from relkit.fleet import FleetRuns, mean_of
from relkit.fleet._cycles import demands_of
from relkit.fleet._depot import MAX_DELAY
from relkit.fleet._laws import outcomes
from relkit.fleet._results import vehicle_days
from relkit.fleet._routing import limits_of
from relkit.streams import FailureHistory, Repeats
from relkit.streams._quiet_spells import quiet_spells
from relkit.streams._repeats import FirstLook

_USUAL_DELAY = 7


@dataclass(frozen=True)
class Absence:
    """What keeps a log's vehicles from failing after a failure, by `runs` of their depot.

    Attributes
    ----------
    is_known
        The log has releases, and has left out the days in the shop itself.
    is_assumed
        They are taken from the model, which the log does not contradict.
    rests
        The log also bears out the model's days in reserve on coming back.
    """

    runs: FleetRuns
    is_known: bool
    is_assumed: bool
    rests: bool
    usual_cutoff: int

    @classmethod
    def of(cls, history: FailureHistory, runs: FleetRuns) -> "Absence":
        """A vehicle rests if gaps too short for it are under half as common as chance gives."""
        if history.released is not history.time:
            return cls(runs, True, False, False, _USUAL_DELAY)
        depot, rate = runs.depot, history.failures / history.observed.sum()
        places = [place for place in _after_a_failure(runs) if place in depot.stations]
        shortest = min((min(outcomes(depot.stations[s].duration)) for s in places), default=1)
        soonest, gaps = max(shortest, 1), history.gaps
        days, chances = zip(*outcomes(depot.stations["B"].duration).items(), strict=True)
        nine_in_ten = math.ceil(days[np.searchsorted(np.cumsum(chances), 0.9 - 1e-9)])

        def cutoff(rest: float) -> int:
            delays = round(runs.stations["B"].wait.mean + rest)
            return min(_USUAL_DELAY + nine_in_ten + delays, MAX_DELAY)

        spells = quiet_spells(history, cutoff(_rest(runs)))
        quiet_rate = rate * (spells.share if spells.judged.any() else 1)
        too_soon = np.count_nonzero((gaps > 0) & (gaps <= soonest))
        rests = bool(too_soon <= -math.expm1(-quiet_rate * soonest) * len(gaps) / 2)
        return cls(runs, False, rests or shortest < 1, rests, cutoff(rests * _rest(runs)))

    def allow(self, first: FirstLook) -> FirstLook:
        """The log's own estimate, as the model needs it."""
        factor = self._allowance(first, first.cutoff)

        def allowance(cutoff: float) -> float:  # a longer cut-off holds no fewer days away
            own = self._allowance(first, cutoff)
            return own if cutoff < first.cutoff else min(own, factor)

        return first.allowing(max(first.cutoff - _USUAL_DELAY, 0), allowance)

    def _allowance(self, first: FirstLook, cutoff: float) -> float:
        if not self.is_assumed:
            return 1.0
        history, runs = first.history, self.runs
        waits = np.append(history.gaps, (history.closes - history.latest)[history.counts > 0])
        window = float(np.minimum(waits, cutoff).mean())  # days after a failure that are not quiet
        rate = history.failures / history.observed.sum()
        at_risk = max((runs.worked if self.rests else runs.worked + runs.idle).sum(), 1)
        depot, rest = runs.depot, self.rests * _rest(runs)
        away = _days_away(runs, _after_a_failure(runs), cutoff - rest)
        if depot.latent_defects and (graver := depot.latent_defects.failure_routing):
            part = runs.defect_failures.sum() / max(runs.failures.sum(), 1)
            away += part * (_days_away(runs, graver, cutoff - rest) - away)
        open_days = _open_days(runs) if self.rests else 1.0
        after = max(window - away - rest, 0.0) * open_days
        # A repair that renews the resource puts the next inspection off.
        renewed = 0 if depot.repair_keeps_resource else min(mean_of(depot.resource) / cutoff, 1)
        inspected = (1 - renewed) * runs.visits("P").sum() / at_risk
        after /= 1 + inspected * open_days * (_days_away(runs, depot.routing["due"], cutoff) + rest)
        overall = at_risk / vehicle_days(runs).sum()
        quiet, in_quiet = 1 - rate * window, overall - rate * after
        return float(min(overall * quiet / in_quiet, 1)) if min(quiet, in_quiet) > 0 else 1.0

    def worked_delay(self, repeats: Repeats) -> dict[int, float]:
        """The log's calendar delays, less the repair, the rest after it and the day of failing."""
        runs = self.runs
        repair = mean_of(runs.depot.stations["B"].duration) + runs.stations["B"].wait.mean
        lost = 0 if self.is_known else repair + self.rests * _rest(runs)
        at_work = (repeats.delays - lost) * _open_days(runs)
        worked = np.rint(at_work - 1).clip(0, MAX_DELAY).astype(int)
        seen = repeats.delay_probabilities
        law = np.bincount(worked, seen if seen.any() else None)
        return {days: float(weight / law.sum()) for days, weight in enumerate(law) if weight > 0}


def _rest(runs: FleetRuns) -> float:
    """The mean days in reserve on coming back: the last to return is the last to be sent out."""
    open_days = _open_days(runs)
    standing = max(runs.idle.sum() - (1 - open_days) * (runs.idle + runs.worked).sum(), 0)
    return float(standing / open_days / max((runs.failures + runs.visits("P")).sum(), 1))


def _open_days(runs: FleetRuns) -> float:
    """The share of a cycle's days that have a demand. On the others all vehicles stand alike."""
    return float(np.mean([mean_of(law) > 0 for law in demands_of(runs.depot)]))


def _after_a_failure(runs: FleetRuns) -> Mapping[str, float]:
    """The row ``failed``, mixed with those that go by the resource left, roughly as they occur."""
    depot = runs.depot
    if not (limits := limits_of(depot.routing, "failed")):
        return depot.routing["failed"]
    sound = 1 if depot.repair_keeps_resource else 1 - runs.failure_rate.mean
    names = [*limits.values(), "failed"]
    weights = np.zeros(len(names))
    for resource, chance in outcomes(depot.resource).items():
        worked = np.arange(resource)
        rows = np.searchsorted(list(limits), resource - 1 - worked)
        weights += chance * np.bincount(rows, sound**worked, len(names))
    moves: dict[str, float] = defaultdict(float)
    for name, weight in zip(names, weights / weights.sum(), strict=True):
        for place, chance in depot.routing[name].items():
            moves[place] += weight * chance
    return moves


def _days_away(runs: FleetRuns, moves: Mapping[str, float], limit: float) -> float:
    """The mean days, counted up to `limit`, from one of these moves until the return to U."""
    total = 0.0
    for place, chance in moves.items():
        if place == "W":
            total += chance * limit
        elif place != "U" and limit > 0:
            wait = runs.stations[place].wait.mean
            stays: dict[float, float] = defaultdict(float)
            for days, share in outcomes(runs.depot.stations[place].duration).items():
                stays[min(days + wait, limit)] += share
            total += chance * sum(
                share * (stay + _days_away(runs, runs.depot.routing.get(place, {}), limit - stay))
                for stay, share in stays.items()
            )
    return total
