"""What the log, the depot's description or the runs cannot support."""

from collections.abc import Iterator

import numpy as np

from relkit._showing.text import counted, joined, number
from relkit._showing.warnings import Grave, Slight
from relkit.estimates import Estimate
from relkit.fleet._cycles import demand_varies, demands_of
from relkit.fleet._routing import prevented_by_diagnostics
from relkit.planning import Outcome, Plan
from relkit.planning._evidence import FEW_FAILURES
from relkit.streams import trend_test
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._example import has_example_log, illustrative_keys
from relkit.studies.depot_plan._observing import come_and_go
from relkit.studies.depot_plan._placeholders import unchanged_placeholders
from relkit.studies.depot_plan._sentences import capital, describe_plan, money, readiness
from relkit.studies.depot_plan._shop import in_shop
from relkit.studies.fleet._warnings import overridden, part_of_a_cycle

_BY_CHOICE = (
    "another subsystem",
    "filtered out",
    "outside the period",
    "planned",
    "other work",
    "cancelled",
    "further line",
)


def warnings(found: Details) -> Iterator[str]:
    """Those on the inputs first, then on the model, then on the choice."""
    given = found.parameters
    if keys := unchanged_placeholders(given):
        yield Grave(
            f"Still placeholders, which the log could not show: {joined(keys)}. Put in your "
            "own figures before acting on this plan. If one is right as it is, delete its line "
            "under `placeholders`."
        )
    if (keys := illustrative_keys(given)) and not has_example_log(given):
        yield Grave(
            f"Unchanged from relkit's illustrative example: {joined(keys)}. Put in your own "
            "figures before acting on this plan."
        )
    yield from found.observation.log.account.warnings
    yield from _on_the_log(found)
    yield from _on_the_cycles(found)
    yield from _on_the_fit(found)
    yield from _on_the_shop(found)
    yield from _on_the_choice(found)
    yield from _on_the_costs(found)


def _on_the_log(found: Details) -> Iterator[str]:
    history, log, vehicle = found.history, found.observation.log, found.vehicle
    if history.failures < FEW_FAILURES:
        yield Grave(
            f"The log has only {counted(history.failures, 'failure')}: too few for a firm plan."
        )
    if (trend := trend_test(history)).p_value < 0.01:
        yield Grave(
            f"Failures are {'rising' if trend.laplace > 0 else 'falling'}: the second half of "
            f"the log has {trend.late_over_early:.2f} times those of the first. The plan takes "
            "the average and its probability ignores the trend. `observed_from` keeps the "
            "recent part."
        )
    reasons = log.account.reasons
    lost = sum(count for reason, count in reasons.items() if not reason.startswith(_BY_CHOICE))
    if lost > 0.03 * history.failures:
        yield f"{log.account} Failures that were left out put no load on the modelled depot."
    if (count := log.failures["subsystem"].nunique()) > 1 and not found.parameters.subsystems:
        yield (
            f"All {count:,} subsystems in the log count as failures that need a repair. Choose "
            "some with `subsystems` if that is not so."
        )
    if (same_day := np.count_nonzero(history.gaps == 0)) > 0.05 * history.failures:
        yield (
            f"{same_day / history.failures:.0%} of the failures fall on the day of the "
            f"{vehicle.one}'s previous one, and each counts as a further repair. If one visit "
            "dealt with both, the plan buys too much: keep one row for each visit."
        )
    dated = log.whole_days and found.parameters.in_service != "while_seen"
    if dated and (absent := come_and_go(found.observation) or found.observation.absentees()):
        yield (
            f"{vehicle.counted(absent)} seem to have joined late or left early, which "
            "lowers the log's rate. Give a `register` with dates, or set "
            "`in_service: while_seen`."
        )
    if found.evidence.repeats.unresolved_failures > history.failures / 10:
        yield (
            f"Over a tenth of the failures are of {vehicle.many} that were never quiet for the "
            "cut-off, or observed only briefly, so the secondary share is doubtful. Try a shorter "
            "`cutoff`."
        )


def _on_the_cycles(found: Details) -> Iterator[str]:
    given, past, future = found.parameters, found.calibration.runs, found.trials.confirm(Plan())
    yield from overridden(given.depot, "depot.")
    yield from overridden(given.target, "target.")
    yield from dict.fromkeys([*part_of_a_cycle(past), *part_of_a_cycle(future)])
    if not demand_varies(past.depot):
        return
    if future.depot.demand:
        yield (
            "The depot's demand follows a cycle, but the plan is for target.demand, which has "
            "none. Give target.demand_cycle instead, or remove target.demand."
        )
    length, days = len(demands_of(past.depot)), round(found.history.observed.max())
    if min(days % length, -days % length) > days / 10:
        yield (
            f"The log covers {counted(days, 'day')} and depot.demand_cycle has {length:,}, but "
            "the model is fitted as if the log held whole cycles. More than their share of busy "
            "days makes the plan too large, and of quiet days too small. Choose whole cycles "
            "with `observed_from` and `observed_to`."
        )


def _on_the_fit(found: Details) -> Iterator[str]:
    history, owned = found.history, found.parameters.depot.locomotives
    watched, vehicle = round(found.workload.fleet), found.vehicle
    never_failing = owned * np.exp(-history.failures / owned)
    if abs(watched - owned) > 0.1 * owned or (watched < owned and never_failing > 0.5):
        yield (
            f"The log covers {vehicle.counted(watched)} at a time and the depot has {owned:,}. "
            f"The log's rate per {vehicle.one} is applied to them all. It is too high if "
            f"{vehicle.many} that never failed are missing from the log: give a `register`. It is "
            "too low if those in it came and went: set `in_service: while_seen`."
        )
    if not found.evidence.allows_for_repairs:
        yield (
            f"{capital(vehicle.many)} in the log fail again sooner than the depot's shortest "
            "repair could end. Check the durations, which may be hours such as `3 h`, and that "
            "each row took one out of service. The secondary share "
            "makes no allowance for days in the depot."
        )
    if not found.calibration.agrees:
        yield Grave(
            "The calibrated model misses the log's rates. Raise `replications` or `periods`."
        )
    if found.beyond_depot > 0.025:
        yield (
            "The depot as given is close to the most failures that it can get through, and cannot "
            "give back the upper range of the log's rate. The probabilities are rough; check its "
            "channels and durations."
        )
    if found.markov.agrees is False:
        yield (
            "The Markov model and the simulation differ by more than exponential times usually "
            "explain. Look for a station that is nearly full, or a fleet that changes in size."
        )


def _on_the_shop(found: Details) -> Iterator[str]:
    for kind, own in in_shop(found).items():
        if own.log is None:
            continue
        days, modelled = own.log.mean / own.log_visits, own.model.mean / (own.model_visits or 1)
        station = "depot.stations." + ("B" if kind == "repair" else "P")
        if abs(own.model_visits / own.log_visits - 1) > 0.15:
            mend = "depot.resource" if kind == "inspection" else f"depot.{found.vehicle.key}"
        elif 0 < own.model.mean - own.log.mean < 2 * own.waiting:
            mend = f"{station}.channels, and that its duration leaves out the waiting"
        else:
            mend = f"{station}.duration, and the routing to Z"
        if not own.agrees:
            yield Grave(
                f"The model has {own.model} {found.vehicle.many} in for {kind} and the log has "
                f"{own.log}, so the plan may buy too "
                f"{'much' if own.model.mean > own.log.mean else 'little'}. The model has "
                f"{number(own.model_visits, 3)} visits a day of {number(modelled, 3)} days "
                f"each, and the log {number(own.log_visits, 3)} of {number(days, 3)}. Check "
                f"{mend}; `relkit new depot_plan --from FILE` measures them."
            )
        yield from (f"Times of {kind}s: {doubt}" for doubt in own.stays.doubts)


def _on_the_costs(found: Details) -> Iterator[str]:
    cost = found.failure_cost
    if cost.recorded is None:
        return
    mend = "Give your own figure as `levers.failure_cost`."
    if cost.mean is None:
        yield Slight(
            f"The log's costs cannot value the failures that a plan avoids: {cost.lack}. {mend}"
        )
    elif cost.recorded < 0.9:
        yield Slight(
            f"{1 - cost.recorded:.0%} of the failures have a cost of 0 or none, and are taken "
            "to cost what the others do. If they were free, the credit is that much too high. "
            f"{mend}"
        )
    elif cost.mean.stderr > cost.mean.mean / 4:
        yield Slight(f"A few large costs rule the log's mean of {money(found, cost.mean)}. {mend}")


def _on_the_choice(found: Details) -> Iterator[str]:
    choice, plan, levers = found.choice, found.featured.plan, found.trials.levers
    runs, vehicle = found.trials.confirm(plan), found.vehicle
    drift = Estimate.of(runs.drift)
    if drift.differs_from(0, 0.99) and abs(drift.mean) > (1 - choice.target) / 10:
        yield Grave(
            f"The plan's readiness moves by {drift.scaled(100)} points from the first half of "
            "a run to the second, so it has not settled and may not last. Raise `warm_up`, and "
            "look for a full station or retirements."
        )
    if runs.arrivals.any() or runs.retirements.any():
        yield (
            f"{capital(vehicle.many)} arrive or retire during the runs, so the plan's readiness is "
            f"an average over the {counted(runs.experiment.periods, 'day')} simulated, not the "
            "long run's."
        )
    for name, station in runs.stations.items():
        if (busy := station.utilisation.mean()) > 0.95:
            yield (
                f"Under the plan, station {name} is busy {busy:.0%} of the time. It has little or "
                f"no room for more work, and further {vehicle.many} would only wait in its queue. "
                f"Consider more channels in levers.channels.{name}."
            )
    if choice.best and not choice.clear:
        yield "The plan meets the target by less than the simulation's error. Raise `replications`."
    if not found.trials._exhaustive.get(choice.target, True):
        yield (
            "So many plans come close that the search stopped before it had ruled out every "
            "cheaper one. Those left look worse in the Markov model, but one may meet the target. "
            "Offering channels at fewer stations narrows the search."
        )
    if choice.close_calls:
        yield Slight(
            f"The runs can neither confirm nor rule out {_named(found, choice.close_calls)}. "
            "More `replications` would settle it."
        )
    if choice.ties:
        yield Slight(
            f"At the same cost, the plan cannot be told from {_named(found, choice.ties)}."
        )
    if plan.locomotives and plan.locomotives == levers.locomotives.most:
        yield Slight(
            f"The plan takes all the {vehicle.many} on offer. Try raising "
            f"levers.{vehicle.key}.most."
        )
    if plan.repairs and found.evidence.share_interval[1] > 0.99:
        yield "The plan relies on better repairs, but the log does not prove secondary failures."
    if plan.repairs or plan.diagnostics:
        given = ["the assumed effect of better repairs"] * bool(plan.repairs)
        if plan.diagnostics:
            depot = found.trials.depot
            given += ["the assumed latent defects"] * bool(depot.latent_defects)
            if prevented_by_diagnostics(depot.routing):
                given.append(f"diagnostics keeping every due or idle {vehicle.one} from ZB")
        yield (
            f"The plan rests on {joined(given)}, which the log cannot confirm and the "
            "probability takes as given."
        )


def _named(found: Details, outcomes: tuple[Outcome, ...]) -> str:
    first = outcomes[0]
    others = f", or {counted(len(outcomes) - 1, 'other plan')}" if len(outcomes) > 1 else ""
    return (
        f"{describe_plan(first.plan, found.vehicle)} ({money(found, first.cost)} a year, "
        f"{readiness(first)}){others}"
    )
