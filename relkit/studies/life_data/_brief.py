"""The first page of the study `life_data`."""

import math
from collections.abc import Iterator

from matplotlib.figure import Figure

from relkit._showing.text import bounded, capital, counted, supported
from relkit.estimates import Bounded
from relkit.studies import Result
from relkit.studies._brief import Brief, KeyFigure, level, origin
from relkit.studies._exhibit import sentences
from relkit.studies._inputs import holds_example
from relkit.studies.life_data import _advice, _decision_plots, _plots, _sentences
from relkit.studies.life_data._analysis import MADE_UP, Details
from relkit.studies.life_data._decisions import Decisions, Groups
from relkit.studies.life_data._parameters import Parameters

Run = Result[Parameters, Details]
_MOST_POLICIES = 3


def brief(run: Run) -> Brief:
    given, lives = run.parameters, run.details.lives
    subject = sentences(
        MADE_UP * holds_example(given.data, "made_up_pumps.csv"),
        f"The lives of {counted(lives.units, 'unit')}, of which {lives.failures:,} failed.",
        origin(given, run.details.account),
    )
    return Brief(subject, _headline(run), [*_figures(run)], lambda: _chart(run), [*_steps(run)])


def _headline(run: Run) -> str:
    found, unit = run.details, run.details.unit
    b10, groups = found.whole.b10, found.decisions.groups
    if not found.lives.failures:
        least = f"{supported(b10)(b10.lower)} {unit}".strip()
        return f"No unit has failed yet, and nine in ten should last at least {least}."
    life = f"one unit in ten fails by {bounded(b10, unit)}"
    if not groups:
        return f"{capital(life)}."
    many = f"{len(groups.comparison.groups)} groups"
    if not groups.comparison.differ:
        verdict = f"The {many} are not shown to live differently"
    elif longest := _advice.longest_lived(groups):
        verdict = f"The {many} do not live alike, and '{longest}' seems to live longest"
    else:
        verdict = f"The {many} do not live alike"
    return f"{verdict}; taken together, {life}."


def _figures(run: Run) -> Iterator[KeyFigure]:
    found, decided = run.details, run.details.decisions
    basis = level(run.parameters.confidence)
    if not found.lives.failures:
        basis = basis.replace("interval", "confidence")
    yield KeyFigure("One in ten fails by (B10)", found.whole.b10, found.unit, basis)
    yield KeyFigure("Mean life", found.whole.mean_life, found.unit, basis)
    if ahead := decided.forecast:
        label = f"Failures in {_advice.stretch(ahead.horizon, found.unit)}"
        yield KeyFigure(label, Bounded(ahead.expected, ahead.lower, ahead.upper), basis=basis)
        chance = f"for a {100 * ahead.spares_chance:g}% chance of enough"
        yield KeyFigure.exact("Spares to hold for failures", ahead.spares, chance)
    else:
        among = f"among {counted(found.lives.units, 'unit')}"
        yield KeyFigure.exact("Failures", found.lives.failures, among)
    if decided.groups and (ratio := _ratio(decided.groups)):
        yield KeyFigure(*ratio, "times", level(run.parameters.confidence))


def _ratio(groups: Groups) -> tuple[str, Bounded] | None:
    """Of two groups, where one ratio holds at every age."""
    comparison = groups.comparison
    if len(comparison.groups) != 2 or comparison.shapes_differ:
        return None
    for name, ratio in comparison.life_ratio.items():
        if not math.isnan(ratio.estimate):
            return f"Life of '{name[:30]}' against '{comparison.reference[:30]}'", ratio
    return None


def _chart(run: Run) -> tuple[Figure, str]:
    found, groups = run.details, run.details.decisions.groups
    if not found.lives.failures:
        caption = "The least share of units still working that the record allows, at each age."
        return _decision_plots.least_reliability_plot(found.whole, found.unit), caption
    fits = {n: own for n, own in groups.fits.items() if own.fit.lives.failures} if groups else {}
    fits = fits if len(fits) > 1 else {"": found.whole}
    caption = "The share of units that have failed by each age. The shading is the interval."
    caption += f" The {_plots.MOST_CURVES} groups with the most failures are drawn." * (
        len(fits) > _plots.MOST_CURVES
    )
    return _plots.failed_plot(fits, found.lives.oldest, found.unit), caption


def _steps(run: Run) -> Iterator[str]:
    found, decided, given = run.details, run.details.decisions, run.parameters
    if given.costs:
        yield from _advice.verdicts(decided, found.unit, given, _MOST_POLICIES)
    if (ahead := decided.forecast) and ahead.units:
        yield (
            f"Hold {counted(ahead.spares, 'spare')} to cover the failures of the "
            f"{counted(ahead.units, 'unit')} still working, over "
            f"{_advice.stretch(ahead.horizon, found.unit)}.{_on_planned(decided, ahead.horizon)}"
        )
    if decided.groups and decided.groups.comparison.differ:
        yield "Before choosing between the groups, check that they worked on like duties."
    elif decided.groups:
        yield "Do not choose between the groups on their lives yet: the gap may be chance."
    elif decided.group_like:
        yield f"All units were taken as one. Compare them by '{decided.group_like[0]}'."
    if len(found.modes) > 1:
        name = max(found.modes, key=lambda name: found.modes[name].fit.lives.failures)
        part = f"{found.modes[name].fit.lives.failures:,} of the {found.lives.failures:,}"
        yield f"Start with the mode '{name}': it has {part} failures."
    if not given.costs:
        yield _on_ageing(run)
    if not decided.forecast:
        yield "To size the stock of spares, run this again and say how far ahead to look."


def _on_planned(decided: Decisions, horizon: float) -> str:
    """The forecast knows no planned replacement, so its stock will not do for the age advised."""
    due = sum(
        int(lives.count[~lives.failed & (lives.lower + horizon >= best.age)].sum())
        for _, best, lives in filter(_advice.is_advised, decided.replacements)
        if best.age
    )
    return (
        f" That is if none is replaced for its age. If you follow the advice above, {due:,} of "
        "them fall due in that time, and each needs a new one."
    ) * bool(due)


def _on_ageing(run: Run) -> str:
    """The trend is the one that the full answer vouches for, and only if it is of like units."""
    alike = not (run.details.modes or run.details.decisions.groups)
    said = " ".join(run.answer) * alike
    if _sentences.FALLS in said:
        return (
            "Look at the quality of new units and their fitting. Young ones fail most, so "
            "replacing by age would add failures."
        )
    if _sentences.NO_TREND in said:
        return "Do not replace units for their age on this evidence: it does not show wear-out."
    opening = "These units wear out. " * (_sentences.RISES in said)
    return f"{opening}To learn whether replacing before failure pays, run this again with prices."
