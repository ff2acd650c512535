import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from relkit import InputError
from relkit.reserves import (
    Design,
    _over_time,
    availability,
    availability_over_time,
    cheapest_mix,
    mission_reliability,
    performance,
)

RATES = 0.0026, 0.175

designs = st.builds(
    Design,
    st.integers(1, 12),
    st.integers(0, 6),
    st.integers(1, 5),
    standby_factor=st.sampled_from([0, 0.25, 1]),
    failures_while_down=st.booleans(),
)
failure_rates = st.sampled_from([1e-6, 0.003, 0.1, 4.0])


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("counts", "factor", "while_down", "unavailability", "mttf"),
    [
        ((20, 3, 2), 0.5, True, 9.511910582e-4, 4098.272333),
        ((20, 3, 2), 0.5, False, 8.181847089e-4, 4098.272333),
        ((10, 12, 4), 0, True, 2.435525605e-18, 6.301677733e17),
    ],
)
def test_reference_designs(counts, factor, while_down, unavailability, mttf):
    design = Design(*counts, standby_factor=factor, failures_while_down=while_down)
    found = performance(design, *RATES)
    assert (found.unavailability, found.mttf) == close((unavailability, mttf), 5e-10)


@given(designs, failure_rates)
def test_long_run_figures_match_exact_arithmetic(design, rate):
    owned, weights, flows = design.required + design.spares, [Fraction(1)], []
    for j in range(owned if design.failures_while_down else design.spares + 1):
        waiting = Fraction(design.standby_factor) * max(design.spares - j, 0)
        flows.append(weights[-1] * Fraction(rate) * (min(design.required, owned - j) + waiting))
        weights.append(flows[-1] / min(j + 1, design.crews))
    down, total = sum(weights[design.spares + 1 :]), sum(weights)
    found = performance(design, rate, 1)
    assert found.unavailability == close(float(down / total))
    assert found.availability == close(float(1 - down / total))
    assert found.outage_frequency == close(float(flows[design.spares] / total))
    assert found.mean_outage == close(float(down / flows[design.spares]))
    assert found.mean_failed == close(float(sum(j * w for j, w in enumerate(weights)) / total))
    assert found.crew_utilisation * design.crews == close(float(sum(flows) / total))
    assert found.mttf == close(design.chain(rate, 1).time_to_absorption(design.spares + 1))


@given(designs, failure_rates)
def test_elasticities_match_finite_differences(design, rate):
    low, found, high = (performance(design, rate * 10**h, 1) for h in (-1e-5, 0, 1e-5))
    slope = (high.log10_unavailability - low.log10_unavailability) / 2e-5
    assert found.unavailability_elasticity == pytest.approx(slope, abs=1e-6)
    assert found.mttf_elasticity == pytest.approx((high.log10_mttf - low.log10_mttf) / 2e-5)


def test_the_symbolic_design_gives_the_numeric_one():
    design = Design(20, 3, 2, standby_factor=0.5)
    chain = design.symbolic_chain()
    point = dict(zip(chain.symbols.values(), RATES, strict=True))
    assert float(chain.steady_state()[4].subs(point)) == close(8.181847089e-4, 1e-9)
    assert float(chain.time_to_absorption(4).subs(point)) == close(4098.272333, 1e-9)


@pytest.mark.parametrize(("owned", "spares"), [(30, 12), (100_000, 1_500), (100_000, 2_000)])
def test_hot_spares_with_a_crew_each_are_binomial(owned, spares):
    design = Design(owned - spares, spares, owned, standby_factor=1, failures_while_down=True)
    failed = RATES[0] / sum(RATES)
    assert performance(design, *RATES).unavailability == close(
        stats.binom.sf(spares, owned, failed), 1e-9
    )
    times = np.array([10.0, 30.0])
    expected = stats.binom.sf(spares, owned, -failed * np.expm1(-sum(RATES) * times))
    assert availability_over_time(design, *RATES, times).down == close(expected, 1e-8)


def test_figures_beyond_a_float_keep_their_logarithms():
    found = performance(Design(1, 999), 1e-3, 1)
    assert (found.unavailability, found.mttf) == (0, math.inf)
    assert found.log10_unavailability == close(-3000 + math.log10(0.999))
    assert found.mean_outage == close(1)


def test_mission_reliability_integrates_to_the_mttf():
    design = Design(20, 3, 2, standby_factor=0.5, failures_while_down=True)
    times = np.append(0, np.geomspace(1e-2, 2e5, 5000))
    area = np.trapezoid(mission_reliability(design, *RATES, times).up, times)
    assert area == close(4098.272333, 1e-5)


def test_a_tiny_mission_risk_keeps_its_digits():
    risk = mission_reliability(Design(10, 12, 4), *RATES, [1e9, 6.301677733e17]).down
    assert risk == close([1e9 / 6.301677733e17, 1 - math.exp(-1)], 1e-6)


@pytest.mark.parametrize("solve", [availability_over_time, mission_reliability])
@pytest.mark.parametrize("crews", [1, 5])
def test_marching_agrees_with_whole_matrices(monkeypatch, solve, crews):
    design, times = Design(90, 25, crews, failures_while_down=True), [1e12, 0, 1, 40, 40, 3000]
    dense = solve(design, *RATES, times)
    monkeypatch.setattr(_over_time, "_DENSE_STATES", 0)
    marched = solve(design, *RATES, times)
    assert marched.down == close(dense.down, 1e-8)
    assert marched.up == close(dense.up, 1e-8)


@given(
    designs,
    st.sampled_from([0.01, 0.1, 0.6]),
    st.sampled_from([0.5, 0.99, 0.99999]),
    st.sampled_from([(1, 1), (7, 2), (1, 30)]),
)
def test_the_cheapest_mix_is_what_brute_force_finds(design, rate, target, costs):
    grid = [
        (s * costs[0] + c * costs[1], availability(replace(design, spares=s, crews=c), rate, 1))
        for s, c in product(range(13), range(1, 9))
    ]
    terms = {"spare_cost": costs[0], "crew_cost": costs[1], "max_spares": 12, "max_crews": 8}
    choice = cheapest_mix(design, rate, 1, target=target, **terms)
    enough = [(cost, -up) for cost, up in grid if up >= target - 1e-14]
    assert choice.meets_target == bool(enough)
    if enough:
        assert (choice.best.cost, -choice.best.availability) == close(min(enough))
    else:
        assert choice.best.availability == close(max(up for _, up in grid), 1e-5)
    for mix in choice.frontier:
        assert all(up <= mix.availability + 1e-14 for cost, up in grid if cost <= mix.cost)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Design(0),
        lambda: Design(2.5),
        lambda: Design(2, 10**7),
        lambda: Design(2, standby_factor=2),
        lambda: performance(Design(2), 0, 1),
        lambda: performance(Design(2), 1, math.nan),
        lambda: mission_reliability(Design(2), 1, 1, -1),
        lambda: cheapest_mix(Design(2), 1, 1, target=1, spare_cost=1, crew_cost=1),
        lambda: cheapest_mix(Design(2), 1, 1, target=0.9, spare_cost=0, crew_cost=1),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
