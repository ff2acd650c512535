"""The exhibits of the study `failure_stream`."""

import math

import pandas as pd

from relkit._showing.text import number
from relkit.streams import Mixture, Semilog, Stream, StreamModel
from relkit.studies import Result
from relkit.studies._exhibit import KeyFigure, KeyFigures, Pieces, Plot, Table
from relkit.studies.failure_stream import _plots
from relkit.studies.failure_stream._analysis import Details
from relkit.studies.failure_stream._parameters import Parameters

Run = Result[Parameters, Details]


def key_figures(run: Run) -> Pieces:
    model = run.details.model
    texts = {
        "Secondary failures": f"{1 - model.primary_share:.1%}",
        "Between failures": f"{number(model.mean_gap, 3)} days",
        "With sound repairs": f"{number(model.primary_gap.mean, 3)} days",
    }
    basis = "exact, for the simulated stream's laws"
    yield KeyFigures([KeyFigure(label, text, basis=basis) for label, text in texts.items()])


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
    cells, given = run.tables["effectiveness"], run.parameters
    yield Plot(
        _plots.effectiveness_panels(cells, given.subsystems),
        "The paper's Fig. 5, for up to twelve subsystems. The bars show how far one stream of "
        f"{given.events:,} failures strays by chance.",
    )
    headings = ["Subsystem", "Cut (%)", "Formula", "Simulated", "S.d. of one stream", "Printed"]
    yield Table(
        cells.set_axis(headings, axis=1).dropna(axis=1, how="all"),
        f"The paper's Table 1. The simulated mean, with its 95% interval, is over "
        f"{given.replications:,} streams. Printed values stand beside the paper's own subsystems "
        "only.",
        dict.fromkeys(headings[2:], ".1%"),
    )


def semilog(run: Run, *, line: Semilog | None = None, mixture: Mixture | None = None) -> Pieces:
    found = run.details
    if line:
        yield Plot(_plots.semilog(line, mixture=mixture), "The fixed example.")
    elif found.semilog:
        caption = f"The simulated stream, whose primary share is {found.stream.primary_share:.3f}."
        yield Plot(_plots.semilog(found.semilog, mixture=found.mixture), caption, "semilog_stream")
    else:
        yield "This stream has too few long gaps for the regression."


def weights(run: Run, *, case: tuple[StreamModel, Semilog, Mixture] | None = None) -> Pieces:
    """`case` is a model with Poisson primary failures, and the two fits to a stream of it."""
    if case:
        model, line, mixture = case
        overlap = model.secondaries * model.secondary_gap.mean / model.primary_gap.mean
        rows = {
            "Primary share W": (model.primary_share, None),
            "Weight of the tail, in theory": (model.primary_share * math.exp(-overlap), None),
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
