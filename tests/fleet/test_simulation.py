import _thread
import threading
import tracemalloc
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from relkit.estimates import Estimate
from relkit.fleet import (
    Depot,
    Experiment,
    LatentDefects,
    SecondaryFailures,
    Station,
    occupancy,
    simulate,
)
from tests.fleet import literal
from tests.fleet.depots import NO_QUEUES, V1, V2, clockwork_depots, every_move, varying

OPTIONS = {
    "secondary_failures": SecondaryFailures(0.4, {0: 0.5, 3: 0.5}),
    "latent_defects": LatentDefects(
        0.15, {1: 0.3, 4: 0.7}, 0.6, failure_routing={"B": 0.3, "Z": 0.7}
    ),
    "repair_keeps_resource": True,
}


def assert_near(values, expected, stderr=0.0, label=""):
    found = values if isinstance(values, Estimate) else Estimate.of(values)
    assert abs(found.mean - expected) <= 4 * np.hypot(found.stderr, stderr) + 1e-9, label


@pytest.mark.parametrize(
    ("depot", "readiness", "safety_events"),
    [(V1, (0.96436, 0.00009), (45.47, 0.22)), (V2, (0.95992, 0.00007), (14.13, 0.12))],
)
def test_reference_values_of_an_independent_simulation(depot, readiness, safety_events):
    runs = simulate(depot, Experiment(replications=2000))
    assert_near(runs.readiness, *readiness)
    assert_near(runs.safety_events, *safety_events)


def test_closed_form_without_queues():
    sound = 0.9**10
    work = (1 - sound) / 0.1
    exact = work / (work + 2 * sound + 3 * (1 - sound))
    assert exact == pytest.approx(0.710698, abs=5e-7)
    runs = simulate(NO_QUEUES, Experiment(replications=2000))
    assert_near(runs.readiness, exact)
    assert_near(runs.failure_rate, 0.1)
    assert not runs.stations["B"].queued.any()


@settings(max_examples=200)
@given(clockwork_depots())
def test_clockwork_depots_follow_the_literal_model_period_by_period(depot):
    experiment = Experiment(periods=35, warm_up=10, replications=2)
    expected = literal.history(depot, 35, warm_up=10)
    runs, seen = simulate(depot, experiment), occupancy(depot, experiment)
    for key in set().union(*expected):
        total = sum(counts[key] for counts in expected[10:])
        assert list(literal.sums_of(runs, key)) == [total, total], key
    series = {"worked": seen.working, "idle": seen.idle, "demanded": seen.demand}
    for name in depot.stations:
        series |= {f"{name}.served": seen.served[name], f"{name}.queued": seen.queued[name]}
    for key, values in series.items():
        assert list(values[1]) == [counts[key] for counts in expected], key


@pytest.mark.parametrize("options", [{}, OPTIONS], ids=["paper", "options"])
@pytest.mark.parametrize("variant", ["V1", "V2"])
@pytest.mark.parametrize("changed", [replace, varying], ids=["steady", "varying"])
def test_every_move_agrees_with_the_literal_simulation(changed, variant, options):
    depot = changed(every_move(variant, **options))
    runs = simulate(depot, Experiment(periods=150, warm_up=10, replications=10_000))
    totals = [Counter() for _ in range(150)]
    for seed, total in enumerate(totals):
        for counts in literal.history(depot, 150, seed, warm_up=10)[10:]:
            total.update(counts)
    assert runs.retirements.any()
    assert runs.arrivals.any()
    for key in set().union(*totals):
        expected = Estimate.of([total[key] for total in totals])
        assert_near(literal.sums_of(runs, key), expected.mean, expected.stderr, key)


SMALL = Depot(
    locomotives=3,
    demand={1: 0.3, 2: 0.7},
    resource={2: 0.4, 3: 0.6},
    failure_probability=0.25,
    stations={"P": Station(1, 2), "B": Station(1, {1: 0.5, 3: 0.5})},
    routing={
        "due": {"P": 1},
        "failed": {"B": 1},
        "failed_due": {"P": 0.4, "B": 0.6},
        "idle": {"U": 0.8, "P": 0.2},
        "worked": {"U": 0.9, "B": 0.1},
    },
)
PAIR = replace(SMALL, locomotives=2, resource=3)
DIAGNOSED = PAIR.with_diagnostics(Station(1, 1))
CHAINS = {
    "queues": SMALL,
    "two channels": replace(SMALL.with_channels("B", 2), demand=3),
    "cycle": replace(PAIR, demand=None, demand_cycle=[2, {1: 0.5, 2: 0.5}, 0]),
    "resource left": replace(
        PAIR,
        resource={3: 0.5, 4: 0.5},
        routing={
            **PAIR.routing,
            "failed_within_1": {"P": 0.8, "B": 0.2},
            "idle_within_2": {"P": 0.7, "U": 0.3},
            "worked_within_1": {"P": 0.4, "U": 0.6},
        },
    ),
    "kept resource": replace(PAIR, repair_keeps_resource=True),
    "defects": replace(DIAGNOSED, latent_defects=LatentDefects(0.3, {1: 0.5, 3: 0.5}, 0.7)),
    # Random failures could crowd out secondary ones without end, and the chain must be finite.
    "secondary failures": replace(
        PAIR, failure_probability=0, secondary_failures=SecondaryFailures(0.5, {0: 0.6, 1: 0.4})
    ),
}


@pytest.mark.parametrize("name", CHAINS)
def test_small_fleets_agree_with_their_enumerated_markov_chain(name):
    runs = simulate(CHAINS[name], Experiment(periods=300, warm_up=5, replications=20_000))
    assert runs.stations["B"].queued.any()
    for key, expected in literal.exact_sums(CHAINS[name], 300, 5).items():
        assert_near(literal.sums_of(runs, key), expected, label=key)


def test_no_secondary_failure_is_lost_so_the_share_is_one_less_the_primary_share():
    option = SecondaryFailures(0.3, {0: 0.3, 2: 0.3, 25: 0.4})
    runs = simulate(replace(NO_QUEUES, secondary_failures=option), Experiment())
    assert_near(runs.secondary_share, 0.3)
    assert_near(runs.failure_rate, 0.1 / 0.7)
    runs = simulate(replace(V2, secondary_failures=option), Experiment())
    assert_near(runs.secondary_failures - 0.3 * runs.visits("B"), 0)


def test_a_delay_of_zero_fails_in_the_first_worked_period():
    option = SecondaryFailures(1 - 1e-12, 0)
    routing = {**NO_QUEUES.routing, "due": {"D": 1}, "D": {"B": 1}}
    depot = replace(NO_QUEUES.with_diagnostics(Station(1, 1)), routing=routing, locomotives=1)
    depot = replace(depot, resource=2, failure_probability=0, secondary_failures=option)
    seen = occupancy(depot, Experiment(periods=12, warm_up=0, replications=1))
    assert list(seen.working[0]) == [1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0]


def test_defects_left_alone_fail_at_their_renewal_rate():
    defects = LatentDefects(0.02, {5: 0.5, 25: 0.5}, 0.9)
    depot = replace(NO_QUEUES, failure_probability=0, latent_defects=defects)
    runs = simulate(depot, Experiment())
    assert_near(runs.failure_rate, 1 / (50 + 15))
    assert not runs.defects_found.any()


def test_perfect_diagnostics_catch_every_defect_slower_than_the_cycle():
    depot = replace(NO_QUEUES, failure_probability=0, latent_defects=LatentDefects(0.05, 10, 1))
    runs = simulate(depot.with_diagnostics(Station(20, 1)), Experiment())
    assert not runs.failures.any()
    assert_near(runs.defects_found - (1 - 0.95**10) * runs.visits("D"), 0)


def test_a_kept_resource_holds_inspections_to_their_cycle():
    routing = {**NO_QUEUES.routing, "failed_due": {"P": 1}}
    depot = replace(NO_QUEUES, locomotives=1, demand=1, routing=routing, repair_keeps_resource=True)
    runs = simulate(depot, Experiment(periods=20_000, warm_up=0))
    assert np.array_equal(runs.visits("P"), runs.worked // 10)
    assert_near(runs.readiness, 10 / (10 + 2 + 9 * 0.1 * 3))


def test_options_that_do_nothing_change_no_number():
    idle = {"secondary_failures": SecondaryFailures(0, 3), "latent_defects": LatentDefects(0, 3, 1)}
    experiment = Experiment(replications=5)
    assert np.array_equal(
        simulate(replace(V2, **idle), experiment).worked, simulate(V2, experiment).worked
    )


def test_every_locomotive_period_is_accounted_for():
    depot, experiment = every_move("V2", **OPTIONS), Experiment(warm_up=0, replications=20)
    runs = simulate(replace(depot, arrival_probability=0), experiment)
    away = sum(sums.served + sums.queued for sums in runs.stations.values())
    assert set(runs.worked + runs.idle + runs.retired + away) == {11 * 3650}
    seen = occupancy(replace(depot, arrival_probability=0), experiment)
    assert np.array_equal(seen.retired.sum(axis=1), runs.retired)


def test_waits_obey_littles_law():
    for sums in simulate(V1, Experiment()).stations.values():
        assert_near(sums.waited - sums.queued, 0)
        assert sums.wait.mean == pytest.approx(sums.waited.sum() / sums.visits.sum())


def test_wide_laws_and_rare_failures_keep_their_means():
    duration = dict.fromkeys(range(1, 2001), 1 / 2000)
    stations = {"P": Station(20, duration), "B": Station(20, 1)}
    depot = replace(NO_QUEUES, resource=100_000, failure_probability=1e-5, stations=stations)
    runs = simulate(depot, Experiment(periods=2_000_000, warm_up=0, replications=20))
    assert_near(runs.failure_rate, 1e-5)
    assert_near(runs.stations["P"].served - 1000.5 * runs.visits("P"), 0)


def test_threads_and_the_count_of_runs_change_no_replication(monkeypatch):
    found = []
    for threads, replications in (("1", 70), ("3", 90)):
        monkeypatch.setenv("RELKIT_THREADS", threads)
        found.append(simulate(V1, Experiment(replications=replications)).readiness[:70])
    assert np.array_equal(*found)
    assert not np.array_equal(simulate(V1, Experiment(replications=70, seed=2)).readiness, found[0])


def test_scenarios_share_their_random_numbers():
    experiment = Experiment(replications=200)
    base, more = simulate(V1, experiment), simulate(replace(V1, locomotives=41), experiment)
    assert np.array_equal(base.demanded, more.demanded)
    unpaired = np.hypot(*(Estimate.of(runs.readiness).stderr for runs in (base, more)))
    assert more.minus(base).readiness.stderr < 0.6 * unpaired


def test_memory_does_not_grow_with_the_horizon():
    peaks = []
    for periods in (10, 1000, 100_000):
        tracemalloc.start()
        simulate(V1, Experiment(periods=periods, replications=1))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_ctrl_c_ends_a_replication_that_would_take_many_minutes():
    simulate(V1, Experiment(replications=1))
    depot = replace(NO_QUEUES, locomotives=19_000, demand=1)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        simulate(depot, Experiment(periods=10_000_000, replications=1))
