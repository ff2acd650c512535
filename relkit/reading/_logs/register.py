"""A list of the fleet: which vehicles there are, of what class, and when each was in service."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._logs.companions import companion, in_scope, matched
from relkit.reading._tables.casting import Casting
from relkit.reading._tables.labels import labels
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, fold, listed, quoted

PARTICULARS = ("vehicle_class", "group", "modified")
_DATES = {"date_in": hints.JOINED, "date_out": hints.LEFT}


class Register(NamedTuple):
    """`vehicle` is the log's column, with the register's other vehicles among its values.

    `spells` has a line for each row of the register: `code` (in `vehicle`), such `PARTICULARS` as
    are given, and `start` and `end`, NaN where open.
    """

    vehicle: Column
    spells: pd.DataFrame


def read_register(log: Records, vehicle: Column, dated: bool) -> Register:
    """Read the register, and leave out the log's rows of vehicles that it lacks."""
    with companion(log, "register", _cast) as own:
        spells = _spells(own, dated)
    vehicle, codes = matched(vehicle, own)
    spells = spells.assign(code=codes)[own.used]
    _leave_out_strays(log, own, vehicle, spells)
    spells = in_scope(log, own, "register", vehicle, spells)
    _point_out_silent_classes(log, vehicle, spells)
    return Register(vehicle, spells)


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
    if cast.is_open("group") and (homes := cast.free(lambda column: column.named(hints.HOME))):
        cast.taken["group"] = homes[0]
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
    for name, column in own.free().items():
        if (
            gone := column.saying(lambda cell: hints.GONE.search(fold(cell)))
            & own.used
            & spells["end"].isna().to_numpy()
        ).any():
            own.remarks.warnings.append(
                f"Column {quoted(name)} says that a vehicle has left, but not when, in "
                f"{own.describe(gone)}. Each counts as in service to the end. Give its last day, "
                "or take it out of the register."
            )
    for role in own.columns.keys() & {"vehicle_class", "group"}:
        names = labels(own, role)
        spells[role] = names.values.take(names.codes)
    if "modified" in own.columns:
        own.refuse_unknown("modified")
        spells["modified"] = (
            np.floor(own.dates("modified")[0]) if dated else own.numbers("modified")
        )
    return spells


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


def _point_out_silent_classes(log: Records, vehicle: Column, spells: pd.DataFrame) -> None:
    used = np.bincount(vehicle.codes[log.used], minlength=vehicle.size)
    if "vehicle_class" in spells:
        rows = pd.Series(used[spells["code"]]).groupby(spells["vehicle_class"].to_numpy())
        if silent := rows.sum().index[(rows.sum() == 0) & (rows.size() > 2)].tolist():
            log.remarks.warnings.append(
                f"No vehicle of class {listed(silent)} has a row in the log, and all count as in "
                "service without failure. If the log does not cover them, take them out of the "
                "register."
            )
