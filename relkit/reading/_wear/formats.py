"""The keys that say how to read a file of readings, and the table that comes of it."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd
from pydantic import Field

from relkit._files.schema import Section
from relkit.reading._formats import Moment, TableFormat, Text, Texts
from relkit.reading._results import Account

WearTime = Literal["date", "age", "odometer"]


class WearColumns(Section):
    """The columns of a file of readings. One left out is guessed; `none` says there is none."""

    part: Texts | None = None
    """The column that names the part or its place, or several that do so together, such as
    `[Vehicle, Position]`."""
    time: Text | None = None
    """The column that says when: a date, an odometer reading or an age. A card has none: its
    headings say when."""
    reading: Texts | None = None
    """The column of readings, or several that each hold a part of their own. On a card, the
    columns of its inspections."""
    group: Text | None = None
    """The column of materials, suppliers or other groups to compare."""
    date: Text | None = None
    """The column of dates, where `time` is a distance or an age. It puts the answer on the
    calendar."""
    remark: Text | None = None
    """The column that may say, beside a part's last reading, that it was renewed or removed."""


class WearWords(Section):
    """What words in place of a reading mean, beyond the usual ones."""

    renewed: Texts = Field(default_factory=list)
    """Words that say that a new part had been fitted."""
    removed: Texts = Field(default_factory=list)
    """Words that say that the part is gone. Unless readings follow, none took its place."""
    ignore: Texts = Field(default_factory=list)
    """Words that say only that there is no reading."""


class WearFormat(TableFormat):
    """How to read measurement cards."""

    columns: WearColumns = Field(default_factory=WearColumns)
    """Which column is which. Plain names are guessed."""
    time_kind: WearTime | None = None
    """What the times are: a `date`, an `age` since the part was fitted, or an `odometer` reading.
    Guessed by default."""
    observed_to: Moment | None = None
    """The day from which to look ahead; by default, that of the last reading. Later readings are
    left out. A number does only that."""
    reading_words: WearWords = Field(default_factory=WearWords)
    """The meaning of words in place of a reading, other than the usual ones."""


@dataclass(frozen=True, eq=False)
class WearTable:
    """Tidy readings.

    Attributes
    ----------
    readings
        One line a reading: `part`, `time`, `reading` (NaN where a word says that the part was
        renewed), `restarts` (how often its part's ages had started again), `source`, `row` and
        `column`. Where the file has them, also `group`, `vehicle` and `day`. Dates are days since
        1970.
    removed
        The parts whose last entry says that they are gone.
    unit
        The unit of time: `days` for dates, and None where the file is silent.
    quantity
        The name of what was measured.
    account
        How the table was read.
    """

    readings: pd.DataFrame
    removed: tuple[str, ...]
    time_kind: WearTime
    unit: str | None
    quantity: str
    account: Account
