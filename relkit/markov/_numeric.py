"""A chain whose rates are numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.markov._formula import to_number
from relkit.markov._graph import Graph, Rates, State
from relkit.markov._solve import log_stationary, propagate

MAX_STATES = 1_000
MAX_TIMES = 10_000
SMALLEST_RATE, LARGEST_RATE, LATEST_TIME = 1e-30, 1e30, 1e30


class Chain(Graph):
    """A continuous-time Markov chain. Small probabilities keep their relative precision.

    Parameters
    ----------
    rates
        ``{(from_state, to_state): rate}``. A rate is a number or a formula such as "2*lambda".
    states
        The states in order; by default, as `rates` first names them. Unless a method is given
        a `start`, the process starts in the first.
    values
        The numbers for the names in the formulas.

    Examples
    --------
    >>> chain = Chain({("up", "down"): 1, ("down", "up"): "1/mttr"}, values={"mttr": 0.25})
    >>> round(chain.steady_state()["down"], 6)
    0.2
    """

    def __init__(
        self,
        rates: Rates,
        *,
        states: Iterable[State] | None = None,
        values: Mapping[str, float] | None = None,
    ) -> None:
        self._values = dict(values or {})
        super().__init__(rates, states, MAX_STATES)

    @property
    def generator(self) -> Floats:
        """Q: the rates off the diagonal, and rows that sum to zero."""
        rates = _matrix(self._states, self._rates)
        return rates - np.diag(rates.sum(axis=1))

    def steady_state(self, *, start: State = None, log: bool = False) -> dict[State, float]:
        """The long-run probability of each state, or with `log` its natural logarithm.

        `start` matters only where the process can be trapped in more than one set of states.
        """
        start = self._start(start)
        classes = self._closed_classes(start)
        logs = dict.fromkeys(self._states, -math.inf)
        for members, share in zip(classes, self._log_shares(start, classes), strict=True):
            for state, weight in _log_weights(members, self._within(members)).items():
                logs[state] = share + weight
        return logs if log else {state: math.exp(value) for state, value in logs.items()}

    def transient(
        self, times: ArrayLike, *, start: State = None, absorbing: Iterable[State] = ()
    ) -> dict[State, Floats]:
        """The probability of each state at each of `times`.

        States named as `absorbing` are never left: with the failed states there, the sum over
        the others is the reliability.
        """
        moments = checked_times(times)
        rates = _matrix(self._states, self._rates)
        if absorbing not in ((), []):
            rates[[self._index[state] for state in self._targets(absorbing)]] = 0.0
        initial = np.zeros(len(rates))
        initial[self._index[self._start(start)]] = 1.0
        columns = propagate(rates, initial, moments.ravel()).T
        return {s: columns[i].reshape(moments.shape)[()] for s, i in self._index.items()}

    def time_to_absorption(
        self, targets: Iterable[State] | State = None, *, start: State = None, log: bool = False
    ) -> float:
        """The mean time until the process first enters one of `targets`, or its logarithm.

        By default the targets are the states with no way out. The time is infinite if they may
        never be reached, or if it passes 1.8e308; the logarithm is finite in the second case.
        """
        start, ends = self._start(start), set(self._targets(targets))
        classes = self._closed_classes(start, ends)
        if any(members[0] not in ends for members in classes):
            return math.inf
        weights = _log_weights(*self._restarted(start, classes))
        time = _log_sum(weights, weights.keys() - ends) - _log_sum(weights, ends)
        with np.errstate(over="ignore"):
            return time if log else float(np.exp(time))

    def absorption_probabilities(
        self, targets: Iterable[State] | State = None, *, start: State = None
    ) -> dict[State, float]:
        """For each of `targets`, the probability that it is the first of them to be entered."""
        start, ends = self._start(start), self._targets(targets)
        classes = self._closed_classes(start, set(ends))
        shares = dict(zip((c[0] for c in classes), self._log_shares(start, classes), strict=True))
        return {state: math.exp(shares.get(state, -math.inf)) for state in ends}

    def _log_shares(self, start: State, classes: list[list[State]]) -> list[float]:
        if len(classes) == 1:
            return [0.0]
        weights = _log_weights(*self._restarted(start, classes))
        shares = np.array([_log_sum(weights, members) for members in classes])
        return (shares - np.logaddexp.reduce(shares)).tolist()

    def _read_rate(self, given: Any, where: str) -> float:
        try:
            rate = to_number(given, self._values) if isinstance(given, str) else float(given)
        except (TypeError, OverflowError):
            raise InputError(
                f"The rate {where} is not a usable number. For symbols, use SymbolicChain."
            ) from None
        if rate != 0 and not SMALLEST_RATE <= rate <= LARGEST_RATE:
            raise InputError(
                f"The rate {where} must be 0, or from {SMALLEST_RATE:g} to {LARGEST_RATE:g}; "
                f"got {rate:g}."
            )
        return rate


def checked_times(times: ArrayLike) -> Floats:
    """The times as an array, or a refusal."""
    try:
        moments = np.asarray(times, dtype=float)
    except (TypeError, ValueError):
        raise InputError("times must be a number or a list of numbers.") from None
    if moments.size > MAX_TIMES or not np.all((moments >= 0) & (moments <= LATEST_TIME)):
        raise InputError(f"times must be at most {MAX_TIMES:,} numbers from 0 to {LATEST_TIME:g}.")
    return moments


def _matrix(states: Sequence[State], rates: Rates) -> Floats:
    index = {state: i for i, state in enumerate(states)}
    matrix = np.zeros((len(index), len(index)))
    for (source, target), rate in rates.items():
        matrix[index[source], index[target]] = rate
    return matrix


def _log_weights(states: Sequence[State], rates: Rates) -> dict[State, float]:
    return dict(zip(states, log_stationary(_matrix(states, rates)).tolist(), strict=True))


def _log_sum(weights: Mapping[State, float], states: Iterable[State]) -> float:
    return float(np.logaddexp.reduce(sorted(weights.get(state, -math.inf) for state in states)))
