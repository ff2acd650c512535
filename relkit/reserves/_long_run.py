"""The steady state of a design and its mean times, worked out in logarithms."""

import math
from dataclasses import dataclass, field

import numpy as np

from relkit._computing.arrays import Floats, log_sum
from relkit.reserves._design import Design, multipliers, require_rates

_NEGLIGIBLE = 60.0  # a state e⁻⁶⁰ times as likely as another outage changes no digit


@dataclass(frozen=True)
class Performance:
    """The exact long-run figures of a design, in the time unit of its rates.

    A figure beyond the range of a float reads 0 or infinity; its `log10_` twin holds it still.

    Attributes
    ----------
    log10_availability, log10_unavailability
        Of the shares of time up and down.
    log10_mttf
        Of the mean time to the first outage, starting with every vehicle sound.
    log10_outage_frequency
        Of the outages per unit of time.
    mean_failed
        The mean number of vehicles in repair or waiting for it.
    crew_utilisation
        The share of time that a crew is at work.
    readiness
        The mean share of the required vehicles that are sound.
    unavailability_elasticity
        d ln(unavailability) / d ln λ. That to μ is its negative.
    mttf_elasticity
        d ln(MTTF) / d ln λ. That to μ is −1 minus it.
    probabilities
        Of 0, 1, 2… failed vehicles, up to where the rest are negligible.
    """

    log10_availability: float
    log10_unavailability: float
    log10_mttf: float
    log10_outage_frequency: float
    mean_failed: float
    crew_utilisation: float
    readiness: float
    unavailability_elasticity: float
    mttf_elasticity: float
    probabilities: Floats = field(repr=False, compare=False)

    @property
    def availability(self) -> float:
        """The share of time that the system is up."""
        return _power_of_ten(self.log10_availability)

    @property
    def unavailability(self) -> float:
        """The share of time that the system is down."""
        return _power_of_ten(self.log10_unavailability)

    @property
    def mttf(self) -> float:
        """The mean time to the first outage, starting with every vehicle sound."""
        return _power_of_ten(self.log10_mttf)

    @property
    def outage_frequency(self) -> float:
        """Outages per unit of time."""
        return _power_of_ten(self.log10_outage_frequency)

    @property
    def log10_mean_outage(self) -> float:
        """Of the mean length of an outage."""
        return self.log10_unavailability - self.log10_outage_frequency

    @property
    def mean_outage(self) -> float:
        """The mean length of an outage."""
        return _power_of_ten(self.log10_mean_outage)

    @property
    def log10_mean_up_time(self) -> float:
        """Of the mean time from the end of one outage to the start of the next."""
        return self.log10_availability - self.log10_outage_frequency

    @property
    def mean_up_time(self) -> float:
        """The mean time from the end of one outage to the start of the next."""
        return _power_of_ten(self.log10_mean_up_time)


def performance(design: Design, failure_rate: float, repair_rate: float) -> Performance:
    """Solve a design, given one working vehicle's failure rate and one crew's repair rate.

    With π the steady state and λⱼ the rate out of j failed, the passage from j to j + 1 takes
    (π₀ + … + πⱼ) / (πⱼ λⱼ) on average, and the MTTF is the sum of these up to j = spares.
    """
    require_rates(failure_rate, repair_rate)
    logs = log_weights(design, failure_rate / repair_rate)
    up, down = np.split(logs, [design.spares + 1])
    log_up, log_down = log_sum(up), log_sum(down)
    odds = log_down - log_up
    log_availability, log_unavailability = -np.logaddexp(0, odds), -np.logaddexp(0, -odds)
    total = np.logaddexp(log_up, log_down)
    flows = up + np.log(multipliers(design, len(up))[0] * failure_rate)
    below = np.logaddexp.accumulate(up)
    log_mttf = log_sum(below - flows)
    # A term πᵢ / (πⱼ λⱼ) goes as λ^(i − j − 1); summing `below` again weighs it by j − i.
    depth = np.exp(np.logaddexp.accumulate(below)[:-1] - flows[1:] - log_mttf).sum()
    failed, probabilities = np.arange(len(logs)), np.exp(logs - total)
    gap = failed[len(up) :] @ np.exp(down - log_down) - failed[: len(up)] @ np.exp(up - log_up)
    working = np.minimum(design.required, design.required + design.spares - failed)
    return Performance(
        log10_availability=float(log_availability) / math.log(10),
        log10_unavailability=float(log_unavailability) / math.log(10),
        log10_mttf=log_mttf / math.log(10),
        log10_outage_frequency=float(flows[-1] - total) / math.log(10),
        mean_failed=float(failed @ probabilities),
        crew_utilisation=min(1.0, float(np.minimum(failed / design.crews, 1) @ probabilities)),
        readiness=min(1.0, float(working @ probabilities) / design.required),
        unavailability_elasticity=float(np.exp(log_availability) * gap),
        mttf_elasticity=-1 - float(depth),
        probabilities=probabilities,
    )


def availability(design: Design, failure_rate: float, repair_rate: float) -> float:
    """The long-run share of time that the system is up: one figure of `performance`, sooner."""
    require_rates(failure_rate, repair_rate)
    return math.exp(-np.logaddexp(0, log_odds_down(design, failure_rate / repair_rate)))


def log_weights(design: Design, load: float) -> Floats:
    """ln of each state's probability over the likeliest's, for λ/μ = `load`.

    The ratio of neighbouring states only falls, so the states after a negligible one are left out.
    """
    first_down, outage_states = design.spares + 1, 256
    while True:
        last = min(design.most_failed, design.spares + outage_states)
        exposed, busy = multipliers(design, last)
        steps = np.log(exposed / busy * load)
        mode = int(np.count_nonzero(steps > 0))
        # Summing outward from the mode keeps the rounding small where the probability is.
        logs = np.concatenate([-steps[:mode][::-1].cumsum()[::-1], [0.0], steps[mode:].cumsum()])
        floor = logs[max(mode, first_down)] - _NEGLIGIBLE
        if last == design.most_failed or logs[-1] < floor:
            return logs[: np.flatnonzero(logs >= floor)[-1] + 1]
        outage_states *= 4


def log_odds_down(design: Design, load: float) -> float:
    """ln(unavailability / availability), which keeps its digits at both ends."""
    logs = log_weights(design, load)
    return log_sum(logs[design.spares + 1 :]) - log_sum(logs[: design.spares + 1])


def _power_of_ten(exponent: float) -> float:
    try:
        return 10.0**exponent
    except OverflowError:
        return math.inf
