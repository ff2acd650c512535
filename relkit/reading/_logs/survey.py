"""A sample of a log's failures, against which its columns are weighed."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relkit._computing.arrays import Floats
from relkit.reading._formats import LogFormat
from relkit.reading._tables.labels import rows_by_label
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, Mask
from relkit.reading._values.profiles import SAMPLED_ROWS, Profile

MOST_KINDS = 30


@dataclass(frozen=True, eq=False)
class Survey:
    """The failures of some whole vehicles, by vehicle and time.

    They are the records marked in `chosen`, and `order` sorts a profile's rows likewise.
    """

    records: Records
    format: LogFormat
    vehicle: Indices
    time: Floats
    dated: bool
    chosen: Mask
    order: Indices
    _kinds: dict[Profile, dict[str, Mask]] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        records: Records,
        format: LogFormat,
        rows: Indices,
        vehicle: Indices,
        time: Floats,
        dated: bool,
    ) -> "Survey":
        """Sample `rows`, which are by vehicle and time."""
        if stride := len(rows) // SAMPLED_ROWS:
            some = rows[vehicle.take(rows) % (stride + 1) == 0]
            rows = (some if 4 * len(some) > SAMPLED_ROWS else rows)[: 2 * SAMPLED_ROWS]
        chosen = np.zeros(len(records.row), bool)
        chosen[rows] = True
        order = np.searchsorted(np.flatnonzero(chosen), rows)
        return cls(records, format, vehicle.take(rows), time.take(rows), dated, chosen, order)

    @cached_property
    def follows(self) -> Mask:
        """Whether each failure but the first is of the same vehicle as the one before."""
        return self.vehicle[1:] == self.vehicle[:-1]

    def steps(self, values: Floats) -> Floats:
        """The change from each failure to the vehicle's next."""
        return np.diff(values)[self.follows]

    def profile(self, name: str, column: Column) -> Profile:
        """What a column of all the records holds in the sample."""
        return Profile(name, column[self.chosen], self.format)

    def kinds(self, column: Profile) -> dict[str, Mask]:
        """The failures of each of a column's commonest entries; none if the user chose by it."""
        if self.records.is_filtered(column.name):
            return {}
        if column not in self._kinds:
            codes = column.column.codes[self.order]
            held = column.column.commonest(np.ones(len(codes), bool), MOST_KINDS)
            self._kinds[column] = rows_by_label(column.column, held, codes)
        return self._kinds[column]

    def is_running(self, column: Profile) -> bool:
        """Whether a number only counts a vehicle's rows up, or is the same on them all."""
        steps = np.empty(0) if column.numbers is None else self.steps(column.numbers[self.order])
        return len(steps) > 5 and bool(max((steps == 0).mean(), (steps == 1).mean()) > 0.9)
