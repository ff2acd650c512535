"""Figures in one style. Each study's own are in the module named after it."""

from relkit.plots._graph import state_graph
from relkit.plots._style import COLOURS, GREY, MARKERS, figure, literal, styled, thousands

__all__ = ["COLOURS", "GREY", "MARKERS", "figure", "literal", "state_graph", "styled", "thousands"]
