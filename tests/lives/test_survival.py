import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.life_samples import TRUE_LAWS, observe
from relkit.lives import Lives, kaplan_meier

WEIBULL = TRUE_LAWS["weibull"]


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_kaplan_meier_and_its_bounds_match_scipy():
    rng = np.random.default_rng(1)
    ages, failed = rng.integers(1, 30, 80), rng.random(80) < 0.6
    curve = kaplan_meier(Lives(ages, failed), confidence=0.9)
    theirs = stats.ecdf(stats.CensoredData.right_censored(ages, ~failed)).sf
    low, high = theirs.confidence_interval(0.9, method="log-log")
    for ours, step in ((curve.reliability, theirs), (curve.lower, low), (curve.upper, high)):
        assert ours == pytest.approx(step.evaluate(curve.age), nan_ok=True)


def test_a_unit_is_at_risk_only_after_it_enters():
    curve = kaplan_meier(Lives([4, 6, 9, 10], [1, 1, 1, 0], entry=[0, 0, 4, 7], count=[1, 2, 1, 3]))
    assert curve.at_risk.tolist() == [3, 3, 4]
    assert curve.reliability == pytest.approx([2 / 3, 2 / 9, 1 / 6])


def test_turnbull_on_one_schedule_is_the_life_table():
    lives = Lives([0, 10, 10, 20], [1, 0, 1, 0], found=[10, 0, 20, 0], count=[2, 3, 1, 4])
    curve = kaplan_meier(lives)
    assert curve.method == "Turnbull"
    assert curve.reliability == pytest.approx([0.8, 0.8 * 0.8])


def test_turnbull_on_single_inspections_is_isotonic_regression():
    rng = np.random.default_rng(1)
    seen = np.sort(rng.uniform(0, 40_000, 60))
    failed = WEIBULL.sample(rng, 60) < seen
    curve = kaplan_meier(Lives(np.where(failed, 0, seen), failed, found=seen))
    steps = np.append(1, curve.reliability)[curve.age.searchsorted(seen, "right")]
    assert 1 - steps == pytest.approx(optimize.isotonic_regression(failed).x, abs=2e-3)


def test_turnbull_recovers_the_law_from_unlike_schedules():
    curve = kaplan_meier(observe(WEIBULL, 4000, "inspected", np.random.default_rng(1)))
    assert curve.reliability == pytest.approx(WEIBULL.reliability(curve.age), abs=0.05)


def test_turnbull_allows_for_late_entry():
    rng = np.random.default_rng(1)
    entry = np.where(rng.random(400_000) < 0.7, 15_000.0, 0)
    seen = WEIBULL.quantile(1 - WEIBULL.reliability(entry) * rng.random(400_000)) // 4000 * 4000
    curve = kaplan_meier(Lives(seen, found=seen + 4000, entry=entry))
    assert curve.reliability == pytest.approx(WEIBULL.reliability(curve.age), abs=0.005)
