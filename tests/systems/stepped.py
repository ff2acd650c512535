"""The rules of the model, followed literally, one short step after another."""

import math
from collections import Counter

import numpy as np

from relkit._computing.random import stream
from relkit.distributions import Exponential
from relkit.systems._draws import draw_lives, pack_causes


def kernel_lives(system, seed, replication, count=1000):
    """For each element and cause, the lives that the event simulator draws."""
    lives = {}
    causes, knots = pack_causes(system)
    for name, cause in zip(system.causes, causes, strict=True):
        for element in range(system.elements):
            start = np.uint64(stream(seed, replication, cause["purpose"] + element))
            draw_lives(cause, knots, start, drawn := np.empty(count))
            lives[element, name] = iter(drawn.tolist())
    return lives


def stepped(system, horizon, step, lives):
    """The events of one run, as (distance, kind, element, cause), and its overworn elements,
    as (element, own distance past the limit, what ended it).

    Legs, inspections and the horizon fall on whole steps. A step is cut short where an element
    fails or comes back, so the outcome has no error of discretisation.
    """
    n, hidden = system.elements, system.laws("hidden")
    left = {key: next(supply) for key, supply in lives.items()}
    back_at, events, overworn, now = {}, [], [], 0.0
    age, past = [0.0] * n, [0.0] * n

    def is_overworn(e):
        return any(left[e, name] <= 0 for name in hidden)

    def renew(e, kind):
        events.append((now, kind, e, None))
        if kind == "replaced":
            overworn.append((e, past[e], "inspection"))
        age[e] = past[e] = 0.0
        back_at.pop(e, None)
        for name, cause in system.causes.items():
            if left[e, name] <= 0 or not isinstance(cause.law, Exponential):
                left[e, name] = next(lives[e, name])

    for start in range(0, horizon, step):
        leg, end = int(start // system.switch_interval), start + step
        while now < end:
            order = [(leg + i) % n for i in range(n)]
            working = [e for e in order if e not in back_at][: system.required]
            running = [(e, name) for e in working for name in system.causes if left[e, name] > 0]
            due = {key: now + left[key] for key in running}
            until = min(end, *back_at.values(), *due.values(), math.inf)
            for e in working:
                age[e] += until - now
                past[e] += (until - now) * is_overworn(e)
            now = until
            for e in [e for e, distance in back_at.items() if distance <= now]:
                renew(e, "repaired")
            for e, name in running:
                left[e, name] = due[e, name] - now
                if left[e, name] <= 0:
                    events.append((now, f"{system.causes[name].effect} failure", e, name))
                    if name not in hidden:
                        back_at[e] = now + system.repair_distance
            overworn += [(e, past[e], "stop") for e in working if e in back_at and is_overworn(e)]
            down = n - len(back_at) < system.required
            if down:
                events.append((now, "system failure", None, None))
            for e in [e for e, distance in back_at.items() if down or distance <= now]:
                renew(e, "repaired")
        if end % system.inspection_interval == 0:
            for e in range(n):
                if e not in back_at and is_overworn(e):
                    renew(e, "replaced")
                elif e not in back_at and age[e] >= system.renewal_age - 1e-7:
                    renew(e, "preventive renewal")
    overworn += [(e, past[e], "horizon") for e in range(n) if e not in back_at and is_overworn(e)]
    return events, overworn


def count(events):
    """How many events there are of each cause, and of each kind."""
    return Counter(word for _, kind, _, cause in events for word in (kind, cause))
