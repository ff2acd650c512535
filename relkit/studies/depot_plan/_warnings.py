"""What the log, the depot's description or the runs cannot support."""

from collections.abc import Iterator

import numpy as np

from relkit._text import counted, joined
from relkit.estimates import Estimate
from relkit.planning import Outcome
from relkit.planning._evidence import FEW_FAILURES
from relkit.streams import trend_test
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._example import has_example_log, illustrative_keys
from relkit.studies.depot_plan._sentences import describe_plan, money, readiness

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
    if (keys := illustrative_keys(given)) and not has_example_log(given):
        yield (
            f"Unchanged from relkit's illustrative example: {joined(keys)}. Put in your own "
            "figures before acting on this plan."
        )
    yield from found.observation.log.account.warnings
    yield from _on_the_log(found)
    yield from _on_the_fit(found)
    yield from _on_the_choice(found)


def _on_the_log(found: Details) -> Iterator[str]:
    history, log = found.history, found.observation.log
    if history.failures < FEW_FAILURES:
        yield f"The log has only {counted(history.failures, 'failure')}: too few for a firm plan."
    if (trend := trend_test(history)).p_value < 0.01:
        yield (
            f"Failures are {'rising' if trend.laplace > 0 else 'falling'}: the second half of the "
            f"log has {trend.late_over_early:.2f} times those of the first. The plan takes the "
            "average and its probability ignores the trend. `observed_from` keeps the recent part."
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
            f"{same_day / history.failures:.0%} of the failures fall on the day of the vehicle's "
            "previous one, and each counts as a further repair. If one visit dealt with both, the "
            "plan buys too much: keep one row for each visit."
        )
    if log.whole_days and (absent := found.observation.absentees()):
        yield (
            f"{counted(absent, 'vehicle')} seem to have joined late or left early, which "
            "lowers the log's rate. Give a `register` with dates, or set "
            "`in_service: first_to_last`."
        )
    if found.evidence.repeats.unresolved_failures > history.failures / 10:
        yield (
            "Over a tenth of the failures are of vehicles that were never quiet for the cut-off, "
            "or observed only briefly, so the secondary share is doubtful. Try a shorter `cutoff`."
        )


def _on_the_fit(found: Details) -> Iterator[str]:
    history, owned = found.history, found.parameters.depot.locomotives
    watched = len(found.observation.log.vehicles)
    if found.observation.log.whole_days:
        watched = round(history.observed.sum() / (history.closes.max() - history.opens.min()))
    never_failing = owned * np.exp(-history.failures / owned)
    if abs(watched - owned) > 0.1 * owned or (watched < owned and never_failing > 0.5):
        yield (
            f"The log covers {counted(watched, 'vehicle')} at a time and the depot has {owned:,}. "
            "The log's rate per vehicle is applied to them all. It is too high if vehicles that "
            "never failed are missing from the log, and too low if those in it came and went: "
            "give start and end rows, or see `in_service`."
        )
    if not found.evidence.allows_for_repairs:
        yield (
            "Vehicles in the log fail again sooner than the depot's shortest repair could end. "
            "Check the durations, and that each row took a vehicle out of service. The secondary "
            "share makes no allowance for days in the depot."
        )
    if not found.calibration.agrees:
        yield "The calibrated model misses the log's rates. Raise `replications` or `periods`."
    if found.beyond_depot > 0.025:
        yield (
            "The depot as given is close to the most failures that it can get through, and cannot "
            "give back the upper range of the log's rate. The probabilities are rough; check its "
            "channels and durations."
        )
    if not found.markov.agrees:
        yield (
            "The Markov model and the simulation differ by more than exponential times usually "
            "explain. Look for a station that is nearly full, or a fleet that changes in size."
        )


def _on_the_choice(found: Details) -> Iterator[str]:
    choice, plan, levers = found.choice, found.featured.plan, found.trials.levers
    runs = found.trials.confirm(plan)
    drift = Estimate.of(runs.drift)
    if drift.differs_from(0, 0.99) and abs(drift.mean) > (1 - choice.target) / 10:
        yield (
            f"The plan's readiness moves by {100 * drift.mean:+.2f} points from the first half of "
            "a run to the second, so it has not settled and may not last. Raise `warm_up`, and "
            "look for a full station or retirements."
        )
    if runs.arrivals.any() or runs.retirements.any():
        yield (
            "Locomotives arrive or retire during the runs, so the plan's readiness is an average "
            f"over the {counted(runs.experiment.periods, 'day')} simulated, not the long run's."
        )
    for name, station in runs.stations.items():
        if (busy := station.utilisation.mean()) > 0.95:
            yield (
                f"Under the plan, station {name} is busy {busy:.0%} of the time. It has little or "
                "no room for more work, and further locomotives would only wait in its queue. "
                f"Consider more channels in levers.channels.{name}."
            )
    if choice.best and not choice.clear:
        yield "The plan meets the target by less than the simulation's error. Raise `replications`."
    if choice.close_calls:
        yield (
            f"The runs can neither confirm nor rule out {_named(found, choice.close_calls)}. "
            "More `replications` would settle it."
        )
    if choice.ties:
        yield f"At the same cost, the plan cannot be told from {_named(found, choice.ties)}."
    if plan.locomotives and plan.locomotives == levers.locomotives.most:
        yield "The plan takes all the locomotives on offer. Try raising levers.locomotives.most."
    if plan.repairs and found.evidence.share_interval[1] > 0.99:
        yield "The plan relies on better repairs, but the log does not prove secondary failures."
    if plan.repairs or plan.diagnostics:
        given = ["the assumed effect of better repairs"] * bool(plan.repairs)
        given += ["the assumed latent defects"] * bool(plan.diagnostics)
        yield (
            f"The plan rests on {' and '.join(given)}, which the log cannot confirm and the "
            "probability takes as given."
        )


def _named(found: Details, outcomes: tuple[Outcome, ...]) -> str:
    first = outcomes[0]
    others = f", or {counted(len(outcomes) - 1, 'other plan')}" if len(outcomes) > 1 else ""
    return (
        f"{describe_plan(first.plan)} ({money(found, first.cost)} a year, {readiness(first)})"
        f"{others}"
    )
