"""A log's rate and primary share with their joint uncertainty, as a depot's model needs them."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit._showing.text import counted
from relkit.errors import InputError
from relkit.fleet import Depot, Experiment, FleetRuns
from relkit.planning._absence import Absence
from relkit.planning._calibration import Defects, FailureRates, calibrate
from relkit.streams import FailureHistory, Repeats, mean_between_failures
from relkit.streams._repeats import FirstLook
from relkit.streams._survey import survey_from

FEW_FAILURES = 100
_DRAWS = 2_000
_BRIEF_REPLICATIONS = 16
_LEAST_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a log says of the failures in a depot.

    Attributes
    ----------
    rates
        The best estimates.
    rate_draws, share_draws
        Draws of the rate and the primary share. Those at one index belong together. The shares
        span the range that the log leaves open, with half to each side of the best estimate.
    repeats
        The log's own analysis, which knows nothing of the depot.
    allows_for_repairs
        Whether the share allows for days in the depot. It does not if the log has no releases, and
        has vehicles failing again before the shortest repair could have ended.
    counting_interval
        The 95% interval of the share on the best reading of the log, where the range is wider.
    surplus
        What the surplus of repeats does as their delay grows, as in `relkit.streams.Survey`.
    """

    rates: FailureRates
    rate_draws: Floats = field(repr=False)
    share_draws: Floats = field(repr=False)
    repeats: Repeats = field(repr=False)
    allows_for_repairs: bool
    counting_interval: tuple[float, float] | None = None
    surplus: str = "dies_out"

    @property
    def rate_interval(self) -> tuple[float, float]:
        """The 95% interval of the rate of all failures."""
        return central(self.rate_draws)

    @property
    def share_interval(self) -> tuple[float, float]:
        """The range of the primary share: the middle 95% of its draws."""
        return central(self.share_draws)


def weigh_log(
    history: FailureHistory,
    depot: Depot,
    experiment: Experiment,
    *,
    cutoff: int | None = None,
    defects: Defects | None = None,
    repairs: FailureHistory | None = None,
    control: FailureHistory | None = None,
) -> Evidence:
    """Estimate the rates behind a history in days, kept while `depot` did the repairs.

    `cutoff` is the most days from a failure to a secondary one. By default the log chooses,
    starting from a week more than a vehicle usually takes to be repaired at B and sent out again.
    `repairs` are the failures among which secondary ones are sought, if not all of `history`, and
    `control` is as for `relkit.streams.survey_repeats`.
    """
    if "B" not in depot.stations or "failed" not in depot.routing:
        raise InputError("The depot needs a station B and a routing row `failed`.")
    if not (history.is_counted.any() and history.observed.sum() > 0):
        raise InputError("The log is too short to give a failure rate. Give a longer one.")
    rate = float(history.is_counted.sum() / history.observed.sum())
    brief = replace(experiment, replications=min(experiment.replications, _BRIEF_REPLICATIONS))
    repairs, seed = repairs or history, experiment.seed
    absence = Absence.of(repairs, _without_secondaries(history, depot, rate, brief))
    raw = FirstLook.of(repairs, cutoff or absence.usual_cutoff, _DRAWS, seed)
    if absence.is_assumed:
        # The allowance needs the depot's waits, and they depend a little on the share: go twice.
        rough = _rates(rate, absence.allow(raw).spells.share, raw.repeats(), absence)
        absence = replace(absence, runs=calibrate(depot, rough, brief, defects=defects).runs)
    first = usual = absence.allow(raw)
    if cutoff and cutoff != absence.usual_cutoff:
        with suppress(InputError):
            usual = absence.allow(FirstLook.of(repairs, absence.usual_cutoff, _DRAWS, seed))
    survey = survey_from(usual, control, seed)
    best = first.repeats() if cutoff else survey.repeats
    allowance = first.allowance(best.cutoff)
    own = raw.revised(best.cutoff, best.primary_share / allowance, best.share_draws / allowance)

    def of_all(shares: Floats) -> Floats:
        return (1 - (1 - shares) * repairs.failures / history.failures).clip(_LEAST_SHARE, 1)

    bounds = survey.range_around(best)
    is_open = bounds != best.primary_share_interval
    counted_draws = of_all(best.share_draws)
    share = 1 - (1 - best.primary_share) * repairs.failures / history.failures
    return Evidence(
        _rates(rate, share, best, absence),
        _calendar_rates(history, raw, rate),
        of_all(_spanning(best, *bounds)) if is_open else counted_draws,
        own,
        absence.is_known or absence.is_assumed,
        central(counted_draws) if is_open else None,
        survey.pattern,
    )


def _calendar_rates(history: FailureHistory, first: FirstLook, rate: float) -> Floats:
    """Draws of the rate. A rate by time at risk scatters more than one by the calendar."""
    if first.history is history:
        return first.rates
    low, high = mean_between_failures(history).interval
    scatter = np.log(first.rates / np.median(first.rates))
    return rate * np.exp(scatter * math.log(high / low) / np.ptp(central(scatter)))


def _spanning(best: Repeats, low: float, high: float) -> Floats:
    """The draws in their order, stretched to two halves of normal laws that hold the range."""
    ranks = np.argsort(np.argsort(best.share_draws))
    scores = special.ndtri((ranks + 0.5) / len(ranks)) / special.ndtri(0.975)
    share = best.primary_share
    return share + scores * np.where(scores < 0, share - low, high - share)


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


def _rates(rate: float, share: float, repeats: Repeats, absence: Absence) -> FailureRates:
    if share < _LEAST_SHARE:
        raise InputError(
            f"Only {share:.0%} of the log's failures look primary, too few to plan on. Check for "
            "events logged many times, and for vehicles in service for part of the log only."
        )
    return FailureRates(rate, min(float(share), 1.0), absence.worked_delay(repeats))
