"""The answer, in words."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from relkit._showing.text import counted, joined, rough, rough_amount, rough_span
from relkit.reading._values.dates import date_of
from relkit.studies.wear._details import Details
from relkit.studies.wear._laws import Laws
from relkit.studies.wear._parameters import Parameters
from relkit.studies.wear._schedule import Schedule, doubted

_MOST_NAMED = 8


def level(given: Parameters) -> str:
    """The name of the bounds."""
    return f"{100 * given.confidence:g}% bounds"


def named(parts: Sequence[str] | pd.Series) -> str:
    """The first few names."""
    names, others = [name[:60] for name in list(parts)[:_MOST_NAMED]], len(parts) - _MOST_NAMED
    return joined(names + [f"{others:,} more"] * (others > 0))


def new_reading(found: Details, value: float) -> str:
    """To a thousandth or so of the wear allowed."""
    digits = 2 - math.floor(math.log10(abs(value - found.paths.limit) * 1.5))
    return f"{round(value, digits) + 0:,.{max(digits, 0)}f}"


def answer(found: Details, given: Parameters) -> list[str]:
    """The life, the parts to renew, the renewals to come, the groups, and what it all rests on."""
    lives, account = found.paths.lives, found.table.account
    basis = (
        f"This rests on {counted(lives['count'].sum(), 'reading')} of "
        f"{counted((lives['count'] > 0).sum(), 'life', 'lives')}, with "
        f"{counted(lives['renewed'].sum(), 'renewal')} seen. {account.reading} {account}"
    )
    if not (found.laws and found.schedule):
        past = read_past_limit(found)
        worn = [f"Last read at or past the limit: {named(past)}."] if past else []
        return [f"No life can be given. {found.lacking}", *worn, basis]
    b10, median = found.laws.life
    fits = [found.laws.fit, *(own.fit for own in found.laws.groups.values())]
    news = [fit.new().estimate for fit in fits]
    alike = max(news) - min(news) < 0.05 * abs(news[0] - given.limit)
    start = f"{new_reading(found, news[0])} when new" if alike else "new"
    return [
        f"Half of the parts wear from {start} to the limit of {given.limit:,g} within "
        f"{rough_amount(median.estimate, found.unit)} ({level(given)} {rough_span(median)}), "
        f"and one in ten within {rough_amount(b10.estimate, found.unit)} ({rough_span(b10)}).",
        " ".join(_to_renew(found.schedule, found.unit)),
        *[forecast(found.schedule, found.unit, given)] * bool(len(found.schedule.due)),
        *[" ".join(comparison(found.laws, found.unit))] * bool(found.laws.groups),
        basis,
    ]


def horizon(schedule: Schedule, unit: str) -> str:
    """How far the forecast looks."""
    last = schedule.renewals.iloc[-1]
    if schedule.today is not None:
        return f"from {date_of(schedule.today)} to the end of {last['month']}"
    if schedule.monthly:
        return f"in the next {counted(last['month'], 'month')}"
    return f"in the next {rough_amount(last['until'], unit)}"


def forecast(schedule: Schedule, unit: str, given: Parameters) -> str:
    """The renewals over the whole forecast."""
    last = schedule.renewals.iloc[-1]
    return (
        f"Expect {counted(round(last['total_expected']), 'renewal')} {horizon(schedule, unit)} "
        f"({level(given)} {last['total_lower']:,.0f} to {last['total_upper']:,.0f}), counting the "
        "parts already worn out and the replacements' own wear."
    )


def comparison(laws: Laws, unit: str) -> Iterator[str]:
    """Each group against the reference."""
    if laws.reference is None or not (life := laws.groups[laws.reference].life):
        yield "The groups cannot be compared yet."
        return
    yield f"The median life of '{laws.reference}' is {rough_amount(life.median.estimate, unit)}."
    for name, ratio in list(laws.ratios.items())[:_MOST_NAMED]:
        unsure = ", so the readings do not tell them apart" * (ratio.lower <= 1 <= ratio.upper)
        bounds = f"{ratio.lower:.2f} " + (
            f"to {ratio.upper:.2f}" if ratio.upper < 1e6 else "or more"
        )
        yield f"'{name}' lasts {ratio.estimate:.2f} times as long ({bounds}){unsure}."


def _to_renew(schedule: Schedule, unit: str) -> Iterator[str]:
    due = schedule.due
    if due.empty:
        yield "No part is now fitted."
        return
    renew = schedule.to_renew
    fitted, past = f"the {counted(len(due), 'part')} now fitted", due["past_limit"].sum()
    if (again := schedule.to_measure).any():
        yield (
            f"Measure again now: {named(due['part'][again])}, last read at or past the limit, "
            "which may be a typing slip or sudden damage."
        )
        fitted = f"the {counted((~again).sum(), 'other part')} now fitted"
    least, most = schedule.intervals
    until = f"the next inspection, {rough_amount(schedule.interval, unit)} after the last"
    if max(most, schedule.interval) > 1.1 * min(least, schedule.interval):
        gaps = " to ".join(dict.fromkeys([rough(least), rough(most)]))
        until = f"the next inspection, at each one's usual gap ({f'{gaps} {unit}'.rstrip()})"
    if renew.any():
        yield f"Of {fitted}, {renew.sum():,} will probably not last to {until}:"
        yield f"{named(due['part'][renew])}."
        yield from [f"{counted(past, 'is', 'are')} at or past the limit already."] * bool(past)
    elif not again.all():
        yield f"Each of {fitted} will probably last to {until}."
    if (watch := schedule.to_watch).any():
        lead = "Also" if renew.any() else "Still"
        yield f"{lead} at risk, by 1 in 20 or more: {named(due['part'][watch])}."


def read_past_limit(found: Details) -> list[str]:
    """The parts still fitted whose last reading is at or past the limit."""
    paths = found.paths
    wear = paths.readings[~paths.readings["slip"]].groupby("life")["wear"].last()
    now = paths.lives.assign(wear=wear).drop_duplicates("part", keep="last")
    past = (now["wear"] >= 0) | now["part"].isin(doubted(paths))
    return now["part"][past & ~now["part"].isin(found.table.removed)].tolist()
