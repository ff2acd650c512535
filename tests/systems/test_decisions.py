import math
from dataclasses import replace

import numpy as np
import pytest

from relkit import InputError, systems
from relkit.distributions import Exponential, Weibull
from relkit.estimates import Estimate
from relkit.systems import Cause, Costs, Material, System
from relkit.systems._trials import candidates
from tests.systems.cases import fixed, pantographs, wear

PRICES = Costs(inspection=150, replacement=400, overworn_distance=0.1, system_failure=20_000)
FREE = Costs(inspection=0, replacement=0, overworn_distance=0)
MEMORYLESS = System(1, 1, {"leak": Cause(Exponential(0.01), "hidden")}, inspection_interval=50)
SHARP = System(1, 1, {"wear": Cause(Weibull(30, 20_000), "hidden")}, inspection_interval=5000)


def brute_force(system, horizon, replications):
    """The runs at every candidate that is not absurdly short."""
    return {
        interval: systems.simulate(
            replace(system, inspection_interval=interval), horizon, replications=replications
        )
        for interval in candidates(system, horizon, None)[0]
        if interval >= 1000
    }


def memoryless_share(interval):
    return 1 + np.expm1(-0.01 * interval) / (0.01 * interval)


@pytest.mark.parametrize("system", [pantographs(), SHARP], ids=["one dip", "narrow dips"])
def test_both_searches_match_brute_force(system):
    horizon, runs = 1e6, 60
    every = brute_force(system, horizon, runs)
    bound = {at: Estimate.of(found.overworn_share).interval()[1] for at, found in every.items()}
    for prices in (PRICES, replace(PRICES, inspection=20), replace(PRICES, inspection=900)):
        cost = {interval: prices.total(found).mean() for interval, found in every.items()}
        best = systems.best_interval(system, horizon, prices, replications=runs)
        assert cost[best.interval] <= 1.003 * min(cost.values())
        assert len(best.curve) < len(every) / 2
        assert all(p.cost.mean == cost[p.interval] for p in best.curve if p.interval in cost)
        capped = systems.best_interval(system, horizon, prices, limit=0.05, replications=runs)
        assert cost[capped.interval] <= 1.003 * min(cost[at] for at in cost if bound[at] <= 0.05)
        assert capped.overworn_share.interval()[1] <= capped.limit
        assert all(bound[at] <= 0.05 for at in (*capped.within(), *capped.tied))
    for limit in (0.03, 0.1, 0.3):
        longest = systems.longest_interval(system, horizon, limit, replications=runs)
        passing = [at for at in every if bound[at] <= limit]
        # One rung lower where the fresh runs do not bear the search out.
        assert 0.975 * max(passing) <= longest.interval <= max(passing)
        assert longest.overworn_share.interval()[1] <= limit


def test_best_interval_matches_the_closed_form():
    def cost(interval):
        found = -np.expm1(-0.01 * interval)
        return 1e5 * ((5 + 10 * found) / interval + memoryless_share(interval))

    prices = Costs(inspection=5, replacement=10, overworn_distance=1)
    best = systems.best_interval(MEMORYLESS, 1e5, prices, replications=50)
    assert cost(best.interval) <= 1.002 * cost(np.arange(1.0, 300, 0.1)).min()
    assert abs(best.cost.mean - cost(best.interval)) < 4 * best.cost.stderr
    assert abs(best.saving.mean - cost(50) + cost(best.interval)) < 4 * best.saving.stderr
    low, high = best.within(0.01)
    assert low < best.interval < high
    assert max(cost(low), cost(high)) < 1.015 * cost(best.interval)


def test_longest_interval_matches_the_closed_form():
    longest = systems.longest_interval(MEMORYLESS, 1e5, 0.1, replications=50)
    assert 0.097 < memoryless_share(longest.interval) <= 0.1


def test_given_intervals_are_all_tried_and_the_winner_is_run_afresh():
    given = [24_000, 4000, 16_000, 60_000]
    best = systems.best_interval(pantographs(), 3e6, PRICES, intervals=given, replications=200)
    assert [point.interval for point in best.curve] == sorted(given)
    assert (best.interval, best.tied, best.confirmed) == (16_000, (), True)
    assert best.cost != best.curve[1].cost
    assert best.saving.stderr < best.cost.stderr
    assert all(sum(p.parts.values()) == pytest.approx(p.cost.mean) for p in best.curve)


def test_near_equal_intervals_are_tied():
    given = [16_100, 16_101]
    best = systems.best_interval(pantographs(), 3e6, PRICES, intervals=given, replications=100)
    assert sorted([best.interval, *best.tied]) == given


def test_costs_worked_out_by_hand():
    causes = {"wear": fixed(7, "hidden"), "break": fixed(12, "stopping")}
    # Stops at 12 and 32, and an inspection at 20 that finds the element fitted at 12.
    runs = systems.simulate(System(1, 1, causes, inspection_interval=20), 35, replications=1)
    prices = Costs(
        inspection=1, replacement=10, overworn_distance=100, system_failure=1e4, stop=1e5
    )
    assert prices.total(runs) == [1 + 10 * 3 + 100 * (5 + 1 + 5) + 1e4 * 2 + 1e5 * 2]


def test_never_inspecting_can_be_the_answer():
    for prices in (replace(PRICES, overworn_distance=0), FREE):
        assert (
            systems.best_interval(pantographs(), 1e5, prices, replications=20).interval == math.inf
        )
    assert systems.longest_interval(pantographs(), 1e5, 0.9, replications=20).interval == math.inf


def test_no_interval_may_meet_the_limit():
    longest = systems.longest_interval(pantographs(), 1e6, 0.01, intervals=[6000, 9000])
    assert longest.interval is None
    assert longest.overworn_share == longest.curve[6000]


def test_materials_are_ranked_as_brute_force_ranks_them():
    materials = {
        "thin": Material({"wear": wear(5000)}, replacement_cost=100),
        "thick": Material({"wear": wear(20_000)}, replacement_cost=1200),
    }
    search = {"intervals": [8000, 16_000, 32_000], "replications": 100}

    def least_cost(location, price):
        systems_ = (
            replace(pantographs(location), inspection_interval=i) for i in search["intervals"]
        )
        prices = replace(PRICES, replacement=price)
        return min(
            prices.total(systems.simulate(s, 1e6, replications=3000)).mean() for s in systems_
        )

    cost = {"thin": least_cost(5000, 100), "present": least_cost(10_000, 400)}
    cost["thick"] = least_cost(20_000, 1200)
    found = systems.compare_materials(pantographs(), 1e6, materials, costs=PRICES, **search)
    assert list(found.outcomes) == sorted(cost, key=cost.get)
    for name, outcome in found.outcomes.items():
        assert abs(outcome.saving.mean - cost["present"] + cost[name]) <= 4 * outcome.saving.stderr
    unpriced = systems.compare_materials(pantographs(), 1e6, materials, replications=100)
    assert list(unpriced.outcomes) == ["thick", "present", "thin"]
    assert unpriced.lead.differs_from()
    assert unpriced.outcomes["thin"].overworn_change.interval()[0] > 0


def test_a_material_that_cannot_keep_the_limit_ranks_last_however_cheap():
    thin = {"thin": Material({"wear": wear(0)}, replacement_cost=1)}
    terms = {"costs": PRICES, "intervals": [5000, 16_000], "replications": 100}
    assert (
        next(iter(systems.compare_materials(pantographs(), 1e6, thin, **terms).outcomes)) == "thin"
    )
    capped = systems.compare_materials(pantographs(), 1e6, thin, limit=0.05, **terms)
    present, barred = (outcome.best for outcome in capped.outcomes.values())
    assert list(capped.outcomes) == ["present", "thin"]
    assert (present.interval, present.limit, barred.limit, capped.clear) == (5000, 0.05, None, True)


def test_whole_floats_serve_as_counts_and_seeds():
    def answers(**counts):
        system, thin = pantographs(), {"thin": Material({"wear": wear(0)})}
        return (
            systems.simulate(system, 1e5, **counts).found.tolist(),
            systems.best_interval(system, 1e5, PRICES, intervals=[9000], **counts),
            systems.longest_interval(system, 1e5, 0.2, intervals=[9000], **counts),
            systems.compare_materials(system, 1e5, thin, **counts),
        )

    assert answers(replications=20.0, seed=1.0) == answers(replications=20, seed=1)


def test_an_identical_material_cannot_be_told_apart():
    same = {"copy": Material({"wear": wear()})}
    found = systems.compare_materials(pantographs(), 1e5, same, costs=PRICES, replications=20)
    assert list(found.outcomes) == ["present", "copy"]
    assert not found.lead.differs_from()


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda s: replace(PRICES, inspection=-1), "inspection"),
        (lambda s: Material({}, replacement_cost=math.nan), "replacement_cost"),
        (lambda s: systems.longest_interval(s, 1e6, 5), "0.05 for 5%"),
        (lambda s: systems.best_interval(s, 1e6, PRICES, intervals=[]), "intervals"),
        (lambda s: systems.best_interval(s, 1e6, PRICES, intervals=[0]), "intervals"),
        (lambda s: systems.best_interval(s, 1e6, PRICES, replications=1), "replications"),
        (lambda s: systems.best_interval(s, 1e10, PRICES), "too much"),
        (lambda s: systems.compare_materials(s, 1e6, {}), "materials"),
        (lambda s: systems.compare_materials(s, 1e6, {"present": Material({})}), "Rename"),
        (
            lambda s: systems.compare_materials(s, 1e6, {"x": Material({"waer": wear()})}),
            "materials.x: .* Did you mean 'wear'",
        ),
    ],
)
def test_bad_input_is_named(call, named):
    with pytest.raises(InputError, match=named):
        call(pantographs())
