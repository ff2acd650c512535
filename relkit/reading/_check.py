"""How a file would be read, and what is in doubt, as data."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from relkit._files.yaml import printable, yaml_text
from relkit.errors import InputError, suggestion
from relkit.reading._doubts import Doubt, spelt
from relkit.reading._formats import LifeFormat, LogFormat, ReviewFormat
from relkit.reading._grids.sources import Data, Opened, open_data
from relkit.reading._life.read import gather_lives, lives_in
from relkit.reading._logs.read import gather_log, log_in
from relkit.reading._paths import Data as DataKey
from relkit.reading._paths import describe
from relkit.reading._results import Account
from relkit.reading._tables.gathering import gather
from relkit.reading._tables.headers import Roles
from relkit.reading._tables.labels import word
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import fold, tidy
from relkit.reading._values.words import LIFE_STATUSES
from relkit.reading._wear.formats import WearFormat
from relkit.reading._wear.read import gather_wear, is_wear, wear_in

_STUDIES: dict[str, tuple[Any, Callable[..., Records], Callable[..., Any]]] = {
    "failure_log": (LogFormat, gather_log, log_in),
    "life_data": (LifeFormat, gather_lives, lives_in),
    "wear": (WearFormat, gather_wear, wear_in),
    "fleet_review": (ReviewFormat, gather_log, log_in),
}
_PREVIEW_ROWS = 5


@dataclass(frozen=True, eq=False)
class FileCheck:
    """How a study would read some data.

    Attributes
    ----------
    roles
        Each column's role; None if it is not used. A role in doubt is only supposed.
    preview
        The first rows, as text.
    doubts
        All that is in doubt. A fault that no key mends is a blocking doubt with no choices.
    account
        What would become of the rows; None while a doubt is blocking.
    parameters
        Keys for `relkit.run` that read the data in this way.
    """

    study: str
    roles: dict[str, str | None]
    preview: pd.DataFrame
    doubts: tuple[Doubt, ...]
    account: Account | None
    parameters: dict[str, Any]

    @property
    def parameter_file(self) -> str:
        """`parameters` as YAML, with the choices of each doubt in comments."""
        lines = ["# Add `limit`: the reading at which a part is worn out."] * (self.study == "wear")
        for doubt in (doubt for doubt in self.doubts if doubt.choices):
            lines += ["", f"# {'To settle' if doubt.blocking else 'To check'}: {doubt.finding}"]
            for choice in doubt.choices:
                setting = spelt(_nested(choice.keys), most=10_000)[1:-1]
                lines.append(f"#   if {choice.meaning} -> {setting}")
        keys = {
            key: own for key, own in self.parameters.items() if not isinstance(own, pd.DataFrame)
        }
        return yaml_text(keys) + "".join(f"{printable(line)}\n" for line in lines)


def check(
    data: Data,
    keys: Mapping[str, Any] | None = None,
    *,
    study: str | None = None,
) -> FileCheck:
    """Say how data would be read, without analysing them or refusing what is in doubt.

    Parameters
    ----------
    data
        A path, a list of paths or a DataFrame.
    keys
        Keys that say how to read it. They may be dotted paths, as those of a `Choice` are.
    study
        `failure_log`, `fleet_review`, `life_data` or `wear`. By default, the one that the data
        suit best; a log is for `fleet_review` if `distances` are given.

    Raises
    ------
    InputError
        If the data cannot be opened, or a key is not valid.
    """
    if study is not None and study not in _STUDIES:
        raise InputError(f"study: '{study}' reads no such table. {suggestion(study, _STUDIES)}")
    try:
        data = TypeAdapter(DataKey, config={"arbitrary_types_allowed": True}).validate_python(data)
    except ValidationError as error:
        raise _explained(error, "data") from None
    given, formats, faults = _nested(keys or {}), {}, []
    for name in [study] if study else _STUDIES:
        try:
            formats[name] = _STUDIES[name][0].model_validate(given)
        except ValidationError as error:
            faults.append(error)
    if "failure_log" in formats:
        formats.pop("fleet_review", None)
    if not formats:
        raise _explained(faults[0])
    opened, records = open_data(data, next(iter(formats.values()))), None
    if "wear" in formats and len(formats) > 1:
        wear = formats.pop("wear")
        formats = {"wear": wear} if is_wear(opened) else formats
    if len(formats) > 1:
        with suppress(InputError):
            log = gather_log(opened, formats["failure_log"])
            records = log if _is_log(log) else None
        del formats["life_data" if records else "failure_log"]
    ((name, format),) = formats.items()
    return _check(opened, {"study": name, "data": _as_key(data), **given}, format, records)


def _explained(error: ValidationError, *place: object) -> InputError:
    fault = error.errors()[0]
    key = ".".join(map(str, (*place, *fault["loc"][:2])))
    return InputError(f"{key}: " * bool(key) + fault["msg"].removeprefix("Value error, "))


def _is_log(records: Records) -> bool:
    """A log has dates or vehicles that come again, and no dates or readings at fitting."""
    names = [fold(name) for name in records.order]
    if any(map(hints.FITTING.search, names)) and any(map(hints.REMOVAL.search, names)):
        return False
    vehicle = records.columns["vehicle"][records.used] if "vehicle" in records.columns else None
    recurring = vehicle is not None and vehicle.size < 0.9 * len(vehicle.codes)
    sure = not any(doubt.column == records.names.get("vehicle") for doubt in records.doubts)
    if "status" in records.columns:
        status = records.columns["status"][records.used]
        working = status.where(lambda cell: word(cell) in LIFE_STATUSES["suspended"])
        # A log has one end for each vehicle.
        ends = vehicle.codes[working] if vehicle is not None and sure else np.zeros(working.sum())
        if len(np.unique(ends)) < len(ends):
            return False
    if "year" in records.columns or records.holds_dates("time"):
        return recurring or (vehicle is not None and sure) or not records.spare
    return recurring and sure


def _check(data: Opened, keys: dict[str, Any], format: Any, records: Records | None) -> FileCheck:
    _, gather_records, interpret = _STUDIES[keys["study"]]
    account, faults = None, []
    try:
        records = records or gather_records(data, format)
    except InputError as error:
        faults.append(error)
        unfiltered = format.model_copy(update={"keep_rows": {}, "drop_rows": {}})
        records = gather(data, unfiltered, Roles({}, {}), lambda cast: None)
    preview = _preview(records)
    if not faults:
        try:
            account = interpret(records, format).account
        except InputError as error:
            faults += [error] * (not any(doubt.blocking for doubt in records.doubts))
    doubts = [*records.doubts, *(Doubt(None, str(fault), (), True) for fault in faults)]
    doubts += [Doubt(None, text, (), False) for text in dict.fromkeys(records.remarks.warnings)]
    doubts.sort(key=lambda doubt: not doubt.blocking)
    taken = {name: role for role, name in reversed(records.names.items())}
    if columns := _settled_columns(records, doubts) | keys.get("columns", {}):
        keys["columns"] = columns
    roles = {str(name): taken.get(str(name)) for name in preview}
    return FileCheck(keys["study"], roles, preview, tuple(doubts), account, keys)


def _preview(records: Records) -> pd.DataFrame:
    rows = records.used.nonzero()[0][:_PREVIEW_ROWS]
    columns = {records.names[role]: own for role, own in records.columns.items()} | records.spare
    names = sorted(columns, key=records.position)
    cells = {name: [tidy(columns[name].cell(row)) for row in rows] for name in names}
    return pd.DataFrame(cells, pd.Index(records.row[rows], name="row"), dtype=str)


def _settled_columns(records: Records, doubts: list[Doubt]) -> dict[str, str]:
    """The roles to write down. Naming the time would turn a refusal into a mere warning."""
    keys = {key for doubt in doubts for choice in doubt.choices[:-1] for key in choice.keys}
    keys |= {key for doubt in doubts if doubt.blocking for key in doubt.keys}
    keys |= {"columns.time"} if any(doubt.blocking for doubt in doubts) else set()
    keys |= {"columns.job"} if any(key.startswith("job_words") for key in keys) else set()
    doubted = {doubt.column for doubt in doubts if doubt.blocking}
    keys |= {f"columns.{role}" for role, name in records.names.items() if name in doubted}
    names = {
        role: found[0]
        for role, found in records.guessed.items()
        if role in records.named and len(found) == 1 and f"columns.{role}" not in keys
    }
    # A name in several columns is a list, so one of them alone would be another name.
    if "part 2" in records.columns:
        names = {role: name for role, name in names.items() if not role.startswith("part")}
    # Naming only these two would pool the subsystems.
    if "subsystem" in records.columns and "subsystem" not in names:
        names.pop("time", None)
    return names


def _as_key(data: Data) -> Any:
    """The data as a parameter file names them, wherever it is saved."""
    if isinstance(data, pd.DataFrame):
        return data
    paths = describe(data)
    return paths[0] if len(paths) == 1 else paths


def _nested(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted paths as mappings within mappings."""
    nested: dict[str, Any] = {}
    for path, value in keys.items():
        top, _, rest = path.partition(".")
        value = {rest: value} if rest else value
        both = isinstance(value, Mapping) and isinstance(nested.get(top), Mapping)
        nested[top] = {**nested[top], **value} if both else value
    return nested
