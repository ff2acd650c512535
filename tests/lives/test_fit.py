import _thread
import math
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

from benchmarks.life_samples import SCHEMES, TRUE_LAWS, observe, varied
from relkit import InputError
from relkit._computing.vector_maths import fill_logs, fill_powers
from relkit.distributions import Gamma, Weibull
from relkit.lives import (
    LAWS,
    Lives,
    WeibullExponential,
    fit_law,
    fit_wear_and_random,
    kaplan_meier,
    location_profile,
    rank_laws,
    wear_mode,
)
from relkit.lives._tails import log_gamma_tail, log_normal_tail
from tests.lives import oracle


def sample(law, units, scheme, seed=1):
    return observe(TRUE_LAWS[law], units, scheme, np.random.default_rng(seed))


def test_exponential_rate_is_failures_over_exposure():
    lives = Lives([5, 12, 30], [1, 1, 0], entry=[0, 2, 10], count=[1, 2, 4])
    assert fit_law(lives, "exponential").parameters["rate"] == pytest.approx(3 / (5 + 20 + 80))


def test_complete_lognormal_has_the_moments_of_the_logarithms():
    lives = sample("lognormal", 50, "complete")
    logs = np.log(lives.lower)
    expected = {"mu": logs.mean(), "sigma": logs.std()}
    assert fit_law(lives, "lognormal").parameters == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("scheme", ["random", "late", "inspected"])
@pytest.mark.parametrize("law", LAWS)
def test_a_general_optimiser_from_the_truth_finds_the_same_maximum(law, scheme):
    lives = sample(law, 200, scheme)
    fit = fit_law(lives, law)
    assert fit.proper
    assert fit.log_likelihood == pytest.approx(oracle.log_likelihood(lives, law, fit.parameters))
    assert fit.log_likelihood == pytest.approx(lives.log_likelihood(fit.distribution), abs=1e-8)
    truth = {name: getattr(TRUE_LAWS[law], name) for name in fit.parameters}
    best = oracle.maximum(lambda p: oracle.log_likelihood(lives, law, p), truth)
    assert fit.log_likelihood == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("law", LAWS)
def test_many_lives_are_fitted_exactly_and_give_back_the_truth(law):
    lives = sample(law, 20_000, "late" if law == "weibull" else "random")
    fit = fit_law(lives, law)
    assert fit.log_likelihood == pytest.approx(lives.log_likelihood(fit.distribution), abs=1e-7)
    for name, value in fit.parameters.items():
        assert value == pytest.approx(getattr(TRUE_LAWS[law], name), rel=0.05)
        for factor in (1 - 1e-5, 1 + 1e-5):
            nudged = type(fit.distribution)(**{**fit.parameters, name: value * factor})
            assert lives.log_likelihood(nudged) < fit.log_likelihood + 1e-8


def test_weibull3_takes_the_highest_hill_of_a_dense_profile():
    rng, proper = np.random.default_rng(2), 0
    for _ in range(30):
        law = Weibull(rng.uniform(0.9, 4), 100, rng.uniform(0, 200))
        lives = observe(law, rng.integers(8, 60), "random", rng)
        locations = lives.upper.min() * -np.expm1(-np.linspace(0, 12, 150))
        heights = np.array([-np.inf, *(oracle.weibull_profile(lives, at) for at in locations)])
        hills = heights[1:-1][(heights[1:-1] > heights[:-2]) & (heights[1:-1] > heights[2:])]
        fit = fit_law(lives, "weibull3")
        assert fit.proper == bool(hills.size)
        if fit.proper:
            proper += 1
            assert hills.max() - 1e-8 <= fit.log_likelihood <= hills.max() + 2e-3
    assert 10 < proper < 30


def test_weibull3_is_never_below_surpyvals_proper_optimum():
    pytest.importorskip("surpyval")
    from benchmarks.bench_lives import TOLERANCE, is_proper, surpyval_fit

    rng, compared = np.random.default_rng(3), 0
    for _ in range(15):
        lives = varied(rng)
        if (rival := surpyval_fit(lives)) and is_proper(rival, lives):
            compared += 1
            ours = fit_law(lives, "weibull3").log_likelihood
            assert ours >= lives.log_likelihood(rival) - TOLERANCE
    assert compared >= 5


def test_a_plain_threshold_is_kept_when_the_shape_is_under_one():
    lives = observe(Weibull(0.7, 50, 1000), 300, "complete", np.random.default_rng(1))
    fit = fit_law(lives, "weibull3")
    assert not fit.proper
    assert "cannot fix a location" in fit.warnings[0]
    assert 999.5 < fit.parameters["location"] < lives.upper.min()
    assert fit.parameters["shape"] == pytest.approx(0.7, abs=0.08)


def test_two_close_last_failures_are_not_taken_for_a_second_cause():
    ages = -np.log1p(-(np.arange(38) + 0.5) / 40)
    fit = fit_law(Lives([*ages, 6.0, 6.5]), "weibull_exponential")
    assert fit.parameters["shape"] < 5


def test_location_profile_is_the_literal_one():
    lives = sample("weibull3", 40, "random")
    locations, heights = location_profile(lives)
    literal = [oracle.weibull_profile(lives, at) for at in locations[::10]]
    assert heights[::10] == pytest.approx(literal, abs=1e-7)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_the_unit_changes_only_the_scale(law, factor):
    lives = sample(law, 80, "random")
    scaled = fit_law(Lives(lives.lower * factor, lives.failed), law).distribution
    expected = fit_law(lives, law).distribution.quantile([0.1, 0.9]) * factor
    assert scaled.quantile([0.1, 0.9]) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("law", LAWS)
def test_a_count_is_so_many_rows(law):
    lives, count = sample(law, 30, "random"), np.arange(30) % 4
    counted = fit_law(Lives(lives.lower, lives.failed, count=count), law)
    repeated = fit_law(Lives(lives.lower.repeat(count), lives.failed.repeat(count)), law)
    assert (counted.log_likelihood, counted.aicc) == pytest.approx(
        (repeated.log_likelihood, repeated.aicc)
    )


def test_labels_separate_wear_from_random_failures():
    rng = np.random.default_rng(1)
    wear, random = 100 * rng.weibull(4, 2000), rng.exponential(300, 2000)
    ages = np.minimum(np.minimum(wear, random), 110)
    lives = Lives(ages, ages < 110, mode=np.where(wear < random, "worn", "arc"))
    fit = fit_wear_and_random(lives)
    assert wear_mode(lives) == "worn"
    assert fit.parameters["rate"] == pytest.approx((ages == random).sum() / ages.sum())
    bounds = fit.bounds()
    truth = WeibullExponential(4, 100, 1 / 300)
    for name, found in bounds.parameters.items():
        assert found.lower < getattr(truth, name) < found.upper
    assert bounds.b_life().lower < truth.quantile(0.1) < bounds.b_life().upper
    alone = fit_law(lives.of_mode("worn")).bounds().parameters["shape"]
    assert bounds.parameters["shape"] == pytest.approx(alone, rel=1e-3)


@pytest.mark.parametrize("shape", [0.3, 1, 4, 40])
@pytest.mark.parametrize("rate", [0, 1e-4, 0.01, 1])
def test_the_competing_law_is_consistent(shape, rate):
    law, shares = WeibullExponential(shape, 100, rate), np.array([0, 1e-9, 0.1, 0.5, 0.999])
    assert law.cdf(law.quantile(shares)) == pytest.approx(shares, rel=1e-9)
    area = integrate.quad(lambda h: law.quantile(-np.expm1(-h)) * np.exp(-h), 0, 35, limit=200)[0]
    assert law.mean == pytest.approx(area, rel=1e-6)


def test_vector_maths_matches_numpy():
    logs, out = np.append(np.linspace(-349, 150, 100_001), -np.inf), np.empty(100_002)
    fill_powers(logs, 2.0, out)
    np.testing.assert_allclose(out, np.exp(2 * logs), rtol=1e-15)
    values = out.copy()
    fill_logs(values, 0.0, out)
    np.testing.assert_allclose(out, [*np.log(values[:-1]), -np.inf], rtol=1e-15)


def test_kernel_tails_match_scipy():
    for z in (-30, -3, 0, 0.5, 8, 34, 36, 300):
        assert log_normal_tail(float(z)) == pytest.approx(special.log_ndtr(-z), rel=1e-11, abs=0)
    for shape in (0.01, 0.7, 3.0, 500.0):
        for x in special.gammainccinv(shape, [0.99, 0.5, 1e-3, 1e-100]):
            found = log_gamma_tail(shape, math.lgamma(shape), math.log(x))
            assert found == pytest.approx(math.log(special.gammaincc(shape, x)), rel=1e-9)


@pytest.mark.parametrize("law", ["weibull3", "lognormal", "weibull_exponential"])
def test_the_true_law_ranks_first_on_ample_data(law):
    ranking = rank_laws(sample(law, 3000, "complete"))
    assert ranking.best.law == law
    assert sum(ranking.weights.values()) == pytest.approx(1)
    k = len(ranking.best.parameters)
    expected = -2 * ranking.best.log_likelihood + 2 * k + 2 * k * (k + 1) / (3000 - k - 1)
    assert ranking.best.aicc == pytest.approx(expected)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_wider_laws_fit_no_worse_than_those_they_contain(scheme):
    for seed in range(10):
        ranking = rank_laws(sample("weibull", 50, scheme, seed))
        height = {fit.law: fit.log_likelihood + 1e-7 for fit in ranking.fits}
        assert min(height["weibull"], height["gamma"]) >= height["exponential"] - 1e-7
        assert min(height["weibull3"], height["weibull_exponential"]) >= height["weibull"] - 1e-6


ROW = st.tuples(
    st.floats(1e-3, 1e6) | st.sampled_from([1.0, 2.0, 3.0]),
    st.sampled_from(["failed", "failed", "suspended", "interval", "left"]),
    st.sampled_from([0, 0, 0, 0.5, 0.99]),
    st.sampled_from([1, 1, 1, 5, 10**6]),
)


@pytest.mark.filterwarnings("error")
@given(st.lists(ROW, min_size=1, max_size=8), st.sampled_from(LAWS))
def test_any_lives_give_a_true_likelihood_with_ordered_bounds_or_a_refusal(rows, law):
    age, kind, entry, count = map(np.array, zip(*rows, strict=True))
    time = np.select([kind == "interval", kind == "left"], [0.7 * age, 0], age)
    lives = Lives(time, kind != "suspended", found=age, entry=entry * age, count=count)
    try:
        fit = fit_law(lives, law)
    except InputError as refusal:
        assert "No finite estimate" in str(refusal) or "suspensions" in str(refusal)  # noqa: PT017
        return
    assert math.isfinite(fit.log_likelihood)
    bounds = fit.bounds()
    for found in [bounds.b_life(), bounds.mean_life, *bounds.parameters.values()]:
        assert found.lower <= found.estimate <= found.upper
    assert (np.diff(kaplan_meier(lives).reliability) <= 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": [1, -2]}, r"time\[1\]"),
        ({"time": [1, np.nan]}, r"time\[1\]"),
        ({"time": [0, 1]}, "above 0"),
        ({"time": ["a"]}, "numbers"),
        ({"time": [1, 2], "failed": [1, 2]}, "True or False"),
        ({"time": [1, 2], "failed": [1]}, "each of the 2 rows"),
        ({"time": [1, 2], "count": [1, 0.5]}, "whole number"),
        ({"time": [1, 2], "entry": [0, 2]}, "before the end"),
        ({"time": [3, 2], "found": [2, 3]}, "no less than"),
    ],
)
def test_faulty_lives_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Lives(**arguments)


def test_a_mistyped_law_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'weibull'"):
        fit_law(Lives([1, 2, 3]), "weibul")


def test_too_many_intervals_are_refused():
    ages = np.arange(1.0, 20_003)
    with pytest.raises(InputError, match="limit is 20,000"):
        fit_law(Lives(ages, found=ages + 5))


def test_ctrl_c_within_a_kernel_arrives_as_a_keyboard_interrupt():
    ages = 1000 * np.random.default_rng(1).weibull(2, 5000)
    lives = Lives(0.9 * ages, found=1.1 * ages)
    fit_law(lives, "gamma")
    for delay in (0.01, 0.02, 0.03):
        with pytest.raises(KeyboardInterrupt):  # noqa: PT012
            threading.Timer(delay, _thread.interrupt_main).start()
            while True:
                fit_law(lives, "gamma")


@pytest.mark.parametrize("shape", [399, 400, 3000, 1e5])
def test_the_gamma_tail_of_a_large_shape_matches_scipy(shape):
    x = shape * np.exp(np.linspace(-20, 45, 261) / math.sqrt(shape))
    found = [log_gamma_tail(float(shape), math.lgamma(shape), math.log(at)) for at in x]
    assert found == pytest.approx(Gamma(shape, 1).log_reliability(x), rel=1e-9, abs=0)
