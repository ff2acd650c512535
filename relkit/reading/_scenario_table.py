"""A sweep given as a spreadsheet: a column for each key, a row for each scenario."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from relkit._files.yaml import parse_yaml, spelt
from relkit.errors import InputError
from relkit.reading._formats import TableFormat
from relkit.reading._grids.sources import open_data
from relkit.reading._grids.workbooks import ERRORS_UNSEEN, Sheet
from relkit.reading._tables.headers import _letters
from relkit.reading._values.cells import CellError, Column, Grid, quoted, tidy
from relkit.reading._values.errors import NO_VALUE, is_sheet_error
from relkit.reading._values.numbers import parse_numbers

# Digits after a leading zero make a name, such as vehicle 007.
_NUMBER = re.compile(r"[-+−]?(?!0\d)[\d.,' ]+([eE][-+]?\d+)?")


def read_scenario_table(path: Path) -> list[dict[str, Any]]:
    """The keys that each row of the first sheet sets. An empty cell sets nothing."""
    (grids,), remarks = open_data(path, TableFormat())
    grid = next((grid for grid in grids if grid.height), None)
    if unseen := [warning for warning in remarks.warnings if ERRORS_UNSEEN in warning]:
        raise InputError(unseen[0])
    columns = [column for column in grid.columns if not column.blank.all()] if grid else []
    if grid is None or not columns:
        raise InputError(f"{path.name} is empty. Give it a header of keys and a row for each run.")
    # Title rows above the header leave some columns empty.
    top = max(int(column.blank.argmin()) for column in columns)
    _refuse_errors(grid, top)
    keys = [tidy(column.cell(top)) for column in columns]
    above = np.sum([~column.blank[:top] for column in columns], axis=0)
    if "" in keys or len(set(keys)) < len(keys) or (above > 1).any():
        raise InputError(f"{grid.name}: each column needs a key of its own in the header.")
    values = [
        _values(grid, key, column[top + 1 :]) for key, column in zip(keys, columns, strict=True)
    ]
    rows = (
        {key: value for key, value in zip(keys, row, strict=True) if value != ""}
        for row in zip(*values, strict=True)
    )
    return [row for row in rows if row]


def _refuse_errors(grid: Grid, top: int) -> None:
    faulty = np.argwhere(np.transpose([c[top:].where(is_sheet_error) for c in grid.columns]))
    if not len(faulty):
        return
    row, at = (faulty[0] + (top, 0)).tolist()
    text = tidy(grid.columns[at].cell(row))
    if text == NO_VALUE:
        fault = "a formula with no stored value. Recalculate the file in a spreadsheet and save it"
    elif not text.strip("#"):
        fault = f"{quoted(text)} hides a value. Widen the column and save the file again"
    else:
        fault = f"{quoted(text)} is a spreadsheet's error. Mend the formula"
    cell = f"{_letters(at + (grid.left if isinstance(grid, Sheet) else 0))}{grid.first_row + row}"
    raise InputError(f"{grid.name}, cell {cell}: {fault}, or type the value.")


def _values(grid: Grid, key: str, column: Column) -> list[Any]:
    distinct: list[Any] = [tidy(value) for value in column.values]
    if key != "title":
        numeric = [index for index, text in enumerate(distinct) if _NUMBER.fullmatch(text)]
        try:
            numbers = parse_numbers(column.values[numeric], None, grid.separator == ",").values
        except CellError as error:
            raise InputError(
                f"{grid.name}, column {key}: {quoted(distinct[numeric[error.value]])} cannot be "
                "read as one number. Write it with no separators, or with more decimals."
            ) from None
        distinct = [parse_yaml(text) if text[:1] in ("{", "[") else text for text in distinct]
        for index, number in zip(numeric, numbers.tolist(), strict=True):
            distinct[index] = spelt(int(number) if number.is_integer() else number, distinct[index])
    return [distinct[code] for code in column.codes]
