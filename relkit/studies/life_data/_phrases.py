"""Figures as the answer and the warnings write them."""

import math

from relkit._showing.text import number
from relkit.studies.life_data._assessment import Assessment


def p_values(assessed: Assessment) -> str:
    """Of both tests of fit."""
    assert assessed.tests is not None
    ks, chi_square = assessed.tests.ks.p_value, assessed.tests.chi_square.p_value
    return f"K–S p = {ks:.2g}, χ² p = {chi_square:.2g}"


def with_unit(value: float, unit: str) -> str:
    """The unit may be empty."""
    return f"{number(value)} {unit}".rstrip()


def percent(share: float) -> str:
    """With enough digits that what is short of all does not read as 100%, nor a few as 0%."""
    digits = 1 if not 0.999 < share < 1 else min(-math.floor(math.log10(1 - share)) - 1, 6)
    if 1e-7 < share < 0.001:
        digits = -math.floor(math.log10(share)) - 2
    return f"{share:.{digits}%}"
