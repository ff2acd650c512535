"""The exhibits of the study `life_data`."""

import pandas as pd

from relkit._showing.text import counted
from relkit.lives import LifeFit
from relkit.studies import Result
from relkit.studies._exhibit import (
    Answer,
    KeyFigure,
    KeyFigures,
    Listing,
    Pieces,
    Plot,
    Table,
    rows_read,
    sentences,
)
from relkit.studies.life_data import _plots, _sentences, _tables
from relkit.studies.life_data._analysis import Details
from relkit.studies.life_data._assessment import assess
from relkit.studies.life_data._parameters import Parameters

Run = Result[Parameters, Details]


def key_figures(run: Run) -> Pieces:
    whole, lives = run.details.whole, run.details.lives
    unit = f" ({run.details.unit})" if run.details.unit else ""
    figures = [
        KeyFigure(f"{name}{unit}", life.estimate, None, (life.lower, life.upper), _level(run))
        for name, life in {"B10 life": whole.b10, "Mean life": whole.mean_life}.items()
    ]
    among = f"among {counted(lives.units, 'unit')}"
    yield KeyFigures([*figures, KeyFigure("Failures", lives.failures, basis=among)])


def estimates(run: Run) -> Pieces:
    best = run.parameters.law == "best"
    across = " Those on lives and reliability allow for the choice of law." * best
    caption = f"{_basis(run)}, with {_level(run)}.{across}{_in_unit(run)}"
    yield Table(run.tables["estimates"], caption, rows=300)


def reliability(
    run: Run, *, fit: LifeFit | None = None, age: float | None = None, confidence: float = 0.95
) -> Pieces:
    found = run.details
    assessed = assess(fit, confidence) if fit else found.whole
    if age is not None:
        yield _sentences.survival_sentence(assessed, age, found.unit)
    basis = f"The {fit.title} law" if fit else _basis(run)
    caption = f"{basis}, beside the {found.survival.method} estimate, which assumes no law."
    yield Plot(_plots.survival_plot(assessed, found.survival, found.unit, age=age), caption)


def rows(run: Run) -> Pieces:
    yield sentences(*_sentences.credits(run.parameters))
    headings = ["units", "failed", "suspended", "failed between inspections", "entered late"]
    kinds = pd.DataFrame([run.summary["lives"]]).set_axis(headings, axis=1)
    yield Table(kinds, "The units, by what the file says of them.")
    yield from rows_read(run.details.account)


def state_graph(run: Run) -> Pieces:
    caption = "Two competing causes. A unit is seen to take one arrow only, whichever comes first."
    yield Plot(_plots.causes_graph(), caption)


def probability_plot(run: Run) -> Pieces:
    found = run.details
    caption = "The probability plot. The band bounds the curve, not the single points."
    yield Plot(_plots.probability_plot(found.whole, found.survival, found.unit), caption)


def tests(run: Run) -> Pieces:
    if len(made := _tables.tests_table(run.details.whole, run.details.modes)):
        caption = (
            "Tests of fit; 'all' is one law for all failures. A p-value of 0.05 or less rejects."
        )
        looks = {"K–S p": ".2g", "χ² p": ".2g", "K–S distance": ".3f", "χ²": ".1f"}
        yield Table(made, caption, looks)
    yield run.details.whole.untested


def laws(run: Run) -> Pieces:
    found = run.details
    unused = " The answer joins the modes' own laws instead." * _is_joined(run)
    names = {"log_likelihood": "ln L", "aicc": "AICc", "b10": "B10", "mean_life": "mean life"}
    yield Table(
        run.tables["ranking"].rename(columns=names),
        f"The laws, fitted with no regard to failure modes.{unused}{_in_unit(run)}",
        {"ln L": ",.2f", "AICc": ",.1f", "weight": ".0%"},
    )
    yield sentences(*found.ranking.refused.values())
    caption = "The laws on Weibull paper. In the shaded part, only the choice of law speaks."
    yield Plot(_plots.laws_plot(found.ranking, found.survival, found.unit), caption)


def location_profile(run: Run) -> Pieces:
    found, confidence = run.details, run.parameters.confidence
    if shifted := next((fit for fit in found.ranking.fits if fit.law == "weibull3"), None):
        caption = "The profile likelihood of the location, with all failures together."
        yield Plot(_plots.location_plot(shifted, found.unit), caption)
        location = shifted.bounds(confidence).parameters["location"]
        yield Answer(_sentences.location_sentence(location, confidence, found.unit))
    else:
        yield found.ranking.refused["weibull3"]


def modes(run: Run) -> Pieces:
    if by_mode := run.details.modes:
        yield Table(run.tables["modes"], f"Each mode, with {_level(run)}.{_in_unit(run)}", rows=500)
        caption = "The commonest modes, each as if it acted alone."
        yield Plot(_plots.modes_plot(by_mode, run.details.unit), caption)
    else:
        yield "These data do not tell one failure mode from another."


def causes(run: Run) -> Pieces:
    yield Listing(_tables.causes_yaml(run.summary["causes"]))


def _is_joined(run: Run) -> bool:
    return run.parameters.law == "best" and bool(run.details.modes)


def _basis(run: Run) -> str:
    return "The modes together" if _is_joined(run) else f"The {run.details.whole.fit.title} law"


def _level(run: Run) -> str:
    return f"{100 * run.parameters.confidence:g}% bounds"


def _in_unit(run: Run) -> str:
    return f" Ages are in {run.details.unit}." if run.details.unit else ""
