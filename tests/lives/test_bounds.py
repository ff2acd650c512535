import math

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.calibrate_lives import covered, shares
from benchmarks.life_samples import TRUE_LAWS, observe
from relkit.distributions import Gamma, Lognormal, Weibull
from relkit.lives import Lives, WeibullExponential, fit_law, rank_laws
from relkit.lives._bounds import allowance
from tests.lives import oracle

# For each law: the law with these shape parameters, and that law stretched in time.
STRETCHED = {
    "weibull": lambda k, shape: Weibull(shape, k),
    "weibull3": lambda k, shape, ratio: Weibull(shape, k, k * ratio),
    "lognormal": lambda k, shape: Lognormal(math.log(k), shape),
    "gamma": lambda k, shape: Gamma(shape, k),
    "weibull_exponential": lambda k, shape, ratio: WeibullExponential(shape, k, ratio / k),
}
STARTS = {
    "weibull": {"shape": 2},
    "weibull3": {"shape": 1.5, "ratio": 0.3},
    "lognormal": {"shape": 0.7},
    "gamma": {"shape": 3},
    "weibull_exponential": {"shape": 5, "ratio": 0.4},
}


@pytest.mark.parametrize("scheme", ["random", "inspected"])
@pytest.mark.parametrize("law", STRETCHED)
def test_b10_and_mean_bounds_are_where_the_literal_profile_falls(law, scheme):
    lives = observe(TRUE_LAWS[law], 200, scheme, np.random.default_rng(1))
    fit = fit_law(lives, law)
    bounds, drop = fit.bounds(), allowance(0.95, lives.failures, len(fit.parameters))
    quantities = [
        (bounds.b_life(), lambda d: d.quantile(0.1)),
        (bounds.mean_life, lambda d: d.mean),
    ]
    for found, quantity in quantities:
        for value in (found.lower, found.upper):

            def height(p, value=value, quantity=quantity):
                stretch = value / float(quantity(STRETCHED[law](1.0, **p)))
                return max(lives.log_likelihood(STRETCHED[law](stretch, **p)), -1e9)

            fall = fit.log_likelihood - oracle.maximum(height, STARTS[law])
            assert fall == pytest.approx(drop, rel=0.015)


def test_exponential_bounds_solve_the_closed_form():
    found = fit_law(Lives([3, 9, 20, 50], [1, 1, 1, 0]), "exponential").bounds().parameters["rate"]
    for rate in (found.lower, found.upper):
        ratio = rate / found.estimate
        assert 3 * (ratio - 1 - math.log(ratio)) == pytest.approx(allowance(0.95, 3, 1), rel=1e-4)


def test_a_constant_failure_rate_has_the_bounds_of_the_rate():
    bounds = fit_law(Lives([3, 9, 20, 50], [1, 1, 1, 0]), "exponential").bounds()
    assert bounds.failure_rate(7.0) == pytest.approx(bounds.parameters["rate"])


def test_lognormal_bounds_on_mu_are_near_students():
    logs = np.random.default_rng(1).normal(3, 0.5, 12)
    found = fit_law(Lives(np.exp(logs)), "lognormal").bounds().parameters["mu"]
    low, high = stats.t.interval(0.95, 11, logs.mean(), stats.sem(logs))
    assert found.upper - found.lower == pytest.approx(high - low, rel=0.012)


def test_location_bound_is_where_the_literal_profile_falls():
    lives = observe(TRUE_LAWS["weibull3"], 100, "random", np.random.default_rng(1))
    fit = fit_law(lives, "weibull3")
    floor = fit.log_likelihood - allowance(0.95, lives.failures, 3)
    found = fit.bounds().parameters["location"]
    root = optimize.brentq(lambda at: oracle.weibull_profile(lives, at) - floor, 0, found.estimate)
    assert found.lower == pytest.approx(root, rel=1e-5)


def test_pooling_many_lives_keeps_their_bounds():
    logs = np.random.default_rng(1).normal(3, 0.5, 150_000)
    found = fit_law(Lives(np.exp(logs)), "lognormal").bounds().parameters
    half = 1.96 * logs.std() / math.sqrt(logs.size)
    assert found["mu"][1:] == pytest.approx(logs.mean() + np.array([-half, half]), abs=half / 100)
    sides = np.array([-half, half]) / math.sqrt(2)
    assert found["sigma"][1:] == pytest.approx(logs.std() + sides, abs=half / 100)


def test_reliability_bounds_agree_with_b_life_bounds():
    bounds = fit_law(Lives([12, 20, 31, 44, 50], [1, 1, 1, 1, 0])).bounds(0.9)
    b10 = bounds.b_life(10)
    assert np.diag(bounds.reliability(list(b10))) == pytest.approx(0.9)


@pytest.mark.parametrize("seed", range(5))
def test_a_cause_that_can_be_done_without_leaves_its_bound_open(seed):
    lives = observe(TRUE_LAWS["exponential"], 30, "random", np.random.default_rng(seed))
    fit = fit_law(lives, "weibull_exponential")
    found, floor = fit.bounds().parameters, fit.log_likelihood - allowance(0.95, lives.failures, 3)
    assert (found["rate"].lower == 0) == (fit_law(lives, "weibull").log_likelihood > floor)
    no_wear = fit_law(lives, "exponential").log_likelihood > floor
    assert (found["scale"].upper == math.inf) == no_wear


def test_bounds_across_laws_hold_the_weibulls_when_the_exponential_wins():
    lives = observe(TRUE_LAWS["exponential"], 20, "complete", np.random.default_rng(1))
    ranking = rank_laws(lives)
    across, weibull = ranking.b_life(), fit_law(lives).bounds().b_life()
    assert ranking.best.law == "exponential"
    assert across.lower <= weibull.lower < weibull.upper <= across.upper


@pytest.mark.parametrize(
    ("law", "scheme", "units", "samples"),
    [
        ("weibull", "heavy", 50, 300),
        ("lognormal", "late", 20, 300),
        ("weibull3", "random", 60, 100),
    ],
)
def test_bounds_cover_about_95_percent(law, scheme, units, samples):
    truth = TRUE_LAWS[law]
    found = shares(lambda lives, _: covered(lives, law, truth), truth, scheme, units, samples)
    assert found == pytest.approx(95, abs=3 * math.sqrt(95 * 5 / samples))
