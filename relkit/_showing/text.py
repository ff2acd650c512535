"""Numbers and counts as they are written in sentences and tables."""

import math
from collections.abc import Callable, Sequence

from relkit.estimates import Bounded, Estimate


def number(value: float, digits: int = 4) -> str:
    """`value` to so many significant digits, keeping every digit before the point."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value != 0 and not 1e-4 <= abs(value) < 1e10:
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
    scale = 100 if percent else 1
    gaps = [abs(bound - found.estimate) for bound in found.bounds]
    sizes = [size for size in (*gaps, *found.bounds, found.estimate) if 0 < size < math.inf]
    places = 1 - math.floor(math.log10(scale * min(sizes, default=1) / 0.25))
    if not percent and found.lower % 1 == found.upper % 1 == 0:  # a count
        places = min(places, 0)

    def write(value: float) -> str:
        if not math.isfinite(value):
            return number(value)
        return f"{round(scale * value, places):z,.{max(places, 0)}f}" + "%" * percent

    return write


def bounded(found: Bounded, unit: str = "", percent: bool = False) -> str:
    """Such as "7,400 km (6,000 to 9,200)"."""
    write = supported(found, percent)
    return f"{write(found.estimate)} {unit}".strip() + " ({} to {})".format(
        *map(write, found.bounds)
    )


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
