"""Figures of the `reserves` study."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from relkit._showing.text import counted, two_digits
from relkit.errors import InputError
from relkit.markov import Chain
from relkit.plots import COLOURS, GREY, MARKERS, figure, literal, state_graph, styled, thousands
from relkit.plots._style import RING
from relkit.reserves import (
    Course,
    Design,
    MixChoice,
    availability_over_time,
    mission_reliability,
    performance,
)
from relkit.reserves._design import LARGEST_RATE, MAX_VEHICLES, SMALLEST_RATE, multipliers
from relkit.studies.reserves._tables import RESERVE_NAMES


@styled
def paper_graphs() -> Figure:
    """The state graphs of the paper's three systems."""
    drawing, axes = figure(1, 3, height=1.5, width_ratios=(1.7, 2.7, 2.7))
    every, fewer = r"$n\lambda$", r"$(n-1)\lambda$"
    for ax, title, failures in zip(
        axes, RESERVE_NAMES.values(), ([every], [every, fewer], [fewer, fewer]), strict=True
    ):
        _ladder(ax, failures, [r"$\mu$"] * len(failures), len(failures), bend=0.5)
        ax.set_title(title, loc="center")
    return drawing


@styled
def design_graph(design: Design) -> Figure:
    """The first states of a design's chain."""
    drawing, ax = figure(height=1.4)
    shown = min(design.most_failed, 6)
    exposed, busy = multipliers(design, shown)
    failures = ["λ" if count == 1 else f"{count:,.7g}λ" for count in exposed]
    repairs = ["μ" if count == 1 else f"{count:g}μ" for count in busy]
    _ladder(ax, failures, repairs, design.spares + 1, bend=0.4)
    if design.most_failed > shown:
        ax.text(shown + 0.25, 0, f"… {design.most_failed:,}", va="center")
    return drawing


def _ladder(
    ax: Axes, failures: list[str], repairs: list[str], first_down: int, bend: float
) -> None:
    names = [str(j) for j in range(len(failures) + 1)]
    moves = [(names[j], names[j + 1], label, bend) for j, label in enumerate(failures)]
    moves += [(names[j + 1], names[j], label, bend) for j, label in enumerate(repairs)]
    places = {name: (float(name), 0.0) for name in names}
    state_graph(places, moves, down=names[first_down:], ax=ax)


@styled
def reserve_comparison(owned: pd.DataFrame, same_task: pd.DataFrame) -> Figure:
    """Availability by fleet size, as the paper compares it and for the same task."""
    drawing, axes = figure(1, 2, height=3.2, sharey=True)
    panels = {"Same fleet": (owned, "Vehicles owned"), "Same task": (same_task, "Vehicles working")}
    for ax, (title, (table, label)) in zip(axes, panels.items(), strict=True):
        for (reserve, name), marker in zip(RESERVE_NAMES.items(), MARKERS, strict=False):
            ax.plot(table[reserve], marker=marker if len(table) < 30 else "", label=name)
        ax.set(title=title, xlabel=label)
        _whole_ticks(ax)
    axes[0].set_ylabel("Availability")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    axes[0].legend()
    return drawing


@styled
def over_time(design: Design, failure_rate: float, repair_rate: float, unit: str) -> Figure:
    """Unavailability as it settles, and mission reliability, from every vehicle sound."""
    drawing, (left, right) = figure(1, 2, height=3.2)
    figures = performance(design, failure_rate, repair_rate)
    settling = 10 * (1 + figures.mean_failed / design.crews) / repair_rate
    horizons = min(settling, 10 * figures.mttf), min(3 * figures.mttf, 1e30)

    def follow(ax: Axes, solve: Callable[..., Course], horizon: float, side: str) -> None:
        try:
            course = solve(design, failure_rate, repair_rate, np.linspace(0, horizon, 60))
        except InputError:
            ax.text(0.5, 0.5, "Too many states to follow in time", ha="center")
        else:
            ax.plot(course.times, getattr(course, side))
        ax.set(xlabel=f"Time ({unit}s)")
        ax.xaxis.set_major_locator(MaxNLocator(5))

    follow(left, availability_over_time, horizons[0], "down")
    left.axhline(figures.unavailability, color=GREY, linestyle=":", label="Long run")
    left.set(title="Down at that moment", ylabel="Unavailability", ylim=(0, None))
    left.legend(loc="lower right")
    follow(right, mission_reliability, horizons[1], "up")
    right.set(title="No outage so far", ylabel="Mission reliability", ylim=(0, 1.03))
    right.yaxis.set_major_formatter(PercentFormatter(1))
    return drawing


@styled
def sensitivity(design: Design, failure_rate: float, repair_rate: float, unit: str) -> Figure:
    """Unavailability and MTTF as either rate runs from half to twice its value."""
    drawing, (left, right) = figure(1, 2, height=3.2)
    factors = np.geomspace(0.5, 2, 21)
    for name, powers in (("Failure rate λ", (1, 0)), ("Repair rate μ", (0, 1))):
        rates = np.array([failure_rate, repair_rate]) * factors[:, None] ** powers
        found = [performance(design, *pair) for pair in rates.clip(SMALLEST_RATE, LARGEST_RATE)]
        left.plot(factors, [figures.log10_unavailability for figures in found], label=name)
        right.plot(factors, [figures.log10_mttf for figures in found])
    for ax, label in ((left, "Unavailability"), (right, f"MTTF ({unit}s)")):
        ax.set(xscale="log", xlabel="Rate, as a multiple of its given value", ylabel=label)
        ax.set_xticks([0.5, 0.7, 1, 1.4, 2], ["0.5", "0.7", "1", "1.4", "2"])
        ax.minorticks_off()
        _powers_of_ten(ax)
    left.legend()
    return drawing


@styled
def shortages(availability: Mapping[str, float]) -> Figure:
    """A bar for each design's share of time down."""
    drawing, axes = figure(height=1.0 + 0.35 * len(availability))
    colours = [COLOURS[0] if name == "as it is" else COLOURS[4] for name in availability]
    down = [1 - up for up in availability.values()]
    bars = axes.barh(list(availability), down, 0.6, color=colours)
    labels = [f"{two_digits(100 * own)}%" if own > 1e-8 else "almost never" for own in down]
    axes.bar_label(bars, labels, padding=4)
    axes.set(xlabel="Time short of vehicles", xlim=(0, 1.2 * max(*down, 1e-6)))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", visible=False)
    axes.invert_yaxis()
    return drawing


@styled
def spares_and_crews(design: Design, failure_rate: float, repair_rate: float) -> Figure:
    """Unavailability against spares, for a few numbers of crews around the design's."""
    drawing, ax = figure(height=3.4)
    spares, crews = _around(design.spares, 0, 5), _around(design.crews, 1, 1)

    def level(spares: int, crews: int) -> float:
        changed = replace(design, spares=spares, crews=crews)
        return performance(changed, failure_rate, repair_rate).log10_unavailability

    for count, marker in zip(crews, MARKERS, strict=False):
        levels = [level(number, count) for number in spares]
        ax.plot(spares, levels, marker=marker, label=counted(count, "crew"))
    ax.plot(design.spares, level(design.spares, design.crews), **RING, label="This design")
    ax.set(xlabel="Spare vehicles", ylabel="Unavailability")
    _whole_ticks(ax)
    _powers_of_ten(ax)
    ax.legend()
    return drawing


@styled
def frontier(choice: MixChoice) -> Figure:
    """The least unavailability that each budget buys."""
    drawing, ax = figure()
    costs = [mix.cost for mix in choice.frontier]
    downs = [max(mix.unavailability, 1e-300) for mix in choice.frontier]
    ax.step(costs, downs, where="post", marker="o", label="Frontier (spares, crews)")
    ax.axhline(1 - choice.target, color=COLOURS[3], linestyle="--", label="Target")
    best = "Cheapest that meets it" if choice.meets_target else "Nearest to it"
    ax.plot(choice.best.cost, max(choice.best.unavailability, 1e-300), **RING, label=best)
    # The chosen mix is always labelled, and the others where there is room.
    labelled: list[float] = []
    for mix in (choice.best, *choice.frontier):
        label, place = f"{mix.spares:,}, {mix.crews:,}", (mix.cost, max(mix.unavailability, 1e-300))
        room = 0.012 * len(label) * (costs[-1] - costs[0])
        if all(abs(mix.cost - other) > room for other in labelled):
            weight, offset = ("normal", 6) if labelled else ("bold", 8)
            ax.annotate(
                label, place, (offset, offset), textcoords="offset points", size=8, weight=weight
            )
            labelled.append(mix.cost)
    ax.set(yscale="log", xlabel="Cost of the spares and crews", ylabel="Unavailability")
    ax.margins(0.08)
    thousands(ax.xaxis)
    ax.legend(loc="lower left")
    return drawing


@styled
def chain_over_time(chain: Chain, start: str, unit: str) -> Figure:
    """The probabilities of a chain's likeliest states, over the time scales of its rates."""
    drawing, ax = figure(height=3.2)
    rates = list(chain.rates.values()) or [1.0]
    times = np.geomspace(0.01 / max(rates), min(100 / min(rates), 1e29), 120).clip(max=1e30)
    course = chain.transient(times, start=start)
    for state in sorted(course, key=lambda state: -course[state].max())[: len(COLOURS)]:
        ax.loglog(
            times, np.where(course[state] > 1e-12, course[state], np.nan), label=literal(state)
        )
    ax.set(xlabel=f"Time ({unit}s)", ylabel="Probability")
    drawing.legend(loc="outside right center")
    return drawing


def _around(centre: int, least: int, each_side: int) -> list[int]:
    step = max(1, round(centre**0.5 / 2))
    counts = (centre + step * k for k in range(-each_side, each_side + 2))
    return [count for count in counts if least <= count <= MAX_VEHICLES]


def _whole_ticks(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(9, integer=True, min_n_ticks=1))
    if ax.get_xlim()[1] > 1_000:
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    thousands(ax.xaxis)


def _powers_of_ten(ax: Axes) -> None:
    """Label an axis that holds logarithms, which may lie beyond the range of a float."""
    low, high = ax.get_ylim()
    ax.set_ylim(np.floor(low), 0.1 if high >= 0 >= ax.dataLim.y1 else np.ceil(high))
    ax.yaxis.set_major_locator(MaxNLocator(7, integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"$10^{{{round(value)}}}$"))
