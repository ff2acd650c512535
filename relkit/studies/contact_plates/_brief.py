"""The first page of the study `contact_plates`."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from relkit._showing.text import bounded, counted, number, two_digits
from relkit.estimates import Bounded, Estimate
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure
from relkit.studies._exhibit import sentences
from relkit.studies.contact_plates import _plots, _sentences
from relkit.studies.contact_plates._analysis import Details
from relkit.studies.contact_plates._parameters import Parameters
from relkit.systems import BestInterval, BestRenewal

Run = Result[Parameters, Details]


def brief(run: Run) -> Brief:
    p, values = run.parameters, run.summary
    lasts = Bounded(values["reliability_at_horizon"]["mean"], *values["reliability_bounds"])
    horizon = f"{number(p.horizon)} {p.unit}"
    decided = list(_decisions(run))
    subject = sentences(
        f"A set of {counted(p.elements, 'like part')}, of which {p.required:,} must work, with "
        f"{_sentences.upkeep(p, p.system().inspection_interval)}. It was simulated "
        f"{counted(p.replications, 'time')} over {horizon}.",
        "The parts fail as in the paper's locomotive." * (p.causes == Parameters().causes),
        "The key figures are for this present practice." * bool(decided),
    )
    outcome = (
        f"The chance that the set runs {horizon} without failing as a whole is "
        f"{bounded(lasts, percent=True)}."
    )
    headline, *decisions = decided or [outcome]
    figures = [
        KeyFigure("Chance that the set lasts that far", lasts, "%", "simulated; 95% interval")
    ]
    figures += _figures(run)
    return Brief(subject, headline, figures, lambda: _chart(run), [*decisions, *_steps(run)])


def _decisions(run: Run) -> Iterator[str]:
    """Those that were asked for, the widest first."""
    p, found = run.parameters, run.details
    if found.materials:
        yield _sentences.describe_materials(p, found.materials)
    if found.renewal:
        yield _sentences.describe_renewal(p, found.renewal)[0]
    elif found.best:
        yield _sentences.describe_best(p, found.best)[0]
    if found.longest:
        yield _sentences.describe_longest(p, found.longest)


def _figures(run: Run) -> Iterator[KeyFigure]:
    p, runs, past = run.parameters, run.details.runs, run.details.past_limit.replaced
    yield KeyFigure.simulated("Parts used up", Estimate.of(runs.replacements))
    if runs.system.laws("hidden"):
        yield KeyFigure.simulated("Work done past the limit", Estimate.of(runs.overworn_share), "%")
    else:
        yield KeyFigure.simulated("Failures of the whole set", Estimate.of(runs.system_failures))
    if past.count.mean:
        yield KeyFigure.simulated("A worn part works on for", past.distance, p.unit)
    if prices := p.prices():
        yield KeyFigure.simulated("Cost of the present practice", Estimate.of(prices.total(runs)))


def _chart(run: Run) -> tuple[Figure, str]:
    p, found = run.parameters, run.details
    present = p.system().inspection_interval
    if found.materials:
        return _plots.materials(found.materials, present, p.unit), "The materials compared."
    if found.renewal:
        return _plots.renewal(found.renewal, p.unit), "The intervals and renewal ages tried."
    if found.best:
        return _plots.cost_curve(found.best, present, p.unit), "The cost of each interval."
    caption = "The chance of no failure so far, and the work done past the limit (overworn)."
    return _plots.overview(found.runs, p.unit), caption


def _plan(found: Details) -> BestInterval | BestRenewal | None:
    """The cheapest, as the headline names it."""
    if found.materials:
        return next(iter(found.materials.outcomes.values())).best
    return found.renewal or found.best


def _steps(run: Run) -> Iterator[str]:
    p, past = run.parameters, run.details.past_limit.replaced
    if past.count.mean and (plan := _plan(run.details)):
        now, then = (
            two_digits(100 * own)
            for own in (run.details.runs.overworn_share.mean(), plan.overworn_share.mean)
        )
        yield (
            f"Check that the plan is safe: under it {then}% of the work is done past the limit, "
            f"against {now}% now."
        )
    elif past.count.mean:
        longest = two_digits(past.longest)
        yield (
            "Check that a part is safe for as long as it may work past its limit. Under the "
            f"present practice, the longest seen was about {longest} {p.unit}."
        )
    if not p.costs:
        yield "For the cheapest interval between inspections, run this again with your prices."
    yield "Check the laws of failure against your own records: the intervals take them as true."
