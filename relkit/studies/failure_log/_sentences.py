"""The answer, in words."""

import math
from collections.abc import Iterator, Sequence

from relkit._showing.text import counted, joined, number
from relkit.streams._comebacks import Excess
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._parameters import Parameters
from relkit.studies.failure_log._subsystem import Subsystem
from relkit.studies.failure_log._work import Group, PlannedWork

_MOST_DESCRIBED = 5
_WHY = {
    "dies_out": "Repeats go on past the cut-off that was given.",
    "fades": "The surplus of repeats fades slowly, and its late part may come of slow secondary "
    "failures or of vehicles that stand for a while.",
    "lasts": "The surplus of repeats does not die out. That may come of vehicles that are parked, "
    "seasonal or unevenly used, or of poor repairs that take long to show.",
}


def answer(parts: Sequence[Subsystem], observation: Observation, is_given: bool) -> Iterator[str]:
    """The answer, for subsystems in order of their secondary failures."""
    clustered = [part for part in parts if part.is_clustered]
    if len(parts) > 1 and clustered:
        yield (
            f"There is clear evidence of secondary failures in {len(clustered):,} of "
            f"{len(parts):,} subsystems. {_together(clustered)}"
        )
    elif len(parts) > 1:
        yield "No subsystem shows clear evidence of secondary failures."
    for part in parts[:_MOST_DESCRIBED]:
        label = "" if part.name == "all" and len(parts) == 1 else f"{part.name}: "
        first, *more = _how_many(part, observation, is_given)
        lines = [f"{label}{_how_often(part, observation)}. {first}", *more]
        yield from lines if len(parts) == 1 else [" ".join(lines)]
    if len(parts) > _MOST_DESCRIBED:
        yield f"The tables have {counted(len(parts) - _MOST_DESCRIBED, 'more subsystem')}."


def _together(parts: Sequence[Subsystem]) -> str:
    failures = sum(part.history.failures for part in parts)
    if not any(part.is_open for part in parts):
        secondaries = sum(part.secondaries.value for part in parts)
        return (
            f"There, about {secondaries:,.0f} of {failures:,} failures "
            f"({secondaries / failures:.1%}) are secondary, and halving them would have avoided "
            f"about {secondaries / 2:,.0f}."
        )
    fewest, most = (sum(part.secondaries_range[end] for part in parts) for end in (0, 1))
    return (
        f"There, between {rough_count(fewest)} and {rough_count(most)} of {failures:,} failures "
        f"({fewest / failures:.0%} to {most / failures:.0%}) are secondary, and halving them would "
        f"have avoided at least {rough_count(fewest / 2)}."
    )


def rough_count(count: float) -> str:
    """To two digits, and whole."""
    return number(round(float(f"{count:.2g}")))


def _how_often(part: Subsystem, observation: Observation) -> str:
    unit, mileage_unit = observation.log.unit, observation.log.mileage_unit
    text = f"{counted(part.failures, 'failure')} of {counted(part.history.failing, 'vehicle')}"
    if part.failures > 1 and not math.isnan(part.between.value):
        text += f", one every {amount(part.between.value, unit)}"
        if part.mileage and part.mileage.between.value > 0 and mileage_unit != unit:
            text += f" or {amount(part.mileage.between.value, mileage_unit)}"
        text += " per vehicle"
    return f"{text}, in {counted(part.history.failures, 'outage')}" if part.merged else text


def _how_many(part: Subsystem, observation: Observation, is_given: bool) -> list[str]:
    """The headline, and any detail."""
    if part.is_control:
        return ["This is the control, so any clustering in it is taken to show uneven use."]
    if part.repeats is None:
        return ["The log cannot tell how many are secondary."]
    low, high = part.repeats.primary_share_interval
    share = f"{part.repeats.primary_share:.1%} are primary (95% interval {low:.1%} to {high:.1%})"
    share += f"{_evidence(part, observation)}."
    if not (part.survey and part.is_open):
        return [share]
    least, most = part.share_range
    within, pattern = amount(part.repeats.cutoff, observation.log.unit), part.survey.pattern
    if pattern == "unclear":
        return [
            f"{share} The log is too thin or short to rule out secondary failures that take over "
            f"{within}; with them, as few as {least:.0%} are primary."
        ]
    controlled = part.survey.is_narrowed
    opening = f"Between {least:.0%} and {most:.0%} are primary"
    why = _WHY[pattern] + " The control has narrowed the range." * controlled
    why += " Its trend may explain some of that." * part.has_trend
    if most == 1:
        return [f"{opening}, with no clear evidence of secondary failures. {why}"]
    how = f"At a cut-off of {within}"
    if pattern == "lasts" and not (is_given or controlled):
        how = "Counting only the repeats that stand out from a steady surplus"
    return [f"{opening}. {why}", f"{how}, {share}"]


def _evidence(part: Subsystem, observation: Observation) -> str:
    p_value = part.clustering.p_value
    if math.isnan(p_value):
        doubt = ", and its trend may explain the rest" if part.has_trend else ""
        return f"; clustering cannot be tested on one vehicle{doubt}"
    chance = "p ≤ 0.001" if p_value <= 0.001 else f"p = {p_value:.2g}"
    if part.level < p_value <= 0.05:
        return f". Failures cluster ({chance}), but among several tests that may be luck"
    if p_value <= 0.05 and not part.is_clustered:
        bounds = "range" if part.is_open else "interval"
        return f". Failures cluster ({chance}), but the {bounds} allows for no secondary ones"
    if not part.is_clustered:
        return f", with no clear evidence of secondary failures ({chance})"
    text = f" and about {number(round(part.secondaries.value))} secondary ({chance})"
    if part.history.whole_days and observation.log.unit == "days" and part.same_day_part >= 0:
        day = "day of release" if observation.has_releases else "same day as the failure before"
        text += f", {part.same_day_part:.0%} of them on the {day}"
    return text


def on_work(
    groups: Sequence[Group] | None, planned: PlannedWork | None, observation: Observation
) -> Iterator[str]:
    """Whose repairs come back, and whether failures follow planned work."""
    tested = [group for group in groups or () if not math.isnan(group.p_value)]
    if worst := [group for group in tested if group.stands_out]:
        named = [f"{_excess(group.excess)} of them in '{group.name[:60]}'" for group in worst[:3]]
        others = [f"more in {counted(len(worst) - 3, 'other')}"] * (len(worst) > 3)
        yield (
            f"In {len(worst):,} of {len(tested):,} groups, repairs come back more often than in "
            f"the rest: beyond chance, {joined(named + others)}. A shop that gets the hard cases, "
            "or passes work on, looks the same."
        )
    elif tested:
        yield f"In none of {len(tested):,} groups do repairs clearly come back more often."
    if planned and not math.isnan(planned.excess.share):
        excess, within = planned.excess, amount(planned.cutoff, observation.log.unit)
        verdict = "That is no clear sign that planned work brings failures."
        if excess.interval[0] > 0:
            verdict = (
                f"So {_excess(excess)} of them bring a failure: a fault of the work, or a defect "
                "that it found."
            )
        yield (
            f"Of {counted(excess.jobs, 'planned visit')} by a vehicle that had not just failed, "
            f"{excess.followed:,} were followed by a failure within {within}, while "
            f"{excess.by_chance:,.0f} visits came as soon after a failure. {verdict}"
        )


def _excess(excess: Excess) -> str:
    low, high = excess.interval
    return f"{excess.share:z.1%} ({low:z.1%} to {high:z.1%})"


def on_method(
    parts: Sequence[Subsystem], observation: Observation, parameters: Parameters
) -> Iterator[str]:
    """What is meant by secondary, and what would make the answer firmer."""
    cutoffs = sorted(
        {part.repeats.cutoff for part in parts if part.repeats} or {observation.cutoff}
    )
    within = amount(cutoffs[-1], observation.log.unit)
    if len(cutoffs) > 1:
        within = f"the cut-off that the log chose, {cutoffs[0]:,.3g} to {within}"
    follows, shop = (
        "another",
        (
            "Days that a vehicle stands under repair hide some secondary failures; "
            "`columns.released`, or a depot plan, allows for them."
        ),
    )
    if observation.has_releases:
        follows, shop = (
            "a return to service",
            ("Jobs that overlap are one outage, and time in the shop is not time at risk."),
        )
    yield (
        f"A failure is called secondary if it follows {follows} within {within}, beyond what that "
        "vehicle's own rate explains. Such clustering is not proof of poor repair: an "
        f"intermittent fault, a hard duty or one event logged twice looks the same. {shop}"
    )
    patterns = {part.survey.pattern for part in parts if part.survey and part.is_open}
    if patterns & {"fades", "lasts"} and not parameters.control:
        yield (
            "To narrow a range, give the vehicles' dates in service as a `register`, or name as "
            "`control` a kind of event that no repair causes, such as collisions."
        )


def amount(value: float, unit: str | None, digits: int = 3) -> str:
    """A time or a distance, to so many digits."""
    rounded = float(f"{value:.{digits}g}")
    if rounded == 1 and unit in ("hours", "days", "weeks", "months", "years", "cycles", "miles"):
        return f"1 {unit[:-1]}"
    return f"{rounded:,.12g} {unit or 'units'}"


def listed(names: Sequence[str]) -> str:
    """The first few names, and a count of the rest."""
    shown = ", ".join(f"'{name[:60]}'" for name in names[:_MOST_DESCRIBED])
    rest = len(names) - _MOST_DESCRIBED
    return f"{shown} and {rest:,} more" if rest > 0 else shown
