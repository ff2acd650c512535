"""A log's rate and primary share with their joint uncertainty, as a depot's model needs them.

The log's own estimate of the primary share carries the failure rate of quiet spells over to the
whole calendar. But a vehicle that has just failed stands in the depot, where it cannot fail. Left
alone, that hides secondary failures; so the share is scaled by the part of all days that are
worked, over the part of quiet days that are.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from relkit._arrays import Floats
from relkit._text import counted
from relkit.errors import InputError
from relkit.fleet import Depot, Experiment, FleetRuns, mean_of
from relkit.fleet._depot import MAX_DELAY
from relkit.fleet._laws import outcomes
from relkit.planning._calibration import Defects, FailureRates, calibrate, vehicle_days
from relkit.streams import FailureHistory, Repeats, estimate_repeats
from relkit.streams._quiet_spells import quiet_spells
from relkit.streams._resampling import resample

FEW_FAILURES = 100
_DRAWS = 2_000
_BRIEF_REPLICATIONS = 16
_USUAL_DELAY = 7
_LEAST_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a log says of the failures in a depot.

    Attributes
    ----------
    rates
        The best estimates.
    rate_draws, share_draws
        Bootstrap draws of the rate and the primary share. Those at one index belong together.
    repeats
        The log's own analysis, which knows nothing of the depot.
    allows_for_repairs
        Whether the share allows for days in the depot. It does not if the log has vehicles failing
        again before the shortest repair could have ended.
    """

    rates: FailureRates
    rate_draws: Floats = field(repr=False)
    share_draws: Floats = field(repr=False)
    repeats: Repeats = field(repr=False)
    allows_for_repairs: bool

    @property
    def rate_interval(self) -> tuple[float, float]:
        """The 95% interval of the rate of all failures."""
        return central(self.rate_draws)

    @property
    def share_interval(self) -> tuple[float, float]:
        """The 95% interval of the primary share."""
        return central(self.share_draws)


def weigh_log(
    history: FailureHistory,
    depot: Depot,
    experiment: Experiment,
    *,
    cutoff: int | None = None,
    defects: Defects | None = None,
) -> Evidence:
    """Estimate the rates behind a history in days, kept while `depot` did the repairs.

    `cutoff` is the most days from a failure to a secondary one. By default it is a week more than
    a vehicle usually takes to be repaired at B and sent out again.
    """
    if "B" not in depot.stations or "failed" not in depot.routing:
        raise InputError("The depot needs a station B and a routing row `failed`.")
    if not (history.is_counted.any() and history.observed.sum() > 0):
        raise InputError("The log is too short to give a failure rate. Give a longer one.")
    rate = float(history.is_counted.sum() / history.observed.sum())
    # The allowance needs the depot's waits, and they depend a little on the share: so go twice.
    brief = replace(experiment, replications=min(experiment.replications, _BRIEF_REPLICATIONS))
    runs = _without_secondaries(history, depot, rate, brief)
    cutoff = _usual_cutoff(runs) if cutoff is None else cutoff
    repeats = estimate_repeats(history, cutoff=cutoff, seed=experiment.seed)
    # These shares may pass 1. Limiting them before they are scaled would invent secondaries.
    spells = quiet_spells(history, cutoff)
    rng = np.random.default_rng(experiment.seed)
    shares, rate_draws = resample(history, spells, _DRAWS, rng)
    shares = np.append(shares, spells.share)
    if allows := _rests_after_failing(history, depot, spells.share * rate):
        if history.whole_days:
            shares = -np.expm1(-shares * rate) / rate  # at most one failure a day
        rough = _rates(
            rate, shares[-1] * _worked_overall_to_quiet(history, runs, cutoff), repeats, runs
        )
        runs = calibrate(depot, rough, brief, defects=defects).runs
        shares = shares * _worked_overall_to_quiet(history, runs, cutoff)
    rates = _rates(rate, shares[-1], repeats, runs)
    return Evidence(rates, rate_draws, shares[:-1].clip(_LEAST_SHARE, 1), repeats, allows)


def central(draws: Floats) -> tuple[float, float]:
    """The range that holds the middle 95% of the draws."""
    low, high = np.quantile(draws, [0.025, 0.975])
    return float(low), float(high)


def _without_secondaries(
    history: FailureHistory, depot: Depot, rate: float, experiment: Experiment
) -> FleetRuns:
    try:
        return calibrate(depot, FailureRates(rate), experiment).runs
    except InputError as error:
        if history.failures >= FEW_FAILURES:
            raise
        raise InputError(
            f"{error} The rate rests on only {counted(history.failures, 'failure')} in "
            f"{counted(round(history.observed.max()), 'day')}. Give a longer log, or its true "
            "period and vehicles with start and end rows."
        ) from None


def _rates(rate: float, share: float, repeats: Repeats, runs: FleetRuns) -> FailureRates:
    if share < _LEAST_SHARE:
        raise InputError(
            f"Only {share:.0%} of the log's failures look primary, too few to plan on. Check for "
            "events logged many times, and for vehicles in service for part of the log only."
        )
    return FailureRates(rate, min(float(share), 1.0), _worked_delay(repeats, runs))


def _usual_cutoff(runs: FleetRuns) -> int:
    days, chances = zip(*outcomes(runs.depot.stations["B"].duration).items(), strict=True)
    nine_in_ten = days[np.searchsorted(np.cumsum(chances), 0.9 - 1e-9)]
    delays = runs.stations["B"].wait.mean + _rest(runs)
    return min(_USUAL_DELAY + math.ceil(nine_in_ten) + round(delays), MAX_DELAY)


def _rests_after_failing(history: FailureHistory, depot: Depot, quiet_rate: float) -> bool:
    """Whether gaps too short for any repair are under half as common as chance would make them."""
    places = [place for place in depot.routing["failed"] if place in depot.stations]
    shortest = min((min(outcomes(depot.stations[s].duration)) for s in places), default=1)
    too_soon = np.count_nonzero((history.gaps > 0) & (history.gaps <= shortest))
    return bool(too_soon <= -math.expm1(-quiet_rate * shortest) * len(history.gaps) / 2)


def _worked_overall_to_quiet(history: FailureHistory, runs: FleetRuns, cutoff: int) -> float:
    waits = np.append(history.gaps, (history.closes - history.latest)[history.counts > 0])
    window = float(np.minimum(waits, cutoff).mean())  # days after a failure that are not quiet
    rate = history.failures / history.observed.sum()
    worked = runs.worked.sum() / vehicle_days(runs).sum()
    depot, rest = runs.depot, _rest(runs)
    away = _days_away(runs, depot.routing["failed"], cutoff - rest)
    if depot.latent_defects and (graver := depot.latent_defects.failure_routing):
        part = runs.defect_failures.sum() / max(runs.failures.sum(), 1)
        away += part * (_days_away(runs, graver, cutoff - rest) - away)
    after = max(window - away - rest, 0.0)
    # A repair that renews the resource puts the next inspection off.
    on_cycle = 1.0 if depot.repair_keeps_resource else max(0, 1 - mean_of(depot.resource) / cutoff)
    inspected = runs.visits("P").sum() / max(runs.worked.sum(), 1)
    after /= 1 + on_cycle * inspected * (_days_away(runs, depot.routing["due"], cutoff) + rest)
    quiet, worked_in_quiet = 1 - rate * window, worked - rate * after
    return min(worked * quiet / worked_in_quiet, 1.0) if min(quiet, worked_in_quiet) > 0 else 1.0


def _rest(runs: FleetRuns) -> float:
    """The mean days in reserve on coming back: the last to return is the last to be sent out."""
    return float(runs.idle.sum() / max((runs.failures + runs.visits("P")).sum(), 1))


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


def _worked_delay(repeats: Repeats, runs: FleetRuns) -> dict[int, float]:
    """The log's calendar delays, less the repair, the rest after it and the day of failing."""
    repair = mean_of(runs.depot.stations["B"].duration) + runs.stations["B"].wait.mean
    worked = np.rint(repeats.delays - repair - _rest(runs) - 1).clip(0, MAX_DELAY).astype(int)
    seen = repeats.delay_probabilities
    law = np.bincount(worked, seen if seen.any() else None)
    return {days: float(weight / law.sum()) for days, weight in enumerate(law) if weight > 0}
