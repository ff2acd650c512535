"""The cheapest plan that meets a target."""

import math
from bisect import insort
from collections.abc import Iterable
from dataclasses import dataclass

from relkit._computing.progress import tracked
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.planning._boxes import Box, all_boxes
from relkit.planning._hunt import Hunt, rank
from relkit.planning._levers import Plan
from relkit.planning._trials import Outcome, Trials

_PATIENCE = 40  # full simulations without a cheaper plan


@dataclass(frozen=True)
class Choice:
    """The outcome of `cheapest_plan`.

    Attributes
    ----------
    best
        The cheapest plan whose mean readiness meets the target on the search's seed and again on
        fresh ones; of equally cheap plans, the readiest. None if there is none.
    close_calls
        Cheaper plans that the runs neither confirm nor rule out.
    ties
        Plans at the same cost that meet the target too, and cannot be told from `best`.
    """

    target: float
    best: Outcome | None
    close_calls: tuple[Outcome, ...] = ()
    ties: tuple[Outcome, ...] = ()

    @property
    def clear(self) -> bool:
        """Whether the 95% interval of the best plan's readiness lies wholly above the target."""
        return self.best is not None and self.best.readiness.interval()[0] >= self.target


def cheapest_plan(trials: Trials, target: float, *, among: Iterable[Plan] | None = None) -> Choice:
    """Search the plans for the cheapest that meets `target`, or try those in `among` in turn."""
    cost, judge = trials.levers.cost, Judge(trials, target)
    for plan in [Plan()] if among is None else tracked(sorted(among, key=cost), "Trying the plans"):
        if judge.meeting and cost(plan) > cost(judge.meeting[0]):
            break
        if trials.may_meet(plan, target):
            judge.accepts(plan)
    if Plan() in judge.meeting:
        return Choice(target, trials.outcome(Plan()))  # even a free lever is not needed
    if among is None:
        judge.search(all_boxes(trials.levers), _PATIENCE)
        trials._exhaustive[target] = judge.hunt.exhaustive
    limit = cost(judge.meeting[0]) if judge.meeting else math.inf
    cheaper = [trials.outcome(plan) for plan in judge.doubtful if cost(plan) < limit]
    close_calls = tuple(one for one in cheaper if one.readiness.interval()[1] >= target)
    if not judge.meeting:
        return Choice(target, None, close_calls)
    best, *others = (plan for plan in judge.meeting if cost(plan) == limit)
    ties = [trials.outcome(plan) for plan in others if not trials.gain(best, plan).differs_from(0)]
    return Choice(target, trials.outcome(best), close_calls, tuple(ties))


class Judge:
    """The plans of the last round that are `meeting` a target or `doubtful`, the best first."""

    def __init__(self, trials: Trials, target: float) -> None:
        if not 0 < target < 1:
            raise InputError(f"The target readiness must lie between 0 and 1; got {target}.")
        self._trials, self._target, self._runs = trials, target, trials.rounds[-1]
        self.meeting: list[Plan] = []
        self.doubtful: list[Plan] = []
        self.hunt = Hunt(trials, target, self._runs, self.accepts)

    def search(self, boxes: list[Box], patience: float) -> Outcome | None:
        """The cheapest plan in `boxes` that meets the target."""
        best = self.hunt.through(boxes, patience)
        return self._trials.outcome(best) if best else None

    def accepts(self, plan: Plan) -> bool:
        """Whether a plan meets the target on the search's seed, and again on fresh ones."""
        trials, target = self._trials, self._target
        searched = Estimate.of(trials.search(plan, self._runs))
        meets = searched.mean >= target and trials.outcome(plan).readiness.mean >= target
        verdicts = self.meeting if meets else self.doubtful
        if searched.interval()[1] >= target and plan not in verdicts:
            insort(verdicts, plan, key=lambda one: rank(trials, one, self._runs))
        return meets
