"""What orders hold, spells of observation, the register, and `check`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relkit
from relkit import InputError
from relkit._files.shipped import parameter_file
from relkit.reading import LogFormat, check, read_log
from relkit.streams import FailureHistory, mean_between_failures
from tests.commands import relkit_command
from tests.reading import made_up
from tests.reading.test_faults import FAULTS

LOG = made_up.failures()
ORDERS = """Work order,Bus,Opened,Closed,Work type,Component,Workshop,Total cost,Downtime (min)
1,7,2021-01-01,2021-01-02,Repair,Doors,North,"£1,000.50",30
1,7,2021-01-02,2021-01-04,Repair,Doors,North,£20.00,60
1,7,2021-01-02,2021-01-04,Repair,Brakes,North,(5.00),6
2,7,2021-01-09,,Repair,Doors,South,,
3,8,2021-01-05,2021-01-05,PM,Engine,South,£7.00,120
4,8,2021-03-05,,PM,Engine,South,,
0,9,2021-01-03,2021-01-03,Repair,Doors,,,
0,9,2021-01-08,2021-01-08,Repair,Doors,,,
"""


def spans(table):
    return [(name, row.start, row.end) for name, row in table.iterrows()]


def test_an_orders_lines_are_joined_and_planned_work_is_kept_apart(log):
    found = log(ORDERS)
    figures = found.failures[["time", "released", "cost", "downtime"]].to_numpy()
    np.testing.assert_allclose(
        figures[:3], [[0, 3, 1020.5, 1.5], [1, 3, -5, 0.1], [8, *[np.nan] * 3]]
    )
    assert found.failures["order"].fillna("").tolist() == ["1", "1", "2", "", ""]
    assert found.failures["group"].dropna().tolist() == ["North", "North", "South"]
    assert found.downtime_unit == "hours"
    assert found.planned[["vehicle", "time", "subsystem"]].to_numpy().tolist() == [
        ["8", 4, "Engine"],
        ["8", 63, "Engine"],
    ]
    # Bus 8 never failed but is of the fleet, and work planned for March does not lengthen the log.
    assert spans(found.vehicles) == [("7", 0, 8), ("8", 0, 8), ("9", 0, 8)]


def test_a_total_repeated_on_each_line_is_counted_once(log):
    content = "order,bus,date,cost\n1,a,2021-01-01,50\n1,a,2021-01-02,50\n2,a,2021-01-09,7\n"
    assert log(content).failures["cost"].tolist() == [50, 7]


def test_a_guessed_particular_that_cannot_be_read_is_left_unused(log):
    content = "bus,date,cost\na,2021-01-01,high\n"
    assert log(content).account.unused == ("cost",)
    with pytest.raises(InputError, match="row 2: 'high'"):
        log(content, columns={"cost": "cost"})


def test_the_study_writes_the_orders_tables(save):
    tables = relkit.run({"study": "failure_log", "data": save(ORDERS)}).tables
    assert tables["repairs"]["released"].dt.day.dropna().tolist() == [4, 4, 3, 8]
    assert tables["planned_work"]["order"].tolist() == ["3", "4"]


def test_a_depot_plan_takes_an_order_for_one_visit():
    log = pd.read_csv(
        parameter_file("depot_plan").parent / "examples/locomotive_log.csv", skiprows=1
    )
    lines = pd.concat([log.assign(order=log.index + 1, subsystem=part) for part in "AB"])
    quick = {"data": lines, "replications": 16, "periods": 365}
    assert relkit.run(parameter_file("depot_plan"), quick).summary["log"]["failures"] == len(log)


def test_the_register_gives_the_fleet_its_classes_and_its_dates(log, save):
    register = save(
        "Fleet no;Model;In service;Withdrawn\n007;Solo;01.01.2015;10.01.2021\n"
        "007;Solo;20.01.2021;\n8;Duo;15.01.2021;\n9;Duo;01.01.2010;31.12.2019\n10;Duo;;\n",
        "fleet.csv",
    )
    rows = "7,2021-01-01\n7,2021-01-12\n7,2021-01-25\n8,2021-01-31\n88,2021-01-20\n"
    found = log(f"bus,date\n{rows}", register=register)
    assert spans(found.windows) == [("7", 0, 9), ("7", 19, 30), ("8", 14, 30), ("10", 0, 30)]
    assert found.vehicles["vehicle_class"].to_dict() == {"7": "Solo", "8": "Duo", "10": "Duo"}
    assert found.failures["window"].tolist() == [0, 1, 2]
    assert found.account.reasons == {"not in service by the register": 1, "not in the register": 1}
    assert "'88'" in found.account.warnings[0]


def test_a_filter_on_the_fleet_holds_for_the_register_too():
    depots = {
        name: "NS"[at % 2] for at, name in enumerate([*LOG["Vehicle"].unique(), "new", "newer"])
    }
    log, fleet = LOG.assign(Depot=LOG["Vehicle"].map(depots)), pd.Series(depots, name="Depot")
    fleet = fleet.rename_axis("Vehicle").reset_index()
    found = read_log(log, LogFormat(register=fleet, keep_rows={"Depot": "N"}))
    assert (len(found.vehicles), found.account.warnings) == (7, ())
    found = read_log(log, LogFormat(register=fleet[["Vehicle"]], keep_rows={"Depot": "N"}))
    assert len(found.vehicles) == 8
    assert "no column 'Depot'" in found.account.warnings[0]


def test_a_register_is_an_input_beside_its_parameter_file(save):
    save(LOG.to_csv(index=False), "log.csv")
    register = save("\n".join(["Vehicle", *LOG["Vehicle"].unique(), "B200"]), "fleet.csv")
    result = relkit.run(save("study: failure_log\ndata: log.csv\nregister: fleet.csv\n", "p.yaml"))
    assert result.summary["vehicles"] == 13
    assert str(register) in result.summary["provenance"]["inputs"]
    assert relkit.run(result.summary["provenance"]["parameters"]).summary == result.summary


@given(
    st.lists(st.lists(st.booleans(), min_size=8, max_size=8), min_size=1, max_size=3), st.randoms()
)
def test_spells_are_the_days_observed(watched, random):
    rows, seen = [], set()
    for bus, days in enumerate([[True] * 8, *watched], 1):
        for day in np.flatnonzero(days):
            marks = {"start": 0, "failure": 3, "end": 10}
            rows += [(bus, 10 * day + at, event) for event, at in marks.items()]
            seen.add((str(bus), 10 * day))
    random.shuffle(rows)
    found = read_log(pd.DataFrame(rows, columns=["bus", "age", "event"]))
    table = found.vehicles if found.windows is None else found.windows
    assert {(name, at) for name, a, b in spans(table) for at in range(int(a), int(b), 10)} == seen
    assert len(found.failures) == len(seen)


def test_a_vehicles_spells_do_not_pass_for_independent_vehicles():
    rng = np.random.default_rng(0)
    owner, covered = np.repeat(np.arange(15), 20), np.zeros(2)
    for _ in range(200):
        spell = np.repeat(np.arange(300), rng.poisson(rng.gamma(4, 1, 15)[owner]))
        given = spell, rng.uniform(0, 100, len(spell)), np.zeros(300), np.full(300, 100.0)
        for at, history in enumerate([FailureHistory(*given, owner=owner), FailureHistory(*given)]):
            low, high = mean_between_failures(history).interval
            covered[at] += low < 25 < high
    assert covered[0] > 180 > 140 > covered[1]


def test_check_gives_roles_doubts_and_first_rows():
    found = check(made_up.with_planned(LOG, "Order type", "PM01", "PM02").assign(Note="x"))
    assert found.study == "failure_log"
    assert found.roles == {"Vehicle": "vehicle", "Date": "time", "Order type": "job", "Note": None}
    assert found.preview.shape == (5, 4)
    assert [(doubt.column, doubt.blocking) for doubt in found.doubts] == [("Order type", True)] * 2
    assert found.account is None


def test_check_shows_the_columns_of_a_file_that_cannot_be_read(save):
    found = check(save("bus,date\n1,2021-01-01\n1,soon\n"))
    assert "row 3: 'soon'" in found.doubts[0].finding
    assert list(check(save("what,why\n1a,b\n")).roles) == ["what", "why"]
    with pytest.raises(InputError, match="unknown key 'colums'"):
        check(LOG, {"colums.time": "Date"})


@pytest.mark.parametrize("file", sorted(FAULTS.glob("l*/*.csv")), ids=lambda file: file.stem)
def test_the_parameter_file_reads_the_data_as_no_keys_do(file, save):
    def outcome(source):
        try:
            summary = relkit.run(
                source, {"law": "weibull", "resamples": 0} if lives else {}
            ).summary
        except InputError:
            return None
        return summary.get("fit", summary.get("subsystems")), summary["warnings"]

    lives = file.parent.name == "lives"
    study = "life_data" if lives else "failure_log"
    found = check(file, study=study if file.stem == "grouped_counts" else None)
    assert found.study == study
    expected = outcome({"study": study, "data": file})
    assert outcome(save(found.parameter_file, "p.yaml")) == expected
    assert (expected is None) == (found.account is None)


def test_the_commands_say_how_a_file_was_read(tmp_path):
    file = FAULTS / "logs/maximo_list.csv"
    shown = relkit_command("check", file).stdout
    assert "Actual Finish  released" in shown
    assert "study: failure_log" in shown
    answer = relkit_command("log", file, "--no-report", cwd=tmp_path).stdout
    assert "'Work Type' as job" in answer
    assert "cancelled order (25)" in answer
    refusal = relkit_command(
        "life", FAULTS / "lives/found_cracked.csv", code=2, cwd=tmp_path
    ).stderr
    assert """--set 'status_words.failed=["cracked"]'""" in refusal
