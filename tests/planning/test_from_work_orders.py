"""`relkit new depot_plan --from`: a garage with known figures gives them back."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import relkit
from relkit._files.yaml import parse_yaml
from relkit.fleet import mean_of
from relkit.studies._scenario import load
from relkit.studies.depot_plan._draft import draft
from tests.commands import ROOT, relkit_command, summary_in
from tests.planning.locomotive_log import FILE
from tests.planning.work_orders import FIRST_DAY, Garage

QUICK = {"periods": 1000, "replications": 8, "levers": {}}
TIMES = [f"depot.stations.{s}.{key}" for s in "BP" for key in ("channels", "duration")]
UNSHOWN = ["depot.demand", "target.readiness", "levers.vehicles.cost", "levers.channels.B.cost"]
REPAIR = mean_of(Garage().repair)


@pytest.fixture
def drafted(tmp_path):
    def write(orders, **keys):
        orders.to_csv(tmp_path / "orders.csv", index=False)
        text = draft([str(tmp_path / "orders.csv")], keys).text
        keys = parse_yaml(text)
        return keys, load(keys).parameters.depot, " ".join(text.replace("#", "").split())

    return write


def by_date(orders):
    return orders.assign(Opened=orders["Opened"].dt.date, Closed=orders["Closed"].dt.date)


def by_downtime(orders):
    hours = (orders["Closed"] - orders["Opened"]).dt.total_seconds() / 3600
    return by_date(orders).drop(columns="Closed").assign(**{"Downtime (h)": hours.round(2)})


def test_a_garage_gets_its_figures_back(drafted):
    garage = Garage(bays=2, pits=1, long_share=0.02)
    keys, depot, text = drafted(garage.orders())
    assert (keys["vehicle"], keys["levers"]["currency"], depot.locomotives) == ("bus", "EUR", 60)
    assert list(keys["placeholders"]) == UNSHOWN
    assert mean_of(depot.resource) == pytest.approx(45, rel=0.02)
    assert [depot.stations[name].channels for name in "BP"] == [2, 1]
    assert mean_of(depot.stations["B"].duration) == pytest.approx(REPAIR, rel=0.06)
    assert mean_of(depot.stations["P"].duration) == pytest.approx(0.25, rel=0.01)
    assert depot.stations["Z"].duration == {25: 1}
    assert depot.routing["failed"]["Z"] == pytest.approx(0.02, abs=0.007)
    assert "spent waiting for a channel" in text


@pytest.mark.parametrize("form", [lambda orders: orders, by_date, by_downtime])
@pytest.mark.parametrize(
    "garage", [Garage(), Garage(bays=2, pits=1), Garage(repair={1: 0.5, 2: 0.3, 4: 0.2}, bays=7)]
)
def test_the_model_has_as_many_in_the_shop_as_the_garage_had(drafted, garage, form):
    orders = garage.orders(1)
    result = relkit.run(drafted(form(orders))[0], QUICK)
    assert result.summary["calibration"]["agrees"]
    for kind, job in (("repair", "Repair"), ("inspection", "PM")):
        found, truth = result.summary["in_shop"][kind], garage.in_shop(orders, job)
        assert abs(found["log"]["mean"] - truth) < 0.02 * truth + 2 * found["log"]["stderr"]
        assert found["model"]["mean"] == pytest.approx(truth, rel=0.15)
        assert found["agrees"]


@pytest.mark.parametrize("demand", [30, 58])
def test_the_cycle_holds_whatever_the_demand(drafted, demand):
    result = relkit.run(drafted(Garage().orders())[0], QUICK | {"depot.demand": demand})
    found = result.summary["in_shop"]["inspection"]
    assert found["model_visits"] == pytest.approx(60 / 45, rel=0.03)


def test_the_fleet_is_counted_at_a_time(drafted):
    orders = Garage(replaced=0.5).orders()
    keys, depot, _ = drafted(orders)
    assert orders["Bus"].nunique() > 80
    assert depot.locomotives == pytest.approx(60, abs=2)
    found = relkit.run(keys, QUICK).summary["in_shop"]["repair"]
    assert found["model_visits"] == pytest.approx(found["log_visits"], rel=0.03)


def test_a_steady_fleet_with_bursts_is_counted_whole():
    keys = parse_yaml(draft(["example:bus_log.csv"], {}).text)
    assert (keys["depot"]["vehicles"], keys.get("in_service")) == (40, None)


def test_orders_that_overlap_count_their_time_once(drafted):
    garage = Garage()
    orders = garage.orders()
    second = orders[orders["Job type"] == "Repair"].iloc[::3].copy()
    second["Opened"] += pd.Timedelta("1h")
    keys, _, text = drafted(pd.concat([orders, second]))
    found = relkit.run(keys, QUICK).summary["in_shop"]["repair"]
    assert found["log"]["mean"] == pytest.approx(garage.in_shop(orders, "Repair"), rel=0.02)
    assert found["agrees"]
    assert "that time counts once" in text


def test_open_orders_and_those_never_closed(drafted):
    orders = Garage(days=150, repair={1: 0.7, 6: 0.3}, rate=0.1).orders()
    whole = mean_of(drafted(orders)[1].stations["B"].duration)
    closed = orders["Closed"].where(orders["Closed"] < FIRST_DAY + pd.Timedelta(150, "D"))
    _, depot, text = drafted(orders.assign(Closed=closed))
    assert "still open" in text
    assert mean_of(depot.stations["B"].duration) == pytest.approx(whole, rel=0.01)
    keys, depot, text = drafted(orders.assign(Closed=closed.where(orders.index % 4 > 0)))
    assert mean_of(depot.stations["B"].duration) == pytest.approx(whole, rel=0.06)
    assert "have no usable time" in " ".join(relkit.run(keys, QUICK).warnings)


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda o: by_date(o).drop(columns="Closed"), "no column of releases or downtimes"),
        (lambda o: by_date(o.assign(Closed=o["Opened"])), "end on the day that they begin"),
        (lambda o: by_downtime(o).rename(columns={"Downtime (h)": "Downtime"}), "names no unit"),
        (
            lambda o: by_downtime(
                o.assign(Closed=o["Closed"].where(o.index % 9 == 0, o["Opened"]))
            ),
            "the rest are 0",
        ),
        (lambda o: o[::90].head(9), "has times for only"),
    ],
)
def test_times_that_the_log_cannot_show_are_placeholders(drafted, spoil, why):
    keys, _, text = drafted(spoil(Garage(buses=20, rate=0.03).orders()))
    assert set(TIMES) <= set(keys["placeholders"])
    assert why in text
    result = relkit.run(keys, QUICK)
    assert result.summary["in_shop"]["repair"]["log"] is None
    assert why in " ".join(result.answer)


def test_placeholders_are_named_until_they_change(drafted):
    keys, *_ = drafted(pd.read_csv(FILE, skiprows=1))
    quick = {"periods": 500, "replications": 8, "levers.locomotives.most": 1}
    result = relkit.run(keys, quick | {"depot.stations.B.duration": "240 min"})
    assert result.summary["placeholders"] == list(keys["placeholders"])
    assert all(key in result.answer[0] and key in result.warnings[0] for key in UNSHOWN + TIMES)
    assert relkit.run(result.summary["provenance"]["parameters"]).summary == result.summary
    own = {"depot.demand": 35, "levers.channels": {}, "depot.stations.B.duration": "5 h"}
    left = relkit.run(keys, quick | own).summary["placeholders"]
    assert set(keys["placeholders"]) - set(left) == {*own, UNSHOWN[3]} - {"levers.channels"}
    assert "placeholder" not in repr(relkit.run(keys, quick | {"placeholders": {}}))


def test_values_given_on_the_command_line_are_no_placeholders(drafted):
    given = {"depot.demand": 50, "vehicle": ["tram", "trams"], "target.demand": 55, "seed": "7"}
    keys, depot, _ = drafted(Garage().orders(), **given)
    assert "depot.demand" not in keys["placeholders"]
    assert (depot.demand, keys["target"]["demand"]) == ({50: 1}, 55)
    with pytest.raises(relkit.InputError, match=r"depot\.demnad.*depot\.demand"):
        drafted(Garage().orders(), **{"depot.demnad": 50})


def test_any_text_in_the_log_leaves_the_file_valid(drafted):
    odd = ["a: b # c", "x\ny: 1", "\x1b[0m\x7f\x85\u2028z", "'\"{[", "*&!%@`", "😀 null"]
    orders = Garage(buses=20).orders().rename(columns={"Closed": "Closed: #\x1b'\n{"})
    orders["Subsystem"] = np.resize(odd, len(orders))
    orders.loc[::40, "Job type"] = odd[2]
    keys, *_ = drafted(orders, title=" ".join(odd), **{"job_words.planned": ["PM"]})
    assert keys["title"] == " ".join(odd)
    json.dumps(relkit.run(keys, QUICK).summary, allow_nan=False)


def test_the_command_takes_several_files_and_the_readers_keys(tmp_path):
    orders = Garage(buses=20).orders().replace({"Repair": "M2", "PM": "M1"})
    orders[:300].to_csv(tmp_path / "a.csv", index=False)
    orders[299:].to_csv(tmp_path / "b.csv", index=False)
    pd.DataFrame({"Bus": range(100, 123)}).to_csv(tmp_path / "fleet.csv", index=False)
    words = ["new", "depot_plan", "mine", "--from", "a.csv", "--from", "b.csv"]
    assert "job_words" in relkit_command(*words, code=2, cwd=tmp_path).stderr
    assert not (tmp_path / "mine").exists()
    words += ["--register", "fleet.csv", "--set", "job_words={failure: M2, planned: M1}"]
    said = relkit_command(*words, cwd=tmp_path).stdout
    assert "Placeholders, for you to give: depot.demand" in said
    assert load(tmp_path / "mine/depot_plan.yaml").parameters.depot.locomotives == 23
    run = ["run", tmp_path / "mine/depot_plan.yaml", "--no-report", "--out", tmp_path / "out"]
    relkit_command(*run, "--set", "replications=8", "--set", "periods=500")
    assert summary_in(tmp_path / "out")["in_shop"]["repair"]["agrees"]
    assert "depot_plan" in relkit_command("new", "fleet", "--from", "a.csv", code=2).stderr


@pytest.mark.parametrize(
    "name", ["planned", "maximo_list", "sap_unit_is_hours", "opened_closed_hours", "windows"]
)
def test_exports_run_as_written(name):
    keys = parse_yaml(draft([str(ROOT / f"tests/faults/logs/{name}.csv")], {}).text)
    summary = relkit.run(keys, QUICK).summary
    assert summary["calibration"]["agrees"]
    assert summary["in_shop"]["repair"]["agrees"] is (
        None if name in ("planned", "windows") else True
    )


def test_cincinnatis_zeros_are_not_averaged(shared):
    found = draft([str(shared / "data/logs/cincinnati_2017_2019.csv")], {})
    keys = parse_yaml(found.text)
    assert set(TIMES) <= set(keys["placeholders"])
    assert "depot.resource" not in keys["placeholders"]
    assert 2_600 < keys["depot"]["vehicles"] < 3_113  # the most numbers that any one year names
    assert re.search(r"X0400.*unknown_vehicles", " ".join(found.remarks))


def test_torontos_delays_are_no_repair_times(shared):
    file = str(shared / "data/logs/ttc-bus-delay-data-2024.xlsx")
    keys = parse_yaml(draft([file], {"subsystems": ["Mechanical"], "unknown_vehicles": [0]}).text)
    assert keys["vehicle"] == "bus"
    assert {*TIMES, "depot.resource"} <= set(keys["placeholders"])
    assert keys["depot"]["vehicles"] < 2_401 - 214  # less the numbers that come once or twice
