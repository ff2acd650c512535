"""What reading a file gives."""

import datetime as dt
import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit.reading._doubts import Doubt
from relkit.reading._values.cells import Column, listed, tidy

TimeKind = Literal["date", "age", "odometer", "gap"]


@dataclass(frozen=True, eq=False)
class Account:
    """How the data were read, and what became of every row below a header.

    Attributes
    ----------
    rows, used
        The rows found, and those of them that were used.
    left_out
        One line for each other row: `source` (the file's base name, and the sheet), `row` (as a
        spreadsheet numbers it) and `reason`.
    columns
        The name of the column that took each role.
    notes
        Sentences on how the data were read.
    warnings
        Sentences on what the user should check.
    unused
        The columns that took no role.
    doubts
        Those of the warnings that keys would settle, as data.
    """

    rows: int
    used: int
    left_out: pd.DataFrame
    columns: dict[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    unused: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @property
    def reading(self) -> str:
        """Which column was read as what, in a sentence."""
        names: dict[str, list[str]] = {}
        for role, name in self.columns.items():
            names.setdefault(re.sub(r" \d+$", "", role).replace("_", " "), []).append(name)
        roles = ", ".join(f"{listed(own, 2)} as {role}" for role, own in names.items())
        return f"Columns read: {roles}." + f" Not used: {listed(self.unused)}." * bool(self.unused)

    @property
    def reasons(self) -> dict[str, int]:
        """The count of rows left out for each reason, the commonest first."""
        counts = self.left_out["reason"].value_counts()
        return {str(reason): int(count) for reason, count in counts.items() if count}

    def __str__(self) -> str:
        reasons = "; ".join(f"{reason} ({count:,})" for reason, count in self.reasons.items())
        return f"Rows used: {self.used:,} of {self.rows:,}." + (
            f" Left out: {reasons}." if reasons else ""
        )


def further_notes(account: Account) -> list[str]:
    """Its notes, less those that a table of the columns and their roles would repeat."""
    repeated = ("Columns were guessed", "Other columns")
    return [note for note in account.notes if not note.startswith(repeated)]


@dataclass(frozen=True, eq=False)
class FailureLog:
    """A tidy failure log.

    Attributes
    ----------
    failures
        One line a failure, sorted by vehicle and time: `vehicle` (categorical, whose codes are
        positions in `vehicles`), `time`, `subsystem` (categorical; `all` if the log names none),
        `mileage` (NaN where unknown), `source` and `row`. Where the log has them, also `order`,
        `group`, `cost`, `downtime` and `released` (on the axis of `time`), and `counted`, which
        is true where a row stood for several failures. A dated log with releases or downtimes
        keeps its clock times, if it has any, as `opened_at` and `released_at`: `time` and
        `released` with their fractions of a day.
    vehicles
        One line a vehicle, with or without failures, indexed by name. It was observed from
        `start` to `end`, both included, so for `end - start + 1` days in a dated log.
        `start_known` and `end_known` are false where the bound is merely the vehicle's own first
        or last row. `start_mileage` and `end_mileage` are the lowest and highest odometer
        readings of its rows in use (NaN where unknown). `listed` is true if a register, or a
        start or end row, vouches for it. In a dated log, its rows of any kind lie from
        `first_seen` to `last_seen`, in `fortnights_seen` different fortnights. A register
        may add `vehicle_class`, `group` and `modified` (a time). The log's own groups give `group`
        if each vehicle keeps to one.
    time_kind
        What the file's time column held. Gaps have been summed into ages.
    origin
        In a dated log, the day that is time 0.
    unit, mileage_unit
        The units of time (`days` in a dated log) and of mileage; None where the file is silent.
    account
        How the log was read.
    windows
        If a vehicle was observed in several spells: one line a spell, with its own bounds
        as in `vehicles`. `failures` then has each one's line here as `window`.
    planned
        Planned work, with the columns of `failures`; None if the log has none.
    downtime_unit
        `hours`, or None where the file is silent.
    distances, distance_unit
        For a fleet review with a file of them: one line for each `vehicle` (its position) and
        period, from the day `first` to `last`, with its `distance`.
    """

    failures: pd.DataFrame
    vehicles: pd.DataFrame
    time_kind: TimeKind
    origin: dt.date | None
    unit: str | None
    mileage_unit: str | None
    account: Account
    windows: pd.DataFrame | None = field(default=None, repr=False)
    planned: pd.DataFrame | None = field(default=None, repr=False)
    downtime_unit: str | None = None
    distances: pd.DataFrame | None = field(default=None, repr=False)
    distance_unit: str | None = None

    @property
    def whole_days(self) -> bool:
        """Whether times are calendar days, counted from `origin` with no fraction."""
        return self.time_kind == "date"


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Tidy component lives, one element for each row used, in the file's order.

    A row of a life table, of two lists or of a warranty chart may give several.

    Attributes
    ----------
    lower, upper
        The ages between which the life ended: equal for a failure at a known age, and `upper`
        infinite for a suspension.
    entry
        The age at which the unit came under observation; 0 if from new.
    count
        The units that the row stands for.
    mode
        The failure mode: empty for a suspension, or where none is given. None if the table has
        no modes.
    row
        The row in its file or sheet, as a spreadsheet numbers it.
    unit
        The unit of age; None where the file is silent.
    account
        How the table was read.
    group
        The entry in `columns.group`, which may be empty. None if that key is not set.
    group_like
        Unused columns that might serve as `columns.group`.
    new
        The units at age 0, by group. They are in no element, as they say nothing of the life.
    """

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    entry: NDArray[np.float64]
    count: NDArray[np.int64]
    mode: NDArray[np.object_] | None
    row: NDArray[np.int64]
    unit: str | None
    account: Account
    group: NDArray[np.object_] | None = None
    group_like: tuple[str, ...] = ()
    new: dict[str, int] = field(default_factory=dict)
    _source: "pd.Categorical[object] | None" = field(default=None, repr=False)
    _name: Column | None = field(default=None, repr=False)

    @property
    def failed(self) -> NDArray[np.bool_]:
        """Whether each row is a failure."""
        return np.isfinite(self.upper)

    def places(self, elements: list[int]) -> pd.DataFrame:
        """Where to find some elements: `source` if there are several, `row`, and any `name`."""
        found = pd.DataFrame({"row": self.row[elements]})
        if self._source is not None and len(self._source.categories) > 1:
            found.insert(0, "source", list(self._source[elements]))
        if self._name is not None:
            found["name"] = [tidy(self._name.cell(at)) for at in elements]
        return found
