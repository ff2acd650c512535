"""Services that take a part of a period."""

import heapq
import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from relkit import InputError
from relkit.estimates import Estimate
from relkit.fleet import Depot, Experiment, Station, occupancy, simulate

REPAIR = {0.125: 0.6, 0.5: 0.3, 2: 0.1}
GARAGE = Depot(
    locomotives=30,
    demand={25: 0.5, 28: 0.5},
    resource={8: 0.5, 13: 0.5},
    failure_probability=0.12,
    stations={
        "P": Station(1, 0.25),
        "B": Station(2, REPAIR),
        "Z": Station(1, {0.25: 0.8, 3: 0.2}),
    },
    routing={"due": {"P": 1}, "failed": {"B": 1}, "failed_due": {"B": 1}}
    | {"B": {"U": 0.8, "Z": 0.2}},
)


def near(values, expected, stderr=0.0):
    found = Estimate.of(values)
    return abs(found.mean - expected) <= 4 * math.hypot(found.stderr, stderr)


def by_the_clock(depot, warm_up, days, seed):
    """One run in continuous time, with real queues and exact sums of the time at stations."""
    rng = random.Random(seed)

    def draw(law):
        return rng.choices(list(law), list(law.values()))[0]

    in_use = [[draw(depot.resource)] for _ in range(depot.locomotives)]
    events, busy, queues, sums = [], Counter(), {name: [] for name in depot.stations}, Counter()
    for day in range(-warm_up, days):
        if day == 0:
            sums.clear()
        demand = draw(depot.demand)
        sums.update(demanded=demand, worked=min(demand, len(in_use)))
        for own in in_use[:demand]:
            own[0] -= 1
            failed = rng.random() < depot.failure_probability
            if failed or own[0] == 0:
                own.clear()
                place = draw(depot.routing["failed" if failed else "due"])
                heapq.heappush(events, (day + rng.random(), "comes", place))
        in_use = [own for own in in_use if own]
        while events and events[0][0] < day + 1:
            time, what, place = heapq.heappop(events)
            if what == "comes":
                queues[place].append(time)
            else:
                busy[place] -= 1
                if (onward := draw(depot.routing.get(place, {"U": 1}))) == "U":
                    in_use.append([draw(depot.resource)])
                else:
                    heapq.heappush(events, (time, "comes", onward))
            while queues[place] and busy[place] < depot.stations[place].channels:
                length = draw(depot.stations[place].duration)
                busy[place] += 1
                sums[f"{place}.queued"] += time - queues[place].pop(0)
                sums[f"{place}.served"] += length
                heapq.heappush(events, (time + length, "goes", place))
    return sums


def test_a_repair_costs_its_own_length_on_average():
    stations = {"P": Station(30, 0.25), "B": Station(30, 0.125)}
    routing = {"due": {"P": 1}, "failed": {"B": 1}, "failed_due": {"B": 1}}
    depot = replace(GARAGE, demand=30, resource=10, stations=stations, routing=routing)
    sound = 0.88**10
    worked = (1 - sound) / 0.12
    runs = simulate(depot, Experiment(replications=100))
    assert near(runs.readiness, worked / (worked + 0.25 * sound + 0.125 * (1 - sound)))


def test_one_channel_queues_as_pollaczek_and_khinchine_say():
    stations = {"P": Station(1, 1), "B": Station(1, {0.02: 0.5, 0.1: 0.5})}
    routing = {"due": {"P": 1}, "failed": {"B": 1}, "failed_due": {"B": 1}}
    depot = Depot(
        locomotives=2100,
        demand=2000,
        resource=100_000,
        failure_probability=0.005,
        stations=stations,
        routing=routing,
    )
    runs = simulate(depot, Experiment(replications=40))
    assert near(runs.stations["B"].utilisation, 10 * 0.06)
    assert near(runs.stations["B"].queue_length, 10**2 * 0.0052 / (2 * (1 - 0.6)))


def test_against_a_simulator_in_continuous_time():
    slow = [by_the_clock(GARAGE, 100, 1500, seed) for seed in range(30)]
    runs = simulate(GARAGE, Experiment(periods=1500, warm_up=100, replications=300))
    found = {"worked": runs.worked}
    for name, station in runs.stations.items():
        found |= {f"{name}.served": station.served, f"{name}.queued": station.queued}
    for key, values in found.items():
        theirs = Estimate.of([sums[key] for sums in slow])
        assert near(values, theirs.mean, theirs.stderr), key


def test_every_locomotive_is_somewhere():
    failed = {"B": 0.995, "W": 0.005}
    depot = replace(
        GARAGE, routing={**GARAGE.routing, "failed": failed, "idle": {"U": 0.9, "P": 0.1}}
    )
    seen = occupancy(depot, Experiment(periods=300, replications=5))
    away = sum(seen.served[name] + seen.queued[name] for name in depot.stations)
    assert (seen.working + seen.idle + seen.retired + away == 30).all()
    assert seen.served["B"].max() == 2


def test_a_staggered_fleet_does_not_come_due_at_once():
    depot = replace(GARAGE, demand=30, resource=90, failure_probability=0)
    depot = replace(depot, stations={**depot.stations, "P": Station(30, 1)})
    experiment = Experiment(periods=200, warm_up=0, replications=1)
    assert occupancy(depot, experiment).served["P"].max() == 30
    spread = occupancy(replace(depot, staggered=True), experiment).served["P"][0]
    assert (spread.max(), spread[:91].sum()) == (1, 30)


@pytest.mark.parametrize("duration", [0, -1, 1e-5, np.nan, "3", True, {0.5: 0.5}])
def test_a_duration_that_is_none_is_refused(duration):
    with pytest.raises(InputError, match="duration"):
        Station(1, duration)
