"""What a file leaves open, and the keys that settle it."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from relkit.errors import InputError

_BARE = re.compile(r"(?!(?i:true|false|null)$)[^\W\d_]([\w .()/-]*[\w.)])?")
_MOST_LISTED = 60


@dataclass(frozen=True)
class Choice:
    """One way to settle a doubt: if `meaning` is true, `keys` are to be set, by dotted path.

    A key that holds a list adds to that key's list in the choices made for other doubts.
    """

    meaning: str
    keys: dict[str, Any]

    def added_to(self, given: object) -> "Choice":
        """The same, with each list and filter extending the one in the parameters `given`."""
        keys = {
            key: _extended(attrgetter(key)(given), value)
            if isinstance(value, list | dict)
            else value
            for key, value in self.keys.items()
        }
        return Choice(self.meaning, keys)


def _extended(old: Any, new: Any) -> Any:
    if isinstance(new, dict):
        return old | {key: _extended(old.get(key), value) for key, value in new.items()}
    return list(dict.fromkeys([*(old or ()), *new]))


@dataclass(frozen=True)
class Doubt:
    """Something in a file that could change the answer, and the ways to settle it.

    Attributes
    ----------
    column
        The column that it concerns, if any.
    blocking
        Whether a study is refused until the doubt is settled. Otherwise it is a warning.
    """

    column: str | None
    finding: str
    choices: tuple[Choice, ...]
    blocking: bool

    @property
    def keys(self) -> set[str]:
        """The keys that any of its choices would set."""
        return {key for choice in self.choices for key in choice.keys}

    def __str__(self) -> str:
        advice = "; ".join(
            f"if {choice.meaning}, set "
            + " and ".join(f"`{key}: {spelt(value)}`" for key, value in choice.keys.items())
            for choice in self.choices
        )
        return f"{self.finding} I{advice[1:]}." if advice else self.finding


def spelt(value: Any, most: int = _MOST_LISTED) -> str:
    """A value in YAML on one line, where a list of over `most` items is cut short."""
    if isinstance(value, dict):
        return (
            f"{{{', '.join(f'{spelt(key)}: {spelt(item, most)}' for key, item in value.items())}}}"
        )
    if isinstance(value, list):
        items = [json.dumps(item, ensure_ascii=False) for item in value]
        if len(items) > most:
            items[5:] = ["… (relkit check lists them all)"]
        return f"[{', '.join(items)}]"
    if isinstance(value, str) and _BARE.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=False)


def refusal(title: str, questions: Sequence[object]) -> InputError:
    """One message that asks everything."""
    if len(questions) == 1:
        text = str(questions[0])
        return InputError(text if text.startswith(title) else f"{title}: {text}")
    listed = "".join(f"\n{at}. {question}" for at, question in enumerate(questions, 1))
    return InputError(f"{title} leaves {len(questions)} things in doubt.{listed}")
