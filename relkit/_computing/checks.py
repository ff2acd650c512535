"""How models refuse a number that they cannot use."""

import numbers
from typing import Any

from relkit.errors import InputError

MAX_PRICE = 1e15


def whole(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an int, refused unless it is a whole number from `least` to `most`."""
    if _is_number(value) and least <= value <= most and value == int(value):
        return int(value)
    raise InputError(f"{name} must be a whole number from {least:,} to {most:,}; got {value!r}.")


def probability(name: str, value: Any) -> float:
    """`value` as a float, refused unless it lies from 0 to 1."""
    if _is_number(value) and 0 <= value <= 1:
        return float(value)
    raise InputError(f"{name} must be a probability from 0 to 1; got {value!r}.")


def require_price(name: str, value: Any) -> None:
    """Refuse what is not a sum of money."""
    if not (_is_number(value) and 0 <= value <= MAX_PRICE):
        raise InputError(f"{name} must be a price from 0 to {MAX_PRICE:g}; got {value!r}.")


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
