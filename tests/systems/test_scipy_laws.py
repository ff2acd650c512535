"""Frozen SciPy laws as causes."""

import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats

import relkit
from relkit.distributions import Exponential, Gamma, Lognormal, Weibull
from relkit.systems import Cause, System, element_mean_life, simulate
from tests.commands import ROOT
from tests.systems.cases import assert_near
from tests.systems.stepped import kernel_lives

SMALL = {"study": "contact_plates", "horizon": 300_000, "replications": 40}
GAPPED = stats.rv_histogram(([3, 0, 1], [0, 10, 25, 30]), density=False)
TABULATED = [
    stats.fisk(3, scale=2e4),
    stats.lognorm(2, loc=5),
    stats.gamma(0.2, loc=1e-3),
    stats.pareto(1.5),
    stats.uniform(10, 5),
    stats.triang(0.3, scale=7),
    stats.truncnorm(-20 / 3, np.inf, 2e4, 3e3),
    stats.invgauss(0.4, scale=100),
    GAPPED(),
]


@pytest.mark.parametrize(
    ("frozen", "own"),
    [
        (stats.lognorm(0.5, scale=2e4), Lognormal(math.log(2e4), 0.5)),
        (stats.weibull_min(1.361, 10_000, 17_007), Weibull(1.361, 17_007, 10_000)),
        (stats.expon(scale=8), Exponential(0.125)),
        (stats.expon(3, 8), Weibull(1, 8, 3)),
        (stats.gamma(a=2, scale=5), Gamma(2, 5)),
    ],
)
def test_a_law_that_relkit_has_becomes_that(frozen, own):
    assert Cause(frozen, "hidden").law == own
    assert own.quantile([0.1, 0.9]) == pytest.approx(frozen.ppf([0.1, 0.9]))


@pytest.mark.parametrize("frozen", TABULATED, ids=lambda law: law.dist.name)
def test_a_tabulated_law_is_right_far_into_both_tails(frozen):
    law = Cause(frozen, "stopping").law
    odds = np.random.default_rng(0).uniform(-20, 20, 5000)
    exact = np.where(odds < 0, frozen.ppf(special.expit(odds)), frozen.isf(special.expit(-odds)))
    assert np.exp(np.interp(odds, *law.knots)) == pytest.approx(exact, rel=2e-6)
    system = System(1, 1, {"a": Cause(frozen, "stopping")})
    assert element_mean_life(system) == pytest.approx(frozen.mean(), rel=2e-6)
    horizon = frozen.ppf(0.8)
    assert_near(np.isinf(simulate(system, horizon, replications=20_000).first_failure), 0.2)


def test_the_kernel_draws_the_same_lives_from_a_table_as_from_a_formula():
    def lives(law):
        causes = {"other": Cause(TABULATED[0], "hidden"), "a": Cause(law, "hidden")}
        return list(kernel_lives(System(1, 1, causes), 1, 0, 50_000)[0, "a"])

    assert lives(stats.exponweib(1, 0.7, scale=60)) == pytest.approx(lives(Weibull(0.7, 60)), 1e-6)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.poisson(3), "discrete"),
        (stats.norm(2e4, 5e3), "below 0"),
        (stats.expon(-1), "below 0"),
        (stats.lognorm, "not frozen"),
        (stats.lognorm(-1), "does not allow"),
        (stats.lognorm([1, 2]), "one number"),
        (stats.multivariate_normal([1, 2]), "frozen one from scipy.stats"),
    ],
)
def test_what_cannot_be_a_life_is_refused(law, message):
    with pytest.raises(relkit.InputError, match=message):
        Cause(law, "hidden")
    with pytest.raises(relkit.InputError, match=f"causes.a: law.*{message}"):
        relkit.run(SMALL | {"causes": {"a": {"law": law, "effect": "hidden"}}})


@pytest.mark.parametrize(
    ("cause", "message"),
    [
        ({"law": GAPPED()}, "systems.Cause"),
        ({"law": stats.fisk(3), "scale": 2}, "Remove scale"),
        ({"law": "scipy", "distribution": "fisc", "arguments": {}}, "Did you mean 'fisk'"),
        ({"law": "scipy", "distribution": "describe", "arguments": {}}, "no continuous law"),
        ({"law": "scipy", "distribution": "fisk", "arguments": {"s": 1}}, "takes c, loc, scale"),
    ],
)
def test_a_study_refuses_what_it_cannot_record(cause, message):
    with pytest.raises(relkit.InputError, match=f"causes.a: .*{message}"):
        relkit.run(SMALL | {"causes": {"a": cause | {"effect": "hidden"}}})


def test_a_study_records_a_frozen_law_and_repeats_it():
    result = relkit.run(SMALL | {"causes": {"a": {"law": TABULATED[0], "effect": "hidden"}}})
    recorded = json.loads(json.dumps(result.summary, allow_nan=False))["provenance"]["parameters"]
    assert recorded["causes"]["a"]["arguments"] == {"c": 3, "loc": 0, "scale": 2e4}
    copy = pickle.loads(pickle.dumps(result))
    assert relkit.run(recorded).summary == copy.summary
    assert copy.exhibit("causes").table["Law"][0] == "fisk"


def test_others_do_not_load_scipy_stats():
    code = f"import sys, relkit; relkit.run({SMALL}); assert 'scipy.stats' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
