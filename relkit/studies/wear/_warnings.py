"""What the readings cannot support, or call into doubt."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from relkit._showing.text import counted
from relkit._showing.warnings import Grave, Slight
from relkit.reading._values.cells import quoted
from relkit.studies.wear._details import Details
from relkit.studies.wear._laws import Laws
from relkit.studies.wear._parameters import Parameters
from relkit.studies.wear._schedule import Schedule
from relkit.studies.wear._sentences import named, new_reading
from relkit.wear._paths import freedom

_MOST_SLIPS = 5


def of_study(found: Details, slips: pd.DataFrame, given: Parameters) -> Iterator[str]:
    """All but those on how the file was read."""
    if len(slips):
        places = "; ".join(
            f"{quoted(str(slip.part))} at {slip.source}, row {slip.row}, {slip.reading:g} in "
            f"{quoted(str(slip.column))}"
            for slip in slips.head(_MOST_SLIPS).itertuples()
        )
        yield (
            f"{counted(len(slips), 'reading')} far off the part's path looked like a typing slip, "
            f"and {'was' if len(slips) == 1 else 'were'} not fitted: {places}"
            f"{'; tables/slips.csv lists the rest' * (len(slips) > _MOST_SLIPS)}. Check it and its "
            "time, or look at the part: sudden damage reads the same."
        )
    if len(slips) > 2 + 0.05 * len(found.paths.readings):
        yield Grave(
            "So many slips suggest that different parts share a name, or that ages start again "
            "in rows that are out of order. Check `columns.part` and `time_kind`."
        )
    if not (found.laws and found.schedule):
        return
    yield from _of_paths(found, found.laws)
    yield from _of_new(found, found.laws, given)
    for name, group in found.laws.groups.items():
        if group.lacking:
            yield (
                f"Group '{name}' gets no life of its own. {group.lacking} Its parts borrow from "
                "all the others."
            )
    if alone := found.laws.confounded:
        yield (
            f"All parts of {named([quoted(name) for name in alone])} are on one vehicle. The "
            "bounds and ratios hold for that vehicle alone, and may show its duty, not the group."
        )
    elif found.paths.lives["vehicle"].nunique() == 1 < found.paths.lives["part"].nunique():
        yield "All the parts are on one vehicle, so the bounds hold for that vehicle alone."
    yield from _of_odd_parts(found, found.laws)
    yield from _of_fitted(found, found.laws, found.schedule)


def _of_odd_parts(found: Details, laws: Laws) -> Iterator[str]:
    fits = [own.fit for own in laws.groups.values() if own.life] or [laws.fit]
    if len(odd := pd.concat([fit.odd_rates() for fit in fits])):
        names = [
            f"{part[:30]} ({max(ratio, 0):.1f} times the usual rate)"
            for part, ratio in zip(found.paths.lives["part"][odd.index], odd, strict=True)
        ]
        yield (
            f"Wearing quite unlike the rest, which moves the life and its bounds: {named(names)}. "
            "Check each. If it is idle or faulty, leave it out with `drop_rows`."
        )


def _of_fitted(found: Details, laws: Laws, schedule: Schedule) -> Iterator[str]:
    """Which parts count as still fitted."""
    lives, rows, due = found.paths.lives, found.paths.readings, schedule.due
    wear = rows["wear"].mask(rows["slip"]).groupby(rows["life"]).last()
    last = lives.assign(wear=wear).groupby("part")[["wear", "count"]].last()
    near = max(laws.fit.model.slope * schedule.interval, 0.1 * float(np.median(laws.fit.allowance)))
    said = (last["count"] == 0) | last.index.isin(found.table.removed)
    if worded := last.index[said & (last["wear"] > -near)].tolist():
        yield Grave(
            "Last read at or near the limit, and not listed as due only because a word says "
            f"that it was renewed or removed: {named(worded)}. Check that this was done."
        )
    worn = schedule.to_renew
    unnamed = not (lives["renewed"].any() or schedule.succeeded)
    if unnamed and schedule.today is None and due["last_read"].nunique() > 1 and worn.mean() > 0.1:
        yield Grave(
            "With no dates and no renewal seen, every part named counts as still fitted. If "
            "some are gone, the parts due and the renewals are too many: mark their last rows "
            "'removed'."
        )
    if unnamed and len(late := due["part"][worn & due["part"].isin(schedule.overdue)]):
        yield (
            f"Listed as due, but not read at the latest inspections: {named(late)}. If they are "
            "gone, mark their last rows 'removed', or add a column that names the vehicle."
        )
    if schedule.succeeded:
        yield (
            "Missing from their vehicle's later inspections, where new names appear, so taken to "
            f"be no longer fitted: {named(schedule.succeeded)}."
        )
    if misdated := schedule.misdated:
        yield f"The last date of {named(misdated)} is long after all the others. Check it."
    if unread := schedule.unread:
        yield (
            "Not read for over three inspections, so taken to be no longer fitted, and left out "
            f"of the parts due and the renewals: {named(unread)}."
        )


def _of_paths(found: Details, laws: Laws) -> Iterator[str]:
    linear, bend = found.straightness
    rows = found.paths.readings
    wear, allowance = rows["wear"][~rows["slip"]].dropna(), np.median(laws.fit.allowance)
    if linear is False:
        way, lean = ("speeds up", "later") if bend > 0 else ("slows down", "earlier")
        first, last = np.maximum([1 - bend / 2, 1 + bend / 2], 0)
        yield Grave(
            f"Wear is not linear: it {way} as parts wear, from about {first:.1f} to {last:.1f} "
            f"times its mean rate. Straight lines then put the limit {lean} than it will be, "
            "and the bounds do not allow for that."
        )
    if (reached := 1 + wear.quantile(0.95) / allowance) < 0.5:
        yield Grave(
            f"Few parts have used over {max(reached, 0.01):.0%} of the wear allowed. The life "
            "assumes that they go on at the same rate, which these readings cannot show."
        )
    elif linear is None:
        yield Slight(
            "The readings are too few or too coarse to show whether the rate stays the same."
        )
    if not freedom(laws.fit.lives):
        yield Slight(
            "With at most two readings of each life, the gauge's error is hard to tell from "
            "real differences between parts. A third reading would narrow the bounds."
        )
    if (past := (wear > 0).mean()) > 0.4:
        yield Grave(f"{past:.0%} of the readings are past the limit. Check `limit`.")


def _of_new(found: Details, laws: Laws, given: Parameters) -> Iterator[str]:
    paths, fit = found.paths, laws.fit
    new, allowance = new_reading(found, fit.new().estimate), np.median(fit.allowance)
    if given.new is None and not paths.aged and not paths.lives["renewed"].any():
        yield Grave(
            f"No renewal or age shows what a new part reads, so {new} was taken from the least "
            "worn. If those were worn already, the life is too short: set `new`."
        )
    rows = paths.readings[~paths.readings["slip"]]
    margin = 0.05 * allowance + 3 * fit.model.residual
    newer = rows.groupby("life")["wear"].min() < -allowance - margin
    if newer.mean() > 0.1 and (given.new is not None or not laws.groups):
        yield (
            f"{counted(newer.sum(), 'life has', 'lives have')} readings well beyond {new}, which "
            "was taken for a new part. Check `new`; if parts come in several sizes, study each "
            "apart with `keep_rows`."
        )
    lives = paths.lives[paths.lives["renewed"] | paths.aged]
    newest = lives["level"] + lives["rate"] * (lives["earliest"] - lives["centre"])
    if given.new is not None and newest.count() > 2 and newest.quantile(0.25) > margin - allowance:
        yield Grave(
            f"Parts that should have been new were well short of {new}, so the life may be too "
            "long. Check `new`."
        )
