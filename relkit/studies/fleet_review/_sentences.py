"""The answer, in words."""

import math
from collections.abc import Iterator

import numpy as np

from relkit._showing.text import bounded, capital, counted, joined, number, supported
from relkit.estimates import Bounded
from relkit.indicators import Forecast
from relkit.indicators._actors import BAD_RATIO
from relkit.studies.failure_log._sentences import amount, listed
from relkit.studies.fleet_review._comparisons import Comparison, Group, peers
from relkit.studies.fleet_review._losses import recorded
from relkit.studies.fleet_review._review import Review

CHANGE_VERDICTS = {
    "worked": "The modification worked",
    "made it worse": "The modification made things worse",
    "undecided": "The log does not show that the modification worked",
}


def answer(review: Review) -> Iterator[str]:
    """The figures that matter most, and the answers that were asked for."""
    said = (on_rate, on_target, on_losses, on_contract, on_change, on_forecast, on_repeats)
    yield from filter(None, (sentence(review) for sentence in said))
    account = review.fleet.log.account
    level = 100 * review.parameters.confidence
    kinds = len(review.subsystems)
    pooled = f" All {kinds:,} kinds of event count as failures; `subsystems` chooses among them."
    pooled *= kinds > 1 and not review.parameters.subsystems
    yield f"Brackets hold {level:g}% intervals.{pooled} {account.reading} {account}"


def on_rate(review: Review) -> str:
    """How often a vehicle fails."""
    fleet, log = review.fleet, review.fleet.log
    text = f"{counted(len(log.vehicles), 'vehicle')} had {counted(len(log.failures), 'failure')}"
    if log.whole_days:
        first, last = fleet.dates(
            np.array([fleet.by_time.opens.min() + 1, fleet.by_time.closes.max()])
        )
        text += f" from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    unit = fleet.unit_of(fleet.headline)
    if math.isnan(review.between.estimate):
        return (
            f"{text}. That gives no estimate, but a vehicle runs at least "
            f"{amount(review.between.lower, unit)} between failures."
        )
    text += f": one every {bounded(review.between, unit)}"
    if fleet.headline is not fleet.by_time:
        text += f", or every {bounded(review.time_between, fleet.unit_of(fleet.by_time))}"
    return f"{text} for each vehicle."


def standing(review: Review) -> dict[str, float | str]:
    """The target, and where the last year, or else the whole log, stands against it."""
    target, (low, high) = review.parameters.target or 0, (review.last_year or review.between).bounds
    verdict = "met" if low >= target else "not met" if high < target else "undecided"
    return {"value": target, "verdict": verdict}


def on_target(review: Review) -> str:
    """The last year, and the target."""
    unit, year = review.fleet.unit_of(review.fleet.headline), review.last_year
    text = f"In the last 12 months it was {bounded(year, unit)}." if year else ""
    if (target := review.parameters.target) is None:
        return text
    aim, verdict = f"the target of {number(target)} {unit}", standing(review)["verdict"]
    found = year or review.between
    side = "above" if found.estimate > target else "below"
    side = "about" if len({*map(supported(found), (found.estimate, target))}) == 1 else side
    how = {"met": f"clearly meets {aim}", "not met": f"clearly falls short of {aim}"}
    near = f"is {side} {aim}, and the interval includes it" if len(review.each) else ""
    return f"{text} That {how.get(str(verdict), near or f'does not yet show {aim}')}.".strip()


def repair_time(review: Review) -> tuple[Bounded, str]:
    """The mean time to repair, in hours if it is under two days."""
    repair = review.downtime.repair if review.downtime else Bounded.unknown()
    if review.fleet.log.unit == "days" and repair.estimate < 2:
        return Bounded(*(24 * own for own in repair)), "hours"
    return repair, review.fleet.unit_of(review.fleet.by_time)


def on_losses(review: Review) -> str:
    """Availability and cost."""
    parts = []
    if downtime := review.downtime:
        text = f"Failures left the fleet {bounded(downtime.availability, 'available', True)}"
        if both := downtime.with_planned:
            text += f", or {supported(both, True)(both.estimate)} with planned work"
        parts.append(f"{text}.")
        if downtime.repair.estimate > 0:
            parts.append(f"An outage lasts {bounded(*repair_time(review))} on average.")
    if "cost" in review.each:
        each = f"but {1 - recorded(review.each, 'cost'):.0%} of them have none"
        if review.cost_of_failure:
            each = f"or {bounded(review.cost_of_failure, 'each')}"
        total = review.each["cost"].sum()
        parts.append(f"The costs recorded for the failures add up to {total:,.0f}, {each}.")
    return " ".join(parts)


def count_of(forecast: Forecast) -> Bounded:
    """A forecast, to be written as an estimate is."""
    return Bounded(*vars(forecast).values())


def horizon(review: Review) -> str:
    """Such as "the next 365 days"."""
    reach = review.outlook.horizon if review.outlook else 0
    return f"the next {amount(reach, review.fleet.unit_of(review.fleet.by_time), 12)}"


def on_forecast(review: Review) -> str:
    """What to budget for."""
    if (outlook := review.outlook) is None:
        return ""
    condition = "the fleet goes on as it has"
    if not review.fleet.log.whole_days:
        condition = f"the power law holds, for {counted(outlook.vehicles, 'vehicle')}"
    count = bounded(
        count_of(outlook.forecast), "failure" + "s" * (not 0.95 <= outlook.forecast.expected < 1.5)
    )
    return f"Expect {count} in {horizon(review)}, if {condition}."


def promise(review: Review) -> str:
    """The contract's figure, with its unit."""
    assert review.contract
    return f"{review.contract.required:,.12g} {review.fleet.unit_of(review.contract.service)}"


def on_contract(review: Review) -> str:
    """The verdict, and what it would take."""
    if (contract := review.contract) is None:
        return ""
    found, unit = contract.found, review.fleet.unit_of(contract.service)
    terms = f"The contract's {promise(review)} between failures"
    runs = " Allowing for failures that come in runs, it is undecided."
    runs *= contract.verdict != found.verdict
    sure = f"with {contract.confidence * 100:g}% confidence the true figure is"
    if found.verdict == "not met":
        return f"{terms} is not met: {sure} at most {number(found.upper_bound)}.{runs}"
    least = f"{sure} at least {number(found.lower_bound)}"
    if found.verdict == "met":
        return f"{terms} is met: {least}.{runs}"
    more = "; at the present rate it never would be"
    if found.needed_at_present_rate > 0:
        more = f", or about {amount(found.needed_at_present_rate, unit)} at the present rate"
    return (
        f"{terms} is undecided: {least}. It would be shown after "
        f"{amount(found.needed_without_failure, unit)} more, across the fleet, with no "
        f"failure{more * bool(len(contract.service.time))}."
    )


def on_change(review: Review) -> str:
    """Whether the modification worked."""
    if (change := review.change) is None:
        return ""
    effect, given = change.effect, review.parameters.modification
    where = f" in {listed(given.subsystems)}" if given and given.subsystems else ""
    ratio = "{:.2f} times ({:.2f} to {:.2f})".format(*effect.rate_ratio)
    had = f"{counted(effect.modified, 'modified vehicle')} had {ratio}"
    if not effect.controls:
        return (
            f"The {had} their earlier rate of failures{where}. With too few failures of "
            "unmodified vehicles, before and after, the log cannot tell the modification from a "
            "season or any other change."
        )
    return (
        f"{CHANGE_VERDICTS[change.verdict]}: the {had} the failures{where} that they would have "
        f"had without it, judging by {counted(effect.controls, 'other')}."
    )


def on_repeats(review: Review) -> str:
    """The share of secondary failures, and where to go on."""
    if (share := review.repeat_share) is None:
        return ""
    text = (
        f"There is no clear evidence of repeats beyond chance, which are {share.upper:.0%} at most."
    )
    if share.estimate:
        text = f"Repeats beyond chance are {share.lower:.0%} to {share.upper:.0%} of the failures."
    return f"{text} The study failure_log (relkit log) shows where repairs do not hold."


def on_actors(review: Review) -> str:
    """How many vehicles are truly bad."""
    if (actors := review.actors) is None:
        return "Bad actors can be told only among three vehicles or more, with some failures."
    noun = peers(review.fleet)[1]
    others = "the fleet's" if noun == "fleet" else f"their {noun}'s"
    if not len(bad := review.bad_actors):
        return f"No vehicles stand out beyond chance, at {BAD_RATIO} times {others} rate or more."
    excess = np.sum(((actors.ratio - 1) * actors.expected)[bad])
    return (
        f"Vehicles that stand out beyond chance, at {BAD_RATIO} times {others} rate or more: "
        f"{len(bad):,}. They account for about {number(float(f'{excess:.2g}'), 2)} "
        f"extra failures, {excess / len(review.fleet.compared.time):.1%} of all."
    )


def times(group: Group) -> str:
    """Such as "'North' fails 1.4 times (1.1 to 1.8)"."""
    return f"{listed([group.name])} fails {bounded(group.rate_ratio, 'times')}"


def on_groups(review: Review, comparison: Comparison) -> str:
    """Which groups differ from the reference."""
    noun, reference = comparison.noun, listed([comparison.groups[0].name])
    by = review.fleet.measure_of(review.fleet.compared)
    if not comparison.groups[0].failures:
        return f"{capital(noun)} {reference} has no failure, so no ratio to it can be given."
    if not (differing := comparison.differing):
        return f"No {noun} clearly differs from {reference}, by {by} in service."
    more = f" In all, {len(differing):,} differ." * (len(differing) > 2)
    return (
        f"For the same {by}, {joined([*map(times, differing[:2])])} as often as {reference}.{more}"
    )


def on_growth(review: Review) -> str:
    """Whether failures are growing or falling."""
    if (growth := review.growth) is None:
        return "The log has too few failures, or too short a span, to fit a power law."
    low, high = growth.shape.bounds
    verdict = "Failures show no clear trend"
    if low > 1 or high < 1:
        verdict = f"Failures are becoming {'more frequent' if low > 1 else 'rarer'}"
    text = f"{verdict}: the power law has shape {bounded(growth.shape)}, where 1 is a steady rate."
    if growth.p_value < 0.01:
        text += " The law fits poorly, so the rate has moved in some other way too."
    service = review.fleet.by_time
    if review.fleet.log.whole_days and service.closes.max() < 700 and not low <= 1 <= high:
        text += " In under two years, a season can pass for a trend."
    return text
