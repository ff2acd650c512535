"""Figures of a fleet's failure log."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from relkit.plots import COLOURS, GREY, figure, literal, styled, thousands
from relkit.reading import FailureLog
from relkit.streams import FailureHistory, Repeats
from relkit.studies.failure_log._subsystem import Subsystem
from relkit.studies.failure_log._work import Group

_MOST_ROWS = 15
_MOST_PANELS = 6
_MOST_BARS = 7


def _rows(parts: Sequence[Subsystem]) -> tuple[Figure, Axes, list[tuple[Subsystem, Repeats]]]:
    """A figure with a line for each of the first subsystems that have an estimate."""
    shown = [(part, part.repeats) for part in parts if part.repeats][:_MOST_ROWS]
    drawing, axes = figure(height=1.3 + 0.32 * len(shown))
    axes.set_yticks(range(len(shown)), [literal(part.name, 30) for part, _ in shown])
    axes.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    return drawing, axes, shown


@styled
def repeats(parts: Sequence[Subsystem]) -> Figure:
    """The failures of the first subsystems, with the range of their secondary ones."""
    drawing, axes, shown = _rows([part for part in parts if part.repeats][:_MOST_BARS])
    lines, ranges = range(len(shown)), [part.secondaries_range for part, _ in shown]
    clear = [own[0] * part.is_clustered for own, (part, _) in zip(ranges, shown, strict=True)]
    for counts, colour, label in (
        ([part.failures for part, _ in shown], "#d5dae0", "all failures"),
        ([most for _, most in ranges], COLOURS[1], "repeats, at most"),
        (clear, COLOURS[0], "repeats, at least"),
    ):
        axes.barh(lines, counts, 0.6, color=colour, label=label)
    axes.grid(axis="y", visible=False)
    axes.set_xlabel("Failures")
    thousands(axes.xaxis)
    drawing.legend(loc="outside upper right", ncols=3, reverse=True)
    return drawing


@styled
def shares(parts: Sequence[Subsystem]) -> Figure:
    """Each subsystem's primary share with its interval and range, beside the semilog intercept."""
    drawing, axes, shown = _rows(parts)
    lines = np.arange(len(shown))
    low, high = np.reshape([repeats.primary_share_interval for _, repeats in shown], (-1, 2)).T
    axes.axvline(1, color=GREY, linewidth=1)
    least, most = np.reshape([part.share_range for part, _ in shown], (-1, 2)).T
    axes.hlines(lines, least, most, color=COLOURS[4], linewidth=9, label="range")
    axes.hlines(lines, low, high, color=COLOURS[0])
    share = [repeats.primary_share for _, repeats in shown]
    axes.plot(share, lines, "o", color=COLOURS[0], label="estimate, 95% interval")
    pooled = [part.semilog.p if part.semilog else np.nan for part, _ in shown]
    axes.plot(
        pooled, lines + 0.2, "x", color=COLOURS[1], label="semilog intercept, vehicles pooled"
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xlim(right=min(axes.get_xlim()[1], 1.1))
    axes.set_xlabel("Primary failures, as a share of all")
    drawing.legend(loc="outside upper right", ncols=3)
    return drawing


@styled
def reach(part: Subsystem, *, unit: str) -> Figure:
    """The surplus of repeats against their delay, and the primary share against the cut-off."""
    drawing, (left, right) = figure(1, 2, height=3.4)
    drawing.suptitle(literal(part.name))
    if (survey := part.survey) and survey.surplus and survey.shares and part.repeats:
        edges = np.append(0, survey.cutoffs)
        value, low, high = 100 * np.array(survey.surplus)
        left.stairs(value, edges, fill=True, color=COLOURS[4])
        left.vlines((edges[1:] + edges[:-1]) / 2, low, high, color=COLOURS[0])
        left.axhline(0, color=GREY, linewidth=1)
        right.axhspan(*part.share_range, color=COLOURS[4], alpha=0.5, linewidth=0, label="range")
        for curve, style, colour, label in (
            (survey.shares, "o-", COLOURS[0], "all repeats counted"),
            (survey.controlled_shares, "s--", COLOURS[2], "less the control's"),
        ):
            if curve:
                errors = np.abs(np.array(curve[1:]) - curve.value)
                cutoffs = survey.cutoffs[: len(curve.value)]
                right.errorbar(cutoffs, curve.value, errors, fmt=style, color=colour, label=label)
        chosen = part.repeats.cutoff, part.repeats.primary_share
        right.plot(*chosen, "*", color=COLOURS[1], markersize=13, zorder=5, label="estimate")
        drawing.legend(loc="outside lower right", ncols=4)
    per = literal(unit.removesuffix("s"))
    left.set(xlabel=f"Delay ({literal(unit)})", ylabel=f"Surplus a {per}, for 100 failures")
    right.set(xlabel=f"Cut-off ({literal(unit)})", ylabel="Primary share")
    right.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for axes in (left, right):
        axes.set_xlim(left=0)
        thousands(axes.xaxis)
    return drawing


@styled
def groups(judged: Sequence[Group]) -> Figure:
    """The share of each group's repairs that come back beyond chance, with its interval."""
    shown = judged[:_MOST_ROWS]
    drawing, axes = figure(height=1.1 + 0.28 * len(shown))
    axes.axvline(0, color=GREY, linewidth=1)
    for line, group in enumerate(shown):
        marker, colour = ("D", COLOURS[1]) if group.stands_out else ("o", COLOURS[0])
        axes.hlines(line, *group.excess.interval, color=colour)
        axes.plot(group.excess.share, line, marker, color=colour)
    axes.set_yticks(range(len(shown)), [literal(group.name, 30) for group in shown])
    axes.set(ylim=(len(shown) - 0.4, -0.6), xlabel="Repairs that come back, beyond chance")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    return drawing


@styled
def avoided(parts: Sequence[Subsystem], *, reduction: float = 50) -> Figure:
    """Each subsystem's failures: primary, secondary, and those that a cut in per cent avoids."""
    drawing, axes, shown = _rows(parts)
    failures = np.array([part.history.failures for part, _ in shown])
    secondaries = np.array([part.secondaries.value for part, _ in shown])
    lines, spared = np.arange(len(shown)), secondaries * reduction / 100
    axes.barh(lines, failures - secondaries, color=COLOURS[0], label="primary")
    left = failures - secondaries
    axes.barh(
        lines, secondaries - spared, left=left, color=COLOURS[1], label="secondary, remaining"
    )
    label = f"avoided by a cut of {reduction:g}%"
    axes.barh(
        lines,
        spared,
        left=failures - spared,
        label=label,
        color="white",
        edgecolor=COLOURS[1],
        hatch="///",
    )
    axes.set(xlabel="Failures in the log", xlim=(0, 1.03 * failures.max(initial=1)))
    thousands(axes.xaxis)
    drawing.legend(loc="outside upper right", ncols=3)
    return drawing


@styled
def short_gaps(repeats: Repeats, *, unit: str, name: str) -> Figure:
    """Gaps up to the cut-off, against those that primary failures alone would leave."""
    drawing, axes = figure(height=3.0)
    width = 0.8 * repeats.delays[1]
    axes.bar(repeats.delays, repeats.short_gaps, width, color=COLOURS[4], label="seen")
    by_chance = repeats.short_gaps_by_chance
    axes.plot(
        repeats.delays, by_chance, "o-", color=COLOURS[0], label="expected of primary failures"
    )
    axes.set(
        xlabel=f"Gap since the vehicle's last such failure ({literal(unit)})", ylabel="Failures"
    )
    axes.set_title(literal(name))
    thousands(axes.yaxis)
    axes.legend()
    return drawing


@styled
def worst_vehicles(log: FailureLog, history: FailureHistory, repeats: Repeats) -> Figure:
    """The failures of the vehicles with the most secondary ones."""
    suspicion = history.per_owner(history.per_vehicle(repeats.probability_secondary))
    worst = np.lexsort((-history.per_owner(history.counts), -suspicion))[: min(history.failing, 12)]
    drawing, axes = figure(height=1.3 + 0.26 * len(worst))
    line = np.full(len(suspicion), -1)
    line[worst] = range(len(worst))
    line = line[history.owner]
    windows = (moments(log, bound[line >= 0]) for bound in (history.opens, history.closes))
    axes.hlines(line[line >= 0], *windows, color=GREY, linewidth=0.8)
    line, likely = line[history.vehicle], repeats.probability_secondary > 0.5
    for chosen, shift, marker, colour, label in (
        (~likely, 0, "o", COLOURS[0], "more likely primary"),
        (likely, -0.25, "v", COLOURS[1], "more likely secondary"),
    ):
        shown = chosen & (line >= 0)
        when = moments(log, history.time[shown])
        axes.plot(when, line[shown] + shift, marker, color=colour, markersize=4, label=label)
    axes.set_yticks(range(len(worst)), [literal(name, 20) for name in log.vehicles.index[worst]])
    axes.set(ylim=(len(worst) - 0.4, -0.8), ylabel="Vehicle")
    time_axis(axes, log, 8)
    drawing.legend(loc="outside upper right", ncols=2)
    return drawing


@styled
def cumulative(log: FailureLog, parts: Sequence[Subsystem]) -> Figure:
    """The mean cumulative functions of the first six subsystems, with their 95% bounds."""
    parts = parts[:_MOST_PANELS]
    columns = min(len(parts), 2)
    rows = -(-len(parts) // columns)
    drawing, grid = figure(rows, columns, height=1 + 2.1 * rows, squeeze=False)
    for part, axes in zip(parts, grid.flat, strict=False):
        kept, history = part.cumulative.thinned(2000), part.history
        times = moments(log, np.r_[history.opens.min(), kept.time, history.closes.max()])
        curves = np.pad([kept.low, kept.mean, kept.high], ((0, 0), (1, 0)))
        low, mean, high = np.hstack([curves, curves[:, -1:]])
        axes.fill_between(times, low, high, step="post", color=COLOURS[4], alpha=0.6, linewidth=0)
        axes.step(times, mean, where="post")
        axes.set(title=literal(part.name), ylabel="Failures per vehicle")
        time_axis(axes, log, 8 // columns + 1)
    for axes in grid.flat[len(parts) :]:
        axes.set_axis_off()
    return drawing


def moments(log: FailureLog, times: np.ndarray) -> np.ndarray:
    """Times as they are plotted: dates, in a dated log."""
    return times if log.origin is None else np.datetime64(log.origin) + times.astype("m8[D]")


def time_axis(axes: Axes, log: FailureLog, ticks: int) -> None:
    """Label the horizontal axis with the log's dates, ages or readings."""
    if log.origin is None:
        what = "Odometer" if log.time_kind == "odometer" else "Age"
        axes.set_xlabel(f"{what} ({literal(log.unit)})" if log.unit else what)
        axes.xaxis.set_major_locator(MaxNLocator(ticks))
        thousands(axes.xaxis)
    else:
        locator = AutoDateLocator(minticks=2, maxticks=ticks + 3)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        axes.set_xlabel("Date")
