"""Whether a stated mean time or distance between failures has been shown."""

import math
from dataclasses import dataclass
from typing import Literal

from scipy import optimize, special

from relkit.errors import InputError


@dataclass(frozen=True)
class Demonstration:
    """One-sided bounds on the mean between failures, and what they say of a requirement.

    Attributes
    ----------
    needed_without_failure, needed_at_present_rate
        While it is undecided, the further exposure that would show it met. The second is NaN if
        the present rate never would.
    """

    lower_bound: float
    upper_bound: float
    verdict: Literal["met", "not met", "undecided"]
    needed_without_failure: float = math.nan
    needed_at_present_rate: float = math.nan


def demonstrate(
    failures: float, exposure: float, required: float, confidence: float = 0.9
) -> Demonstration:
    """The χ² bounds of IEC 60605-4, for a trial that ends at a set time or distance.

    It is met if the lower bound reaches `required`, and not met if the upper bound falls short.
    Failures are taken to be independent and to come at a steady rate.
    """
    if not (failures >= 0 and exposure > 0 and required > 0 and 0.5 <= confidence < 1):
        raise InputError(
            "A demonstration needs failures of 0 or more, an exposure and a requirement above 0, "
            "and a confidence from 0.5 to below 1."
        )

    def most(count: float) -> float:
        return float(special.gammaincinv(count + 1, confidence))

    lower = exposure / most(failures)
    upper = (
        exposure / float(special.gammaincinv(failures, 1 - confidence)) if failures else math.inf
    )
    if lower >= required:
        return Demonstration(lower, upper, "met")
    if upper < required:
        return Demonstration(lower, upper, "not met")

    def surplus(times: float) -> float:
        return times * exposure - required * most(times * failures)

    longest = 1e6
    times = optimize.brentq(surplus, 1, longest) if surplus(longest) > 0 else math.nan
    return Demonstration(lower, upper, "undecided", -surplus(1), (times - 1) * exposure)
