"""What a study takes and gives."""

import importlib
import pkgutil
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

import pandas as pd
from pydantic import Field

from relkit._files.schema import Section
from relkit._showing.text import counted
from relkit.errors import InputError, suggestion


class StudyParameters(Section):
    """The keys that every study takes."""

    title: str | None = Field(default=None, max_length=200)
    """A name for this scenario, shown above the report's answer."""


@dataclass(frozen=True)
class Findings:
    """What a study's ``analyse`` returns.

    Attributes
    ----------
    values
        The study's keys of results.json. Estimates, dataclasses and NumPy values may appear.
    answer
        Plain sentences with units, computed from the run; the first is the headline.
    warnings
        Plain sentences on what the data or the run cannot support. Mark any that is `Grave` or
        `Slight`.
    tables
        Written to ``tables/<name>.csv``.
    details
        The models' own results, for the notebook. It must survive pickling.
    """

    values: Mapping[str, Any]
    answer: Sequence[str]
    warnings: Sequence[str] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    details: Any = None


@dataclass(frozen=True)
class Check:
    """One claim of a paper, and what recomputing it showed."""

    claim: str
    outcome: Literal["reproduced", "differs", "cannot be checked"]
    evidence: str


def checked(claim: str, holds: bool, evidence: str) -> Check:
    """A claim that could be recomputed."""
    return Check(claim, "reproduced" if holds else "differs", evidence)


def tally(checks: Sequence[Check]) -> str:
    """Such as "3 reproduced, 1 differs and 2 cannot be checked"."""
    counts = Counter(check.outcome for check in checks)
    return (
        f"{counts['reproduced']} reproduced, {counted(counts['differs'], 'differs', 'differ')} "
        f"and {counts['cannot be checked']} cannot be checked"
    )


@cache
def study_module(name: str) -> ModuleType:
    """The module that holds a study's ``Parameters`` and ``analyse``."""
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    names = [module.name for module in modules if not module.name.startswith("_")]
    if name not in names:
        raise InputError(f"study: there is no study '{name}'. {suggestion(name, names)}")
    return importlib.import_module(f"relkit.studies.{name}")
