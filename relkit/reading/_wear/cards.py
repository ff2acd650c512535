"""A card: a row for each part, and a column for each inspection, whose heading says when."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from relkit.reading._doubts import is_none
from relkit.reading._tables.headers import Header, Roles, find_header
from relkit.reading._values.cells import Grid, fold
from relkit.reading._values.dates import YEAR_IN_NAME, look_like_dates, month_of
from relkit.reading._values.words import stem, unit_in
from relkit.reading._wear.words import USUAL

_SEARCHED_ROWS = 30
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}")
_MONTH = re.compile(r"(?:\d\d?[-./]\d{4}|\d{4}[-./]\d\d?|[^\W\d]{3,}\W*\d{2,4})")
_SHORT_MONTH = re.compile(r"(0?[1-9]|1[0-2])([-./])(1[3-9]|[2-9]\d)")
_AMOUNT = re.compile(r"(\D*?)(\d{1,3}(?:[ ,.']\d{3})+(?!\d)|\d+)([.,]\d+)?(k\b)?(\D*)")


class Heading(NamedTuple):
    """When an inspection was: a date as text, or an amount. A `bare` one is only a number."""

    when: str | float
    unit: str | None = None
    bare: bool = False


def heading(name: str) -> Heading | None:
    """What a name such as `10 000 km`, `2024-03-05` or `Mar 2024` says, if it is such a one."""
    name = re.sub(r" \(column \d+\)$", "", name).replace("_", " ")
    if not re.search(r"\d", name):
        return None
    if found := _DATE.search(name):
        return Heading(found[0])
    if look_like_dates([name]):
        return Heading(name)
    if _MONTH.fullmatch(name) and (month := month_of(name) or 0) > 12 * 1900:
        return Heading(f"{(month - 1) // 12}-{(month - 1) % 12 + 1:02}-15")
    if not (found := _AMOUNT.fullmatch(name)):
        return None
    before, whole, decimals, thousands, after = found.groups("")
    amount = float(re.sub(r"\D", "", whole) + decimals.replace(",", ".")) * (
        1000 if thousands else 1
    )
    unit, bare = unit_in(after) or unit_in(before), not fold(before + after)
    return Heading(amount, unit, bare) if unit or bare else None


def inspections(names: list[str]) -> dict[int, Heading]:
    """The headings of a card by position; none if these names are not a card's."""
    found = {at: own for at, name in enumerate(names) if (own := heading(name))}
    labels = {stem(name) for at, name in enumerate(names) if at not in found}
    if len({isinstance(own.when, str) for own in found.values()}) != 1 or not labels:
        return {}
    if all(own.bare for own in found.values()):
        # A row of data has numbers too, and so have the names of parts beside a column of times.
        steps = np.sign(np.diff([float(own.when) for own in found.values()]))
        named = any(labels & usual for usual in USUAL["part"])
        timed = any(labels & usual for usual in USUAL["time"]) and not named
        if timed or not (abs(steps.sum()) == len(steps) and (named or len(found) > 2)):
            return {}
    return found if len({own.when for own in found.values()}) > 1 else {}


def find_card(grid: Grid, roles: Roles) -> Header:
    """The header of a card, whose names would pass for data; else the usual one."""
    named = roles.named["time"]
    if grid.header is None and (named is None or is_none(named)):
        rows = [grid.row(at) for at in range(min(grid.height, _SEARCHED_ROWS))]
        dated = list(map(_with_years, rows, [[""] * len(grid.columns), *rows]))
        for at, row in enumerate(map(_with_centuries, dated)):
            if dated[at + 1 : at + 2] != rows[at + 1 : at + 2]:
                continue  # These are only the years.
            # Under the names of a list, a row with two dates is data.
            top = at - (dated[at] != rows[at])
            widest = max((len({*above} - {""}) for above in rows[:top]), default=0)
            if len({*row} - {""}) > widest and (found := inspections(row)):
                over = rows[at - 1] if at else row
                names = [own or (over[n] if n < min(found) else "") for n, own in enumerate(row)]
                unit = unit_in(" ".join(over[min(found) :])) or unit_in(row[min(found) - 1])
                units = [found[n].unit or unit if n in found else None for n in range(len(row))]
                return Header(grid, names, at + 1, units, rows[:at])
    header = find_header(grid, roles)
    return replace(header, names=_with_centuries(header.names))


def _with_centuries(row: list[str]) -> list[str]:
    """Names such as 01/24 with their years in full, if they run as months do and days do not."""
    found = {at: own for at, name in enumerate(row) if (own := _SHORT_MONTH.fullmatch(name))}
    steps = np.diff([12 * int(own[3]) + int(own[1]) for own in found.values()])
    numbers = all(own[2] == "." and own[1][0] != "0" for own in found.values())
    if numbers or not len(steps) or np.abs(steps).max() > 12:
        return row
    return [f"{own[1]}/20{own[3]}" if (own := found.get(at)) else row[at] for at in range(len(row))]


def _with_years(row: list[str], over: list[str]) -> list[str]:
    """Names of months, each with the year that stands above it or last to the left."""
    stated = [found[0] if (found := YEAR_IN_NAME.search(cell)) else None for cell in over]
    years = pd.Series(stated, dtype="string").ffill().fillna("")
    months = [not re.search(r"\d", name) and bool(month_of(name)) for name in row]
    return [
        f"{name} {year}" if month and year and sum(months) > 1 else name
        for name, month, year in zip(row, months, years, strict=True)
    ]
