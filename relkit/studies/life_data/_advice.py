"""The decisions, in words."""

import math

from relkit._showing.text import capital, counted, joined, rough, rough_amount, rough_span
from relkit.lives import Bounded, Replacement
from relkit.lives._plausible import has_own_shape
from relkit.lives._replacement import NEARLY
from relkit.lives._surface import FAMILIES
from relkit.reading._doubts import spelt
from relkit.studies.life_data._decisions import MODES_TOGETHER, Decisions, Groups, Policy
from relkit.studies.life_data._parameters import Parameters
from relkit.studies.life_data._phrases import percent

_GROUPS_NAMED = 6


def answer(decided: Decisions, unit: str, given: Parameters) -> list[str]:
    """Of each decision that the keys ask for."""
    said = []
    if groups := decided.groups:
        names = list(groups.comparison.groups)[:_GROUPS_NAMED]
        verdict, basis = of_comparison(groups)
        said += [verdict, *(_of_group(groups, name, unit) for name in names), basis]
    if decided.forecast:
        said += of_forecast(decided, unit)
    if given.costs:
        said += of_replacements(decided, unit, given)
    return list(filter(None, said))


def group_hint(columns: tuple[str, ...]) -> str:
    """Of the columns that look like groups and were not used; empty if there are none."""
    if not columns:
        return ""
    return (
        f"All units were fitted as one, whatever their {joined([f'{c!r}' for c in columns[:3]])}. "
        f"To compare groups, set `columns.group: {spelt(columns[0])}`."
    )


def of_comparison(groups: Groups) -> tuple[str, str]:
    """Whether the groups differ, and what that rests on."""
    found = groups.comparison
    many = f"{len(found.groups)} groups"
    if math.isnan(found.p_value):
        return f"None of the {many} has had a failure, so they cannot be compared.", ""
    test = f"likelihood-ratio p = {found.p_value:.2g}"
    if found.differ:
        longest = longest_lived(groups)
        best = f" By the fit, '{longest}' lives longest." * bool(longest)
        verdict = f"The {many} do not live alike ({test}).{best}"
    elif found.shapes_differ:
        verdict = f"The {many} age in unlike ways, but none is proved to live longer ({test})."
    else:
        few = ", which is too hopeful with so few failures" * (found.p_value < 1 - found.confidence)
        verdict = f"The data do not prove that the {many} live differently ({test}{few})."
    shape = f" with a common shape of {_bounded(found.shape)}"
    if found.shape.lower == found.shape.upper:
        shape = f" with the given shape {found.shape.estimate:g}" * (found.law == "weibull")
    doubt = ". The shapes differ, so the ratios are only rough" * found.shapes_differ
    return verdict, f"The test and the ratios rest on the {found.title} law{shape}{doubt}."


def longest_lived(groups: Groups) -> str:
    """The group that lives longest by the fit; empty if the ratios cannot tell."""
    found = groups.comparison
    ratios = {found.reference: 1.0} | {n: own.estimate for n, own in found.life_ratio.items()}
    known = not (found.shapes_differ or any(map(math.isnan, ratios.values())))
    return max(ratios, key=ratios.__getitem__) * known


def stretch(horizon: float, unit: str) -> str:
    """Such as "the next 300 hours"."""
    return "the next " + (
        _one(unit) if horizon == 1 else f"{horizon:,.9g} {unit or 'units of age'}"
    )


def of_forecast(decided: Decisions, unit: str) -> list[str]:
    """The failures and the spares; then the unit most at risk, and what all this rests on."""
    found = decided.forecast
    assert found is not None
    if not found.units:
        return ["The file has no unit that is still working, so there is nothing to forecast."]
    span = f"Over {stretch(found.horizon, unit)}"
    units, level = f"{counted(found.units, 'unit')} still working", f"{100 * found.confidence:g}%"
    failures = (
        f"{span}, expect {rough(found.expected)} first failures among the {units} "
        f"({level} bounds {found.lower:,} to {found.upper:,})."
    )
    top = next(iter(decided.at_risk.to_dict("records")), None)
    if math.isnan(found.expected):
        failures = (
            f"{span}, at most {found.upper:,} of the {units} will fail, with {level} confidence. "
            "With no failure yet, there is no number to expect."
        )
    spares = (
        f"{failures} Hold {counted(found.spares, 'spare')} for a {100 * found.spares_chance:g}% "
        "chance of not running out, counting failures of replacements too."
    )
    if top is None:
        return [spares]
    chance = f"{share(top['chance'])} ({share(top['lower'])} to {share(top['upper'])})"
    if math.isnan(top["chance"]):
        chance = f"at most {share(top['upper'])}" if top["upper"] <= 0.995 else "anything"
    place = f"row {top['row']}" + (f" of {top['source']}" if "source" in top else "")
    place = f"'{top['name']}' in {place}" if top.get("name") else place
    each = f" for each of its {top['units']:,} units" * (top["units"] > 1)
    return [
        spares,
        f"Most at risk is {place}, at {rough_amount(top['age'], unit)}, with a chance of "
        f"{chance}{each}. The forecast rests on {_basis(decided)}, and on every suspended unit "
        "staying in service until it fails.",
    ]


def of_replacements(
    decided: Decisions, unit: str, given: Parameters, most: int | None = _GROUPS_NAMED
) -> list[str]:
    """Of all the units, or of `most` groups."""
    assert given.costs is not None
    if given.costs.planned >= given.costs.failure:
        return [
            "No age of replacement beats running to failure, since a failure costs no more than a "
            "planned replacement."
        ]
    level = f"{100 * given.confidence:g}%"
    basis = f"This rests on {_basis(decided)}."
    said = {each.group: _of_policy(each, unit, level) for each in decided.replacements[:most]}
    if decided.apart:
        lines = [f"For group '{name}', {' '.join(own)}".rstrip() for name, own in said.items()]
        return [*lines, basis.replace("This", "The advice on replacement")]
    verdict, figures = said[""]
    return [capital(verdict), f"{figures} {basis}".lstrip()]


def is_advised(policy: Policy) -> bool:
    """Whether the best age lies within the record, and is shown to pay."""
    _, best, lives = policy
    return bool(best.age and best.age <= lives.oldest and best.saving.lower > 0)


def verdicts(decided: Decisions, unit: str, given: Parameters, most: int) -> list[str]:
    """What to do about replacement, and for an age that pays, its saving."""
    assert given.costs is not None
    if given.costs.planned >= given.costs.failure:
        return of_replacements(decided, unit, given)
    said = []
    for policy in decided.replacements[:most]:
        verdict = _of_policy(policy, unit, "")[0]
        if is_advised(policy):
            verdict += " That saves {} of the cost ({} to {}).".format(
                *map(share, policy.replacement.saving)
            )
        said.append(f"For group '{policy.group}', {verdict}" if policy.group else capital(verdict))
    if others := len(decided.replacements[most:]):
        said[-1] += f" The report has {counted(others, 'more group')}."
    return said


def share(value: float) -> str:
    """A chance or a saving in percent, never rounded to none or all."""
    if 0 < value < 1e-6 or value > 0.995:
        return "over 99%" if value > 0.5 else "under 0.0001%"
    return percent(value) if 0 < value < 0.095 else f"{value:.0%}"


def _of_group(groups: Groups, name: str, unit: str) -> str:
    comparison = groups.comparison
    lives, level = comparison.groups[name], f"{100 * comparison.confidence:g}%"
    own = "has too little to go on for a law of its own"
    if lives.failures and name in groups.fits:
        own = f"has a B10 life of {_bounded(groups.fits[name].b10, unit)}"
    elif name in groups.fits:
        own = f"has a B10 life of at least {rough_amount(groups.fits[name].b10.lower, unit)}"
    elif not lives.failures:
        own = "has no estimate of life"
    failures = counted(lives.failures, "failure") if lives.failures else "no failure"
    said = f"Group '{name}', with {failures} among {counted(lives.units, 'unit')}, {own}."
    if (ratio := comparison.life_ratio.get(name)) is None:
        return said
    times = f"times as long as '{comparison.reference}'"
    if not math.isnan(ratio.estimate):
        span = f"{level} bounds {rough(ratio.lower)} to {rough(ratio.upper)}"
        return f"{said} With a common shape, it lives {rough(ratio.estimate)} {times} ({span})."
    if ratio.lower > 0:
        return f"{said} With {level} confidence it lives at least {rough(ratio.lower)} {times}."
    if ratio.upper < math.inf:
        return f"{said} With {level} confidence it lives at most {rough(ratio.upper)} {times}."
    return said


def _of_policy(policy: Policy, unit: str, level: str) -> tuple[str, str]:
    """The verdict, and the figures behind it."""
    _, found, lives = policy
    youngest = found.age_bounds[0]
    if not lives.failures and youngest < math.inf:
        return (
            "no best age of replacement can be given before any unit has failed.",
            f"With {level} confidence, it is no less than {rough_amount(youngest, unit)}.",
        )
    if found.age is None:
        said = "no age of replacement beats running to failure"
        said += f", which costs {_rate(found.run_to_failure, unit)}." if lives.failures else "."
        return said, (
            f"The data still leave a chance of {share(found.chance)} that some age would pay, "
            f"though hardly one under {rough_amount(youngest, unit)}."
        ) * (youngest < math.inf)
    age, figures = rough_amount(found.age, unit), _of_best_age(found, unit, level)
    if found.age > lives.oldest:
        return (
            f"do not fix an age of replacement yet: by the fit the best is {age}, but no unit has "
            f"been seen beyond {rough_amount(lives.oldest, unit)}. Fit again as they age."
        ), figures
    if found.saving.lower <= 0:
        return (
            f"the data do not prove that replacing before failure pays. By the fit, the best age "
            f"is {age}."
        ), figures
    return f"replace each unit at an age of {age}, or when it fails.", figures


def _of_best_age(found: Replacement, unit: str, level: str) -> str:
    assert found.nearly_as_good is not None
    saving, (young, old) = found.saving, found.nearly_as_good
    least = share(saving.lower) if saving.lower > 0 else "a loss" if saving.lower < 0 else "none"
    most = f"to {rough_amount(old, unit)}" if old < math.inf else f"{unit} up".lstrip()
    return (
        f"That age costs {_rate(found.cost_rate, unit)}, and saves {share(saving.estimate)} on "
        f"running to failure ({level} bounds: {least} to {share(saving.upper)}); the chance that "
        f"it saves anything is {share(found.chance)}. By the fit, any age from {rough(young)} "
        f"{most} costs at most {NEARLY:.0%} more."
    )


def _basis(decided: Decisions) -> str:
    if decided.groups and decided.apart:
        comparison = decided.groups.comparison
        own = any(has_own_shape(comparison, name) for name in comparison.groups)
        shape = "its own shape where it has failures enough" if own else "the common shape"
        return f"each group's {comparison.title} law, with {shape}"
    together = decided.law == MODES_TOGETHER
    law = "the modes' laws together" if together else f"the {FAMILIES[decided.law].title} law"
    law += ", which has no wear-out" * (decided.law == "exponential")
    return law + ", with bounds that weigh the other laws too" * decided.across_laws


def _one(unit: str) -> str:
    plural = unit.isalpha() and len(unit) > 3
    return unit.removesuffix("s") if plural else unit or "unit of age"


def _bounded(found: Bounded, unit: str = "") -> str:
    return f"{rough_amount(found.estimate, unit)} ({rough_span(found)})"


def _rate(cost: Bounded, unit: str) -> str:
    """Such as "3.46 per 1,000 km (3.1 to 3.9)"."""
    per = 1000 ** min(max(math.ceil(math.log10(0.01 / cost.estimate) / 3), 0), 3)
    length = f"{per:,} {unit or 'units of age'}" if per > 1 else _one(unit)
    return _bounded(Bounded(*(per * value for value in cost)), f"per {length}")
