"""What the first page of a report says. Each study's ``_brief.py`` works it out from a result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from relkit._showing.text import capital, counted, joined, span, supported
from relkit.estimates import Bounded, Estimate
from relkit.reading import Account
from relkit.reading._values.cells import listed

_FILES_NAMED = 3


class KeyFigure(NamedTuple):
    """A figure and its doubt.

    Attributes
    ----------
    found
        NaN where there is no estimate, or no bound.
    unit
        ``%`` marks a share.
    basis
        Names the bounds, or says why there are none.
    write
        A format, in place of the digits that the bounds support.
    """

    label: str
    found: Bounded
    unit: str = ""
    basis: str = "95% interval"
    write: Callable[[float], str] | None = None

    @classmethod
    def exact(cls, label: str, value: float, basis: str, unit: str = "") -> "KeyFigure":
        """A count or a price."""
        return cls(label, Bounded(value, math.nan, math.nan), unit, basis, "{:,.12g}".format)

    @classmethod
    def simulated(cls, label: str, mean: Estimate, unit: str = "") -> "KeyFigure":
        """A mean over runs, of something that is never negative."""
        low, high = mean.interval()
        found = Bounded(mean.mean, max(low, 0), min(high, 1) if unit == "%" else high)
        basis = "95% interval" if low < high else "alike in all runs" if low == high else "one run"
        return cls(label, found, unit, f"simulated; {basis}")

    def texts(self) -> tuple[str, str, str, str]:
        """The label, the figure, its bounds and their basis, as a reader sees them."""
        estimate, lower, upper = self.found
        write, ends = self.write or supported(self.found, self.unit == "%"), ""
        if math.isnan(lower):
            value = write(estimate)
        elif math.isfinite(estimate) or estimate == lower:
            value, ends = write(estimate), span(self.found, write)
        elif math.isinf(upper):
            value = f"at least {write(lower)}"
        else:
            value = span(self.found, write) if lower else f"at most {write(upper)}"
        ends *= ends != value
        return capital(self.label), f"{value} {self.unit.strip('%')}".strip(), ends, self.basis


@dataclass(frozen=True)
class Brief:
    """A result for a reader who goes no further than the first page.

    Attributes
    ----------
    subject
        What was analysed, and whether it is made up.
    headline
        The answer, in one sentence.
    figures
        Three to five.
    chart
        Draws the one figure, and gives its caption.
    steps
        What to do next, the most pressing first.
    """

    subject: str
    headline: str
    figures: Sequence[KeyFigure]
    chart: Callable[[], tuple[Figure, str]]
    steps: Sequence[str]


def brief_of(result: Any) -> Brief:
    """The first page of any study's result."""
    return import_module(f"relkit.studies.{result.study}._brief").brief(result)


def caution(result: Any) -> str:
    """To go under the headline of a result with grave warnings; otherwise empty."""
    if not (count := result._grave):
        return ""
    which = "warning below: it" if count == 1 else f"{count:,} warnings below: they"
    first = "first " * (count < len(result.warnings))
    return f"Before acting, read the {first}{which} could change this answer."


def level(confidence: float) -> str:
    """Such as "95% interval"."""
    return f"{100 * confidence:g}% interval"


def origin(given: Any, account: Account) -> str:
    """The files by their names alone, the rows chosen, and what became of the others."""
    in_files = isinstance(given.data, list)
    names = [path.name for path in given.data] if in_files else ["a table in memory"]
    source = joined(names) if len(names) <= _FILES_NAMED else counted(len(names), "file")
    kept = [f"'{column}' is {listed(values)}" for column, values in given.keep_rows.items()]
    return f"Read from {source}{f', where {joined(kept)}' * bool(kept)}. {account}"
