"""Tables as CSV files in which text stays text."""

import codecs
import csv
import io
from typing import Any

import numpy as np
import pandas as pd

from relkit.studies._tables import laid_flat

_EMPTY = np.array(None)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """The table in UTF-8, marked as such for Excel when it is not plain ASCII."""
    frame = laid_flat(frame)
    header = [_as_text(str(name)) for name in frame]
    columns = [_values(column) for _, column in frame.items()]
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
