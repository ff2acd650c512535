"""The exhibits of the study `fleet`.

The comparisons beyond the run's own are made on its brief experiment, or with `live` on one that
is quick enough for a slider.
"""

from dataclasses import replace

from relkit.fleet import Experiment, FleetRuns, LeastFleet, MarginalGains
from relkit.fleet._cycles import demands_of
from relkit.fleet._routing import limits_of, parts_of, prevented_by_diagnostics
from relkit.studies import Result
from relkit.studies._exhibit import Answer, Pieces, Plot, Table, sentences
from relkit.studies.fleet import _examples, _plots, _sentences, _tables
from relkit.studies.fleet._analysis import Details
from relkit.studies.fleet._parameters import Parameters

Run = Result[Parameters, Details]


def routes(run: Run) -> Pieces:
    depot = run.details.runs.depot
    caption = f"The moves made in this depot ({depot.variant})."
    if any(parts_of(row)[1] for row in depot.routing):
        caption += " A label names an event that leads there only with little resource, m, left."
    yield Plot(_plots.routes(depot), caption)


def routing(run: Run) -> Pieces:
    caption = "The moves that the paper's two tables allow, and this depot's probabilities."
    depot = run.details.runs.depot
    if limits_of(depot.routing, "failed"):
        caption += " A failed_within row has the moves of failed_due, as under equation 19."
    yield Table(_tables.routing_table(depot), caption)


def occupancy(run: Run) -> Pieces:
    runs = run.details.runs
    seen = _examples.first_periods(runs.depot, _experiment(run))
    caption = "Where the simulated locomotives are. A station's band includes its queue."
    cycle = len(demands_of(runs.depot))
    yield Plot(_plots.occupancy(seen, _experiment(run).warm_up, cycle), caption)


def losses(run: Run, *, runs: FleetRuns | None = None) -> Pieces:
    if runs:
        yield _sentences.describe_readiness(runs)
    runs = runs or run.details.runs
    yield Answer(_sentences.describe_losses(runs))
    yield Plot(_plots.losses(runs), "The time not spent working. Any ± is a 95% interval.")
    digits = {"Utilisation": ".2%", "Queue, locomotives": ",.3f", "Wait, periods": ",.3f"}
    yield Table(_tables.station_table(runs), "The stations.", digits)


def marginal_gains(run: Run, *, gains: MarginalGains | None = None) -> Pieces:
    if gains := gains or run.details.marginal_gains:
        yield Answer(_sentences.describe_gains(gains))
        yield Plot(_plots.gains(gains), "What each single addition is worth.")
        yield Table(_tables.gain_table(gains), "The change in a run, with each addition.")


def least_fleet(run: Run, *, least: LeastFleet | None = None, live: bool = False) -> Pieces:
    if least := least or run.details.least_fleet:
        depot = run.details.runs.depot
        curve = _examples.readiness_by_size(depot, _experiment(run, live), least.locomotives)
        yield Answer(_sentences.describe_least_fleet(least))
        caption = "Readiness by the size of the fleet, with the same stations."
        yield Plot(_plots.fleet_sizes(curve, least, depot.locomotives), caption)


def variants(run: Run, *, failure_probability: float | None = None, live: bool = False) -> Pieces:
    examples, runs, other = run.details.examples, run.details.runs, run.details.other_variant
    v1, v2 = examples.v1, examples.v2
    if failure_probability is not None:
        v2, other = replace(v2, failure_probability=failure_probability), None
    found = _examples.by_failure_probability(v1, v2, _experiment(run, live))
    own = v2.failure_probability
    yield sentences(examples.notes["v2"], _sentences.describe_diagnostics(v2))
    compared = (runs.depot, other.depot, other.minus(runs)) if other else (v1, v2, found[own])
    yield Answer(_sentences.describe_variants(*compared))
    drawing = _plots.changes(found, "Failure probability in V2", own, beside="safety_rate")
    yield Plot(drawing, "V2 less V1. The ring is at V2's own failure probability.")


def diagnostics(run: Run, *, live: bool = False, **latent_defects: float) -> Pieces:
    examples = run.details.examples
    assert examples.defective.latent_defects
    defects = replace(examples.defective.latent_defects, **latent_defects)  # type: ignore[arg-type]
    depot, own = replace(examples.defective, latent_defects=defects), defects.detection_probability
    found = _examples.by_detection(depot, _experiment(run, live))
    yield sentences(examples.notes["v2"], "" if latent_defects else examples.notes["defective"])
    if prevented_by_diagnostics(examples.v1.routing):
        yield "To show the defects alone, V1 here sends no due or idle locomotive to ZB."
    yield Answer(_sentences.describe_variants(depot.without_diagnostics(), depot, found[own]))
    drawing = _plots.changes(found, "Detection probability", own, beside="safety_rate")
    yield Plot(drawing, "V2 less V1, with the same defects and random failures.")


def poor_repairs(run: Run, *, share: float | None = None, live: bool = False) -> Pieces:
    depot = run.details.examples.repaired
    assert depot.secondary_failures
    if share is None:
        share = depot.secondary_failures.share
        yield run.details.examples.notes["repaired"]
    depot = replace(depot, secondary_failures=replace(depot.secondary_failures, share=share))
    found = _examples.by_share(depot, _experiment(run, live))
    yield Answer(_sentences.describe_poor_repairs(share, found[share]))
    drawing = _plots.changes(found, "Share of poor repairs", share, beside="failures")
    yield Plot(drawing, "The depot with poor repairs, less the same with none.")


def kept_resource(
    run: Run, *, failure_probability: float | None = None, live: bool = False
) -> Pieces:
    depot = run.details.examples.failing
    own = depot.failure_probability if failure_probability is None else failure_probability
    depot = replace(depot, failure_probability=own)
    found = _examples.by_resource_kept(depot, _experiment(run, live))
    yield run.details.examples.notes["failing"]
    yield Answer(_sentences.describe_kept_resource(found[own]))
    drawing = _plots.changes(found, "Failure probability", own, beside="inspections")
    yield Plot(drawing, "A repair that keeps the resource, less one that renews it.")


def _experiment(run: Run, live: bool = False) -> Experiment:
    return run.details.examples.live if live else run.details.examples.brief
