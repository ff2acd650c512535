"""The frontier of cost and readiness, traced by the cheapest plan at level after level."""

import math
from collections.abc import Iterable

from relkit._computing.progress import progress, tracked
from relkit.planning._boxes import all_boxes
from relkit.planning._hunt import Hunt
from relkit.planning._levers import Plan
from relkit.planning._trials import Outcome, Trials

_MOST_POINTS = 32
_MOST_SIMULATIONS = 80
_PATIENCE = 1.5  # full simulations without a cheaper plan, for each point
_LEAST_GAIN = 1e-5  # of readiness: a locomotive-day in a hundred thousand
_FOCUS = 3  # how much closer the points lie above an included plan, where a safer one is sought


def frontier(
    trials: Trials, up_to: float, *, including: Iterable[Plan] = ()
) -> tuple[Outcome, ...]:
    """By rising cost, the plans that no cheaper plan matches.

    It ends soon after the readiness `up_to`. Of a long frontier it gives some 30 plans, spread
    over its length. They, and any in `including`, are judged on fresh seeds.
    """
    plans = _traced(trials, up_to, list(including))
    outcomes = map(trials.outcome, tracked(plans, "Confirming"))
    confirmed: list[Outcome] = []
    for outcome in sorted(outcomes, key=lambda one: (one.cost, -one.readiness.mean)):
        if not confirmed or outcome.readiness.mean > confirmed[-1].readiness.mean:
            confirmed.append(outcome)
    return tuple(confirmed)


def _traced(trials: Trials, up_to: float, including: list[Plan]) -> list[Plan]:
    """Find the frontier's far end, and then search the widest gap in readiness, again and again."""
    runs, boxes = trials.rounds[:2][-1], all_boxes(trials.levers)

    def readiness(plan: Plan) -> float:
        return float(trials.search(plan, runs).mean())

    def cheapest(level: float) -> Plan | None:
        hunt = Hunt(trials, level, runs, lambda plan: readiness(plan) >= level)
        return hunt.through(boxes, _PATIENCE)

    def width(gap: tuple[float, float, bool]) -> float:
        low, high, _ = gap
        return math.log(_unmet(low) / _unmet(high)) * (_FOCUS if high > focus else 1)

    def spent() -> float:
        return trials._spent + sum(trials._work(plan, trials.rounds[-1]) for plan in found)

    found = dict.fromkeys([Plan(), *including])
    limit = spent() + _MOST_SIMULATIONS
    focus = max(map(readiness, found))
    end = min(max(up_to, (1 + focus) / 2), 1 - _LEAST_GAIN)
    if not (last := cheapest(end)):
        tried = trials.tried
        tops = [max(tried, key=lambda plan: tried[plan].mean), *(box.high for box in boxes)]
        end = max(map(readiness, tops)) - _LEAST_GAIN
        last = cheapest(end)
    found[last or Plan()] = None
    gaps = [(readiness(Plan()), end, True)]
    with progress("Tracing the frontier", _MOST_POINTS) as advance:
        while gaps and len(found) < _MOST_POINTS and spent() < limit:
            gaps.remove(gap := max(gaps, key=width))
            low, high, halving = gap
            # Where halving a gap found nothing new, the very next plan is sought.
            step = _unmet(low) - math.sqrt(_unmet(low) * _unmet(high)) if halving else 0
            level = low + max(step, _LEAST_GAIN)
            if level < high and (plan := cheapest(level)):
                gaps += [(low, level, plan not in found), (readiness(plan), high, True)]
                advance(plan not in found)
                found[plan] = None
    return list(found)


def _unmet(readiness: float) -> float:
    return max(1 - readiness, 0) + _LEAST_GAIN
