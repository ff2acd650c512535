"""Rows of a log that repeat an earlier one in every column."""

import numpy as np

from relkit.reading._bytes import first_alike
from relkit.reading._cells import Mask
from relkit.reading._records import Records


def repeated_rows(records: Records, *, adjacent: bool) -> Mask:
    """The rows in use that repeat an earlier one, or with `adjacent` the one just before."""
    columns = [*records.columns.values(), *records.spare.values()]
    rows = np.flatnonzero(records.used)
    repeats = np.zeros(len(records.row), bool)
    if adjacent:
        repeats[rows[1:]] = True
        for column in columns:
            repeats[rows[1:]] &= np.diff(column.codes[rows]) == 0
        return repeats
    # The column with the most values rules out the most rows, so that few are compared in full.
    finest = max(columns, key=lambda column: column.size).codes[rows]
    rows = rows[np.bincount(finest)[finest] > 1]
    first = first_alike([column.codes.take(rows).astype(np.uint64) for column in columns])
    repeats[rows] = first != np.arange(len(rows))
    return repeats


def handle_repeats(records: Records, *, drop: bool, adjacent: bool) -> None:
    """Drop repeated rows, or warn of them. Equal gaps are a double entry only when adjacent."""
    repeats = repeated_rows(records, adjacent=adjacent)
    if drop:
        records.leave_out(repeats, "duplicate of an earlier row")
    elif repeats.any():
        records.remarks.warnings.append(
            f"Kept, though identical to an earlier row: {records.describe(repeats)}. If these are "
            "double entries and not further failures, set `duplicates: drop`."
        )
