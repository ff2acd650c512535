"""All that the user has said about some files, and the keys that come of it."""

import filecmp
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import relkit
from relkit.app._questions import FORMATS, LOGS, SHARED_ROLES
from relkit.app._settings import COMPANIONS, SETTINGS, Setting
from relkit.errors import InputError
from relkit.reading import Doubt, FileCheck
from relkit.reading._doubts import Choice, _extended
from relkit.reading._formats import TableFormat

Keys = dict[str, Any]


@dataclass
class Draft:
    """Where a role, an answer and a setting disagree, the latest removes the others.

    Attributes
    ----------
    files
        The paths, by the key that names them.
    roles
        The role given to a column; None if it is not to be used.
    answers
        By finding, each settled doubt and its choice.
    typed
        The text of each setting, by key.
    found
        The last check that could open the files.
    """

    files: dict[str, list[str]]
    study: str | None = None
    roles: dict[str, str | None] = field(default_factory=dict)
    answers: dict[str, tuple[Doubt, Choice]] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    found: FileCheck | None = None
    _open: list[Doubt] = field(default_factory=list)
    _order: dict[str, int] = field(default_factory=dict)

    @property
    def ready(self) -> bool:
        """Whether the files can be read, with nothing left that must be settled."""
        return bool(self.found and self.found.account) and not any(d.blocking for d in self._open)

    @property
    def doubts(self) -> list[Doubt]:
        """The open and the settled doubts, each staying where it first appeared."""
        doubts = {doubt.finding: doubt for doubt in self._open}
        doubts |= {finding: doubt for finding, (doubt, _) in self.answers.items()}
        return sorted(doubts.values(), key=lambda own: self._order[own.finding])

    @property
    def settings(self) -> list[Setting]:
        """Those that bear on this question and these files."""
        absent = [own for key, own in COMPANIONS.items() if key not in self._companions()]
        return [own for own in SETTINGS if self.study in own.studies and own.section not in absent]

    def takes(self, key: str) -> bool:
        """Whether a key is one that says how to read files for this question."""
        return key.partition(".")[0] in FORMATS.get(self.study or "", TableFormat).model_fields

    def role_of(self, column: str) -> str | None:
        """The role that a column is read in; until it can be read, the one asked for."""
        role = self.found.roles.get(column) if self.found else None
        role = role and re.sub(r" \d+$", "", role).replace("inspection", "reading")
        return role if self.ready else self.roles.get(column, role)

    def text_of(self, key: str) -> str:
        """What a setting's field shows: what was typed, or what an answer has put there."""
        answered = (choice.keys.get(key) for _, choice in self.answers.values())
        return next((own for own in answered if isinstance(own, str)), self.typed.get(key, ""))

    def ask(self, study: str) -> None:
        """Change the question. Only the two that read a log share their roles and answers."""
        if not (study in LOGS and self.study in LOGS):
            self.roles, self.answers, self.found = {}, {}, None
        before, self.study = self.settings, study
        kept = {own.key for own in self.settings if own in before}
        self.typed = {key: text for key, text in self.typed.items() if key in kept}
        self._forget(lambda key, _: not self.takes(key))

    def attach(self, key: str, paths: list[str]) -> None:
        """Give, replace or remove the register or the distances."""
        # The log may be its own register, and the parameter file should then name one file.
        logs = {Path(path).name: path for path in self.files.get("data", ())}
        twins = ((path, logs.get(Path(path).name)) for path in paths)
        self.files[key] = [twin if twin and _same(twin, path) else path for path, twin in twins]
        stale = {own.key for own in SETTINGS if own.section == COMPANIONS[key]}
        self.typed = {own: text for own, text in self.typed.items() if own not in stale}
        self._forget(lambda own, _: own in stale)

    def give_role(self, column: str, role: str) -> None:
        """Give a column a role; an empty one leaves it unused."""
        if role in SHARED_ROLES and self.found:
            self.roles |= {name: role for name in self.found.roles if self.role_of(name) == role}
        elif role:
            self.roles = {name: own for name, own in self.roles.items() if own != role}
        self.roles[column] = role or None
        self._forget(lambda key, value: key == f"columns.{role}" or column in _named(key, value))

    def answer(self, doubt: Doubt, choice: Choice | None) -> None:
        """Settle a doubt, or open it again."""
        self.answers.pop(doubt.finding, None)
        for key, value in choice.keys.items() if choice else ():
            if not isinstance(value, list | dict):
                self.typed.pop(key, None)
                self._forget(partial(_contradicts, key, value))
            self.roles = {
                name: role
                for name, role in self.roles.items()
                if name not in _named(key, value)
                and (role in SHARED_ROLES or key != f"columns.{role}")
            }
        if choice:
            self.answers[doubt.finding] = doubt, choice

    def enter(self, key: str, text: str) -> None:
        """Fill in a setting, or empty it."""
        self.typed[key] = text.strip()
        if key in ("sheets", "encoding"):  # the columns may now be others
            self.roles, self.answers = {}, {}
        self._forget(lambda own, value: own == key and not isinstance(value, list | dict))

    def check(self) -> None:
        """Find how the files would now be read."""
        self._open = [Doubt(None, "The files could not be checked.", (), blocking=True)]
        try:
            given = self._keys(reading=True)
            self.found = relkit.check(self.files["data"], given, study=self.study)
            self.study = self.found.study
            self._open = [_by_itself(doubt, given) for doubt in self.found.doubts]
        except InputError as error:
            self._open = [Doubt(None, str(error), (), blocking=True)]
        finally:
            for doubt in self._open:
                self._order.setdefault(doubt.finding, len(self._order))

    def run(self) -> "relkit.Result":
        """Answer the question, reading the files just as the check did."""
        return relkit.run({"study": self.study, "data": self.files["data"]}, self._keys(False))

    def _companions(self) -> Keys:
        return {
            key: self.files[key] for key in COMPANIONS if self.files.get(key) and self.takes(key)
        }

    def _keys(self, reading: bool) -> Keys:
        keys = self._companions()
        for name, role in self.roles.items():
            value = [name] if role is None or role in SHARED_ROLES else name
            keys = _added(keys, {f"columns.{role}" if role else "ignore_columns": value})
        for _, choice in self.answers.values():
            keys = _added(keys, choice.keys)
        for own in self.settings:
            if self.typed.get(own.key) and (self.takes(own.key) or not reading):
                keys = _added(keys, {own.key: own.value(self.typed[own.key])})
        return keys

    def _forget(self, overruled: Callable[[str, Any], bool]) -> None:
        self.answers = {
            finding: (doubt, choice)
            for finding, (doubt, choice) in self.answers.items()
            if not any(overruled(key, value) for key, value in choice.keys.items())
        }


def _contradicts(key: str, value: Any, other_key: str, other: Any) -> bool:
    return other_key == key and other != value


def _same(first: str, second: str) -> bool:
    return Path(first).is_file() and filecmp.cmp(first, second, shallow=False)


def _named(key: str, value: Any) -> list[str]:
    """The columns to which a key gives a role, or denies one."""
    if not key.startswith(("columns.", "ignore_columns")):
        return []
    return value if isinstance(value, list) else [value]


def _added(keys: Keys, more: Keys) -> Keys:
    return keys | {
        key: _extended(keys.get(key, type(value)()), value)
        if isinstance(value, list | dict)
        else value
        for key, value in more.items()
    }


def _by_itself(doubt: Doubt, given: Keys) -> Doubt:
    """A doubt whose choices no longer repeat other answers, which may yet be taken back."""

    def less(value: Any, old: Any) -> Any:
        if isinstance(value, dict):
            rest = {key: less(own, (old or {}).get(key)) for key, own in value.items()}
            return {key: own for key, own in rest.items() if own != []}
        return (
            [own for own in value if own not in (old or ())] if isinstance(value, list) else value
        )

    choices = tuple(Choice(own.meaning, less(own.keys, given)) for own in doubt.choices)
    return replace(doubt, choices=choices)
