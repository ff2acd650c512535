"""The file of distances, in the forms in which people keep it."""

import numpy as np
import pandas as pd
import pytest

import relkit
from relkit.errors import InputError

BUSES = ["101", "102", "103", "104"]
MONTHS = pd.period_range("2023-01", "2023-12", freq="M")
RUNS = pd.DataFrame(np.random.default_rng(1).integers(3000, 6000, (4, 12)), BUSES, MONTHS)
LONG = RUNS.stack().rename_axis(["bus", "month"]).reset_index(name="km")
TOTAL = LONG["km"].sum()
DAYS = pd.date_range("2023-01-01", "2023-12-31", periods=40).floor("D")
LOG = pd.DataFrame({"bus": np.resize(BUSES, 40), "date": DAYS})


def review(distances, log=LOG, **keys):
    return relkit.run({"study": "fleet_review", "data": log, "distances": distances, **keys})


def dated(form, end=False):
    stamps = MONTHS.end_time if end else MONTHS.start_time
    return LONG.assign(month=np.tile(stamps.strftime(form), 4))


def readings():
    meter = RUNS.cumsum(axis=1).set_axis(MONTHS.end_time.strftime("%Y-%m-%d"), axis=1)
    meter.insert(0, "2022-12-31", 0)
    return (meter + 200_000).stack().rename_axis(["bus", "date"]).reset_index(name="odometer (km)")


def wide(form):
    table = RUNS.set_axis(MONTHS.start_time.strftime(form), axis=1).assign(Total=RUNS.sum(axis=1))
    return table.rename_axis("Bus").reset_index()


LAYOUTS = {
    **{
        form: dated(form) for form in ("%Y-%m", "%m/%Y", "%b-%y", "%B %Y", "%Y%m", "%Y-%m-%d", "%B")
    },
    "first days": dated("%d/%m/%Y"),
    "first days, American": dated("%m/%d/%Y"),
    "months as numbers": dated("%Y.%m").astype({"month": float}),
    "serial dates": LONG.assign(
        month=np.tile((MONTHS.start_time - pd.Timestamp("1899-12-30")).days, 4)
    ),
    "near the month's end": LONG.assign(
        month=np.tile(MONTHS.end_time.floor("D") + pd.to_timedelta([-1, 0, 2] * 4, "D"), 4)
    ),
    "start and end readings": dated("%Y-%m")
    .drop(columns="km")
    .assign(**{"Start km": LONG["km"].cumsum() - LONG["km"], "End km": LONG["km"].cumsum()}),
    "a column of units": dated("%Y-%m").rename(columns={"km": "distance"}).assign(uom="km"),
    "subtotals": pd.concat([dated("%Y-%m"), dated("%Y-%m").head(12).assign(bus="North total")]),
    "wide with a year's total": wide("%Y-%m").rename(columns={"Total": "2023"}),
    "last days": dated("%d.%m.%Y", end=True),
    "mid-month": dated("%Y-%m-15"),
    "year and month": LONG.assign(year=2023, month=np.tile(range(1, 13), 4)),
    "from and to": dated("%Y-%m-%d").assign(to=dated("%Y-%m-%d", end=True)["month"]),
    "by route": pd.concat([LONG.assign(km=LONG["km"] / 2, route=route) for route in "AB"]),
    "Polish": dated("%Y-%m").set_axis(["Nr boczny", "Miesiąc", "Przebieg [km]"], axis=1),
    "shuffled": dated("%Y-%m").sample(frac=1, random_state=1).iloc[:, ::-1],
    "readings": readings(),
    "readings under another name": readings().rename(columns={"odometer (km)": "km"}),
    **{f"wide {form}": wide(form) for form in ("%Y-%m", "%b %Y", "%Y-%m-%d", "%b")},
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_each_months_distance(layout, suffix, tmp_path):
    path, table = (tmp_path / "runs").with_suffix(suffix), LAYOUTS[layout]
    table.to_csv(path, index=False) if suffix == ".csv" else table.to_excel(path, index=False)
    result = review(path)
    assert result.tables["periods"]["distance"].tolist() == pytest.approx(RUNS.sum().tolist())
    assert result.summary["mean_distance_between_failures"]["estimate"] == pytest.approx(TOTAL / 40)
    assert result.summary["distance_unit"] == "km" or layout.startswith("wide")


def daily(step):
    days = pd.date_range("2023-01-01", "2023-12-30", freq=f"{step}D")
    return pd.DataFrame(
        {"bus": np.repeat(BUSES, len(days)), "date": np.tile(days, 4), "km": 100 * step}
    )


@pytest.mark.parametrize(
    ("table", "total"),
    [
        (LONG.groupby("bus", as_index=False)["km"].sum(), TOTAL),
        (LONG.groupby("bus", as_index=False)["km"].sum().assign(year=2023), TOTAL),
        (LONG.assign(month=np.tile(MONTHS.strftime("Q%q %Y"), 4)), TOTAL),
        (daily(7), 145_600),
        (daily(28), 145_600),
        (daily(1).query("date.dt.day_of_week != 2"), 124_800),
        (
            daily(7)
            .assign(date=lambda t: t["date"] + pd.Timedelta(days=6))
            .rename(columns={"date": "week ending"}),
            145_600,
        ),
    ],
)
def test_other_periods(table, total):
    summary = review(table).summary
    assert summary["distance"] == pytest.approx(total)
    assert summary["failures_with_distance"] >= 39


def test_failures_with_no_distance_are_left_out_of_that_figure_alone():
    kept = dated("%Y-%m").query("bus != '104' and month < '2023-07'")
    result = review(kept)
    failures = len(LOG.query("bus != '104' and date < '2023-07-01'"))
    between = result.summary["mean_distance_between_failures"]["estimate"]
    assert between == pytest.approx(kept["km"].sum() / failures)
    assert (result.summary["failures"], result.summary["compared_by"]) == (40, "time")
    assert any(f"{40 - failures} of 40 failures fall where" in text for text in result.warnings)


def test_distance_beyond_the_log_is_left_out_and_a_short_first_month_is_not():
    result = review(dated("%Y-%m"), observed_to="2023-06-15")
    assert result.summary["distance"] == pytest.approx(
        RUNS.sum()[:5].sum() + RUNS.sum().iloc[5] / 2
    )
    register = pd.DataFrame({"bus": BUSES, "in service": ["2020-01-01"] * 3 + ["2023-01-20"]})
    assert review(dated("%Y-%m"), register=register).summary["distance"] == pytest.approx(TOTAL)


def test_a_vehicle_that_ran_and_never_failed_counts_from_when_it_came():
    newcomer = pd.DataFrame({"bus": "105", "month": ["2023-11", "2023-12"], "km": [5000, 4000]})
    result = review(pd.concat([dated("%Y-%m"), newcomer]))
    assert result.summary["distance"] == pytest.approx(TOTAL + 9000)
    assert result.summary["time_observed"] == 4 * 365 + 61
    assert any("count as running without failure" in text for text in result.warnings)


def test_a_vehicle_that_is_called_unknown_has_no_distance_either():
    summary = review(dated("%Y-%m"), unknown_vehicles=["104"]).summary
    assert summary["vehicles"] == 3
    assert summary["distance"] == pytest.approx(RUNS.head(3).sum().sum())


def test_another_depots_vehicles_do_not_flatter_this_one():
    others = dated("%Y-%m").assign(bus=lambda table: "9" + table["bus"])
    result = review(pd.concat([dated("%Y-%m"), others]))
    assert result.summary["distance"] == pytest.approx(TOTAL)
    assert any("belong to another fleet" in text for text in result.warnings)
    log = LOG.assign(depot=np.resize(["North", "South"], 40))
    north = review(dated("%Y-%m"), log, keep_rows={"depot": "North"}, observed_to="2023-12-31")
    assert north.summary["distance"] == pytest.approx(RUNS.loc[["101", "103"]].sum().sum())


def test_slips_are_pointed_out_and_not_used():
    table = dated("%Y-%m")
    table.loc[5, "km"] *= 100
    result = review(pd.concat([table, table.tail(1)]))
    assert result.summary["distance"] == pytest.approx(TOTAL - LONG["km"][5])
    assert any("ten times the usual" in text for text in result.warnings)
    assert any("duplicate" in text for text in result.warnings)
    table = readings()
    table.loc[4, "odometer (km)"] //= 10
    result = review(table)
    assert result.summary["distance"] == pytest.approx(TOTAL - RUNS.iloc[0, 2:5].sum())
    assert any("odometer falls" in text for text in result.warnings)


def test_a_sheet_for_each_year(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "runs.xlsx") as book:
        for year in ("2023", "2024"):
            wide("%b").to_excel(book, sheet_name=year, index=False)
    summary = review(path, observed_from="2023-01-01", observed_to="2024-12-31").summary
    assert summary["distance"] == pytest.approx(2 * TOTAL)


def test_months_not_yet_filled_in_are_not_months_without_distance():
    table = dated("%Y-%m")
    result = review(table.assign(km=table["km"].where(table["month"] < "2023-11", 0)))
    failures = np.sum(DAYS < "2023-11-01")
    between = result.summary["mean_distance_between_failures"]["estimate"]
    assert between == pytest.approx(RUNS.sum()[:10].sum() / failures)
    assert any("fall where the distances give nothing" in text for text in result.warnings)


def test_figures_that_may_be_an_odometers_are_pointed_out():
    once = review(pd.DataFrame({"bus": BUSES, "Mileage": [3e5, 4e5, 2e5, 5e5]}))
    assert any("If it is an odometer's reading" in text for text in once.warnings)
    named = review(readings(), distance_columns={"distance": "odometer (km)"})
    assert any("`distance_columns.odometer`" in text for text in named.warnings)


@pytest.mark.parametrize(
    ("table", "message", "mend"),
    [
        (dated("%Y-%m").assign(uom=["km", "mi"] * 24), "several units", None),
        (dated("%Y-%m").assign(bus=lambda t: "B" + t["bus"]), "no vehicle of the log", None),
        (dated("2019-%m"), "no period that lies within", None),
        (dated("%Y-%m").replace("2023-04", "spring"), "'spring'.* is not a period", None),
        (dated("%Y-%m").assign(km=-5), "is negative", None),
        (
            dated("%Y-%m").assign(**{"planned km": 1}),
            "`distance_columns.distance: km`",
            {"distance": "km"},
        ),
        (
            dated("%Y-%m").rename(columns={"km": "x"}),
            "`distance_columns.distance: x`",
            {"distance": "x"},
        ),
        (
            dated("%Y-%m").rename(columns={"km": "odo"}),
            "`distance_columns.distance: odo`",
            {"distance": "odo"},
        ),
    ],
)
def test_a_faulty_file_is_refused_and_the_advice_works(table, message, mend):
    with pytest.raises(InputError, match=message):
        review(table)
    if mend:
        assert review(table, distance_columns=mend).summary["distance"] == pytest.approx(TOTAL)


def test_check_shows_the_doubts_of_the_distances():
    table = dated("%Y-%m").rename(columns={"km": "x"})
    found = relkit.check(LOG, {"distances": table})
    assert found.study == "fleet_review"
    assert found.doubts[0].choices[0].keys == {"distance_columns.distance": "x"}
    assert relkit.check(LOG).study == "failure_log"
