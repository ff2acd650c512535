"""Tables of plain numbers, as the CSV files hold them."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from relkit.estimates import Estimate


def flat_table(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """An estimate becomes its mean and its standard error, and a mapping a column for each key."""
    return pd.DataFrame(map(_flat, rows))


def _flat(row: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, Estimate):
            flat |= {key: value.mean, f"{key}_stderr": value.stderr}
        elif isinstance(value, dict):
            flat |= {f"{key}_{name}": item for name, item in value.items()}
        else:
            flat[key] = value
    return flat
