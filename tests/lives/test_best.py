"""The default law, on the kinds of lives that tempt it to mislead."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import relkit
from benchmarks.calibrate_lives import covered_by_best, shares
from benchmarks.life_samples import TRUE_LAWS, TRUE_MODES, observe
from relkit.lives import Lives, fit_law, rank_laws
from relkit.lives._bounds import allowance
from relkit.lives._fit import fit_given_shape
from relkit.lives._together import together
from relkit.studies.life_data import _plots as plots

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WHOLE_MONTHS = "months,status,count 1,F,18 2,F,15 3,F,12 4,F,10 5,F,8 6,F,7 6,S,30"
TWO_MODES = (
    "km,mode 1000,Shock 4000,Shock 9000,Shock 16000,Shock 27000,Shock 45000,Shock "
    "62000,Wear 78000,Wear 90000,Wear 97000,Wear" + " 100000,suspended" * 4
)


def run(data, **keys):
    """`data` is a table, its lines with spaces between them, or ages of failure."""
    if isinstance(data, str) and not data.startswith("example:"):
        data = pd.read_csv(io.StringIO(data.replace(" ", "\n")))
    elif isinstance(data, list | np.ndarray):
        data = pd.DataFrame({"time": data})
    result = relkit.run({"study": "life_data", "data": data, "resamples": 0, **keys})
    json.dumps(result.summary, allow_nan=False)
    return result


def said(result):
    return " ".join([*result.answer, *result.warnings])


def holds(found, value):
    return found["lower"] <= value <= found["upper"]


@pytest.mark.parametrize("km", [[58_000, 61_000, 66_000], [58_000, 61_000], [210, 250, 290, 330]])
def test_a_few_close_failures_do_not_get_a_constant_rate(km):
    summary = run(km).summary
    assert summary["fit"]["law"] == summary["ranking"][0]["law"] == "weibull"
    assert summary["fit"]["b10"]["estimate"] > 0.7 * km[0]
    (constant,) = (row for row in summary["ranking"] if row["law"] == "exponential")
    assert (constant["verdict"], constant["weight"]) == ("rejected", 0)


def test_three_failures_cannot_choose_a_law():
    result = run("km,status,count 30000,F,1 45000,F,1 60000,F,1 150000,S,7")
    assert result.summary["fit"]["law"] == "weibull"
    assert "cannot choose" in said(result)
    assert "ahead" not in said(result)


def test_a_constant_rate_that_is_all_there_is_has_bounds_that_allow_for_wear():
    result = run([60_000] * 3)
    assert "this one is assumed" in said(result)
    assert holds(result.summary["fit"]["b10"], 59_000)


def test_an_improper_fit_never_wins_but_is_allowed_for():
    km = 10_000 + 17_000 * np.random.default_rng(1).weibull(0.6, 100)
    least = rank_laws(Lives(km)).fits[0]
    assert (least.law, least.proper) == ("weibull3", False)
    result = run(km)
    assert result.summary["fit"]["proper"]
    assert holds(result.summary["fit"]["b10"], least.distribution.quantile(0.1))
    assert "no one best fit, so it was not chosen" in said(result)


def test_the_fans_bounds_span_those_of_every_law():
    keys = {"data": "example:generator_fans.csv", "b_lives": [1], "ages": [20_000]}

    def figures(law):
        fit = run(law=law, **keys).summary["fit"]
        return [fit["b10"], fit["mean_life"], *fit["b_lives"], *fit["reliability"]]

    best = figures("best")
    assert holds(best[1], 104_167)
    for across, *own in zip(best, *map(figures, TRUE_LAWS), strict=True):
        assert across["lower"] == min(found["lower"] for found in own)
        assert across["upper"] == max(found["upper"] for found in own)


def test_a_gap_of_over_2_in_aicc_is_no_rejection():
    ranking = run("example:generator_fans.csv").summary["ranking"]
    assert ranking[-1]["aicc"] > ranking[0]["aicc"] + 4
    assert {row["verdict"] for row in ranking[1:]} == {"not rejected"}


def test_whole_months_are_intervals_and_show_no_trend():
    result = run(WHOLE_MONTHS)
    laws = {row["law"]: row for row in result.summary["ranking"]}
    assert laws["weibull"]["shape"] == pytest.approx(1.006, abs=5e-4)
    assert result.summary["fit"]["proper"]
    assert result.summary["fit"]["rounded_to"] == 1
    assert "rounded up to whole months" in said(result)
    assert not any(claim in said(result) for claim in ("rate falls", "rate rises with"))


def test_a_named_law_takes_whole_months_as_exact_and_says_so():
    result = run(WHOLE_MONTHS, law="weibull")
    assert result.summary["fit"]["shape"] == pytest.approx(1.462, abs=5e-4)
    assert "Weibull shape of 1.01 (" in said(result)
    assert "rate rises" not in said(result)


@pytest.mark.parametrize(
    ("step", "digits"), [(1, 0), (0.1, 1), (5000, 0), (30.4375, 0), (1 / 12, 2)]
)
def test_rounding_is_found_in_any_unit_and_among_strays(step, digits):
    marks = np.ceil(np.random.default_rng(1).exponential(5, 300))
    fit = run([*np.round(marks * step, digits), 0.4 * step, 2.5 * step]).summary["fit"]
    assert fit["rounded_to"] == pytest.approx(step)
    assert fit["b10"]["estimate"] == pytest.approx(5 * step * -np.log(0.9), rel=0.25)


@pytest.mark.parametrize("way", [np.ceil, np.round, np.floor])
def test_bounds_allow_for_any_way_of_rounding(way):
    law = stats.weibull_min(6, scale=10)
    fit = run(way(law.ppf((np.arange(500) + 0.5) / 500)), ages=[8]).summary["fit"]
    assert holds(fit["b10"], law.ppf(0.1))
    assert holds(fit["mean_life"], law.mean())
    assert holds(fit["reliability"][0], law.sf(8))


@pytest.mark.parametrize(
    "ages",
    [
        [94] * 5 + [96] * 7 + [99] * 4,
        1000 * np.round(100 * np.random.default_rng(1).weibull(2.5, 300)),
    ],
)
def test_rounding_that_does_not_matter_is_left_alone(ages):
    result = run(ages)
    assert result.summary["fit"]["rounded_to"] is None
    assert "rounded" not in said(result)


@pytest.mark.parametrize("law", ["best", "weibull"])
def test_failures_heaped_at_uneven_ages_are_warned_of(law):
    result = run("h,status,count 100,F,10 250,F,15 500,F,18 1000,F,22 1000,S,35", law=law)
    assert "crowd at 4 ages" in said(result)
    assert "with age" not in said(result)


def test_the_headline_of_two_modes_is_the_modes_together():
    result = run(TWO_MODES, ages=[150_000], b_lives=[50])
    fit, causes = result.summary["fit"], result.summary["causes"].values()

    def reliability(km):
        return np.prod([stats.weibull_min.sf(km, c["shape"], 0, c["scale"]) for c in causes])

    assert fit["reliability"][0]["estimate"] == pytest.approx(reliability(150_000))
    assert "0.07% of new units outlast 150,000 km" in said(result)
    assert reliability(fit["b10"]["estimate"]) == pytest.approx(0.9)
    assert reliability(fit["b_lives"][0]["estimate"]) == pytest.approx(0.5)
    assert fit["mean_life"]["estimate"] == pytest.approx(integrate.quad(reliability, 0, 3e5)[0])
    assert result.summary["b10_across_laws"] == fit["b10"]
    assert result.tables["estimates"].loc["B10 life"].to_dict() == fit["b10"]
    found = result.details
    (curve, *_) = plots.survival_plot(found.whole, found.survival, "km").axes[0].lines
    assert curve.get_ydata()[-1] == pytest.approx(reliability(curve.get_xdata()[-1]))
    _, lower, upper = found.whole.bounds.reliability([fit["b10"]["lower"], fit["b10"]["upper"]])
    assert (lower[0], upper[1]) == pytest.approx((0.9, 0.9), abs=1e-4)


def test_a_named_law_at_odds_with_its_modes_is_warned_of():
    assert "modes together give 0.07%" in said(run(TWO_MODES, law="weibull", ages=[150_000]))


@pytest.mark.parametrize("modes", ["AAAB", "AWXY", "BAAA"])
def test_rare_modes_do_not_bring_back_the_constant_rate(modes):
    km = [58_000, 59_000, 61_000, 66_000]
    fit = run(pd.DataFrame({"km": km, "mode": list(modes)})).summary["fit"]
    assert 40_000 < fit["b10"]["estimate"] < 60_000


def test_two_failures_that_reject_an_assumed_shape_get_their_own():
    late = TWO_MODES.replace("62000,Wear 78000,Wear 90000,Wear", "99000,Wear")
    assert run(late).summary["modes"]["Wear"]["shape"] > 10


def test_a_given_shape_has_the_closed_form_scale():
    fit = fit_given_shape(Lives([3, 4, 12], [0, 0, 1]), 2.0)
    assert fit.parameters == pytest.approx({"shape": 2, "scale": 13})


def test_bounds_on_modes_together_are_where_the_literal_profile_falls():
    lives = observe(TRUE_MODES["two modes"], 150, "random", np.random.default_rng(1))
    fits = [fit_law(lives.of_mode(mode)) for mode in lives.modes]
    found = together([fit.bounds() for fit in fits], {}).b_life(30)

    def fall(free, age):
        share = 1 / (1 + np.exp(-free[2]))
        hazards, shapes = -np.log(0.7) * np.array([share, 1 - share]), np.exp(free[:2])
        laws = map(type(fits[0].distribution), shapes, age / hazards ** (1 / shapes))
        return sum(
            fit.log_likelihood - fit.lives.log_likelihood(law)
            for fit, law in zip(fits, laws, strict=True)
        )

    for age in (found.lower, found.upper):
        least = optimize.minimize(fall, [0, 1, 0], (age,), method="Nelder-Mead").fun
        assert least == pytest.approx(allowance(0.95, lives.failures // 2, 2), rel=0.03)


@pytest.mark.parametrize("truth", [TRUE_LAWS["lognormal"], TRUE_MODES["two modes"]])
def test_the_headline_covers(truth):
    found = shares(lambda lives, _: covered_by_best(lives, truth), truth, "complete", 15, 40)
    assert min(found) >= 95 - 3 * np.sqrt(95 * 5 / 40)
