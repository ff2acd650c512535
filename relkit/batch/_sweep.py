"""From parameter files to the validated scenarios of a batch."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, cast

from relkit._computing.progress import tracked
from relkit._files.folder import unused_name
from relkit._files.yaml import Spelt
from relkit.errors import InputError
from relkit.reading._scenario_table import read_scenario_table
from relkit.studies._scenario import Scenario, blamed_on, read_parameters, validate

MAX_SCENARIOS = 50_000


@dataclass(frozen=True)
class Entry:
    """One scenario of a batch: its folder's name, its file, and what the sweep set."""

    name: str
    file: Path
    swept: Mapping[str, Any]
    scenario: Scenario


def expand(files: Sequence[Path], changes: Mapping[str, Any]) -> list[Entry]:
    """Every scenario of every file, validated."""
    wanted: list[tuple[Path, dict[str, Any], dict[str, Any]]] = []
    for file in files:
        keys = read_parameters(file)
        with blamed_on(f"{file}: sweep"):
            rows = _rows(keys.pop("sweep"), file.parent) if "sweep" in keys else [{}]
            _check_size(len(wanted) + len(rows))
            if clash := sorted(changes.keys() & {key for row in rows for key in row}):
                raise InputError(f"sets {clash[0]}, and so does --set. Keep one of them.")
        wanted += [(file, keys, row) for row in rows]
    entries = []
    taken: set[str] = set()
    for file, keys, row in tracked(wanted, "Checking the scenarios"):
        origin = f"{file} (with {spelled(row)})" if row else str(file)
        # A key inside a mapping is set after the mapping itself, whatever their order.
        in_order = sorted({**changes, **row}.items(), key=lambda item: item[0].count("."))
        scenario = validate(keys, dict(in_order), file.parent, origin)
        swept = {key: _as_taken(value, key, scenario) for key, value in row.items()}
        entries.append(Entry(unused_name(_name(file, swept), taken), file, swept, scenario))
    return entries


def spelled(swept: Mapping[str, Any]) -> str:
    """What a sweep set, on one line."""
    return ", ".join(f"{key} = {as_cell(value)}" for key, value in swept.items())


def as_cell(value: Any) -> Any:
    """A parameter's value as one cell of a table."""
    nested = isinstance(value, dict | list)
    return json.dumps(value, ensure_ascii=False, default=str) if nested else value


def value_at(values: Any, path: str) -> Any:
    """The value at a dotted path, where a name may hold dots itself; None if there is none."""
    if isinstance(values, list):
        values = {str(index): value for index, value in enumerate(values)}
    if not isinstance(values, dict):
        return None
    if path in values:
        return values[path]
    inner = (value_at(v, path[len(k) + 1 :]) for k, v in values.items() if path.startswith(f"{k}."))
    return next(inner, None)


def _as_taken(value: Any, path: str, scenario: Scenario) -> Any:
    """A swept value, with 1.10 as text where its key took it for text: it is not the code 1.1."""
    if isinstance(value, dict):
        return {key: _as_taken(item, f"{path}.{key}", scenario) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_taken(item, f"{path}.{at}", scenario) for at, item in enumerate(value)]
    if not isinstance(value, Spelt):
        return value
    is_text = value_at(scenario.resolved(), path) in (str(value), [str(value)])
    return str(value) if is_text else cast(float, value).real


def _rows(sweep: Any, folder: Path) -> list[dict[str, Any]]:
    if isinstance(sweep, str):
        sweep = read_scenario_table(folder / sweep)
    if isinstance(sweep, dict) and sweep:
        pairs = list(_axes(sweep, ""))
        if len(axes := dict(pairs)) < len(pairs):
            raise InputError("names one key twice, nested and dotted. Keep one.")
        _check_size(math.prod(map(len, axes.values())))
        return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    if isinstance(sweep, list) and sweep and all(isinstance(row, dict) for row in sweep):
        return [{str(key): value for key, value in row.items()} for row in sweep]
    raise InputError(
        "should be a grid such as {locomotives: [38, 40]}, a list of scenarios such as "
        "[{locomotives: 38}, {locomotives: 40}], or the name of a table of them."
    )


def _axes(grid: Mapping[Any, Any], prefix: str) -> Iterator[tuple[str, list[Any]]]:
    for key, values in grid.items():
        if isinstance(values, dict) and values:
            yield from _axes(values, f"{prefix}{key}.")
        elif isinstance(values, list) and values:
            yield f"{prefix}{key}", values
        else:
            raise InputError(
                f"{prefix}{key} should be a list of the values to try, such as [1, 2]."
            )


def _check_size(scenarios: int) -> None:
    if scenarios > MAX_SCENARIOS:
        raise InputError(
            f"makes {scenarios:,} scenarios, past the limit of {MAX_SCENARIOS:,}. "
            "Try fewer values, or split the batch."
        )


def _name(file: Path, row: Mapping[str, Any]) -> str:
    """A name that stays the same when other rows come and go, so that finished work is found."""
    if row.get("title"):
        return f"{file.stem[:20]}-{row['title']}"
    digest = hashlib.sha256(repr(sorted(row.items())).encode()).hexdigest()[:8]
    return f"{file.stem[:40]}-{digest}" if row else file.stem
