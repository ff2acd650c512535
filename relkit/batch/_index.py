"""A batch's index page: the scenarios side by side."""

import base64
import math
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd
from scipy import special

from relkit._showing.html import written
from relkit._showing.text import counted, number
from relkit.batch._table import Row, varied
from relkit.plots._comparison import comparison
from relkit.plots._style import png
from relkit.reports._templates import render
from relkit.studies._base import study_module

_MOST_FIGURES = 4
_MOST_KEYS = 4
_MOST_ROWS = 1000


def index_page(rows: Sequence[Row], links: Sequence[str]) -> str:
    """The page, with a section for each study. `links` lead to each scenario's own results."""
    studies: dict[str, list[tuple[Row, str]]] = {}
    for row, link in zip(rows, links, strict=True):
        if not row.error:
            studies.setdefault(row.entry.scenario.study, []).append((row, link))
    failed = [row for row in rows if row.error]
    return render(
        "batch.html",
        heading=f"A batch of {counted(len(rows), 'scenario')}",
        finished=len(rows) - len(failed),
        failed=failed,
        most_rows=_MOST_ROWS,
        sections=[_section(study, *zip(*pairs, strict=True)) for study, pairs in studies.items()],
    )


def _section(study: str, rows: Sequence[Row], links: Sequence[str]) -> dict[str, Any]:
    settings = varied(rows).drop(columns="title", errors="ignore")
    settings = settings.loc[:, settings.nunique(dropna=False) > 1]
    if settings.shape[1] > _MOST_KEYS:
        settings = settings.iloc[:, :0]
    labels = [row.label for row in rows]
    figures = pd.DataFrame([row.figures for row in rows], index=settings.index)
    titled = all(row.entry.swept.get("title") for row in rows)
    columns = {
        key: [(text, "") for text in column]
        for key, column in written(settings, dict.fromkeys(map(str, settings), ",.10g")).items()
    }
    runs = [getattr(row.entry.scenario.parameters, "replications", math.inf) for row in rows]
    pictures = []
    for key in _headlines(study, figures):
        values = _with_interval(figures, key, runs)
        name = key.removesuffix(".mean").removesuffix(".estimate")
        columns[f"{name} "] = [
            (_figure(value), _range(low, high))
            for value, low, high in values.itertuples(index=False)
        ]
        if len(rows) > 1:
            drawing = comparison(name, values, settings.iloc[:, :0] if titled else settings, labels)
            pictures.append((name, base64.b64encode(png(drawing)).decode()))
    warnings = pd.Series([text for row in rows for text in row.warnings]).value_counts()
    return {
        "study": study,
        "count": len(rows),
        "answer": rows[0].answer if len(rows) == 1 else "",
        "pictures": pictures,
        "header": list(columns),
        "rows": list(zip(labels, links, *columns.values(), strict=True))[:_MOST_ROWS],
        "warnings": list(warnings.items()),
    }


def _figure(value: float) -> str:
    """With enough digits that an availability short of 1 does not read as 1."""
    return number(value, 2 - math.floor(math.log10(1 - value)) if 0.99 < value < 1 else 4)


def _range(low: float, high: float) -> str:
    if pd.isna(low):
        return ""
    return f"{_figure(low)} or more" if pd.isna(high) else f"{_figure(low)} to {_figure(high)}"


def _headlines(study: str, figures: pd.DataFrame) -> list[str]:
    numeric = [str(key) for key in figures.select_dtypes("number").dropna(axis=1, how="all")]
    keys = [
        key
        for pattern in study_module(study).HEADLINE
        for key in numeric
        if fnmatchcase(key.removesuffix(".mean"), pattern) and not key.endswith(".stderr")
    ]
    return list(dict.fromkeys(keys))[:_MOST_FIGURES]


def _with_interval(figures: pd.DataFrame, key: str, runs: Sequence[float]) -> pd.DataFrame:
    """A figure's value, low and high: from its standard error, its own interval, or none."""

    def column(name: str) -> pd.Series:
        return figures.reindex(columns=[name])[name].astype(float)

    value = column(key)
    if key.endswith(".mean"):
        student = special.stdtrit([min(count, 1e9) - 1 for count in runs], 0.975)
        half = student * column(f"{key.removesuffix('.mean')}.stderr")
        return pd.DataFrame({"value": value, "low": value - half, "high": value + half})
    if key.endswith((".estimate", ".expected")):
        low, high = (column(f"{key.rpartition('.')[0]}.{side}") for side in ("lower", "upper"))
        return pd.DataFrame({"value": value, "low": low, "high": high})
    bounds = {side: column(f"{key}_interval.{side}") for side in ("low", "high")}
    return pd.DataFrame({"value": value, **bounds})
