"""Showing what a notebook works out for itself. A study's own are shown by `Result.show`."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from relkit._showing.html import Formats, escape
from relkit.studies import Check, Result, _exhibit
from relkit.studies._base import tally
from relkit.studies._exhibit import Answer, Plot, Table, Warnings


def say(*sentences: str) -> None:
    """Show computed sentences as a paragraph. They are plain text: no Markdown, no LaTeX."""
    _exhibit.say(_exhibit.sentences(*sentences))


def answer(*sentences: str | Result) -> None:
    """Show an answer in a box: a result's own, with its warnings, or the sentences given."""
    lines: list[str] = []
    warnings: list[str] = []
    for item in sentences:
        lines += item.answer if isinstance(item, Result) else [item]
        warnings += item.warnings if isinstance(item, Result) else []
    if lines:
        Answer(*lines, headed=isinstance(sentences[0], Result)).show()
    if warnings:
        Warnings("Take care", warnings).show()


def table(
    frame: pd.DataFrame, caption: str, *, formats: Formats | None = None, rows: int = 30
) -> None:
    """Show a table, or its first `rows`.

    `formats` gives a column a format such as ``".1%"``, or a function. Otherwise numbers get four
    significant digits, an `Estimate` its 95% interval, and a pair reads "low to high". The index
    is shown if it has a name or holds text.
    """
    Table(frame, caption, formats or {}, rows).show()


def checks(found: Iterable[Check]) -> None:
    """Show what recomputing a paper's claims gave."""
    claims = list(found)
    frame = pd.DataFrame(map(vars, claims)).rename(columns=str.capitalize)
    table(frame, f"The paper's claims: {tally(claims)}.", rows=len(claims))


def formula(*parts: Any) -> None:
    """Show one equation, from pieces of LaTeX and sympy expressions. Not for users' text."""
    import sympy

    latex = " ".join(part if isinstance(part, str) else sympy.latex(part) for part in parts)
    display({"text/plain": " ".join(map(str, parts)), "text/latex": f"$${latex}$$"}, raw=True)


def show(drawing: Figure, name: str, caption: str) -> None:
    """Show a figure with its caption. A report also saves it as ``figures/<name>.png``."""
    Plot(drawing, caption, name).show()


class ProgressBar:
    """Progress as an output of the running cell, emptied when the work ends."""

    def __init__(self) -> None:
        self._handle: Any = None

    def update(self, label: str, done: int, total: int) -> None:
        bar = {"text/html": f'<progress value="{done}" max="{total}"></progress> {escape(label)}'}
        if self._handle is None:
            self._handle = display(bar, raw=True, display_id=True)
        else:
            self._handle.update(bar, raw=True)

    def clear(self) -> None:
        self._handle.update({"text/html": ""}, raw=True)
        self._handle = None
