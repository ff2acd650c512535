"""Sentences and tables as HTML, in which every value stays text."""

import html
import numbers
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from relkit._showing.text import KEY, number
from relkit.estimates import Estimate, formatted

Formats = Mapping[str, str | Callable[[Any], str]]
_INTERVAL = re.compile(r"[\d.,%]{1,20} ± [\d.,%]{1,20}")


def escape(text: object) -> str:
    """Text as HTML. A dollar or backslash is set apart, or JupyterLab would typeset it."""
    markup = re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(str(text)))
    return _INTERVAL.sub(r'<span style="white-space:nowrap">\g<0></span>', markup)


def prose(text: str) -> str:
    """A sentence as HTML, with the keys that it names set as code."""
    parts = map(escape, KEY.split(text))
    return "".join(f"<code>{part}</code>" if at % 2 else part for at, part in enumerate(parts))


def written(frame: pd.DataFrame, formats: Formats) -> pd.DataFrame:
    """The table with each value as the text that a reader sees."""
    columns = [
        [text_of(value, formats.get(str(name))) for value in column]
        for name, column in frame.items()
    ]
    return pd.DataFrame(dict(enumerate(columns))).set_axis(list(map(str, frame.columns)), axis=1)


def html_table(frame: pd.DataFrame, caption: str, formats: Formats) -> str:
    """A table with numbers set to the right, and words to the left."""
    texts = written(frame, formats)
    styles = [_alignment(column) for _, column in texts.items()]

    def row(tag: str, cells: Any) -> str:
        pairs = zip(cells, styles, strict=True)
        return (
            f"<tr>{''.join(f'<{tag}{style}>{escape(cell)}</{tag}>' for cell, style in pairs)}</tr>"
        )

    body = "\n".join(row("td", cells) for cells in texts.itertuples(index=False))
    return (
        f'<table>\n<caption style="caption-side:top;text-align:left">{prose(caption)}</caption>\n'
        f"<thead>{row('th', texts.columns)}</thead>\n<tbody>\n{body}\n</tbody></table>"
    )


def _alignment(texts: pd.Series) -> str:
    figures = all(
        text.replace(" to ", "").strip("0123456789.,%e±+-−–∞<>≤≥→() ") == "" for text in texts
    )
    return ' style="text-align:right"' if figures else ' style="text-align:left"'


def text_of(value: Any, spec: str | Callable[[Any], str] | None) -> str:
    """A value as a reader sees it, by a format or a function."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if callable(spec):
        return spec(value)
    if isinstance(value, tuple) and len(value) == 2:
        return " to ".join(text_of(bound, spec) for bound in value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if spec is not None and isinstance(value, numbers.Real | Estimate):
        return formatted(value, spec)
    if isinstance(value, numbers.Integral):
        return f"{int(value):,}"
    if isinstance(value, numbers.Real):
        return number(float(value))
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
