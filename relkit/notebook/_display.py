"""Outputs that read the same in JupyterLab, a repository browser and a report."""

import base64
from collections.abc import Iterable
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from relkit._showing.html import Formats, escape, html_table, written
from relkit.plots._style import png
from relkit.studies import Check, Result

_BOX = "border-left:4px solid {};background:{};color:#1c2126;padding:0.3em 1em;margin:0.8em 0"


def say(*sentences: str) -> None:
    """Show computed sentences as a paragraph. They are plain text: no Markdown, no LaTeX."""
    if text := " ".join(filter(None, sentences)):
        _publish(text, f"<p>{escape(text)}</p>")


def answer(*sentences: str | Result) -> None:
    """Show an answer in a box: a result's own, with its warnings, or the sentences given."""
    lines: list[str] = []
    warnings: list[str] = []
    for item in sentences:
        lines += item.answer if isinstance(item, Result) else [item]
        warnings += item.warnings if isinstance(item, Result) else []
    if lines:
        paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
        if isinstance(sentences[0], Result):
            paragraphs = paragraphs.replace("<p>", '<p style="font-size:1.1em;font-weight:600">', 1)
        style = _BOX.format("#14406b", "#eef4f9")
        _publish("\n".join(lines), f'<div class="answer" style="{style}">{paragraphs}</div>')
    if warnings:
        items = "".join(f"<li>{escape(line)}</li>" for line in warnings)
        style = _BOX.format("#e08a1e", "#fdf5e8")
        _publish(
            "\n".join(f"Warning: {line}" for line in warnings),
            f'<div class="warnings" style="{style}"><p><b>Take care</b></p><ul>{items}</ul></div>',
        )


def table(
    frame: pd.DataFrame, caption: str, *, formats: Formats | None = None, rows: int = 30
) -> None:
    """Show a table, or its first `rows`.

    `formats` gives a column a format such as ``".1%"``, or a function. Otherwise numbers get four
    significant digits, an `Estimate` its 95% interval, and a pair reads "low to high". The index
    is shown if it has a name or holds text.
    """
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    if len(frame) > rows:
        caption += f" The first {rows} of {len(frame):,} rows."
    shown = frame.head(rows)
    if shown.empty:
        say(caption, "There are no rows.")
        return
    text = written(shown, formats or {}).to_string(index=False)
    _publish(f"{caption}\n{text}", html_table(shown, caption, formats or {}))


def checks(found: Iterable[Check]) -> None:
    """Show what recomputing a paper's claims gave."""
    rows = [(check.claim, check.outcome, check.evidence) for check in found]
    frame = pd.DataFrame(rows, columns=["Claim", "Outcome", "Evidence"])
    reproduced = (frame["Outcome"] == "reproduced").sum()
    table(frame, f"The paper's claims: {reproduced} of {len(rows)} reproduced.", rows=len(rows))


def formula(*parts: Any) -> None:
    """Show one equation, from pieces of LaTeX and sympy expressions. Not for users' text."""
    import sympy

    latex = " ".join(part if isinstance(part, str) else sympy.latex(part) for part in parts)
    display({"text/plain": " ".join(map(str, parts)), "text/latex": f"$${latex}$$"}, raw=True)


def show(drawing: Figure, name: str, caption: str) -> None:
    """Show a figure with its caption. A report also saves it as ``figures/<name>.png``."""
    picture = base64.b64encode(png(drawing)).decode()
    display(
        {"text/plain": f"Figure: {name}", "image/png": picture},
        metadata={"image/png": {"width": 800}, "relkit": {"figure": name, "alt": caption}},
        raw=True,
    )
    _publish(caption, f'<p class="caption"><i>{escape(caption)}</i></p>')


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


def _publish(text: str, markup: str) -> None:
    display({"text/plain": text, "text/html": markup}, raw=True)
