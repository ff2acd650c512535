"""Figures of a fleet and its depot."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import maximum_filter1d

from relkit._showing.text import counted
from relkit.estimates import Estimate
from relkit.fleet import Depot, Difference, FleetRuns, LeastFleet, MarginalGains, Occupancy
from relkit.fleet._routing import parts_of
from relkit.plots._graph import state_graph
from relkit.plots._style import COLOURS, GREY, error_bars, figure, styled, thousands
from relkit.studies.fleet._sentences import SAFETY_BASE, SAFETY_UNIT, addition_name, station_name

_PLACES = {
    "U": ("U\nwork and reserve", (0.0, 0.0)),
    "P": ("P\ninspection", (-1.5, 0.5)),
    "D": ("D\ndiagnostics", (-0.55, 1.0)),
    "B": ("B\ndepot repair", (0.55, 1.0)),
    "Z": ("Z\noutside works", (1.5, 0.5)),
    "ZB": ("ZB\nsafety failure", (1.5, -0.4)),
    "W": ("W\nretired", (0.0, -0.8)),
    "new": ("new\narrivals", (-1.5, -0.4)),
}
_STATION_COLOURS = dict(zip(("P", "B", "Z", "ZB", "D"), (*COLOURS[1:4], *COLOURS[5:]), strict=True))
_MEASURES = {
    "readiness": ("readiness", "percentage points", 100),
    "safety_rate": ("safety events", SAFETY_UNIT, SAFETY_BASE),
    "failures": ("failures", "in a run", 1),
    "inspections": ("inspections", "in a run", 1),
}


@styled
def routes(depot: Depot) -> Figure:
    """The places of a depot, and the moves that it makes between them."""
    moves = {
        (row if row in _PLACES else "U", place)
        for row, places in depot.routing.items()
        for place in places
    }
    moves |= {(name, "U") for name in depot.stations if name != "D" and name not in depot.routing}
    if depot.arrival_probability or any(depot.arrival_cycle or ()):
        moves.add(("new", "U"))
    if defects := depot.latent_defects:
        moves |= {("U", place) for place in defects.failure_routing or ()}
        moves |= {("D", "B")} if ("U", "D") in moves else set()
    used = {place for move in moves for place in move}
    arrows = [
        (
            _PLACES[a][0],
            _PLACES[b][0],
            _near_due(depot, b) if a == "U" else "",
            0.1 * ((b, a) in moves),
        )
        for a, b in sorted(moves)
        if a != b
    ]
    states = dict(_PLACES[place] for place in _PLACES if place in used)
    return state_graph(states, arrows, down=[_PLACES["ZB"][0], _PLACES["W"][0]], height=3.3)


def _near_due(depot: Depot, place: str) -> str:
    """The rows that go by the resource left, and lead to a place that their plain row does not."""
    parts = (parts_of(row) for row, moves in depot.routing.items() if place in moves)
    widest = {event: most for event, most in sorted(parts) if most}
    return "\n".join(
        f"{event}, m ≤ {most}"
        for event, most in widest.items()
        if place not in depot.routing.get(event, ())
    )


@styled
def occupancy(seen: Occupancy, warm_up: int, cycle: int = 1) -> Figure:
    """One run's locomotives by place, and below it the mean in U over all the runs.

    `cycle` is the length of the demand's. The run is shown for one cycle, if that is long.
    """
    drawing, (one, mean) = figure(2, 1, height=5.6, height_ratios=(3, 2))
    runs, periods = seen.demand.shape
    span = max(150, cycle)
    first = min(warm_up, max(0, periods - span))
    shown = slice(first, first + span)
    layers = [("Working", seen.working, COLOURS[4]), ("Reserve", seen.idle, "#e8f0f7")]
    for name, served in seen.served.items():
        layers.append((f"At {name}", served + seen.queued[name], _STATION_COLOURS[name]))
    if seen.retired[0, shown].any():
        layers.append(("Retired", seen.retired, "#d5d7d9"))
    edges = np.arange(periods + 1)[first : first + span + 1]
    level = np.zeros(len(edges) - 1)
    for label, counts, colour in layers:
        top = level + counts[0, shown]
        one.stairs(top, edges, baseline=level, fill=True, color=colour, label=label)
        level = top
    one.stairs(seen.demand[0, shown], edges, baseline=None, color="black", lw=0.7, label="Demand")
    one.set(title="One run", xlabel="Period", ylabel="Locomotives", xlim=edges[[0, -1]])
    one.set_ylim(bottom=int(0.8 * seen.working[0, shown].min()))
    one.yaxis.set_major_locator(MaxNLocator(integer=True))
    one.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)

    in_use, time = seen.working + seen.idle, np.arange(1, periods + 1)
    low, high = np.percentile(in_use, [5, 95], axis=0)
    mean.fill_between(time, low, high, color=COLOURS[4], alpha=0.5, lw=0, label="90% of runs")
    mean.plot(time, in_use.mean(axis=0), lw=0.8, label="Mean")
    if cycle > 1:  # a week's ups and downs would fill the panel
        peaks = maximum_filter1d(seen.demand.mean(axis=0), min(cycle, 7))
        label = f"Mean demand, highest\nin {min(cycle, 7)} periods"
        mean.plot(time, peaks, color="black", lw=0.7, label=label)
    else:
        mean.axhline(seen.demand.mean(), color="black", ls="--", lw=1, label="Mean demand")
    if 0 < warm_up < periods:
        mean.axvline(warm_up, color=COLOURS[1], ls=":", label="End of warm-up")
    title = f"Fit for work, over {counted(runs, 'run')}"
    mean.set(title=title, xlabel="Period", ylabel="Locomotives in U")
    mean.margins(x=0.01)
    mean.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return drawing


@styled
def losses(runs: FleetRuns) -> Figure:
    """The locomotive-periods not worked, by station, queue and reserve."""
    rows = {station_name(name): (sums.served, sums.queued) for name, sums in runs.stations.items()}
    rows = dict(sorted(rows.items(), key=lambda row: -np.sum(row[1])))
    others = {"Fit, but in reserve": runs.idle}
    if runs.retired.any():
        others["Retired"] = runs.retired
    drawing, axes = figure(height=1.1 + 0.36 * (len(rows) + len(others)))
    served, queued = ([row[part].mean() for row in rows.values()] for part in (0, 1))
    axes.barh(list(rows), served, color=COLOURS[0], label="In service")
    axes.barh(list(rows), queued, left=served, color=COLOURS[1], label="In the queue")
    axes.barh(list(others), [sums.mean() for sums in others.values()], color=GREY)
    totals = [Estimate.of(sums) for sums in (*map(sum, rows.values()), *others.values())]
    for position, total in enumerate(totals):
        axes.text(total.mean, position, f"  {total:,.0f}", va="center")
    axes.set_xlim(0, 1.25 * max(1, *(total.mean for total in totals)))
    axes.set_xlabel(f"Locomotive-periods in a run of {counted(runs.experiment.periods, 'period')}")
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    thousands(axes.xaxis)
    drawing.legend(loc="outside upper right", ncols=2)
    return drawing


@styled
def gains(found: MarginalGains) -> Figure:
    """The readiness that each single addition brings."""
    drawing, axes = figure(height=0.9 + 0.36 * len(found.gains))
    means, errors = 100 * error_bars([gain.readiness for gain in found.gains.values()])
    colours = [
        COLOURS[0] if name in (found.best, *found.tied) else COLOURS[4] for name in found.gains
    ]
    axes.barh(list(map(addition_name, found.gains)), means, xerr=errors, color=colours, ecolor=GREY)
    axes.set_xlabel("Gain in readiness, percentage points")
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    return drawing


@styled
def fleet_sizes(readiness: Mapping[int, Estimate], found: LeastFleet, present: int) -> Figure:
    """Readiness against the size of the fleet, with the target and the stations' ceiling."""
    drawing, axes = figure(height=3.3)
    _curve(axes, readiness, 100)
    axes.axhline(100 * found.target, color=COLOURS[1], ls="--", label="Target")
    if found.ceiling:
        label = f"Long-run ceiling set by {found.bottleneck}"
        axes.axhline(100 * found.ceiling.mean, color=COLOURS[3], ls="-.", label=label)
    axes.axvline(present, color=GREY, ls=":", label="Present fleet")
    if found.locomotives:
        axes.axvline(found.locomotives, color=COLOURS[2], lw=1, label="Least fleet")
    axes.set(xlabel="Locomotives", ylabel="Readiness Γ, %")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    drawing.legend(loc="outside upper center", ncols=4)
    return drawing


@styled
def changes(
    differences: Mapping[float, Difference], label: str, marked: float, *, beside: str
) -> Figure:
    """The change in readiness against a setting, and `beside` it another field of `Difference`."""
    drawing, panels = figure(1, 2, height=3.0)
    for axes, measure in zip(panels, ("readiness", beside), strict=True):
        title, unit, scale = _MEASURES[measure]
        curve = {x: getattr(difference, measure) for x, difference in differences.items()}
        axes.axhline(0, color="black", lw=0.8)
        _curve(axes, curve, scale)
        axes.plot(marked, scale * curve[marked].mean, "o", ms=11, mfc="none", mew=2, c=COLOURS[1])
        axes.set(title=f"Change in {title}", xlabel=label, ylabel=unit.capitalize())
    return drawing


def _curve(
    axes: Axes, points: Mapping[float, Estimate] | Mapping[int, Estimate], scale: float
) -> None:
    means, errors = scale * error_bars(points.values())
    axes.errorbar(list(points), means, errors, fmt="o-", ms=4, color=COLOURS[0])
