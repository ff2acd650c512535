"""Tables as CSV files in which text stays text."""

import codecs
import csv
import io
from typing import Any

import numpy as np
import pandas as pd

from relkit.estimates import Estimate

_EMPTY = np.array(None)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """The table in UTF-8, marked as such for Excel when it is not plain ASCII.

    A column of estimates becomes two, the second ending in ``_stderr``.
    """
    if any(frame.index.names):
        frame = frame.reset_index()
    header, columns = [], []
    for name, column in frame.items():
        header.append(_as_text(str(name)))
        values = _values(column)
        if column.dtype == object and any(isinstance(value, Estimate) for value in values):
            header.append(f"{header[-1]}_stderr")
            columns.append([getattr(value, "mean", value) for value in values])
            values = [v.stderr if isinstance(v, Estimate) and v.count > 1 else None for v in values]
        columns.append(values)
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(header)
    writer.writerows(zip(*columns, strict=True))
    text = buffer.getvalue()
    return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode(errors="replace")


def _values(column: pd.Series) -> list[Any]:
    if column.dtype.kind == "M":
        column = column.astype("str")
    values = np.where(column.isna().to_numpy(), _EMPTY, column.to_numpy(dtype=object)).tolist()
    return values if column.dtype.kind in "biuf" else [_as_text(value) for value in values]


def _as_text(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if risky else value
