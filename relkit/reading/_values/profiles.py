"""What a column holds, judged from its content. Nothing here is refused."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relkit._computing.arrays import Floats
from relkit.reading._formats import TableFormat
from relkit.reading._values.cells import CellError, Column, Mask, fold, tidy
from relkit.reading._values.dates import look_like_dates, parse_dates
from relkit.reading._values.hints import COUNT, FAILURES, LABEL, SUSPENSIONS
from relkit.reading._values.numbers import parse_numbers
from relkit.reading._values.words import is_missing, unit_in

SAMPLED_ROWS = 10_000
_FIGURE = re.compile(r"[-+−<>]? ?[.,]?\d")
_STRAY_VALUES = 5


@dataclass(frozen=True, eq=False)
class Profile:
    """A column's name and some of its rows."""

    name: str
    column: Column
    format: TableFormat

    def named(self, hint: re.Pattern[str]) -> bool:
        """Whether the name gives a hint."""
        return bool(hint.search(fold(self.name)))

    @property
    def is_label(self) -> bool:
        """Whether the name is that of a serial number, a shift, a price or the like."""
        return self.named(LABEL) and not self.named(COUNT) and unit_in(self.name) is None

    @property
    def names_counts(self) -> bool:
        """Whether the name is a word for a count, and does not say of what."""
        return self.named(COUNT) and not COUNT.sub("", fold(self.name)).strip()

    @property
    def names_failures(self) -> bool:
        """Whether the name is a word for failures, with nothing more than `number of`."""
        rest = re.sub(r"^(n|no|number) ", "", COUNT.sub("", fold(self.name))).split()
        return len(rest) == 1 and self.named(FAILURES) and not self.named(SUSPENSIONS)

    @cached_property
    def filled(self) -> Mask:
        """The rows that hold something."""
        if self.column.worded().sum() > 1_000:
            return ~self.column.blank
        return ~self.column.where(is_missing)

    @cached_property
    def kinds(self) -> int:
        """The count of different entries."""
        return len(np.unique(self.column.codes[self.filled]))

    @cached_property
    def spelt_as_dates(self) -> bool:
        """Whether the first entries are mostly dates."""
        return bool(self.first) and look_like_dates(self.first)

    @cached_property
    def dates(self) -> Floats | None:
        """Days since 1970, NaN where missing; None unless the column holds dates."""
        if not self.spelt_as_dates:
            return None
        return self._parsed(parse_dates, self.format.date_order)

    @cached_property
    def numbers(self) -> Floats | None:
        """The values, NaN where missing; None unless the column holds numbers."""
        figures = sum(bool(_FIGURE.match(tidy(cell))) for cell in self.first)
        if 2 * figures <= len(self.first) or self.spelt_as_dates:
            return None
        return self._parsed(
            lambda cells, mark: parse_numbers(cells, mark, True), self.format.decimal_mark
        )

    @cached_property
    def counts(self) -> Floats | None:
        """The values that are there, if all could be counts."""
        if self.numbers is None or unit_in(self.name):
            return None
        held = self.numbers[~np.isnan(self.numbers)]
        return held if ((held >= 0) & (held == np.floor(held)) & (held < 1e9)).all() else None

    @property
    def tapers(self) -> bool:
        """Whether whole numbers from 1 up thin out as counts do. Codes are spread more evenly."""
        if self.counts is None or self.counts.min() != 1 or self.kinds < 3:
            return False
        tally = np.bincount(self.counts.clip(max=50).astype(int))[1:]
        uneven = special.chdtrc(len(tally) - 1, len(tally) * tally.var() / tally.mean()) < 0.002
        return bool(uneven and tally.argmax() < len(tally) / 2 and tally[-1] < tally[0] / 2)

    @cached_property
    def first(self) -> list[str | float]:
        """The first few entries."""
        return self.column.some(self.column.codes[self.filled][:50])

    def _parsed(self, parse: Callable[[NDArray[Any], Any], Any], setting: Any) -> Floats | None:
        """The values, passing over a few stray ones and taking any way out of an ambiguity."""
        kept = np.arange(self.column.size)
        for _ in range(_STRAY_VALUES):
            try:
                found = parse(self.column.stored[kept], setting).values
            except CellError as error:
                if error.choices:
                    (setting,) = error.choices[0].keys.values()
                else:
                    kept = np.delete(kept, error.value)
                continue
            values = np.full(self.column.size, np.nan)
            values[kept] = found
            values = values.take(self.column.codes)
            return values if 2 * np.isfinite(values).sum() > self.filled.sum() else None
        return None
