"""A result's parameter file, with no path of the machine that made it."""

from pathlib import Path
from typing import Any

from relkit._files.yaml import yaml_text
from relkit.studies import Result
from relkit.studies._scenario import default_of


def parameter_text(result: Result) -> str:
    """YAML that gives the result again, if it is saved beside the data."""
    names = short_names(result)

    def shortened(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: shortened(item) for key, item in value.items()}
        if isinstance(value, list):
            return [shortened(item) for item in value]
        return names.get(value, value) if isinstance(value, str) else value

    return yaml_text(shortened(_keys_in_use(result)))


def short_names(result: Result) -> dict[str, str]:
    """Each input file's name, with as many folders as it takes to tell it from the others."""
    paths = list(filter(Path.is_absolute, map(Path, result.summary["provenance"]["inputs"])))
    for depth in range(1, 1 + max((len(path.parts) for path in paths), default=0)):
        names = {str(path): "/".join(path.parts[1:][-depth:]) for path in paths}
        if len(set(names.values())) == len(names):
            return names
    return {}


def _keys_in_use(result: Result) -> dict[str, Any]:
    """The parameters, less the options that are unset by default and were left so."""

    def is_unset(value: Any) -> bool:
        return (
            all(map(is_unset, value.values())) if isinstance(value, dict) else value in (None, [])
        )

    return {
        key: value
        for key, value in result.summary["provenance"]["parameters"].items()
        if not (is_unset(value) and value == default_of(type(result.parameters), key))
    }
