"""The study's tables."""

import numpy as np
import pandas as pd

from relkit.studies.wear._details import Details
from relkit.studies.wear._schedule import as_dates


def lives(found: Details) -> pd.DataFrame:
    """Each life's own line, which borrows nothing, and the life that this line gives."""
    paths, when = found.paths, as_dates if found.dated else np.asarray
    own = paths.lives[paths.lives["count"] > 0]
    rate = own["rate"].where(own["rate"] > 0)
    allowance = np.median(found.laws.fit.allowance) if found.laws else np.nan
    from_new = paths.aged & (own["earliest"] == 0)
    columns = {
        "part": own["part"],
        **({"group": found.group[own.index]} if any(found.group) else {}),
        "after_renewal": own["renewed"],
        "first": when(own["latest"]),
        "last": when(own["last"]),
        "readings": own["count"],
        "rate": own["rate"],
        "own_life": (own["centre"] - own["level"] / rate).where(from_new, allowance / rate),
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def slips(found: Details) -> pd.DataFrame:
    """The readings that were not fitted, and what the rest of each one's life would suggest."""
    paths = found.paths
    slipped = paths.readings[paths.readings["slip"]].sort_index()
    line = paths.lives.iloc[slipped["life"]].set_index(slipped.index)
    wear = line["level"] + line["rate"] * (slipped["time"] - line["centre"])
    rows = found.table.readings.loc[slipped.index, ["source", "row", "column", "part", "reading"]]
    return rows.assign(expected=paths.limit + paths.sign * wear).reset_index(drop=True)
