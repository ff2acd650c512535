"""The one style of every figure."""

import io
import warnings
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from relkit.estimates import Estimate

P = ParamSpec("P")
T = TypeVar("T")

# Neighbours differ in lightness, and lines in dashes too, so that a greyscale print still reads.
COLOURS = ("#14406b", "#e08a1e", "#2f8f7a", "#8c2d3c", "#8fbfe0", "#55504b", "#c9a8d6")
GREY = "#8a8f94"
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
RING: Any = {"marker": "o", "linestyle": "", "markersize": 13, "mfc": "none", "color": "black"}
_DPI = 130
_DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 1)))

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=_DASHES),
    "axes.axisbelow": True,
    "axes.formatter.limits": (-5, 8),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "errorbar.capsize": 2.5,
    "figure.facecolor": "white",
    "font.size": 9.5,
    "grid.color": "#e4e6e8",
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.7,
    "lines.markersize": 5,
}


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Run a drawing function in relkit's style, leaving the caller's own settings alone."""

    @wraps(draw)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> T:
        with mpl.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return in_style


class _Figure(Figure):
    """A figure that shows itself as the value of a notebook cell, without pyplot."""

    def _repr_png_(self) -> bytes:
        return png(self)


@styled
def figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure as wide as a report's text, and its axes. `height` is in inches."""
    drawing = _Figure(figsize=(8.0, height), layout="constrained")
    return drawing, drawing.subplots(rows, columns, **subplots)


@styled
def png(drawing: Figure) -> bytes:
    """The figure as a picture."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        # savefig would draw it twice, the first time only to lay it out.
        canvas, dpi = drawing.canvas, drawing.dpi
        try:
            drawing.set_dpi(_DPI)
            FigureCanvasAgg(drawing).print_png(buffer, metadata={"Software": None})
        finally:
            drawing.set_dpi(dpi)
            drawing.set_canvas(canvas)
    return buffer.getvalue()


def literal(text: object, longest: int = 40) -> str:
    """A user's text, made safe as a label: shortened, never mathematics, never left out."""
    words = " ".join(str(text).split())
    if len(words) > longest:
        words = words[: longest - 1] + "…"
    # Matplotlib drops from a legend any label that starts with an underscore.
    return (" " if words.startswith("_") else "") + words.replace("$", r"\$")


def error_bars(estimates: Collection[Estimate]) -> np.ndarray:
    """Two rows: the means, and the half-widths of their 95% intervals. One run has no bar."""
    halves = np.nan_to_num([each.interval()[1] - each.mean for each in estimates])
    return np.array([[each.mean for each in estimates], halves])


def thousands(axis: Axis) -> None:
    """Label an axis's ticks as 1,500,000."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
