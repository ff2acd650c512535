"""The exhibits of the study `depot_plan`."""

from relkit.planning import Outcome
from relkit.studies import Result
from relkit.studies._exhibit import Answer, Pieces, Plot, Table, rows_read
from relkit.studies.depot_plan import _plots, _sentences, _tables
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._parameters import Parameters
from relkit.studies.fleet._plots import routes

Run = Result[Parameters, Details]


def frontier(run: Run, *, tried: Outcome | None = None) -> Pieces:
    if tried:
        yield _sentences.describe_trial(run.details, tried)
    yield Plot(_plots.frontier(run.details, tried), "What each yearly budget can buy.")


def method(run: Run) -> Pieces:
    yield Plot(_plots.method(), "The steps of this study.")


def log(run: Run) -> Pieces:
    evidence = run.details.evidence
    allowance = (
        "No allowance was made: this log has failures too close together for a repair between."
    )
    if evidence.allows_for_repairs:
        allowance = (
            f"The cut-off is {evidence.repeats.cutoff:g} days. With no allowance from the model, "
            f"the secondary share is {1 - evidence.repeats.primary_share:z.0%}."
        )
    yield f"{_sentences.describe_log(run.details)} {allowance}"


def depot(run: Run) -> Pieces:
    planned = run.details.trials.confirm(run.details.featured.plan).depot
    yield Plot(routes(planned), "The routes under the plan.")


def calibration(run: Run) -> Pieces:
    found = run.details
    yield Answer(_sentences.describe_calibration(found))
    yield Table(_tables.calibration_table(found), "The log, and the model's runs on fresh seeds.")
    caption = (
        "Left: the log's rate over time. Right: what the log leaves unknown, from resampling it."
    )
    yield Plot(_plots.log_and_model(found), caption)


def shop(run: Run) -> Pieces:
    yield Answer(_sentences.describe_shop(run.details))
    caption = "The mean number in the shop, while the log was kept."
    yield Table(_tables.shop_table(run.details), caption)


def levers(run: Run) -> Pieces:
    found = run.details
    yield Table(_tables.levers_table(found), "What is on offer.")
    yield Answer(_sentences.describe_levers(found))
    if found.steps:
        yield Plot(_plots.levers(found), "The first step of each lever, with 95% intervals.")
        yield Table(_tables.worth_table(found, found.steps), "Changes from the depot as it is.")


def combinations(run: Run) -> Pieces:
    yield "Plans possible: {possible:,}. Simulated: {simulated:,}.".format(**run.summary["plans"])
    caption = "The cheapest way to the target with each set of levers."
    yield Table(_tables.combinations_table(run.details), caption)


def nearby_plans(run: Run) -> Pieces:
    found = run.details
    nearby = sorted(found.frontier, key=lambda one: abs(one.cost - found.featured.cost))[:9]
    caption = "The frontier around the plan. The differences are paired, run by run."
    yield Table(_tables.plans_table(found, sorted(nearby, key=lambda one: one.cost)), caption)


def stations(run: Run) -> Pieces:
    yield Table(_tables.depot_table(run.details), "The stations as they are → under the plan.")


def contributions(run: Run) -> Pieces:
    if parts := run.details.contributions:
        yield Table(_tables.worth_table(run.details, parts), "What each part adds to the rest.")


def credit(run: Run) -> Pieces:
    yield Answer(_sentences.describe_credit(run.details))
    if run.details.steps:
        caption = "A year's failures and money, against no change."
        yield Table(_tables.credit_table(run.details), caption)


def risk(run: Run) -> Pieces:
    found, target = run.details, run.parameters.target.readiness
    yield Answer(_sentences.describe_risk(found))
    yield Table(_tables.prospects_table(found), "Plans with the log's uncertainty carried through.")
    yield Plot(_plots.risk(found), "Two kinds of doubt: about the rates, and about one year.")
    yield (
        f"Single years scatter around the long run. Of {len(found.years):,} simulated years under "
        f"the plan, {(found.years >= target).mean():.0%} met the target."
    )


def markov(run: Run) -> Pieces:
    found = run.details
    yield Answer(_sentences.describe_markov(found))
    if found.markov.agrees is not None:
        yield Table(_tables.markov_table(found), "Readiness, exact and simulated.")
        yield Plot(_plots.markov(found), "The two Markov answers, by the size of the fleet.")


def rows(run: Run) -> Pieces:
    yield from rows_read(run.details.observation.log.account)
    if (in_service := run.parameters.in_service) != "throughout":
        yield f"The days in service were then cut, by in_service: {in_service}."
