"""What the readings cannot support, or call into doubt."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from relkit._showing.text import counted
from relkit.reading._values.cells import quoted
from relkit.studies.wear._details import Details
from relkit.studies.wear._laws import Laws
from relkit.studies.wear._parameters import Parameters
from relkit.studies.wear._sentences import named, new_reading
from relkit.wear._paths import freedom

_MOST_SLIPS = 5


def of_study(found: Details, slips: pd.DataFrame, given: Parameters) -> Iterator[str]:
    """All but those on how the file was read."""
    if len(slips):
        places = "; ".join(
            f"{slip.source}, row {slip.row}, {slip.reading:g} in {quoted(str(slip.column))}"
            for slip in slips.head(_MOST_SLIPS).itertuples()
        )
        yield (
            f"{counted(len(slips), 'reading')} far off the part's path looked like a typing slip, "
            f"and {'was' if len(slips) == 1 else 'were'} not fitted: {places}"
            f"{'; tables/slips.csv lists the rest' * (len(slips) > _MOST_SLIPS)}. Check it and its "
            "time, or look at the part: sudden damage reads the same."
        )
    if len(slips) > 2 + 0.05 * len(found.paths.readings):
        yield (
            "So many slips suggest that different parts share a name, or that ages start again in "
            "rows that are out of order. Check `columns.part` and `time_kind`."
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
    lives, due = found.paths.lives, found.schedule.due
    unnamed = found.schedule.today is None and not lives["renewed"].any()
    if unnamed and due["last_read"].nunique() > 1 and due["past_limit"].mean() > 0.1:
        yield (
            "With no dates and no renewal seen, every part named counts as still fitted. If some "
            "are gone, the parts due and the renewals are too many: mark their last rows 'removed'."
        )
    if misdated := found.schedule.misdated:
        yield f"The last date of {named(misdated)} is long after all the others. Check it."
    if unread := found.schedule.unread:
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
        yield (
            f"Wear is not linear: it {way} as parts wear, by about {abs(bend):.0%} of its mean "
            f"rate over the span read. Straight lines then put the limit {lean} than it will be, "
            "and the bounds do not allow for that."
        )
    if (reached := 1 + wear.quantile(0.95) / allowance) < 0.5:
        yield (
            f"Few parts have used over {max(reached, 0.01):.0%} of the wear allowed. The life "
            "assumes that they go on at the same rate, which these readings cannot show."
        )
    elif linear is None:
        yield "Too few lives have three readings to show whether the rate of wear stays the same."
    if not freedom(laws.fit.lives):
        yield (
            "With at most two readings of each life, the gauge's error is hard to tell from real "
            "differences between parts. A third reading would narrow the bounds."
        )
    if (past := (wear > 0).mean()) > 0.4:
        yield f"{past:.0%} of the readings are past the limit. Check `limit`."


def _of_new(found: Details, laws: Laws, given: Parameters) -> Iterator[str]:
    paths, fit = found.paths, laws.fit
    new, allowance = new_reading(found, fit.new().estimate), np.median(fit.allowance)
    if given.new is None and not paths.aged and not paths.lives["renewed"].any():
        yield (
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
        yield (
            f"Parts that should have been new were well short of {new}, so the life may be too "
            "long. Check `new`."
        )
