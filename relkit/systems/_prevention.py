"""Whether preventive renewal pays: the cheapest inspection interval and renewal age together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from relkit.estimates import Estimate
from relkit.systems._costs import Costs
from relkit.systems._inspection import BestInterval, best_interval
from relkit.systems._pairs import Pair, Table, ageing_life, check_pairs, search_pairs
from relkit.systems._system import System
from relkit.systems._trials import Trials

_RIVALS_RETRIED = 4
_AGES_SHOWN = 24


@dataclass(frozen=True)
class BestRenewal:
    """The cheapest pair. Its figures come from runs that the search never saw.

    Attributes
    ----------
    interval, renewal_age
        If no age is shown to pay, the age is infinite and the interval is that of `without`.
    cost, overworn_share
        Of that pair, over the horizon.
    saving, saving_from_renewal
        The cost of the system as it is given, and that of `without`, less `cost`; run by run.
    without
        The cheapest interval with no preventive renewal.
    confirmed
        Whether none of the nearest rivals proved cheaper on the fresh runs.
    limit
        The overworn share within which the pair keeps. None if none was set, or if nothing tried
        keeps within it; the pair is then the cheapest of all.
    by_age
        At `interval`, for ages around the best and for none: the cost less that of `without`, and
        the overworn share.
    screened
        The cost and the overworn share of each (interval, age) tried on the search's first runs.
    """

    interval: float
    renewal_age: float
    cost: Estimate
    overworn_share: Estimate
    saving: Estimate
    saving_from_renewal: Estimate
    without: BestInterval
    confirmed: bool
    limit: float | None
    by_age: Mapping[float, tuple[Estimate, Estimate]] = field(repr=False)
    screened: Mapping[Pair, tuple[Estimate, Estimate]] = field(repr=False)

    @property
    def pays(self) -> bool:
        """Whether the cheapest plan has a renewal age."""
        return math.isfinite(self.renewal_age)


def best_renewal(
    system: System,
    horizon: float,
    costs: Costs,
    *,
    limit: float | None = None,
    intervals: Sequence[float] | None = None,
    renewal_ages: Sequence[float] | None = None,
    replications: int = 1000,
    seed: int = 1,
) -> BestRenewal:
    """Find the inspection interval and the renewal age with the least expected cost together.

    Each is chosen from its list, or else from round numbers about 2% apart, on common random
    numbers. An age is named only if fresh runs show it to be cheaper than none, or if it alone
    keeps the overworn share within `limit`, which is judged as in `best_interval`.
    """
    check_pairs(system, horizon, replications, intervals, renewal_ages)
    terms: dict[str, Any] = {"intervals": intervals, "replications": replications, "seed": seed}
    plain = replace(system, renewal_age=math.inf)
    without = best_interval(plain, horizon, costs, limit=limit, **terms)
    trials = Trials(horizon, replications, seed)
    full, fresh = Table(system, costs, trials), Table(system, costs, trials.fresh())
    ranked, few = search_pairs(full, limit, intervals, renewal_ages)
    allowed = [pair for pair in ranked if not full.excess(pair, limit)]
    while allowed and fresh.excess(allowed[0], limit):
        del allowed[0]
    if not allowed and without.limit != limit:
        return best_renewal(system, horizon, costs, renewal_ages=renewal_ages, **terms)

    def extra(pair: Pair, over: Pair) -> Estimate:
        return Estimate.of(fresh[pair].cost - fresh[over].cost)

    def beats(pair: Pair, other: Pair) -> bool:
        return extra(other, pair).interval()[0] > 0

    best = unrenewed = without.interval, math.inf
    confirmed = without.confirmed
    if allowed:
        pair, *rivals = allowed[: 1 + _RIVALS_RETRIED]
        # The gain must come from the age, and not from a luckier interval.
        bare = pair[0], math.inf
        needed = beats(pair, bare) or full.excess(bare, limit) or fresh.excess(bare, limit)
        if without.limit != limit or (needed and beats(pair, unrenewed)):
            best, confidence = pair, 1 - 0.05 / _RIVALS_RETRIED
            confirmed = all(extra(rival, pair).interval(confidence)[1] >= 0 for rival in rivals)
    ages = _ages_to_show(
        sorted({age for _, age in few.tried}), best[1], ageing_life(system, horizon)
    )
    return BestRenewal(
        *best,
        cost=Estimate.of(fresh[best].cost),
        overworn_share=Estimate.of(fresh[best].share),
        saving=extra((system.inspection_interval, system.renewal_age), best),
        saving_from_renewal=extra(unrenewed, best),
        without=without,
        confirmed=confirmed,
        limit=limit,
        by_age={
            age: (extra((best[0], age), unrenewed), Estimate.of(fresh[best[0], age].share))
            for age in ages
        },
        screened={
            pair: (Estimate.of(own.cost), Estimate.of(own.share))
            for pair, own in sorted(few.tried.items())
        },
    )


def _ages_to_show(tried: list[float], best: float, life: float) -> list[float]:
    """Ages spread around the best and the mean life; then the best itself, and none."""
    if len(tried) > _AGES_SHOWN:
        wanted = np.geomspace(min(best / 2, life / 3), 2.5 * life, _AGES_SHOWN)
        tried = [tried[place] for place in np.searchsorted(tried[:-1], wanted)]
    return sorted({*tried, best, math.inf})
