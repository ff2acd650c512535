import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy import integrate

from relkit import systems
from relkit.distributions import Exponential, Gamma, Lognormal, Weibull
from relkit.systems import Cause, System
from tests.systems.cases import HORIZON, RATE, assert_near, fixed, pantographs


def alone(*laws):
    return System(1, 1, {str(i): Cause(law, "stopping") for i, law in enumerate(laws)})


def stopping_at(rate, elements, required, repair):
    causes = {"a": Cause(Exponential(rate), "stopping"), "b": Cause(Weibull(2, 30), "hidden")}
    return System(
        elements, required, causes, switch_interval=3, repair_distance=repair, inspection_interval=7
    )


@pytest.mark.parametrize(
    ("location", "wear_life", "life", "reliability"),
    [
        (5_000, 20_573.0, 18_781.46, 0.374674),
        (10_000, 25_573.0, 23_055.17, 0.535680),
        (20_000, 35_573.0, 31_170.29, 0.870402),
    ],
)
def test_reference_values(location, wear_life, life, reliability):
    system = pantographs(location)
    assert system.causes["wear"].law.mean == pytest.approx(wear_life, abs=0.05)
    assert systems.element_mean_life(system) == pytest.approx(life, abs=0.005)
    assert systems.element_reliability(system, 20_000) == pytest.approx(reliability, abs=5e-7)
    assert systems.exact_mean_distance(system) == pytest.approx(5.2123e7, abs=500)
    assert systems.exact_reliability(system, HORIZON) == pytest.approx(0.9441, abs=5e-5)
    assert round(RATE * HORIZON, 2) == 20.82


@pytest.mark.parametrize(
    "law",
    [
        Exponential(1e-12),
        Weibull(0.05, 3),
        Weibull(0.3, 1, 1000),
        Weibull(500, 1e9),
        Lognormal(2, 0.001),
        Lognormal(-3, 6),
        Gamma(0.01, 5),
        Gamma(1e4, 1e-6),
        fixed(12.5, "hidden").law,
    ],
    ids=repr,
)
def test_mean_life_of_one_hard_law(law):
    assert systems.element_mean_life(alone(law)) == pytest.approx(law.mean, rel=1e-8)


def test_mean_life_of_competing_laws():
    system = alone(Weibull(0.7, 90, 20), Lognormal(4, 1), Gamma(3, 40), Exponential(0.002))
    pieces = [
        integrate.quad(lambda t: systems.element_reliability(system, t), *ends)[0]
        for ends in [(0, 20), (20, math.inf)]
    ]
    assert systems.element_mean_life(system) == pytest.approx(sum(pieces), rel=1e-8)


@pytest.mark.parametrize(("elements", "required"), [(1, 1), (3, 3), (2, 1), (4, 3)])
@pytest.mark.parametrize("repair", [2, 40])
def test_system_reliability_agrees_with_simulation_and_its_own_mean(elements, required, repair):
    system = stopping_at(0.02, elements, required, repair)
    mean = systems.exact_mean_distance(system)
    runs = systems.simulate(system, 2 * mean, replications=4000)
    for at in (mean / 4, mean, 2 * mean):
        assert_near(runs.first_failure > at, systems.exact_reliability(system, at))
    at = np.linspace(0, 25 * mean, 1001)
    assert integrate.simpson(systems.exact_reliability(system, at), x=at) == pytest.approx(
        mean, 1e-4
    )


@pytest.mark.parametrize(("stops", "gap"), [(3000, 1e-4), (3000, 0.02), (50, 3)])
def test_the_shortened_series_equals_the_whole_one(stops, gap):
    terms = (
        mpmath.mpf(max(0, stops - (m - 1) * gap)) ** m / mpmath.factorial(m) for m in range(4500)
    )
    expected = float(mpmath.fsum(terms) * mpmath.exp(-stops))
    found = systems.exact_reliability(stopping_at(1, 2, 1, gap), stops)
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_where_no_formula_applies_and_where_nothing_can_fail():
    for system in (stopping_at(0.1, 3, 1, 5), alone(Weibull(2, 10))):
        assert systems.exact_reliability(system, 10) is None
        assert systems.exact_mean_distance(system) is None
    for system in (stopping_at(0.1, 2, 1, 0), System(1, 1, {"wear": fixed(1, "hidden")})):
        assert systems.exact_reliability(system, 1000) == 1
        assert systems.exact_mean_distance(system) == math.inf
        assert not systems.simulate(system, 1000, replications=50).system_failures.any()


@pytest.mark.parametrize(
    ("location", "mean", "deviation"),
    [(5_000, 121.50, 5.82), (10_000, 98.09, 4.59), (20_000, 69.54, 3.39)],
)
def test_renewal_theory_gives_the_reference_exceedances(location, mean, deviation):
    chances = systems.exceedance_distribution(pantographs(location), HORIZON)
    counts = np.arange(len(chances))
    assert chances.sum() == pytest.approx(1)
    assert chances @ counts == pytest.approx(mean, abs=3 * 0.013)
    assert math.sqrt(chances @ (counts - chances @ counts) ** 2) == pytest.approx(
        deviation, abs=0.03
    )


@pytest.mark.parametrize("system", [stopping_at(0.03, 3, 3, 0), pantographs()])
def test_renewal_theory_gives_the_whole_histogram(system):
    horizon = 17.3 * systems.element_mean_life(system)
    chances = systems.exceedance_distribution(system, horizon)
    (name,) = system.laws("hidden")
    counts = systems.simulate(system, horizon, replications=40_000).failures[name]
    shares = np.bincount(counts, minlength=len(chances)) / len(counts)
    assert np.abs(np.cumsum(shares - chances)).max() < 1.95 / math.sqrt(len(counts))


def test_renewal_theory_declines_uneven_duty():
    assert systems.exceedance_distribution(replace(pantographs(), switch_interval=1e5), 1e6) is None
