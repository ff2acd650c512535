"""The advice in a depot plan's refusals and warnings leads to the truth."""

import pandas as pd
import pytest

from relkit import InputError
from tests.planning.test_buses_and_costs import ORDERS, run
from tests.planning.test_depot_plan_study import run as run_example
from tests.planning.test_from_work_orders import by_downtime
from tests.planning.work_orders import FIRST_DAY, Garage

REPAIRS = ORDERS[ORDERS["Job type"] == "Repair"].drop(columns="Job type")
RATE = len(REPAIRS) / (60 * 730)


def warned(result, text):
    return any(text in warning for warning in result.warnings)


def holds(result, rate=RATE):
    low, high = result.summary["log"]["failure_rate_interval"]
    return low <= rate <= high


def follow(changes, advice, mend):
    """The result with the mend, once it is seen to end the warning or the refusal."""
    try:
        said = " ".join(run(changes).warnings)
    except InputError as error:
        said = str(error)
    assert advice in said
    mended = run(changes | mend)
    assert not warned(mended, advice)
    return mended


def test_a_log_that_counts_days_can_say_so():
    ages = pd.DataFrame({"bus": REPAIRS["Bus"], "age": (REPAIRS["Opened"] - FIRST_DAY).dt.days})
    assert holds(follow({"data": ages}, "`unit: days`", {"unit": "days"}))


def test_a_column_of_dates_can_be_named():
    log = REPAIRS[["Bus", "Opened"]].assign(km=200 * (REPAIRS["Opened"] - FIRST_DAY).dt.days + 9)
    changes = {"data": log, "columns.time": "km"}
    assert holds(follow(changes, "`columns.time`", {"columns.time": "Opened"}))


def test_buses_that_come_and_go():
    orders = Garage(bays=2, pits=1, replaced=0.6).orders()
    assert not holds(run({"data": orders}))
    assert holds(follow({"data": orders}, "in_service: while_seen", {"in_service": "while_seen"}))
    seen = orders.groupby("Bus")["Opened"].agg(**{"In service": "min", "Withdrawn": "max"})
    assert holds(follow({"data": orders}, "`register`", {"register": seen.reset_index()}))


def test_a_register_brings_the_buses_that_never_failed():
    orders = Garage(rate=0.0015).orders().query("`Job type` == 'Repair'")[["Bus", "Opened"]]
    assert not holds(run({"data": orders}), len(orders) / 60 / 730)
    register = pd.DataFrame({"Bus": range(100, 160)})
    assert holds(follow({"data": orders}, "`register`", {"register": register}), 0.0015)


@pytest.mark.parametrize(("copies", "advice"), [(1, "with `subsystems`"), (3, "`subsystems` and")])
def test_rows_that_need_no_repair_can_be_left_out(copies, advice):
    others = [Garage(rate=0.02).orders(seed + 1)[["Bus", "Opened"]] for seed in range(copies)]
    log = pd.concat([REPAIRS[["Bus", "Opened"]], *others]).assign(Incident="Diversion")
    log.iloc[: len(REPAIRS), -1] = "Mechanical"
    changes = {"data": log, "depot.stations.B.channels": 3}
    assert holds(follow(changes, advice, {"subsystems": ["Mechanical"]}))


def test_the_recent_part_of_a_log_with_a_trend():
    early = REPAIRS[REPAIRS["Opened"] < "2023-01-01"]
    log = REPAIRS.drop(early.index[::2])
    assert holds(follow({"data": log}, "`observed_from`", {"observed_from": "2023-01-01"}))


def test_one_row_for_each_visit():
    log = pd.concat([REPAIRS, REPAIRS[::5].assign(**{"Cost EUR": 7})])[
        ["Bus", "Opened", "Cost EUR"]
    ]
    mended = log.drop_duplicates(["Bus", "Opened"])
    assert holds(follow({"data": log}, "one row for each visit", {"data": mended}))


@pytest.mark.parametrize(("days", "advice"), [(90, "shorter `cutoff`"), (200, "shorter cutoff")])
def test_a_shorter_cutoff(days, advice):
    assert follow({"cutoff": days}, advice, {"cutoff": 8}).summary["log"]["primary_share"] > 0.9


def test_repairs_of_hours_given_as_days():
    changes = {"depot.stations.B": {"channels": 9, "duration": 2}}
    hours = {"depot.stations.B": {"channels": 9, "duration": "16 h"}}
    follow(changes | {"columns.released": "none"}, "such as `3 h`", hours)
    assert follow(changes, "stations.B.duration", hours).summary["in_shop"]["repair"]["agrees"]


def test_a_station_that_cannot_do_the_logs_work():
    follow({"depot.stations.B.channels": 1}, "Check stations.B", {"depot.stations.B.channels": 2})


def test_durations_that_hold_the_waiting_need_more_channels():
    changes = {"depot.stations.B": {"channels": 3, "duration": {"7 h": 0.8, "55 h": 0.2}}}
    follow(changes, "stations.B.channels", {"depot.stations.B.channels": 5})


def test_a_cycle_that_is_not_the_logs():
    follow({"depot.resource": 90}, "Check depot.resource", {"depot.resource": 45})


def test_a_downtime_with_no_unit():
    log = by_downtime(ORDERS)
    unnamed = run({"data": log.rename(columns={"Downtime (h)": "Downtime"})})
    assert "add (h), (min) or (days)" in " ".join(unnamed.answer)
    assert run({"data": log}).summary["in_shop"]["repair"]["agrees"]


def test_a_downtime_that_the_releases_belie():
    log = ORDERS.assign(**{"Downtime (h)": by_downtime(ORDERS)["Downtime (h)"] / 5})
    mended = follow({"data": log}, "`columns.downtime: none`", {"columns.downtime": "none"})
    assert mended.summary["in_shop"]["repair"]["agrees"]


@pytest.mark.parametrize("every", [5, 1.25])
def test_a_cost_of_ones_own_for_costs_that_are_missing(every):
    log = ORDERS.assign(**{"Cost EUR": ORDERS["Cost EUR"].where(ORDERS.index % 5 < 5 / every, 0)})
    each = run({"data": log}).summary["failure_cost"]["each"]
    assert each is None if every == 5 else abs(each["mean"] - 400) < 3 * each["stderr"]
    mended = follow({"data": log}, "`levers.failure_cost`", {"levers.failure_cost": 400})
    plan = mended.summary["recommendation"]
    assert plan["failure_credit"]["mean"] == pytest.approx(400 * plan["failures_avoided"]["mean"])


def test_more_buses_on_offer():
    changes = {"levers.vehicles.most": 1, "target.readiness": 0.999}
    mended = follow(changes, "levers.vehicles.most", {"levers.vehicles.most": 12})
    assert mended.summary["meets_target"]


def test_more_channels_for_a_full_station():
    changes = {"target.demand": 100, "levers.vehicles.most": 60, "periods": 500, "replications": 8}
    mend = {"levers.channels.B": {"cost": 1, "most": 1}}
    assert follow(changes, "levers.channels.B", mend).summary["meets_target"]


def test_more_replications_settle_a_close_call():
    many = {"replications": 400}
    rough, truth = (run(own).summary["recommendation"]["readiness"] for own in ({}, many))
    # Both ends of this range are close calls, and the truth cannot lie beside both.
    ends = (rough["mean"] - errors * rough["stderr"] for errors in (0.1, 2))
    target = max(ends, key=lambda end: abs(end - truth["mean"]))
    mended = follow({"target.readiness": target}, "`replications`", many)
    assert mended.summary["recommendation"]["clear"]


def test_defects_that_cannot_make_so_many_failures():
    changes = {"depot.latent_defects.share_of_primary": 1, "depot.latent_defects.growth": 90}
    with pytest.raises(InputError, match=r"Lower latent_defects\.share_of_primary"):
        run_example(changes)
    mended = run_example(changes | {"depot.latent_defects.share_of_primary": 0.3})
    assert mended.summary["calibration"]["agrees"]


def test_diagnostics_need_something_to_find():
    offer = {"levers.diagnostics": {"channel_cost": 9, "most_channels": 1, "duration": "2 h"}}
    defects = {"share_of_primary": 0.3, "growth": 20, "detection_probability": 0.9}
    mended = follow(offer, "Add depot.latent_defects", {"depot.latent_defects": defects})
    assert any(step["diagnostic_channels"] for step in mended.summary["levers"])
