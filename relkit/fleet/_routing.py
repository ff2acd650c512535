"""The rows of a depot's routing, and the moves that each allows."""

import re
from collections.abc import Mapping

from relkit.errors import InputError, suggestion
from relkit.fleet._laws import MAX_LAW_VALUE

Routing = Mapping[str, Mapping[str, float]]

_BOTH = {"B": "U Z", "P": "U", "Z": "U", "ZB": "U"}
_MOVES = {
    "V1": {
        "failed_due": "P B Z ZB W",
        "due": "P Z ZB",
        "failed": "B Z ZB W",
        "idle": "U P Z ZB",
        "worked": "U P B Z ZB",
        **_BOTH,
    },
    "V2": {
        "failed_due": "D B Z ZB W",
        "due": "D Z",
        "failed": "D B Z ZB W",
        "idle": "U D Z",
        "worked": "U D B Z ZB",
        "D": "P B",
        **_BOTH,
    },
}
ALLOWED_MOVES = {
    variant: {row: tuple(places.split()) for row, places in rows.items()}
    for variant, rows in _MOVES.items()
}
"""Where each routing row may lead, by variant: Tables 1 and 2 of the DNB paper."""

_WITHIN = re.compile(r"(failed|idle|worked)_within_([1-9][0-9]{0,5})")


def parts_of(row: str) -> tuple[str, int]:
    """``("failed", 3)`` for the row ``failed_within_3``, and ``("failed", 0)`` for ``failed``."""
    match = _WITHIN.fullmatch(str(row))
    return (match[1], int(match[2])) if match else (row, 0)


def limits_of(routing: Routing, event: str) -> dict[int, str]:
    """An event's rows that go by the resource left, by their limits, the narrowest first."""
    parts = {row: parts_of(row) for row in routing}
    return dict(sorted((most, row) for row, (own, most) in parts.items() if most and own == event))


def allowed_from(variant: str, row: str) -> tuple[str, ...]:
    """Where a row may lead, refusing one that the variant lacks.

    A failure near the end of the resource may go wherever one at its end may, as every failure
    does under the paper's equation 19.
    """
    rows, (event, most) = ALLOWED_MOVES[variant], parts_of(row)
    if event not in rows or most > MAX_LAW_VALUE:
        hint = suggestion(row, rows)
        if re.search(r"\d|within", str(row)):
            hint = (
                "To route by the resource left, write failed_within_N, idle_within_N or "
                f"worked_within_N, with N from 1 to {MAX_LAW_VALUE:,} periods."
            )
        raise InputError(f"routing: {variant} has no row '{row}'. {hint}")
    return rows["failed_due" if most and event == "failed" else event]


def moves_the_reserve(routing: Routing) -> bool:
    """Whether idle locomotives have a row."""
    return any(parts_of(row)[0] == "idle" for row in routing)


def prevented_by_diagnostics(routing: Routing) -> list[str]:
    """The rows that lead to ZB in V1, and may not in V2."""
    return [row for row in routing if "ZB" in routing[row] and parts_of(row)[0] in ("due", "idle")]
