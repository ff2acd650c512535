"""The days that a period stands for, from its name or from one date in it."""

import re

import numpy as np

from relkit._computing.arrays import Floats
from relkit.reading._values.cells import fold
from relkit.reading._values.dates import date_of, month_of

_YEAR = r"((?:19|20)\d\d)"
_QUARTER = re.compile(rf"(?:{_YEAR} ?)?(?:q|kw|t) ?([1-4])(?: ?{_YEAR})?")
_WEEK = re.compile(rf"{_YEAR} ?w ?(\d\d?)")
_ONE_DAY = re.compile(r"(?:\d+\D+){2}\d|\d+\D+[^\W\d]{3,}\D+\d")


def first_day(month: "int | np.ndarray") -> Floats:
    """Of a month as `month_of` counts it, in days since 1970."""
    return (np.asarray(month) - (12 * 1970 + 1)).astype("M8[M]").astype("M8[D]").astype(float)


def period_named(text: str, log: tuple[float, float]) -> tuple[float, float] | None:
    """The first and last day of a month, quarter, week or year, such as Jul-24 or 2024 Q3.

    A month with no year is the one within `log`, the log's first and last days, if there is one.
    """
    name, months = fold(text), 1
    if _ONE_DAY.search(name):
        return None
    if week := _WEEK.fullmatch(name):
        fourth = float(first_day(12 * int(week[1]) + 1)) + 3  # It always lies in week 1.
        monday = fourth - date_of(fourth).weekday() + 7 * (int(week[2]) - 1)
        return monday, monday + 6
    if (quarter := _QUARTER.fullmatch(name)) and (year := quarter[1] or quarter[3]):
        month, months = 12 * int(year) + 3 * int(quarter[2]) - 2, 3
    elif packed := re.fullmatch(rf"{_YEAR}(?: ?m? ?(0[1-9]|1[0-2]))?", name):
        month, months = 12 * int(packed[1]) + int(packed[2] or 1), 1 if packed[2] else 12
    else:
        month = int(name) if re.fullmatch(r"0?[1-9]|1[0-2]", name) else month_of(name) or 0
    if 0 < month <= 12:
        first, last = (12 * day.year + day.month for day in map(date_of, log))
        month = first + (month - first) % 12 if last - first < 12 else 0
    return (float(first_day(month)), float(first_day(month + months)) - 1) if month else None


def _month_at(days: Floats) -> np.ndarray:
    return days.astype("M8[D]").astype("M8[M]").astype(int) + 12 * 1970 + 1


def periods_at(days: Floats, ending: bool) -> tuple[Floats, Floats, str]:
    """The first and last day of the period that each date marks, and how long those are.

    The dates' own spacing tells. Weeks and the like begin on their date, unless they are `ending`.
    """
    days = np.floor(days)
    distinct = np.unique(days)
    month = _month_at(days)
    if ((late := _month_at(days + 7) > month) | (days - first_day(month) < 7)).all():
        # Dates near the turn of the month belong together, on the side where most of them lie.
        month = _month_at(days + (-10 if late.mean() > 0.5 or (ending and late.any()) else 10))
    gaps, months = np.diff(distinct), np.unique(month)
    step = float(np.median(gaps)) if len(gaps) else 31
    closing = days == first_day(month + 1) - 1
    in_weeks = not (gaps % 7).any() and not (closing | (days == first_day(month))).all()
    # An export of daily runs has a date on most days; one by month may be read over a few.
    if len(distinct) <= 8 * len(months) and not in_weeks:
        length = int(np.gcd.reduce(np.diff(months))) or 1
        month = month - (length - 1) * (ending or closing.all())
        name = "a month" if length == 1 else f"{length} months"
        return first_day(month), first_day(month + length) - 1, name
    step = step if in_weeks else 1
    first = days - (step - 1) * ending
    name = (
        "a day"
        if step == 1
        else f"{step:.0f} days, {'ending' if ending else 'beginning'} on its date"
    )
    return first, first + step - 1, name
