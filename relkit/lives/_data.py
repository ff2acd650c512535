"""The lives of a group of like components."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relkit._computing.arrays import Floats
from relkit.distributions import Law
from relkit.errors import InputError, suggestion

_SHORTEST, _LONGEST = 1e-30, 1e30
_MOST_IN_A_ROW = 1e12


@dataclass(frozen=True, eq=False, init=False)
class Lives:
    """Ages at which components failed, or were last seen working.

    Parameters
    ----------
    time
        The age at failure or at suspension, in any one unit of time or distance.
    failed
        True for a failure, False for a suspension (a right-censored life).
    found
        For a failure found at an inspection, the age at that inspection. `time` is then the last
        age at which the unit was seen working, which may be 0. NaN in other rows.
    entry
        The age at which the unit came under observation (late entry, or left truncation).
    count
        How many units the row stands for.
    mode
        The name of each failure's mode. It is ignored for suspensions.

    Attributes
    ----------
    lower, upper
        The life lies between these. They are equal for a failure at a known age, and `upper` is
        infinite for a suspension.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    count: Floats
    mode: NDArray[np.object_] | None

    def __init__(
        self,
        time: ArrayLike,
        failed: ArrayLike = True,
        *,
        found: ArrayLike = math.nan,
        entry: ArrayLike = 0,
        count: ArrayLike = 1,
        mode: ArrayLike | None = None,
    ) -> None:
        lower = _column("time", time, None)
        status, seen = _column("failed", failed, lower.size), _column("found", found, lower.size)
        start, units = _column("entry", entry, lower.size), _column("count", count, lower.size)
        _require("time", lower, _is_age(lower), "be 0 or lie between 1e-30 and 1e30")
        _require("failed", status, (status == 0) | (status == 1), "be True or False")
        _require("entry", start, _is_age(start), "be 0 or lie between 1e-30 and 1e30")
        whole = (units >= 0) & (units <= _MOST_IN_A_ROW) & (units == np.floor(units))
        _require("count", units, whole, "be a whole number from 0 to 1e12")
        upper = np.where(status == 1, np.where(np.isnan(seen), lower, seen), np.inf)
        in_order = (status == 0) | (_is_age(upper) & (upper >= lower))
        _require("found", seen, in_order, "be a finite age no less than its time")
        _require("time", lower, upper > 0, "be above 0 for a failure at a known age")
        watched = (start < upper) & ((status == 1) | (start <= lower))
        _require("entry", start, watched, "come before the end of its life")

        kept = slice(None) if units.all() else units > 0
        columns = {"lower": np.maximum(lower, start), "upper": upper, "entry": start}
        for name, column in {**columns, "count": units, "mode": _labels(mode, lower.size)}.items():
            object.__setattr__(self, name, None if column is None else column[kept])

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """Which rows are failures, at a known age or within an interval."""
        return self.upper < np.inf

    @cached_property
    def in_interval(self) -> NDArray[np.bool_]:
        """Which rows are failures known only to lie between two ages."""
        return self.failed & (self.lower < self.upper)

    @property
    def units(self) -> int:
        """The number of units."""
        return int(self.count.sum())

    @cached_property
    def failures(self) -> int:
        """The number of units that failed."""
        return int((self.count * self.failed).sum())

    @cached_property
    def oldest(self) -> float:
        """The greatest age on record."""
        return float(max(self.lower.max(initial=0), self.upper[self.in_interval].max(initial=0)))

    @cached_property
    def modes(self) -> tuple[str, ...]:
        """The names of the failure modes, in alphabetical order."""
        return () if self.mode is None else tuple(sorted(set(self.mode[self.failed])))

    def of_mode(self, *names: str) -> "Lives":
        """The lives as the named modes see them: a failure in another mode is a suspension.

        Another mode's failure within an interval is suspended at the middle of the interval.
        """
        if self.mode is None:
            raise InputError("These lives have no failure modes: give each failure a `mode`.")
        for name in set(names) - set(self.modes):
            raise InputError(f"No failure has the mode '{name}'. {suggestion(name, self.modes)}")
        own = self.failed & np.isin(self.mode, np.array(names, dtype=object))
        time = np.where(self.failed & ~own, (self.lower + self.upper) / 2, self.lower)
        return Lives(time, own, found=self.upper, entry=self.entry, count=self.count)

    def of_rows(self, rows: NDArray[np.intp]) -> "Lives":
        """Some of the rows, by position, without their modes."""
        lower, upper = self.lower[rows], self.upper[rows]
        return Lives(
            lower, upper < np.inf, found=upper, entry=self.entry[rows], count=self.count[rows]
        )

    def log_likelihood(self, law: Law) -> float:
        """The natural logarithm of the likelihood of these lives under `law`."""
        exact, between = self.lower == self.upper, self.in_interval
        terms = np.empty(self.lower.size)
        terms[exact] = law.log_density(self.lower[exact])
        terms[~exact] = law.log_reliability(self.lower[~exact])
        with np.errstate(divide="ignore", invalid="ignore"):
            fall = law.log_reliability(self.upper[between]) - terms[between]
            terms[between] += np.log(-np.expm1(fall))
            total = float(self.count @ (terms - law.log_reliability(self.entry)))
        return -math.inf if math.isnan(total) else total


def _column(name: str, given: ArrayLike, rows: int | None) -> Floats:
    try:
        column = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"Lives: {name} must hold numbers or booleans only.") from None
    if rows is None:
        if column.ndim != 1:
            raise InputError(f"Lives: {name} must be a flat list, with one age for each row.")
        return column
    if column.shape not in ((), (rows,)):
        raise InputError(f"Lives: {name} must have one value, or one for each of the {rows} rows.")
    return column if column.ndim else np.full(rows, column)


def _labels(mode: ArrayLike | None, rows: int) -> NDArray[np.object_] | None:
    if mode is None:
        return None
    given = np.asarray(mode, dtype=object)
    if given.shape != (rows,):
        raise InputError(f"Lives: mode must have one name for each of the {rows} rows.")
    return np.array([str(label) for label in given], dtype=object)


def _is_age(values: Floats) -> NDArray[np.bool_]:
    return (values == 0) | ((values >= _SHORTEST) & (values <= _LONGEST))


def _require(name: str, values: Floats, valid: NDArray[np.bool_], rule: str) -> None:
    if not valid.all():
        row = int(valid.argmin())
        raise InputError(f"Lives: {name}[{row}] must {rule}; got {values[row]:g}.")
