"""The answers, in words."""

import math

import numpy as np

from relkit import systems
from relkit._showing.text import capital, counted, number, percent
from relkit.estimates import Estimate, proportion_interval
from relkit.studies.contact_plates._parameters import Parameters
from relkit.studies.contact_plates._units import singular
from relkit.systems._materials import PRESENT
from relkit.systems._system import renews_by_age

_PRESENT = "and is the present practice"


def describe_operation(p: Parameters) -> str:
    """How the system is run."""
    rotation = (
        f"legs of {_distance(p, p.switch_interval)}" if p.switch_interval else "no rotation of duty"
    )
    return (
        f"Here n = {p.elements} and k = {p.required}, with {rotation} and repairs that take "
        f"{_distance(p, p.repair_distance)}. The system has "
        f"{upkeep(p, p.system().inspection_interval)}."
    )


def describe_prices(p: Parameters) -> str:
    """The prices that are not 0."""
    names = {"overworn_distance": f"a unit ({p.unit}) of overworn work", "stop": "extra for a stop"}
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
            traits.append(f"a price of {material.replacement_cost:z,.10g}")
        sentences.append(f"“{name}” has {' and '.join(traits) or 'nothing of its own'}.")
    return " ".join(sentences)


def describe_runs(p: Parameters, runs: systems.Runs) -> list[str]:
    """Reliability first, then wear, then what is used up."""
    sentences = [_reliability(p, runs)]
    if runs.system.laws("hidden"):
        share = Estimate.of(runs.overworn_share)
        over = p.overworn_limit and share.mean > p.overworn_limit
        sentences.append(
            f"With {upkeep(p, runs.system.inspection_interval)}, elements work "
            f"{_plain(Estimate.of(runs.overworn_distance))} {p.unit} overworn in a run, which is "
            f"{_plain(share.scaled(100))}% of their work{' and above the limit' if over else ''}."
        )
    sound = f", of which {_plain(Estimate.of(runs.preventive))} are sound but renewed for their age"
    sentences.append(
        f"A run uses up {_plain(Estimate.of(runs.replacements))} elements"
        f"{sound if renews_by_age(runs.system) else ''}. One element left alone works "
        f"{_distance(p, systems.element_mean_life(runs.system))} on average before any failure."
    )
    return sentences


def describe_best(p: Parameters, found: systems.BestInterval) -> list[str]:
    """The cheapest interval, then how much leeway there is around it."""
    if not p.system().laws("hidden") and math.isinf(p.system().renewal_age):
        return [
            "No cause is hidden, so with no renewal age inspections find nothing and can only add "
            "to the cost."
        ]
    present = p.system().inspection_interval
    gain = _gain(found.saving, _inspections(p, present))
    sentences = [
        capital(
            f"{_given_age(p)}the cheapest {'of the intervals given' if p.intervals else 'plan'}"
        )
        + f"{_under(found)} is {_inspections(p, found.interval)}: it costs "
        f"{_cost(found.cost)} over {_distance(p, p.horizon)}, "
        f"{_PRESENT if found.interval == present else gain}."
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


def describe_renewal(p: Parameters, found: systems.BestRenewal) -> list[str]:
    """The cheapest pair, against the present practice and against no preventive renewal."""
    system = p.system()
    plan = upkeep(p, found.interval, found.renewal_age)
    present = upkeep(p, system.inspection_interval)
    gain = _PRESENT if plan == present else _gain(found.saving, f"the present practice, {present}")
    cost = f"{_cost(found.cost)} over {_distance(p, p.horizon)}, {gain}."
    if not found.pays:
        return [
            f"No renewal age {'given' if p.renewal_ages else 'tried'} is shown to pay. The "
            f"cheapest plan{_under(found)} is {plan}, with no preventive renewal: it costs {cost}"
        ]
    sentences = [
        f"With preventive renewal, the cheapest plan{_under(found)} is {plan}. It costs {cost}"
    ]
    if found.without.limit != found.limit:
        sentences.append("With no preventive renewal, no interval tried keeps within that limit.")
    else:
        sentences.append(
            f"It saves {_cost(found.saving_from_renewal)} on the best plan with no preventive "
            f"renewal, which has {_inspections(p, found.without.interval)}."
        )
    even = p.required == p.elements or p.elements * system.switch_interval <= found.interval / 10
    if even and found.renewal_age <= 0.9 * found.interval * p.required / p.elements:
        sentences.append(
            "An element works more than that age between two inspections, so each one renews all "
            "but any lately fitted after a stop."
        )
    return sentences


def describe_past_limit(p: Parameters, past: systems.PastLimit) -> str:
    """How far one element works past its limit, and which elements that leaves out."""
    replaced, unfinished = past.replaced, past.until["horizon"]
    sentences = []
    if replaced.count.mean:
        sentences.append(
            f"Overworn elements work {replaced.distance} {p.unit} past their limit on average "
            f"before they are taken out. The longest seen was {_distance(p, replaced.longest)}, "
            "a figure that can grow with the number of runs."
        )
    if unfinished.count.mean:
        share = unfinished.count.mean / (unfinished.count.mean + replaced.count.mean)
        sentences.append(
            f"The horizon cuts short the work of {number(100 * share, 2)}% of the overworn "
            "elements. They are listed apart, and would have worked further."
        )
    if unfinished.count.mean and replaced.count.mean and not p.inspection_interval:
        sentences.append(
            "With no inspections the horizon tends to cut short the longest, so the figures for "
            "the rest are on the low side."
        )
    return " ".join(sentences) or "No element passed a hidden limit in these runs."


def describe_longest(p: Parameters, found: systems.LongestInterval) -> str:
    """The longest interval within the limit."""
    if not p.system().laws("hidden"):
        return "No cause is hidden, so no work is done overworn at any interval."
    limit, share = f"{100 * found.limit:.6g}%", percent(found.overworn_share)
    if found.interval is None:
        return (
            f"No interval tried is shown to keep the overworn share within {limit}: the shortest, "
            f"{_distance(p, min(found.curve))}, gives {share}."
        )
    if math.isinf(found.interval):
        return f"Even with no inspections the overworn share is {share}, within {limit}."
    return (
        capital(
            f"{_given_age(p)}the longest {'of the intervals given' if p.intervals else 'interval'}"
        )
        + f" that keeps the overworn share within {limit} is "
        f"{_distance(p, found.interval)}, which gives {share}."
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
            capital(f"{_given_age(p)}the cheapest choice{_under(winner.best)} is {first} with ")
            + f"{_inspections(p, winner.best.interval)}: over "
            f"{_distance(p, p.horizon)} it costs {_cost(comparison.lead)} less than the next, "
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
        f"The {p.required}-out-of-{p.elements} system lasts {_distance(p, p.horizon)} with no "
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


def _cost(cost: Estimate) -> str:
    """Rounded to the second digit of its error, even where that stands before the point."""
    if not 100 <= (half := cost.interval()[1] - cost.mean) < math.inf:
        return str(cost)
    places = 1 - math.floor(math.log10(half))
    return f"{round(cost.mean, places):,.0f} ± {round(half, places):,.0f}"


def _gain(saving: Estimate, other: str) -> str:
    if not saving.differs_from():
        return f"and cannot be told apart from {other}"
    change = Estimate(abs(saving.mean), saving.stderr, saving.count)
    return f"which is {_cost(change)} {'less' if saving.mean > 0 else 'more'} than with {other}"


def _given_age(p: Parameters) -> str:
    """The renewal age that a search of intervals held fixed, where that needs saying."""
    if math.isfinite(age := p.system().renewal_age):
        return f"at the present renewal age of {_distance(p, age)}, "
    return "with no preventive renewal, " if p.seeks_renewal() else ""


def upkeep(p: Parameters, interval: float, age: float | None = None) -> str:
    """The inspections, and any renewal age."""
    age = age or p.system().renewal_age
    if math.isinf(age) or math.isinf(interval):
        return _inspections(p, interval)
    return f"{_inspections(p, interval)} and a renewal age of {_distance(p, age)}"


def _under(found: systems.BestInterval | systems.BestRenewal) -> str:
    if found.limit is None:
        return ""
    return f" that keeps the overworn share within {100 * found.limit:.6g}%"


def _inspections(p: Parameters, interval: float) -> str:
    if math.isinf(interval):
        return "no inspections"
    return f"an inspection every {_distance(p, interval)}"


def _distance(p: Parameters, value: float) -> str:
    return f"{number(value)} {singular(p.unit) if value == 1 else p.unit}"


def _plain(figure: Estimate) -> str:
    """A single run gives no interval, which a warning says once."""
    return str(figure) if figure.count > 1 else number(figure.mean)
