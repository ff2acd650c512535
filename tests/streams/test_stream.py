"""The paper's simulator and its fits."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import relkit
from relkit import InputError, streams
from relkit.distributions import Exponential, Gamma, GeneralisedGamma
from relkit.studies._base import tally
from relkit.studies.failure_stream import reproduction
from relkit.studies.failure_stream._sentences import on_search

DIALOG = streams.StreamModel(GeneralisedGamma(5, 1, 1.25), 2, Gamma(3, 0.5))
RARE = replace(DIALOG, primary_gap=Exponential(1 / 30))
TABLE_1 = {
    "IE": (32.6, 32.4, 39.0, 48.9, 65.9, 100),
    "PN": (35.7, 35.6, 42.1, 51.3, 68.2, 100),
    "NA": (30.2, 30.1, 39.0, 47.2, 63.7, 100),
    "SI": (30.3, 30.4, 38.6, 45.8, 59.8, 100),
    "HA": (36.3, 36.3, 43.5, 49.8, 66.4, 100),
}


def run(**keys):
    return relkit.run({"study": "failure_stream", **keys})


@pytest.fixture(scope="module")
def paper():
    return run()


def test_the_dialogs_mean_and_the_indicators(paper):
    assert paper.summary["mean_primary_gap"] == pytest.approx(3.5675723963, abs=1e-10)
    assert paper.summary["mean_time_between_failures"] == pytest.approx(3.5675723963 / 3)
    assert paper.summary["mean_mileage_between_failures"] == pytest.approx(200 * 3.5675723963 / 3)
    assert DIALOG.simulate(200_000).gaps.mean() == pytest.approx(DIALOG.mean_gap, rel=0.01)


@pytest.mark.parametrize("code", TABLE_1)
def test_table_1(paper, code):
    share, *printed = np.array(TABLE_1[code]) / 100
    table = paper.tables["effectiveness"].set_index(["subsystem", "reduction"])
    for cut, in_paper in zip((0, 25, 50, 75, 100), printed, strict=True):
        formula = share / (share + (1 - cut / 100) * (1 - share))
        # A run has mean size 1 / W and variance 1 / W − 1; renewal theory gives the rest.
        deviation = formula * np.sqrt((1 - formula) / 500)
        cell = paper.summary["effectiveness"][code][str(cut)]
        assert abs(cell["mean"] - formula) <= 4 * cell["stderr"]
        assert abs(in_paper - formula) <= 2.3 * deviation
        assert table.loc[(code, cut), "single_run_sd"] == pytest.approx(deviation, rel=0.15)
        assert table.loc[(code, cut), "printed"] == pytest.approx(in_paper)


def test_the_papers_claims():
    assert [check.outcome for check in reproduction()] == [
        *["reproduced"] * 4,
        "cannot be checked",
    ]
    assert tally(reproduction()) == "4 reproduced, 0 differ and 1 cannot be checked"


def test_only_the_papers_own_table_is_captioned_as_the_papers(paper):
    def captions(result):
        return [piece.caption for piece in result.exhibit("effectiveness")._pieces]

    assert all(caption.startswith("The paper's") for caption in captions(paper))
    own = relkit.run({"study": "failure_stream", "subsystems": {"Doors": 0.8}, "replications": 5})
    assert all(caption.startswith("This run") for caption in captions(own))
    assert "Printed" not in " ".join(captions(own))


def test_a_least_error_at_the_last_cutoff_is_remarked():
    model = streams.StreamModel(Exponential(1 / 100), 2, Exponential(1 / 8))
    gaps = model.simulate(20_000).gaps
    short, long = streams.fit_semilog(gaps), streams.fit_semilog(gaps, step=10)
    assert "at the last cut-off tried, 12," in on_search(short)
    assert on_search(replace(long, cutoff=long.cutoffs[-2])) == ""


def test_a_stream_follows_its_three_laws():
    stream = replace(DIALOG, primary_gap=GeneralisedGamma(2, 7, 1.5)).simulate(30_000)
    assert stats.kstest(stream.primary_gaps, stats.gengamma(2, 1.5, scale=7).cdf).pvalue > 0.01
    assert stats.kstest(stream.secondary_gaps, stats.erlang(3, scale=0.5).cdf).pvalue > 0.01
    sizes = np.bincount(stream.run) - 1
    assert (sizes.mean(), sizes.var()) == pytest.approx((2, 2), rel=0.04)
    assert (np.diff(stream.run) < 0).any(), "runs overlap"


def test_overlap_lowers_the_intercept_below_the_share():
    gaps = RARE.simulate(300_000).gaps
    line, mixture = streams.fit_semilog(gaps), streams.fit_mixture(gaps[:40_000])
    assert RARE.primary_share * np.exp(-3 / 30) == pytest.approx(0.302, abs=5e-4)
    assert line.p == pytest.approx(0.302, abs=0.004)
    assert line.rate == pytest.approx(1 / 30, rel=0.02)
    assert 5 <= line.cutoff <= 12
    assert mixture.p.value == pytest.approx(0.302, abs=0.008)


def test_the_semilog_search_is_least_squares():
    gaps = RARE.simulate(2000).gaps
    line = streams.fit_semilog(gaps)
    assert line.reliability == pytest.approx([(gaps > t).mean() for t in line.times])
    for i, error in enumerate(line.errors):
        fit, squares, *_ = np.polyfit(line.times[i:], np.log(line.reliability[i:]), 1, full=True)
        assert error == pytest.approx(np.sqrt(squares[0] / (len(line.times) - i - 2)))
        if error == line.errors.min():
            assert (line.cutoff, line.p, line.rate) == pytest.approx(
                (i + 1, np.exp(fit[1]), -fit[0])
            )


def test_whole_days_do_not_shift_the_intercept():
    days = np.floor(np.random.default_rng(0).exponential(10, 500_000).cumsum())
    assert streams.fit_semilog(np.diff(days), whole_days=True).p == pytest.approx(1, abs=0.01)


def test_the_mixtures_intervals_cover():
    covered = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        gaps = np.where(rng.random(500) < 0.4, rng.exponential(30, 500), rng.gamma(3, 0.5, 500))
        fit = streams.fit_mixture(gaps)
        pairs = (fit.p.interval, 0.4), (fit.rate.interval, 1 / 30)
        covered += [low < true < high for (low, high), true in pairs]
    assert 0.9 <= np.mean(covered) < 1


def test_known_laws_are_recovered():
    stream = replace(DIALOG, primary_gap=GeneralisedGamma(2, 7, 1.5)).simulate(60_000)
    fit = streams.fit_stream(stream)
    truth = {"shape": 2, "scale": 7, "power": 1.5, "secondaries": 2, "rate": 2}
    for name, true in truth.items():
        found = getattr(fit, name)
        assert abs(found.value - true) < np.ptp(found.interval) < 0.3 * true
    assert fit.order == 3
    shape, power, _, scale = stats.gengamma.fit(stream.primary_gaps, 2, 1.5, floc=0, scale=7)
    assert (fit.shape.value, fit.power.value, fit.scale.value) == pytest.approx(
        (shape, power, scale), rel=2e-3
    )


def test_moments_recover_a_plain_gamma():
    fit = streams.fit_stream(replace(DIALOG, primary_gap=Gamma(4, 3)).simulate(60_000))
    assert (fit.by_moments.shape, fit.by_moments.scale) == pytest.approx((4, 3), rel=0.04)


def test_bare_times_are_split_at_the_cutoff():
    stream = streams.Stream.split_at([30, 1, 8, 16, 16], 7)
    assert stream.is_secondary.tolist() == [False, True, False, True, False]


def test_printed_values_stand_only_beside_the_papers_subsystems():
    result = run(subsystems={"IE": 0.5}, reductions=[12.5, 50], replications=5)
    assert list(result.summary["effectiveness"]["IE"]) == ["12.5", "50"]
    assert result.tables["effectiveness"]["printed"].isna().all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"replications": 10**9}, "replications: at most"),
        ({"subsystems": {"IE": 32.6}}, "subsystems.IE"),
        ({"reductions": [120]}, "reductions"),
        ({"reductions": [0.25, 0.5]}, "per cent"),
        ({"primary_gap": {"shape": 2}}, "primary_gap.scale"),
    ],
)
def test_refusals_name_the_key(keys, message):
    with pytest.raises(InputError, match=message):
        run(**keys)


@pytest.mark.filterwarnings("error")
@given(
    st.sampled_from([1e-6, 1, 30, 1e9]),
    st.sampled_from([0.1, 1, 1000]),
    st.sampled_from([0.2, 1, 100]),
    st.sampled_from([0, 0.01, 2, 100]),
    st.sampled_from([(1, 1e-6), (3, 2), (1000, 1e6)]),
    st.sampled_from([10, 300]),
)
def test_any_valid_parameters_give_a_result(scale, shape, power, secondaries, erlang, events):
    result = run(
        primary_gap={"scale": scale, "shape": shape, "power": power},
        secondaries=secondaries,
        secondary_gap={"order": erlang[0], "rate": erlang[1]},
        events=events,
        subsystems={"a": 0.5},
        reductions=[100],
        replications=2,
    )
    assert result.summary["effectiveness"]["a"]["100"]["mean"] == 1
    assert len(result.details.stream.time) == events
    assert (result.details.stream.gaps >= 0).all()
