"""Unused columns of numbers or dates in a table of lives, which could change the ages or counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit._showing.text import joined
from relkit.reading._doubts import Choice
from relkit.reading._life.columns import looks_like_counts
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import fold, quoted
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import LOG_COLUMNS, stem, unit_in

_METER = hints.hint("<odo, licznik, <tacho, <stand>, kilometerstand, compteur")
_TALLIES = {
    "suspensions": "it counts the units suspended at each age",
    "at_risk": "the units that reached each age",
    "inspected": "the units inspected once at each age",
}


class _Sign(NamedTuple):
    """Something that a column does, and the readings that would explain it."""

    finding: str
    choices: list[Choice]
    grave: bool


def doubt_figures(records: Records, time: Floats, dated: bool) -> None:
    """Weigh each unused column of figures against the time column's values."""
    rows = records.sample(records.used)
    columns = [own for own in records.profiles(rows) if not records.is_contested(own.name)]
    figures = {c.name: v for c in columns if (v := c.dates if dated else c.numbers) is not None}
    sources = _sources(figures, time[rows])
    for column in columns:
        if column.name not in figures or column.name in sources or column.is_label:
            continue
        if signs := _Figures(records, column, figures[column.name], time[rows], dated).signs():
            records.doubt_column(
                column.name,
                f"Column {quoted(column.name)} was not used, and "
                f"{joined([sign.finding for sign in signs])}.",
                *(choice for sign in signs for choice in sign.choices),
                grave=any(sign.grave for sign in signs),
            )
    if not (sources or records.doubts):
        _doubt_odometer(records, time)


def _sources(figures: dict[str, Floats], time: Floats) -> set[str]:
    """The columns that the time repeats, or of which it is the difference."""

    def gives_time(values: Floats) -> bool:
        known = ~np.isnan(values + time)
        return 2 * known.sum() > len(time) and bool(np.allclose(values[known], time[known], 1e-3))

    pairs = permutations(list(figures)[:12], 2)
    found = {name for a, b in pairs if gives_time(figures[a] - figures[b]) for name in (a, b)}
    alike = (name for name, own in figures.items() if np.isnan(own[np.isnan(time)]).all())
    return found | {name for name in alike if gives_time(figures[name])}


def _rises_by_vehicle(records: Records, time: Floats) -> bool:
    """Whether each vehicle's figures only rise, in a table that is not sorted by them."""
    vehicles = frozenset().union(*LOG_COLUMNS["vehicle"])
    for name, column in records.free().items():
        if stem(name) in vehicles and (np.diff(time[records.used]) < 0).any():
            steps = (
                pd.Series(time[records.used]).groupby(column.codes[records.used]).diff().dropna()
            )
            return len(steps) > 8 and bool((steps > 0).all())
    return False


def _doubt_odometer(records: Records, time: Floats) -> None:
    name = records.names["time"]
    at_removal = unit_in(name) or hints.MILEAGE.search(fold(name))
    at_removal = at_removal and hints.REMOVAL.search(fold(name))
    meter = at_removal or _METER.search(fold(name)) or _rises_by_vehicle(records, time)
    if "installed" not in records.columns and meter:
        records.doubt(
            name,
            f"Column {quoted(name)} was read as the parts' own lives. A vehicle's meter would need "
            "a column with its reading at each fitting, named in `columns.installed`.",
            Choice("the parts were new at 0", {"columns.installed": "none"}),
        )


def _choice(meaning: str, **roles: str) -> Choice:
    return Choice(meaning, {f"columns.{role}": name for role, name in roles.items()})


@dataclass(frozen=True, eq=False)
class _Figures:
    """An unused column's `values` beside the `time`, both NaN where missing."""

    records: Records
    column: Profile
    values: Floats
    time: Floats
    dated: bool

    def signs(self) -> list[_Sign]:
        """What the column may be."""
        unit, own = unit_in(self.column.name), self.records.units["time"]
        if unit and own and unit != own and not self.dated:
            choices = [_choice("that is the one to use", time=self.column.name)]
            unsure = "time" in self.records.guessed and self.lacks("installed")
            return [_Sign("holds another measure of age", choices, False)] * unsure
        if self.is_serial:
            return []
        signs = [*self.bound(), *self.present(), *self.counts()]
        return [*signs, *self.second_list(bool(signs))] or [*self.third_figure()]

    def lacks(self, *roles: str) -> bool:
        """Whether no column has any of these roles."""
        return self.records.columns.keys().isdisjoint(roles)

    @cached_property
    def pairs(self) -> tuple[Floats, Floats]:
        """The values and the times, in the rows that have both."""
        both = ~np.isnan(self.values + self.time)
        return self.values[both], self.time[both]

    @cached_property
    def ratio(self) -> float:
        """The usual value, as a multiple of the time."""
        values, ages = self.pairs
        return float(np.median(values[ages > 0] / ages[ages > 0])) if (ages > 0).any() else 1.0

    @cached_property
    def is_serial(self) -> bool:
        """Whether the values count up the rows, or are long numbers that all but agree."""
        values = self.column.counts
        if values is None or len(values) < max(len(self.time), 3):
            return False
        near = len(set(values)) == len(values) and np.ptp(values) < 0.05 * values.min()
        return near or bool((np.diff(values) == 1).all())

    def bound(self) -> Iterator[_Sign]:
        """A figure that is always on one side of the time is seldom there by chance."""
        (values, ages), column = self.pairs, self.column
        name, own = column.name, self.records.names["time"]
        if self.dated or not (values > 1).any() or not self.lacks("upper", "entry", "installed"):
            return
        overlap = bool(values.max() > ages.min() and values.min() < ages.max())
        hinted = any(map(column.named, (hints.FITTING, hints.START, hints.LAST_SOUND)))
        if (values <= ages).all():
            choices = [
                _choice("it is the reading at fitting", installed=name),
                _choice("the age at which observation began", entry=name),
                _choice("the age at which the unit was last seen working", time=name, upper=own),
            ]
            varied = np.ptp(values) > 0.3 * values.min()
            if hinted or (column.kinds > 1 and (overlap or (varied and self.ratio > 0.1))):
                grave = hinted or overlap or self.ratio > 0.5
                yield _Sign(f"never exceeds {quoted(own)}", choices, grave)
        elif (values >= ages).all() and column.kinds > 1 and (overlap or self.ratio < 3):
            choices = [
                _choice("it is the age by which the unit was found failed", upper=name),
                _choice("the reading at removal", installed=own, time=name),
            ]
            yield _Sign(f"is never below {quoted(own)}", choices, overlap and self.ratio < 3)

    def present(self) -> Iterator[_Sign]:
        """A figure in just the rows that have no time may be that of a unit still working."""
        empty = np.isnan(self.time)
        fills = empty.any() and not np.isnan(self.values[empty]).all()
        # A date or a reading may be given for every row, but an age is not the time of others.
        apt = len(self.pairs[0]) == 0 or (not self.lacks("installed") and 0.3 < self.ratio < 9)
        if fills and apt and self.lacks("upper", "current", "suspended_at"):
            choice = _choice(
                "it is the present figure of units still working", current=self.column.name
            )
            own = quoted(self.records.names["time"])
            yield _Sign(f"has figures where {own} has none", [choice], len(self.pairs[0]) == 0)

    def counts(self) -> Iterator[_Sign]:
        """Whole numbers that are spread as counts are, or stand beside ages in even steps."""
        column, counts = self.column, self.column.counts
        if counts is None or (counts == 1).all() or column.named(hints.NOTE):
            return
        steps = np.diff(self.time[~np.isnan(self.time)])
        tabled = len(steps) > 1 and bool(steps.min() > 0) and 2 * len(set(steps)) <= len(steps) + 1
        meanings = {"count": "it counts the units of each row"} if self.lacks("count") else {}
        meanings |= _TALLIES if self.lacks("status", "suspended_at", *_TALLIES) else {}
        if not meanings or (counts.max() <= 1 and not tabled):
            return
        if column.named(hints.CUMULATIVE) and (np.diff(counts) >= 0).all():
            yield _Sign("is a running total, where each row's own count is needed", [], True)
            return
        named = any(map(column.named, (hints.COUNT, hints.FAILURES, hints.SUSPENSIONS)))
        grave = looks_like_counts(counts) or (
            column.names_counts and len(counts) > 1 and counts.min() < 10
        )
        grave = grave or (tabled and (column.kinds > 2 or "count" not in meanings))
        # So few small numbers cannot show whether they are counts or codes.
        few = len(counts) < 20 and counts.min() == 1 and column.kinds > 2
        scattered = counts.min() <= 5 and column.kinds > 8 and counts.max() > 12
        # The survivors of a test may share one row, whose count is the only one written.
        filled = ~np.isnan(self.values)
        few = few or (not filled.all() and bool((self.time[filled] == np.nanmax(self.time)).all()))
        if grave or named or few or scattered or column.tapers or "count" not in meanings:
            choices = [_choice(says, **{role: column.name}) for role, says in meanings.items()]
            yield _Sign("looks like counts", choices, grave)

    def second_list(self, suspect: bool) -> Iterator[_Sign]:
        """Two columns of like figures, and no status."""
        records, column = self.records, self.column
        alone = len(records.spare) == len(records.columns) == 1 and not column.named(hints.COUNT)
        alone = alone or (len(records.columns) == 1 and column.named(hints.SUSPENSIONS))
        if alone and not self.dated and 0.2 < self.ratio < 5:
            choice = _choice("it lists the ages of units still working", suspended_at=column.name)
            grave = suspect or len(self.pairs[0]) < len(self.time) or not unit_in(column.name)
            yield _Sign("could be a second list of ages", [choice], grave)

    def third_figure(self) -> Iterator[_Sign]:
        """Beside those at fitting and at removal, another may be the true start or end."""
        column = self.column
        harmless = column.named(hints.PAPERWORK) or column.named(hints.CURRENT)
        if not (self.lacks("installed") or harmless) and column.kinds > 1 and 0.5 < self.ratio < 2:
            choices = [
                _choice("the lives end there", time=column.name),
                _choice("they begin there", installed=column.name),
            ]
            yield _Sign(f"holds a third {'date' if self.dated else 'reading'}", choices, False)
