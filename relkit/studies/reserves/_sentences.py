"""The study's figures in words."""

import math

from relkit._showing.text import counted, number, rough
from relkit.reserves import Design, MixChoice, Performance


def magnitude(log10: float) -> str:
    """The number with this logarithm, even where no float could hold it."""
    if abs(log10) < 300 or math.isinf(log10):
        return rough(10.0**log10)
    exponent = math.floor(log10 + 2e-4)
    return f"{10 ** (log10 - exponent):.2f}e{exponent:+d}"


def duration(log10: float, unit: str) -> str:
    """The time with this logarithm, such as "1 hour" or "5.71 hours"."""
    amount = magnitude(log10).removesuffix(".00")
    return f"{amount} {unit}{'s' * (amount != '1')}"


def percentage(up: float, down: float) -> str:
    """The share `up`, with enough decimals to show how far it is from 100%."""
    if down < 1e-8:
        return "over 99.999999%"
    if up < 1e-4:
        return "under 0.01%"
    return f"{up:.{max(1, -1 - math.floor(math.log10(down)))}%}"


def describe_design(design: Design, figures: Performance, unit: str = "hour") -> str:
    """One sentence on a design's availability."""
    return (
        f"With {counted(design.required, 'vehicle')} required, {counted(design.spares, 'spare')} "
        f"and {counted(design.crews, 'repair crew')}, the system is up "
        f"{percentage(figures.availability, figures.unavailability)} of the time (unavailability "
        f"{magnitude(figures.log10_unavailability)}), and its first outage comes after "
        f"{duration(figures.log10_mttf, unit)} on average."
    )


def describe_overload(design: Design, figures: Performance, load: float) -> str:
    """That the required vehicles, were all at work, would keep `load` crews busy."""
    crews = f"{number(load, 3)} crew{'s' * (load != 1)}"
    work = f"make work for {crews}, and the design has {design.crews:,}"
    waiting = figures.mean_failed - design.crews * figures.crew_utilisation
    if figures.crew_utilisation >= 0.8 and waiting >= 0.25:
        return (
            f"The crews cannot keep up: the required vehicles {work}. On average "
            f"{number(waiting, 2)} vehicles wait for one. Spares alone will not cure that."
        )
    return (
        f"More spares alone would mostly wait for repair: kept at work, the required vehicles "
        f"would {work}."
    )


def describe_choice(choice: MixChoice) -> str:
    """One sentence on the cheapest spares and crews."""
    best, target = choice.best, f"{100 * choice.target:.15g}%"
    mix = f"{counted(best.spares, 'spare')} and {counted(best.crews, 'crew')}"
    outcome = (
        f"costs {number(best.cost)} and gives {percentage(best.availability, best.unavailability)}"
    )
    if choice.meets_target:
        return f"The cheapest mix for an availability of {target} is {mix}: it {outcome}."
    return f"No mix within the bounds reaches {target}; the nearest, {mix}, {outcome}."
