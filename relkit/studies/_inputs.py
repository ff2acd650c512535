"""The data files that parameters name: finding them, and fingerprinting them."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BaseModel, PlainSerializer, PlainValidator, ValidationInfo

from relkit._shipped_files import EXAMPLES
from relkit.errors import InputError, suggestion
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


def map_inputs(value: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of validated parameters, with each file and DataFrame passed through `change`."""
    if isinstance(value, Path | pd.DataFrame):
        return change(value)
    if isinstance(value, BaseModel):
        copy = value.model_copy()
        vars(copy).update({key: map_inputs(item, change) for key, item in value})
        return copy
    if isinstance(value, dict):
        return {key: map_inputs(item, change) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map_inputs(item, change) for item in value)
    return value


def inputs_of(parameters: BaseModel) -> list[Any]:
    """Every file and DataFrame that the parameters hold."""
    found: list[Any] = []
    map_inputs(parameters, found.append)
    return found


def fingerprint(data: Path | pd.DataFrame) -> str:
    """The SHA-256 of a file's bytes, or of a DataFrame's headers and values."""
    if isinstance(data, pd.DataFrame):
        digest = hashlib.sha256(repr(list(data.columns)).encode())
        try:
            rows = pd.util.hash_pandas_object(data)
        except TypeError:
            rows = pd.util.hash_pandas_object(data.map(repr))
        digest.update(rows.to_numpy().tobytes())
        return digest.hexdigest()
    try:
        with data.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{data} cannot be read ({error.strerror}).") from None
