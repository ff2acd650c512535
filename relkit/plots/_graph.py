"""State graphs."""

from collections.abc import Collection, Iterable, Mapping
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from relkit.plots._style import COLOURS, figure, styled

_BEND = 0.22


@styled
def state_graph(
    states: Mapping[str, tuple[float, float]],
    moves: Iterable[tuple[str, str, str] | tuple[str, str, str, float]],
    *,
    down: Collection[str] = (),
    height: float = 2.0,
    ax: Axes | None = None,
) -> Figure:
    """Draw states as boxes, and the moves between them as labelled arrows.

    Parameters
    ----------
    states
        Each label with its position. Units are the same across and up; neighbours sit about 1
        apart. Labels may hold line breaks and ``$mathematics$``.
    moves
        From, to, label and, if wanted, how far the arrow bends to its left (negative: right).
        Without it an arrow is straight, unless there is a move back.
    down
        The states to draw dark.
    height, ax
        The height in inches of a new figure, or else the axes to draw on.
    """
    axes = figure(height=height)[1] if ax is None else ax
    boxes = {}
    for name, (x, y) in states.items():
        fill, ink = (COLOURS[3], "white") if name in down else ("#e8f0f7", "black")
        box = {"boxstyle": "round,pad=0.6", "facecolor": fill, "edgecolor": COLOURS[0]}
        boxes[name] = axes.text(x, y, name, color=ink, ha="center", va="center", bbox=box, zorder=2)
    arrows = list(moves)
    pairs = {move[:2] for move in arrows}
    extent = [np.asarray(place, dtype=float) for place in states.values()]
    for move in arrows:
        source, target, label = move[:3]
        bend = move[3] if len(move) > 3 else _BEND * ((target, source) in pairs)
        arrow = FancyArrowPatch(
            states[source],
            states[target],
            patchA=boxes[source].get_bbox_patch(),
            patchB=boxes[target].get_bbox_patch(),
            connectionstyle=f"arc3,rad={-bend}",
            arrowstyle="-|>",
            mutation_scale=13,
            color="#33383d",
            zorder=3,
            clip_on=False,
        )
        axes.add_artist(arrow).set_in_layout(False)
        start, end = np.asarray(states[source]), np.asarray(states[target])
        left = np.array([start[1] - end[1], end[0] - start[0]])
        extent.append(middle := (start + end) / 2 + left * bend / 2)
        if label:
            backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
            axes.text(middle[0], middle[1], label, ha="center", va="center", bbox=backing, zorder=4)
    low, high = np.min(extent, axis=0), np.max(extent, axis=0)
    axes.set(xlim=(low[0] - 0.35, high[0] + 0.35), ylim=(low[1] - 0.2, high[1] + 0.2))
    axes.set_aspect("equal")
    axes.set_axis_off()
    return cast(Figure, axes.figure)
