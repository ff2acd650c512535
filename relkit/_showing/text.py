"""Numbers and counts as they are written in sentences and tables."""

import math
import re
from collections.abc import Callable, Sequence

from relkit.estimates import Bounded, Estimate

KEY = re.compile(r"(?<![\w'])`([a-z][^`]*)`")
"""A key or a command, as sentences mark it."""

_VAST = 100  # times the estimate: an upper bound beyond it says nothing


def number(value: float, digits: int = 4) -> str:
    """`value` to so many significant digits, keeping every digit before the point."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value != 0 and not 1e-7 <= abs(value) < 1e10:
        return f"{value:.{digits - 1}e}"
    if value == round(value):
        return f"{value + 0:,.0f}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def rough(value: float) -> str:
    """To three digits."""
    return f"{value:#.3g}" if 1e-4 < abs(value) < 99.9 else number(float(f"{value:.3g}"), 3)


def rough_amount(value: float, unit: str) -> str:
    """To three digits, with a unit that may be empty."""
    return f"{rough(value)} {unit}".rstrip()


def rough_span(found: Bounded) -> str:
    """Such as "95.0 to 160", or "95.0 or more"."""
    upper = f"to {rough(found.upper)}" if math.isfinite(found.upper) else "or more"
    return f"{rough(found.lower)} {upper}"


def supported(found: Bounded, percent: bool = False) -> Callable[[float], str]:
    """A format for an estimate and its bounds, with no digit that their distance makes idle."""
    scale, (estimate, lower, upper) = 100 if percent else 1, found
    gaps = [scale * abs(bound - estimate) for bound in found.bounds]
    gap = min((gap for gap in gaps if 0 < gap < math.inf), default=0)
    is_count = not percent and lower % 1 == upper % 1 == 0

    def write(value: float) -> str:
        if math.isnan(value):
            return "–"
        if value >= 1e12:
            return "over a trillion"
        places = _places(scale * value, 3 if lower == upper else 2)
        if gap and abs(value) < estimate / 1e6:
            return "0" + "%" * percent
        if gap and not value > 10 * estimate > 0:
            # Past its third digit, a figure shows only the first digit of the gap.
            most = max(_places(gap, 1), _places(scale * estimate, 3))
            places = max(places, min(_places(4 * gap, 2), most))
        if is_count:
            places = _places(value, 1) if value < 0.95 else min(places, 0)
        places = max(places, 0) if percent else places
        return f"{round(scale * value, places):z,.{max(places, 0)}f}" + "%" * percent

    return write


def two_digits(value: float) -> str:
    """Such as "5.7" or "6,600"."""
    return supported(Bounded.unknown())(value)


def _places(value: float, digits: int) -> int:
    """The decimals that show so many digits."""
    return digits - 1 - math.floor(math.log10(abs(value))) if 1e-12 < abs(value) < math.inf else 0


def span(found: Bounded, write: Callable[[float], str]) -> str:
    """Such as "95 to 160", or "95 or more" where the upper bound says nothing."""
    estimate, lower, upper = found
    if math.isinf(upper) or (upper > _VAST * estimate > 0 and "%" not in write(upper)):
        least = write(lower)
        return "no useful bounds" if least == "0" else least + " or more" * (lower < 1e12)
    return " to ".join(dict.fromkeys(map(write, (lower, upper))))


def bounded(found: Bounded, unit: str = "", percent: bool = False, level: str = "") -> str:
    """Such as "7,400 km (6,000 to 9,200)". `level` names the bounds."""
    write = supported(found, percent)
    ends = span(found, write)
    ends = f"{level} {ends}".strip() if ends[0].isdigit() else ends
    return f"{write(found.estimate)} {unit}".strip() + f" ({ends})"


def in_unit(heading: str, unit: str | None) -> str:
    """A heading with its unit, if that is known."""
    return f"{heading} ({unit})" if unit else heading


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """Such as "1 spare" or "1,200 spares"."""
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def joined(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def capital(text: str) -> str:
    """With its first letter raised and the rest as it is."""
    return text[:1].upper() + text[1:]


def percent(share: Estimate, unit: str = "%") -> str:
    """A share in hundredths, with its 95% interval."""
    if share.count == 1:
        return f"{100 * share.mean:.2f}{unit} (no interval)"
    return f"{share.scaled(100)}{unit}"
