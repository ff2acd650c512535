"""Warnings in the order of their gravity, and in the words of a first page."""

import re
from collections.abc import Iterable

from relkit._showing.text import KEY

_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z`])")
_P_VALUES = re.compile(r" \([^()']*\bp [=<≤][^()]*\)")


class Grave(str):
    """A warning that the answer itself may be wrong, or rests on too little."""


class Slight(str):
    """A warning that touches a lesser figure, or that the answer already allows for."""


def gravest_first(warnings: Iterable[str]) -> list[str]:
    """As plain text. Those of like gravity keep their order."""
    ranked = sorted(warnings, key=lambda one: isinstance(one, Slight) - isinstance(one, Grave))
    return [str(one) for one in ranked]


def by_share(share: float, warning: str) -> str:
    """A warning about this share of the rows."""
    return (Grave if share > 0.03 else Slight if share < 0.01 else str)(warning)


def reworded(warning: str, text: str) -> str:
    """`text`, with the gravity of `warning`."""
    return type(warning)(text)


def shortened(warning: str) -> str:
    """A warning less its p-values and its advice on keys, which are for whoever runs the study."""
    warning = _P_VALUES.sub("", warning)
    masked = KEY.sub(lambda key: "`" * len(key[0]), warning)
    starts = [0, *(found.end() for found in _SENTENCE_END.finditer(masked))]
    kept = []
    for start, end in zip(starts, [*starts[1:], len(masked)], strict=True):
        sentence = warning[start:end].strip()
        opening, key, _ = masked[start:end].partition("``")
        if key and ": " in opening:
            kept.append(sentence[: opening.rindex(": ")] + ".")
        elif not key or not start:
            kept.append(sentence)
    return " ".join(kept)
