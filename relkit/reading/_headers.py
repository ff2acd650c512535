"""Finding a grid's header, and the column that takes each role."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from relkit.errors import InputError, suggestion
from relkit.reading._cells import Grid, fold, quoted, tidy
from relkit.reading._words import is_unit, stem, unit_in

_SEARCHED_ROWS = 100
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d\s.,:/T-]*")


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
            else any(stems & names for names in tiers)
            for role, tiers in self.usual.items()
        )


@dataclass(frozen=True)
class Header:
    """A grid's column names, and the index of its first row of data."""

    grid: Grid
    names: list[str]
    body: int
    units: list[str | None]
    titles: int = 0
    invented: bool = False

    def find(self, name: str, key: str) -> int:
        """The position of the column that the parameter `key` names."""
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

    def shown(self) -> list[str]:
        """The names, short enough for a message."""
        return [name[:60] for name in self.names if name]

    def assign(self, roles: Roles) -> dict[str, int]:
        """The position of each role's column: the one named, or else the one with a usual name."""
        taken: dict[str, int] = {}
        for role, name in roles.named.items():
            if name and (name.lower() not in {"none", "false"} or name in self.names):
                taken[role] = self.find(name, f"columns.{role}")
        stems = [stem(name) for name in self.names]
        for role, tiers in roles.usual.items():
            if roles.named.get(role) is not None:
                continue
            for names in tiers:
                found = [
                    at
                    for at, known in enumerate(stems)
                    if known in names and at not in taken.values() and self.filled(at)
                ]
                if len(found) > 1:
                    options = " or ".join(quoted(self.names[at]) for at in found[:5])
                    raise InputError(
                        f"{self.grid.name}: the {role} column could be {options}. Name it, as in "
                        f"`columns.{role}: {self.names[found[0]][:60]}`."
                    )
                if found:
                    taken[role] = found[0]
                    break
        return taken

    def filled(self, position: int) -> bool:
        """Whether a column holds anything below the header."""
        return not self.grid.columns[position].blank[self.body :].all()


def find_header(grid: Grid, roles: Roles) -> Header:
    """The header is the first of the rows that name the most roles."""
    if grid.header is not None:
        return Header(grid, grid.header, 0, [unit_in(name) for name in grid.header])
    rows = [grid.row(index) for index in range(min(grid.height, _SEARCHED_ROWS))]
    widths = [sum(map(bool, row)) for row in rows]
    usual_width = float(np.median([width for width in widths if width] or [0]))
    wide = [index for index, width in enumerate(widths) if width and 2 * width > usual_width]
    if not wide:
        raise MissingColumnError(f"{grid.name} is empty. Check that it was saved whole.")
    worded = [index for index, row in enumerate(rows) if widths[index] and not _is_data(row)]
    first_data = next((index for index in wide if index not in worded), len(rows))
    scores = {index: roles.recognised(rows[index]) for index in worded}
    # A title, or a row of data, may hold one usual word by chance.
    likely = [
        index
        for index, score in scores.items()
        if score > 1 or (score and index in wide and index < first_data)
    ]
    above = [index for index in wide if index < first_data]
    if likely:
        at = max(likely, key=lambda index: (scores[index], widths[index]))
    elif above:
        at = max(above, key=widths.__getitem__)
    else:
        names = [_letters(position) for position in range(len(grid.columns))]
        return Header(
            grid, names, wide[0], [None] * len(names), sum(map(bool, widths[: wide[0]])), True
        )
    _check_width(grid, at)
    return _with_units(grid, rows, at, titles=sum(map(bool, widths[:at])))


def _is_data(row: list[str]) -> bool:
    """Whether a row has the numbers or dates of a record, beyond the odd year in a header."""
    cells = [cell for cell in row if cell]
    figures = sum(bool(_NUMBER_OR_DATE.fullmatch(cell)) for cell in cells)
    return figures > 0 and 5 * figures >= len(cells)


def _letters(position: int) -> str:
    """A column's name in a spreadsheet."""
    before, last = divmod(position, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def _with_units(grid: Grid, rows: list[list[str]], at: int, titles: int) -> Header:
    """The header, with a second row of units or of merged names if it has one."""
    names = rows[at]
    below = rows[at + 1] if at + 1 < len(rows) else [""] * len(names)
    pairs = list(zip(names, below, strict=True))
    units = [unit_in(name) for name in names]
    others = [cell for name, cell in pairs if cell and cell != name]
    if others and all(map(is_unit, others)) and any(map(unit_in, others)):
        units = [unit_in(cell) or unit_in(name) for name, cell in pairs]
        return Header(grid, names, at + 2, units, titles)
    return Header(grid, names, at + 1, units, titles)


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
