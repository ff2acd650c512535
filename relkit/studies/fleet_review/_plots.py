"""Figures of a fleet's review."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter
from scipy import special

from relkit.indicators import Actors, PowerLaw
from relkit.indicators._actors import BAD_RATIO
from relkit.plots import COLOURS, GREY, figure, literal, styled, thousands
from relkit.streams import mean_cumulative
from relkit.studies.failure_log._plots import moments, time_axis
from relkit.studies.fleet_review._comparisons import Change, Comparison
from relkit.studies.fleet_review._outlook import Outlook
from relkit.studies.fleet_review._periods import periods_of
from relkit.studies.fleet_review._review import Review

_MOST_BARS = 10
_MOST_NAMED = 8
_MOST_GROUPS = 15
_BESIDE: Any = {"xytext": (-6, 0), "textcoords": "offset points", "ha": "right", "va": "center"}


@styled
def periods(review: Review) -> Figure:
    """The distance or time between failures in each period, with its year's and the target."""
    fleet, table = review.fleet, review.periods
    measure = fleet.measure_of(fleet.headline)
    key, edges = f"mean_{measure}_between_failures", periods_of(fleet, review.parameters.period)[1]
    value, low, high = (table[key + side].to_numpy() for side in ("", "_lower", "_upper"))
    middles = moments(fleet.log, (edges[:-1] + edges[1:]) / 2)
    drawing, axes = figure(height=3.3)
    # A period with few failures has a vast upper bound, which would flatten the rest.
    usual = np.nan_to_num(np.fmax.reduce(value), nan=np.fmax.reduce(low))
    top = 1.08 * max(min(np.fmax.reduce(high), 1.5 * usual), review.parameters.target or 0)
    axes.vlines(middles, low, np.minimum(high, top), color=COLOURS[4], linewidth=2.5)
    axes.plot(middles, value, "o", color=COLOURS[0], markersize=4, label="each period")
    if "moving_annual" in table and table["moving_annual"].count() > 1:
        axes.plot(middles, table["moving_annual"], "-", color=COLOURS[1], label="moving annual")
    if target := review.parameters.target:
        axes.axhline(target, color=COLOURS[3], linestyle="--", label="target")
    unit = literal(fleet.unit_of(fleet.headline))
    axes.set(ylim=(0, top), ylabel=f"{measure.capitalize()} between failures ({unit})")
    thousands(axes.yaxis)
    time_axis(axes, fleet.log, 8)
    drawing.legend(loc="outside upper right", ncols=3)
    return drawing


@styled
def pareto(review: Review) -> Figure:
    """The largest shares of the failures, the downtime and the cost."""
    tables = {name: table.head(_MOST_BARS) for name, table in review.paretos.items()}
    rows = len(tables["failures"])
    drawing, grid = figure(1, len(tables), height=1.1 + 0.27 * rows, squeeze=False)
    for axes, (name, table) in zip(grid.flat, tables.items(), strict=True):
        names = [literal(own, 48 // len(tables)) for own in table.iloc[:, 0]]
        axes.barh(range(rows), table["share"], 0.7, color=COLOURS[0], tick_label=names)
        axes.set(xlabel=f"Share of {name}", ylim=(rows - 0.4, -0.6))
        axes.locator_params(axis="x", nbins=9 // len(tables))
        axes.xaxis.set_major_formatter(
            PercentFormatter(1, decimals=int(table["share"].max() < 0.1))
        )
        axes.grid(axis="y", visible=False)
    return drawing


@styled
def funnel(review: Review, actors: Actors) -> Figure:
    """Each vehicle's failures over those expected, within the limits that chance would keep to."""
    service, bad = review.fleet.compared, review.bad_actors
    shown = actors.expected > 0
    due, ratio = actors.expected, service.counts / np.where(shown, actors.expected, np.nan)
    drawing, axes = figure()
    least = max(due[shown].min() * 0.8, due.max() / 200)
    along = np.geomspace(least, due.max() * 1.1, 200)
    for tail, dashes in ((0.975, "--"), (0.999, ":")):
        counts = special.pdtrik([[1 - tail], [tail]], along / service.bunching) + 0.5
        limits = np.nan_to_num(counts) * service.bunching / along * (counts > 0.5)
        label = f"{200 * tail - 100:.3g}% of like vehicles"
        axes.plot(along, limits[0], dashes, color=GREY, linewidth=1.1)
        axes.plot(along, limits[1], dashes, color=GREY, linewidth=1.1, label=label)
    axes.axhline(1, color=GREY, linewidth=1)
    size = 4.5 if shown.sum() < 300 else 2.2
    sound = shown & ~actors.is_bad
    axes.plot(due[sound], ratio[sound], "o", color=COLOURS[0], ms=size, alpha=0.6, label="vehicle")
    if len(bad):
        axes.plot(due[bad], ratio[bad], "D", color=COLOURS[1], ms=size + 1, label="bad actor")
    top = 1.12 * max(BAD_RATIO, np.quantile(ratio[due >= least], 0.99), *ratio[bad])
    placed: list[np.ndarray] = []
    for at in bad[:_MOST_NAMED]:
        place = np.array([due[at] / along[-1], ratio[at] / top])
        if all((np.abs(place - other) > [0.09, 0.05]).any() for other in placed):
            name = literal(review.fleet.log.vehicles.index[at], 12)
            axes.annotate(name, (due[at], ratio[at]), fontsize=8, **_BESIDE)
            placed.append(place)
    axes.set(
        xlim=(0, along[-1]), ylim=(0, top), xlabel="Failures expected", ylabel="Failures ÷ expected"
    )
    drawing.legend(loc="outside upper right", ncols=4)
    return drawing


@styled
def tally(review: Review, actors: Actors) -> Figure:
    """How many vehicles had each count of failures, for a fleet whose funnel would be one line."""
    counts, shown = review.fleet.compared.counts, actors.expected > 0
    step = np.ceil((counts.max() + 1) / 60)
    drawing, axes = figure(height=3)
    kinds = [counts[shown & ~actors.is_bad], counts[actors.is_bad]]
    edges = np.arange(0, counts.max() + 1.5 * step, step) - 0.5
    axes.hist(kinds, edges, stacked=True, color=COLOURS[:2], label=["vehicles", "bad actors"])
    axes.plot(kinds[1], np.zeros(len(kinds[1])), "D", color=COLOURS[1], clip_on=False, zorder=3)
    axes.axvline(np.median(actors.expected[shown]), color=GREY, linestyle="--", label="expected")
    axes.set(xlabel="Failures of one vehicle", ylabel="Vehicles")
    axes.locator_params(integer=True)
    drawing.legend(loc="outside upper right", ncols=3)
    return drawing


@styled
def ratios(comparison: Comparison) -> Figure:
    """Each group's rate over the reference's."""
    known = [group for group in comparison.groups if group.rate_ratio.estimate > 0]
    groups = sorted(known[:_MOST_GROUPS], key=lambda group: -group.rate_ratio.estimate)
    value, low, high = np.transpose([group.rate_ratio for group in groups])
    drawing, axes = figure(height=1 + 0.3 * len(groups))
    lines = np.arange(len(groups))
    axes.axvline(1, color=GREY, linewidth=1)
    axes.hlines(lines, low, high, color=COLOURS[4], linewidth=3)
    axes.plot(value, lines, "o", color=COLOURS[0])
    axes.set_yticks(lines, [literal(group.name, 30) for group in groups])
    reference = literal(comparison.groups[0].name, 30)
    axes.set(
        xscale="log", ylim=(len(groups) - 0.4, -0.6), xlabel=f"Failure rate ÷ that of {reference}"
    )
    axes.set_xlim(max(low.min(), value.min() / 10) / 1.1, min(high.max(), value.max() * 10) * 1.1)
    close = high.max() < 8 * low.min()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if close else (1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    return drawing


@styled
def before_and_after(review: Review, change: Change) -> Figure:
    """The rates of the modified vehicles and of the others, through the log."""
    fleet, service, modified = review.fleet, change.service, ~np.isnan(change.fitted)
    start, end = service.opens.min(), service.closes.max()
    first, last = np.clip([np.nanmin(change.fitted), np.nanmax(change.fitted)], start, end)
    step = (end - start) / np.clip(service.counts[modified].sum() // 15, 4, 12)
    sides = ((start, first), (first, end))
    edges = np.unique([t for a, b in sides for t in np.linspace(a, b, round((b - a) / step) + 2)])
    exposure = fleet.compared.exposure.sum() / max(len(service.time), 1)
    per = 10 ** np.ceil(np.log10(exposure))
    drawing, axes = figure(height=3)
    for chosen, label, look in ((modified, "modified", "-"), (~modified, "not modified", "--")):
        counts, run = service.cut(-np.inf, np.where(chosen, np.inf, -np.inf)).tally(edges)
        if run.any():
            rates = per * counts / np.where(run > 0, run, np.nan)
            axes.step(
                moments(fleet.log, edges), [*rates, rates[-1]], look, where="post", label=label
            )
    span = moments(fleet.log, np.array([first, max(last, first + (end - start) / 250)]))
    axes.axvspan(*span, color=COLOURS[4], alpha=0.6, linewidth=0, label="fitting")
    unit = literal(fleet.unit_of(fleet.compared))
    axes.set(ylim=(0, None), ylabel=f"Failures per {per:,.10g} {unit}")
    time_axis(axes, fleet.log, 8)
    drawing.legend(loc="outside upper right", ncols=3)
    return drawing


@styled
def growth(review: Review, law: PowerLaw) -> Figure:
    """The mean cumulative function, and the power law."""
    fleet = review.fleet
    seen, step = mean_cumulative(fleet.history).thinned(2000), float(fleet.log.whole_days)
    start, end = max(fleet.history.opens.min(), -step), fleet.history.closes.max()
    drawing, axes = figure(height=3)
    times = moments(fleet.log, np.append(start, seen.time))
    axes.step(times, np.append(0, seen.mean), where="post", label="logged")
    along = np.linspace(start, end, 200)
    along = np.unique(along.round()) if step else along
    fitted = law.expected(along + step) - law.expected(start + step)
    axes.plot(moments(fleet.log, along), fitted, label="power law")
    axes.set_ylabel("Failures per vehicle so far")
    time_axis(axes, fleet.log, 8)
    drawing.legend(loc="outside upper right", ncols=2)
    return drawing


@styled
def forecast(review: Review, outlook: Outlook) -> Figure:
    """The months logged and the forecast, each as failures in thirty days."""
    fleet = review.fleet
    edges = periods_of(fleet, "month")[1]
    counts, days = fleet.by_time.tally(edges)[0], np.diff(edges)
    monthly = np.where(days >= 14, 30 * counts / days, np.nan)
    drawing, axes = figure(height=3)
    axes.step(moments(fleet.log, edges), [*monthly, monthly[-1]], where="post", label="logged")
    ahead = moments(fleet.log, edges[-1] + np.array([0, outlook.horizon]))
    expected, low, high = (30 * own / outlook.horizon for own in vars(outlook.forecast).values())
    axes.fill_between(ahead, low, high, color=COLOURS[4], linewidth=0, label="its interval")
    axes.plot(ahead, [expected] * 2, label="forecast, as a mean over its span")
    axes.set(ylim=(0, 1.1 * np.fmax(high, np.fmax.reduce(monthly))), ylabel="Failures in 30 days")
    thousands(axes.yaxis)
    time_axis(axes, fleet.log, 8)
    drawing.legend(loc="outside upper right", ncols=3)
    return drawing
