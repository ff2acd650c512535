"""The per-vehicle estimator, the clustering test and the rates."""

from itertools import combinations, permutations
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.validate_failure_log import KINDS, Fleet, score
from relkit import InputError, streams
from relkit.distributions import Gamma
from relkit.streams import FailureHistory


def fleet(secondaries, vehicles=400, days=1825):
    rates = np.random.default_rng(0).gamma(4, 1 / 120, vehicles)
    simulated = streams.simulate_fleet(
        rates, days, secondaries=secondaries, secondary_gap=Gamma(3, 0.5)
    )
    return rates, *simulated


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: f"{kind.label}, {kind.days}")
def test_the_share_of_simulated_fleets(kind):
    assert score(kind, 20).mean == pytest.approx(kind.share, abs=0.03)


@pytest.mark.parametrize("secondaries", [0, 0.5, 2])
def test_intervals_cover_and_the_test_keeps_its_level(secondaries):
    kind = Fleet("", 60, 365, 30, secondaries)
    found = score(kind, 300)
    assert found.error < 0.03
    assert found.covered >= 0.9
    assert found.fired == (1 if secondaries else pytest.approx(0.05, abs=0.03))


def test_pooling_blames_repairs_for_unequal_vehicles():
    _, history, _ = fleet(0)
    assert 0.89 <= streams.fit_semilog(history.gaps, whole_days=True).p <= 0.92
    assert streams.estimate_repeats(history).primary_share > 0.99


def test_a_case_done_by_hand():
    history = FailureHistory([0] * 5, [20, 22, 50, 51, 80], [0], [100])
    repeats = streams.estimate_repeats(history)
    at_risk = 13 + 21 + 22 + 13
    assert repeats.primary_share == pytest.approx(3 / at_risk * (100 - 14) / 5)
    assert repeats.primary_rate == pytest.approx(repeats.primary_share * 5 / 100)
    assert (repeats.probability_secondary > 0).tolist() == [False, True, False, True, False]


def test_the_rate_the_delays_and_each_failures_probability():
    rates, history, secondary = fleet(0.5)
    repeats = streams.estimate_repeats(history)
    assert repeats.primary_rate == pytest.approx(rates.mean(), rel=0.02)
    assert np.median(repeats.rate_draws) == pytest.approx(repeats.primary_rate, rel=0.01)
    waits = history.waits[secondary & ~history.is_first].astype(int)
    delays = np.bincount(waits)[:8] / len(waits)
    assert repeats.delay_probabilities == pytest.approx(delays, abs=0.02)
    probability = repeats.probability_secondary
    assert probability.mean() == pytest.approx(1 - repeats.primary_share, abs=1e-4)
    for low, high in (0, 0.3), (0.3, 0.8), (0.8, 1):
        band = (probability >= low) & (probability < high)
        assert secondary[band].mean() == pytest.approx(probability[band].mean(), abs=0.05)


def test_a_log_without_repeats_is_not_certain_of_it():
    history = FailureHistory(np.arange(20), np.arange(20) * 10 + 50, [0] * 20, [365] * 20)
    repeats = streams.estimate_repeats(history)
    assert repeats.primary_share == pytest.approx(1)
    assert repeats.primary_share_interval == pytest.approx((0.025 ** (1 / 20), 1), abs=0.03)


@pytest.mark.parametrize("ends", [[40, 40, 40], [40, 40, 24]])
def test_the_p_value_against_every_permutation(ends):
    times, owners = [1, 3, 10, 12, 21, 23, 30, 39], (0, 0, 1, 1, 2, 2, 1, 0)
    close = [(i, j) for i, j in combinations(range(8), 2) if times[j] - times[i] <= 7]
    pairs = np.array(
        [
            sum(order[i] == order[j] for i, j in close)
            for order in set(permutations(owners))
            if all(time <= ends[owner] for time, owner in zip(times, order, strict=True))
        ]
    )
    history = FailureHistory(owners, times, [0, 0, 0], ends)
    tests = [streams.clustering_test(history, seed=seed) for seed in range(20)]
    assert tests[0].close_pairs == 3
    assert np.mean([t.by_chance for t in tests]) == pytest.approx(pairs.mean(), rel=0.05)
    assert np.mean([t.p_value for t in tests]) == pytest.approx((pairs >= 3).mean(), rel=0.15)


def test_the_test_keeps_its_level_when_few_shuffles_are_affordable(monkeypatch):
    monkeypatch.setattr("relkit.streams._clustering._MOST_SWAPS", 1)
    monkeypatch.setattr("relkit.streams._clustering._SWAPS_PER_CALL", 1)
    kind = Fleet("", 100, 365, 30, 0)
    p_values = [streams.clustering_test(kind.simulate(i), seed=i).p_value for i in range(600)]
    assert np.mean(np.less_equal(p_values, 0.05)) == pytest.approx(0.05, abs=0.025)


def test_a_bad_week_for_the_whole_fleet_is_not_clustering():
    rng = np.random.default_rng(0)
    days = np.append(rng.integers(0, 365, 1000), rng.integers(100, 107, 500))
    history = FailureHistory(rng.integers(0, 100, 1500), days, [0] * 100, [364] * 100)
    assert streams.clustering_test(history).p_value > 0.05


def test_one_vehicle_with_half_the_rows_does_not_hide_the_others():
    _, history, _ = fleet(0.3, 100, 365)
    days = np.append(history.time, np.random.default_rng(0).integers(1, 366, 2000))
    owners = np.append(history.vehicle, np.full(2000, 100))
    swamped = FailureHistory(owners, days, [1] * 101, [365] * 101, whole_days=True)
    repeats = streams.estimate_repeats(swamped)
    assert streams.clustering_test(swamped).p_value == 0.001
    assert repeats.primary_share == pytest.approx(
        streams.estimate_repeats(history).primary_share, abs=0.01
    )
    assert repeats.unresolved_failures == 2000


def test_the_mean_cumulative_function_against_its_definition():
    history = Fleet("", 40, 200, 30, 0.5, staggered=True).simulate(1)
    curve = streams.mean_cumulative(history)
    watched = (curve.time > history.opens[:, None]) & (curve.time <= history.closes[:, None])
    events = np.zeros(watched.shape)
    np.add.at(events, (history.vehicle, np.searchsorted(curve.time, history.time)), 1)
    steps = events.sum(axis=0) / watched.sum(axis=0)
    residuals = (watched * (events - steps) / watched.sum(axis=0)).cumsum(axis=1)
    many = watched.sum(axis=0).argmax()
    assert curve.mean == pytest.approx(steps.cumsum())
    assert curve.stderr[many:] == pytest.approx(np.sqrt((residuals**2).sum(axis=0))[many:])


def test_the_mean_time_between_failures_has_garwoods_interval():
    found = streams.mean_between_failures(FailureHistory([0] * 4, [10, 20, 30, 40], [0], [50]))
    assert found.value == 12.5
    assert found.interval == pytest.approx(100 / stats.chi2.ppf([0.975, 0.025], [10, 8]))


def test_failures_that_only_mark_the_ends_do_not_inflate_the_rate():
    times = np.random.default_rng(0).exponential(10, (3000, 5)).cumsum(axis=1)
    owners, unknown = np.repeat(np.arange(3000), 5), {"start_known": False, "end_known": False}
    history = FailureHistory(owners, times.ravel(), times[:, 0], times[:, -1], **unknown)
    assert streams.mean_between_failures(history).value == pytest.approx(
        np.ptp(times, axis=1).mean() / 3
    )
    assert abs(streams.trend_test(history).laplace) < 3


@pytest.mark.parametrize("vehicles", [3, 50])
def test_runs_do_not_pass_for_a_trend(vehicles):
    kind = Fleet("", vehicles, 1000, 30, 2)
    trends = [streams.trend_test(kind.simulate(seed)) for seed in range(300)]
    assert np.mean([abs(trend.laplace) > 1.96 for trend in trends]) > 0.2
    assert np.mean([trend.p_value < 0.05 for trend in trends]) < 0.09


@given(st.integers(0, 1000), st.sampled_from([1e-3, 0.1, 24, 1e6]))
def test_neither_the_unit_nor_the_order_of_rows_matters(seed, unit):
    log = Fleet("", 12, 400, 30, 1).simulate(seed)
    order = np.random.default_rng(seed).permutation(log.failures)
    plain = FailureHistory(log.vehicle, log.time, log.opens, log.closes)
    other = FailureHistory(log.vehicle[order], log.time[order] * unit, log.opens, log.closes * unit)
    one = streams.estimate_repeats(plain, cutoff=7.5)
    two = streams.estimate_repeats(other, cutoff=7.5 * unit)
    assert two.primary_share == pytest.approx(one.primary_share)
    assert two.primary_rate * unit == pytest.approx(one.primary_rate)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0], [11], [0], [10]), "outside the observation"),
        (([1], [5], [0], [10]), "whole numbers from 0 to 0"),
        (([0], [np.nan], [0], [10]), "finite"),
        (([0, 0], [5], [0], [10]), "one entry for each failure"),
        (([], [], [5], [1]), "ends before"),
        (([0] * 100, range(100), [0], [100]), "cannot be told apart"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        streams.estimate_repeats(FailureHistory(*arguments))


def test_a_long_clustering_test_shows_progress(monkeypatch):
    display = Mock()
    monkeypatch.setattr("relkit._computing.progress._display", display)
    monkeypatch.setattr("relkit._computing.progress._QUIET_SECONDS", 0)
    streams.clustering_test(FailureHistory([0, 0, 1, 1], [1, 20, 2, 50], [0, 0], [60, 60]))
    display.update.assert_any_call("Testing for clustering", 1, 27)


def test_vehicles_with_equal_counts_still_leave_the_rate_uncertain():
    times = np.tile(np.arange(25, 1000, 50), 20)
    history = FailureHistory(np.repeat(np.arange(20), 20), times, np.zeros(20), np.full(20, 1000))
    low, high = streams.estimate_repeats(history).primary_rate_interval
    assert np.log(high / low) == pytest.approx(2 * 1.96 / np.sqrt(400), rel=0.15)


def test_a_share_held_to_1_keeps_the_width_of_its_interval():
    widths = []
    for seed in range(60):
        history, _ = streams.simulate_fleet(
            np.full(50, 1 / 30), 365, secondaries=0, secondary_gap=Gamma(3, 0.5), seed=seed
        )
        repeats = streams.estimate_repeats(history, draws=200)
        if repeats.primary_share == 1:
            widths.append(np.ptp(repeats.primary_share_interval))
    assert len(widths) > 15
    assert min(widths) > np.median(widths) / 2
