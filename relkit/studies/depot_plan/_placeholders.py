"""Which keys still hold the stand-ins that a parameter file lists."""

from typing import Any

from pydantic import BaseModel, ValidationError

from relkit._files.schema import OTHER_SPELLING
from relkit.studies.depot_plan._parameters import Parameters
from relkit.studies.fleet._depot import CYCLES


def unchanged_placeholders(parameters: Parameters) -> list[str]:
    """Their paths. A key that has been deleted, or that a cycle overrides, is not one."""
    return [
        path
        for path, value in parameters.placeholders.items()
        if _holds(parameters, path.split("."), value)
    ]


def _holds(owner: Any, steps: list[str], value: Any) -> bool:
    keys = dict(owner) if isinstance(owner, BaseModel | dict) else {}
    key = steps[0] if steps[0] in keys else OTHER_SPELLING.get(steps[0], "")
    if key not in keys or keys.get(CYCLES.get(key, "")):
        return False
    if steps[1:]:
        return _holds(keys[key], steps[1:], value)
    if not isinstance(owner, BaseModel):
        return bool(keys[key] == value)
    try:  # so that 4 h is the same however it is spelt
        return bool(getattr(owner.model_validate(keys | {key: value}), key) == keys[key])
    except ValidationError:
        return False
