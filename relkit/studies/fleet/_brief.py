"""The first page of the study `fleet`."""

from collections.abc import Iterator

from relkit._showing.text import bounded, counted, joined
from relkit.estimates import Bounded, Estimate
from relkit.fleet import STATIONS, Depot
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure
from relkit.studies._exhibit import sentences
from relkit.studies.fleet import _plots, _sentences
from relkit.studies.fleet._analysis import Details
from relkit.studies.fleet._depot import DepotParameters
from relkit.studies.fleet._parameters import Parameters

Run = Result[Parameters, Details]


def brief(run: Run) -> Brief:
    runs = run.details.runs
    fleet, (periods, count) = runs.depot.locomotives, (runs.experiment.periods, len(runs.readiness))
    met = KeyFigure.simulated("Demand met", Estimate.of(runs.readiness), "%")
    choked = _sentences.longest_queue(runs)
    queue = f"the longest queue is at {STATIONS[choked]}" if choked else "no locomotive queues"
    return Brief(
        sentences(
            f"A fleet of {counted(fleet, 'locomotive')} and its depot, simulated "
            f"{counted(count, 'time')} over {counted(periods, 'period')}.",
            _on_defaults(runs.depot),
        ),
        f"The fleet meets {met.texts()[1]} of its demand, and {queue}.",
        [met, *_figures(run, choked)],
        lambda: (_plots.losses(runs), "Where the time goes that is not spent working."),
        list(_steps(run.details, choked)),
    )


def _on_defaults(depot: Depot) -> str:
    """The paper gives no numbers, so whatever was left at its default is made up."""
    usual = DepotParameters().depot()
    names = {
        "demand": "the demand",
        "failure_probability": "the chance of a failure",
        "resource": "the inspection cycle",
    }
    left = [name for key, name in names.items() if getattr(depot, key) == getattr(usual, key)]
    if any(depot.routing.get(row) == usual.routing[row] for row in ("failed", "failed_due")):
        left.append("the shares of outside and safety repairs")
    if any(
        depot.stations.get(n) and depot.stations[n].duration == own.duration
        for n, own in usual.stations.items()
    ):
        left.append("the times at stations")
    return f"Left at illustrative values: {joined(left)}." * bool(left)


def _figures(run: Run, choked: str | None) -> Iterator[KeyFigure]:
    runs = run.details.runs
    yield KeyFigure.simulated("Failures in that time", Estimate.of(runs.failures))
    yield KeyFigure.simulated("Safety events in that time", Estimate.of(runs.safety_events))
    if choked:
        station = runs.stations[choked]
        yield KeyFigure.simulated(
            f"{STATIONS[choked]} is busy", Estimate.of(station.utilisation), "%"
        )
        yield KeyFigure.simulated("A visit there waits", station.wait, "periods")


def _steps(found: Details, choked: str | None) -> Iterator[str]:
    if (least := found.least_fleet) and least.locomotives and least.clear:
        fewest = counted(least.locomotives, "locomotive")
        yield f"Plan for {fewest}: the fewest that meet {100 * least.target:.10g}% of the demand."
    elif least:
        yield _sentences.describe_least_fleet(least)
    if (gains := found.marginal_gains) and gains.best and gains.confirmed.count > 1:
        names = " or ".join(map(_sentences.addition_name, [gains.best, *gains.tied]))
        gain = bounded(Bounded(gains.confirmed.mean, *gains.confirmed.interval()), percent=True)
        yield f"Add first {names}: that meets a further {gain} of the demand."
    elif gains:
        yield _sentences.describe_gains(gains)
    elif choked and found.runs.readiness.mean() < 0.999:
        if found.runs.stations[choked].utilisation.mean() > 0.95:
            yield f"Add a channel at {STATIONS[choked]} first: more locomotives would only queue."
        else:
            yield "Choose an addition under “One more channel, or one more locomotive?”"
    if other := found.other_variant:
        yield _sentences.describe_variants(found.runs.depot, other.depot, other.minus(found.runs))
    yield "Before buying, make a depot plan: it fits this model to your log, and weighs the prices."
