"""The exhibits of the study `life_data`."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from relkit._showing.text import number, rough
from relkit.lives import LifeFit
from relkit.studies import Result
from relkit.studies._exhibit import (
    Answer,
    Listing,
    Pieces,
    Plot,
    Table,
    rows_read,
    sentences,
)
from relkit.studies.life_data import _advice, _decision_plots, _plots, _sentences, _tables
from relkit.studies.life_data._analysis import Details
from relkit.studies.life_data._assessment import assess
from relkit.studies.life_data._parameters import Parameters

Run = Result[Parameters, Details]

_NO_FAILURE = "No unit has failed, so the data have nothing to show here."


def _figure(value: float) -> str:
    """To three digits, and more where it lies so near 1 that they would hide the gap."""
    if value >= 1e10:
        return "no limit" if value == math.inf else "over 10 billion"
    return f"{value:.6f}" if 0.999 < value < 1 else rough(value) if value else "0"


_BOUNDED = dict.fromkeys(("estimate", "lower", "upper"), _figure)


def estimates(run: Run) -> Pieces:
    best = run.parameters.law == "best"
    across = " Those on lives and reliability allow for the choice of law." * best
    caption = f"{_basis(run)}, with {_level(run)}.{across}{_in_unit(run)}"
    yield Table(run.tables["estimates"], caption, _BOUNDED, rows=300)


def reliability(
    run: Run, *, fit: LifeFit | None = None, age: float | None = None, confidence: float = 0.95
) -> Pieces:
    found = run.details
    assessed = assess(fit, confidence) if fit else found.whole
    if not assessed.fit.lives.failures:
        caption = "The least reliability that the record allows, given the shape."
        yield Plot(_decision_plots.least_reliability_plot(assessed, found.unit), caption)
        return
    if age is not None:
        yield _sentences.survival_sentence(assessed, age, found.unit)
    basis = f"The {fit.title} law" if fit else _basis(run)
    caption = f"{basis}, beside the {found.survival.method} estimate, which assumes no law."
    yield Plot(_plots.survival_plot(assessed, found.survival, found.unit, age=age), caption)


def groups(run: Run) -> Pieces:
    decided, unit = run.details.decisions, run.details.unit
    if not (found := decided.groups):
        yield _advice.group_hint(decided.group_like) or (
            "To compare suppliers, designs or depots, name their column in `columns.group`."
        )
        return
    yield sentences(*_advice.of_comparison(found))
    frame, reference = run.tables["groups"], found.comparison.reference
    shown = frame[["group", "units", "failures"]].assign(
        **_with_bounds(frame, "b10", "B10 life"), **_with_bounds(frame, "life_ratio", "life ratio")
    )
    caption = (
        f"Each group's own B10 life, and its lives over those of '{reference}' if they share a "
        f"shape, with {_level(run)}.{_in_unit(run)}"
    )
    yield Table(shown, caption, dict.fromkeys(("B10 life", "life ratio"), rough), rows=len(shown))
    if run.details.lives.failures:
        caption = (
            "The groups with the most failures, each with its own law and bounds. Parallel lines "
            "mean a common shape, and the gap between them is then the ratio of lives."
        )
        yield Plot(_decision_plots.groups_plot(found, unit), caption)


def known_shape(run: Run) -> Pieces:
    if not (shape := run.parameters.shape):
        yield "If experience gives the Weibull shape, set `shape`. Few failures are then enough."
        return
    found, confidence = run.details, run.parameters.confidence
    caption = "How the B10 life hangs on the shape that is given. The bounds take each as true."
    yield Plot(_decision_plots.shape_plot(found.lives, shape, confidence, found.unit), caption)


def forecast(run: Run) -> Pieces:
    decided, unit = run.details.decisions, run.details.unit
    if not (found := decided.forecast):
        yield "For the failures to expect and the spares to hold, set `forecast_horizon`."
        return
    yield sentences(*_advice.of_forecast(decided, unit))
    if not found.units:
        return
    caption = (
        "First failures as the units age, and the stock for the whole horizon, which covers "
        "failures of replacements too. Both allow for the units' luck and the doubt of the fit."
    )
    yield Plot(_decision_plots.forecast_plot(found, unit), caption)
    frame = decided.at_risk.rename(columns={"lower": "chance_lower", "upper": "chance_upper"})
    shown = frame.iloc[:, :-3].assign(**_with_bounds(frame, "chance", "chance", _advice.share))
    caption = f"The units likeliest to fail, with {_level(run)} on each one's chance."
    yield Table(shown, caption + _in_unit(run), {"row": "d", "chance": _advice.share}, rows=10)


def replacement(run: Run) -> Pieces:
    decided, unit, costs = run.details.decisions, run.details.unit, run.parameters.costs
    if not costs:
        yield "For the best age of replacement, set `costs: {planned: ..., failure: ...}`."
        return
    yield from _advice.of_replacements(decided, unit, run.parameters, most=None)
    if shown := [each for each in decided.replacements if each.lives.failures]:
        caption = (
            f"The cost of replacing at each age, if that costs {number(costs.planned)} and a "
            f"failure {number(costs.failure)}. Below the line at 100%, it beats running to failure."
        )
        yield Plot(
            _decision_plots.replacement_plot(shown, run.parameters.confidence, unit), caption
        )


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
    if not found.lives.failures:
        yield _NO_FAILURE
        return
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
    if not found.lives.failures:
        yield _NO_FAILURE
        return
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
        yield found.ranking.refused.get("weibull3", _NO_FAILURE)


def modes(run: Run) -> Pieces:
    if by_mode := run.details.modes:
        yield Table(
            run.tables["modes"], f"Each mode, with {_level(run)}.{_in_unit(run)}", _BOUNDED, 500
        )
        caption = "The commonest modes, each as if it acted alone."
        yield Plot(_plots.modes_plot(by_mode, run.details.unit), caption)
    else:
        yield "These data do not tell one failure mode from another."


def causes(run: Run) -> Pieces:
    block = run.summary["causes"]
    yield Listing(_tables.causes_yaml(block)) if block else _NO_FAILURE


def _with_bounds(
    frame: pd.DataFrame, key: str, heading: str, look: Callable[[float], str] = rough
) -> dict[str, Any]:
    ends = zip(frame[f"{key}_lower"], frame[f"{key}_upper"], strict=True)
    spans = [None if pd.isna(low) else f"{look(low)} to {look(high)}" for low, high in ends]
    return {heading: frame[key], f"{heading}, bounds": spans}


def _is_joined(run: Run) -> bool:
    return run.parameters.law == "best" and bool(run.details.modes)


def _basis(run: Run) -> str:
    return "The modes together" if _is_joined(run) else f"The {run.details.whole.fit.title} law"


def _level(run: Run) -> str:
    sides = "" if run.details.lives.failures else "one-sided "
    return f"{sides}{100 * run.parameters.confidence:g}% bounds"


def _in_unit(run: Run) -> str:
    return f" Ages are in {run.details.unit}." if run.details.unit else ""
