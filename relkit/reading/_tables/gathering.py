"""Files and sheets to one table of records, less the rows that are not data or not wanted."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import pandas as pd

from relkit._showing.warnings import by_share
from relkit.errors import InputError, suggestion
from relkit.reading._formats import TableFormat
from relkit.reading._grids.sources import Opened
from relkit.reading._limits import check_size
from relkit.reading._tables.casting import Casting, is_among
from relkit.reading._tables.clutter import clutter
from relkit.reading._tables.filters import apply_filters
from relkit.reading._tables.headers import Header, MissingColumnError, Roles, find_header
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Grid, Mask, Remarks, fold, quoted, tidy

# Gives a sheet's columns the roles that the user has not.
Caster = Callable[[Casting], None]
HeaderFinder = Callable[[Grid, Roles], Header]

_NOTES_ROWS = 10  # a sheet with no more is probably one of notes


@dataclass(frozen=True)
class _Sheet:
    cast: Casting
    filtered: dict[str, int]
    rows: int

    @property
    def header(self) -> Header:
        return self.cast.header

    @property
    def roles(self) -> dict[str, int]:
        return self.cast.taken

    def column(self, position: int | None) -> Column:
        if position is None:
            return Column.empty(self.rows)
        body = self.header.body
        return self.header.grid.columns[position][body : body + self.rows]


def gather(
    data: Opened, format: TableFormat, roles: Roles, cast: Caster, find: HeaderFinder = find_header
) -> Records:
    """Find each sheet's columns and join the sheets."""
    remarks = deepcopy(data.remarks)

    def read(grid: Grid) -> _Sheet:
        return _sheet(find(grid, roles), format, roles, cast)

    sheets = [sheet for grids in data.files for sheet in _usable(grids, read, format, remarks)]
    records = _join(sheets, format, roles, remarks)
    _explain(sheets, roles, records)
    found = [clutter(sheet.header, sheet.roles.get("time", 0), sheet.rows) for sheet in sheets]
    for reason in found[0]:
        records.leave_out(np.concatenate([rows[reason] for rows in found]), reason)
    apply_filters(
        records,
        {
            name: Column.joined([sheet.column(sheet.filtered[name]) for sheet in sheets])
            for name in sheets[0].filtered
        },
    )
    records.require_rows()
    return records


def _sheet(header: Header, format: TableFormat, roles: Roles, caster: Caster) -> _Sheet:
    grid = header.grid
    filled: Mask = np.zeros(grid.height, bool)
    for column in grid.columns:
        filled |= ~column.blank
    if not filled[header.body :].any():
        raise MissingColumnError(f"{grid.name} has no rows of data. Check that it was saved whole.")
    cast = Casting(header, format, roles)
    caster(cast)
    filtered = {
        name: header.find(name, key)
        for key in ("keep_rows", "drop_rows")
        for name in getattr(format, key)
    }
    return _Sheet(cast, filtered, grid.height - int(filled[::-1].argmax()) - header.body)


def _usable(
    grids: list[Grid], read: Callable[[Grid], _Sheet], format: TableFormat, remarks: Remarks
) -> list[_Sheet]:
    """A workbook's sheets of data. Others, such as notes, are passed over unless asked for."""
    sheets, lacking, faults = [], {}, {}
    for grid in grids:
        try:
            sheet = read(grid)
        except MissingColumnError as fault:
            faults[grid] = fault
            continue
        if sheet.cast.lacking:
            faults[grid], lacking[grid] = sheet.cast.lacking, sheet
        else:
            sheets.append(sheet)
    if not sheets:
        largest = max(faults, key=lambda grid: grid.height, default=None)
        if largest in lacking:
            return [lacking[largest]]  # It will be refused, with its other doubts.
        raise InputError(str(faults[largest]) if largest else "`sheets` leaves no sheet to read.")
    for grid, error in faults.items():
        if format.sheets is not None:
            raise InputError(str(error))
        if _resembles(grid, sheets[0].header):
            raise InputError(f"{error} Rename the column in that sheet, or choose with `sheets`.")
    rows = sum(sheet.header.grid.height for sheet in sheets)
    remarks.warnings += [
        by_share(
            grid.height / rows * (grid.height > _NOTES_ROWS),
            f"A sheet of {grid.height:,} rows was not read. {fault}",
        )
        for grid, fault in faults.items()
        if grid.height > 1
    ]
    return sheets


def _resembles(grid: Grid, header: Header) -> bool:
    """Whether a sheet has data under most of another's column names, so should not be lost."""
    names = {fold(name) for name in header.names} - {""}
    rows = (grid.row(index) for index in range(min(grid.height - 1, header.body + 5)))
    return any(2 * len(names.intersection(map(fold, row))) > max(len(names), 2) for row in rows)


def _join(sheets: list[_Sheet], format: TableFormat, roles: Roles, remarks: Remarks) -> Records:
    def joined(positions: list[dict[str, int]]) -> dict[str, Column]:
        keys = dict.fromkeys(key for found in positions for key in found)
        check_size("`data`", sum(sheet.rows for sheet in sheets), len(keys))
        pairs = list(zip(sheets, positions, strict=True))
        return {
            key: Column.joined([sheet.column(found.get(key)) for sheet, found in pairs])
            for key in keys
        }

    columns = joined([sheet.roles for sheet in sheets])
    sources, names = pd.factorize(pd.Index([sheet.header.grid.name for sheet in sheets]))
    first = {role: next(sheet for sheet in sheets if role in sheet.roles) for role in columns}
    return Records(
        title=names[0] + f" (and {len(names) - 1} more)" * (len(names) > 1),
        format=format,
        remarks=remarks,
        source=pd.Categorical.from_codes(sources, names).repeat([s.rows for s in sheets]),
        row=np.concatenate(
            [np.arange(s.rows) + (s.header.body + s.header.grid.first_row) for s in sheets]
        ),
        columns=columns,
        spare=joined(_spare_positions(sheets)),
        names={role: sheet.header.labels[sheet.roles[role]] for role, sheet in first.items()},
        units={role: _unit(sheets, role) for role in columns},
        comma_separated=all(sheet.header.grid.separator == "," for sheet in sheets),
        named=roles.named,
        order=list(dict.fromkeys(name for sheet in sheets for name in sheet.header.labels)),
        hinted={role for sheet in sheets for role in sheet.cast.hinted},
    )


def _spare_positions(sheets: list[_Sheet]) -> list[dict[str, int]]:
    """Each sheet's columns with no role, under one spelling of each name."""
    spellings: dict[str, str] = {}
    positions = []
    for sheet in sheets:
        found: dict[str, int] = {}
        for at, name in enumerate(sheet.header.labels):
            if at not in sheet.roles.values() and sheet.header.filled(at):
                name = spellings.setdefault(fold(name), tidy(name))
                found[name if name not in found else f"{name} (column {at + 1})"] = at
        positions.append(found)
    return positions


def _unit(sheets: list[_Sheet], role: str) -> str | None:
    units = {
        unit: sheet.header.grid.name
        for sheet in sheets
        if role in sheet.roles and (unit := sheet.header.units[sheet.roles[role]])
    }
    if len(units) > 1:
        (unit, source), (other, elsewhere), *_ = units.items()
        raise InputError(
            f"The {role} column is in {unit} in {source}, but in {other} in {elsewhere}. "
            "Convert one, or read them apart with `data` or `sheets`."
        )
    return next(iter(units), None)


def _explain(sheets: list[_Sheet], roles: Roles, records: Records) -> None:
    notes = records.remarks.notes
    if len(sheets) > 1:
        notes.append(f"{len(sheets)} files or sheets were read as one table.")
    for header in (sheet.header for sheet in sheets):
        if header.skips_data():
            records.remarks.warnings.append(
                f"{header.grid.name}: the table was read from row "
                f"{header.grid.first_row + header.body}, and the figures above it were not."
            )
        elif any(map(any, header.above)):
            notes.append(f"{header.grid.name}: text above the table was passed over.")
        if header.invented:
            notes.append(f"{header.grid.name} has no header, so its columns are named A, B, …")
    for doubt in (doubt for sheet in sheets for doubt in sheet.cast.unsure.values()):
        records.add(doubt)
    known = [name for sheet in sheets for name in sheet.header.labels]
    records.remarks.warnings += [
        f"There is no column {quoted(name)}, which `ignore_columns` lists. "
        + suggestion(name, known)
        for name in records.format.ignore_columns[:10]
        if not is_among(name, known)
    ]
    for role in records.columns:
        if roles.named.get(role) is None:
            names = (s.header.names[s.roles[role]] for s in sheets if role in s.roles)
            records.guessed[role] = list(dict.fromkeys(names))
        if lacking := [sheet for sheet in sheets if role not in sheet.roles]:
            records.remarks.warnings.append(
                f"{lacking[0].header.grid.name} has no {role} column, though other sheets do."
            )
