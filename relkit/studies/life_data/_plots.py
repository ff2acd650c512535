"""Figures of the `life_data` study."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    PercentFormatter,
)
from scipy import special

from relkit._computing.arrays import Floats
from relkit.distributions import Law
from relkit.lives import LifeFit, Lives, Ranking, SurvivalCurve, kaplan_meier, location_profile
from relkit.plots import COLOURS, GREY, MARKERS, figure, literal, state_graph, styled, thousands
from relkit.studies.life_data._assessment import Assessment

_MOST_POINTS = 300
_MOST_MODES = 6
MOST_CURVES = 4
_PERCENTS = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 50, 70, 90, 99, 99.9)


def causes_graph() -> Figure:
    """A working unit, and the three ways in which its record ends."""
    worn, broken, seen = "failed by\nwear", "failed at\nrandom", "suspended:\nlife unknown"
    return state_graph(
        {"working,\nat age $t$": (0, 0), worn: (2.4, 0.5), broken: (2.4, -0.5), seen: (-2.4, 0)},
        [
            ("working,\nat age $t$", worn, r"$(\beta/\eta)\,(t/\eta)^{\beta-1}$"),
            ("working,\nat age $t$", broken, r"$\lambda$"),
            ("working,\nat age $t$", seen, "record ends"),
        ],
        down=(worn, broken),
    )


@styled
def probability_plot(assessed: Assessment, curve: SurvivalCurve, unit: str) -> Figure:
    """The lives, the fitted law and its bounds, on Weibull or lognormal paper."""
    drawing, axes = figure(height=4.4)
    fit = assessed.fit
    paper = Paper(axes, "lognormal" if fit.law == "lognormal" else "Weibull")
    ages, shares = plotting_points(curve, assessed.distribution, fit.lives)
    grid = paper.frame(np.append(ages, fit.lives.oldest), np.append(shares, 0.1), unit)
    fitted, lower, upper = assessed.bounds.reliability(grid)
    band = paper.height(1 - upper), paper.height(1 - lower)
    axes.fill_between(grid, *band, color=COLOURS[4], alpha=0.4, lw=0, label=_band_name(assessed))
    axes.plot(grid, paper.height(1 - fitted), color=COLOURS[0], label=_name(assessed))
    axes.plot(ages, paper.height(shares), "o", color=COLOURS[1], ms=4, label=curve.method)
    axes.axhline(float(paper.height(np.array(0.1))), color=GREY, lw=1, ls=":", label="B10")
    axes.legend(loc="lower right")
    return drawing


@styled
def survival_plot(
    assessed: Assessment, curve: SurvivalCurve, unit: str, *, age: float | None = None
) -> Figure:
    """Reliability with and without the law, and the law's failure rate. `age` is marked."""
    drawing, (left, right) = figure(1, 2, width_ratios=[3, 2])
    law, lives = assessed.distribution, assessed.fit.lives
    grid = np.linspace(0, max(1.05 * lives.oldest, age or 0), 301)[1:]
    fitted, lower, upper = assessed.bounds.reliability(grid)
    left.fill_between(grid, lower, upper, color=COLOURS[4], alpha=0.4, lw=0)
    left.plot(grid, fitted, color=COLOURS[0], label=f"{_name(assessed)}, {_band_name(assessed)}")
    _steps(left, curve, lives, float(law.reliability(lives.entry.min())))
    left.yaxis.set_major_formatter(PercentFormatter(1))
    left.set(ylabel="Units still working", title="Reliability")
    left.set_ylim(bottom=max(left.get_ylim()[0], 0))
    left.legend(loc="best")
    _failure_rate(right, assessed, grid[2:][fitted[2:] > 1e-4], unit)
    for axes in (left, right):
        axes.set(xlabel=age_label(unit), xlim=(0, grid[-1]))
        axes.locator_params(axis="x", nbins=5 if axes is left else 3)
        thousands(axes.xaxis)
        if age is not None:
            axes.axvline(age, color=GREY, ls=":")
    return drawing


@styled
def failed_plot(fits: Mapping[str, Assessment], oldest: float, unit: str) -> Figure:
    """The share failed by each age, for the groups with the most failures or for all units."""
    drawing, axes = figure(height=3.0)
    shown = sorted(fits, key=lambda name: -fits[name].fit.lives.failures)[:MOST_CURVES]
    end = max(oldest, *(min(fits[name].b10.estimate, 10 * oldest) for name in shown))
    grid = np.linspace(0, 1.05 * end, 121)[1:]
    for name, colour in zip(shown, COLOURS, strict=False):
        fitted, lower, upper = fits[name].bounds.reliability(grid)
        axes.fill_between(grid, 1 - upper, 1 - lower, color=colour, alpha=0.15, lw=0)
        axes.plot(grid, 1 - fitted, label=literal(name))
    axes.axhline(0.1, color=GREY, lw=1, ls=":", label="one in ten")
    if end > oldest:
        axes.axvline(oldest, color=GREY, lw=1, ls="--", label="oldest unit on record")
    axes.set(xlabel=age_label(unit), ylabel="Units failed", xlim=(0, grid[-1]))
    axes.set_ylim(0, min(axes.get_ylim()[1], 1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    thousands(axes.xaxis)
    axes.legend(loc="upper left")
    return drawing


@styled
def laws_plot(ranking: Ranking, curve: SurvivalCurve, unit: str) -> Figure:
    """Every fitted law on Weibull paper, carried beyond the data to show where they part."""
    drawing, axes = figure(height=4.2)
    paper = Paper(axes, "Weibull")
    ages, shares = plotting_points(curve, ranking.best.distribution, ranking.best.lives)
    oldest = ranking.best.lives.oldest
    reach = [shares.min(initial=0.1) / 3, float(ranking.best.distribution.cdf(4 * oldest))]
    grid = paper.frame(
        np.append(ages, [curve.age[0] / 2, 4 * oldest]), np.append(shares, reach), unit
    )
    for fit in ranking.fits:
        axes.plot(grid, paper.height(fit.distribution.cdf(grid)), lw=1.4, label=fit.title)
    axes.plot(ages, paper.height(shares), "o", color="black", ms=3, label=curve.method)
    axes.axvspan(oldest, grid[-1], color=GREY, alpha=0.12, lw=0, label="beyond the data")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return drawing


@styled
def location_plot(fit: LifeFit, unit: str) -> Figure:
    """The profile log-likelihood of the location of a `weibull3` fit."""
    drawing, axes = figure(height=3.2)
    locations, heights = location_profile(fit.lives)
    axes.plot(locations, heights - fit.log_likelihood, label="best shape and scale there")
    chosen = "estimate" if fit.proper else "fallback"
    axes.plot(fit.parameters["location"], 0, "o", color=COLOURS[1], ms=7, label=chosen)
    axes.axvline(fit.lives.upper.min(), color=GREY, ls=":", label="first failure")
    axes.set(xlabel=age_label(unit, "Location"), ylabel="Log-likelihood, less the fit's")
    thousands(axes.xaxis)
    axes.legend(loc="best")
    return drawing


@styled
def modes_plot(modes: Mapping[str, Assessment], unit: str) -> Figure:
    """The commonest modes on Weibull paper, each as if it acted alone."""
    drawing, axes = figure(height=4.2)
    paper = Paper(axes, "Weibull")
    names = sorted(modes, key=lambda name: -modes[name].fit.lives.failures)[:_MOST_MODES]
    fits = [modes[name].fit for name in names]
    points = [plotting_points(kaplan_meier(fit.lives), fit.distribution, fit.lives) for fit in fits]
    ages, shares = (np.concatenate(parts) for parts in zip(*points, strict=True))
    oldest = modes[names[0]].fit.lives.oldest
    grid = paper.frame(np.append(ages, oldest), np.append(shares, 0.1), unit)
    for name, (own_ages, own_shares), marker in zip(names, points, MARKERS, strict=False):
        fit = modes[name].fit
        label = f"{literal(name, 24)}: {fit.title}"
        (line,) = axes.plot(grid, paper.height(fit.distribution.cdf(grid)), label=label)
        axes.plot(own_ages, paper.height(own_shares), marker, color=line.get_color(), ms=4)
    axes.legend(loc="best")
    return drawing


class Paper:
    """Axes on which a 2-parameter Weibull law, or a lognormal one, is a straight line."""

    def __init__(self, axes: Axes, kind: str) -> None:
        self._axes, self._kind = axes, kind

    def height(self, share: Floats) -> Floats:
        """Where a share failed lies on the vertical axis."""
        share = np.clip(share, 1e-15, 1 - 1e-15)
        return special.ndtri(share) if self._kind == "lognormal" else np.log(-np.log1p(-share))

    def frame(self, ages: Floats, shares: Floats, unit: str) -> Floats:
        """Set scales that hold these ages and shares, and return ages at which to draw curves."""
        axes = self._axes
        heights = self.height(np.clip(shares, 1e-12, 0.999))
        low, high = heights.min() - 0.5, heights.max() + 0.4
        ticks: list[float] = []
        for percent in sorted(_PERCENTS, key=lambda p: (p != 10, p not in (0.1, 1, 50, 90))):
            gaps = self.height(np.array(ticks) / 100) - self.height(np.array(percent / 100))
            if (np.abs(gaps) > (high - low) / 22).all():
                ticks.append(percent)
        axes.set_yticks(self.height(np.array(ticks) / 100), [f"{p:g}%" for p in ticks])
        margin = (ages.max() / ages.min()) ** 0.05 if ages.max() > 1.000001 * ages.min() else 3
        grid = np.geomspace(ages.min() / margin, ages.max() * margin, 300)
        axes.set(xscale="log", xlim=(grid[0], grid[-1]), ylim=(low, high))
        axes.set(xlabel=age_label(unit), ylabel=f"Units failed ({self._kind} scale)")
        if (decades := np.log10(grid[-1] / grid[0])) < 0.5:
            axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        elif decades < 3.5:
            steps = (1, 2, 5) if decades > 1.2 else (1, 1.5, 2, 3, 5, 7)
            axes.xaxis.set_major_locator(LogLocator(subs=steps))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda age, _: f"{age:,.9g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        return grid


def plotting_points(curve: SurvivalCurve, law: Law, lives: Lives) -> tuple[Floats, Floats]:
    """Plotting positions: the middle of each Kaplan–Meier step, or the foot of Turnbull's.

    With late entry, the share lost before the earliest entry is taken from the fit.
    """
    working = curve.reliability
    if curve.method == "Kaplan-Meier":
        working = (working + np.append(1, working[:-1])) / 2
    shares = 1 - working * law.reliability(lives.entry.min())
    shown = _some(shares.size)
    shown = shown[(shares[shown] > 0) & (shares[shown] < 1 - 1e-6)]
    return curve.age[shown], shares[shown]


def _some(count: int) -> np.ndarray:
    """Few enough positions to draw, with all of those near the ends."""
    odds = np.geomspace(1 / (count + 1), count + 1, 3 * _MOST_POINTS)
    chosen = np.unique(np.round((count - 1) * odds / (1 + odds)).astype(int))
    return np.arange(count) if count <= _MOST_POINTS else chosen


def _steps(axes: Axes, curve: SurvivalCurve, lives: Lives, at_entry: float) -> None:
    shown = _some(curve.age.size)
    if curve.method == "Turnbull":
        working = at_entry * curve.reliability[shown]
        axes.plot(curve.age[shown], working, "o", color=COLOURS[1], ms=4, label=curve.method)
        return
    ages = np.concatenate([[lives.entry.min()], curve.age[shown], [lives.oldest]])
    for values, style, width, label in (
        (curve.reliability, "-", 1.5, "Kaplan-Meier, dotted bounds"),
        (curve.lower, ":", 1.0, None),
        (curve.upper, ":", 1.0, None),
    ):
        working = at_entry * np.concatenate([[1 if label else np.nan], values[shown], values[-1:]])
        axes.step(ages, working, where="post", color=COLOURS[1], ls=style, lw=width, label=label)


def _failure_rate(axes: Axes, assessed: Assessment, ages: Floats, unit: str) -> None:
    fitted, lower, upper = assessed.bounds.failure_rate(ages)
    peak = float(fitted[np.isfinite(fitted)].max(initial=0)) or 1.0
    top = 1.05 * float(np.minimum(upper, 2.5 * peak).max(initial=peak))
    axes.fill_between(ages, lower, np.minimum(upper, top), color=COLOURS[4], alpha=0.4, lw=0)
    axes.plot(ages, fitted, color=COLOURS[0])
    axes.set(title="Failure rate", ylim=(0, top))
    axes.set_ylabel(
        f"Failures per unit of age ({literal(unit)})" if unit else "Failures per unit of age"
    )


def _name(assessed: Assessment) -> str:
    own = assessed.distribution is assessed.fit.distribution
    return assessed.fit.title if own else "modes together"


def _band_name(assessed: Assessment) -> str:
    return f"{100 * assessed.bounds.confidence:g}% bounds"


def age_label(unit: str, name: str = "Age") -> str:
    """An axis's label, with the unit if there is one."""
    return f"{name} ({literal(unit)})" if unit else name
