from dataclasses import replace

import pytest

from relkit import InputError
from relkit.fleet import Experiment, LatentDefects, Station, simulate
from relkit.studies._scenario import load
from tests.fleet.depots import NO_QUEUES, V1, every_move, varying
from tests.fleet.test_simulation import assert_near
from tests.fleet.test_study import QUICK, run


def routed(depot, **rows):
    return replace(depot, routing={**depot.routing, **rows})


def test_closed_form_when_a_late_failure_goes_to_inspection():
    """Of a resource of 10, a failure in periods 7 to 9 leaves 3 or fewer."""
    work, late = (1 - 0.9**10) / 0.1, 0.9**6 - 0.9**9
    inspected = 0.9**10 + late
    runs = simulate(routed(NO_QUEUES, failed_within_3={"P": 1}), Experiment())
    assert_near(runs.readiness, work / (work + 2 * inspected + 3 * (1 - inspected)))
    assert_near(runs.visits("P") - inspected / work * runs.worked, 0)


def test_calling_all_in_early_is_a_shorter_resource():
    work = (1 - 0.9**7) / 0.1
    runs = simulate(routed(NO_QUEUES, worked_within_3={"P": 1}), Experiment())
    assert_near(runs.readiness, work / (work + 2 * 0.9**7 + 3 * (1 - 0.9**7)))


def test_equation_19_as_printed_gives_the_reference_readiness():
    runs = simulate(routed(V1, failed_within_100000=V1.routing["failed_due"]), Experiment())
    assert_near(runs.readiness, 0.9743, stderr=0.0001)


def test_a_defect_near_the_end_needs_no_row_for_other_failures():
    defects = LatentDefects(1, 3, 1, failure_routing={"B": 1})
    rows = {"due": {"P": 1}, "worked_within_20": {"U": 1}}
    depot = replace(NO_QUEUES, failure_probability=0, latent_defects=defects, routing=rows)
    assert simulate(depot, Experiment(periods=700, replications=1)).readiness[0] == 4 / 7


def test_diagnostics_take_over_the_rows_that_go_by_the_resource():
    v1 = routed(V1, failed_within_3={"P": 0.5, "B": 0.5}, idle_within_2={"P": 1})
    v2 = v1.with_diagnostics(Station(3, 1))
    assert v2.routing["failed_within_3"] == {"D": 0.5, "B": 0.5}
    assert v2.without_diagnostics() == v1
    risky = routed(varying(every_move("V1")), idle_within_2={"ZB": 0.5, "P": 0.5})
    safe = risky.with_diagnostics(Station(1, 1)).routing
    assert safe["idle_within_2"] == {"D": 1}
    assert "ZB" in safe["worked_within_2"].keys() - safe["idle"].keys() - safe["due"].keys()


def test_the_other_variant_prevents_the_safety_events_of_those_due():
    rows = {"routing.due": {"P": 0.98, "Z": 0.01, "ZB": 0.01}}
    result = run(**rows, other_variant={}, periods=3650, warm_up=365, replications=400)
    assert_near(result.details.runs.safety_events, 104.0, 2.1 / 2)
    assert_near(result.details.other_variant.safety_events, 44.4, 1.5 / 2)
    assert "go to D in V2; in all, V2 lowers safety events" in " ".join(result.answer)


def test_the_table_and_the_graph_show_the_resource_left():
    result = run(**{"routing.failed_within_1": {"B": 1}, "routing.failed_within_4": {"P": 1}})
    events = result.exhibit("routing").table["Event ω"]
    assert [events[f"failed{end}"] for end in ("_within_1", "_within_4", "")] == [
        f"(m, 0, 1), m {span}" for span in ("= 1", "= 2 to 4", "≥ 5")
    ]
    [axes] = result.exhibit("routes").figure.axes
    assert "failed, m ≤ 4" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize(
    ("row", "moves", "message"),
    [
        ("failed_within_3", {"U": 1}, "routing.failed_within_3: .* no move to 'U'"),
        ("failed_within_3", {"D": 1}, "no move to 'D'"),
        ("idle_within_3", {"B": 1}, "no move to 'B'"),
        ("worked_within_3", {"P": 0.5}, "sum to 0.5"),
        ("failed_within_0", {"B": 1}, "write failed_within_N"),
        ("due_within_3", {"P": 1}, "write failed_within_N"),
        ("idle_within_100001", {"P": 1}, "N from 1 to 100,000"),
    ],
)
def test_a_bad_row_is_refused(row, moves, message):
    with pytest.raises(InputError, match=message):
        load(QUICK, {f"routing.{row}": moves})
