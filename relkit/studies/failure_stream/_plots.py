"""Figures of a stream of primary and secondary failures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from relkit.distributions import Law
from relkit.plots import COLOURS, GREY, figure, literal, state_graph, styled
from relkit.streams import Mixture, Semilog, Stream, StreamModel, effectiveness

MOST_PANELS = 12


@styled
def avoidable(primary: Mapping[str, float], cut: float) -> Figure:
    """The first subsystems' failures: those that a `cut` in percent avoids, and the rest."""
    names = list(primary)[:MOST_PANELS]
    secondary = np.array([1 - primary[name] for name in names])
    drawing, axes = figure(height=1.3 + 0.25 * len(names))
    for shares, colour, label in (
        (1, "#d5dae0", "not due to a repair"),
        (secondary, COLOURS[1], "still after a poor repair"),
        (secondary * cut / 100, COLOURS[0], f"avoided by preventing {cut:g}%"),
    ):
        axes.barh(range(len(names)), shares, 0.6, color=colour, label=label)
    axes.set_yticks(range(len(names)), [literal(name, 30) for name in names])
    axes.set(xlabel="Share of today's failures", xlim=(0, 1), ylim=(len(names) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", visible=False)
    drawing.legend(loc="outside upper right", ncols=3, reverse=True)
    return drawing


def repair_graph() -> Figure:
    """The states between which a subsystem moves."""
    sound, repair, poor = "Sound", "Failed,\nin repair", "Poorly\nrepaired"
    moves = [
        (sound, repair, "primary failure"),
        (repair, sound, "good repair"),
        (repair, poor, "poor repair"),
        (poor, repair, "secondary failure"),
    ]
    return state_graph({sound: (0, 0), repair: (1.6, 0), poor: (3.2, 0)}, moves, down=[repair])


@styled
def timeline(stream: Stream, *, runs: int = 12) -> Figure:
    """The first runs of a stream, one to a line, above the log that they leave."""
    drawing, axes = figure(height=3.0)
    _timeline(axes, stream, runs)
    return drawing


def _timeline(axes: Axes, stream: Stream, runs: int) -> None:
    shown = stream.run < runs
    time, run, secondary = stream.time[shown], stream.run[shown] + 1, stream.is_secondary[shown]
    for number in np.unique(run):
        axes.plot(time[run == number], run[run == number], "-", color=GREY, linewidth=0.8)
    axes.plot(time[~secondary], run[~secondary], "o", color=COLOURS[0], label="primary")
    axes.plot(time[secondary], run[secondary], "^", color=COLOURS[1], label="secondary")
    logged = stream.time[stream.time <= time.max()]
    axes.plot(logged, np.full(len(logged), -0.5), "|", color="black", markersize=10)
    ticks = np.unique(run)[::2]
    axes.set_yticks([-0.5, *ticks], ["the log", *(f"run {tick}" for tick in ticks)])
    axes.set_xlabel("Time (days)")
    axes.legend(loc="upper left")


@styled
def pooling(gaps: Mapping[str, np.ndarray]) -> Figure:
    """The tail of each set of gaps, on the scale on which an exponential law is straight."""
    drawing, axes = figure(height=3.0)
    times = np.linspace(0, 4, 81)
    axes.plot(times, np.exp(-times), color=GREY, linewidth=5, alpha=0.4, label="exponential")
    for (label, own), colour in zip(gaps.items(), COLOURS, strict=False):
        longer = (own[:, None] > times * own.mean()).mean(axis=0)
        axes.plot(times, np.where(longer > 0, longer, np.nan), color=colour, label=literal(label))
    axes.set(yscale="log", ylim=(0.01, 1.1), ylabel="Share of gaps longer than t")
    axes.set_xlabel("Gap t, as a multiple of the mean gap")
    axes.set_yticks([0.01, 0.1, 1], ["0.01", "0.1", "1"])
    axes.legend()
    return drawing


@styled
def semilog(fit: Semilog, *, unit: str = "days", mixture: Mixture | None = None) -> Figure:
    """The gaps on a logarithmic scale with the line through their tail, and the search for it."""
    drawing, (left, right) = figure(1, 2, width_ratios=(3, 2))
    times = np.linspace(0, fit.times[-1], 200)
    left.plot(fit.times, fit.reliability, "o", markersize=3, label="gaps seen")
    line = fit.p * np.exp(-fit.rate * times)
    left.plot(times, line, "-", color=COLOURS[1], label=f"semilog line, p = {fit.p:.3f}")
    if mixture:
        label = f"mixture, p = {mixture.p.value:.3f}"
        left.plot(times, mixture.reliability(times), "--", color=COLOURS[2], label=label)
    left.set(yscale="log", xlabel=f"Gap t ({literal(unit)})", title="The tail of the gaps")
    left.set_ylabel("Share of gaps longer than t")
    ticks = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1])
    ticks = ticks[ticks >= left.get_ylim()[0]]
    left.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    left.set_yticks([], minor=True)
    left.legend()
    right.plot(fit.cutoffs, fit.errors, "o-")
    least = "least" if fit.cutoff < fit.cutoffs[-1] else "least, and the last tried"
    right.plot(fit.cutoff, fit.errors.min(), "s", color=COLOURS[1], markersize=8, label=least)
    right.set(
        xlabel=f"Cut-off i ({literal(unit)})", ylabel="Standard error S(i)", title="The search"
    )
    right.set_xticks(fit.cutoffs[::-2])
    right.legend()
    return drawing


@styled
def fitted_laws(stream: Stream, true: StreamModel, fitted: StreamModel) -> Figure:
    """The two laws of gaps: as simulated, as fitted, and the gaps themselves."""
    drawing, (left, right) = figure(1, 2, height=3.0)
    _law(left, stream.primary_gaps, true.primary_gap, fitted.primary_gap)
    _law(right, stream.secondary_gaps, true.secondary_gap, fitted.secondary_gap)
    left.set(title="Between primary failures", ylabel="Density (per day)")
    right.set_title("Within a run")
    right.legend()
    return drawing


def _law(axes: Axes, gaps: np.ndarray, true: Law, fitted: Law) -> None:
    axes.hist(gaps, bins=20, density=True, color=COLOURS[4], label="simulated gaps")
    times = np.linspace(0, gaps.max(), 200)[1:]
    axes.plot(times, true.density(times), "-", color=COLOURS[0], label="true law")
    axes.plot(times, fitted.density(times), "--", color=COLOURS[3], label="fitted law")
    axes.set_xlabel("Gap (days)")


@styled
def effectiveness_panels(table: pd.DataFrame, today: Mapping[str, float]) -> Figure:
    """Effectiveness against the cut in secondary failures, for the first twelve subsystems."""
    names = list(today)[:MOST_PANELS]
    columns = min(len(names), 3)
    rows = -(-len(names) // columns)
    drawing, grid = figure(rows, columns, height=1 + 2.1 * rows, sharey=True, squeeze=False)
    cuts = np.linspace(0, 100, 101)
    for name, axes in zip(names, grid.flat, strict=False):
        own = table[table["subsystem"] == name]
        axes.plot(cuts, [effectiveness(today[name], cut / 100) for cut in cuts], label="formula")
        means, label = [cell.mean for cell in own["simulated"]], "one simulated stream, ± 2 s.d."
        axes.errorbar(
            own["reduction"],
            means,
            2 * own["single_run_sd"],
            fmt="_",
            color=COLOURS[2],
            label=label,
        )
        if table["printed"].notna().any():
            look = {"color": COLOURS[1], "markersize": 4, "zorder": 3}
            axes.plot(own["reduction"], own["printed"], "D", label="printed", **look)
        axes.set(title=literal(name, 24), xticks=range(0, 101, 25))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    grid.flat[0].set_ylim(min(0.5, grid.flat[0].get_ylim()[0]), 1.03)
    for axes in grid.flat[len(names) :]:
        axes.set_axis_off()
    drawing.supxlabel("Cut in secondary failures (%)", fontsize="medium")
    drawing.supylabel("Repair effectiveness W", fontsize="medium")
    drawing.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return drawing


@styled
def explored(stream: Stream) -> Figure:
    """A stream's first runs, beside the lengths of all its gaps."""
    drawing, (left, right) = figure(1, 2, height=3.2, width_ratios=(3, 2))
    _timeline(left, stream, 12)
    ends_in_secondary = stream.is_secondary[1:]
    right.hist(
        [stream.gaps[~ends_in_secondary], stream.gaps[ends_in_secondary]],
        bins=np.linspace(0, np.quantile(stream.gaps, 0.9), 25),
        stacked=True,
        color=COLOURS[:2],
        label=["before a primary", "before a secondary"],
    )
    right.set(xlabel="Gap (days)", ylabel="Gaps")
    right.legend()
    return drawing
