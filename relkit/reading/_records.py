"""The rows of all the files and sheets as one table, with a ledger of those left out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit._arrays import Floats
from relkit.errors import InputError
from relkit.reading._cells import CellError, Column, Indices, Mask, Remarks, fold, quoted
from relkit.reading._dates import look_like_dates, parse_dates
from relkit.reading._formats import TableFormat
from relkit.reading._numbers import parse_numbers
from relkit.reading._results import Account
from relkit.reading._words import COUNT_WORD, DATE_NAMES, stem


@dataclass(eq=False)
class Records:
    """Rows by role. Only the rows still in use are ever interpreted.

    `columns`, `names` and `units` are keyed by role; `spare` holds the other columns by name.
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
    guessed: dict[str, list[str]] = field(default_factory=dict)
    used: Mask = field(init=False)
    _reason: Indices = field(init=False)
    _reasons: list[str] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        self.used = np.ones(len(self.row), bool)
        self._reason = np.zeros(len(self.row), np.int16)

    @property
    def title(self) -> str:
        """The data's name in a message about all of it."""
        sources = self.source.categories
        return sources[0] + (f" (and {len(sources) - 1} more)" if len(sources) > 1 else "")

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
            self.remarks.warnings.append(f"Left out, {reason}: {self.describe(rows)}.")

    def refuse(self, rows: Mask, role: str, problem: str) -> None:
        """Raise for the first of these rows that is in use, quoting its cell."""
        if (rows := rows & self.used).any():
            at = int(rows.argmax())
            cell = self.columns[role].cell(at)
            shown = "the empty cell" if cell == "" else quoted(cell)
            raise InputError(
                f"{self.place(at)}: {shown} in column {quoted(self.names[role])} {problem}"
            )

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

    def numbers(self, role: str, *, infinite: bool = False) -> Floats:
        """A column as numbers, none negative; NaN where missing or not in use."""
        with self._cells(role) as column:
            found = parse_numbers(column.stored, self.format.decimal_mark, self.comma_separated)
        where = f"In column {quoted(self.names[role])}, "
        self.remarks.notes += [where + found.note] if found.note else []
        self.remarks.warnings += [where + found.warning] if found.warning else []
        if found.unit and self.units[role] not in (None, found.unit):
            raise InputError(
                f"{self.title}: column {quoted(self.names[role])} is headed {self.units[role]}, "
                f"but has values in {found.unit}. Use one unit."
            )
        self.units[role] = found.unit or self.units[role]
        values = self._spread(found.values.take(column.codes))
        self.refuse(values < 0, role, "is negative. Correct it, or leave it out with `drop_rows`.")
        if not infinite:
            self.refuse(np.isinf(values), role, "is not a finite number. Correct it.")
        return values

    def dates(self, *roles: str) -> list[Floats]:
        """Columns as days since 1970, in one order of day and month; NaN as in `numbers`."""
        with self._cells(*roles) as column:
            found = parse_dates(column.stored, self.format.date_order)
        if self.format.unit not in (None, "days"):
            raise InputError(f"`unit` is '{self.format.unit}', but dates count days. Leave it out.")
        self.remarks.notes += found.notes
        self.units |= dict.fromkeys(roles, "days")
        days = found.values.take(column.codes)
        return [self._spread(part) for part in np.split(days, len(roles))]

    def spare_columns(self, test: Callable[[Column], bool]) -> list[str]:
        """The names of the columns with no role whose rows in use pass a test."""
        return [name for name, column in self.spare.items() if test(column[self.used])]

    def possible_counts(self) -> list[str]:
        """The columns with no role whose names suggest that a row stands for several."""
        return [name for name in self.spare if COUNT_WORD.search(fold(name))]

    def adopt(self, role: str, name: str) -> None:
        """Give a role to a spare column."""
        self.columns[role], self.names[role], self.units[role] = self.spare.pop(name), name, None
        self.guessed[role] = [name]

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

    def account(self) -> Account:
        """The ledger as it stands."""
        out = ~self.used
        reasons = pd.Categorical.from_codes(self._reason[out], pd.Index(self._reasons, dtype=str))
        guesses = ", ".join(
            f"{role} is {' or '.join(map(quoted, names))}" for role, names in self.guessed.items()
        )
        notes = [f"Columns were guessed: {guesses}."] if guesses else []
        if unused := [quoted(name) for name in self.spare]:
            notes.append(f"Other columns: {', '.join(unused[:12])}{', …' * (len(unused) > 12)}.")
        return Account(
            rows=len(self.row),
            used=int(self.used.sum()),
            left_out=pd.DataFrame(
                {"source": self.source[out], "row": self.row[out], "reason": reasons}
            ),
            columns=dict(self.names),
            notes=tuple(dict.fromkeys(notes + self.remarks.notes)),
            warnings=tuple(dict.fromkeys(self.remarks.warnings)),
        )

    def _spread(self, values: Floats) -> Floats:
        spread = np.full(len(self.row), np.nan)
        spread[self.used] = values
        return spread

    @contextmanager
    def _cells(self, *roles: str) -> Iterator[Column]:
        """Columns' rows in use, end to end. A fault in a value is placed in its file and row."""
        column = Column.joined([self.columns[role][self.used] for role in roles])
        try:
            yield column
        except CellError as error:
            faulty = np.split(column.codes == error.value, len(roles))
            for role, rows in zip(roles, faulty, strict=True):
                self.refuse(self._spread(rows.astype(float)) == 1, role, error.problem)
