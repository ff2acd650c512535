import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from relkit import InputError
from relkit.distributions import Exponential, Gamma, GeneralisedGamma, Lognormal, Weibull

PAIRS = [
    (Exponential(0.02), stats.expon(scale=50)),
    (Weibull(1.361, 170, 100), stats.weibull_min(1.361, 100, 170)),
    (Weibull(0.4, 3), stats.weibull_min(0.4, scale=3)),
    (Weibull(1, 3, 2), stats.weibull_min(1, 2, 3)),
    (Weibull(25, 1e6), stats.weibull_min(25, scale=1e6)),
    (Lognormal(3, 0.7), stats.lognorm(0.7, scale=math.exp(3))),
    (Lognormal(-2, 3), stats.lognorm(3, scale=math.exp(-2))),
    (Gamma(0.3, 8), stats.gamma(0.3, scale=8)),
    (Gamma(40, 2), stats.gamma(40, scale=2)),
    (GeneralisedGamma(2.5, 7, 0.6), stats.gengamma(2.5, 0.6, scale=7)),
]
SHARES = np.array([1e-12, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-9])

each_law = pytest.mark.parametrize(("law", "peer"), PAIRS, ids=[repr(law) for law, _ in PAIRS])


@each_law
def test_matches_scipy_out_into_both_tails(law, peer):
    t = peer.ppf(SHARES)
    assert_allclose(law.quantile(SHARES), t, rtol=1e-9)
    assert_allclose(law.density(t), peer.pdf(t), rtol=1e-9)
    assert_allclose(law.log_density(t), peer.logpdf(t), rtol=1e-9)
    assert_allclose(law.reliability(t), peer.sf(t), rtol=1e-9)
    assert_allclose(law.cdf(t), peer.cdf(t), rtol=1e-9)
    assert law.mean == pytest.approx(peer.mean(), rel=1e-12)


@each_law
def test_the_ends_of_the_support(law, peer):
    start = peer.support()[0]
    assert law.reliability([start - 1, start, math.inf]).tolist() == [1, 1, 0]
    assert law.density(start - 1) == 0
    assert law.quantile([0, 1]).tolist() == [start, math.inf]


@each_law
def test_samples_follow_the_law(law, peer):
    assert stats.kstest(law.sample(np.random.default_rng(1), 20_000), peer.cdf).pvalue > 1e-3


@each_law
def test_keeps_the_shape_of_its_argument_and_survives_pickling(law, peer):
    for function in (law.density, law.reliability, law.cdf, law.quantile):
        assert np.shape(function(0.5)) == ()
        assert function([[0.1, 0.2, 0.3]]).shape == (1, 3)
    assert pickle.loads(pickle.dumps(law)) == law


def test_log_reliability_stays_finite_where_reliability_underflows():
    assert Weibull(2, 1).log_reliability(100) == -10_000
    assert Exponential(2).log_reliability(1000) == -2000
    assert Lognormal(0, 1).log_reliability(math.exp(50)) == pytest.approx(stats.norm.logsf(50))
    x = np.array([[1.0, 600, 700], [800, 1e6, 800]])
    assert Gamma(3, 1).log_reliability(x) == pytest.approx(np.log(1 + x + x**2 / 2) - x, rel=1e-13)
    assert Gamma(1, 2).log_reliability(4000) == pytest.approx(-2000)


@pytest.mark.parametrize(
    ("family", "values", "named"),
    [
        (Exponential, [0], "rate"),
        (Exponential, [math.inf], "rate"),
        (Weibull, [-1, 1], "shape"),
        (Weibull, [1, math.nan], "scale"),
        (Weibull, [1, 1, -1], "location"),
        (Lognormal, [math.inf, 1], "mu"),
        (Lognormal, [0, 0], "sigma"),
        (Gamma, [0, 1], "shape"),
        (GeneralisedGamma, [1, 1, 0], "power"),
    ],
)
def test_a_bad_parameter_is_named(family, values, named):
    with pytest.raises(InputError, match=named):
        family(*values)
