"""What the files that come beside a log share: the register, and the distances."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from relkit.errors import InputError
from relkit.reading._doubts import Choice, Doubt
from relkit.reading._formats import TableFormat
from relkit.reading._grids.sources import open_data
from relkit.reading._logs.vehicles import unpadded
from relkit.reading._tables.casting import is_among
from relkit.reading._tables.gathering import Caster, HeaderFinder, gather
from relkit.reading._tables.headers import Roles, find_header
from relkit.reading._tables.labels import labels
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, listed
from relkit.reading._values.words import LOG_COLUMNS, is_missing

# By the key that names the file: what it is called, the key of its columns, and the log's keys
# that hold for it too.
_COMPANIONS = {
    "register": ("The register", "register_columns", ("encoding", "date_order")),
    "distances": (
        "The file of distances",
        "distance_columns",
        ("encoding", "date_order", "decimal_mark"),
    ),
}


@contextmanager
def companion(
    log: Records, key: str, cast: Caster, find: HeaderFinder = find_header
) -> Iterator[Records]:
    """The rows of the file that a key names. Its faults, doubts and warnings become the log's."""
    called, columns, _ = _COMPANIONS[key]
    own = None

    def renamed(text: str) -> str:
        return re.sub(r"(^|`)columns\b", rf"\1{columns}", text)

    try:
        own = _gather(log.format, key, cast, find)
        with own.asking():
            own.leave_out(labels(own, "vehicle").where(is_missing), "unknown vehicle")
            yield own
    except InputError as error:
        raise InputError(f"{key}: {renamed(str(error))}") from None
    finally:
        for doubt in own.doubts if own else ():
            choices = tuple(
                Choice(c.meaning, {renamed(k): v for k, v in c.keys.items()}) for c in doubt.choices
            )
            log.add(Doubt(None, f"{called}: {renamed(doubt.finding)}", choices, doubt.blocking))
    log.remarks.notes.append(f"{called} is {own.title}. {own.account().reading}")
    log.remarks.warnings += map(renamed, own.remarks.warnings)


def _gather(format: TableFormat, key: str, cast: Caster, find: HeaderFinder) -> Records:
    """Under those of the log's filters whose columns it has too."""
    _, columns, shared = _COMPANIONS[key]
    keys = TableFormat(**{name: getattr(format, name) for name in shared})
    roles = Roles(dict(getattr(format, columns)), {"vehicle": LOG_COLUMNS["vehicle"]})
    data = open_data(getattr(format, key), keys)
    longest = max(data.files[0], key=lambda grid: grid.height, default=None)
    filtered = format.keep_rows or format.drop_rows
    names = find(longest, roles).names if longest and filtered else []
    filters = {
        kind: {name: own for name, own in getattr(format, kind).items() if is_among(name, names)}
        for kind in ("keep_rows", "drop_rows")
    }
    return gather(data, keys.model_copy(update=filters), roles, cast, find)


def matched(vehicle: Column, own: Records) -> tuple[Column, Indices]:
    """The log's vehicles with the file's others among its values, and each row's code there."""
    column = labels(own, "vehicle")
    names, others = vehicle.values.tolist(), column.values.tolist()
    exact = {name.casefold(): at for at, name in enumerate(names)}
    claimed = {name.casefold() for name in others}
    loose = {unpadded(name): at for name, at in exact.items() if name not in claimed}
    codes = []
    for name in others:
        code = exact.get(name.casefold(), loose.get(unpadded(name.casefold()), len(names)))
        names += [name] * (code == len(names))
        codes.append(code)
    return Column(vehicle.codes, np.array(names, object)), np.take(codes, column.codes)


def in_scope(
    log: Records, own: Records, key: str, vehicle: Column, table: pd.DataFrame
) -> pd.DataFrame:
    """The lines of the vehicles that the log is about. The others would pass for sound ones."""
    filters = {*log.format.keep_rows, *log.format.drop_rows}
    if not (filters := filters - {*own.format.keep_rows, *own.format.drop_rows}):
        return table
    used, out, seen = (
        np.bincount(vehicle.codes[rows], minlength=vehicle.size)
        for rows in (log.used, log.filtered, slice(None))
    )
    # A filter that takes vehicles whole chooses a part of the fleet, not a kind of failure.
    if np.count_nonzero((out > 0) & (used > 0)) >= 0.2 * np.count_nonzero(out):
        return table
    codes = table["code"].to_numpy()
    if unseen := len(np.unique(codes[seen[codes] == 0])):
        log.remarks.warnings.append(
            f"{_COMPANIONS[key][0]} has no column {listed(sorted(filters))} to filter by, so its "
            f"vehicles with no row in the log ({unseen:,}) all count as in service. Add that "
            "column to it."
        )
    return table[(used[codes] > 0) | (out[codes] == 0)]
