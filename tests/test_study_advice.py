"""The advice that a study gives on users' records leads to the truth. The reader's has its own."""

import numpy as np
import pandas as pd
import pytest

import relkit
from benchmarks.validate_failure_log import Fleet
from relkit import InputError
from tests.streams.test_failure_log import dated, run, warned


def fit(data, **keys):
    return relkit.run({"study": "life_data", "data": data, "resamples": 0, **keys})


def holds(result, key, truth):
    low, high = result.summary["subsystems"]["all"][f"{key}_interval"]
    return low <= truth <= high


def test_a_register_brings_the_vehicles_that_never_failed():
    log = dated(Fleet("", 500, 365, 400, 0, spread=0.01).simulate(0))
    assert warned(run(log), "`register`")
    assert not holds(run(log), "mean_time_between_failures", 400)
    mended = run(log, register=pd.DataFrame({"vehicle": range(1, 501)}))
    assert holds(mended, "mean_time_between_failures", 400)
    assert not warned(mended, "`register`")


def test_the_end_of_observation_mends_the_rate():
    history = Fleet("", 50, 1000, 150, 0, spread=0.01).simulate(0)
    log = pd.DataFrame({"vehicle": history.vehicle + 1, "age_days": history.time})
    assert warned(run(log), "`observed_to`")
    mended = run(log, observed_to=1000)
    assert holds(mended, "mean_time_between_failures", 150)
    assert not warned(mended, "`observed_to`")


def test_a_shorter_cutoff_gives_a_share():
    log = dated(Fleet("", 20, 400, 0.7, 0, spread=0.01).simulate(0))
    assert warned(run(log, cutoff=14), "shorter `cutoff`")
    assert run(log, cutoff=1).summary["subsystems"]["all"]["primary_share"] > 0.95


def test_too_many_subsystems_or_modes_can_be_pooled():
    log = dated(Fleet("", 100, 730, 30, 0).simulate(0))
    with pytest.raises(InputError, match=r"`columns\.subsystem`"):
        run(log.assign(subsystem=log.index))
    assert holds(
        run(log.assign(subsystem=log.index), columns={"subsystem": "none"}), "primary_share", 1
    )
    lives = pd.DataFrame({"km": np.random.default_rng(0).weibull(2, 150), "mode": range(1, 151)})
    with pytest.raises(InputError, match=r"`columns\.mode: none`"):
        fit(lives)
    shape = fit(lives, law="weibull", columns={"mode": "none"}).summary["fit"]["bounds"]["shape"]
    assert shape["lower"] < 2 < shape["upper"]


def test_the_law_that_fits_far_better():
    lives = pd.DataFrame({"km": np.random.default_rng(0).lognormal(10, 1, 400)})
    assert warned(fit(lives, law="exponential"), "`law: lognormal`")
    b10 = fit(lives, law="lognormal").summary["fit"]["b10"]
    assert b10["lower"] < np.exp(10 - 1.2816) < b10["upper"]


def test_intervals_mend_rounded_ages():
    months = np.ceil(np.random.default_rng(0).exponential(4, 500))
    assert warned(fit(pd.DataFrame({"months": months}), law="weibull"), "`columns.upper`")
    mended = fit(pd.DataFrame({"months": months - 1, "upper": months}), law="weibull")
    shape = mended.summary["fit"]["bounds"]["shape"]
    assert shape["lower"] < 1 < shape["upper"]
    assert not mended.warnings
