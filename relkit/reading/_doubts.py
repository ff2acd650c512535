"""What a file leaves open, and the keys that settle it."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

from relkit._showing.warnings import Grave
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


def is_none(name: str | None) -> bool:
    """Whether the user says that no column has a role."""
    return name is not None and name.lower() in {"none", "false"}


class FaultyCell(InputError):
    """A cell that cannot be read in its role, whatever else is in doubt."""

    def __init__(self, message: str, role: str = "") -> None:
        super().__init__(message)
        self.role = role


@dataclass(eq=False)
class Inquiry:
    """The doubts about the data called `title`. `named` is what the user gave for each role."""

    title: str
    format: object
    named: Mapping[str, str | None]
    doubts: list[Doubt] = field(init=False, default_factory=list)

    def ask(self, column: str | None, finding: str, *choices: Choice) -> None:
        """Note a question without whose answer the data cannot be read."""
        self.add(Doubt(column, finding, choices, blocking=True))

    def doubt(
        self, column: str | None, finding: str, *choices: Choice, grave: bool = False
    ) -> bool:
        """Note a doubt, unless the user has ruled out its first choice, and say whether it stands.

        A grave one is refused where the columns were guessed, and a warning where they were named.
        """
        roles = [key.removeprefix("columns.") for key in choices[0].keys] if choices else []
        if any(is_none(self.named.get(role)) for role in roles):
            return False
        finding = Grave(finding) if grave else finding
        self.add(Doubt(column, finding, choices, grave and self.named.get("time") is None))
        return True

    def doubt_column(self, name: str, finding: str, *choices: Choice, grave: bool = False) -> bool:
        """Note a doubt about an unused column, which may also have no bearing."""
        harmless = Choice("it has no bearing", {"ignore_columns": [name]})
        return self.doubt(name, finding, *choices, harmless, grave=grave)

    def add(self, doubt: Doubt) -> None:
        """Keep a doubt, with choices that lose nothing of what their keys hold already."""
        choices = tuple(choice.added_to(self.format) for choice in doubt.choices)
        doubt, keys = replace(doubt, choices=choices), [choice.keys for choice in choices]
        asked = ([choice.keys for choice in d.choices] for d in self.doubts if d.blocking)
        if doubt not in self.doubts and not (keys and keys in asked):
            self.doubts.append(doubt)

    def press(self, name: str) -> None:
        """Make the doubts about a column grave."""
        if self.named.get("time") is None:
            self.doubts = [replace(d, blocking=d.blocking or d.column == name) for d in self.doubts]

    def is_contested(self, name: str) -> bool:
        """Whether a doubt is about this column already."""
        return any(name == doubt.column for doubt in self.doubts)

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Read as far as the doubts allow, and then refuse with all the questions at once."""
        fault = None
        try:
            yield
        except InputError as error:
            fault = error
        questions = [doubt for doubt in self.doubts if doubt.blocking]
        if not questions:
            if fault:
                raise InputError(str(fault)) from None
            return
        # Any other fault may come of a guess that is itself in question.
        keys = {key for doubt in questions for key in doubt.keys}
        certain = isinstance(fault, FaultyCell) and f"columns.{fault.role}" not in keys
        lesser = [d for d in self.doubts if not d.blocking and "ignore_columns" in d.keys]
        texts = [str(question) for question in (*questions, *lesser, *[fault] * certain)]
        if len(texts) == 1:
            raise InputError(f"{self.title}: " * (not texts[0].startswith(self.title)) + texts[0])
        listed = "".join(f"\n{at}. {text}" for at, text in enumerate(texts, 1))
        raise InputError(f"{self.title} leaves {len(texts)} things in doubt.{listed}")
