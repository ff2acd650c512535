"""The study `wear`, from cards to answers."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import yaml

import relkit
from relkit._files.shipped import EXAMPLES
from tests.commands import relkit_command
from tests.wear.example_cards import CARDS, MEDIANS
from tests.wear.fleets import LIMIT, Fleet

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def cards(fleet=None, seed=0):
    return (fleet or Fleet(8, 14)).simulate(np.random.default_rng(seed))[0].drop(columns="life")


def dated(rows):
    """At 100 km a day."""
    days = pd.Timestamp("2023-01-01") + pd.to_timedelta(rows["km"] // 100, "D")
    return rows.assign(date=days)


def run(data, **keys):
    return relkit.run({"study": "wear", "data": data, "limit": LIMIT, **keys})


def median(result):
    return result.summary["life"]["median"]["estimate"]


@pytest.fixture(scope="module")
def plain():
    return run(cards())


@pytest.mark.parametrize("name", CARDS)
def test_the_shipped_cards_are_the_made_up_ones(name):
    assert (EXAMPLES / name).read_text(encoding="utf-8").splitlines() == CARDS[name]().splitlines()


def test_the_example_finds_its_slip_and_tells_its_materials_apart():
    result = run("example:strip_cards.csv", limit=12, reference_group="Metallised")
    assert result.tables["slips"]["row"].tolist() == [103]
    assert "row 103" in result.warnings[0]
    ratio = result.summary["comparison"]["life_ratio"]["Carbon"]
    assert ratio["lower"] < MEDIANS["Carbon"] / MEDIANS["Metallised"] < ratio["upper"] < 1
    assert result.summary["comparison"]["p_value"] < 0.01
    each = [group["life"]["median"]["estimate"] for group in result.summary["groups"].values()]
    assert min(each) < median(result) < max(each)


def test_layout_order_and_direction_do_not_matter(plain):
    rows = cards()
    wide = rows.pivot_table("thickness", "part", "km").add_suffix(" km")
    for same in (run(wide), run(rows.sample(frac=1, random_state=0))):
        assert same.summary["life"] == plain.summary["life"]
        assert same.tables["due"].equals(plain.tables["due"])
    rising = run(rows.assign(thickness=30 - rows["thickness"]), limit=20)
    assert median(rising) == pytest.approx(median(plain), rel=1e-3)


def test_dates_put_the_answer_on_the_calendar(plain):
    both, days = run(dated(cards())), run(dated(cards()).drop(columns="km"))
    assert 100 * median(days) == pytest.approx(median(plain), rel=2e-3)
    gaps = pd.to_datetime(both.tables["due"]["date"]) - pd.to_datetime(days.tables["due"]["due"])
    assert gaps.dt.days.abs().max() <= 2
    assert both.summary["forecast"]["from"] == "2024-10-12"
    assert both.tables["renewals"]["month"].iloc[[0, -1]].tolist() == ["2024-10", "2025-09"]
    # To the end of September are 353 days.
    by_distance = run(cards(), inspection_interval=35_300, periods=1).summary["forecast"]
    by_usage = run(cards(), monthly_usage=35_300 / 12).summary["forecast"]
    for other in (days.summary["forecast"], by_distance, by_usage):
        assert other["expected"] == pytest.approx(both.summary["forecast"]["expected"], abs=0.1)


def test_the_parts_to_renew_are_those_that_truly_will_not_last():
    rows, left, _ = Fleet(60, 9).simulate(np.random.default_rng(0))
    result = run(rows.drop(columns="life"))
    due = result.tables["due"].set_index("part").loc[[f"P{n}" for n in range(60)]]
    assert (due["chance"][left < 3_500] > 0.9).all()
    assert (due["chance"][left > 6_500] < 0.1).all()
    assert result.summary["due"]["to_renew"] == pytest.approx((left < 5_000).sum(), abs=1)
    assert f"{result.tables['due']['part'][0]}," in result.answer[1]


def test_parts_that_are_gone_are_not_due(plain):
    card = cards().pivot_table("thickness", "part", "km").astype(object)
    card.iloc[0, -1], card.iloc[1, -1] = "scrapped", "replaced"
    due = run(card).tables["due"].set_index("part")
    assert "P0" not in due.index
    assert due.loc["P1", "remaining"] == pytest.approx(median(plain), rel=0.15)
    card[70_000] = "sold"
    assert run(card).answer[1] == "No part is now fitted."
    unread = run(dated(cards().query("part != 'P2' or km < 30_000")))
    assert len(unread.tables["due"]) == 7
    assert unread.warnings[0].endswith("the renewals: P2.")


@pytest.mark.parametrize("visit", [3, 13])
@pytest.mark.parametrize(
    ("column", "typo", "dropped"),
    [
        ("km", lambda km: 10 * km, []),
        ("date", lambda day: day + pd.DateOffset(years=27), []),
        ("date", lambda day: day + pd.DateOffset(years=27), ["km"]),
    ],
)
def test_a_mistyped_time_is_pointed_out_and_moves_little(column, typo, dropped, visit):
    rows = dated(cards()).drop(columns=dropped)
    right = run(rows.copy(), **({} if dropped else {"time_kind": "odometer"}))
    rows.loc[8 * visit, column] = typo(rows.loc[8 * visit, column])
    typed = run(rows, time_kind=right.parameters.time_kind)
    assert median(typed) == pytest.approx(median(right), rel=0.02)
    assert typed.summary["forecast"] == pytest.approx(right.summary["forecast"], abs=1)
    assert typed.warnings or (column, dropped, visit) == ("date", [], 3)


def test_later_readings_can_be_left_out():
    early = run(cards(), observed_to=30_000)
    assert early.summary["life"] == run(cards().query("km <= 30_000")).summary["life"]
    assert early.summary["rows"]["left_out"] == {"after `observed_to`": 56}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda rows: rows.query("km == 10_000"), "one reading shows no rate"),
        (lambda rows: rows[:1], "one reading shows no rate"),
        (lambda rows: rows.query("part < 'P2' and km < 30_000"), "Only two lives"),
        (lambda rows: rows.assign(thickness=30), "no wear yet"),
        (lambda rows: rows.assign(thickness=30 + np.sin(rows.index**2) / 5), "no wear yet"),
    ],
)
def test_too_little_gets_a_statement_and_no_number(change, reason):
    result = run(change(cards()))
    assert reason in result.answer[0]
    assert (median(result), result.summary["causes"]) == (None, None)
    assert "due" not in result.tables
    assert any([result.exhibit(name).figure for name in result.exhibits])  # noqa: C419


def test_a_group_with_too_little_gets_no_life():
    rows = cards()
    result = run(rows.assign(supplier=np.where(rows["part"] == "P0", "X", "Y")))
    assert result.summary["groups"]["X"]["life"]["median"]["estimate"] is None
    assert result.summary["comparison"]["life_ratio"] == {}
    assert "Group 'X' gets no life" in result.warnings[0]
    assert len(result.tables["due"]) == 8


@pytest.mark.parametrize(
    ("fleet", "keys", "warning"),
    [
        (Fleet(8, bend=0.3), {}, "not linear: it speeds up"),
        (Fleet(8, 3), {}, "go on at the same rate"),
        (Fleet(8, 2, start="mixed"), {"limit": 1}, "set `new`"),
        (Fleet(8), {"new": 25}, "well beyond 25"),
        (Fleet(8), {"new": 40}, "well short of 40"),
        (Fleet(8), {"limit": 24}, "past the limit"),
    ],
)
def test_doubts_are_said(fleet, keys, warning, plain):
    assert warning in " ".join(run(cards(fleet), **keys).warnings)
    assert plain.warnings == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"limit": 35}, "wrong side of the readings, which fall from about 30"),
        ({"new": 5}, "`new` is 5"),
        ({"reference_group": "X"}, "no group 'X'"),
        ({"monthly_usage": 1e9}, "check the units"),
    ],
)
def test_keys_that_cannot_be_right_are_refused(keys, message):
    with pytest.raises(relkit.InputError, match=message):
        run(cards(), **keys)


def test_the_causes_block_is_in_working_distance_and_contact_plates_takes_it(plain):
    rows = cards()
    in_thousands = rows.assign(km=rows["km"] / 1000).rename(columns={"km": "thousand km"})
    by_date = run(dated(rows).drop(columns="km"), monthly_usage=3043.75, working_share=0.5)
    for result in (by_date, run(in_thousands, working_share=0.5), run(rows, working_share=0.5)):
        block = yaml.safe_load(result.exhibit("causes")._pieces[0].text)
        assert block["unit"] == "km"
        assert math.exp(block["causes"]["wear"]["mu"]) == pytest.approx(median(plain) / 2, rel=0.01)
    plates = {"study": "contact_plates", "causes": plain.summary["causes"], "replications": 4}
    law = relkit.run(plates).parameters.causes["wear"].cause().law
    assert law.quantile(0.1) == pytest.approx(plain.summary["life"]["b10"]["estimate"])


def test_the_command_writes_a_report_with_no_made_up_prices(tmp_path):
    cards().rename(columns={"part": "<b>x"}).assign(side="L").to_csv(
        tmp_path / "c.csv", index=False
    )
    flags = ["--limit", "10", "--part", "<b>x", "--part", "side", "--out", tmp_path / "out"]
    relkit_command("wear", tmp_path / "c.csv", *flags)
    assert json.loads((tmp_path / "out/results.json").read_text(encoding="utf-8"))["lives"] == 16
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "P3 / L" in report
    assert "made-up prices" not in report
    assert "<b>x" not in report


BUSES = Fleet(48, 5, vehicles=6, place_share=0.95, vehicle_share=0.95)


def test_suppliers_are_told_apart_only_beyond_their_vehicles():
    rows = cards(BUSES)
    rate = rows.query("km == 20_000").groupby("vehicle")["thickness"].mean()
    apart = rows.assign(
        supplier=rows["vehicle"].map(rate > rate.median()).map({True: "A", False: "B"})
    )
    known, unknown = (
        run(own).summary["comparison"] for own in (apart, apart.drop(columns="vehicle"))
    )
    assert unknown["p_value"] < 1e-4 < 0.05 < known["p_value"]
    second = rows["part"].str[1:].astype(int) >= 24
    both = rows.assign(supplier=np.where(second, "B", "A"), km=rows["km"] * 1.2**second)
    ratio = run(both, reference_group="A").summary["comparison"]["life_ratio"]["B"]
    assert 1 < ratio["lower"] < 1.2 < ratio["upper"]
    alone = run(rows.assign(supplier=np.where(rows["vehicle"] == 0, "B", "A")))
    assert alone.summary["comparison"]["p_value"] is None
    assert "'B' are on one vehicle" in " ".join(alone.warnings)


def test_each_place_has_its_own_next_inspection():
    rows = cards(Fleet(12, 7, spread=0.02)).query("part != 'P0' or km % 10_000 == 0")
    late = pd.DataFrame(
        {"part": "Z", "km": range(0, 42_001, 14_000), "thickness": [30, 24.4, 18.8, 13.2]}
    )
    result = run(rows := pd.concat([rows, late]))
    due = result.tables["due"].set_index("part")
    assert due["next_inspection"][["Z", "P0", "P1"]].tolist() == [56_000, 40_000, 35_000]
    assert "usual gap (5,000 to 14,000 km): Z." in result.answer[1]
    assert run(rows, inspection_interval=5_000).summary["due"]["to_renew"] == 0


def test_a_worn_part_that_a_remark_takes_off_the_list_is_named():
    rows = cards(Fleet(8, 10, spread=0.02))
    result = run(rows.assign(notes=np.where(rows.index == rows.index[-1], "replaced", "")))
    assert "renewed or removed: P7." in result.warnings[0]


def test_a_last_reading_past_the_limit_is_named_though_it_looks_like_a_slip():
    rows = cards(Fleet(8, 6))
    rows.loc[rows.index[-1], "thickness"] = 9.5
    result = run(rows)
    assert result.answer[1].startswith("Measure again now: P7,")
    assert "Each of the 7 other parts" in result.answer[1]
    assert result.tables["due"].query("measure_again")["part"].to_dict() == {0: "P7"}
    assert "'P7' at " in result.warnings[0]


@pytest.mark.parametrize("factor", [0, 4])
def test_a_part_that_wears_unlike_the_rest_is_named(factor):
    rows = cards(Fleet(15, 3, spread=0.1))
    odd = rows["thickness"].mask(rows["part"] == "P3", 30 - factor * rows["km"] / 2_500)
    assert "its bounds: P3 (" in " ".join(run(rows.assign(thickness=odd)).warnings)


def test_serial_numbers_that_were_succeeded_are_not_due():
    rows = Fleet(12, 14, vehicles=6).simulate(np.random.default_rng(0))[0]
    rows = rows.assign(part=rows["part"] + "-" + rows.pop("life").astype(str))
    fitted = rows["part"][-12:]
    for own in (rows, dated(rows)):
        due = run(own[:-1], time_kind="odometer").tables["due"]  # One reading was missed.
        assert set(due["part"].str.split(" / ").str[0]) == set(fitted)
    assert "counts as still fitted" in " ".join(run(rows.drop(columns="vehicle")).warnings)
    assert "not read at the latest" in " ".join(run(dated(rows).drop(columns="vehicle")).warnings)
