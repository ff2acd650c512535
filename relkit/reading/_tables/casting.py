"""Giving roles to the columns of one sheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from relkit.errors import InputError
from relkit.reading._doubts import Choice, Doubt, is_none
from relkit.reading._formats import TableFormat
from relkit.reading._tables.headers import Header, MissingColumnError, Roles
from relkit.reading._values.cells import fold, quoted
from relkit.reading._values.profiles import SAMPLED_ROWS, Profile
from relkit.reading._values.words import stem

Test = Callable[[Profile], object]

_MAY_SHARE = (
    {"time", "mileage"},
    {"status", "mode"},
    {"status", "subsystem"},
    {"job", "subsystem"},
    {"job", "group"},
    {"job", "status"},
)
_MOST_OFFERED = 5


@dataclass(eq=False)
class Casting:
    """The position of each role's column, starting from those that the user named.

    A role in `unsure` is held only so that the rest can be read and all be asked at once. Those in
    `hinted` were found by more than a usual name. `lacking` is set if no name gave a needed role.
    """

    header: Header
    format: TableFormat
    roles: Roles
    taken: dict[str, int] = field(default_factory=dict)
    unsure: dict[str, Doubt] = field(default_factory=dict)
    hinted: set[str] = field(default_factory=set)
    lacking: MissingColumnError | None = None
    _profiles: dict[int, Profile] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for role, name in self.roles.named.items():
            if name and (not is_none(name) or name in self.header.names):
                self.taken[role] = self.header.find(name, f"columns.{role}")
        for at in set(self.taken.values()):
            sharing = {role for role, own in self.taken.items() if own == at}
            if len(sharing) > 1 and sharing not in _MAY_SHARE:
                raise InputError("`columns` gives one column two roles. Give each its own column.")

    def __getitem__(self, at: int) -> Profile:
        """The first rows of a column."""
        if at not in self._profiles:
            body = self.header.body
            column = self.header.grid.columns[at][body : body + SAMPLED_ROWS]
            self._profiles[at] = Profile(self.header.labels[at], column, self.format)
        return self._profiles[at]

    def is_open(self, role: str) -> bool:
        """Whether a role is still to be guessed."""
        return role not in self.taken and self.roles.named.get(role) is None

    def free(self, test: Test = bool) -> list[int]:
        """The columns that hold something, have no role, and pass a test."""
        return [at for at in self._vacant() if test(self[at])]

    def usual(self, role: str, suits: Test = bool) -> list[int]:
        """The free columns with the best of a role's usual names."""
        stems = (
            {}
            if self.header.invented
            else {at: stem(self.header.names[at]) for at in self._vacant()}
        )
        for names in self.roles.usual[role]:
            if found := [at for at, known in stems.items() if known in names and suits(self[at])]:
                return found
        return []

    def by_name(self, role: str, suits: Test = bool) -> None:
        """Give an open role to the column with a usual name."""
        if self.is_open(role):
            self.offer(role, self.usual(role, suits))

    def offer(self, role: str, candidates: Sequence[int]) -> None:
        """Give a role to the only candidate, or else ask."""
        if candidates:
            self.taken[role] = candidates[0]
        if len(candidates) > 1:
            names = " or ".join(quoted(self[at].name) for at in candidates[:_MOST_OFFERED])
            self.ask(role, f"The {role} column could be {names}.", self._each(role, candidates))

    def take(self, **roles: int) -> None:
        """Give roles on the strength of hints and content."""
        self.taken |= roles
        self.hinted |= {role for role in roles if self.roles.named.get(role) is None}

    def choice(self, meaning: str, **roles: int) -> Choice:
        """The keys that give some roles."""
        return Choice(meaning, {f"columns.{role}": self[at].name for role, at in roles.items()})

    def ask(
        self, role: str, finding: str, choices: Sequence[Choice], blocking: bool = True
    ) -> None:
        """Put a role in doubt."""
        column = self[self.taken[role]].name if role in self.taken else None
        self.unsure[role] = Doubt(column, finding, tuple(choices), blocking)

    def suppose(self, role: str, candidates: Sequence[int], *others: Choice) -> None:
        """Ask for a needed role that no name gives, and meanwhile take the first candidate."""
        names = ", ".join(self.header.shown()[:30])
        self.lacking = self.lacking or MissingColumnError(
            f"{self.header.grid.name}: cannot tell which column holds the {role}. Set "
            f"`columns.{role}` to one of: {names}."
        )
        if not (candidates or others):
            raise self.lacking
        if candidates:
            self.taken[role] = candidates[0]
        finding = (
            f"relkit cannot tell which column holds the {role} (`columns.{role}`), of: {names}."
        )
        self.ask(role, finding, [*self._each(role, candidates), *others])

    def _each(self, role: str, candidates: Sequence[int]) -> list[Choice]:
        return [
            self.choice(f"it is {quoted(self[at].name)}", **{role: at})
            for at in candidates[:_MOST_OFFERED]
        ]

    def _vacant(self) -> list[int]:
        return [
            at
            for at, name in enumerate(self.header.labels)
            if at not in self.taken.values()
            and self.header.filled(at)
            and not is_among(name, self.format.ignore_columns)
        ]


def is_among(name: str, names: Sequence[str]) -> bool:
    """Whether a key lists a column."""
    return any((fold(other) or other) == (fold(name) or name) for other in names)
