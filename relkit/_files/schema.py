"""Building blocks of the validated parameter classes."""

import numbers
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from relkit.errors import suggestion

OTHER_SPELLING = {"locomotives": "vehicles", "vehicles": "locomotives"}
"""Keys that a path may spell either way."""


class Section(BaseModel):
    """A mapping in a parameter file. It is frozen, and a mistyped key is refused."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,  # By `str`, so 1.10 from a parameter file stays 1.10.
        validate_default=True,
        use_attribute_docstrings=True,
        arbitrary_types_allowed=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            known = [*cls.model_fields]
            for name, field in cls.model_fields.items():
                if field.validation_alias:
                    known.append(other := OTHER_SPELLING[name])
                    if name in given and other in given:
                        raise ValueError(f"{name} and {other} are one key. Keep one.")
            for key in given:
                if key not in known:
                    raise ValueError(f"unknown key '{key}'. {suggestion(key, known)}")
        return given


def _number(value: Any) -> Any:
    """papermill hands over 3e6 as text, and pydantic would take `true` for 1."""
    if isinstance(value, bool):
        raise ValueError(f"should be a number; got {str(value).lower()}.")
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, str) and not value.strip().isdecimal():
        try:
            return float(value)
        except ValueError:
            hint = " Write decimals with a point, and no separators." if "," in value else ""
            raise ValueError(f"should be a number; got '{value[:60]}'.{hint}") from None
    return value


_AsNumber = BeforeValidator(_number)

Number = Annotated[float, _AsNumber]
Positive = Annotated[float, Field(gt=0), _AsNumber]
NonNegative = Annotated[float, Field(ge=0), _AsNumber]
Probability = Annotated[float, Field(ge=0, le=1), _AsNumber]
Whole = Annotated[int, _AsNumber]
Seed = Annotated[int, Field(ge=0, lt=2**53), _AsNumber]
