"""Numbers and counts as they are written in sentences and tables."""

import math
from collections.abc import Sequence

from relkit.estimates import Estimate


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
