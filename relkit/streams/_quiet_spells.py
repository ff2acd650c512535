"""Each vehicle's rate of primary failures, from the failures that end a quiet spell.

Once a vehicle has run for longer than the cut-off without failing, no secondary failure is
pending, so whatever fails next is primary. Such a failure opens a run, which closes when the
cut-off next passes in quiet. Runs over time at risk would overstate the rate of a vehicle with
few failures, because each run takes time away from the denominator. Leaving out a run that is
still open when observation ends cancels that bias: by the Mecke equation (Last and Penrose,
*Lectures on the Poisson Process*, chapter 4), closed runs over time at risk has the primary rate
as its mean, whatever happens inside the runs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit.streams._clock import FleetClock
from relkit.streams._history import FailureHistory, Flags

_FEWEST_HIDDEN = 8  # with fewer, a log may lack them by chance
_SHORTEST_WINDOW = 3  # in cut-offs: one to become quiet, one to close a run, and some between


@dataclass(frozen=True)
class QuietSpells:
    """What the quiet spells say, failure by failure and vehicle by vehicle."""

    clock: FleetClock
    opens_run: Flags  # by failure
    wait_at_risk: Floats  # by failure: the part of its wait beyond the cut-off, on the fleet clock
    runs: Floats  # by vehicle
    rates: Floats  # by vehicle: primary failures in a unit of time
    resolved: Flags  # by vehicle: whether it was quiet for long enough to tell
    judged: Flags  # by failure: of a resolved vehicle, and a cut-off clear of its window's ends
    primaries: Floats  # by vehicle: how many of its judged failures were primary

    @property
    def share(self) -> float:
        """The primary share, which chance may carry above 1."""
        return float(self.primaries.sum() / self.judged.sum())


def quiet_spells(history: FailureHistory, cutoff: float) -> QuietSpells:
    """Estimate how many of each vehicle's failures were primary."""
    clock = FleetClock.of(history, cutoff)
    opens_run = history.waits > cutoff
    runs = history.per_vehicle(opens_run)
    last_wait = history.closes - history.latest
    closed = np.maximum(runs - (last_wait < cutoff), 0)

    wait_at_risk = clock.between(history.previous + cutoff, history.time, history.vehicle)
    at_risk = history.per_vehicle(wait_at_risk)
    at_risk += clock.between(history.latest + cutoff, history.closes)
    mean_pace = clock.between(history.opens, history.closes) / np.maximum(history.at_risk, cutoff)
    failing_pace = history.per_vehicle(clock.pace) / np.maximum(history.counts, 1)
    if history.whole_days:
        days = history.per_vehicle(np.maximum(history.waits - cutoff, 0))
        days += np.maximum(last_wait - cutoff, 0)
        days = np.maximum(days * clock.working, runs)
        hidden = _hidden_runs(closed, days, runs) * failing_pace / np.maximum(mean_pace, 1e-9)
        # Some logs never have two failures on one day, and then none is hidden.
        if hidden.sum() < _FEWEST_HIDDEN or np.count_nonzero(history.gaps == 0) > hidden.sum() / 4:
            closed += hidden
    rates = closed / np.where(at_risk > 0, at_risk, np.inf)

    never_quiet = (closed == 0) & (history.counts * cutoff > history.at_risk)
    resolved = ~never_quiet & (history.observed >= _SHORTEST_WINDOW * cutoff)
    # The rates know nothing of the ends of a window, so the share leaves them out too.
    early, late = history.opens + cutoff, history.closes - cutoff
    inside = (history.time > early[history.vehicle]) & (history.time <= late[history.vehicle])
    # A vehicle with a run more than its due has a higher rate and, for those repairs, less time.
    lost = history.per_vehicle(history.released - history.time) / np.maximum(runs, 1)
    lost *= history.at_risk / np.maximum(history.observed, cutoff)
    span = np.maximum(clock.between(early, history.closes) - (cutoff - lost) * failing_pace, 0)
    return QuietSpells(
        clock,
        opens_run,
        wait_at_risk,
        runs,
        rates * mean_pace,
        resolved,
        judged=inside & resolved[history.vehicle],
        primaries=rates * span * resolved,
    )


def _hidden_runs(closed: Floats, days: Floats, runs: Floats) -> Floats:
    """Primaries that fell on the day of another: −days·ln(1 − runs / days) − runs, unbiased."""
    calm = days - runs + 1
    return days * (special.digamma(calm + closed) - special.digamma(calm)) - closed
