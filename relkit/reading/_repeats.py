"""Rows of a log that repeat an earlier one in every column."""

import numpy as np
import pandas as pd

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
    key, size = np.zeros(len(rows), np.int64), 1
    for column in sorted(columns, key=lambda column: -len(column.values)):
        if size * len(column.values) >= 2**62:
            key, size = pd.factorize(key)[0], len(rows)
        key, size = key * len(column.values) + column.codes[rows], size * len(column.values)
    ordered = np.sort(key)
    shared = pd.Series(key).isin(ordered[1:][ordered[1:] == ordered[:-1]]).to_numpy()
    repeats[rows[shared]] = pd.Series(key[shared]).duplicated().to_numpy()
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
