"""The DNB model step by step, with a real queue and a coin for every chance.

It shares no logic with the kernel. Every chance goes through `choose`, so the one `step` gives
both a simulation (choose at random) and the exact Markov chain (follow every choice).
"""

import random
from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse


class Locomotive(NamedTuple):
    id: int
    resource: int = 0
    defect: int = 0  # worked periods until it fails; 0 with none
    owed: tuple = ()  # worked periods until each secondary failure


def coin(choose, probability):
    return choose({True: probability, False: 1 - probability})


def start(depot, choose):
    """The state is the locomotives in U, each station's (served, queue), and the next id."""
    fleet = tuple(Locomotive(k, choose(depot.resource)) for k in range(depot.locomotives))
    return fleet, tuple(((), ()) for _ in depot.stations), depot.locomotives


def row_for(depot, event, left):
    """The routing row of an event with so much of the resource left."""
    if left == 0:
        return depot.routing[{"failed": "failed_due", "worked": "due"}[event]]
    names = [*(f"{event}_within_{most}" for most in range(left, 10)), event]
    return next((depot.routing[name] for name in names if name in depot.routing), {"U": 1})


def work(depot, choose, locomotive, counts):
    """The locomotive after a worked period, and its routing row."""
    resource, defect = locomotive.resource - 1, locomotive.defect
    owed = tuple(max(left - 1, 0) for left in locomotive.owed)
    cause = "random" if coin(choose, depot.failure_probability) else None
    if defect == 1 and not cause:
        cause, defect = "defect", 0
    elif defect:
        defect = max(defect - 1, 1)
    elif depot.latent_defects and coin(choose, depot.latent_defects.onset_probability):
        defect = choose(depot.latent_defects.growth)
    if not cause and owed[:1] == (0,):
        cause, owed = "secondary", owed[1:]
    counts["primary_failures"] += cause in ("random", "defect")
    counts["defect_failures"] += cause == "defect"
    counts["secondary_failures"] += cause == "secondary"
    moves = cause == "defect" and depot.latent_defects.failure_routing
    moves = moves or row_for(depot, "failed" if cause else "worked", resource)
    return Locomotive(locomotive.id, resource, defect, owed), moves


def release(depot, choose, locomotive, station, counts):
    """The locomotive after a service, and where it goes."""
    defects, secondary = depot.latent_defects, depot.secondary_failures
    if station == "D" and locomotive.defect and coin(choose, defects.detection_probability):
        counts["defects_found"] += 1
        return locomotive._replace(defect=0), "B"
    if station == "B" and secondary and coin(choose, secondary.share):
        owed = sorted([*locomotive.owed, choose(secondary.delay) + 1])
        locomotive = locomotive._replace(owed=tuple(owed))
    place = choose(depot.routing.get(station, {"U": 1}))
    if place == "U" and not (station == "B" and depot.repair_keeps_resource):
        locomotive = locomotive._replace(resource=0)
    return locomotive, place


def step(depot, choose, state, period):
    """The state a period later, and what that period counts. The first counted period is 0."""
    in_use, stations, next_id = state
    demands = depot.demand_cycle or [depot.demand]
    arrivals = depot.arrival_cycle or [depot.arrival_probability]
    demand = choose(demands[period % len(demands)])
    worked = min(demand, len(in_use))
    counts = Counter(demanded=demand, worked=worked, idle=len(in_use) - worked)
    staying, movers, serving, queues = [], [], {}, {}
    for position, locomotive in enumerate(in_use):
        if position < demand:
            locomotive, moves = work(depot, choose, locomotive, counts)
        else:
            moves = row_for(depot, "idle", locomotive.resource)
        place = choose(moves)
        staying += [locomotive] if place == "U" else []
        movers += [(locomotive, place)] if place != "U" else []
    for name, (served, queue) in zip(depot.stations, stations, strict=True):
        counts[f"{name}.served"], counts[f"{name}.queued"] = len(served), len(queue)
        movers += [release(depot, choose, job, name, counts) for job, left in served if left == 1]
        serving[name] = [(job, left - 1) for job, left in served if left > 1]
        queues[name] = list(queue)
    if coin(choose, arrivals[period % len(arrivals)]):
        movers.append((Locomotive(next_id), "U"))
        next_id += 1
        counts["arrivals"] += 1
    for locomotive, place in sorted(movers):
        if place == "U":
            resource = locomotive.resource or choose(depot.resource)
            staying.append(locomotive._replace(resource=resource))
        elif place == "W":
            counts["retirements"] += 1
        else:
            counts[f"{place}.visits"] += 1
            queues[place].append(locomotive)
    for name, station in depot.stations.items():
        while queues[name] and len(serving[name]) < station.channels:
            serving[name].append((queues[name].pop(0), choose(station.duration)))
    stations = tuple((tuple(sorted(serving[s])), tuple(queues[s])) for s in depot.stations)
    return (tuple(staying), stations, next_id), counts


def history(depot, periods, seed=0, warm_up=0):
    """What each period of one run counts, with those of the warm-up."""
    generator = random.Random(seed)

    def choose(law):
        return generator.choices(list(law), list(law.values()))[0]

    state, counted = start(depot, choose), []
    for period in range(-warm_up, periods):
        state, counts = step(depot, choose, state, period)
        counted.append(counts)
    return counted


def every_outcome(process):
    """Yield (probability, result) for each way in which `process(choose)` can go."""
    waiting = [()]
    while waiting:
        script, made, chance = waiting.pop(), [], [1.0]

        def choose(law, script=script, made=made, chance=chance):
            possible = [value for value in law if law[value] > 0]
            if len(made) >= len(script):
                waiting.extend((*made, other) for other in possible[1:])
            made.append(script[len(made)] if len(made) < len(script) else possible[0])
            chance[0] *= law[made[-1]]
            return made[-1]

        result = process(choose)
        yield chance[0], result


def exact_sums(depot, periods, warm_up):
    """The expected sums over the counted periods, from the enumerated Markov chain."""
    numbers, states = {}, []

    def number(state):
        if state not in numbers:
            numbers[state] = len(states)
            states.append(state)
        return numbers[state]

    length = len(depot.demand_cycle or [depot.demand])
    starts = every_outcome(lambda c: start(depot, c))
    first = [(number((state, -warm_up % length)), p) for p, state in starts]
    moves, rewards = [], []
    for source, (state, period) in enumerate(states):
        rewards.append(Counter())
        for p, (after, counts) in every_outcome(partial(step, depot, state=state, period=period)):
            moves.append((p, number((after, (period + 1) % length)), source))
            rewards[-1].update({key: p * count for key, count in counts.items()})
    chances, targets, sources = zip(*moves, strict=True)
    forward = sparse.csr_array((chances, (targets, sources)), shape=(len(states),) * 2)
    now, time_in = np.zeros(len(states)), np.zeros(len(states))
    for state, p in first:
        now[state] += p
    for period in range(warm_up + periods):
        time_in += now * (period >= warm_up)
        now = forward @ now
    return {key: time_in @ [reward[key] for reward in rewards] for key in set().union(*rewards)}


def sums_of(runs, key):
    """The array of `runs` that a key of the counts names."""
    station, _, name = key.rpartition(".")
    return getattr(runs.stations[station] if station else runs, name)
