import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibrate_lives import rejected, shares
from benchmarks.life_samples import TRUE_LAWS, observe
from relkit import InputError
from relkit.lives import Lives, fit_law, goodness_of_fit


def test_complete_lives_match_scipys_lilliefors_test():
    ages = np.random.default_rng(4).gamma(2.0, 10, 60)
    ours = goodness_of_fit(Lives(ages), "lognormal", resamples=1999).ks
    theirs = stats.goodness_of_fit(stats.norm, np.log(ages), statistic="ks", random_state=1)
    fitted = stats.norm(np.log(ages).mean(), np.log(ages).std())
    textbook = stats.kstest(np.log(ages), fitted.cdf)
    assert ours.statistic == pytest.approx(textbook.statistic, rel=1e-5)
    error = math.sqrt(theirs.pvalue * (1 - theirs.pvalue) / ours.resamples)
    assert ours.p_value == pytest.approx(theirs.pvalue, abs=3 * error)
    assert ours.p_value < textbook.pvalue / 2


def test_chi_square_classes_share_out_the_exposure():
    lives = observe(TRUE_LAWS["exponential"], 100, "late", np.random.default_rng(1))
    tests = goodness_of_fit(lives, "exponential", resamples=19)
    exposure = np.array(
        [np.maximum(np.minimum(lives.lower, t) - lives.entry, 0).sum() for t in lives.lower]
    )
    observed, _ = np.histogram(exposure[lives.failed], tests.observed.size, (0, exposure.max()))
    assert tests.observed.tolist() == observed.tolist()
    assert tests.chi_square.statistic == pytest.approx(stats.chisquare(observed).statistic)


@pytest.mark.parametrize("scheme", ["random", "late", "inspected"])
def test_a_true_law_is_rejected_in_about_5_percent(scheme):
    found = shares(lambda x, i: rejected(x, "weibull", i), TRUE_LAWS["weibull"], scheme, 50, 200)
    assert found == pytest.approx(5, abs=3 * math.sqrt(5 * 95 / 200))


@pytest.mark.parametrize("scheme", ["complete", "random", "inspected", "rounded"])
def test_a_wrong_law_is_rejected(scheme):
    lives = observe(TRUE_LAWS["weibull"], 200, scheme, np.random.default_rng(1))
    assert rejected(lives, "exponential", 1) == [True, True]


def test_rounding_alone_does_not_reject():
    ages = np.round(TRUE_LAWS["weibull3"].sample(np.random.default_rng(1), 1500) / 3000) * 3000
    assert rejected(Lives(ages), "weibull3", 1) == [False, False]


def test_huge_counts_are_thinned_only_as_far_as_the_failures_need():
    few = Lives([*range(1, 21), 21], [1] * 20 + [0], count=[1] * 20 + [10**9])
    assert goodness_of_fit(few, "weibull", resamples=19).units == few.units
    many = Lives([1, 2, 3, 4], count=10**9)
    assert 1500 < goodness_of_fit(many, "weibull", resamples=19).units <= 2000


def test_the_seed_fixes_the_result():
    lives = observe(TRUE_LAWS["gamma"], 40, "inspected", np.random.default_rng(1))
    first, again, other = (goodness_of_fit(lives, "gamma", resamples=39, seed=s) for s in (1, 1, 2))
    assert first.ks == again.ks != other.ks


def test_too_few_failures_cannot_be_tested():
    lives = Lives([1, 2, 3, 4])
    assert fit_law(lives).proper
    with pytest.raises(InputError, match="needs 5 failures"):
        goodness_of_fit(lives, "weibull")


def test_resamples_and_seed_are_any_whole_numbers():
    lives = Lives([12, 20, 31, 44, 50, 71])
    tests = goodness_of_fit(lives, "weibull", resamples=19.0, seed=2.0)
    assert tests.ks == goodness_of_fit(lives, "weibull", resamples=19, seed=2).ks
    with pytest.raises(InputError, match="seed"):
        goodness_of_fit(lives, "weibull", seed=-1)
