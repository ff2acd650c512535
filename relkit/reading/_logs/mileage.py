"""The odometer readings of a log."""

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._formats import LogFormat
from relkit.reading._logs.timeline import Timeline
from relkit.reading._logs.windows import extremes
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Indices, Mask, quoted

# With more falls than this, a column is not an odometer with a few slips.
_FALLING_SHARE = 0.25


def read_mileage(
    records: Records, format: LogFormat, position: Indices, timeline: Timeline, start: Mask
) -> Floats | None:
    """Each row's reading, NaN where it has none; None if the log has no column of them."""
    if "mileage" not in records.columns:
        return None
    try:
        mileage = records.numbers("mileage")
    except InputError as error:
        raise InputError(f"{error} To do without mileage, set `columns.mileage: none`.") from None
    if (zero := (mileage == 0) & ~start).any():
        records.remarks.notes.append(
            f"A mileage of 0 was read as unknown in {records.describe(zero)}."
        )
        mileage[zero] = np.nan
    read = timeline.among(~np.isnan(mileage))
    readings, later = mileage.take(read.rows), read.same_vehicle & ~read.same_time
    falls = np.zeros(len(mileage), bool)
    falls[read.rows[1:][later & (readings[1:] < readings[:-1])]] = True
    if not falls.any():
        return mileage
    name = quoted(records.names["mileage"])
    finding = (
        f"Column {name} falls below the vehicle's earlier reading in {records.describe(falls)}"
    )
    if format.columns.mileage is None and falls.sum() > max(1, _FALLING_SHARE * later.sum()):
        records.remarks.warnings.append(f"{finding}, so it was not read as an odometer.")
        records.release("mileage")
        return None
    # Which of two readings is the slip cannot be told, so none of the vehicle's are trusted.
    records.remarks.warnings.append(f"{finding}. The mileage of each such vehicle was set aside.")
    return np.where(np.isin(position, position[falls]), np.nan, mileage)


def with_mileage(
    vehicles: pd.DataFrame, position: Indices, time: Floats, mileage: Floats, rows: Mask
) -> pd.DataFrame:
    """The vehicles, with the lowest and the highest reading within each one's window."""
    rows = rows & ~np.isnan(mileage) & (position >= 0)
    if rows.any():
        start, end = (vehicles[bound].to_numpy().take(position) for bound in ("start", "end"))
        rows &= (start <= time) & (time <= end)
    lowest, highest = extremes(mileage, position, rows, len(vehicles))
    return vehicles.assign(start_mileage=lowest, end_mileage=highest)
