"""The DNB model without options, as one would write it in plain Python and in SimPy.

Each takes the keys of a parameter file and a seed, and returns the readiness and the safety
events of one replication.
"""

import random
from bisect import bisect
from collections import deque
from itertools import accumulate, count

import simpy


def _sampler(law, uniform):
    if not isinstance(law, dict):
        return lambda: law
    values, bounds = list(law), list(accumulate(law.values()))[:-1]
    return lambda: values[bisect(bounds, uniform())]


class _Case:
    """The samplers of a case. A routing row that is left out has none."""

    def __init__(self, keys, seed):
        self.uniform = uniform = random.Random(seed).random
        self.demand = _sampler(keys["demand"], uniform)
        self.resource = _sampler(keys["resource"], uniform)
        self.route = {row: _sampler(moves, uniform) for row, moves in keys["routing"].items()}
        self.duration = {s: _sampler(v["duration"], uniform) for s, v in keys["stations"].items()}
        self.channels = {s: v["channels"] for s, v in keys["stations"].items()}
        self.ids = count()
        self.failure, self.arrival = keys["failure_probability"], keys["arrival_probability"]

    def use(self, in_use, demand, movers):
        """Work and route U for a period, add any arrival; return those that stay."""
        uniform, failure, route, staying = self.uniform, self.failure, self.route, []
        for position, locomotive in enumerate(in_use):
            if position < demand:
                locomotive[1] -= 1
                if uniform() < failure:
                    row = "failed" if locomotive[1] else "failed_due"
                else:
                    row = "worked" if locomotive[1] else "due"
            else:
                row = "idle"
            if row in route and (place := route[row]()) != "U":
                movers.append((locomotive[0], place))
            else:
                staying.append(locomotive)
        if uniform() < self.arrival:
            movers.append((next(self.ids), "U"))
        return staying

    def after(self, station):
        return self.route[station]() if station in self.route else "U"


def plain_python(keys, seed):
    """Step through every period, with a coin for each working locomotive."""
    case = _Case(keys, seed)
    in_use = [[next(case.ids), case.resource()] for _ in range(keys["locomotives"])]
    serving = {station: [] for station in case.channels}
    queues = {station: deque() for station in case.channels}
    demanded = worked = safety_events = 0
    for period in range(-keys["warm_up"], keys["periods"]):
        demand, movers = case.demand(), []
        if period >= 0:
            demanded += demand
            worked += min(demand, len(in_use))
        in_use = case.use(in_use, demand, movers)
        for station, jobs in serving.items():
            movers += [(number, case.after(station)) for number, end in jobs if end == period]
            serving[station] = [job for job in jobs if job[1] > period]
        for number, place in sorted(movers):
            if place == "U":
                in_use.append([number, case.resource()])
            elif place != "W":
                queues[place].append(number)
                safety_events += place == "ZB" and period >= 0
        for station, queue in queues.items():
            while queue and len(serving[station]) < case.channels[station]:
                serving[station].append((queue.popleft(), period + case.duration[station]()))
    return worked / demanded, safety_events


def with_simpy(keys, seed):
    """A dispatcher process for U, and a resource for each station."""
    case, clock = _Case(keys, seed), simpy.Environment()
    stations = {name: simpy.Resource(clock, channels) for name, channels in case.channels.items()}
    movers, totals = [], {"demanded": 0, "worked": 0, "safety_events": 0}

    def visit(number, station):
        with stations[station].request() as channel:
            yield channel
            # Ending half a period early puts the end ahead of the dispatcher's turn.
            yield clock.timeout(case.duration[station]() - 0.5)
            movers.append((number, case.after(station)))
            yield clock.timeout(0.5)

    def dispatch():
        in_use = [[next(case.ids), case.resource()] for _ in range(keys["locomotives"])]
        for period in range(-keys["warm_up"], keys["periods"]):
            yield clock.timeout(1)
            demand = case.demand()
            if period >= 0:
                totals["demanded"] += demand
                totals["worked"] += min(demand, len(in_use))
            in_use = case.use(in_use, demand, movers)
            for number, place in sorted(movers):
                if place == "U":
                    in_use.append([number, case.resource()])
                elif place != "W":
                    clock.process(visit(number, place))
                    totals["safety_events"] += place == "ZB" and period >= 0
            movers.clear()

    clock.run(clock.process(dispatch()))
    return totals["worked"] / totals["demanded"], totals["safety_events"]
