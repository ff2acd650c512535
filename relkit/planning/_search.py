"""The cheapest plan that meets a target, and the frontier of cost and readiness.

Neither search assumes that a lever helps: diagnostics, for one, can cost more days than it saves.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from relkit._progress import tracked
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.planning._levers import Plan
from relkit.planning._trials import CERTAINTY, Outcome, Trials

_LEAST_SURVEYED = 30
_LEAST_GAIN = 1e-5  # of readiness: a locomotive-day in a hundred thousand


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
    """Try the plans, or those in `among`, from the cheapest up until one meets `target`."""
    if not 0 < target < 1:
        raise InputError(f"The target readiness must lie between 0 and 1; got {target}.")
    cost = trials.levers.cost
    meeting: dict[Plan, float] = {}
    doubtful = []
    plans = trials.levers.plans() if among is None else sorted(among, key=cost)
    for plan in tracked(plans, "Searching the plans"):
        if meeting and cost(plan) > cost(next(iter(meeting))):
            break
        if not trials.may_meet(plan, target):
            continue
        searched = Estimate.of(trials.search(plan, trials.rounds[-1]))
        if searched.interval()[1] >= target:
            confirmed = trials.outcome(plan)
            if min(searched.mean, confirmed.readiness.mean) >= target:
                meeting[plan] = searched.mean
            elif confirmed.readiness.interval()[1] >= target:
                doubtful.append(confirmed)
    if not meeting:
        return Choice(target, None, tuple(doubtful))
    if Plan() in meeting:
        return Choice(target, trials.outcome(Plan()))  # even a free lever is not needed
    best, *others = sorted(meeting, key=meeting.__getitem__, reverse=True)
    ties = [trials.outcome(plan) for plan in others if not trials.gain(best, plan).differs_from(0)]
    cheaper = [outcome for outcome in doubtful if outcome.cost < cost(best)]
    return Choice(target, trials.outcome(best), tuple(cheaper), tuple(ties))


def frontier(
    trials: Trials, up_to: float, *, including: Iterable[Plan] = ()
) -> tuple[Outcome, ...]:
    """By rising cost, the plans that no cheaper plan matches.

    It ends soon after the readiness `up_to`. Each round drops the plans that clearly lose, run by
    run, to one that costs no more. Those left, and any in `including`, are judged on fresh seeds.
    """
    plans = trials.levers.plans()
    for count, final in ((trials.rounds[0], False), (trials.rounds[:2][-1], True)):
        plans = _survivors(trials, plans, count, up_to, final)
    outcomes = map(trials.outcome, tracked(dict.fromkeys([*plans, *including]), "Confirming"))
    confirmed: list[Outcome] = []
    for outcome in sorted(outcomes, key=lambda one: (one.cost, -one.readiness.mean)):
        if not confirmed or outcome.readiness.mean > confirmed[-1].readiness.mean:
            confirmed.append(outcome)
    return tuple(confirmed)


def _survivors(
    trials: Trials, plans: list[Plan], count: int, enough: float, final: bool
) -> list[Plan]:
    cost, leader, kept = trials.levers.cost, plans[0], plans[:1]
    for seen, plan in enumerate(tracked(plans[1:], "Surveying the plans")):
        ahead = trials.search(leader, count)
        if seen >= _LEAST_SURVEYED and Estimate.of(ahead).interval()[0] >= enough:
            break
        gain = Estimate.of(trials.search(plan, count) - ahead)
        if (gain.mean if final else gain.interval(CERTAINTY)[1]) > _LEAST_GAIN:
            if final and cost(plan) == cost(leader):
                kept.pop()
            kept.append(plan)
            leader = plan if gain.mean > _LEAST_GAIN else leader
    return kept
