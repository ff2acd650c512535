"""A batch as one tidy table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from relkit.batch._sweep import Entry, as_cell, value_at

_NOT_FIGURES = ("format", "study", "answer", "warnings", "provenance")


@dataclass(frozen=True)
class Row:
    """What a batch keeps of one scenario."""

    entry: Entry
    figures: Mapping[str, Any] = field(default_factory=dict)
    answer: str = ""
    warnings: Sequence[str] = ()
    error: str = ""

    @classmethod
    def of(cls, entry: Entry, summary: Mapping[str, Any]) -> "Row":
        values = {key: value for key, value in summary.items() if key not in _NOT_FIGURES}
        figures = {key: value for key, value in _leaves(values) if not isinstance(value, list)}
        return cls(entry, figures, summary["answer"][0], summary["warnings"])

    @property
    def label(self) -> str:
        """The scenario's own title, or else its folder's name."""
        return str(self.entry.swept.get("title") or self.entry.name)


def tidy_table(rows: Sequence[Row]) -> pd.DataFrame:
    """A row for each scenario: what it is, what was varied, its figures, its warnings."""
    front = pd.DataFrame(
        {
            "scenario": [row.entry.name for row in rows],
            "file": [row.entry.file.name for row in rows],
            "study": [row.entry.scenario.study for row in rows],
            "status": ["failed" if row.error else "ok" for row in rows],
        }
    )
    back = pd.DataFrame(
        {"warnings": [" ".join(row.warnings) for row in rows], "error": [r.error for r in rows]}
    )
    parameters = varied(rows)
    figures = pd.DataFrame([row.figures for row in rows], index=front.index)
    clashes = {*front, *back, *parameters} & {*figures}
    figures = figures.rename(columns={key: f"results.{key}" for key in clashes})
    return pd.concat([front, parameters, figures, back], axis=1)


def varied(rows: Sequence[Row]) -> pd.DataFrame:
    """The parameters that a sweep set, and those in which the files of one study differ."""
    given = [row.entry.scenario.resolved() for row in rows]
    swept = [key for row in rows for key in row.entry.swept if key != "study"]
    covered = tuple({f"{key}." for key in swept})
    differing = [key for key in _differing(rows, given) if not key.startswith(covered)]
    columns = {
        key: [
            as_cell(row.entry.swept[key] if key in row.entry.swept else value_at(each, key))
            for row, each in zip(rows, given, strict=True)
        ]
        for key in dict.fromkeys(swept + differing)
    }
    return pd.DataFrame(columns, index=range(len(rows)))


def _differing(rows: Sequence[Row], given: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """The keys in which files of one study differ, going by the last scenario of each file."""
    studies: dict[str, dict[Path, Mapping[str, Any]]] = {}
    for row, parameters in zip(rows, given, strict=True):
        studies.setdefault(row.entry.scenario.study, {})[row.entry.file] = parameters
    for by_file in studies.values():
        files = [dict(_leaves(parameters)) for parameters in by_file.values()]
        for key in dict.fromkeys(key for file in files for key in file):
            if any(file.get(key) != files[0].get(key) for file in files):
                yield key


def _leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        elif key.endswith("interval") and isinstance(value, list) and len(value) == 2:
            yield from zip((f"{prefix}{key}.low", f"{prefix}{key}.high"), value, strict=True)
        else:
            yield f"{prefix}{key}", value
