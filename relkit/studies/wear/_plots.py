"""Figures of the `wear` study."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from relkit.plots import COLOURS, GREY, MARKERS, figure, literal, styled, thousands
from relkit.studies.wear._details import Details
from relkit.studies.wear._laws import Laws
from relkit.studies.wear._schedule import Schedule
from relkit.wear._paths import off_line

MOST_LIVES = 150
MOST_GROUPS = len(COLOURS) - 1
_ALARM = COLOURS[3]
_GROUP_COLOURS = [colour for colour in COLOURS if colour != _ALARM]


@styled
def paths_plot(found: Details) -> Figure:
    """Each life from its fitting; or from its first reading, where there is no fit to date that."""
    paths, lives = found.paths, _some_lives(found)
    rows = paths.readings[paths.readings["life"].isin(lives.index)].dropna()
    rows = rows.assign(age=rows["time"] - rows["life"].map(_fitted(found, lives)))
    sound, slips = rows[~rows["slip"]], rows[rows["slip"]]
    drawing, axes = figure(height=4.2)
    names = found.group.unique()
    groups = found.group if 1 < len(names) <= MOST_GROUPS else pd.Series("", found.group.index)
    for at, name in enumerate(groups.unique()):
        own, colour = sound[sound["life"].map(groups) == name], _GROUP_COLOURS[at]
        lines = [life[["age", "reading"]].to_numpy() for _, life in own.groupby("life")]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.8, alpha=0.55))
        label = literal(name) if name else None
        axes.scatter(own["age"], own["reading"], 9, colour, marker=MARKERS[at], label=label)
    axes.axhline(paths.limit, color=_ALARM, linestyle="--", label=f"limit, {paths.limit:,g}")
    if len(slips):
        shown = slips["reading"].clip(*axes.get_ylim())
        axes.scatter(slips["age"], shown, 50, _ALARM, marker="x", label="slip, not fitted")
    since = "fitting" if found.laws or paths.aged else "the first reading"
    axes.set(xlabel=_in_unit(f"Run since {since}", found), ylabel=literal(found.table.quantity))
    thousands(axes.xaxis)
    axes.legend(loc="upper right" if paths.sign < 0 else "lower right")
    return drawing


@styled
def life_plot(found: Details, laws: Laws, confidence: float) -> Figure:
    """The share worn out against age, for each group that has a life."""
    fits = {name: own.fit for name, own in laws.groups.items() if own.life} or {"": laws.fit}
    longest = max(
        own.median.estimate
        for own in [laws.life, *(g.life for g in laws.groups.values() if g.life)]
    )
    ages = np.linspace(0, 2 * longest, 120)
    drawing, axes = figure()
    for colour, (name, fit) in zip(_GROUP_COLOURS, fits.items(), strict=False):
        shares = fit.worn_out(ages[:, None])
        lower, upper = np.quantile(shares, [(1 - confidence) / 2, (1 + confidence) / 2], axis=1)
        chosen = np.median(shares[:, fit.rates.chosen], axis=1)
        axes.plot(ages, chosen, color=colour, label=literal(name))
        axes.fill_between(ages, lower, upper, color=colour, alpha=0.15, linewidth=0)
    for share in (0.1, 0.5):
        axes.axhline(share, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlabel=_in_unit("Run since fitting", found), ylabel="New parts worn to the limit")
    axes.set(xlim=(0, ages[-1]), ylim=(0, 1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    thousands(axes.xaxis)
    if any(fits):
        axes.legend(loc="upper left")
    return drawing


@styled
def renewals_plot(found: Details, schedule: Schedule) -> Figure:
    """A bar for each period, with its bounds."""
    table = schedule.renewals
    drawing, axes = figure(height=3.2)
    at, shown = np.arange(len(table)), slice(None, None, len(table) // 13 + 1)
    axes.bar(at, table["expected"], color=COLOURS[4])
    axes.vlines(at, table["lower"], table["upper"], color=COLOURS[0])
    if schedule.monthly:
        labels, title = table["month"].astype(str), "Month"
    else:
        labels = table["until"].map("{:,.6g}".format)
        title = _in_unit("End of the period, from the last reading", found)
    axes.set_xticks(at[shown], labels[shown], fontsize=8)
    axes.set(xlabel=title, ylabel="Parts reaching the limit")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(axis="x", visible=False)
    return drawing


@styled
def misses_plot(found: Details) -> Figure:
    """How far each reading is from its own line, along the span of its life's readings."""
    paths, lives = found.paths, _some_lives(found)
    rows = paths.readings[paths.readings["life"].isin(lives.index[lives["count"] > 2])].dropna()
    life, time, wear = (rows[key][~rows["slip"]].to_numpy() for key in ("life", "time", "wear"))
    first, last = (paths.lives[key].to_numpy()[life] for key in ("latest", "last"))
    along = (time - first) / np.maximum(last - first, 1e-100)
    miss = pd.Series(paths.sign * off_line(paths.lives, life, time, wear))
    drawing, axes = figure(height=3.0)
    axes.scatter(along, miss, 8, GREY, alpha=0.6, label="a reading")
    _means(axes, along, miss)
    axes.set(xlabel="From a life's first reading to its last", ylabel="Reading less its line")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    drawing.legend(loc="outside upper right", ncols=2)
    return drawing


def _means(axes: Axes, along: np.ndarray, miss: pd.Series) -> None:
    means = pd.DataFrame({"x": along, "y": miss}).groupby(np.round(6 * along)).mean()
    axes.plot(means["x"], means["y"], marker="o", label="their mean")


def _some_lives(found: Details) -> pd.DataFrame:
    lives = found.paths.lives[found.paths.lives["count"] > 0]
    return lives.sample(min(len(lives), MOST_LIVES), random_state=0)


def _fitted(found: Details, lives: pd.DataFrame) -> pd.Series:
    """When each part was fitted: where its line meets the reading when new, if that is possible."""
    from_new = found.paths.aged & (lives["earliest"] == 0)
    if not found.laws:
        return lives["latest"].mask(from_new, 0)
    fit, groups = found.laws.fit, found.laws.groups
    fits = [groups[name].fit if name in groups else fit for name in found.group[lives.index]]
    usual = np.array([own.model.slope for own in fits])
    rate = lives["rate"].where((lives["count"] > 2) & (lives["rate"] > usual / 3), usual)
    start = lives["centre"] - (lives["level"] + [np.median(own.allowance) for own in fits]) / rate
    return start.clip(lives["earliest"], lives["latest"]).mask(from_new, 0)


def _in_unit(label: str, found: Details) -> str:
    return f"{label} ({literal(found.unit)})" if found.unit else label
