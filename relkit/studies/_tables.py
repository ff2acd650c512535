"""Tables of plain numbers, as the CSV files hold them."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from relkit.estimates import Bounded, Estimate


def flat_table(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """An estimate gets columns for its error or its bounds, and a mapping one for each key."""
    return pd.DataFrame(map(_flat, rows))


def laid_flat(frame: pd.DataFrame) -> pd.DataFrame:
    """With a named index as columns, and a column of estimates as two: the second ``_stderr``."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for name, column in frame.items():
        if column.dtype == object and any(isinstance(value, Estimate) for value in column):
            errors = column.map(lambda value: getattr(value, "stderr", None)).astype(float)
            means = column.map(lambda value: getattr(value, "mean", value))
            columns += [means, errors.rename(f"{name}_stderr")]
        else:
            columns.append(column)
    return pd.concat(columns, axis=1) if len(columns) > frame.shape[1] else frame


def _flat(row: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, Estimate):
            flat |= {key: value.mean, f"{key}_stderr": value.stderr}
        elif isinstance(value, Bounded):
            flat |= {key: value.estimate, f"{key}_lower": value.lower, f"{key}_upper": value.upper}
        elif isinstance(value, dict):
            flat |= {f"{key}_{name}": item for name, item in value.items()}
        else:
            flat[key] = value
    return flat
