"""A key that names data files."""

import os
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from relkit._files.shipped import EXAMPLES
from relkit.errors import suggestion
from relkit.reading._limits import MAX_FILES

_EXAMPLE = "example:"


def _find(given: Any, info: ValidationInfo) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise ValueError("should be the path of a file.")
    name = os.fspath(given)
    if name.startswith(_EXAMPLE):
        examples = {_EXAMPLE + path.name: path for path in sorted(EXAMPLES.glob("*.csv"))}
        if name not in examples:
            raise ValueError(f"there is no '{name}'. {suggestion(name, examples)}")
        return examples[name]
    folder = Path((info.context or {}).get("folder", ""))
    try:
        path = (folder / Path(name).expanduser()).resolve()
        if path.is_file():
            return path
    except (OSError, RuntimeError, ValueError):
        raise ValueError(f"'{name[:200]}' is not a usable path.") from None
    problem = "is not a file" if path.exists() else "does not exist"
    raise ValueError(f"{path} {problem}. A relative path starts from the parameter file's folder.")


def _find_all(given: Any, info: ValidationInfo) -> list[Path] | pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    names = given if isinstance(given, list | tuple) else [given]
    if not 0 < len(names) <= MAX_FILES:
        raise ValueError(f"should name between 1 and {MAX_FILES:,} files; got {len(names):,}.")
    paths = [_find(name, info) for name in names]
    if len(set(paths)) < len(paths):
        raise ValueError("names one file twice, which would count its rows twice. Keep one.")
    return paths


def describe(data: Any) -> Any:
    """How a file, a list of files or a DataFrame is named in provenance."""
    if isinstance(data, pd.DataFrame):
        return f"a DataFrame of {len(data):,} rows"
    if isinstance(data, list):
        return [describe(path) for path in data]
    return _EXAMPLE + data.name if data.parent == EXAMPLES else str(data)


Data = Annotated[
    list[Path] | pd.DataFrame,
    PlainValidator(_find_all),
    PlainSerializer(describe, when_used="json"),
]
"""A file or a list of files (always a list once validated), or a DataFrame.

A file is a path relative to the parameter file, or ``example:NAME``.
"""
