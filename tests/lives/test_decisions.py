"""The library's four decisions, each against something independent."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from benchmarks.calibrate_lives_decisions import future
from benchmarks.life_samples import TRUE_LAWS, observe
from relkit.distributions import Exponential, Gamma, Lognormal, Weibull
from relkit.errors import InputError
from relkit.lives import (
    Lives,
    best_replacement,
    compare_groups,
    fit_known_shape,
    fit_law,
    forecast_failures,
)
from relkit.lives._forecast import forecast_of
from relkit.lives._plausible import DRAWS, Plausible, plausible

FAMILIES = {
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": lambda shape, scale: Lognormal(math.log(scale), shape),
}


def two_groups(scheme, units=30):
    rng = np.random.default_rng(1)
    return {name: observe(Weibull(2, s), units, scheme, rng) for name, s in (("a", 1), ("b", 1.5))}


def climbed(height, start):
    options = {"xatol": 1e-7, "fatol": 1e-10}
    found = optimize.minimize(
        lambda x: -height(*np.exp(x)), np.log(start), method="Nelder-Mead", options=options
    )
    return np.exp(found.x), -found.fun


@pytest.mark.parametrize(
    ("law", "scheme"), [("weibull", "late"), ("lognormal", "inspected"), ("gamma", "random")]
)
def test_the_comparison_is_that_of_a_general_optimiser(law, scheme):
    groups, make = two_groups(scheme), FAMILIES[law]

    def height(shape, scale, ratio):
        a, b = make(shape, scale), make(shape, scale * ratio)
        return groups["a"].log_likelihood(a) + groups["b"].log_likelihood(b)

    def profile(ratio):
        return climbed(lambda shape, scale: height(shape, scale, ratio), best[:2])[1]

    found = compare_groups(groups, law)
    best, top = climbed(height, [1.5, 1, 1])
    ratio = found.life_ratio["b"]
    assert (found.shape.estimate, ratio.estimate) == pytest.approx(best[[0, 2]], rel=1e-4)
    assert found.p_value == pytest.approx(stats.chi2.sf(2 * (top - profile(1)), 1), rel=1e-3)
    point = 3.8415 * (1 + 2.5 / sum(lives.failures for lives in groups.values()))
    assert [2 * (top - profile(end)) for end in ratio[1:]] == pytest.approx([point] * 2, rel=0.01)


def test_the_other_reference_gives_the_inverse_ratio():
    groups = two_groups("random")
    one, other = (compare_groups(groups, reference=name).life_ratio for name in "ab")
    assert 1 / np.array(one["b"])[[0, 2, 1]] == pytest.approx(other["a"])


def test_a_group_with_no_failure_has_one_bound_and_no_estimate():
    groups = {"new": Lives([1.0], False, count=20), "old": two_groups("random")["a"]}
    found = compare_groups(groups)
    estimate, lower, upper = found.life_ratio["new"]
    assert (found.reference, math.isnan(estimate), upper) == ("old", True, math.inf)
    assert found.differ
    assert 1 < lower < (20 / math.log(20)) ** (1 / found.shape.estimate) / 0.8
    back = compare_groups(groups, reference="new").life_ratio["old"]
    assert back[1:] == pytest.approx((0, 1 / lower))


def test_the_default_law_of_groups_leaves_weibull_only_on_evidence():
    rng = np.random.default_rng(1)
    for name in ("weibull", "lognormal"):
        groups = {group: observe(TRUE_LAWS[name], 150, "complete", rng) for group in "ab"}
        assert compare_groups(groups, "best").law == name


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"a": Lives([1, 2])}, "2 to 50 groups"),
        ({"a": Lives([1]), "b": Lives([2])}, "known Weibull `shape`"),
        ({"a": Lives([1], False), "b": Lives([2], False)}, "known Weibull `shape`"),
        ({"a": Lives([0], found=5), "b": Lives([2, 3])}, "group 'a' was ever seen working"),
    ],
)
def test_groups_that_cannot_be_compared_are_refused(groups, message):
    with pytest.raises(InputError, match=message):
        compare_groups(groups)


def test_a_known_shape_gives_the_closed_forms():
    time, entry, count = np.array([[300, 500, 800], [0, 100, 200], [1, 2, 4]])
    exposure = count @ (time**2.5 - entry**2.5)
    fit = fit_known_shape(Lives(time, [True, True, False], entry=entry, count=count), 2.5)
    assert fit.parameters["scale"] == pytest.approx((exposure / 3) ** 0.4)
    none = fit_known_shape(Lives(time, False, entry=entry, count=count), 2.5)
    least = (exposure / math.log(10)) ** 0.4
    assert none.bounds(0.9).parameters["scale"] == pytest.approx((math.inf, least, math.inf))


@pytest.mark.parametrize("scheme", ["late", "inspected"])
def test_a_known_shape_of_1_is_the_exponential_law(scheme):
    lives = two_groups(scheme)["a"]
    known, constant = fit_known_shape(lives, 1), fit_law(lives, "exponential")
    assert known.bounds().mean_life == pytest.approx(constant.bounds().mean_life, rel=1e-4)
    assert known.aicc == pytest.approx(constant.aicc)


@pytest.mark.parametrize("law", list(TRUE_LAWS))
def test_the_plausible_laws_span_the_profile_bounds(law):
    rng = np.random.default_rng(1)
    fit = fit_law(observe(TRUE_LAWS[law], 200, "random", rng), law)
    _, lower, upper = fit.bounds(0.9).b_life(30)
    drawn = np.quantile([own.quantile(0.3) for own in plausible(fit, rng).draws], [0.05, 0.95])
    assert drawn == pytest.approx([lower, upper], abs=0.12 * (upper - lower))


@pytest.mark.parametrize(
    ("law", "horizon"),
    [(Weibull(3, 1), 0.3), (Weibull(3, 1), 4), (Weibull(0.6, 1), 3), (Lognormal(0, 0.4), 20)],
)
def test_under_a_sure_law_the_forecast_is_that_of_a_simulation(law, horizon):
    rng = np.random.default_rng(1)
    ages = rng.uniform(0, 1.2, 40)
    lives = Lives([*ages, 1], np.arange(41) == 40)
    found = forecast_of({"": Plausible(lives, law, [law] * DRAWS)}, horizon, 0.9, 0.95)
    first, every = future(law, ages, horizon, rng, runs=10_000)
    assert found.expected == pytest.approx(first.mean(), rel=0.01)
    assert (found.lower, found.upper) == pytest.approx(np.quantile(first, [0.05, 0.95]), abs=1)
    assert found.replacements == pytest.approx(every.mean(), rel=0.01)
    assert found.chance_enough(found.spares) == pytest.approx(
        np.mean(every <= found.spares), abs=0.015
    )
    assert found.chance_enough(found.spares - 1) < 0.95 <= found.chance_enough(found.spares)


def test_with_no_failure_the_demand_at_a_constant_rate_is_geometric():
    found = forecast_failures(fit_known_shape(Lives([1000], False, count=50), 1), 1000)
    assert math.isnan(found.expected)
    assert found.chance_enough([0, 1, 2, 3]) == pytest.approx([0.5, 0.75, 0.875, 0.9375], abs=0.003)
    assert (found.lower, found.spares) == (0, 4)


def test_a_billion_units_are_forecast_with_their_doubt():
    lives = Lives([100, 200, 300, 400], [1, 1, 0, 1], count=[1e6, 1e7, 1e9, 1e7])
    found = forecast_failures(fit_law(lives), 100)
    assert 0.999 * found.expected < found.lower < found.expected < found.upper


def test_the_best_age_meets_the_reference():
    found = best_replacement(Weibull(2.5, 1000), 1, 5)
    assert found.age == pytest.approx(493.04696, abs=5e-5)
    assert found.cost_rate.estimate == pytest.approx(0.003462043, abs=5e-10)


@pytest.mark.parametrize("name", ["weibull3", "lognormal", "gamma", "weibull_exponential"])
def test_the_best_age_is_that_of_a_general_integrator(name):
    law = TRUE_LAWS[name]

    def rate(age):
        return (1 + 9 * law.cdf(age)) / integrate.quad(law.reliability, 0, age)[0]

    found = best_replacement(law, 1, 10)
    best = optimize.minimize_scalar(rate, bounds=(1000, 30_000))
    assert found.age == pytest.approx(best.x, rel=1e-3)
    assert found.saving.estimate == pytest.approx(1 - best.fun * law.mean / 10, rel=1e-5)
    assert [*map(rate, found.nearly_as_good)] == pytest.approx([1.02 * best.fun] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("law", "failure"),
    [(Exponential(1), 100), (Weibull(0.5, 1), 100), (Weibull(1.05, 1), 3), (Weibull(4, 1), 1)],
)
def test_nothing_beats_running_to_failure(law, failure):
    found = best_replacement(law, 1, failure)
    assert (found.age, found.saving.estimate, found.chance) == (None, 0, 0)
    assert found.cost_rate.estimate == pytest.approx(failure / law.mean, rel=1e-5)
