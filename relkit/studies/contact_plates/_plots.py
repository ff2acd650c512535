"""Figures of k-out-of-n systems and their inspections."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from relkit import systems
from relkit._showing.text import number
from relkit.estimates import Estimate
from relkit.plots import COLOURS, GREY, MARKERS, figure, literal, state_graph, styled, thousands
from relkit.plots._style import error_bars
from relkit.studies.contact_plates._tables import reliability_table
from relkit.studies.contact_plates._units import measure

MOST_LANES = 8
_MOST_PANELS = 6
_EVENT_MARKS = {
    "hidden failure": ("o", COLOURS[1]),
    "replaced": ("s", COLOURS[2]),
    "preventive renewal": ("D", COLOURS[5]),
    "stopping failure": ("X", COLOURS[3]),
    "repaired": (">", COLOURS[0]),
}


def element_states() -> Figure:
    """The states of one element."""
    working, standby, waiting = "operation", "standby\n(in reserve)", "waiting\n(system down)"
    worn, stopped, renewal = (
        "hidden failure\n(works on)",
        "stopping failure\n(unavailable)",
        "renewal",
    )
    states = {
        waiting: (0, 1.5),
        working: (0, 0.7),
        standby: (0, -0.1),
        worn: (3.1, 1.5),
        stopped: (2, 0.7),
        renewal: (3.1, -0.1),
    }
    moves = [
        (working, standby, "off duty", -0.5),
        (standby, working, "on duty", -0.5),
        (working, waiting, "others fail", 0.55),
        (waiting, working, "system up", 0.55),
        (working, worn, "hidden cause", 0.0),
        (working, stopped, "stopping cause", 0.0),
        (worn, stopped, "stopping cause*", 0.0),
        (worn, renewal, "inspection", 0.0),
        (stopped, renewal, "repair", 0.0),
        (working, renewal, "renewal age*", 0.0),
        (renewal, standby, "as new", 0.0),
    ]
    return state_graph(states, moves, down=[stopped], height=4.0)


def system_states() -> Figure:
    """The two states of the system."""
    up, down = "up: at least $k$\navailable", "down: fewer\nthan $k$ available"
    moves = [(up, down, "one stop too many", 0.2), (down, up, "stopped elements renewed", 0.2)]
    return state_graph({up: (0, 0), down: (1.8, 0)}, moves, down=[down], height=1.6)


@styled
def timeline(
    system: systems.System, events: Sequence[systems.Event], distance: float, unit: str
) -> Figure:
    """A lane for each of the first few elements, over the first `distance` of a run."""
    lanes = min(system.elements, MOST_LANES)
    drawing, ax = figure(height=1.4 + 0.4 * lanes)
    shown = [event for event in events if event.distance <= distance]
    for lane in range(lanes):
        own = [event for event in shown if event.element == lane]
        ax.hlines(lane + 1, 0, distance, color=COLOURS[4], linewidth=2, linestyle="-")
        for event, end in zip(own, [*(e.distance for e in own), distance][1:], strict=True):
            if event.cause is not None:
                colour = _EVENT_MARKS[event.kind][1]
                ax.hlines(lane + 1, event.distance, end, color=colour, linewidth=4, linestyle="-")
    for kind, (marker, colour) in _EVENT_MARKS.items():
        # A repair follows its stop too closely to share its line.
        shift = 1.28 if kind == "repaired" else 1
        marks = [(e.distance, (e.element or 0) + shift) for e in shown if e.kind == kind]
        if marks:
            ax.plot(*np.transpose(marks), marker, color=colour, markersize=7, label=kind)
    height = lanes + 0.6
    if fatal := [event.distance for event in shown if event.kind == "system failure"]:
        ax.vlines(fatal, 0.4, height, color=COLOURS[3], linewidth=1, label="system failure")
    if 1 <= distance / system.inspection_interval <= 80:
        at = np.arange(1, distance // system.inspection_interval + 1) * system.inspection_interval
        ax.vlines(at, 0.4, height, GREY, ":", linewidth=0.8, zorder=0, label="inspection")
    ax.set(xlim=(0, distance), ylim=(height, 0.4), yticks=range(1, lanes + 1), ylabel="element")
    ax.grid(False)
    _distance_axis(ax, f"{measure(unit)} since the start", unit)
    if ax.get_legend_handles_labels()[0]:
        drawing.legend(loc="outside upper center", ncols=4, columnspacing=1)
    return drawing


@styled
def reliability(pair: systems.Runs, singles: Mapping[str, systems.Runs], unit: str) -> Figure:
    """R(t) of the system, and beside it of one element alone for each of `singles`."""
    drawing, (left, right) = figure(1, 2)
    _system_reliability(left, pair, unit)
    end = max(
        min(r.horizon, np.sort(r.first_failure)[-len(r.stops) // 200]) for r in singles.values()
    )
    at = np.linspace(0, end, 300)
    for (name, runs), colour, marker in zip(singles.items(), COLOURS, MARKERS, strict=False):
        right.plot(at[::12], runs.reliability(at[::12]), marker, color=colour, label=name)
        right.plot(at, systems.element_reliability(runs.system, at), "k-", linewidth=0.9)
    right.lines[-1].set_label("exact")
    right.set(title="One element, stopped by any cause", ylabel="reliability", ylim=(-0.02, 1.02))
    _distance_axis(right, "work done", unit)
    right.legend()
    return drawing


@styled
def counts(panels: Mapping[str, tuple[np.ndarray, np.ndarray | None]], label: str) -> Figure:
    """A histogram for each of the first few (counts by run, their probabilities or None)."""
    shown = list(panels.items())[:_MOST_PANELS]
    rows = math.ceil(len(shown) / 3)
    drawing, grid = figure(rows, math.ceil(len(shown) / rows), height=3.0 * rows, squeeze=False)
    for ax, (name, (values, theory)) in zip(grid.flat, shown, strict=False):
        width = max(1, math.ceil(np.ptp(values) / 60))
        edges = np.arange(values.min(), values.max() + width + 1, width) - 0.5
        ax.hist(values, edges, density=True, color=COLOURS[4], label="simulated")
        if theory is not None:
            ax.plot(theory, "k.-", linewidth=0.9, markersize=3, label="renewal theory")
        ax.set(title=literal(name, 24), xlabel=label, xlim=(edges[0] - 1, edges[-1] + 1))
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_formatter(_percent)
    for ax in grid.flat[len(shown) :]:
        ax.set_axis_off()
    grid[0, 0].set_ylabel("share of runs")
    keys = max((ax.get_legend_handles_labels() for ax in grid.flat), key=lambda key: len(key[0]))
    drawing.legend(*keys, loc="outside upper right", ncols=2)
    return drawing


@styled
def past_limit(past: systems.PastLimit, unit: str) -> Figure:
    """The spread of the elements' own work past the limit."""
    drawing, ax = figure(height=2.8)
    shares = np.full(past.sample.size, 1 / past.sample.size)
    ax.hist(past.sample, 30, range=(0, past.sample.max() or 1), weights=shares, color=COLOURS[4])
    ax.axvline(past.replaced.distance.mean, color=COLOURS[0], linestyle="--", label="mean")
    ax.set_ylabel("share of the overworn")
    ax.yaxis.set_major_formatter(_percent)
    _distance_axis(ax, "own work past the limit", unit)
    drawing.legend(loc="outside right upper")
    return drawing


@styled
def renewal(found: systems.BestRenewal, unit: str) -> Figure:
    """The cost of the pairs tried, and beside it that of each age at the best interval."""
    drawing, (left, right) = figure(1, 2, height=4.0)
    pairs, limit = np.array([*found.screened]), found.limit or math.inf
    costs, shares = np.array([[own.mean for own in both] for both in found.screened.values()]).T
    barred = shares > limit
    least = costs[barred == barred.all()].min()
    excess = costs[~barred] / least - 1 if least else costs[~barred]
    dots = left.scatter(*pairs[~barred].T, 14, excess, cmap="cividis", vmin=0, vmax=0.5)
    drawing.colorbar(
        dots, label="cost above the least", format=FuncFormatter(_percent), extend="max"
    )
    if barred.any():
        left.plot(*pairs[barred].T, "x", color=GREY, markersize=3, label="breaks the limit")
    left.set(yscale="log", ylabel=f"renewal age ({literal(unit)})")
    _interval_axis(left, math.inf, unit, 4)
    _log_ticks(left.yaxis, 7)

    by_age = {age: both for age, both in found.by_age.items() if math.isfinite(age)}
    _band(right, list(by_age), [extra for extra, _ in by_age.values()], COLOURS[0], "")
    for age, (extra, share) in by_age.items():
        if share.mean > limit:
            right.plot(age, extra.mean, "x", color=GREY, markersize=6)
    right.axhline(0, color=COLOURS[1], linestyle="--", label="best plan with no renewal age")
    if found.pays:
        star: Any = {"markersize": 13, "markeredgecolor": "white"}
        left.plot(found.interval, found.renewal_age, "k*", label="cheapest pair", **star)
        right.plot(found.renewal_age, by_age[found.renewal_age][0].mean, "k*", **star)
    every = f"Inspected every {number(found.interval)} {literal(unit)}"
    right.set(title=every if math.isfinite(found.interval) else "Never inspected")
    right.set(xlabel=f"renewal age ({literal(unit)})", ylabel="extra cost over the horizon")
    right.xaxis.set_major_locator(MaxNLocator(4))
    for axis in (right.xaxis, right.yaxis):
        thousands(axis)
    drawing.legend(loc="outside upper center", ncols=3)
    return drawing


@styled
def overview(runs: systems.Runs, unit: str) -> Figure:
    """The system's reliability, and the spread of the overworn share."""
    drawing, (left, right) = figure(1, 2, height=3.2)
    _system_reliability(left, runs, unit)
    shares = runs.overworn_share
    right.hist(shares, 60, range=(0, min(1.0, 1.2 * shares.max() + 1e-4)), color=COLOURS[1])
    right.set(title="Work done overworn", xlabel="overworn share", ylabel="runs")
    right.xaxis.set_major_formatter(_percent)
    return drawing


@styled
def cost_curve(best: systems.BestInterval, present: float, unit: str) -> Figure:
    """The cost over the horizon against the interval, with its parts."""
    drawing, ax = figure()
    points = _near_the_best(best, present)
    at = [point.interval for point in points]
    _band(ax, at, [point.cost for point in points], COLOURS[0], "total")
    for part in best.curve[0].parts:
        if any(values := [point.parts[part] for point in points]):
            name = part.replace("_", " ").replace("distance", "work")
            ax.plot(at, values, linewidth=1.2, label=name)
    least, name = _cost_at_best(best), "cheapest within\nthe limit" if best.limit else "cheapest"
    if math.isfinite(best.interval):
        label = f"{name}: {number(best.interval)} {literal(unit)}"
        ax.plot(best.interval, least, "*", color="black", markersize=12, label=label)
    else:
        ax.axhline(least, color="black", linewidth=1, label=f"{name}: no inspections")
    ax.set(ylabel="cost over the horizon", ylim=(0, None))
    thousands(ax.yaxis)
    _interval_axis(ax, present, unit)
    drawing.legend(loc="outside right upper")
    return drawing


@styled
def overworn_curve(longest: systems.LongestInterval, present: float, unit: str) -> Figure:
    """The overworn share against the interval, with the limit."""
    drawing, ax = figure(height=3.3)
    finite = {at: share for at, share in longest.curve.items() if math.isfinite(at)}
    anchors = [at for at in (longest.interval, present) if at and math.isfinite(at)]
    low, high = min(anchors, default=0) / 5, 3 * max(anchors, default=math.inf)
    shown = {at: share for at, share in finite.items() if low <= at <= high} or finite
    _band(ax, list(shown), list(shown.values()), COLOURS[0], "overworn share")
    ax.axhline(longest.limit, color=COLOURS[3], linestyle="--", linewidth=1.2, label="limit")
    if longest.interval and math.isfinite(longest.interval):
        label = f"longest: {number(longest.interval)} {literal(unit)}"
        share = longest.overworn_share.mean
        ax.plot(longest.interval, share, "*", color="black", markersize=12, label=label)
    ax.set(ylabel="share of the work done overworn", ylim=(0, None))
    ax.yaxis.set_major_formatter(_percent)
    _interval_axis(ax, present, unit)
    drawing.legend(loc="outside right upper")
    return drawing


@styled
def materials(comparison: systems.MaterialComparison, present: float, unit: str) -> Figure:
    """The leading materials' cost curves or, with no costs, every material's overworn share."""
    drawing, ax = figure()
    curves = {name: found.best for name, found in comparison.outcomes.items() if found.best}
    if not curves:
        shares, errors = error_bars([one.overworn_share for one in comparison.outcomes.values()])
        ax.barh(range(len(shares)), shares, 0.6, xerr=errors, color=COLOURS[4])
        ax.set_yticks(range(len(shares)), [literal(name) for name in comparison.outcomes])
        ax.set(xlabel="share of the work done overworn", ylim=(len(shares) - 0.5, -0.5))
        ax.xaxis.set_major_formatter(_percent)
        return drawing
    for (name, best), colour, marker in zip(curves.items(), COLOURS, MARKERS, strict=False):
        points = _near_the_best(best, present)
        at, costs = [point.interval for point in points], [point.cost for point in points]
        _band(ax, at, costs, colour, literal(name, 24), marker)
        if math.isfinite(best.interval):
            ax.plot(best.interval, _cost_at_best(best), "k*", markersize=11, zorder=3)
    ax.set_ylabel("cost over the horizon")
    if 0 < (top := 1.5 * max(map(_cost_at_best, curves.values()))) < ax.get_ylim()[1]:
        ax.set_ylim(0.9 * min(p.cost.mean for best in curves.values() for p in best.curve), top)
    thousands(ax.yaxis)
    _interval_axis(ax, present, unit)
    drawing.legend(loc="outside right upper")
    return drawing


def _system_reliability(ax: Axes, runs: systems.Runs, unit: str) -> None:
    table = reliability_table(runs, 151)
    at = table["distance"]
    ax.fill_between(
        at, table["low"], table["high"], color=COLOURS[4], alpha=0.5, label="95% bounds"
    )
    ax.plot(at, table["simulated"], "-", color=COLOURS[0], label="simulated")
    if table["exact"].notna().all():
        ax.plot(at, table["exact"], "--", color=COLOURS[1], label="exact")
    title = f"The system, {runs.system.required} out of {runs.system.elements}"
    ax.set(title=title, ylabel="reliability")
    _distance_axis(ax, f"{measure(unit)} since the start", unit)
    ax.legend()


def _cost_at_best(best: systems.BestInterval) -> float:
    return next(point.cost.mean for point in best.curve if point.interval == best.interval)


def _near_the_best(best: systems.BestInterval, present: float) -> list[systems.CostPoint]:
    finite = [point for point in best.curve if math.isfinite(point.interval)]
    if len(finite) <= 20:
        return finite
    anchor = min(best.interval, finite[-1].interval)
    low, high = min(anchor / 6, present), max(anchor * 6, present if present < math.inf else 0)
    return [point for point in finite if low <= point.interval <= high]


def _band(
    ax: Axes,
    at: Sequence[float],
    values: Sequence[Estimate],
    colour: str,
    label: str,
    marker: str = "o",
) -> None:
    bounds = np.reshape([value.interval() for value in values], (-1, 2))
    ax.fill_between(at, *bounds.T, color=colour, alpha=0.25, linewidth=0)
    (line,) = ax.plot(at, [value.mean for value in values], marker=marker, markersize=3)
    line.set(color=colour, label=label)


def _percent(share: float, _place: int) -> str:
    return f"{100 * share:z.6g}%"


def _distance_axis(ax: Axes, label: str, unit: str) -> None:
    ax.set_xlabel(f"{label} ({literal(unit)})")
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    thousands(ax.xaxis)


def _interval_axis(ax: Axes, present: float, unit: str, ticks: int = 7) -> None:
    if math.isfinite(present):
        ax.axvline(present, color=GREY, linestyle=":", label="present interval")
    ax.set(xscale="log", xlabel=f"inspection interval ({literal(unit)})")
    _log_ticks(ax.xaxis, ticks)


def _log_ticks(axis: Axis, most: int) -> None:
    low, high = axis.get_view_interval()
    subs = (1, 2, 5) if high < 2.26**most * low else (1,)
    axis.set_major_locator(LogLocator(subs=subs, numticks=7))
    axis.set_minor_formatter(NullFormatter())
    thousands(axis)
