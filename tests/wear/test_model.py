"""The wear model, against published values and against fleets whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import relkit
from benchmarks.calibrate_wear import FLEETS, trial
from relkit.wear import fit_wear, look_ahead, trace_paths
from relkit.wear._densities import draw_points, skewed_density
from relkit.wear._straightness import straightness
from tests.wear.fleets import INTERVAL, LIFE, LIMIT, NEW, Fleet


def traced(fleet, seed=0):
    rows = fleet.simulate(np.random.default_rng(seed))[0]
    aged = fleet.start == "new"
    return rows, trace_paths(rows["part"], rows["km"], rows["thickness"], LIMIT, aged=aged)


def test_the_lasers_give_the_published_fit(shared):
    found = relkit.run({"study": "wear", "data": shared / "data/wear/lasers.csv", "limit": 10})
    model, life, own = (found.summary[key] for key in ("model", "life", "own_lines"))
    assert 1000 * model["slope"] == pytest.approx(2.0432, abs=5e-5)
    assert 1000 * model["slope_deviation"] == pytest.approx(0.4632, abs=5e-5)
    assert model["residual"] == pytest.approx(0.18124, abs=5e-6)
    assert life["median"]["estimate"] == pytest.approx(4890, rel=0.005)
    assert own["shape"] == pytest.approx(6.407, abs=5e-4)
    assert own["scale"] == pytest.approx(5507.6, abs=0.05)
    assert (found.summary["lives"], found.summary["linear"], found.warnings) == (15, True, [])


def test_the_lasers_early_readings_foretell_their_later_ones(shared):
    """Their paths wander. Bounds that take them for straight lines hold only 6 times in 10."""
    lasers, held = pd.read_csv(shared / "data/wear/lasers.csv"), []
    for limit, hours in ((4, 1000), (5, 1000), (5, 1500), (6, 2000), (6, 2500)):
        early = lasers[lasers["hours"] <= hours]
        paths = trace_paths(early["unit"], early["hours"], early["increase"], limit, aged=True)
        left = look_ahead(fit_wear(paths), paths.lives.index, [1]).remaining
        true = [
            np.interp(limit, own["increase"], own["hours"]) for _, own in lasers.groupby("unit")
        ]
        held += list(np.abs((hours + left < true).mean(axis=0) - 0.5) < 0.475)
    assert np.mean(held) >= 0.9


def test_the_fit_maximises_the_likelihood_written_out_in_full():
    rows = Fleet(10, 20, place_share=0.6).simulate(np.random.default_rng(0))[0]
    rows = rows.sample(frac=0.7, random_state=0)
    paths = trace_paths(rows["part"], rows["km"] / 1e4, rows["thickness"], LIMIT, aged=True)
    read = paths.readings.assign(part=paths.lives["part"][paths.readings["life"]].to_numpy())
    steps = read.assign(**read.groupby("life")[["time", "wear"]].diff()).dropna()
    gap, life, part = (steps[key].to_numpy() for key in ("time", "life", "part"))
    same_life, same_place = life == life[:, None], part == part[:, None]
    gauge = same_life * (2 * np.eye(len(gap)) - np.eye(len(gap), k=1) - np.eye(len(gap), k=-1))

    def cost(x):
        slopes = x[1] ** 2 * (x[3] * same_place + (1 - x[3]) * same_life) * np.outer(gap, gap)
        return -stats.multivariate_normal(x[0] * gap, slopes + x[2] ** 2 * gauge).logpdf(
            steps["wear"]
        )

    best = optimize.minimize(cost, [4, 1, 0.3, 0.5], bounds=[(1, 9), (0.1, 3), (0.1, 1), (0, 1)])
    assert fit_wear(paths).model == pytest.approx(best.x, rel=2e-3)


def test_with_an_exact_gauge_the_bounds_are_students():
    rates = np.array([1.0, 1.02, 0.97, 1.05, 0.99, 0.96])
    part, time = np.divmod(np.arange(24), 4)
    median = fit_wear(trace_paths(part, time, rates[part] * time, 10, aged=True), new=0).b_life(50)
    slowest, fastest = stats.t.interval(0.95, 5, rates.mean(), stats.sem(rates))
    assert median == pytest.approx(10 / np.array([rates.mean(), fastest, slowest]), rel=0.004)


def test_draws_follow_a_narrow_density_in_a_wide_box():
    law = stats.multivariate_normal([3, -1], [[1e-4, 1e-4], [1e-4, 4e-4]])
    drawn = draw_points(law.logpdf, [[-10, 10], [-10, 10]], 1, 4000)
    assert drawn.mean(axis=0) == pytest.approx(law.mean, abs=1e-3)
    assert np.cov(drawn.T) == pytest.approx(law.cov, rel=0.06)


def test_the_skewed_density_is_a_lognormal_one_with_noise():
    at, law = np.array([0.5, 1, 2]), stats.lognorm(0.4)
    exact = [
        integrate.quad(lambda b, x=x: law.pdf(b) * stats.norm.pdf(x, b, 0.2), 0, 9)[0] for x in at
    ]
    assert skewed_density(at, 1, 0.4, 0.2) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize(
    "fleet",
    [
        Fleet(600, 3, "lognormal", 0.4, noise=0.5),
        Fleet(400, 25, "lognormal", 0.4, place_share=1, start="mixed", renewal="before"),
        Fleet(300, 12, start="met", renewal="between"),
        Fleet(300, 12, start="mixed", early=0.1),
    ],
    ids=["skewed and short", "fast places", "met in service", "taken off early"],
)
def test_a_large_fleet_gives_its_true_lives(fleet):
    fit = fit_wear(traced(fleet)[1])
    three_errors = 3 * 1.4 * fleet.spread / fleet.places**0.5
    for percent in (10, 50):
        assert fit.b_life(percent).estimate == pytest.approx(
            fleet.b_life(percent), rel=three_errors
        )
    assert fit.new().estimate == pytest.approx(NEW, abs=0.25)


def test_bounds_hold_for_six_parts_with_skewed_rates():
    rng, fleet = np.random.default_rng(0), Fleet(6, 5, "lognormal", 0.4)
    held = np.mean([trial(fleet, rng)[0][:4] for _ in range(50)], axis=0)
    assert held.min() >= 0.85  # three standard errors under 95%


def test_a_part_with_two_close_readings_borrows_from_the_others():
    rows = traced(Fleet(30, 6))[0]
    rows = pd.concat([rows, pd.DataFrame({"part": "Z", "km": [0, 100], "thickness": [30, 29.6]})])
    paths = trace_paths(rows["part"], rows["km"], rows["thickness"], LIMIT, aged=True)
    left = look_ahead(fit_wear(paths), paths.lives.index[-1:], [1]).remaining
    assert np.median(left) == pytest.approx(LIFE, rel=0.15)  # Its own line says a tenth of that.


def test_a_known_new_reading_sharpens_parts_first_read_late():
    rows = Fleet(12, 7).simulate(np.random.default_rng(0))[0].query("km >= 25_000")
    paths = trace_paths(rows["part"], rows["km"], rows["thickness"], LIMIT, aged=True)
    free, known = (fit_wear(paths, new=new).b_life(10) for new in (None, NEW))
    assert known.upper - known.lower < free.upper - free.lower
    assert known.lower < Fleet().b_life(10) < known.upper


def test_renewals_settle_at_one_for_each_mean_life():
    fleet = Fleet(200, 9, spread=0.1)
    paths = traced(fleet)[1]
    now = paths.lives.drop_duplicates("part", keep="last").index
    counts = look_ahead(fit_wear(paths), now, [10 * LIFE, 20 * LIFE]).renewals
    assert counts[:, 1].mean() == pytest.approx(200 * 10 / 1.01, rel=0.025)


@pytest.mark.parametrize("renewal", ["inspection", "before", "between"])
def test_renewals_are_found_and_noise_is_left_alone(renewal):
    rows, paths = traced(Fleet(300, 30, noise=0.4, start="mixed", renewal=renewal))
    true = rows.groupby(["part", "life"]).ngroup()
    assert (paths.readings["life"].sort_index() == true).all()
    assert not paths.readings["slip"].any()


@pytest.mark.parametrize("factor", [0.1, 10])
def test_a_moved_decimal_point_is_a_slip_wherever_it_falls(factor):
    rows, clean = traced(Fleet(8, 14))
    for at in rows.index[rows["part"] == "P3"]:
        typed = rows["thickness"].mask(rows.index == at, factor * rows["thickness"])
        paths = trace_paths(rows["part"], rows["km"], typed, LIMIT)
        assert list(paths.readings.index[paths.readings["slip"]]) == [at]
        assert len(paths.lives) == len(clean.lives)


@pytest.mark.parametrize("error", [-10, -3, 3, 10])
def test_a_wrong_digit_is_a_slip_and_no_renewal(error):
    rows, clean = traced(Fleet(8, 14))
    wrong = (rows["part"] == "P3") & (rows["km"] == 5 * INTERVAL)
    paths = trace_paths(rows["part"], rows["km"], rows["thickness"] + error * wrong, LIMIT)
    assert (paths.readings["slip"].sort_index() == wrong).all()
    assert len(paths.lives) == len(clean.lives)


def test_a_bend_is_told_with_its_direction_and_seldom_imagined():
    assert straightness(traced(Fleet(8, bend=0.2))[1]) == (False, pytest.approx(0.3, abs=0.1))
    assert straightness(traced(Fleet(8, bend=-0.2))[1]).bend < 0
    assert straightness(traced(Fleet(8, 2))[1]).linear is None
    assert sum(not straightness(traced(Fleet(6, 5), seed)[1]).linear for seed in range(40)) <= 1


def test_readings_that_cannot_be_are_refused():
    with pytest.raises(relkit.InputError, match="equally long"):
        trace_paths(["a"], [1, 2], [1, 2], 5)
    with pytest.raises(relkit.InputError, match="must be numbers"):
        trace_paths(["a", "a"], [1, np.nan], [1, 2], 5)


def test_vehicles_places_and_parts_have_the_likelihood_written_out_in_full():
    fleet = Fleet(18, 20, vehicles=6, place_share=0.8, vehicle_share=0.5)
    rows = fleet.simulate(np.random.default_rng(0))[0]
    paths = trace_paths(
        rows["part"], rows["km"] / 1e4, rows["thickness"], LIMIT, aged=True, vehicle=rows["vehicle"]
    )
    lines = paths.lives.query("leverage > 0")
    same = [lines[key].to_numpy() == lines[[key]].to_numpy() for key in ("vehicle", "part")]

    def cost(x):
        gauge = np.diag(x[3] + x[4] / lines["leverage"])
        slopes = stats.multivariate_normal(
            [x[0]] * len(lines), x[1] * same[0] + x[2] * same[1] + gauge
        )
        scatter = (lines["count"] - 2).sum() * np.log(x[4]) + lines["scatter"].sum() / x[4]
        return scatter / 2 - slopes.logpdf(lines["rate"])

    x = optimize.minimize(cost, [4, 0.3, 0.2, 0.1, 0.04], bounds=[(1e-3, 9)] * 5).x
    full = x[0], x[1:4].sum() ** 0.5, x[4] ** 0.5, x[1:3].sum() / x[1:4].sum()
    assert fit_wear(paths).model == pytest.approx(full, rel=5e-3)


def test_bounds_hold_where_parts_wear_as_their_vehicle_does():
    rng, fleet = np.random.default_rng(0), FLEETS["6 vehicles of 8 parts, unlike"]
    assert np.mean([trial(fleet, rng)[0][:4] for _ in range(30)], axis=0).min() >= 0.83


def test_rounding_is_no_bend_and_one_step_of_wear_gives_no_life():
    def coarse(times):
        part, time = np.repeat(np.arange(40), len(times)), np.tile(times, 40)
        rate = np.random.default_rng(0).lognormal(0, 0.1, 40)[part]
        return trace_paths(part, time, np.round(14 - rate * time), 3, aged=True)

    with pytest.raises(relkit.InputError, match="steps of 1"):
        fit_wear(coarse([0, 0.3, 0.6, 0.9]))
    assert straightness(coarse([0, 0.7, 1.4, 2.1])).linear is not False
    median = fit_wear(coarse([0, 1, 2, 3])).b_life(50)
    assert median.lower < 11 < median.upper
