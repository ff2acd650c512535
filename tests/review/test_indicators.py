"""The models of a review, against closed forms, literal versions and simulated fleets."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks import validate_review as validation
from benchmarks.validate_review import MIXED, Fleet, shares
from relkit import indicators
from relkit.errors import InputError
from relkit.indicators import Service
from relkit.streams import FailureHistory, mean_between_failures


def service_of(times, start, end, pace=1.0):
    vehicle = np.repeat(np.arange(len(times)), [len(own) for own in times])
    start, end = (np.broadcast_to(own, len(times)) for own in (start, end))
    return Service.of(FailureHistory(vehicle, np.concatenate(times), start, end), pace)


def test_the_demonstrations_reference_value():
    found = indicators.demonstrate(7, 19_520, 1500, 0.9)
    assert found.lower_bound == pytest.approx(1658.3249, abs=5e-5)
    assert found.upper_bound == pytest.approx(2 * 19_520 / stats.chi2.ppf(0.1, 14))
    assert found.verdict == "met"
    assert indicators.demonstrate(7, 19_520, 5100).verdict == "not met"


def test_the_exposure_still_needed_is_just_enough():
    found = indicators.demonstrate(7, 19_520, 2000)
    assert found.verdict == "undecided"
    quiet = indicators.demonstrate(7, 19_520 + found.needed_without_failure, 2000)
    times = 1 + found.needed_at_present_rate / 19_520
    steady = indicators.demonstrate(7 * times, 19_520 * times, 2000)
    assert (quiet.lower_bound, steady.lower_bound) == pytest.approx((2000, 2000))
    assert np.isnan(indicators.demonstrate(7, 19_520, 3000).needed_at_present_rate)
    assert indicators.demonstrate(0, 1000, 400).lower_bound == pytest.approx(1000 / np.log(10))


def test_the_rate_of_a_large_fleet_is_that_of_the_streams_model():
    rng = np.random.default_rng(1)
    vehicle = rng.integers(30, size=400) ** 2 // 30
    history = FailureHistory(vehicle, rng.uniform(0, 99, 400), np.zeros(30), np.full(30, 99.0))
    ours, theirs = Service.of(history).between(), mean_between_failures(history)
    assert (ours.estimate, *ours.bounds) == pytest.approx((theirs.value, *theirs.interval))


def test_bunching_is_the_variance_that_runs_of_repeats_add():
    # A geometric run with a chance q of going on has (1 + q) / (1 − q) times Poisson's variance.
    rng = np.random.default_rng(2)
    fleet = replace(MIXED, vehicles=600, delay=1)
    assert fleet.simulate(rng, fleet.rates(rng)).bunching == pytest.approx(1.3 / 0.7, rel=0.07)
    fleet = replace(fleet, repeats=0)
    assert fleet.simulate(rng, fleet.rates(rng)).bunching == pytest.approx(1, abs=0.07)


def test_ratios_equal_a_literal_andersen_gill_fit():
    rng = np.random.default_rng(3)
    start, end, pace = rng.uniform([0, 60, 1], [30, 100, 3], (90, 3)).T
    groups = np.arange(90) % 3
    # Even gaps, so that the robust variance is below Poisson's and stands as it is.
    gaps = 25 / pace / np.array([1, 1.5, 0.7])[groups]
    times = [
        np.arange(a + g * rng.random(), b, g) for a, b, g in zip(start, end, gaps, strict=True)
    ]
    service = service_of(times, start, end, pace)
    z = np.eye(3)[groups, 1:]
    at_risk = (start < service.time[:, None]) & (service.time[:, None] <= end)

    def scores(beta):
        weights = at_risk * pace * np.exp(z @ beta)
        weights /= weights.sum(axis=1, keepdims=True)
        residuals = np.eye(90)[service.vehicle] - weights
        return np.einsum("ev,evk->vk", residuals, z - (weights @ z)[:, None])

    beta = optimize.fsolve(lambda beta: scores(beta).sum(axis=0), [0, 0], xtol=1e-12)
    inverse = np.linalg.inv(optimize.approx_fprime(beta, lambda b: scores(b).sum(axis=0), 1e-7))
    errors = np.sqrt(np.diag(inverse @ scores(beta).T @ scores(beta) @ inverse))
    found = indicators.rate_ratios(service, groups)[1:]
    assert [own.estimate for own in found] == pytest.approx(np.exp(beta))
    assert [own.upper for own in found] == pytest.approx(np.exp(beta + 1.959964 * errors), rel=1e-5)


def test_a_group_that_ran_only_in_the_bad_season_is_not_blamed_for_it():
    rng = np.random.default_rng(4)
    start = np.repeat([0.0, 50], 100)
    calm = [rng.uniform(0, 50, rng.poisson(2) * (a == 0)) for a in start]
    times = [np.append(own, rng.uniform(50, 100, rng.poisson(10))) for own in calm]
    service = service_of(times, start, 100.0)
    low, high = indicators.rate_ratios(service, (start > 0) * 1)[1].bounds
    assert 0.85 < low < 1 < high < 1.15
    assert not indicators.judge_vehicles(service).is_bad.any()


def test_groups_never_in_service_together_are_compared_by_their_plain_rates():
    times = [np.linspace(1, 9, 4), np.linspace(1, 9, 6), np.linspace(11, 19, 20), np.empty(0)]
    service = service_of(times, [0.0, 0, 10, 0], [10.0, 10, 20, 20])
    _, later, none = indicators.rate_ratios(service, [0, 0, 1, 2])
    assert later.estimate == pytest.approx(4)
    assert (none.estimate, none.lower) == (0, 0)
    assert 0.3 < none.upper < 1


def test_one_long_run_of_repeats_makes_no_bad_actor_but_steady_failing_does():
    rng = np.random.default_rng(5)
    times = [rng.uniform(0, 730, rng.poisson(4)) for _ in range(80)]
    times[0], times[1] = 100 + np.arange(20) / 2, np.arange(5, 730, 36.5)
    found = indicators.judge_vehicles(service_of(times, 0.0, 730.0))
    assert np.flatnonzero(found.is_bad).tolist() == [1]
    assert 1 < found.lower[1] < found.ratio[1] < 20 / found.expected[1]


def test_one_bad_vehicle_among_many_like_ones_is_not_shrunk_away():
    fleet, found = Fleet("", vehicles=500, yearly=4), []
    for seed in range(20):
        rng = np.random.default_rng([seed, 12])
        rates = fleet.rates(rng) * np.where(np.arange(500) == 0, 4, 1)
        actors = indicators.judge_vehicles(fleet.simulate(rng, rates))
        found.append([actors.is_bad[0], actors.lower[0] <= 4 <= actors.upper[0]])
    assert (np.mean(found, axis=0) >= 0.85).all()


def test_a_vehicle_is_judged_by_its_class_and_its_distance():
    rng = np.random.default_rng(6)
    classes, pace = np.arange(60) // 55, np.where(np.arange(60) == 0, 5.0, 1.0)
    times = [rng.uniform(0, 730, n) for n in rng.poisson(10 * pace * 5**classes)]
    assert indicators.judge_vehicles(service_of(times, 0.0, 730.0)).is_bad.sum() == 6
    assert not indicators.judge_vehicles(service_of(times, 0.0, 730.0, pace), classes).is_bad.any()


def test_one_vehicles_power_law_has_a_closed_form():
    times = np.sort(np.random.default_rng(7).uniform(0, 1, 40)) ** 0.5 * 900
    shape = 40 / np.log(1000 / times).sum()
    law = indicators.fit_power_law(service_of([times], 0.0, 1000.0))
    assert law.shape.estimate == pytest.approx(shape)
    assert law.scale.estimate == pytest.approx(1000 / 40 ** (1 / shape))
    assert law.forecast([1000], 100).expected == pytest.approx(40 * (1.1**shape - 1))


def test_a_few_failures_get_the_exact_bounds_on_the_shape():
    shape = indicators.fit_power_law(service_of([[310.0, 520, 700, 810, 900, 970]], 0.0, 1e3)).shape
    assert shape.bounds == pytest.approx(shape.estimate * stats.chi2.ppf([0.025, 0.975], 12) / 12)


@pytest.mark.parametrize("vehicles", [1, 30])
def test_the_power_law_and_its_forecast_cover(vehicles):
    held = []
    for seed in range(200):
        rng = np.random.default_rng([seed, 8])
        start, end = rng.uniform([0, 600], [200, 1000], (vehicles, 2)).T
        scale = 100 if vehicles == 1 else 400
        low, high, later = (np.array([start, end, end + 200]) / scale) ** 1.6
        times = [
            scale * rng.uniform(a, b, rng.poisson(b - a)) ** (1 / 1.6)
            for a, b in zip(low, high, strict=True)
        ]
        law = indicators.fit_power_law(service_of(times, start, end))
        found = (law.shape, law.scale, law.forecast(end, 200))
        truths = (1.6, scale, rng.poisson(np.sum(later - high)))
        held.append([a.lower <= b <= a.upper for a, b in zip(found, truths, strict=True)])
    assert (np.mean(held, axis=0) >= 0.9).all()


def test_records_that_end_at_a_failure_show_no_false_ageing():
    times = np.random.default_rng(9).exponential(10, (400, 4)).cumsum(axis=1)
    law = indicators.fit_power_law(service_of(list(times), 0.0, times[:, -1]))
    assert law.shape.estimate < 1.05


def test_a_forecast_follows_the_season_and_the_present_fleet():
    day = np.arange(1461)
    rate = 0.05 * (1 + 0.5 * np.cos(2 * np.pi * day / 365.25))
    start = np.where(np.arange(200) < 100, 0, 1300)
    found, horizons = [], (30, 182, 365)
    for seed in range(20):
        counts = np.random.default_rng(seed).poisson(rate * (day >= start[:, None]))
        vehicle, time = (np.repeat(own, counts[counts > 0]) for own in np.nonzero(counts))
        history = FailureHistory(vehicle, time, start, np.full(200, 1460), whole_days=True)
        service = Service.of(history)
        found.append([indicators.forecast_failures(service, days).expected for days in horizons])
    truths = [200 * rate[:days].sum() for days in horizons]
    assert np.mean(found, axis=0) == pytest.approx(truths, rel=0.05)
    with pytest.raises(InputError, match="needs 3 months"):
        indicators.forecast_failures(service.cut(-1, 60))


def test_a_modification_of_the_best_vehicles_gets_no_credit_for_their_being_good():
    fleet, rng = Fleet("", vehicles=200, yearly=3), np.random.default_rng(11)
    good = np.arange(200) < 80
    service = fleet.simulate(rng, fleet.rates(rng) * np.where(good, 0.4, 1))
    found = indicators.modification_effect(service, np.where(good, 365, np.nan))
    assert found.rate_ratio.lower < 1 < found.rate_ratio.upper


@pytest.mark.parametrize("trial", [validation.rate_and_forecast, validation.ratio])
def test_intervals_cover_with_unequal_vehicles_seasons_and_repeats(trial):
    assert min(shares(trial, MIXED, 150).values()) >= 0.9


def test_bad_actors_are_found_and_seldom_invented():
    found = shares(validation.actors, MIXED, 100)
    assert found["any"] <= 0.05
    assert found["found"] >= 0.9
    assert found["false"] <= 0.05


def test_a_useless_modification_of_the_worst_is_no_success_and_a_good_one_is():
    found = shares(validation.modification, MIXED, 100)
    assert found["placebo"] <= 0.05
    assert found["effect"] >= 0.9
    assert found["halved"] >= 0.6


def test_nor_is_it_where_the_worst_were_only_in_a_bad_spell():
    found = shares(validation.modification, replace(MIXED, spread=0, wander=0.6), 60)
    assert found["placebo"] <= 0.05
