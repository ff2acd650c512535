"""A garage's own words, hours and costs."""

import re

import matplotlib.text
import numpy as np
import pandas as pd
import pytest

import relkit
from relkit.planning import Plan
from relkit.plots._style import png
from relkit.reading import read_log
from relkit.studies._exhibit import Plot, Table
from relkit.studies._scenario import load
from relkit.studies.depot_plan._costs import failure_cost
from relkit.studies.depot_plan._names import name_of
from relkit.studies.depot_plan._observing import visits
from tests.planning.locomotive_log import FILE
from tests.planning.test_depot_plan_study import run as run_example
from tests.planning.work_orders import Garage

ORDERS = Garage(bays=2, pits=1).orders()
GARAGE = {
    "study": "depot_plan",
    "data": ORDERS,
    "depot": {
        "vehicles": 60,
        "demand": 59,
        "resource": 45,
        "resource_in": "calendar_days",
        "repair_keeps_resource": True,
        "stations": {
            "B": {"channels": 2, "duration": {"3 h": 0.6, 0.5: 0.3, "2 d": 0.1}},
            "P": {"channels": 1, "duration": "6 h"},
        },
        "routing": {"due": {"P": 1}, "failed": {"B": 1}, "failed_due": {"B": 1}},
    },
    "target": {"readiness": 0.99},
    "levers": {"currency": "EUR", "vehicles": {"cost": 30_000, "most": 8}},
    "periods": 1000,
    "replications": 16,
}


def run(changes):
    return relkit.run(GARAGE, changes)


@pytest.fixture(scope="module")
def garage():
    return run({})


def everything_shown(result):
    """Less the account of the file, whose roles have fixed names."""
    words = [repr(result)]
    for name in set(result.exhibits) - {"rows"}:
        for piece in result.exhibit(name)._pieces:
            if isinstance(piece, Plot):
                assert png(piece.figure)
                words += [text.get_text() for text in piece.figure.findobj(matplotlib.text.Text)]
            words.append(piece.frame.to_csv() if isinstance(piece, Table) else "")
        words.append(result.exhibit(name).text)
    return " ".join(words).replace("as vehicle", "")


def test_buses_are_called_buses(garage):
    assert re.search(r"is \d more bus(es)?, for", garage.answer[0])
    assert not re.search("(?i)locomotive|vehicle", everything_shown(garage))
    assert garage.summary["recommendation"]["extra_locomotives"] > 0


def test_a_name_stays_text():
    assert r"more <b>$\x$" in everything_shown(run({"vehicle": [r"<b>$\x$", r"<b>$\x$s"]}))


@pytest.mark.parametrize(
    ("given", "column", "file", "name"),
    [
        (None, "Vehicle", "ttc-bus-2024.csv", ("bus", "buses")),
        (None, "Loco no", "bus.csv", ("locomotive", "locomotives")),
        (None, "Vehicle", "business train.csv", ("vehicle", "vehicles")),
        (None, "Vehicle", "buses and trams.csv", ("vehicle", "vehicles")),
        ("lorry", "Bus", "a.csv", ("lorry", "lorries")),
        ("buses", "Bus", "a.csv", ("bus", "buses")),
    ],
)
def test_the_name_is_given_or_guessed(tmp_path, given, column, file, name):
    (tmp_path / file).write_text(f"{column},Date\n1,2024-01-01\n1,2024-02-01\n")
    assert name_of(given, read_log(tmp_path / file)) == name


def test_vehicles_is_another_spelling_of_locomotives():
    assert load(GARAGE, {"depot.locomotives": 61}).parameters.depot.locomotives == 61
    with pytest.raises(relkit.InputError, match=r"depot\.vehicles: should be greater"):
        load(GARAGE, {"depot.vehicles": 0})
    with pytest.raises(relkit.InputError, match="one key"):
        load(GARAGE, {"depot": GARAGE["depot"] | {"locomotives": 60}})


def test_durations_are_days_hours_or_minutes():
    law = {"90 min": 0.25, "1.5h": 0.25, "24 hours": 0.25, "0.5": 0.25}
    station = load(GARAGE, {"depot.stations.B.duration": law}).parameters.depot.stations["B"]
    assert station.duration == {0.0625: 0.5, 1: 0.25, 0.5: 0.25}
    for bad in ("3 weeks", "1,5 h", 0, -1, True, [1, 2], {"3 h": 0.5}, {"3 h": "x"}, "1e999"):
        with pytest.raises(relkit.InputError, match=r"depot\.stations\.B"):
            load(GARAGE, {"depot.stations.B.duration": bad})


def test_the_true_garage_has_the_logs_buses_in_the_shop(garage):
    assert [own["agrees"] for own in garage.summary["in_shop"].values()] == [True, True]
    assert garage.summary["markov"]["agrees"]


def test_more_work_brings_more_failures(garage):
    plan, base = garage.summary["recommendation"], garage.summary["baseline"]
    yearly = garage.summary["log"]["failure_rate"] * 60 * 365
    more = yearly * (plan["readiness"]["mean"] / base["readiness"]["mean"] - 1)
    avoided = plan["failures_avoided"]
    assert abs(avoided["mean"] + more) < 3 * avoided["stderr"]
    assert plan["net_cost"]["mean"] > plan["cost"]
    assert "more failures a year" in " ".join(garage.answer)


def test_better_repairs_are_credited_and_the_choice_stays():
    rows = pd.read_csv(FILE, skiprows=1)
    costs = np.random.default_rng(0).exponential(9_000, len(rows)).round(2)
    plain, valued = (run_example({"data": own}) for own in (rows, rows.assign(cost=costs)))
    for key in ("plan", "cost", "readiness"):
        assert plain.summary["recommendation"][key] == valued.summary["recommendation"][key]
    assert plain.summary["recommendation"]["net_cost"] is None
    assert valued.summary["failure_cost"]["each"]["mean"] == pytest.approx(costs.mean())
    (step,) = [own for own in valued.summary["levers"] if own["repair_programme"]]
    # Each repair is poor with chance s, so halving s leaves (1 − s) / (1 − s / 2) of the failures.
    found, log = valued.details, valued.summary["log"]
    before, after = (found.trials.confirm(Plan(repairs=own)) for own in (None, "<b>$x$"))
    share, work = 1 - log["primary_share"], after.worked.sum() / before.worked.sum()
    avoided = before.failures.mean() * 0.365 * (1 - work * (1 - share) / (1 - share / 2))
    assert step["failures_avoided"]["mean"] == pytest.approx(avoided, rel=0.1)
    credit = step["failure_credit"]
    assert step["net_cost"]["mean"] < 0
    assert credit["mean"] == pytest.approx(step["failures_avoided"]["mean"] * costs.mean())
    assert step["net_cost"] == {"mean": 90_000 - credit["mean"], "stderr": credit["stderr"]}
    low, high = log["primary_share_interval"]
    assert credit["stderr"] / credit["mean"] > (high - low) / 4 / share


def test_a_dearer_plan_that_pays_for_itself_is_named():
    dear = {"levers.repairs": {"checks": {"cost": 900_000, "poor_repairs_prevented": 0.5}}}
    for each, is_named in ((100, False), (50_000, True)):
        result = run_example(dear | {"levers.failure_cost": each, "target.readiness": 0.95})
        assert result.summary["recommendation"]["repair_programme"] is None
        assert ("(checks) would meet the target at a lower net cost" in repr(result)) == is_named


@pytest.mark.parametrize(("second", "mean"), [(100, 100), (50, 150), (0, 100)])
def test_an_order_over_two_subsystems_is_one_failures_cost(second, mean):
    days = pd.date_range("2024-01-01", periods=12, freq="17D")
    orders = pd.DataFrame({"bus": np.arange(12) % 3 + 1, "date": days, "order": range(500, 512)})
    lines = [orders.assign(subsystem=s, cost=c) for s, c in (("Doors", 100), ("Brakes", second))]
    log = read_log(pd.concat(lines))
    assert failure_cost(log, visits(log.failures), None).mean.mean == mean
