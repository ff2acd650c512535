"""Figures of the decisions."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from relkit._computing.arrays import Floats
from relkit._showing.text import counted
from relkit.lives import Forecast, Lives, fit_known_shape, kaplan_meier
from relkit.lives._known_shape import KNOWN_SHAPES
from relkit.plots import COLOURS, GREY, MARKERS, figure, literal, styled, thousands
from relkit.studies.life_data._assessment import Assessment
from relkit.studies.life_data._decisions import Groups, Policy
from relkit.studies.life_data._plots import Paper, age_label, plotting_points

_MOST_GROUPS = 6


@styled
def groups_plot(groups: Groups, unit: str) -> Figure:
    """The groups on one probability paper. One with no fit of its own has only its points."""
    drawing, axes = figure(height=4.4)
    comparison = groups.comparison
    paper = Paper(axes, "lognormal" if comparison.law == "lognormal" else "Weibull")
    failing = {name: lives for name, lives in comparison.groups.items() if lives.failures}
    shown = sorted(failing, key=lambda name: -failing[name].failures)[:_MOST_GROUPS]
    points = {
        name: plotting_points(kaplan_meier(lives), comparison._laws[name], lives)
        for name, lives in failing.items()
        if name in shown
    }
    ages, shares = (np.concatenate(parts) for parts in zip(*points.values(), strict=True))
    oldest = max(lives.oldest for lives in failing.values())
    grid = paper.frame(np.append(ages, oldest), np.append(shares, 0.1), unit)
    for (name, (ages, shares)), colour, mark in zip(points.items(), COLOURS, MARKERS, strict=False):
        label = f"{literal(name, 24)}: {counted(failing[name].failures, 'failure')}"
        axes.plot(ages, paper.height(shares), mark, color=colour, ms=4, label=label)
        if name in groups.fits:
            fitted, *band = (
                paper.height(1 - r) for r in groups.fits[name].bounds.reliability(grid)
            )
            axes.plot(grid, fitted, "-", color=colour)
            axes.fill_between(grid, *band, color=colour, alpha=0.3 / len(points), lw=0)
    axes.legend(loc="upper left")
    return drawing


@styled
def shape_plot(lives: Lives, shape: float, confidence: float, unit: str) -> Figure:
    """The B10 life and its bounds, had another shape been given."""
    drawing, axes = figure(height=3.4)
    shapes = np.unique(np.clip(shape * np.geomspace(2 / 3, 1.5, 21), *KNOWN_SHAPES))
    b10 = [fit_known_shape(lives, own).bounds(confidence).b_life(10) for own in shapes.tolist()]
    fitted, lower, upper = np.transpose(b10)
    level = f"{100 * confidence:g}%"
    if lives.failures:
        _band(axes, shapes, lower, upper, f"{level} bounds")
        axes.plot(shapes, fitted, label="estimate")
    else:
        axes.plot(shapes, lower, label=f"one-sided {level} lower bound")
    axes.axvline(shape, color=GREY, ls=":", label="the given shape")
    axes.set(xlabel="Weibull shape", ylabel=age_label(unit, "B10 life"))
    if np.nanmax(upper if lives.failures else lower) > 20 * lower.min():
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator())
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(bottom=0)
    thousands(axes.yaxis)
    axes.legend(loc="best")
    return drawing


@styled
def least_reliability_plot(assessed: Assessment, unit: str) -> Figure:
    """The lower bound on the reliability of units that have not failed."""
    drawing, axes = figure(height=3.2)
    oldest = assessed.fit.lives.oldest
    ages = np.linspace(0, max(1.5 * oldest, min(1.2 * assessed.b10.lower, 10 * oldest)), 200)
    _, lower, upper = assessed.bounds.reliability(ages)
    _band(axes, ages, lower, upper, "allowed by the record")
    axes.plot(ages, lower, label=f"one-sided {100 * assessed.bounds.confidence:g}% lower bound")
    axes.axvline(oldest, color=GREY, ls=":", label="greatest age on record")
    axes.set(xlabel=age_label(unit), ylabel="Units still working", xlim=(0, ages[-1]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    thousands(axes.xaxis)
    axes.legend(loc="lower left")
    return drawing


@styled
def forecast_plot(forecast: Forecast, unit: str) -> Figure:
    """First failures as the units age, and the chance that each stock is enough."""
    drawing, (left, right) = figure(1, 2)
    expected, lower, upper = forecast.path
    _band(left, forecast.steps, lower, upper, f"{100 * forecast.confidence:g}% bounds")
    if not math.isnan(forecast.expected):
        left.plot(forecast.steps, expected, label="expected")
    left.set(title="First failures", xlabel=age_label(unit, "Further age"), ylabel="Units failed")
    left.set(xlim=(0, forecast.horizon), ylim=(0, 1.05 * max(forecast.upper, expected[-1], 1)))
    left.yaxis.set_major_locator(MaxNLocator(integer=True))
    left.legend(loc="upper left")

    wide = np.unique(np.linspace(0, 2 * forecast.spares + 3, 200).round())
    chances = forecast.chance_enough(wide)
    least = wide[max(int((chances > 0.002).argmax()) - 1, 0)]
    most = forecast.spares + max(0.4 * (forecast.spares - least), 2)
    stocks = np.union1d(np.linspace(least, most, 120).round(), [forecast.spares])
    right.step(stocks, forecast.chance_enough(stocks), where="post")
    held = forecast.spares, forecast.chance_enough(forecast.spares)
    right.axhline(forecast.spares_chance, color=GREY, ls=":", label="the chance wanted")
    right.plot(*held, "o", color=COLOURS[1], ms=7, label=counted(forecast.spares, "spare"))
    right.set(title="Spares", xlabel="Spares held", ylabel="Chance of not running out")
    right.set_ylim(0, 1.03)
    right.yaxis.set_major_formatter(PercentFormatter(1))
    right.legend(loc="lower right")
    left.locator_params(axis="x", nbins=4)
    right.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    for axis in (left.xaxis, left.yaxis, right.xaxis):
        thousands(axis)
    return drawing


@styled
def replacement_plot(policies: list[Policy], confidence: float, unit: str) -> Figure:
    """The cost at each age of replacement: a panel for each group, or one for all units."""
    policies = policies[:_MOST_GROUPS]
    columns = min(len(policies), 2)
    rows = math.ceil(len(policies) / columns)
    drawing, grid = figure(rows, columns, height=1.2 + 2.6 * rows, squeeze=False, sharey=True)
    for axes, policy in zip(grid.flat, policies, strict=False):
        _costs(axes, policy, f"{100 * confidence:g}% bounds")
        axes.set(title=literal(policy.group), xlabel=age_label(unit, "Age of replacement"))
    for axes in grid.flat[len(policies) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel("Cost, against running to failure")
    entries = {
        label: handle
        for axes in drawing.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    drawing.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=5)
    return drawing


def _costs(axes: Axes, policy: Policy, band: str) -> None:
    _, found, lives = policy
    if found.age:
        end = max(2.2 * found.age, min(1.1 * lives.oldest, 6 * found.age))
    else:
        end = max(1.1 * lives.oldest, 1.5 * found.ages[(found.curve[0] < 1.1).argmax()])
    shown = slice(int(found.ages.searchsorted(end)) + 1)
    fitted, lower, upper = np.minimum(found.curve[:, shown], 10)
    _band(axes, found.ages[shown], lower, upper, band)
    axes.plot(found.ages[shown], fitted, label="by the fit")
    axes.axhline(1, color="black", lw=1)
    if found.age and found.nearly_as_good:
        cost, near = 1 - found.saving.estimate, np.minimum(found.nearly_as_good, end)
        axes.plot(near, [cost - 0.06] * 2, "|-", color=COLOURS[1], label="nearly as good")
        axes.plot(found.age, cost, "o", color=COLOURS[1], ms=7, label="best age")
    if end > lives.oldest:
        axes.axvspan(lives.oldest, end, color=GREY, alpha=0.15, lw=0, label="beyond the data")
    axes.set(xlim=(0, end), ylim=(0, 2))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.locator_params(axis="x", nbins=4)
    thousands(axes.xaxis)


def _band(axes: Axes, along: Floats, lower: Floats, upper: Floats, label: str) -> None:
    axes.fill_between(along, lower, upper, color=COLOURS[4], alpha=0.4, lw=0, label=label)
