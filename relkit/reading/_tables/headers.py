"""Finding a grid's header, and the column that takes each role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from relkit.errors import InputError, suggestion
from relkit.reading._values.cells import Grid, fold, quoted, tidy
from relkit.reading._values.words import is_unit, stem, unit_in

_SEARCHED_ROWS = 100
_FIGURE = re.compile(r"[-+]?[.,]?\d")


class MissingColumnError(InputError):
    """A grid lacks a column that is needed, so it may not be a table of data at all."""


@dataclass(frozen=True)
class Roles:
    """The columns sought: the name given for each role, if any, and the names it usually has."""

    named: Mapping[str, str | None]
    usual: Mapping[str, tuple[frozenset[str], ...]]

    def recognised(self, row: list[str]) -> int:
        """How many roles a row would fill if it were the header."""
        stems, folded = {stem(cell) for cell in row if cell}, {fold(cell) for cell in row if cell}
        return sum(
            fold(name) in folded or fold(name) in stems
            if (name := self.named.get(role))
            else any(stems & names for names in self.usual.get(role, ()))
            for role in self.named
        )


@dataclass(frozen=True)
class Header:
    """A grid's column names, and the index of its first row of data."""

    grid: Grid
    names: list[str]
    body: int
    units: list[str | None]
    above: Sequence[list[str]] = ()
    invented: bool = False

    def find(self, name: str, key: str) -> int:
        """The position of the column that the parameter `key` names."""
        if name not in self.names and name in self.labels:
            return self.labels.index(name)
        for form in (tidy, str.casefold, fold, stem):
            wanted = form(tidy(name))
            found = [at for at, known in enumerate(self.names) if wanted and form(known) == wanted]
            if form is stem and wanted != fold(name):
                break
            if len(found) > 1:
                raise InputError(
                    f"{self.grid.name} has {len(found)} columns named {quoted(name)}, which "
                    f"`{key}` asks for. Rename all but one."
                )
            if found:
                return found[0]
        raise MissingColumnError(
            f"{self.grid.name} has no column {quoted(name)}, which `{key}` asks for. "
            f"{suggestion(name, self.shown())}"
        )

    @cached_property
    def labels(self) -> list[str]:
        """The names, with the column's number after one that is empty or repeated."""
        return [
            name if name and self.names.count(name) == 1 else f"{name} (column {at + 1})".lstrip()
            for at, name in enumerate(self.names)
        ]

    def shown(self) -> list[str]:
        """The names, short enough for a message."""
        return [name[:60] for name in self.names if name]

    def skips_data(self) -> bool:
        """Whether rows above the header look like those of another table."""
        width = max(sum(map(bool, self.names)) - 1, 2)
        return sum(_is_data(row) and sum(map(bool, row)) >= width for row in self.above) > 3

    def filled(self, position: int) -> bool:
        """Whether a column holds anything below the header."""
        return not self.grid.columns[position].blank[self.body :].all()


def find_header(grid: Grid, roles: Roles) -> Header:
    """Find the header among the first rows. A table with none has columns A, B and so on."""
    if grid.header is not None:
        return Header(grid, grid.header, 0, [unit_in(name) for name in grid.header])
    rows = [grid.row(index) for index in range(min(grid.height, _SEARCHED_ROWS))]
    widths = [sum(map(bool, row)) for row in rows]
    usual_width = float(np.median([width for width in widths if width] or [0]))
    wide = [index for index, width in enumerate(widths) if width and 2 * width > usual_width]
    if not wide:
        raise MissingColumnError(f"{grid.name} is empty. Check that it was saved whole.")
    at = _header_row(rows, widths, wide, roles)
    if at is None:
        names = [_letters(position) for position in range(len(grid.columns))]
        return Header(grid, names, wide[0], [None] * len(names), rows[: wide[0]], invented=True)
    _check_width(grid, at)
    return _with_units(grid, rows, at)


def _header_row(
    rows: list[list[str]], widths: list[int], wide: list[int], roles: Roles
) -> int | None:
    """The first of the rows that name the most roles, or else the widest above the data."""
    scores = {at: roles.recognised(row) for at, row in enumerate(rows) if not _is_data(row)}
    # One row with a figure in it may be a title; two together are data.
    data = [at for at, after in pairwise([*wide, -1]) if at not in scores and after not in scores]
    above = [at for at in wide if at in scores and at < min(data, default=len(rows))]
    # A title, or a row of data, may hold one usual word by chance.
    likely = [at for at, score in scores.items() if score > 1 or (score and at in above)]
    if not likely:
        return max(above, key=lambda at: (widths[at], at), default=None)
    best = max(likely, key=lambda at: (scores[at], widths[at]))
    while scores.get(best + 1) == scores[best] and widths[best + 1] >= widths[best]:
        if not set(rows[best]) & set(rows[best + 1]) - {""}:
            break
        best += 1  # The lower row of a header whose cells are merged downwards.
    return best


def _is_data(row: list[str]) -> bool:
    """Whether a row has the numbers or dates of a record, beyond the odd year in a header."""
    cells = [cell for cell in row if cell]
    figures = sum(bool(_FIGURE.match(cell)) and not is_unit(cell) for cell in cells)
    return figures > 0 and 5 * figures >= len(cells)


def _letters(position: int) -> str:
    """A column's name in a spreadsheet."""
    before, last = divmod(position, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def _with_units(grid: Grid, rows: list[list[str]], at: int) -> Header:
    """The header, with a second row of units if it has one."""
    names = rows[at]
    below = rows[at + 1] if at + 1 < len(rows) else [""] * len(names)
    pairs = list(zip(names, below, strict=True))
    units = [unit_in(name) for name in names]
    others = [cell for name, cell in pairs if cell and cell != name]
    if others and all(map(is_unit, others)) and any(map(unit_in, others)):
        units = [unit_in(cell) or unit_in(name) for name, cell in pairs]
        return Header(grid, names, at + 2, units, rows[:at])
    return Header(grid, names, at + 1, units, rows[:at])


def _check_width(grid: Grid, at: int) -> None:
    """In a text file, a cell beyond the header's last means that a row's cells have shifted."""
    if at >= len(grid.widths):
        return
    for column in grid.columns[grid.widths[at] :]:
        if (beyond := np.flatnonzero(~column.blank[at:])).size:
            raise InputError(
                f"{grid.name}, row {at + beyond[0] + 1}: more cells than the header has names. "
                f"Put quotes round any text or number that holds '{grid.separator}', or name "
                "every column."
            )
