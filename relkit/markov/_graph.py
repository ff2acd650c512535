"""The state graph, which numeric and symbolic chains share.

Every long-run question comes down to the steady state of an irreducible chain. Send the process
back to its start, at rate 1, from each state where it would end: the share of time in those
states then gives the mean time to reach them, and the odds of ending in each.
"""

from collections.abc import Collection, Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from relkit.errors import InputError, suggestion

State = Hashable
Rates = Mapping[tuple[Any, Any], Any]


class Graph:
    """States, and the rates of the moves between them."""

    def __init__(self, rates: Rates, states: Iterable[State] | None, limit: int) -> None:
        if not isinstance(rates, Mapping) or not all(
            isinstance(move, tuple) and len(move) == 2 for move in rates
        ):
            raise InputError("Give the rates as a mapping: {(from_state, to_state): rate}.")
        named = dict.fromkeys(state for move in rates for state in move)
        self._states = tuple(named if states is None else dict.fromkeys(states))
        if not 0 < len(self._states) <= limit:
            raise InputError(
                f"A {type(self).__name__} takes 1 to {limit:,} states; got {len(self._states):,}."
            )
        self._index = {state: i for i, state in enumerate(self._states)}
        self._rates: dict[tuple[State, State], Any] = {}
        self._next: dict[State, list[State]] = {state: [] for state in self._states}
        for (source, target), given in rates.items():
            if self._known(source) == self._known(target):
                raise InputError(f"A rate leads from '{source}' to itself. Leave it out.")
            if (rate := self._read_rate(given, f"from '{source}' to '{target}'")) != 0:
                self._rates[source, target] = rate
                self._next[source].append(target)

    @property
    def states(self) -> tuple[State, ...]:
        """The states, in the order of the generator's rows."""
        return self._states

    @property
    def rates(self) -> Rates:
        """``{(from_state, to_state): rate}``, without the rates that are zero."""
        return MappingProxyType(self._rates)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self._states)} states, {len(self._rates)} rates>"

    def _read_rate(self, given: Any, where: str) -> Any:
        raise NotImplementedError

    def _known(self, state: State) -> State:
        if not isinstance(state, Hashable) or state not in self._index:
            raise InputError(f"'{state}' is not a state. {suggestion(state, self._states)}")
        return state

    def _start(self, start: State) -> State:
        return self._states[0] if start is None else self._known(start)

    def _targets(self, targets: Iterable[State] | State) -> list[State]:
        if targets is None:
            chosen = [state for state in self._states if not self._next[state]]
        elif not isinstance(targets, Iterable) or isinstance(targets, str):
            chosen = [targets]
        else:
            is_one_state = isinstance(targets, tuple) and targets in self._index
            chosen = [targets] if is_one_state else list(dict.fromkeys(targets))
        if not chosen:
            raise InputError("No state is absorbing. Name the states to be reached as `targets`.")
        return [self._known(state) for state in chosen]

    def _reach(self, start: State, stop: Collection[State] = ()) -> list[State]:
        """The states that can follow `start`, not going on from those in `stop`."""
        found, seen = [start], {start}
        for state in found:
            if state not in stop:
                fresh = [other for other in self._next[state] if other not in seen]
                found += fresh
                seen.update(fresh)
        return found

    def _closed_classes(self, start: State, stop: Collection[State] = ()) -> list[list[State]]:
        """The sets of states that the process, once there, never leaves."""
        waiting = self._reach(start, stop)
        before: dict[State, list[State]] = {state: [] for state in waiting}
        for source in waiting:
            for target in () if source in stop else self._next[source]:
                before[target].append(source)
        classes, settled = [], set()
        for state in reversed(waiting):
            if state in settled:
                continue
            ancestors = [state]
            settled.add(state)
            for descendant in ancestors:
                fresh = [other for other in before[descendant] if other not in settled]
                ancestors += fresh
                settled.update(fresh)
            if set(members := self._reach(state, stop)) <= set(ancestors):
                classes.append(members)
        return classes

    def _within(self, members: Collection[State]) -> Rates:
        inside = set(members)
        return {move: rate for move, rate in self._rates.items() if move[0] in inside}

    def _restarted(self, start: State, classes: list[list[State]]) -> tuple[list[State], Rates]:
        """The irreducible chain in which entering a closed class leads back to `start`."""
        ends = {state for members in classes for state in members}
        states = self._reach(start, ends)
        back = {(state, start): 1 for state in states if state in ends and state != start}
        return states, {**self._within(set(states) - ends), **back}
