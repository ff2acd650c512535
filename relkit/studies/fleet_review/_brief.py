"""The first page of the study `fleet_review`."""

import math
from collections.abc import Iterator

from matplotlib.figure import Figure

from relkit._showing.text import bounded, counted, number, supported
from relkit.estimates import Bounded
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure, level
from relkit.studies.failure_log._brief import log_subject, repeats_figure
from relkit.studies.failure_log._sentences import amount
from relkit.studies.fleet_review import _plots, _sentences
from relkit.studies.fleet_review._comparisons import Change
from relkit.studies.fleet_review._concerns import concerns
from relkit.studies.fleet_review._parameters import Parameters
from relkit.studies.fleet_review._review import Review

_MOST_CONCERNS = 3


def brief(run: Result[Parameters, Review]) -> Brief:
    review = run.details
    return Brief(
        log_subject(run.parameters, review.fleet.log),
        _headline(review),
        list(_figures(review)),
        lambda: _chart(review),
        list(_steps(review)),
    )


def _headline(review: Review) -> str:
    """The answer to what was asked: of a target, a contract or a modification. Or else the rate."""
    unit, target = review.fleet.unit_of(review.fleet.headline), review.parameters.target
    if target is None and review.contract:
        verdict = review.contract.verdict
        return f"The contract's {_sentences.promise(review)} between failures is {verdict}."
    if change := _featured_change(review):
        return (
            f"{_sentences.CHANGE_VERDICTS[change.verdict]}: the "
            f"{counted(change.effect.modified, 'modified vehicle')} had "
            f"{bounded(change.effect.rate_ratio, 'times')} {_yardstick(change)}."
        )
    if math.isnan(review.between.estimate):
        return (
            "The log gives no estimate, but a vehicle runs at least "
            f"{amount(review.between.lower, unit, 2)} between failures."
        )
    rate = (
        f"{'In the last 12 months' if review.last_year else 'On average'} a vehicle ran "
        f"{bounded(review.last_year or review.between, unit)} between failures"
    )
    if target is None:
        return f"{rate}."
    verdict = {
        "met": "which clearly meets",
        "not met": "which clearly falls short of",
        "undecided": "too close to call against",
    }[str(_sentences.standing(review)["verdict"])]
    return f"{rate}, {verdict} the target of {number(target)} {unit}."


def _featured_change(review: Review) -> Change | None:
    """The modification, if nothing else was asked."""
    return None if review.parameters.target or review.contract else review.change


def _yardstick(change: Change) -> str:
    """With no unmodified vehicles to judge by, the ratio is plainly after over before."""
    if change.effect.controls:
        return "the failures expected of them"
    return "their earlier rate of failures"


def _chart(review: Review) -> tuple[Figure, str]:
    if change := _featured_change(review):
        caption = "Failure rates before and after, with no allowance for how vehicles were picked."
        return _plots.before_and_after(review, change), caption
    measure = review.fleet.measure_of(review.fleet.headline).capitalize()
    caption = f"{measure} between failures, with each period's interval. Higher is better."
    return _plots.periods(review), caption


def _figures(review: Review) -> Iterator[KeyFigure]:
    fleet, basis = review.fleet, level(review.parameters.confidence)
    label = "Between failures" + ", whole log" * bool(review.last_year)
    figures = [KeyFigure(label, review.between, fleet.unit_of(fleet.headline), basis)]
    if change := _featured_change(review):
        label = f"Modified vehicles, against {_yardstick(change)}"
        figures.insert(0, KeyFigure(label, change.effect.rate_ratio, "times", basis))
    if review.downtime:
        label = "Availability" + ", for these failures alone" * bool(review.parameters.subsystems)
        figures.append(KeyFigure(label, review.downtime.availability, "%", basis))
    if review.outlook:
        count = _sentences.count_of(review.outlook.forecast)
        figures.append(KeyFigure(f"Failures in {_sentences.horizon(review)}", count, "", basis))
    if review.cost_of_failure:
        figures.append(KeyFigure("Cost of a failure", review.cost_of_failure, "", basis))
    if share := review.repeat_share:
        figures.append(repeats_figure(share))
    counts = {"Failures": len(fleet.log.failures), "Vehicles": len(fleet.log.vehicles)}
    yield from figures[:5]
    for name in list(counts)[: max(3 - len(figures), 0)]:
        yield KeyFigure.exact(name, counts[name], "counted")


def _steps(review: Review) -> Iterator[str]:
    found = concerns(review)
    yield from (concern.action for concern in found[:_MOST_CONCERNS])
    if (contract := review.contract) and contract.verdict != "not met":
        yield {
            "met": "Record the contract's {} between failures as met.",
            "undecided": "Keep the contract's trial open: its {} between failures is undecided.",
        }[contract.verdict].format(_sentences.promise(review))
    if (change := review.change) and change.verdict == "worked":
        cut = Bounded(*(1 - change.effect.rate_ratio[at] for at in (0, 2, 1)))
        yield (
            "Weigh extending the modification: it prevented "
            f"{bounded(cut, percent=True)} of the failures aimed at."
        )
    elif change and change.verdict == "undecided":
        yield "Wait before extending the modification: the log does not show that it worked."
    if outlook := review.outlook:
        rising = review.growth and review.growth.shape.lower > 1 and review.fleet.log.whole_days
        more = ", and for more if the rise goes on" * bool(rising)
        most = supported(_sentences.count_of(outlook.forecast))(outlook.forecast.upper)
        yield f"Budget for up to {most} failures in {_sentences.horizon(review)}{more}."
    if not found and review.actors is None:
        yield "The log is too thin to compare vehicles. Review again as it grows."
    elif not found:
        yield "No vehicle or subsystem stands out beyond chance. Review again as the log grows."
