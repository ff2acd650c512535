"""The data files that parameters hold, and their fingerprints."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from relkit.errors import InputError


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
