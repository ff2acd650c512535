"""The exhibits of the study `failure_stream`."""

from collections.abc import Mapping

import pandas as pd

from relkit._computing.arrays import Floats
from relkit.streams import Mixture, Semilog, Stream, StreamModel
from relkit.studies import Result
from relkit.studies._exhibit import Pieces, Plot, Table
from relkit.studies.failure_stream import _plots
from relkit.studies.failure_stream._analysis import Details
from relkit.studies.failure_stream._paper import tail_weight
from relkit.studies.failure_stream._parameters import Parameters
from relkit.studies.failure_stream._sentences import on_search

Run = Result[Parameters, Details]
_OF_TABLE_1 = {"subsystems", "reductions", "events", "primary_gap", "secondary_gap"}


def states(run: Run) -> Pieces:
    yield Plot(_plots.repair_graph(), "The states of one subsystem. Repairs take no time.")


def stream(run: Run, *, sample: Stream | None = None) -> Pieces:
    if sample:
        yield Plot(_plots.explored(sample), "A stream's first runs, and its gaps.")
    else:
        yield Plot(_plots.timeline(run.details.stream), "The first runs of the simulated stream.")


def indicators(run: Run) -> Pieces:
    model, daily = run.details.model, run.parameters.daily_mileage
    gaps = {
        "This stream": run.details.stream.gaps.mean(),
        "Long run": model.mean_gap,
        "Long run, no secondary failures": model.primary_gap.mean,
    }
    frame = pd.DataFrame({"Days": gaps, "km": pd.Series(gaps) * daily})
    yield Table(frame, f"Between failures, at {daily:,g} km a day.")


def effectiveness(run: Run) -> Pieces:
    cells, given, paper = run.tables["effectiveness"], run.parameters, Parameters()
    is_papers = given.model_dump(include=_OF_TABLE_1) == paper.model_dump(include=_OF_TABLE_1)
    source = "The paper's {}, recomputed." if is_papers else "This run, laid out as the paper's {}."
    first = " The first twelve subsystems." * (len(given.subsystems) > _plots.MOST_PANELS)
    yield Plot(
        _plots.effectiveness_panels(cells, given.subsystems),
        f"{source.format('Fig. 5')}{first} The bars show how far one stream of {given.events:,} "
        "failures strays by chance.",
    )
    headings = ["Subsystem", "Cut (%)", "Formula", "Simulated", "S.d. of one stream", "Printed"]
    printed = " Printed values are the paper's, from streams of 500 failures."
    yield Table(
        cells.set_axis(headings, axis=1).dropna(axis=1, how="all"),
        f"{source.format('Table 1')} The simulated mean, with its 95% interval, is over "
        f"{given.replications:,} streams.{printed if cells['printed'].notna().any() else ''}",
        dict.fromkeys(headings[2:], ".1%"),
    )


def pooling(run: Run, *, gaps: Mapping[str, Floats] | None = None) -> Pieces:
    """`gaps` are those of several pooled streams, by their labels."""
    if gaps:
        yield Plot(_plots.pooling(gaps), "The gaps of pooled streams tend to the exponential law.")


def semilog(run: Run, *, line: Semilog | None = None, mixture: Mixture | None = None) -> Pieces:
    caption, name = "The fixed example.", "semilog"
    if not line:
        line, mixture, name = run.details.semilog, run.details.mixture, "semilog_stream"
        share = run.details.stream.primary_share
        caption = f"The simulated stream, whose primary share is {share:.3f}."
    if line:
        yield Plot(_plots.semilog(line, mixture=mixture), caption, name)
        yield on_search(line)
    else:
        yield "This stream has too few long gaps for the regression."


def weights(run: Run, *, case: tuple[StreamModel, Semilog, Mixture] | None = None) -> Pieces:
    """`case` is a model with Poisson primary failures, and the two fits to a stream of it."""
    if case:
        model, line, mixture = case
        rows = {
            "Primary share W": (model.primary_share, None),
            "Weight of the tail, in theory": (tail_weight(model), None),
            "Semilog intercept": (line.p, None),
            "Mixture, by maximum likelihood": (mixture.p.value, mixture.p.interval),
        }
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=["Value", "95% interval"])
        yield Table(frame, "The fixed example.", dict.fromkeys(frame.columns, ".3f"))


def laws(run: Run) -> Pieces:
    given, found = run.parameters, run.details
    if not (fit := found.laws):
        yield "This stream has too few primary or secondary gaps to fit its laws."
        return
    law, within, plain = given.primary_gap, given.secondary_gap, fit.by_moments
    pairs = {
        "Primary gap: scale b (days)": (law.scale, fit.scale),
        "Primary gap: shape p": (law.shape, fit.shape),
        "Primary gap: power ν": (law.power, fit.power),
        "Primary gap: mean (days)": (found.model.primary_gap.mean, fit.primary_mean),
        "Secondary failures in a run": (given.secondaries, fit.secondaries),
        "Erlang rate (per day)": (within.rate, fit.rate),
    }
    rows = [(name, true, own.value, own.interval) for name, (true, own) in pairs.items()]
    frame = pd.DataFrame(
        [*rows, ("Erlang order", within.order, fit.order, None)],
        columns=["Parameter", "True", "Fitted", "95% interval"],
    )
    yield Table(frame, f"Fitted to the stream of {given.events:,} failures.")
    yield Plot(_plots.fitted_laws(found.stream, found.model, fit.model), "True and fitted laws.")
    yield f"From moments, a plain gamma has b = {plain.scale:.3g} and p = {plain.shape:.3g}."
