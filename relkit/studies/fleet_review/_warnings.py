"""What the files cannot support, in words."""

from collections.abc import Iterator

import numpy as np

from relkit._showing.text import counted, number
from relkit._showing.warnings import Grave, Slight
from relkit.reading._values import hints
from relkit.reading._values.cells import fold
from relkit.streams._history import FEWEST_VEHICLES
from relkit.studies.failure_log._sentences import amount, listed
from relkit.studies.failure_log._warnings import about_unseen
from relkit.studies.fleet_review._comparisons import MOST_GROUPS, peers
from relkit.studies.fleet_review._losses import recorded
from relkit.studies.fleet_review._review import Review

_FEW_FAILURES = 30
_MIXED = 0.8  # the spread of true rates, relative to their mean, beyond which a class is a mixture


def warnings(review: Review) -> Iterator[str]:
    """Those on the headline first."""
    for kind in (_exposure, _distances, _contract, _losses, _comparisons, _forecast):
        yield from kind(review)


def _exposure(review: Review) -> Iterator[str]:
    observation, log = review.fleet.observation, review.fleet.log
    if not len(log.failures):
        yield Grave(
            "The log has no failure. If it should have, check the filters and the job words."
        )
        return
    if len(log.failures) < _FEW_FAILURES:
        yield Grave(f"There are too few failures for a firm answer (under {_FEW_FAILURES}).")
    if log.whole_days and (absent := observation.absentees()):
        yield Grave(
            f"{counted(absent, 'vehicle')} of {len(log.vehicles):,} seem to have joined late "
            "or left early. Their absence counts as service without failure, which flatters "
            "them and the time between failures. Give a `register` with dates, or set "
            "`in_service: first_to_last`."
        )
    yield from about_unseen(review.subsystems, observation)
    unknown = log.account.reasons.get("unknown vehicle", 0)
    if unknown > len(log.failures) / 20:
        yield Grave(
            f"{unknown:,} rows name no vehicle, and are in no count, cost or forecast here. If "
            f"they are failures of this fleet, those are {unknown / len(log.failures):.0%} "
            "higher."
        )


def _distances(review: Review) -> Iterator[str]:
    fleet = review.fleet
    if fleet.by_distance and fleet.covered < 1:
        missed = fleet.by_time.counts - fleet.by_distance.counts
        names = list(fleet.log.vehicles.index[np.argsort(-missed)[: np.count_nonzero(missed)]])
        compared = " Vehicles are compared by time instead." * (fleet.compared is fleet.by_time)
        yield (
            f"{missed.sum():,.0f} of {len(fleet.by_time.time):,} failures fall where the distances "
            f"give nothing for their vehicle ({listed(names)}). They are left out of the distance "
            f"between failures.{compared}"
        )
    if fleet.source == "odometer":
        yield Slight(
            "Distances are worked out from the log's odometer readings, with each vehicle at a "
            "steady pace, so a single period's is rough. A file of `distances` would be exact."
        )
        if review.faulty_odometers:
            yield Slight(
                f"The odometer leaps for vehicle {listed(review.faulty_odometers)}, which is "
                "taken to run at the fleet's pace."
            )


def _contract(review: Review) -> Iterator[str]:
    if (contract := review.contract) is None:
        return
    is_clustered = any(part.is_clustered for part in review.subsystems)
    changes = contract.allowing.verdict != contract.found.verdict
    if is_clustered or changes or contract.service.bunching > 2:
        verdict = "would be" if changes else "would still be"
        yield (Grave if changes else Slight)(
            "Failures cluster, while the contract's bound takes them to be independent. Allowing "
            f"for that, the lower bound is {number(contract.allowing.lower_bound)} and the verdict "
            f"{verdict} '{contract.allowing.verdict}'."
        )
    if review.growth and not review.growth.shape.lower <= 1 <= review.growth.shape.upper:
        yield (
            "The contract's bound is for the average over the log, but the rate has a trend. "
            "Choose the period of the trial with `observed_from` and `observed_to`."
        )


def _losses(review: Review) -> Iterator[str]:
    log, downtime = review.fleet.log, review.downtime
    failures, columns = log.failures, log.account.columns
    for role, outcome in (
        ("downtime", "so it gives no availability or time to repair"),
        ("cost", "so the total is likely to be too low, and its shares misleading"),
    ):
        lacking = 1 - recorded(failures, role)
        matters = lacking > 0.1 if role == "cost" else lacking > 0.5 and downtime is None
        if role in failures and len(failures) and matters:
            yield (
                f"Column '{columns[role]}' is 0 or empty for {min(lacking, 0.99):.0%}"
                f"{' or more' * (lacking > 0.99)} of the failures, {outcome}."
            )
    others = [name for name in log.account.unused if _is_cost(name)]
    if (
        "cost" in columns
        and others
        and not review.parameters.columns.cost
        and "tot" not in fold(columns["cost"])
    ):
        yield (
            f"Costs are from column '{columns['cost']}', and not from {listed(others)}. Name the "
            "column that has the whole cost as `columns.cost`."
        )
    if downtime is None:
        return
    if downtime.unknown:
        yield (
            f"{counted(downtime.unknown, 'failure')} had nothing in column "
            f"'{columns[downtime.role]}', and cannot be taken to be still open. They are taken to "
            "last as long as the others."
        )
    if downtime.repair.estimate > 1.25 * downtime.closed_mean:
        yield (
            f"Outages still open at the end ({downtime.open:,}) weigh heavily: the closed ones "
            f"alone last {amount(downtime.closed_mean, log.unit)}. If an order was merely never "
            "closed, fill in its release."
        )
    if downtime.role == "released" and np.mean(downtime.each == 0) > 0.3:
        yield (
            f"{np.mean(downtime.each == 0):.0%} of the failures are released at once, or on the "
            "same date, and lose no time here. Availability is too high by the hours that they "
            "took. Give times of day, with the dates or in the next column, or `columns.downtime`."
        )


def _is_cost(name: str) -> bool:
    return bool(hints.COST.search(fold(name)) and not hints.NOT_AN_AMOUNT.search(fold(name)))


def _comparisons(review: Review) -> Iterator[str]:
    if (
        review.actors
        and review.actors.spread > _MIXED
        and len(review.bad_actors) >= FEWEST_VEHICLES
    ):
        noun = peers(review.fleet)[1]
        yield Grave(
            f"The vehicles of {'the' if noun == 'fleet' else 'one'} {noun} differ so much that "
            "they are probably of several kinds or duties. A bad actor may then be merely a "
            "busy one. Give classes in a `register`, and `distances`."
        )
    for comparison in review.comparisons:
        if comparison.unplaced:
            yield (
                f"{counted(comparison.unplaced, 'vehicle')} had no {comparison.noun}. That "
                "comparison leaves such vehicles out, and is biased if they never failed."
            )
        if comparison.uncompared:
            yield Slight(
                f"Only the {MOST_GROUPS} largest of the {comparison.noun} names are compared."
            )
    if len([one for one in review.comparisons if one.differing]) > 1:
        yield "Both classes and groups differ, so a group's mix of classes may explain its ratio."
    if review.change and (effect := review.change.effect).earlier_ratio > 1.15:
        yield Slight(
            f"The modified vehicles had been failing {effect.earlier_ratio:.1f} times as often "
            "as the usual ones. Vehicles picked for being bad improve anyway, so their plain "
            f"ratio of after to before, {effect.plain_ratio:.2f}, flatters the modification. "
            "The answer allows for that as far as the other vehicles show it, so it is surest "
            "if some bad ones were left unmodified."
        )


def _forecast(review: Review) -> Iterator[str]:
    if (outlook := review.outlook) is None:
        if review.parameters.forecast_horizon:
            yield "The log is too short, or has too few failures, for a forecast."
        return
    service = review.fleet.by_time
    length = service.closes.max() - service.opens.min()
    if not review.fleet.log.whole_days:
        if review.growth and review.growth.p_value < 0.01:
            yield "The forecast carries on a power law that fits poorly, so treat it as rough."
    elif length < 700:
        yield (
            Slight(
                "In under two years a log cannot show how one year differs from the next, so the "
                "forecast's interval rests mostly on an assumed drift of about 11% a year"
            )
            + (", and on an assumed season." if length < 350 else ".")
        )
    if outlook.horizon > 2 * length:
        yield "The forecast reaches more than twice as far as the log."
    if 3 * (missed := sum(not trial.held for trial in outlook.trials)) > len(outlook.trials):
        over = sum(trial.failures > trial.forecast.upper for trial in outlook.trials)
        way = {0: ", each time too high", missed: ", each time too low"}.get(over, "")
        yield Grave(
            f"Tried on the log's own past, the forecast's interval missed {missed} times in "
            f"{len(outlook.trials)}{way}. The fleet, or the way it is logged, has changed."
        )
