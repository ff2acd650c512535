import math

import numpy as np
import pytest
from scipy import stats

from relkit import InputError
from relkit._showing.html import text_of
from relkit.estimates import Estimate, proportion_interval


@pytest.mark.parametrize("size", [2, 7, 500])
@pytest.mark.parametrize("confidence", [0.8, 0.95, 0.999])
def test_matches_students_test(size, confidence):
    values = np.random.default_rng(size).normal(0.15, 1, size)
    estimate, peer = Estimate.of(values), stats.ttest_1samp(values, 0)
    assert estimate.stderr == pytest.approx(stats.sem(values))
    assert estimate.interval(confidence) == pytest.approx(peer.confidence_interval(confidence))
    assert estimate.differs_from(0, confidence) == (peer.pvalue < 1 - confidence)


def test_one_value_or_none_claims_no_precision():
    one = Estimate.of([3.5])
    assert one.mean == 3.5
    assert math.isnan(one.stderr)
    assert not one.differs_from(0)
    assert str(one) == "3.5 (no interval)"
    assert math.isnan(Estimate.of([]).mean)


def test_equal_values_differ_only_from_another_number():
    same = Estimate.of([2, 2, 2])
    assert same.interval() == (2, 2)
    assert same.differs_from(0)
    assert not same.differs_from(2)


@pytest.mark.parametrize(
    ("estimate", "spec", "text"),
    [
        (Estimate(98.0912, 0.0102, 10**6), "", "98.091 ± 0.020"),
        (Estimate(289_945.3, 55, 10**6), "", "289,945 ± 108"),
        (Estimate(0.9441, 0.0032, 10**6), ".1%", "94.4% ± 0.6%"),
        (Estimate(1.5, 0.1, 10**6), "+.1f", "+1.5 ± 0.2"),
    ],
)
def test_is_written_with_its_interval(estimate, spec, text):
    assert format(estimate, spec) == text


@pytest.mark.parametrize(("hits", "trials"), [(0, 1), (0, 50), (3, 10), (50, 50), (4720, 5000)])
@pytest.mark.parametrize("confidence", [0.9, 0.95])
def test_proportion_interval_matches_scipy(hits, trials, confidence):
    peer = stats.binomtest(hits, trials).proportion_ci(confidence, "exact")
    assert proportion_interval(hits, trials, confidence) == pytest.approx(peer)


@pytest.mark.parametrize("confidence", [0, 1, 95, math.nan])
def test_a_confidence_must_be_a_share(confidence):
    with pytest.raises(InputError, match="confidence"):
        Estimate.of([1, 2]).interval(confidence)


@pytest.mark.parametrize(
    ("spec", "text"), [(".1f", "0.0 ± 0.2"), ("+.1f", "+0.0 ± 0.2"), (".0%", "0% ± 20%")]
)
def test_what_rounds_to_zero_has_no_minus_sign(spec, text):
    assert format(Estimate(-0.001, 0.1, 1000), spec) == text
    assert text_of(-0.001, spec) == text.split()[0]
    assert text_of(-0.06, ".1f") == "-0.1"
