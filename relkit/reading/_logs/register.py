"""A list of the fleet: which vehicles there are, of what class, and when each was in service."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from relkit.errors import InputError
from relkit.reading._doubts import Choice, Doubt
from relkit.reading._formats import LogFormat, TableFormat
from relkit.reading._grids.sources import open_data
from relkit.reading._logs.vehicles import unpadded
from relkit.reading._tables.casting import Casting, is_among
from relkit.reading._tables.gathering import gather
from relkit.reading._tables.headers import Roles, find_header
from relkit.reading._tables.labels import labels
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, listed, quoted
from relkit.reading._values.words import LOG_COLUMNS, is_missing

_DATES = {"date_in": hints.JOINED, "date_out": hints.LEFT}


class Register(NamedTuple):
    """`vehicle` is the log's column, with the register's other vehicles among its values.

    `spells` has a line for each row of the register: `code` (in `vehicle`), `vehicle_class` if
    given, and `start` and `end`, NaN where open.
    """

    vehicle: Column
    spells: pd.DataFrame


def read_register(log: Records, format: LogFormat, vehicle: Column, dated: bool) -> Register:
    """Read the register, and leave out the log's rows of vehicles that it lacks."""
    own = None
    try:
        own = _gather(format)
        with own.asking():
            names = labels(own, "vehicle")
            own.leave_out(names.where(is_missing), "unknown vehicle")
            spells = _spells(own, dated)
    except InputError as error:
        raise InputError(f"register: {error}".replace("`columns", "`register_columns")) from None
    finally:
        for doubt in own.doubts if own else ():
            choices = (
                Choice(c.meaning, {re.sub("^col", "register_col", k): v for k, v in c.keys.items()})
                for c in doubt.choices
            )
            log.add(
                Doubt(
                    None,
                    f"The register: {doubt.finding}".replace("`col", "`register_col"),
                    tuple(choices),
                    doubt.blocking,
                )
            )
    log.remarks.notes.append(f"The register is {own.title}. {own.account().reading}")
    log.remarks.warnings += own.remarks.warnings
    values, codes = _matched(vehicle.values.tolist(), names.values.tolist())
    spells = spells.assign(code=np.take(codes, names.codes))[own.used]
    vehicle = Column(vehicle.codes, np.array(values, object))
    _leave_out_strays(log, own, vehicle, spells)
    return Register(vehicle, _in_scope(log, own, vehicle, spells))


def _gather(format: LogFormat) -> Records:
    """The register, under those of the log's filters whose columns it has too."""
    assert format.register is not None
    keys = TableFormat(**{key: getattr(format, key) for key in ("encoding", "date_order")})
    roles = Roles(dict(format.register_columns), {"vehicle": LOG_COLUMNS["vehicle"]})
    data = open_data(format.register, keys)
    longest = max(data.files[0], key=lambda grid: grid.height, default=None)
    filtered = format.keep_rows or format.drop_rows
    names = find_header(longest, roles).names if longest and filtered else []
    filters = {
        key: {name: own for name, own in getattr(format, key).items() if is_among(name, names)}
        for key in ("keep_rows", "drop_rows")
    }
    return gather(data, keys.model_copy(update=filters), roles, _cast)


def _cast(cast: Casting) -> None:
    cast.by_name("vehicle")
    papers = cast.free(lambda column: column.named(hints.NOT_SERVICE))
    for role, hint in _DATES.items():
        if cast.is_open(role):
            named = [at for at in cast.free() if cast[at].named(hint)]
            cast.offer(role, [at for at in named if cast[at].spelt_as_dates and at not in papers])
    classes = cast.free(lambda column: column.named(hints.CLASS) and not column.spelt_as_dates)
    if cast.is_open("vehicle_class") and classes:
        cast.taken["vehicle_class"] = classes[0]
    dated = cast.free(lambda column: column.spelt_as_dates)
    if "vehicle" not in cast.taken:
        others = sorted(set(cast.free()) - set(dated), key=lambda at: (-cast[at].kinds, at))
        if len(others) == 1:
            cast.taken["vehicle"] = others[0]
        else:
            cast.suppose("vehicle", others)
    for role, meaning in (("date_in", "entered service"), ("date_out", "left service")):
        if set(dated) - set(papers) and cast.is_open(role):
            choices = [
                cast.choice(f"{quoted(cast[at].name)} says when each {meaning}", **{role: at})
                for at in dated
            ]
            none = Choice("no column does", {f"columns.{role}": "none"})
            cast.ask(role, "Some of its dates were not used.", [*choices, none])


def _spells(own: Records, dated: bool) -> pd.DataFrame:
    spells = pd.DataFrame({"start": np.nan, "end": np.nan}, index=range(len(own.row)))
    roles = [role for role in _DATES if role in own.columns]
    if not dated and any(map(own.holds_dates, roles)):
        own.remarks.warnings.append("The log is not dated, so the register's dates were not used.")
    elif roles:
        for role in roles:
            own.refuse_unknown(role)
        read = own.dates(*roles) if dated else map(own.numbers, roles)
        for role, values in zip(roles, read, strict=True):
            spells["start" if role == "date_in" else "end"] = np.floor(values) if dated else values
        if len(roles) == 2:
            backwards = (spells["end"] < spells["start"]).to_numpy()
            own.refuse(backwards, "date_out", "is before the vehicle came. Correct one.")
    if "vehicle_class" in own.columns:
        classes = labels(own, "vehicle_class")
        spells["vehicle_class"] = classes.values.take(classes.codes)
    return spells


def _matched(logged: list[str], registered: list[str]) -> tuple[list[str], list[int]]:
    """The log's names and then the register's others, and each registered name's place there."""
    exact = {name.casefold(): at for at, name in enumerate(logged)}
    claimed = {name.casefold() for name in registered}
    loose = {unpadded(name): at for name, at in exact.items() if name not in claimed}
    names, codes = list(logged), []
    for name in registered:
        code = exact.get(name.casefold(), loose.get(unpadded(name.casefold()), len(names)))
        names += [name] * (code == len(names))
        codes.append(code)
    return names, codes


def _leave_out_strays(log: Records, own: Records, vehicle: Column, spells: pd.DataFrame) -> None:
    stray = log.used & ~vehicle.blank & ~np.isin(vehicle.codes, spells["code"])
    if not stray.any():
        return
    names = listed([vehicle.values[code] for code in vehicle.commonest(stray, 7)])
    if not (log.used & ~vehicle.blank & ~stray).any():
        raise InputError(
            f"No vehicle of the log ({names}) is in column {quoted(own.names['vehicle'])} of the "
            "register. Write them alike, or name its column with `register_columns.vehicle`."
        )
    log.remarks.warnings.append(
        f"Left out, as the register lacks their vehicle ({names}): {log.describe(stray)}. Add "
        "any that is real to the register."
    )
    log.leave_out(stray, "not in the register")


def _in_scope(log: Records, own: Records, vehicle: Column, spells: pd.DataFrame) -> pd.DataFrame:
    """The spells of the vehicles that the log is about. The others would pass for sound ones."""
    used, seen = (
        np.bincount(c, minlength=vehicle.size) for c in (vehicle.codes[log.used], vehicle.codes)
    )
    codes = spells["code"].to_numpy()
    filters = {*log.format.keep_rows, *log.format.drop_rows}
    if filters := filters - {*own.format.keep_rows, *own.format.drop_rows}:
        out = np.bincount(vehicle.codes[log.filtered], minlength=vehicle.size)
        # A filter that takes vehicles whole chooses a part of the fleet, not a kind of failure.
        if np.count_nonzero((out > 0) & (used > 0)) < 0.2 * np.count_nonzero(out):
            spells = spells[(used[codes] > 0) | (out[codes] == 0)]
            if unseen := len(np.unique(codes[seen[codes] == 0])):
                log.remarks.warnings.append(
                    f"The register has no column {listed(sorted(filters))} to filter by, so its "
                    f"vehicles with no row in the log ({unseen:,}) all count as in service. Add "
                    "that column to it."
                )
    if "vehicle_class" in spells:
        rows = pd.Series(used[spells["code"]]).groupby(spells["vehicle_class"].to_numpy())
        if silent := rows.sum().index[(rows.sum() == 0) & (rows.size() > 2)].tolist():
            log.remarks.warnings.append(
                f"No vehicle of class {listed(silent)} has a row in the log, and all count as in "
                "service without failure. If the log does not cover them, take them out of the "
                "register."
            )
    return spells
