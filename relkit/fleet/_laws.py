"""Laws over whole numbers and durations, and the checks of the numbers that describe a depot."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from relkit._computing.checks import _is_number, probability, whole
from relkit.errors import InputError

K = TypeVar("K")

Law = int | Mapping[int, float]
"""One whole number, or ``{value: probability}``."""

Duration = float | Mapping[int, float] | Mapping[float, float]
"""A law of periods, which need not be whole."""

TICKS = 1440  # in a period: the minutes of a day
MAX_LAW_VALUE = 100_000
MAX_CYCLE = 10_000
_SUM_TOLERANCE = 1e-6


def distribution(name: str, chances: Mapping[K, float]) -> dict[K, float]:
    """The outcomes that can happen, refused unless their probabilities sum to 1."""
    checked = {key: probability(f"{name}.{key}", chance) for key, chance in chances.items()}
    total = math.fsum(checked.values())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise InputError(f"{name}: the probabilities sum to {total:.7g}; make them sum to 1.")
    return {key: chance for key, chance in checked.items() if chance > 0}


def checked_law(name: str, law: Law, least: int, most: int = MAX_LAW_VALUE) -> dict[int, float]:
    """A law as ``{value: probability}``, in order of value."""
    if not isinstance(law, Mapping):
        return {whole(name, law, least, most): 1.0}
    chances = {whole(f"Each value of {name}", value, least, most): p for value, p in law.items()}
    return distribution(name, dict(sorted(chances.items())))


def checked_cycle(name: str, cycle: Any, check: Callable[[str, Any], K]) -> tuple[K, ...]:
    """The entries of a list, each passed through ``check(its name, it)``."""
    is_list = isinstance(cycle, Iterable) and not isinstance(cycle, Mapping | set | str)
    entries = list(cycle) if is_list else []
    if not 1 <= len(entries) <= MAX_CYCLE:
        raise InputError(f"{name} must be a list of 1 to {MAX_CYCLE:,} entries, one a period.")
    return tuple(check(f"{name}.{at}", entry) for at, entry in enumerate(entries))


def checked_duration(name: str, law: Duration) -> dict[float, float]:
    """A duration as ``{periods: probability}``, in order, with each value on the nearest tick."""
    chances: dict[float, float] = {}
    for value, chance in outcomes(law).items():
        if not (_is_number(value) and 0.5 / TICKS < value <= MAX_LAW_VALUE):
            raise InputError(
                f"{name} must be from 1/{TICKS:,} of a period (a minute of a day) to "
                f"{MAX_LAW_VALUE:,} periods; got {value!r}."
            )
        ticks = round(value * TICKS)
        periods = ticks / TICKS if ticks % TICKS else ticks // TICKS
        chances[periods] = chances.get(periods, 0) + probability(f"{name}.{value}", chance)
    return distribution(name, dict(sorted(chances.items())))


def outcomes(law: Duration) -> Mapping[Any, float]:
    """A law as ``{value: probability}``."""
    return law if isinstance(law, Mapping) else {law: 1.0}


def mean_of(law: Duration) -> float:
    """The mean of a law: one number, or ``{value: probability}``."""
    return math.fsum(value * chance for value, chance in outcomes(law).items())
