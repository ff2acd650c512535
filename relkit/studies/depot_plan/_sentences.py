"""The study's answers, in words."""

import math

from relkit._shipped_files import EXAMPLES
from relkit._text import counted, joined, number
from relkit.estimates import Estimate
from relkit.planning import Outcome, Plan, Prospect
from relkit.studies.depot_plan._details import Details

_EXAMPLE = EXAMPLES / "locomotive_log.csv"
_WORK = {"D": "diagnostic", "P": "inspection", "B": "repair", "Z": "outside", "ZB": "safety repair"}


def answer(found: Details) -> list[str]:
    """The recommendation first, then how sure it is and what it rests on."""
    lines = [_headline(found), describe_risk(found), _comparison(found)]
    lines += [f"{describe_log(found)} {describe_calibration(found)}", describe_markov(found)]
    if _is_example(found):
        lines.insert(1, "This example's log is simulated, not the record of a real fleet.")
    return [line for line in lines if line]


def describe_plan(plan: Plan) -> str:
    """Such as "2 more locomotives and 1 more repair channel"."""
    parts = [counted(plan.locomotives, "more locomotive")] if plan.locomotives else []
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
    return (
        f"The log has {counted(history.failures, 'failure')} of "
        f"{counted(len(history.observed), 'vehicle')}: {number(365 * evidence.rates.rate, 3)} per "
        f"vehicle and year (95% interval {rates}), of which "
        f"{1 - evidence.rates.primary_share:.0%} ({1 - high:.0%} to {1 - low:.0%}) look secondary."
    )


def describe_calibration(found: Details) -> str:
    """Whether the model gives back the log."""
    fitted = found.calibration
    verdict = "gives back" if fitted.agrees else "misses"
    return (
        f"On fresh seeds the calibrated model {verdict} the log's figures: "
        f"{fitted.rate.scaled(365):.2f} failures per vehicle and year, "
        f"{1 - fitted.primary_share.mean:.0%} secondary."
    )


def describe_risk(found: Details) -> str:
    """How likely the featured plan is to meet the target, and what a surer one costs."""
    prospect = found.prospects[found.featured.plan]
    low, high = prospect.readiness_interval
    opening = (
        f"Allowing for the log's own uncertainty, the probability that it meets the target is "
        f"{chance(prospect)} (readiness {low:.2%} to {high:.2%}, 95% interval)."
    )
    assurance = found.parameters.target.assurance
    if found.safer:
        return (
            f"{opening} To be at least {target_text(assurance)} sure, take "
            f"{describe_plan(found.safer.plan)}, for {money(found, found.safer.cost)} a year: "
            f"its probability is {chance(found.prospects[found.safer.plan])}."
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
        f"For its cost, the best first step is {describe_plan(best.step)}: it adds "
        f"{points(best.gain)} percentage points for {money(found, best.cost)} a year."
    )
    base = trials.confirm(Plan()).readiness
    ours = trials.confirm(best.step).readiness - base
    for other in helpful[1:2]:
        theirs = trials.confirm(other.step).readiness - base
        if not Estimate.of(ours * other.cost - theirs * best.cost).differs_from(0):
            sentence += f" The runs cannot tell it from {describe_plan(other.step)}."
    return sentence


def describe_markov(found: Details) -> str:
    """The exact cross-check of the featured plan."""
    check = found.markov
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
        f"With {describe_plan(outcome.plan)}, for {money(found, outcome.cost)} a year, readiness "
        f"is {readiness(outcome)}, which {verdict} the target of {target_text(target)}."
    )
    if outcome.plan == found.featured.plan:
        return sentence
    gain = found.trials.gain(outcome.plan, found.featured.plan).scaled(100)
    return f"{sentence} The difference from the ringed plan is {gain:+.2f} points."


def _headline(found: Details) -> str:
    plan, target = found.featured, target_text(found.parameters.target.readiness)
    today = f"{found.baseline.readiness.mean:.2%}"
    demand = "demand" if found.parameters.target.demand is None else "planned demand"
    terms = (
        f"costs {money(found, plan.cost)} a year and takes readiness from {today} to "
        f"{readiness(plan)}"
    )
    if not found.choice.best:
        if not plan.plan.kinds:
            return f"No plan reaches a readiness of {target}; none betters the depot's {today}."
        return (
            f"No plan within the levers reaches a readiness of {target}. The nearest is "
            f"{describe_plan(plan.plan)}: it {terms}."
        )
    if not plan.plan.kinds:
        return f"The depot as it is meets the target of {target}, with {readiness(plan)}."
    return (
        f"The cheapest plan that meets {target} of the {demand} is {describe_plan(plan.plan)}. "
        f"It {terms}."
    )


def _comparison(found: Details) -> str:
    best, most = found.choice.best, found.trials.levers.locomotives.most
    if not (best and most) or best.plan.kinds in ((), ("locomotives",)):
        return ""
    if not (alone := found.combinations[("locomotives",)]):
        return f"Locomotives alone do not reach the target, even with {most:,} more."
    return (
        f"Locomotives alone would take {alone.plan.locomotives:,} more, for "
        f"{money(found, alone.cost)} a year."
    )


def _is_example(found: Details) -> bool:
    data, size = found.parameters.data, _EXAMPLE.stat().st_size
    return isinstance(data, list) and any(
        path.stat().st_size == size and path.read_bytes() == _EXAMPLE.read_bytes() for path in data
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
    """A probability, never rounded up."""
    mean = prospect.probability.mean
    if not 0.01 <= mean <= 0.99:
        return "under 1%" if mean < 0.01 else "over 99%"
    half = max(prospect.probability.interval()[1] - mean, 0.01)
    return f"{math.floor(100 * mean + 1e-9)}% ± {half:.0%}"


def money(found: Details, amount: float) -> str:
    """A cost with the currency, if one was named."""
    return f"{number(amount)} {found.parameters.levers.currency}".strip()


def target_text(share: float) -> str:
    """A share that the user gave, with just its own digits."""
    return f"{100 * share:.10g}%"
