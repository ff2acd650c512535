"""The study's answers, in words."""

import math

from relkit._showing.text import capital, counted, joined, number
from relkit.estimates import Estimate
from relkit.planning import Outcome, Plan, Prospect
from relkit.studies.depot_plan._credit import cheaper_net, credit
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._example import has_example_log, illustrative_keys
from relkit.studies.depot_plan._names import Name
from relkit.studies.depot_plan._placeholders import unchanged_placeholders
from relkit.studies.depot_plan._shop import in_shop

_CARRIED = "that range is carried into the plan's probability."
_OPEN = {
    "dies_out": f"Repeats go on past the cut-off that was given; {_CARRIED}",
    "fades": f"The surplus of repeats fades so slowly that some may be of uneven use; {_CARRIED}",
    "lasts": f"The surplus of repeats lasts, which uneven use could explain; {_CARRIED}",
    "unclear": f"The log is too thin or short to rule out slow ones; {_CARRIED}",
}
_LOCOMOTIVE = Name.of("locomotive")
_WORK = {"D": "diagnostic", "P": "inspection", "B": "repair", "Z": "outside", "ZB": "safety repair"}


def answer(found: Details) -> list[str]:
    """The decision in one sentence, then what it brings, how sure it is and what it rests on."""
    account = found.observation.log.account
    lines = [
        *_as_a_trial(found, decision(found)),
        _made_up(found),
        f"{_effect(found)} {_comparison(found)}".strip(),
        describe_credit(found) if _has_costs(found) and found.featured.plan.kinds else "",
        _cheaper_net(found),
        describe_risk(found),
        f"{describe_log(found)} {describe_calibration(found)} {describe_markov(found)}",
        describe_shop(found),
        f"{account.reading} {account}",
    ]
    return [line for line in lines if line]


def describe_plan(plan: Plan, vehicle: Name = _LOCOMOTIVE) -> str:
    """Such as "2 more locomotives and 1 more repair channel"; pass `found.vehicle` for buses."""
    parts = [vehicle.counted(plan.locomotives, "more ")] if plan.locomotives else []
    parts += [counted(n, f"more {_WORK[name]} channel") for name, n in plan.channels.items()]
    if plan.diagnostics:
        parts.append(f"diagnostics with {counted(plan.diagnostics, 'channel')}")
    if plan.repairs:
        parts.append(f"better repairs ({plan.repairs})")
    return joined(parts) or "no change"


def describe_log(found: Details) -> str:
    """What the log says."""
    evidence, history = found.evidence, found.history
    rates = " to ".join(number(365 * rate, 3) for rate in evidence.rate_interval)
    low, high = evidence.share_interval
    named, fleet = len(found.observation.log.vehicles), round(found.workload.fleet)
    return (
        f"The log has {counted(history.failures, 'failure')} of "
        f"{found.vehicle.counted(named)}{f', {fleet:,} at a time' * (fleet != named)}: "
        f"{number(365 * evidence.rates.rate, 3)} per "
        f"{found.vehicle.one} and year (95% interval {rates}), of which "
        f"{1 - evidence.rates.primary_share:.0%} ({1 - high:.0%} to {1 - low:.0%}) look secondary."
    ) + (f" {_OPEN[evidence.surplus]}" if evidence.counting_interval else "")


def describe_calibration(found: Details) -> str:
    """Whether the model gives back the log."""
    fitted = found.calibration
    verdict = "gives back" if fitted.agrees else "misses"
    return (
        f"On fresh seeds the calibrated model {verdict} the log's figures: "
        f"{fitted.rate.scaled(365):.2f} failures per {found.vehicle.one} and year, "
        f"{1 - fitted.primary_share.mean:.0%} secondary."
    )


def describe_shop(found: Details) -> str:
    """The model's vehicles in the shop beside the log's, or why the log has none."""
    shop = in_shop(found)
    parts = [
        f"for {kind}, {own.model} in the model" + f" and {own.log} in the log" * bool(own.log)
        for kind, own in shop.items()
    ]
    lacks = [
        f" The log cannot show those in for {kind}: {own.stays.lack}."
        for kind, own in shop.items()
        if not own.log
    ]
    vehicles = capital(found.vehicle.many)
    return f"{vehicles} in the shop, on average: {'; '.join(parts)}.{''.join(lacks)}"


def describe_credit(found: Details) -> str:
    """The failures that the featured plan avoids and, given their cost, its net cost."""
    if not found.featured.plan.kinds:
        return "With no change to the depot, no failures are avoided."
    own, each = credit(found, found.featured.plan), found.failure_cost
    avoided, added = own.failures_avoided, own.failures_from_added_work
    if avoided.mean >= 0:
        text = f"The plan avoids {avoided} failures a year"
        text += f", net of {added} that its added work brings." if added.interval()[0] > 0 else "."
    else:
        text = f"The plan has {avoided.scaled(-1)} more failures a year than the depot as it is"
        if avoided.interval()[0] + added.mean > 0:
            text += f": it prevents some, but its added work brings {added}."
        else:
            text += ", since it gets more work done." if added.interval()[0] > 0 else "."
    if own.failures_avoided_at_most > max(avoided.mean + 4 * avoided.stderr, 0):
        most = number(own.failures_avoided_at_most, 2)
        text += f" It would avoid up to {most} if the log's slow repeats are secondary too."
    if not (each.mean and own.failure_credit and own.net_cost):
        return f"{text} They are not valued: {each.lack}."
    price = f"the log's mean of {money(found, each.mean)}"
    if each.recorded is None:
        price = money(found, each.mean.mean)
    worth = own.failure_credit.scaled(-1 if avoided.mean < 0 else 1)
    return (
        f"{text} At {price} a failure, that {'adds' if avoided.mean < 0 else 'saves'} "
        f"{money(found, worth)} a year beside its cost of {money(found, found.featured.cost)}: "
        f"a net cost of {money(found, own.net_cost)} a year."
    )


def describe_risk(found: Details) -> str:
    """How likely the featured plan is to meet the target, and what a surer one costs."""
    prospect = found.prospects[found.featured.plan]
    low, high = prospect.readiness_interval
    opening = (
        f"Allowing for the log's own uncertainty, the probability of meeting the target is "
        f"{chance(prospect)} (readiness {low:.2%} to {high:.2%}, 95% interval)."
    )
    assurance = found.parameters.target.assurance
    if found.safer:
        return (
            f"{opening} To be at least {target_text(assurance)} sure, take instead "
            f"{describe_plan(found.safer.plan, found.vehicle)}, for "
            f"{money(found, found.safer.cost)} a year: its probability is "
            f"{chance(found.prospects[found.safer.plan])}."
        )
    if found.choice.best and prospect.probability.mean < assurance:
        return f"{opening} No plan on the frontier is {target_text(assurance)} sure."
    return opening


def describe_levers(found: Details) -> str:
    """The best first step for its cost."""
    helpful = [worth for worth in found.steps if worth.gain.interval()[0] > 0]
    if not helpful:
        return "No single step adds readiness that these runs can tell from 0."
    best, trials = helpful[0], found.trials
    sentence = (
        f"For its cost, the best first step is {describe_plan(best.step, found.vehicle)}: it adds "
        f"{points(best.gain)} percentage points for {money(found, best.cost)} a year."
    )
    base = trials.confirm(Plan()).readiness
    ours = trials.confirm(best.step).readiness - base
    for other in helpful[1:2]:
        theirs = trials.confirm(other.step).readiness - base
        if not Estimate.of(ours * other.cost - theirs * best.cost).differs_from(0):
            sentence += f" The runs cannot tell it from {describe_plan(other.step, found.vehicle)}."
    return sentence


def describe_markov(found: Details) -> str:
    """The exact cross-check of the featured plan."""
    check = found.markov
    if check.agrees is None:
        return (
            "The Markov model cannot follow a cycle of demand, so it is no check of this plan. "
            f"With the cycle's days in random order it gives a readiness of {check.readiness:.2%}, "
            f"or {check.readiness_without_queues:.2%} with no queues; the simulation, which keeps "
            f"their order, gives {found.featured.readiness.mean:.2%}."
        )
    verdict = "which bears out" if check.agrees else "which does not bear out"
    return (
        f"An exact Markov model of the plan gives a readiness of {check.readiness:.2%}, or "
        f"{check.readiness_without_queues:.2%} with no queues, {verdict} the simulated "
        f"{found.featured.readiness.mean:.2%}."
    )


def describe_trial(found: Details, outcome: Outcome) -> str:
    """Any plan, against the target and the featured plan."""
    low, high = outcome.readiness.interval()
    target = found.parameters.target.readiness
    verdict = "meets" if low >= target else "misses" if high < target else "cannot be told from"
    sentence = (
        f"With {describe_plan(outcome.plan, found.vehicle)}, for {money(found, outcome.cost)} a "
        f"year, readiness is {readiness(outcome)}, which {verdict} the target of "
        f"{target_text(target)}."
    )
    if outcome.plan == found.featured.plan:
        return sentence
    gain = found.trials.gain(outcome.plan, found.featured.plan).scaled(100)
    return f"{sentence} The difference from the ringed plan is {gain:+.2f} points."


def _as_a_trial(found: Details, decision: str) -> list[str]:
    if not (keys := unchanged_placeholders(found.parameters)):
        return [decision]
    return [
        f"This is a trial run, not yet a plan: it rests on placeholders for {joined(keys)}.",
        f"With those made-up figures, {decision[0].lower()}{decision[1:]}",
    ]


def _cheaper_net(found: Details) -> str:
    if not (other := cheaper_net(found)) or not (own := credit(found, other.plan)).net_cost:
        return ""
    return (
        f"Counting the failures avoided, {describe_plan(other.plan, found.vehicle)} would meet the "
        f"target at a lower net cost, if the levers work as assumed: {money(found, other.cost)} a "
        f"year, {own.failures_avoided} fewer failures, and {money(found, own.net_cost)} net."
    )


def _has_costs(found: Details) -> bool:
    return found.failure_cost.mean is not None or found.failure_cost.recorded is not None


def decision(found: Details) -> str:
    """The cheapest plan, or that there is none."""
    best, target = found.choice.best, target_text(found.parameters.target.readiness)
    planned = found.parameters.target.demand or found.parameters.target.demand_cycle
    demand = "planned demand" if planned else "demand"
    if not best:
        return f"No plan on offer meets {target} of the {demand}."
    if not best.plan.kinds:
        return f"The depot as it is meets {target} of the {demand}."
    return (
        f"The cheapest way to meet {target} of the {demand} is "
        f"{describe_plan(best.plan, found.vehicle)}, for {money(found, best.cost)} a year."
    )


def _effect(found: Details) -> str:
    featured = found.featured
    if not featured.plan.kinds:
        own = f"The depot's readiness is {readiness(featured)}"
        return f"{own}." if found.choice.best else f"{own}, and no plan clearly betters it."
    rise = f"takes readiness from {found.baseline.readiness.mean:.2%} to {readiness(featured)}"
    if found.choice.best:
        return f"This plan {rise}."
    return (
        f"The nearest is {describe_plan(featured.plan, found.vehicle)}: it costs "
        f"{money(found, featured.cost)} a year and {rise}."
    )


def _made_up(found: Details) -> str:
    illustrative = illustrative_keys(found.parameters)
    if has_example_log(found.parameters):
        rest = ", and other inputs are illustrative" if illustrative else ""
        return f"This is an example: the log is simulated{rest}."
    return "Some inputs are still those of relkit's illustrative example." if illustrative else ""


def _comparison(found: Details) -> str:
    best, most = found.choice.best, found.trials.levers.locomotives.most
    if not (best and most) or best.plan.kinds in ((), ("locomotives",)):
        return ""
    if not (alone := found.combinations[("locomotives",)]):
        return (
            f"{capital(found.vehicle.many)} alone do not reach the target, even with {most:,} more."
        )
    return (
        f"{capital(found.vehicle.many)} alone would take {alone.plan.locomotives:,} more, for "
        f"{money(found, alone.cost)} a year."
    )


def readiness(outcome: Outcome) -> str:
    """A plan's readiness with its 95% interval."""
    if outcome.readiness.mean > 0.99999:
        return "over 99.999%"
    return f"{points(outcome.readiness)}%"


def points(share: Estimate) -> str:
    """A share in hundredths: to two decimals, or more if its interval is narrower."""
    half = 100 * (share.interval()[1] - share.mean)
    decimals = min(max(2, -math.floor(math.log10(half))), 5) if half > 0 else 2
    return f"{share.scaled(100):.{decimals}f}"


def chance(prospect: Prospect) -> str:
    """The probability of the target, with its interval."""
    mean = prospect.probability.mean
    half = max(prospect.probability.interval()[1] - mean, 0.01)
    return odds(mean) + f" ± {half:.0%}" * (0.01 <= mean <= 0.99)


def odds(probability: float) -> str:
    """In whole hundredths, never rounded up."""
    if not 0.01 <= probability <= 0.99:
        return "under 1%" if probability < 0.01 else "over 99%"
    return f"{math.floor(100 * probability + 1e-9)}%"


def money(found: Details, amount: float | Estimate) -> str:
    """A cost with the currency, if one was named."""
    figure = amount if isinstance(amount, Estimate) else number(amount)
    return f"{figure} {found.parameters.levers.currency}".strip()


def kinds_text(found: Details, kinds: tuple[str, ...]) -> list[str]:
    """Kinds of lever, with the vehicles by their name."""
    return [found.vehicle.many if kind == "locomotives" else kind for kind in kinds]


def target_text(share: float) -> str:
    """A share that the user gave, with just its own digits."""
    return f"{100 * share:.10g}%"
