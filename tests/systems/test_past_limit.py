"""Each element's own work past its limit, against exact laws."""

import math

import numpy as np
import pytest

import relkit
from relkit.distributions import Exponential
from relkit.systems import Cause, System, past_limit, simulate
from tests.systems.cases import fixed

RATE, INTERVAL = 0.01, 100
MEMORYLESS = System(1, 1, {"a": Cause(Exponential(RATE), "hidden")}, inspection_interval=INTERVAL)
# The failure falls as an exponential life cut at the interval, and the rest of that is overworn.
MEAN = INTERVAL / -math.expm1(-RATE * INTERVAL) - 1 / RATE


def quantile(share):
    return math.log1p(share * math.expm1(RATE * INTERVAL)) / RATE


def test_the_intervals_hold_the_exact_figures_as_often_as_they_claim():
    hits = []
    for seed in range(300):
        found = past_limit(simulate(MEMORYLESS, 3050, replications=60, seed=seed))
        inside = [low <= quantile(p / 100) <= high for p, (_, low, high) in found.quantiles.items()]
        hits.append([not found.replaced.distance.differs_from(MEAN), *inside])
        assert found.until["horizon"].longest < 50 < found.replaced.longest < INTERVAL
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=4 * math.sqrt(0.95 * 0.05 / 300))


def test_a_stop_ends_the_overworn_work():
    causes = {"wear": fixed(30, "hidden"), "break": fixed(100, "stopping")}
    found = past_limit(simulate(System(1, 1, causes), 350, replications=2))
    assert (found.replaced.count.mean, found.replaced.distance.mean) == (3, 70)
    assert found.until["stop"] == found.replaced
    assert (found.until["horizon"].count.mean, found.until["horizon"].longest) == (1, 20)
    assert found.quantiles[50][0] == 70


def test_elements_that_the_horizon_cuts_short_give_no_mean():
    wear = {"law": "exponential", "rate": 1e-4, "effect": "hidden"}
    keys = {"causes": {"a": wear}, "inspection_interval": None, "replications": 20}
    result = relkit.run({"study": "contact_plates"} | keys)
    past = result.summary["past_limit"]
    assert (
        past["distance"]["mean"] is past["longest"] is past["quantiles"]["p50"]["estimate"] is None
    )
    assert past["until"]["horizon"]["count"]["mean"] == 2
    assert "100% of the overworn" in result.exhibit("past_limit").text


def test_the_elements_add_up_to_the_run():
    keys = {"study": "contact_plates", "horizon": 1e6, "replications": 200, "history_runs": 1}
    result = relkit.run(keys)
    parts = result.summary["past_limit"]["until"].values()
    total = sum(part["count"]["mean"] * part["distance"]["mean"] for part in parts)
    assert total == pytest.approx(result.summary["overworn_distance"]["mean"])
    assert result.exhibit("past_limit").figure is not None
    own = result.tables["history"]["overworn"]
    assert own.sum() == pytest.approx(result.details.runs.overworn_distance[0])
