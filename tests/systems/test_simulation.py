import _thread
import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.stepped_plates import stepped_plates
from relkit import InputError
from relkit._computing.compiled import helper
from relkit._computing.vector_maths import exp, log
from relkit.distributions import Exponential, Gamma, GeneralisedGamma, Lognormal, Weibull
from relkit.estimates import Estimate
from relkit.studies.contact_plates import Parameters
from relkit.systems import Cause, System, _kernel, history, simulate
from tests.systems.cases import HORIZON, assert_near, fixed, pantographs


@pytest.mark.parametrize(
    ("location", "exceedances", "deviation", "overworn"),
    [
        (5_000, 121.50, 5.82, 363_974),
        (10_000, 98.09, 4.59, 289_945),
        (20_000, 69.54, 3.39, 203_634),
    ],
)
def test_reference_values(location, exceedances, deviation, overworn):
    runs = simulate(pantographs(location), HORIZON, replications=50_000)
    assert_near(runs.failures["wear"], exceedances, 0.013)
    assert runs.failures["wear"].std() == pytest.approx(deviation, rel=0.015)
    assert_near(runs.overworn_distance, overworn, 55)
    assert_near(runs.failures["random"], 20.82)
    assert_near(np.isinf(runs.first_failure), 0.9441)


def test_agrees_with_the_papers_stepping_on_other_random_numbers():
    p = Parameters(horizon=240_000, replications=3000, repair_distance=8000)
    runs = simulate(p.system(), p.horizon, replications=50_000)
    late = 25 * runs.failures["wear"]  # a step notices a failure half a step late
    ours = *runs.failures.values(), runs.system_failures, runs.overworn_distance - late
    for values, theirs in zip(ours, map(Estimate.of, stepped_plates(p)), strict=True):
        assert_near(values, theirs.mean, theirs.stderr)


@pytest.mark.parametrize(
    "law",
    [
        Exponential(0.3),
        Weibull(0.6, 2, 1),
        Weibull(8, 5),
        Lognormal(1, 0.8),
        Gamma(0.5, 4),
        Gamma(1, 2),
        Gamma(1e8, 1e-8),
        GeneralisedGamma(2.5, 1, 0.7),
    ],
    ids=repr,
)
def test_lives_follow_their_law(law):
    system, horizon = System(1, 1, {"any": Cause(law, "stopping")}), float(law.quantile(1 - 1e-7))
    first = simulate(system, horizon, replications=30_000).first_failure
    assert stats.kstest(first, law.cdf).pvalue > 1e-3
    at = [event.distance for event in history(system, 5000 * law.mean) if event.cause]
    assert stats.kstest(np.diff(at), law.cdf).pvalue > 1e-3


compiled_log, compiled_exp = helper(log.py_func), helper(exp.py_func)


@given(st.floats(1e-300, 1e300), st.floats(-700, 700))
def test_the_kernels_own_logarithm_and_exponential(positive, power):
    assert compiled_log(positive) == pytest.approx(math.log(positive), rel=2e-15, abs=0)
    assert compiled_exp(power) == pytest.approx(
        math.exp(power), rel=2e-15 * (1 + abs(power)), abs=0
    )


def test_a_run_worked_out_by_hand():
    """Element 0 works [0, 10) and [20, 30), element 1 works [10, 20), and so on."""
    causes = {"wear": fixed(12, "hidden"), "break": fixed(18, "stopping")}
    system = System(2, 1, causes, switch_interval=10, repair_distance=30, inspection_interval=25)
    assert [(e.distance, e.kind, e.element) for e in history(system, 56)] == [
        (22, "hidden failure", 0),
        (25, "replaced", 0),
        (32, "hidden failure", 1),
        (38, "stopping failure", 1),
        (45, "hidden failure", 0),
        (50, "replaced", 0),
    ]
    assert simulate(system, 56, replications=1).overworn_distance == [3 + 6 + 5]


def test_threads_the_number_of_runs_and_the_order_of_causes_change_nothing(monkeypatch):
    system = pantographs()
    monkeypatch.setenv("RELKIT_THREADS", "1")
    one = simulate(system, HORIZON, replications=700)
    monkeypatch.setenv("RELKIT_THREADS", "5")
    turned = replace(system, causes=dict(reversed(system.causes.items())))
    many = simulate(turned, HORIZON, replications=900)
    assert np.array_equal(one.overworn_distance, many.overworn_distance[:700])
    other = simulate(system, HORIZON, replications=700, seed=2)
    assert not np.isin(other.overworn_distance, one.overworn_distance).any()


def test_scenarios_share_their_random_numbers():
    base = simulate(pantographs(), HORIZON, replications=500)
    other = simulate(
        replace(pantographs(12_000), inspection_interval=9000), HORIZON, replications=500
    )
    assert np.array_equal(base.stops, other.stops)
    assert base.first_failure == pytest.approx(other.first_failure)
    assert np.corrcoef(base.failures["wear"], other.failures["wear"])[0, 1] > 0.8


def test_the_unit_of_distance_does_not_matter():
    def system(km):
        causes = {
            "wear": Cause(Weibull(1.361, 17_007 * km, 10_000 * km), "hidden"),
            "random": Cause(Exponential(6.94e-5 / km), "stopping"),
        }
        rules = {"switch_interval": 400, "repair_distance": 400, "inspection_interval": 12_000}
        return System(3, 2, causes, **{key: value * km for key, value in rules.items()})

    base = simulate(system(1), 1e6, replications=300)
    for km in (1e-7, 0.621371, 1e8 / 3):
        runs = simulate(system(km), 1e6 * km, replications=300)
        assert np.array_equal(runs.replacements, base.replacements)
        assert runs.overworn_share == pytest.approx(base.overworn_share)


def test_an_inspection_on_the_horizon_is_made_despite_rounding():
    system = System(1, 1, {"wear": fixed(0.01, "hidden")}, inspection_interval=0.1)
    runs = simulate(system, 0.3, replications=1)
    assert runs.inspections == runs.found[0] == 3


def test_reliability_is_unknown_past_the_horizon():
    runs = simulate(System(1, 1, {"break": fixed(5, "stopping")}), 8, replications=3)
    np.testing.assert_array_equal(runs.reliability([0, 4.9, 5, 8, 9]), [1, 1, 0, 0, np.nan])


def test_ctrl_c_stops_the_kernel_within_a_run(monkeypatch):
    compiled, reached = _kernel.run, []

    def interrupted(*arguments):
        threading.Timer(0.05, _thread.interrupt_main).start()
        compiled(*arguments)
        reached.append(arguments[6]["stops"][0])

    system = System(1, 1, {"any": Cause(Exponential(1), "stopping")})
    simulate(system, 1, replications=1)
    monkeypatch.setattr(_kernel, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        simulate(system, 1e8, replications=1)
    assert reached[0] < 9e7


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda s: replace(s, required=3), "required"),
        (lambda s: replace(s, elements=2.5), "elements"),
        (lambda s: replace(s, causes={}), "causes"),
        (lambda s: replace(s, causes={"a": Weibull(1, 1)}), "Cause"),
        (lambda s: replace(s, switch_interval=0), "switch_interval"),
        (lambda s: replace(s, repair_distance=-1), "repair_distance"),
        (lambda s: replace(s, inspection_interval=math.nan), "inspection_interval"),
        (lambda s: Cause(Weibull(1, 1), "hiden"), "Did you mean 'hidden'"),
        (lambda s: Cause(stats.norm(), "hidden"), "law"),
        (lambda s: simulate(s, math.inf), "horizon"),
        (lambda s: simulate(s, 1e6, replications=0), "replications"),
        (lambda s: simulate(s, 1e6, seed=-1), "seed"),
        (lambda s: simulate(s, 1e12), "too much to simulate"),
        (lambda s: simulate(replace(s, inspection_interval=1e-6), 1e6), "inspection_interval"),
        (lambda s: history(s, 2e10), "Shorten horizon"),
    ],
)
def test_bad_input_is_named(call, named):
    with pytest.raises(InputError, match=named):
        call(pantographs())
