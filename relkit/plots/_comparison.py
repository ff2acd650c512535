"""One figure of many scenarios, side by side."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from relkit.plots._style import COLOURS, MARKERS, figure, literal, styled

_MOST_NAMED = 30


@styled
def comparison(
    name: str, values: pd.DataFrame, settings: pd.DataFrame, labels: Sequence[str]
) -> Figure:
    """`values` (value, low, high) against the `settings` that were varied, or else by scenario."""
    if settings.empty or not _is_grid(settings):
        return _by_scenario(name, values, labels)
    keys = sorted(settings, key=lambda key: -settings[key].nunique())
    few_lines = len(settings) <= len(COLOURS) * settings[keys[0]].nunique(dropna=False)
    panels = keys[:1] if few_lines else keys
    drawing, axes = figure(1, len(panels), height=3.3, sharey=True, squeeze=False)
    for ax, key in zip(axes[0], panels, strict=True):
        x = _positions(ax, settings[key])
        others = settings.drop(columns=key)
        if few_lines:
            _lines(ax, x, values, others)
            if settings[key].dtype.kind not in "iuf":
                for line in ax.lines:
                    line.set_linestyle("none")
        else:
            ax.plot(x, values["value"], ".", color=COLOURS[4], markersize=4, rasterized=True)
            medians = values["value"].groupby(x).median()
            ax.plot(medians.index, medians, "o-", color=COLOURS[0], label="median")
        ax.set_xlabel(literal(key))
    _value_axis(axes[0, 0], "y", name, values)
    if len(keys) > 1:
        drawing.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right upper")
    return drawing


def _is_grid(settings: pd.DataFrame) -> bool:
    combinations = math.prod(settings.nunique(dropna=False).tolist())
    return combinations < 2 * len(settings) and not settings.duplicated().any()


def _positions(ax: Axes, column: pd.Series) -> pd.Series:
    if column.dtype.kind in "iuf":
        if column.dtype.kind != "f":
            ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True))
        if column.min() > 0 and column.max() > 100 * column.min():
            ax.set_xscale("log")
        return column
    codes, names = pd.factorize(column.map(str))
    ax.set_xticks(range(len(names)), [literal(text, 24) for text in names], rotation=20, ha="right")
    return pd.Series(codes, index=column.index)


def _lines(ax: Axes, x: pd.Series, values: pd.DataFrame, others: pd.DataFrame) -> None:
    names = pd.Series("", index=x.index)
    for key in others:
        names += f"\n{literal(key, 30)} = " + others[key].map(lambda value: literal(value, 20))
    codes = pd.factorize(pd.Series([repr(row) for row in others.to_numpy().tolist()]))[0]
    for code in np.unique(codes):
        order = x[codes == code].sort_values().index
        line = values.loc[order]
        ax.errorbar(
            x[order],
            line["value"],
            _bars(line),
            marker=MARKERS[code % len(MARKERS)] if len(order) <= _MOST_NAMED else None,
            label=names[order[0]].lstrip("\n"),
        )


def _by_scenario(name: str, values: pd.DataFrame, labels: Sequence[str]) -> Figure:
    named = len(values) <= _MOST_NAMED
    drawing, ax = figure(height=1.0 + 0.27 * min(len(values), _MOST_NAMED if named else 10))
    places = np.arange(1, len(values) + 1)
    ax.errorbar(values["value"], places, xerr=_bars(values), fmt="o" if named else ".")
    if named:
        ax.set_yticks(places, [literal(label) for label in labels])
    ax.set(ylim=(len(values) + 0.6, 0.4), ylabel="" if named else "scenario, in the table's order")
    _value_axis(ax, "x", name, values)
    return drawing


def _bars(values: pd.DataFrame) -> np.ndarray:
    sides = [values["value"] - values["low"], values["high"] - values["value"]]
    return np.maximum(np.array(sides), 0)


def _value_axis(ax: Axes, side: str, name: str, values: pd.DataFrame) -> None:
    low, high = values["value"].min(), values["value"].max()
    scale = "log" if low > 0 and high > 1000 * low else "linear"
    ax.set(**{f"{side}label": literal(name, 48), f"{side}scale": scale})
