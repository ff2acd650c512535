"""The rows of all the files and sheets as one table, with a ledger of those left out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit._showing.warnings import by_share, reworded
from relkit.errors import InputError
from relkit.reading._doubts import Choice, FaultyCell, Inquiry
from relkit.reading._formats import TableFormat
from relkit.reading._results import Account
from relkit.reading._tables.casting import is_among
from relkit.reading._values.cells import (
    CellError,
    Column,
    Indices,
    Mask,
    Remarks,
    fold,
    listed,
    quoted,
)
from relkit.reading._values.dates import look_like_dates, parse_dates
from relkit.reading._values.errors import is_sheet_error
from relkit.reading._values.numbers import parse_numbers
from relkit.reading._values.profiles import SAMPLED_ROWS, Profile
from relkit.reading._values.words import DATE_NAMES, is_unknown, stem, unit_in

Parsed = TypeVar("Parsed")


@dataclass(eq=False)
class Records(Inquiry):
    """Rows by role. Only the rows still in use are ever interpreted.

    `columns`, `names` and `units` are keyed by role; `spare` holds the other columns by name.
    `order` has all the names as the files do. A role is `hinted` if it changes the answer and was
    found by more than a usual name.
    """

    format: TableFormat
    remarks: Remarks
    source: pd.Categorical
    row: Indices
    columns: dict[str, Column]
    spare: dict[str, Column]
    names: dict[str, str]
    units: dict[str, str | None]
    comma_separated: bool
    order: list[str]
    guessed: dict[str, list[str]] = field(default_factory=dict)
    hinted: set[str] = field(default_factory=set)
    used: Mask = field(init=False)
    _date_order: str | None = field(init=False)
    _reason: Indices = field(init=False)
    _reasons: list[str] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        self.used = np.ones(len(self.row), bool)
        self._reason = np.zeros(len(self.row), np.int16)
        self._date_order = self.format.date_order

    @property
    def filtered(self) -> Mask:
        """The rows that `keep_rows` or `drop_rows` left out."""
        reasons = [at for at, reason in enumerate(self._reasons) if reason.startswith("filtered")]
        return ~self.used & np.isin(self._reason, reasons)

    def place(self, index: int) -> str:
        """The file and row of one record."""
        return f"{self.source[index]}, row {self.row[index]}"

    def describe(self, rows: Mask) -> str:
        """How many rows there are of some kind, and where to find one."""
        count, first = int(rows.sum()), self.place(int(rows.argmax()))
        return f"1 row ({first})" if count == 1 else f"{count:,} rows (the first is {first})"

    def leave_out(self, rows: Mask, reason: str, *, warn: bool = False) -> None:
        """Stop using some rows. Each keeps the first reason that it is given."""
        rows = rows & self.used
        if not rows.any():
            return
        if reason not in self._reasons:
            self._reasons.append(reason)
        self._reason[rows] = self._reasons.index(reason)
        self.used = self.used & ~rows
        if warn:
            self.remarks.warnings.append(
                by_share(rows.mean(), f"Left out, {reason}: {self.describe(rows)}.")
            )

    def quote(self, rows: Mask, role: str) -> str:
        """The place and the cell of the first of some rows, to begin a sentence."""
        at = int(rows.argmax())
        cell = self.columns[role].cell(at)
        shown = "the empty cell" if cell == "" else quoted(cell)
        return f"{self.place(at)}: {shown} in column {quoted(self.names[role])}"

    def refuse(self, rows: Mask, role: str, problem: str) -> None:
        """Raise for the first of these rows that is in use, quoting its cell."""
        if (rows := rows & self.used).any():
            raise InputError(f"{self.quote(rows, role)} {problem}")

    def refuse_unknown(self, role: str) -> None:
        """Refuse an error cell or an `unknown` in a column where an empty cell has a meaning."""
        self.refuse(
            self.columns[role].saying(is_unknown),
            role,
            "is not known, and is not the same as an empty cell. Fill it in; if it is a formula, "
            "calculate the workbook and save it again.",
        )

    def leave_out_errors(self, role: str) -> None:
        """Leave out the rows whose cell a spreadsheet could not compute."""
        errors = self.columns[role].saying(is_sheet_error)
        self.leave_out(errors, f"spreadsheet error in {quoted(self.names[role])}", warn=True)

    def in_use(self, values: NDArray[Any]) -> NDArray[Any]:
        """Of one value for each row, those of the rows in use; not a copy if that is all."""
        return values if self.used.all() else values[self.used]

    def require_rows(self) -> None:
        """Refuse data of which nothing is left."""
        if not self.used.any():
            raise InputError(
                f"{self.title} has no row to use. {self.account()} Check the file, and the "
                "columns and filters named."
            )

    def holds_dates(self, role: str) -> bool:
        """Whether a column's first values are mostly spelt as dates."""
        return look_like_dates(self.columns[role][self.used].some(slice(50)))

    def numbers(self, role: str, *, infinite: bool = False, signed: bool = False) -> Floats:
        """A column as numbers, by default none negative; NaN where missing or not in use."""
        column, found = self._parse(
            [role],
            lambda cells, mark: parse_numbers(cells, mark, self.comma_separated),
            self.format.decimal_mark,
        )
        name = self.names[role]
        if found.unsure:
            choice = Choice("that is wrong", {"decimal_mark": "comma"})
            self.doubt(name, f"In column {quoted(name)}, {found.note}", choice)
        elif found.note:
            self.remarks.notes.append(f"In column {quoted(name)}, {found.note}")
        if found.unit and self.units[role] not in (None, found.unit):
            raise InputError(
                f"{self.title}: column {quoted(name)} is headed {self.units[role]}, but has "
                f"values in {found.unit}. Use one unit."
            )
        self.units[role] = found.unit or self.units[role]
        values = self._spread(found.values.take(column.codes))
        if not signed:
            self.refuse(values < 0, role, "is negative. Correct it.")
        if not infinite:
            self.refuse(np.isinf(values), role, "is not a finite number. Correct it.")
        return values

    def dates(self, *roles: str) -> list[Floats]:
        """Columns as days since 1970, in one order of day and month; NaN as in `numbers`."""
        column, found = self._parse(roles, parse_dates, self._date_order)
        if self.format.unit not in (None, "days"):
            raise InputError(f"`unit` is '{self.format.unit}', but dates count days. Leave it out.")
        self._date_order = found.order
        self.remarks.notes += found.notes
        self.units |= dict.fromkeys(roles, "days")
        days = found.values.take(column.codes)
        return [self._spread(part) for part in np.split(days, len(roles))]

    def free(self) -> dict[str, Column]:
        """The columns with no role, less those that the user says have no bearing."""
        ignored = self.format.ignore_columns
        return {name: column for name, column in self.spare.items() if not is_among(name, ignored)}

    def sample(self, rows: Mask) -> Mask:
        """Some rows, thinned evenly to as many as a profile needs."""
        places, thinned = np.flatnonzero(rows), np.zeros(len(rows), bool)
        thinned[places[:: len(places) // SAMPLED_ROWS + 1]] = True
        return thinned

    def profiles(self, rows: Mask | None = None) -> list[Profile]:
        """What the free columns hold in some rows; by default, in a sample of those in use."""
        if rows is None and self.spare:
            rows = self.sample(self.used)
        return [Profile(name, own[rows], self.format) for name, own in self.free().items()]  # type: ignore[index]

    def is_filtered(self, name: str) -> bool:
        """Whether the user has chosen the rows by their value in a column."""
        return is_among(name, list(self.format.keep_rows))

    def adopt(self, role: str, name: str, *, hinted: bool = False) -> None:
        """Give a role to a spare column."""
        self.columns[role], self.names[role] = self.spare.pop(name), name
        self.units[role], self.guessed[role] = unit_in(name), [name]
        self.hinted |= {role} if hinted else set()

    @contextmanager
    def attempt(self, role: str) -> Iterator[None]:
        """Give up a guessed role that the answer does not need, if its column cannot be read."""
        column, doubts = self.columns[role], list(self.doubts)
        try:
            yield
        except InputError:
            readable = False
        else:
            readable = self.doubts == doubts
        if not readable:
            self.columns[role], self.doubts = column, doubts
            self.release(role)

    def release(self, role: str) -> None:
        """Take a role from a column that was guessed wrongly."""
        name = self.names.pop(role)
        self.spare[name] = self.columns.pop(role)
        del self.units[role]
        self.guessed.pop(role, None)

    def is_named(self, role: str, names: frozenset[str]) -> bool:
        """Whether a role's column has one of these names, whatever its unit."""
        return stem(self.names[role]) in names

    def named_as_date(self, role: str) -> bool:
        """Whether the name of a role's column says that it holds dates."""
        words = fold(self.names[role]).split()
        return self.is_named(role, DATE_NAMES) or (
            self.units[role] is None and bool({"date", "data"} & {*words}) and "to" not in words
        )

    def unit_of(self, *roles: str) -> str | None:
        """The unit of columns that must share one."""
        units = {unit: self.names[role] for role in roles if (unit := self.units.get(role))}
        if len(units) > 1:
            stated = " and ".join(f"{quoted(name)} in {unit}" for unit, name in units.items())
            raise InputError(f"{self.title} has {stated}. Convert them to one unit.")
        return self.format.unit or next(iter(units), None)

    def point_out_hinted(self) -> None:
        """Tell a user who named the columns of any other that was used."""
        for role in sorted(self.hinted & self.columns.keys()) if self.named.get("time") else ():
            name = self.names[role]
            self.doubt_column(
                name,
                f"Column {quoted(name)} was not named, but was read as `columns.{role}`.",
                Choice("that is right", {f"columns.{role}": name}),
            )

    def position(self, name: str) -> int:
        """Where a column stands among the others."""
        return self.order.index(name) if name in self.order else len(self.order)

    def account(self) -> Account:
        """The ledger as it stands."""
        out = ~self.used
        reasons = pd.Categorical.from_codes(self._reason[out], pd.Index(self._reasons, dtype=str))
        guesses = ", ".join(
            f"{role} is {' or '.join(map(quoted, names))}"
            for role, names in self.guessed.items()
            if role in self.named
        )
        notes = [f"Columns were guessed: {guesses}."] if guesses else []
        notes += [f"Other columns: {listed(list(self.spare), 30)}."] if self.spare else []
        doubts = tuple(doubt for doubt in self.doubts if not doubt.blocking)
        doubted = [reworded(doubt.finding, str(doubt)) for doubt in doubts]
        return Account(
            rows=len(self.row),
            used=int(self.used.sum()),
            left_out=pd.DataFrame(
                {"source": self.source[out], "row": self.row[out], "reason": reasons}
            ),
            columns=dict(sorted(self.names.items(), key=lambda pair: self.position(pair[1]))),
            notes=tuple(dict.fromkeys(notes + self.remarks.notes)),
            warnings=tuple(dict.fromkeys([*doubted, *self.remarks.warnings])),
            unused=tuple(self.spare),
            doubts=doubts,
        )

    def _spread(self, values: Floats) -> Floats:
        spread = np.full(len(self.row), np.nan)
        spread[self.used] = values
        return spread

    def _parse(
        self, roles: Sequence[str], parse: Callable[[Any, Any], Parsed], setting: str | None
    ) -> tuple[Column, Parsed]:
        """Parse columns' rows in use, end to end. A fault is placed in its file and row."""
        column = Column.joined([self.columns[role][self.used] for role in roles])
        try:
            return column, parse(column.stored, setting)
        except CellError as error:
            parts = zip(roles, np.split(column.codes == error.value, len(roles)), strict=True)
            role, rows = next((role, rows) for role, rows in parts if rows.any())
            problem = f"{self.quote(self._spread(rows.astype(float)) == 1, role)} {error.problem}"
            if not error.choices:
                raise FaultyCell(problem, role) from None
            self.ask(self.names[role], problem, *error.choices)
            return self._parse(roles, parse, *error.choices[0].keys.values())
