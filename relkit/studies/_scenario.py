"""From a parameter file or a mapping to validated parameters."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import to_jsonable_python

from relkit._files.schema import OTHER_SPELLING
from relkit._files.shipped import study_names
from relkit._files.yaml import parse_yaml
from relkit.errors import InputError
from relkit.reading._grids.decoding import to_utf8
from relkit.reading._values.cells import Remarks
from relkit.studies._base import StudyParameters, study_module

MAX_BYTES = 2_000_000

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Scenario:
    """A study with validated parameters. `origin` names it in error messages."""

    study: str
    parameters: StudyParameters
    origin: str = ""

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, as a parameter file that gives the same results."""
        return {"study": self.study, **self.parameters.model_dump(mode="json")}


@contextmanager
def blamed_on(origin: str) -> Iterator[None]:
    """Put the name of the file at fault before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {error}" if origin else str(error)) from None


def load(source: Source, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Validate a parameter file or mapping, after setting each ``key.path`` of `changes`."""
    if isinstance(source, Mapping):
        return validate(source, changes or {}, Path.cwd())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"give a parameter file's path or a mapping, not {type(source).__name__}.")
    path = Path(source)
    return validate(read_parameters(path), changes or {}, path.parent, str(path))


def read_parameters(path: Path) -> dict[str, Any]:
    """The keys of a parameter file, not yet validated."""
    with blamed_on(str(path)):
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
            raise InputError(
                "is a table, not a parameter file. Try `relkit review`, `log`, `life` or `wear`."
            )
        given = parse_yaml(_text_of(path))
        if not isinstance(given, dict):
            raise InputError("should hold lines of `key: value`, such as `study: reserves`.")
        return given


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"is past the limit of {MAX_BYTES:,} bytes for a parameter file.")
    try:
        return to_utf8(raw, path.name, None, Remarks()).decode()
    except InputError:
        raise InputError("is not text in a known encoding. Save it as UTF-8.") from None


def validate(
    given: Mapping[str, Any], changes: Mapping[str, Any], folder: Path, origin: str = ""
) -> Scenario:
    """Validate parameters whose relative paths start from `folder`."""
    with blamed_on(origin):
        keys = dict(given)
        if "sweep" in keys:
            raise InputError("sweep: makes many scenarios. Run this file with `relkit batch`.")
        study = changes.get("study", keys.pop("study", None))
        if not isinstance(study, str):
            raise InputError(f"study: should be one of {', '.join(study_names())}.")
        model = study_module(study).Parameters
        for path, value in changes.items():
            if path != "study":
                keys = _with_change(keys, path, value, model)
        try:
            return Scenario(study, model.model_validate(keys, context={"folder": folder}), origin)
        except ValidationError as error:
            raise InputError(_explain(error, keys)) from None


def default_of(model: type[BaseModel], key: str) -> Any:
    """The default of a key as a parameter file would spell it; None where it has none."""
    field = model.model_fields.get(key)
    if field is None or field.is_required():
        return None
    return to_jsonable_python(field.get_default(call_default_factory=True))


def _with_change(
    keys: dict[str, Any], path: str, value: Any, model: type[BaseModel]
) -> dict[str, Any]:
    top, *rest = path.split(".")
    # A path into a mapping that was left out changes the default, rather than replacing it.
    before = keys[top] if top in keys else default_of(model, top)
    return {**keys, top: _replaced(before, rest, value, path)}


def _replaced(inside: Any, steps: list[str], value: Any, path: str) -> Any:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(inside, list) and step.isdecimal() and int(step) < len(inside):
        at = int(step)
        return [*inside[:at], _replaced(inside[at], rest, value, path), *inside[at + 1 :]]
    if inside is None:
        inside = {}
    if not isinstance(inside, Mapping):
        raise InputError(f"{path}: there is no '{step}' inside {inside!r:.60}. Set it as a whole.")
    spellings = (step, OTHER_SPELLING.get(step))
    key = next((key for own in spellings for key in inside if str(key) == own), step)
    return {**inside, key: _replaced(inside.get(key), rest, value, path)}


def _explain(error: ValidationError, keys: Mapping[str, Any]) -> str:
    """The first fault at each of the first few keys, as ``key.path: what is wrong``."""
    faults: dict[str, str] = {}
    for fault in error.errors(include_url=False):
        if fault["type"] == "missing":
            text = "is required. Add it."
        elif fault["type"] in ("value_error", "assertion_error"):
            text = str(fault["ctx"]["error"])
        elif fault["type"] in ("model_type", "dict_type", "model_attributes_type"):
            text = f"should be a mapping of keys to values; got {fault['input']!r:.60}."
        elif fault["type"] in ("list_type", "tuple_type"):
            text = f"should be a list in square brackets; got {fault['input']!r:.60}."
        else:
            text = f"{fault['msg'].removeprefix('Input ')}; got {fault['input']!r:.60}."
        faults.setdefault(_key_path(fault["loc"], keys, fault["type"] == "missing"), text)
    return " ".join(f"{key}: {text}" if key else text for key, text in list(faults.items())[:3])


def _key_path(place: tuple[int | str, ...], inside: Any, missing: bool) -> str:
    """pydantic's location, less the names that it gives to the branches of a union."""
    steps = []
    for index, step in enumerate(place):
        in_mapping = isinstance(inside, Mapping) and step in inside
        if in_mapping or (isinstance(inside, list | tuple) and step in range(len(inside))):
            inside = inside[step]
        elif index > 0 and not (missing and index == len(place) - 1):
            continue
        steps.append(str(step))
    return ".".join(steps)
