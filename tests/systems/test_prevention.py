"""Preventive renewal: exact cases, and the joint search against brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

import relkit
from relkit.distributions import Exponential, Lognormal, Weibull
from relkit.estimates import Estimate
from relkit.systems import (
    Cause,
    Costs,
    System,
    best_renewal,
    exact_reliability,
    exceedance_distribution,
    simulate,
)
from tests.systems.cases import HORIZON, assert_near, pantographs

SHORT, RUNS = 600_000, 60
PRICES = {"inspection": 150, "replacement": 400, "overworn_distance": 0.1}
COSTS = Costs(**PRICES)
SMALL = {"study": "contact_plates", "horizon": SHORT, "replications": RUNS}


def worn_by(law, effect="hidden", **changes):
    causes = {**pantographs().causes, "wear": Cause(law, effect)}
    return replace(pantographs(), causes=causes, **changes)


def run(system, interval, age, replications=RUNS):
    kept = replace(system, inspection_interval=interval, renewal_age=age)
    return simulate(kept, SHORT, replications=replications)


def test_renewal_at_every_inspection_makes_the_intervals_alike():
    law = Weibull(2, 100)
    system = System(1, 1, {"wear": Cause(law, "hidden")}, inspection_interval=80, renewal_age=80)
    runs = simulate(system, 4000, replications=4000)
    assert (runs.replacements == 50).all()
    assert_near(runs.preventive, 50 * law.reliability(80))
    assert_near(runs.overworn_distance, 50 * integrate.quad(law.cdf, 0, 80)[0])


def test_age_is_the_work_done_and_not_the_systems_distance():
    runs = simulate(
        System(
            2,
            1,
            {"wear": Cause(Weibull(1, 1, 1e6), "hidden")},
            switch_interval=0.1,
            inspection_interval=1.2,
            renewal_age=1.8,
        ),
        360,
        replications=1,
    )
    assert runs.preventive[0] == 2 * 360 / 3.6


def test_formulas_are_given_only_where_they_hold():
    system = replace(pantographs(), renewal_age=9000)
    assert exceedance_distribution(system, HORIZON) is None
    runs = simulate(system, HORIZON, replications=3000)
    assert_near(np.isinf(runs.first_failure), exact_reliability(system, HORIZON))


@pytest.mark.parametrize(
    "system",
    [
        pantographs(),
        worn_by(Weibull(12, 25_000), switch_interval=math.inf),
        worn_by(Lognormal(10, 0.3), elements=3, required=2),
        worn_by(Weibull(3, 25_000), "stopping"),
    ],
)
def test_no_pair_on_a_grid_is_cheaper(system):
    pairs = itertools.product(np.geomspace(1500, 60_000, 40), np.geomspace(2500, 40_000, 20))
    grid = [run(system, *pair) for pair in pairs]
    for costs, limit in [
        (Costs(**PRICES, stop=1500), None),
        (Costs(inspection=20, replacement=400, overworn_distance=3, stop=5000), None),
        (Costs(inspection=1500, replacement=400, overworn_distance=0.5, stop=3000), 0.01),
    ]:
        passed = [r for r in grid if Estimate.of(r.overworn_share).interval()[1] <= (limit or 1)]
        found = best_renewal(system, SHORT, costs, limit=limit, replications=RUNS)
        chosen = run(system, found.interval, found.renewal_age)
        assert costs.total(chosen).mean() <= 1.01 * min(costs.total(r).mean() for r in passed)
        assert found.limit == limit
        assert found.overworn_share.interval()[1] <= (limit or 1)


def test_the_search_finds_the_optimum_of_a_closed_form():
    """One element, renewed at every inspection: an interval T costs 550 + 0.5 ∫F."""
    law, horizon = Weibull(4, 10_000), 2e6
    costs = Costs(inspection=500, replacement=50, overworn_distance=0.5)
    intervals = np.arange(5000, 15_000, 10.0)
    each = [550 + 0.5 * integrate.quad(law.cdf, 0, at)[0] for at in intervals]
    least = (horizon / intervals * each).min()
    found = best_renewal(System(1, 1, {"a": Cause(law, "hidden")}), horizon, costs)
    assert found.renewal_age <= found.interval
    assert found.cost.mean == pytest.approx(least, rel=0.005)


def test_every_pair_of_two_lists_is_tried_and_the_savings_add_up():
    intervals, ages = [8000, 12_000, 30_000], [7000, 12_000, 20_000]
    terms = {"intervals": intervals, "renewal_ages": ages, "replications": RUNS}
    found = best_renewal(pantographs(), SHORT, COSTS, **terms)
    cost = {
        p: COSTS.total(run(pantographs(), *p)).mean() for p in itertools.product(intervals, ages)
    }
    assert (found.interval, found.renewal_age) == min(cost, key=cost.get)
    assert found.cost.mean != min(cost.values())
    assert found.cost.mean + found.saving_from_renewal.mean == pytest.approx(
        found.without.cost.mean
    )
    assert found.saving.mean == pytest.approx(
        found.saving_from_renewal.mean + found.without.saving.mean
    )


@pytest.mark.parametrize("limit", [None, 0.02])
@pytest.mark.parametrize("law", [Exponential(4e-5), Weibull(0.7, 20_000)])
def test_no_age_pays_where_age_does_no_harm(law, limit):
    found = best_renewal(worn_by(law), SHORT, COSTS, limit=limit, replications=RUNS)
    assert not found.pays
    assert (found.interval, found.cost) == (found.without.interval, found.without.cost)


def test_the_search_adds_its_answer_and_changes_no_other():
    plain = relkit.run(SMALL | {"costs": PRICES}).summary
    result = relkit.run(SMALL | {"costs": PRICES, "renewal_age": "best"})
    changed = {key for key, value in result.summary.items() if plain.get(key) != value}
    assert changed == {"best_renewal", "answer", "provenance"}
    assert result.summary["best_renewal"]["pays"]
    assert result.exhibit("renewal").figure is not None


def test_renewals_are_counted_priced_and_listed():
    keys = {"renewal_age": "1.4e4", "costs": PRICES, "intervals": [12_000], "history_runs": 1}
    result = relkit.run(SMALL | keys | {"renewal_ages": [14_000]})
    mean = {k: v["mean"] for k, v in result.summary.items() if isinstance(v, dict) and "mean" in v}
    runs = result.details.runs
    assert mean["replacements_at_inspections"] == pytest.approx(
        runs.found.mean() + mean["preventive_renewals"]
    )
    assert mean["replacements"] == pytest.approx(
        mean["replacements_at_inspections"] + runs.stops.mean()
    )
    assert mean["cost"] == pytest.approx(
        150 * 50 + 400 * mean["replacements"] + 0.1 * mean["overworn_distance"]
    )
    assert (
        (result.tables["history"]["event"] == "preventive renewal").sum() == runs.preventive[0] > 0
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"renewal_ages": [1e6]}, "No renewal age given is shown to pay"),
        ({"renewal_ages": [6000], "overworn_limit": 0.001}, "no interval tried keeps within that"),
        ({"renewal_ages": [30_000], "overworn_limit": 0.001}, "named regardless"),
        ({"renewal_ages": [100, 200], "renewal_age": 1e9}, "No element was renewed for its age"),
    ],
)
def test_says_what_kind_of_answer_it_has(keys, words):
    result = relkit.run(SMALL | {"costs": PRICES, "intervals": [12_000]} | keys)
    assert words in repr(result)
    assert result.exhibit("renewal").figure is not None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"renewal_age": "best"}, "renewal_age: .* Add costs"),
        ({"renewal_ages": [9000]}, "renewal_ages: .* Add costs"),
        ({"renewal_age": "auto"}, "renewal_age: should be a number, or the word best"),
        ({"renewal_age": 0}, "renewal_age: should be greater"),
        ({"renewal_ages": [], "costs": PRICES}, "renewal_ages must list"),
        ({"renewal_age": 1e-3, "inspection_interval": 1e-3}, "too much .* renewal_age"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(relkit.InputError, match=message):
        relkit.run(SMALL | keys)
