"""Event for event, the simulator must match a literal walk that uses the same lives."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from relkit.distributions import Exponential, Gamma, Lognormal, Weibull
from relkit.systems import Cause, System, history, past_limit, simulate
from tests.systems.cases import fixed, pantographs
from tests.systems.stepped import count, kernel_lives, stepped

EFFECTS = st.sampled_from(["hidden", "stopping"])
LAWS = st.sampled_from(
    [
        Exponential(1 / 90),
        Exponential(1 / 400),
        Weibull(0.7, 60),
        Weibull(3, 40, 25),
        Lognormal(4.5, 0.8),
        Gamma(0.6, 200),
        Gamma(4, 30),
        Cause(stats.fisk(3, scale=70), "hidden").law,
        Cause(stats.uniform(10, 90), "hidden").law,
    ]
)
RANDOM_CAUSES = st.builds(Cause, LAWS, EFFECTS)
# Whole lives end on switches, inspections, returns, the horizon and each other.
FIXED_CAUSES = st.builds(fixed, st.sampled_from([5, 10, 15, 20, 30, 45, 60, 100]), EFFECTS)


@st.composite
def systems(draw, causes):
    elements = draw(st.integers(1, 6))
    return System(
        elements,
        draw(st.integers(1, elements)),
        {f"cause {i}": c for i, c in enumerate(draw(st.lists(causes, min_size=1, max_size=4)))},
        switch_interval=draw(st.sampled_from([5, 10, 15, 35, 250, math.inf])),
        repair_distance=draw(st.sampled_from([0, 5, 10, 12.5, 30, 200, 5000])),
        inspection_interval=draw(st.sampled_from([5, 20, 30, 55, 300, 900, math.inf])),
        renewal_age=draw(st.just(math.inf) | st.sampled_from([1e-3, 5, 10, 17.3, 30, 60, 110])),
    )


def assert_same_run(system, horizon, step, seed):
    expected, overworn = stepped(system, horizon, step, kernel_lives(system, seed, 1))
    found = history(system, horizon, replication=1, seed=seed)

    def in_order(events):
        return sorted(events, key=lambda event: (str(event[1:]), event[0]))

    ours = in_order((e.distance, e.kind, e.element, e.cause) for e in found)
    assert [event[1:] for event in ours] == [event[1:] for event in in_order(expected)]
    assert [event[0] for event in ours] == pytest.approx([e[0] for e in in_order(expected)])

    runs, counts = simulate(system, horizon, replications=2, seed=seed), count(expected)
    assert {name: row[1] for name, row in runs.failures.items()} == {
        name: counts[name] for name in system.causes
    }
    assert runs.found[1] == counts["replaced"]
    assert runs.preventive[1] == counts["preventive renewal"]
    assert runs.stops[1] == len({e[:3] for e in expected if e[1] == "stopping failure"})
    assert runs.system_failures[1] == counts["system failure"]
    assert runs.overworn_distance[1] == pytest.approx(sum(own[1] for own in overworn), abs=1e-6)
    overworn.sort(key=lambda own: own[0])
    marked = sorted((e for e in found if e.until), key=lambda e: e.element)
    assert [(e.element, e.until) for e in marked] == [(e, until) for e, _, until in overworn]
    assert [e.overworn for e in marked] == pytest.approx([own[1] for own in overworn], abs=1e-6)
    first = min((e[0] for e in expected if e[1] == "system failure"), default=math.inf)
    assert runs.first_failure[1] == pytest.approx(first)


@settings(max_examples=200)
@given(systems(RANDOM_CAUSES), st.integers(0, 1000))
def test_random_lives(system, seed):
    assert_same_run(system, 900, 5, seed)


@settings(max_examples=300)
@given(systems(FIXED_CAUSES))
def test_coinciding_events(system):
    assert_same_run(system, 900, 5, seed=0)


@pytest.mark.parametrize("location", [5_000, 20_000])
def test_the_papers_case_in_steps_of_50_km(location):
    assert_same_run(pantographs(location), 3_000_000, 50, seed=location)


@pytest.mark.parametrize("age", [12_000, 18_000, 20_500])
def test_an_age_that_is_reached_exactly_at_an_inspection_counts(age):
    assert_same_run(replace(pantographs(), renewal_age=age), 3_000_000, 50, seed=age)


@settings(max_examples=40)
@given(systems(RANDOM_CAUSES))
def test_the_figures_past_the_limit_are_those_of_the_elements(system):
    walks = [stepped(system, 900, 5, kernel_lives(system, 3, run))[1] for run in range(3)]
    found = past_limit(simulate(system, 900, replications=3, seed=3))
    groups = {(ending,): group for ending, group in found.until.items()}
    for endings, group in (groups | {("inspection", "stop"): found.replaced}).items():
        own = [past for walk in walks for _, past, until in walk if until in endings]
        assert 3 * group.count.mean == pytest.approx(len(own))
        expected = (sum(own) / len(own), max(own)) if own else (math.nan, math.nan)
        assert (group.distance.mean, group.longest) == pytest.approx(expected, nan_ok=True)
    assert sorted(found.sample) == pytest.approx(sorted(own), abs=1e-6)
