from dataclasses import replace

import pytest

from relkit.errors import InputError
from relkit.fleet import (
    Experiment,
    LatentDefects,
    SecondaryFailures,
    Station,
    compare,
    least_fleet,
    marginal_gains,
    option_effects,
    simulate,
)
from tests.fleet import literal
from tests.fleet.depots import NO_QUEUES, V1

QUICK = Experiment(periods=1500, replications=40)


def test_marginal_gains_match_the_exact_chains():
    stations = {"P": Station(1, 1), "B": Station(1, 3)}
    depot = replace(NO_QUEUES, locomotives=2, demand=2, resource=3, stations=stations)
    additions = {
        "locomotive": replace(depot, locomotives=3),
        **{name: depot.with_channels(name, 2) for name in stations},
    }
    worked = {k: literal.exact_sums(d, 200, 10)["worked"] for k, d in additions.items()}
    base = literal.exact_sums(depot, 200, 10)["worked"]
    found = marginal_gains(depot, Experiment(periods=200, warm_up=10, replications=5000))
    assert list(found.gains) == sorted(worked, key=worked.get, reverse=True)
    assert (found.best, found.tied) == ("locomotive", ())
    for name, gain in found.gains.items():
        assert abs(gain.readiness.mean - (worked[name] - base) / 400) < 4 * gain.readiness.stderr
    assert found.confirmed.mean != found.gains["locomotive"].readiness.mean


def test_no_addition_is_best_when_none_helps():
    assert marginal_gains(replace(NO_QUEUES, locomotives=60, demand=5), QUICK).best is None


def test_additions_that_cannot_be_told_apart_are_tied():
    found = marginal_gains(V1, Experiment(periods=300, replications=10))
    assert {found.best, *found.tied} == {"B", "locomotive"}


@pytest.mark.parametrize("target", [0.01, 0.5, 0.9, 0.98, 0.995])
def test_least_fleet_matches_brute_force(target):
    found = least_fleet(V1, QUICK, target)
    sizes = range(1, 60)
    meets = (simulate(replace(V1, locomotives=n), QUICK).readiness.mean() >= target for n in sizes)
    assert found.locomotives == next(n for n, met in zip(sizes, meets, strict=True) if met)
    assert found.readiness.mean != found.tried[found.locomotives].mean
    assert (found.one_fewer is None) == (found.locomotives == 1)


def test_a_target_on_the_edge_is_not_called_clear():
    assert least_fleet(V1, QUICK, 0.97).clear
    edge = simulate(V1, Experiment(replications=1000)).readiness.mean()
    assert not least_fleet(V1, QUICK, edge).clear


def test_a_large_fleet_cannot_hide_an_overloaded_station():
    depot = NO_QUEUES.with_channels("B", 5)
    assert simulate(replace(depot, locomotives=1000), QUICK).readiness.mean() > 0.99
    found = least_fleet(depot, QUICK, 0.9, most_locomotives=1000)
    assert (found.locomotives, found.bottleneck) == (None, "B")
    assert abs(found.ceiling.mean - 5 / (20 * 0.1 * 3)) < 4 * found.ceiling.stderr


def test_a_search_that_runs_out_of_locomotives_finds_none():
    found = least_fleet(V1, QUICK, 0.98, most_locomotives=35)
    assert (found.locomotives, found.ceiling, max(found.tried)) == (None, None, 35)


@pytest.mark.parametrize("target", [0, 1, 98, float("nan")])
def test_a_target_must_be_a_share(target):
    with pytest.raises(InputError, match="target readiness"):
        least_fleet(V1, QUICK, target)


def test_the_worth_of_diagnostics_is_an_outcome():
    def gain(detection):
        depot = replace(
            V1,
            latent_defects=LatentDefects(
                0.01, 14, detection, failure_routing={"Z": 0.9, "ZB": 0.1}
            ),
        )
        return compare(depot, {"V2": depot.with_diagnostics(Station(5, 1))}, QUICK)["V2"]

    assert gain(1).safety_events.interval()[1] < gain(0).safety_events.interval()[0]
    assert gain(0).readiness.interval()[1] < 0 < gain(1).readiness.interval()[0]


def test_option_effects_cover_the_options_that_are_on():
    depot = replace(V1, secondary_failures=SecondaryFailures(0.1, 1), repair_keeps_resource=True)
    effects = option_effects(depot, QUICK)
    assert list(effects) == ["secondary_failures", "repair_keeps_resource"]
    assert effects["secondary_failures"].failures.interval()[0] > 0
    assert effects["repair_keeps_resource"].inspections.interval()[0] > 0


def test_runs_of_different_experiments_cannot_be_paired():
    with pytest.raises(InputError, match="same Experiment"):
        simulate(V1, QUICK).minus(simulate(V1, QUICK.fresh()))
