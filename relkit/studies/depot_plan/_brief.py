"""The first page of the study `depot_plan`."""

from collections.abc import Iterator

from relkit._showing.text import joined
from relkit.estimates import Bounded
from relkit.planning import Outcome
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure
from relkit.studies._exhibit import sentences
from relkit.studies.depot_plan import _plots, _sentences
from relkit.studies.depot_plan._credit import cheaper_net
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._example import illustrative_keys
from relkit.studies.depot_plan._parameters import Parameters
from relkit.studies.failure_log._brief import log_subject

_CAPTION = "The share of the demand that is met (readiness), for each yearly budget."


def brief(run: Result[Parameters, Details]) -> Brief:
    found, given = run.details, run.parameters
    subject = sentences(
        f"A depot of {found.vehicle.counted(given.depot.locomotives)}, modelled on its log.",
        "Some of its figures and prices are illustrative." * bool(illustrative_keys(given)),
        log_subject(given, found.observation.log, *found.vehicle),
    )
    if run.summary["placeholders"]:
        headline = "This is a trial run, not yet a plan: some of its figures are made up."
        return Brief(
            subject,
            headline,
            list(_of_the_log(found)),
            lambda: (_plots.log_and_model(found), "The log's rate of failures, and its doubt."),
            ["Put your own figures in place of those named below, and run this again."],
        )
    return Brief(
        subject,
        _sentences.decision(found),
        list(_figures(found)),
        lambda: (_plots.frontier(found), _CAPTION),
        list(_steps(found)),
    )


def _of_the_log(found: Details) -> Iterator[KeyFigure]:
    """What does not rest on a placeholder."""
    evidence = found.evidence
    yield KeyFigure.exact("Failures", found.history.failures, "counted")
    rate = Bounded(*(365 * own for own in (evidence.rates.rate, *evidence.rate_interval)))
    yield KeyFigure(f"Failures of one {found.vehicle.one} in a year", rate)
    shares = (evidence.rates.primary_share, *reversed(evidence.share_interval))
    yield KeyFigure("Repeats beyond chance", Bounded(*(1 - own for own in shares)), "%")


def _figures(found: Details) -> Iterator[KeyFigure]:
    plan, featured = "the plan" if found.choice.best else "the nearest plan", found.featured
    yield KeyFigure("Demand met with no change", _readiness(found, found.baseline), "%")
    if featured.plan.kinds:
        yield KeyFigure(f"Demand met under {plan}", _readiness(found, featured), "%")
    currency = found.parameters.levers.currency
    yield KeyFigure.exact(f"Cost of {plan}", featured.cost, "a year, as priced", currency)
    chance = KeyFigure.simulated(
        "Chance of the target", found.prospects[featured.plan].probability, "%"
    )
    yield chance._replace(write=_sentences.odds)


def _readiness(found: Details, outcome: Outcome) -> Bounded:
    return Bounded(outcome.readiness.mean, *found.prospects[outcome.plan].readiness_interval)


def _steps(found: Details) -> Iterator[str]:
    plan, target = found.featured.plan, found.parameters.target
    sure = _sentences.target_text(target.assurance)

    def priced(outcome: Outcome) -> str:
        named = _sentences.describe_plan(outcome.plan, found.vehicle)
        return f"{named}, for {_sentences.money(found, outcome.cost)} a year"

    if not found.choice.best:
        yield "Offer more vehicles or channels, or lower the target."
        yield from [f"The nearest plan is {priced(found.featured)}."] * bool(plan.kinds)
    elif found.safer:
        yield f"To be at least {sure} sure of the target, take instead {priced(found.safer)}."
    elif found.prospects[plan].probability.mean < target.assurance:
        yield f"No plan on offer is {sure} sure of the target. Offer more, or accept the risk."
    elif plan.kinds:
        yield f"Take the plan forward: it is at least {sure} sure of the target, given this log."
    else:
        yield "Buy nothing for this demand. Run this again if the demand or the failures grow."
    if assumed := [kind for kind in ("repairs", "diagnostics") if getattr(plan, kind)]:
        named = joined([kind.replace("repairs", "better repairs") for kind in assumed])
        yield f"Try {named} on a part of the fleet first: the effect is assumed, not measured."
    if other := cheaper_net(found):
        yield f"Counting the failures avoided, weigh also {priced(other)}."
