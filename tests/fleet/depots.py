"""Depots that the tests share."""

from dataclasses import replace

from hypothesis import strategies as st

from relkit.fleet import ALLOWED_MOVES, Depot, LatentDefects, SecondaryFailures, Station
from relkit.studies.fleet import DepotParameters

V1 = DepotParameters().depot()
V2 = replace(
    V1.with_diagnostics(Station(3, 1)),
    failure_probability=0.025,
    routing={
        "failed_due": {"D": 0.3, "B": 0.675, "Z": 0.02, "ZB": 0.005},
        "due": {"D": 0.99, "Z": 0.01},
        "failed": {"B": 0.975, "Z": 0.02, "ZB": 0.005},
        "D": {"P": 0.85, "B": 0.15},
        "B": {"U": 0.98, "Z": 0.02},
    },
)
NO_QUEUES = Depot(
    locomotives=20,
    demand=20,
    resource=10,
    failure_probability=0.1,
    stations={"P": Station(20, 2), "B": Station(20, 3)},
    routing={"due": {"P": 1}, "failed": {"B": 1}, "failed_due": {"B": 1}},
)


def every_move(variant, **changes):
    """A crowded depot that makes every move which its variant allows."""
    weights = {"U": 30, "W": 0.1}
    routing = {}
    for row, places in ALLOWED_MOVES[variant].items():
        shares = {place: weights.get(place, 1 + rank) for rank, place in enumerate(places)}
        routing[row] = {place: share / sum(shares.values()) for place, share in shares.items()}
    stations = {
        "D": Station(1, {1: 0.9, 2: 0.1}),
        "P": Station(2, {1: 0.5, 3: 0.5}),
        "B": Station(1, {1: 0.6, 2: 0.4}),
        "Z": Station(4, {2: 0.5, 6: 0.5}),
        "ZB": Station(1, 1),
    }
    return Depot(
        variant=variant,
        locomotives=11,
        demand={0: 0.1, 3: 0.5, 7: 0.4},
        resource={2: 0.3, 5: 0.7},
        failure_probability=0.12,
        arrival_probability=0.02,
        stations={name: station for name, station in stations.items() if name in routing},
        routing=routing,
        **changes,
    )


def varying(depot):
    """A depot of `every_move` with cycles, and with rows that go by the resource left."""
    inspection = "P" if depot.variant == "V1" else "D"
    near_due = {
        "failed_within_2": {inspection: 0.7, "B": 0.3},
        "idle_within_1": {inspection: 0.9, "U": 0.1},
        "idle_within_3": {"U": 1},
        "worked_within_1": {"U": 0.5, "Z": 0.5},
        "worked_within_2": {"U": 0.98, "ZB": 0.02},
    }
    return replace(
        depot,
        demand=None,
        demand_cycle=[{5: 0.5, 9: 0.5}, 7, 0, {0: 0.5, 3: 0.5}],
        arrival_probability=0,
        arrival_cycle=[0.05, 0, 0.01],
        routing=depot.routing | near_due,
    )


@st.composite
def clockwork_depots(draw):
    """Depots in which nothing is left to chance, so that one run is the exact answer."""
    variant = draw(st.sampled_from(["V1", "V2"]))
    rows, small = ALLOWED_MOVES[variant], st.integers(1, 6)
    certain = st.sampled_from([0, 0, 0, 1])
    locomotives = draw(st.sampled_from([1, 5, 9, 63, 64, 140]))
    demands = draw(st.lists(st.integers(0, locomotives + 1), min_size=1, max_size=7).filter(any))
    arrivals = draw(st.lists(certain, min_size=1, max_size=4))
    near_due = draw(st.lists(st.tuples(st.sampled_from(["failed", "idle", "worked"]), small)))
    moves = rows | {f"{event}_within_{most}": rows[event] for event, most in near_due}
    return Depot(
        variant=variant,
        locomotives=locomotives,
        demand=None if demands[1:] else demands[0],
        demand_cycle=demands if demands[1:] else None,
        **{"arrival_cycle": arrivals} if arrivals[1:] else {"arrival_probability": arrivals[0]},
        resource=draw(small),
        failure_probability=draw(certain),
        stations={
            name: Station(draw(st.integers(1, locomotives + 1)), draw(small))
            for name in ("D", "P", "B", "Z", "ZB")
            if name in rows
        },
        routing={
            row: {draw(st.sampled_from(places + ("U",) * 4 * ("U" in places))): 1}
            for row, places in moves.items()
        },
        secondary_failures=draw(
            st.none() | st.builds(SecondaryFailures, st.just(1 - 1e-12), st.integers(0, 9))
        ),
        latent_defects=draw(
            st.none()
            | st.builds(
                LatentDefects,
                st.just(1),
                small,
                st.sampled_from([0, 1]),
                failure_routing=st.sampled_from([None, {"ZB": 1}]),
            )
        ),
        repair_keeps_resource=draw(st.booleans()),
    )
