"""Times as a parameter file spells them: 2, 0.125, `3 h` or `45 min`."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, TypeAdapter, ValidationError

from relkit._files.schema import Probability

_TIME = re.compile(r"(\d+\.?\d*(?:e-?\d+)?|\.\d+) *(|d|days?|h|hrs?|hours?|mins?|minutes?)")
_IN_A_DAY = {"": 1, "d": 1, "h": 24, "m": 1440}
_PROBABILITY: TypeAdapter[float] = TypeAdapter(Probability)


def _days(given: Any) -> float:
    if not (time := _TIME.fullmatch(str(given).strip().lower())):
        raise ValueError(
            "should be days such as 2 or 0.5, a time such as 3 h or 45 min, or a mapping such as "
            f"{{3 h: 0.8, 2: 0.2}}; got {given!r:.60}."
        )
    days = float(time[1]) / _IN_A_DAY[time[2][:1]]
    return int(days) if days.is_integer() else days


def _as_law(given: Any) -> Any:
    law: dict[float, float] = defaultdict(float)
    for time, chance in given.items() if isinstance(given, Mapping) else [(given, 1)]:
        try:
            law[_days(time)] += _PROBABILITY.validate_python(chance)
        except ValidationError:
            raise ValueError(
                f"{time} needs a probability from 0 to 1; got {chance!r:.60}."
            ) from None
    return dict(law)


Duration = Annotated[dict[int | float, float], BeforeValidator(_as_law)]


def as_written(days: float) -> int | str:
    """Whole days as a number, and other times to about three digits, in days or hours."""
    if days >= 2:
        days = round(days, 2 if days < 10 else 1)
    if days % 1 == 0:
        return int(days)
    return f"{days:g} d" if days >= 2 else f"{max(24 * days, 0.02):.3g} h"
