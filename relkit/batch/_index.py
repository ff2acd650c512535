"""A batch's index page: the scenarios side by side."""

import base64
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd
from scipy import special

from relkit._html import written
from relkit._text import counted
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
    shown, pictures = settings.copy(), []
    for key in _headlines(study, figures):
        values = _with_interval(figures, key)
        name = key.removesuffix(".mean")
        shown[f"{name} "] = values["value"]
        if values["low"].notna().any():
            shown[f"{name}, 95% interval"] = pd.Series(
                [
                    None if pd.isna(low) else (low, high)
                    for low, high in zip(values["low"], values["high"], strict=True)
                ]
            )
        if len(rows) > 1:
            drawing = comparison(name, values, settings, labels)
            pictures.append((name, base64.b64encode(png(drawing)).decode()))
    cells = written(shown.head(_MOST_ROWS), {})
    warnings = pd.Series([text for row in rows for text in row.warnings]).value_counts()
    return {
        "study": study,
        "count": len(rows),
        "answer": rows[0].answer if len(rows) == 1 else "",
        "pictures": pictures,
        "header": list(cells.columns),
        "rows": list(zip(labels, links, cells.to_numpy().tolist(), strict=False)),
        "warnings": list(warnings.items()),
    }


def _headlines(study: str, figures: pd.DataFrame) -> list[str]:
    numeric = [str(key) for key in figures.select_dtypes("number").dropna(axis=1, how="all")]
    keys = [
        key
        for pattern in study_module(study).HEADLINE
        for key in numeric
        if fnmatchcase(key.removesuffix(".mean"), pattern) and not key.endswith(".stderr")
    ]
    return list(dict.fromkeys(keys))[:_MOST_FIGURES]


def _with_interval(figures: pd.DataFrame, key: str) -> pd.DataFrame:
    """A figure's value, low and high: from its standard error, its own interval, or none."""

    def column(name: str) -> pd.Series:
        return figures.reindex(columns=[name])[name].astype(float)

    value = column(key)
    if key.endswith(".mean"):
        half = special.ndtri(0.975) * column(f"{key.removesuffix('.mean')}.stderr")
        return pd.DataFrame({"value": value, "low": value - half, "high": value + half})
    bounds = {side: column(f"{key}_interval.{side}") for side in ("low", "high")}
    return pd.DataFrame({"value": value, **bounds})
