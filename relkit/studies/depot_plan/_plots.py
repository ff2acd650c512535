"""Figures of the `depot_plan` study."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from relkit._showing.text import capital
from relkit.planning import Outcome, Plan
from relkit.plots import COLOURS, GREY, figure, literal, state_graph, styled, thousands
from relkit.plots._style import RING, error_bars
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._sentences import describe_plan


@styled
def method() -> Figure:
    """The steps from a log to a plan."""
    steps = [
        "Failure\nlog",
        "Rate and\nsecondary share",
        "Calibrated\ndepot",
        "Plans,\nsearched",
        "Cheapest plan\nand its odds",
    ]
    moves = [(a, b, "") for a, b in pairwise(steps)]
    return state_graph(
        {step: (float(i), 0.0) for i, step in enumerate(steps)},
        [*moves, (steps[1], steps[4], "what the log leaves unknown", 0.24)],
        height=1.5,
    )


@styled
def log_and_model(found: Details) -> Figure:
    """The log's rate over time, and the joint doubt about its rate and share."""
    drawing, (left, right) = figure(1, 2, height=3.3)
    history, evidence, fitted = found.history, found.evidence, found.calibration
    first, last = history.opens.min(), history.closes.max()
    edges = np.linspace(first, last, int(np.clip(history.failures // 60, 2, 24)) + 1)
    watched = np.diff(
        [(np.clip(e, history.opens, history.closes) - history.opens).sum() for e in edges]
    )
    counts = np.histogram(history.time - history.whole_days / 2, edges)[0]
    rates = np.divide(365 * counts, watched, out=np.full(len(counts), np.nan), where=watched > 0)
    left.stairs(rates, (edges - first) / 365, baseline=None, linewidth=1.7, label="Log")
    left.axhline(365 * fitted.rate.mean, color=COLOURS[1], linestyle="--", label="Model")
    per_year = f"Failures per {literal(found.vehicle.one)} and year"
    left.set(xlabel="Years into the log", ylabel=per_year, ylim=(0, 1.3 * np.nanmax(rates)))
    left.legend(loc="lower right", ncols=2)
    draws = 365 * evidence.rate_draws, 1 - evidence.share_draws
    right.scatter(*draws, s=4, color=COLOURS[4], linewidths=0, label="Log, resampled")
    right.plot(365 * evidence.rates.rate, 1 - evidence.rates.primary_share, **RING, label="Log")
    model = 365 * fitted.rate.mean, 1 - fitted.primary_share.mean
    right.plot(*model, marker="X", linestyle="", markersize=7, color=COLOURS[1], label="Model")
    right.set(xlabel=per_year, ylabel="Secondary share of failures")
    right.yaxis.set_major_formatter(PercentFormatter(1))
    right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=0.8)
    return drawing


@styled
def levers(found: Details) -> Figure:
    """What each lever's first step adds, in all and for its cost."""
    steps = found.steps[::-1]
    drawing, (left, right) = figure(1, 2, height=1.1 + 0.38 * len(steps), sharey=True)
    names = [literal(describe_plan(worth.step, found.vehicle)) for worth in steps]
    unit = 10.0 ** np.floor(np.log10(max([worth.cost for worth in steps], default=1) or 1))
    scales = [100 * unit / worth.cost if worth.cost else np.nan for worth in steps]
    for ax, scale in ((left, np.full(len(steps), 100)), (right, np.array(scales))):
        gains, errors = error_bars([worth.gain for worth in steps]) * scale
        colours = [COLOURS[0] if gain > 0 else COLOURS[1] for gain in gains]
        ax.barh(range(len(steps)), gains, 0.6, xerr=errors, color=colours, tick_label=names or None)
        ax.axvline(0, color="black", linewidth=0.8, linestyle="-")
    left.set_xlabel("Points of readiness gained")
    right.set_xlabel(f"Points for each {unit:,.10g} {_currency(found)}a year")
    return drawing


@styled
def frontier(found: Details, tried: Outcome | None = None) -> Figure:
    """Readiness against cost for the plans simulated, with the frontier and the target."""
    drawing, ax = figure(height=4.2)
    trials, target = found.trials, found.parameters.target.readiness
    others = np.array([(trials.levers.cost(plan), e.mean) for plan, e in trials.tried.items()])
    ax.scatter(*others.T, s=7, color=GREY, alpha=0.45, linewidths=0, label="Other plans tried")
    costs, levels = np.array([(one.cost, one.readiness.mean) for one in found.frontier]).T
    ax.step(costs, levels, where="post", marker="o", markersize=3.5, label="Frontier")
    ax.axhline(target, color=COLOURS[3], linestyle="--", label="Target")
    shown = [found.featured, *found.frontier]
    for outcome, label, look in (
        (found.featured, _featured(found), RING),
        (found.safer, "Safer", RING | {"marker": "s", "markersize": 10, "color": COLOURS[2]}),
        (
            found.combinations.get(("locomotives",)),
            f"{_vehicles(found)} alone",
            _dot("^", COLOURS[1]),
        ),
        (tried, "Your plan", _dot("X", COLOURS[3])),
    ):
        if outcome:
            ax.plot(outcome.cost, outcome.readiness.mean, label=label, **look)
            shown.append(outcome)
    heights = [target, *(outcome.readiness.mean for outcome in shown)]
    pad, dearest = 0.1 * np.ptp(heights) + 1e-4, max(outcome.cost for outcome in shown) or 1
    ax.set(xlim=(-0.03 * dearest, 1.08 * dearest), ylim=(min(heights) - pad, max(heights) + pad))
    ax.set(xlabel=f"Added cost ({_currency(found)}a year)", ylabel="Readiness")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.xaxis.set_major_locator(MaxNLocator(7))
    thousands(ax.xaxis)
    drawing.legend(loc="outside lower center", ncols=4)
    return drawing


@styled
def risk(found: Details) -> Figure:
    """How likely each readiness is to be reached: in the long run, and in a single year."""
    drawing, (left, right) = figure(1, 2, height=3.3, sharex=True, sharey=True)
    for outcome, label in ((found.featured, _featured(found)), (found.safer, "Safer")):
        if outcome:
            _at_least(left, found.prospects[outcome.plan].readiness_draws, label)
    _at_least(right, found.years, "")
    for ax in (left, right):
        ax.axvline(found.parameters.target.readiness, color=COLOURS[3], ls=":", label="Target")
        ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        ax.set_xlabel("Readiness")
    left.set(title="In the long run, given the log's doubt", ylabel="Probability of at least this")
    right.set_title("In one year, at the log's best estimate")
    left.yaxis.set_major_formatter(PercentFormatter(1))
    left.legend(loc="lower left")
    return drawing


@styled
def markov(found: Details) -> Figure:
    """The featured plan's Markov readiness by fleet size, with simulations of a few sizes."""
    drawing, ax = figure(height=3.3)
    check, plan = found.markov, found.featured.plan
    fleet = found.trials.depot.locomotives + plan.locomotives
    reach = max(4, fleet // 15)
    sizes = np.arange(max(1, fleet - reach), fleet + reach + 1)
    ax.plot(sizes, check.by_fleet[sizes], label="Markov")
    ax.plot(sizes, check.by_fleet_without_queues[sizes], label="Markov, no queues")
    points = [(fleet, found.featured.readiness.mean)]
    for other, estimate in found.trials.tried.items():
        size = fleet + other.locomotives - plan.locomotives
        alike = Plan(plan.locomotives, other.channels, other.diagnostics, other.repairs) == plan
        if alike and size != fleet and size in sizes:
            points.append((size, estimate.mean))
    ax.plot(*np.transpose(points), **_dot("o", COLOURS[2]) | {"markersize": 6}, label="Simulated")
    ax.plot(*points[0], **RING, label=_featured(found))
    ax.axhline(found.parameters.target.readiness, color=COLOURS[3], ls=":", label="Target")
    ax.set(xlabel=f"{_vehicles(found)}, with the rest of the plan in place", ylabel="Readiness")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="lower right")
    return drawing


def _at_least(ax: Axes, sample: np.ndarray, label: str) -> None:
    shares = np.linspace(0.005, 0.995, 199)
    ax.plot(np.quantile(sample, shares), 1 - shares, label=label)


def _featured(found: Details) -> str:
    return "Recommended" if found.choice.best else "Nearest"


def _vehicles(found: Details) -> str:
    return literal(capital(found.vehicle.many))


def _currency(found: Details) -> str:
    return f"{literal(found.parameters.levers.currency)} ".lstrip()


def _dot(marker: str, colour: str) -> dict:
    return {"marker": marker, "linestyle": "", "markersize": 8, "color": colour}
