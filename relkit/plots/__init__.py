"""The style of relkit's figures, for drawing your own."""

from relkit.plots._graph import state_graph
from relkit.plots._style import COLOURS, GREY, MARKERS, figure, literal, styled, thousands

__all__ = ["COLOURS", "GREY", "MARKERS", "figure", "literal", "state_graph", "styled", "thousands"]
