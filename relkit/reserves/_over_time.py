"""A design's course in time, starting with every vehicle sound."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit._computing.progress import progress
from relkit.errors import InputError
from relkit.markov._numeric import checked_times
from relkit.markov._solve import propagate
from relkit.reserves._design import Design, multipliers, require_rates
from relkit.reserves._long_run import log_weights

MAX_WORK = 3e9  # state updates, for a chain too long for whole matrices

_DENSE_STATES = 500
_JUMPS_A_LEG = 4_000
_STEP_OVERHEAD = 3_000  # what a step costs whatever its size, in state updates
_TINY = 1e-290


@dataclass(frozen=True, eq=False)
class Course:
    """The probabilities of being `up` and `down` at `times`, each with its own precision."""

    times: Floats
    up: Floats
    down: Floats


def availability_over_time(
    design: Design, failure_rate: float, repair_rate: float, times: ArrayLike
) -> Course:
    """The probability that the system is up at each time, whatever happened before."""
    return _course(design, failure_rate, repair_rate, times, recovers=True)


def mission_reliability(
    design: Design, failure_rate: float, repair_rate: float, times: ArrayLike
) -> Course:
    """The probability of no outage at all up to each time. Repairs go on meanwhile."""
    stopped = replace(design, failures_while_down=False)
    return _course(stopped, failure_rate, repair_rate, times, recovers=False)


def _course(
    design: Design, failure_rate: float, repair_rate: float, times: ArrayLike, recovers: bool
) -> Course:
    require_rates(failure_rate, repair_rate)
    moments = checked_times(times)
    logs = log_weights(design, failure_rate / repair_rate)
    exposed, busy = multipliers(design, len(logs) - 1)
    births, deaths = exposed * failure_rate, busy * repair_rate
    if not recovers:
        deaths[-1] = 0.0
    first_down = design.spares + 1
    if len(logs) <= _DENSE_STATES:
        rates = np.diag(births, 1) + np.diag(deaths, -1)
        rows = propagate(rates, np.eye(1, len(logs))[0], moments.ravel())
        up, down = rows[:, :first_down].sum(axis=1), rows[:, first_down:].sum(axis=1)
    else:
        # An outage too rare for a float is not worth marching through the states for.
        hopeless = logs[first_down] < -1_000 and logs.argmax() < first_down
        march = _March(births, deaths, first_down)
        up, down = march.through(moments.ravel() * (not hopeless))
    up, down = (np.minimum(part, 1.0).reshape(moments.shape)[()] for part in (up, down))
    return Course(moments[()], up, down)


class _March:
    """Uniformisation of a long birth-and-death chain, a leg of time after another.

    It ends early once the shape of the distribution has settled. From there the probability of
    being up is constant or, if outages absorb, falls at a constant rate.
    """

    def __init__(self, births: Floats, deaths: Floats, first_down: int) -> None:
        leaving = np.append(births, 0.0) + np.append(0.0, deaths)
        self.pace = 1.02 * leaving.max()
        self.rise, self.fall = births / self.pace, deaths / self.pace
        self.stay = 1 - leaving / self.pace
        self.first_down, self.absorbs = first_down, deaths[-1] == 0
        self.state = np.eye(1, len(leaving))[0]
        self.clock, self.work, self.settled = 0.0, 0.0, False

    def through(self, times: Floats) -> tuple[Floats, Floats]:
        """The probabilities of being up and down at each time."""
        up, down = np.empty_like(times), np.empty_like(times)
        with progress("Following the fleet in time", len(times)) as advance:
            for i in np.argsort(times):
                while self.clock < times[i] and not self.settled:
                    self._leg(min(times[i], self.clock + _JUMPS_A_LEG / self.pace))
                    advance(0)
                up[i], down[i] = self._at(times[i])
                advance(1)
        return up, down

    def _at(self, time: float) -> tuple[float, float]:
        up, down = self.state[: self.first_down].sum(), self.state[self.first_down :].sum()
        if not (self.absorbs and up > 0):
            return up, down
        exponent = -self.state[-2] / up * self.rise[-1] * self.pace * (time - self.clock)
        return up * np.exp(exponent), down - up * np.expm1(exponent)

    def _leg(self, until: float) -> None:
        mean = self.pace * (until - self.clock)
        jumps = np.arange(int(mean + 38 * mean**0.5) + 170)
        weights = np.exp(special.xlogy(jumps, mean) - mean - special.gammaln(jumps + 1))
        occupied = np.flatnonzero(self.state)
        low, high = max(0, occupied[0] - len(jumps)), occupied[-1] + len(jumps) + 1
        term, stay = self.state[low:high].copy(), self.stay[low:high]
        rise, fall = self.rise[low : high - 1], self.fall[low : high - 1]
        self.work += len(jumps) * (len(term) + _STEP_OVERHEAD)
        if self.work > MAX_WORK:
            raise InputError(
                f"This design has too many states to follow beyond time {self.clock:.3g}. "
                "Ask for an earlier time; the long-run figures have no such limit."
            )
        total = np.zeros_like(term)
        for count, weight in enumerate(weights):
            if weight > _TINY:
                total += weight * term
            risen, fallen = term[:-1] * rise, term[1:] * fall
            term *= stay
            term[1:] += risen
            term[:-1] += fallen
            if count % 8 == 0:
                term[term < 1e-300] = 0.0  # subnormal numbers are slow
        before = self._shape()
        self.state[low:high] = total / total.sum()
        self.clock = until
        unchanged = np.allclose(self._shape(), before, rtol=1e-14 * mean, atol=_TINY)
        self.settled = (mean >= 1 and unchanged) or self.state[: self.first_down].sum() < _TINY

    def _shape(self) -> Floats:
        live = self.state[:-1] if self.absorbs else self.state
        return live / max(live.sum(), _TINY)
