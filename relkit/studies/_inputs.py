"""The data files that parameters hold, and their fingerprints."""

import hashlib
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from relkit._files.shipped import EXAMPLES
from relkit.errors import InputError


def inputs_of(value: Any) -> list[Any]:
    """Every file and DataFrame that validated parameters hold."""
    if isinstance(value, Path | pd.DataFrame):
        return [value]
    if isinstance(value, BaseModel | dict):
        value = list(dict(value).values())
    parts = value if type(value) in (list, tuple) else ()
    return [data for part in parts for data in inputs_of(part)]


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


def holds_example(data: list[Path] | pd.DataFrame | None, *names: str) -> bool:
    """Whether the data include one of these shipped examples, or a copy of it."""
    return any(
        path.stat().st_size == example.stat().st_size and path.read_bytes() == example.read_bytes()
        for path in (data if isinstance(data, list) else ())
        for example in map(EXAMPLES.joinpath, names)
    )
