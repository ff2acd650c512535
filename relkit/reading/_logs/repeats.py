"""Rows of a log that repeat an earlier one in every column."""

import numpy as np
import pandas as pd

from relkit._showing.warnings import by_share
from relkit.reading._doubts import Choice
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Indices, Mask


def repeating_the_last(records: Records) -> Mask:
    """The rows in use that repeat the one just before. Other equal gaps are no double entry."""
    rows = np.flatnonzero(records.used)
    repeats = np.zeros(len(records.row), bool)
    repeats[rows[1:]] = True
    for column in (*records.columns.values(), *records.spare.values()):
        repeats[rows[1:]] &= np.diff(column.codes[rows]) == 0
    return repeats


def repeating_any(records: Records, tied: Indices) -> Mask:
    """The rows in use that repeat an earlier one, of those `tied` in vehicle and time."""
    rows = tied[records.used[tied]]
    columns = [*records.columns.values(), *records.spare.values()]
    codes = pd.DataFrame({at: column.codes.take(rows) for at, column in enumerate(columns)})
    repeats = np.zeros(len(records.row), bool)
    repeats[rows] = codes.duplicated()
    return repeats


def handle_repeats(records: Records, repeats: Mask, *, drop: bool) -> None:
    """Drop repeated rows, or warn of them."""
    if drop:
        records.leave_out(repeats, "duplicate of an earlier row")
    elif repeats.any():
        records.doubt(
            None,
            by_share(
                repeats.mean(),
                f"Kept, though identical to an earlier row: {records.describe(repeats)}.",
            ),
            Choice("these are double entries and not further failures", {"duplicates": "drop"}),
        )
