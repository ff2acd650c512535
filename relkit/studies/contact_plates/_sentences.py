"""The answers, in words."""

import math

import numpy as np

from relkit import systems
from relkit._showing.text import counted, number, percent
from relkit.estimates import Estimate, proportion_interval
from relkit.studies.contact_plates._parameters import Parameters
from relkit.systems._materials import PRESENT


def describe_operation(p: Parameters) -> str:
    """How the system is run."""
    rotation = (
        f"legs of {_distance(p, p.switch_interval)}" if p.switch_interval else "no rotation of duty"
    )
    return (
        f"Here n = {p.elements} and k = {p.required}, with {rotation}, a repair distance of "
        f"{_distance(p, p.repair_distance)} and {_inspections(p, p.system().inspection_interval)}."
    )


def describe_prices(p: Parameters) -> str:
    """The prices that are not 0."""
    names = {"overworn_distance": f"one {p.unit} overworn", "stop": "extra for a stop"}
    listed = [
        f"{names.get(key, key.replace('_', ' '))} {price:,.10g}"
        for key, price in p.costs or ()
        if price
    ]
    return f"Prices: {'; '.join(listed) or 'all 0'}."


def describe_offers(p: Parameters) -> str:
    """How each material differs from the present one."""
    sentences = []
    for name, material in p.other_materials().items():
        traits = [
            f"a mean life of {_distance(p, cause.law.mean)} against “{key}”"
            for key, cause in material.causes.items()
        ]
        if material.replacement_cost is not None:
            traits.append(f"a price of {material.replacement_cost:,.10g}")
        sentences.append(f"“{name}” has {' and '.join(traits) or 'nothing of its own'}.")
    return " ".join(sentences)


def describe_runs(p: Parameters, runs: systems.Runs) -> list[str]:
    """Reliability first, then wear, then what is used up."""
    sentences = [_reliability(p, runs)]
    if runs.system.laws("hidden"):
        sentences.append(
            f"With {_inspections(p, runs.system.inspection_interval)}, elements work "
            f"{Estimate.of(runs.overworn_distance)} {p.unit} overworn in a run, which is "
            f"{percent(Estimate.of(runs.overworn_share))} of their work."
        )
    sentences.append(
        f"A run uses up {Estimate.of(runs.replacements)} elements. One element alone works "
        f"{_distance(p, systems.element_mean_life(runs.system))} on average before any failure."
    )
    return sentences


def describe_best(p: Parameters, found: systems.BestInterval) -> list[str]:
    """The cheapest interval, then how much leeway there is around it."""
    if not p.system().laws("hidden"):
        return ["No cause is hidden, so inspections find nothing and can only add to the cost."]
    present = p.system().inspection_interval
    if found.interval == present:
        gain = "and is the present practice"
    elif not found.saving.differs_from():
        gain = f"and cannot be told apart from {_inspections(p, present)}"
    else:
        change = Estimate(abs(found.saving.mean), found.saving.stderr, found.saving.count)
        word = "less" if found.saving.mean > 0 else "more"
        gain = f"which is {change} {word} than with {_inspections(p, present)}"
    sentences = [
        f"The cheapest {'of the intervals given' if p.intervals else 'plan'}{_under(found)} is "
        f"{_inspections(p, found.interval)}: it costs {found.cost} over "
        f"{_distance(p, p.horizon)}, {gain}."
    ]
    low, high = found.within(0.01)
    if low < high:
        end = "upwards" if math.isinf(high) else f"to {_distance(p, high)}"
        sentences.append(
            f"Every interval tried from {_distance(p, low)} {end} costs within 1% of the least."
        )
    if any(not low <= interval <= high for interval in found.tied):
        alike = sorted([found.interval, *found.tied])
        sentences.append(
            f"These runs cannot tell it from some other intervals between {_distance(p, alike[0])} "
            f"and {_distance(p, alike[-1])}. More replications would narrow that."
        )
    return sentences


def describe_longest(p: Parameters, found: systems.LongestInterval) -> str:
    """The longest interval within the limit."""
    limit, share = f"{100 * found.limit:.6g}%", percent(found.overworn_share)
    if found.interval is None:
        return (
            f"No interval tried is shown to keep the overworn share within {limit}: the shortest, "
            f"{_distance(p, min(found.curve))}, gives {share}."
        )
    if math.isinf(found.interval):
        return f"Even with no inspections the overworn share is {share}, within {limit}."
    return (
        f"The longest {'of the intervals given' if p.intervals else 'interval'} that keeps the "
        f"overworn share within {limit} is {_distance(p, found.interval)}, which gives {share}."
    )


def describe_materials(p: Parameters, comparison: systems.MaterialComparison) -> str:
    """The best material, and its lead."""
    (name, winner), (second, other), *_ = comparison.outcomes.items()
    first, runner_up = (
        "the present material" if n == PRESENT else f"“{n}”" for n in (name, second)
    )
    if not comparison.clear:
        measure = "cost" if winner.best else "overworn share"
        return f"On {measure}, {first} and {runner_up} lead, and cannot be told apart."
    if winner.best and other.best and winner.best.limit != other.best.limit:
        return (
            f"The only choice{_under(winner.best)} is {first}, with "
            f"{_inspections(p, winner.best.interval)}."
        )
    if winner.best:
        return (
            f"The cheapest choice{_under(winner.best)} is {first} with "
            f"{_inspections(p, winner.best.interval)}: over "
            f"{_distance(p, p.horizon)} it costs {comparison.lead} less than the next, "
            f"{runner_up}, at the best interval for that."
        )
    return (
        f"The lowest overworn share, {percent(winner.overworn_share)}, is that of {first}; "
        f"for the next, {runner_up}, it is {percent(other.overworn_share)}."
    )


def _reliability(p: Parameters, runs: systems.Runs) -> str:
    survivors = int(np.isinf(runs.first_failure).sum())
    low, high = proportion_interval(survivors, p.replications)
    digits = max(1, 1 - math.floor(math.log10(100 * (high - low))))
    sentence = (
        f"The {p.required}-out-of-{p.elements} system covers {_distance(p, p.horizon)} with no "
        f"system failure in {survivors / p.replications:.{digits}%} of "
        f"{counted(p.replications, 'run')} (95% bounds {low:.{digits}%} to {high:.{digits}%})"
    )
    exact = systems.exact_reliability(runs.system, p.horizon)
    if exact is None:
        return f"{sentence}."
    risk = 1 - float(exact)
    if 1e-12 < risk < 10 ** -(digits + 2):
        return f"{sentence}; the exact probability of one is {number(risk, 2)}."
    return f"{sentence}; the exact probability is {float(exact):.{digits}%}."


def _under(found: systems.BestInterval) -> str:
    if found.limit is None:
        return ""
    return f" that keeps the overworn share within {100 * found.limit:.6g}%"


def _inspections(p: Parameters, interval: float) -> str:
    if math.isinf(interval):
        return "no inspections"
    return f"an inspection every {_distance(p, interval)}"


def _distance(p: Parameters, value: float) -> str:
    return f"{number(value)} {p.unit}"
