"""Work orders of a garage followed in continuous time, which shares no code with relkit."""

import heapq
import random
from dataclasses import dataclass, field

import pandas as pd

FIRST_DAY = pd.Timestamp("2022-01-01")


@dataclass(frozen=True)
class Garage:
    """Times are days. A bus fails at `rate` while out of the shop, and is inspected by calendar.

    A share `replaced` of the buses give way to a new number at some time during the log.
    """

    buses: int = 60
    days: int = 730
    rate: float = 0.05
    repair: dict = field(default_factory=lambda: {0.125: 0.6, 0.5: 0.3, 2: 0.1})
    bays: int = 60
    inspection: dict = field(default_factory=lambda: {0.25: 1})
    pits: int = 60
    cycle: int = 45
    long_share: float = 0.0
    long_days: float = 25
    replaced: float = 0.0
    cost: float = 400

    def orders(self, seed=0):
        """One row for each job, with `Opened` and `Closed` to the minute."""
        rng = random.Random(seed)

        def draw(law):
            return rng.choices(list(law), list(law.values()))[0]

        def next_job(bus, now):
            fails = now + rng.expovariate(self.rate)
            return (fails, bus, "Repair") if fails < due[bus] else (max(due[bus], now), bus, "PM")

        buses = range(self.buses)
        due = [-200 + rng.uniform(0, self.cycle) for _ in buses]
        swap = [rng.uniform(0, self.days) if rng.random() < self.replaced else 1e9 for _ in buses]
        events = sorted(next_job(bus, -200) for bus in buses)
        free, rows = {"Repair": [-999] * self.bays, "PM": [-999] * self.pits}, []
        while events[0][0] < self.days:
            now, bus, job = heapq.heappop(events)
            if job == "PM":
                due[bus] = now + self.cycle + rng.uniform(-3, 3)
            if job == "Repair" and rng.random() < self.long_share:
                end = now + self.long_days
            else:
                end = max(now, free[job][0]) + draw(self.inspection if job == "PM" else self.repair)
                heapq.heapreplace(free[job], end)
            heapq.heappush(events, next_job(bus, end))
            if now >= 0:
                cost = round(rng.expovariate(1 / self.cost) + 0.01, 2) if job == "Repair" else 90
                rows.append((100 + bus + 1000 * (now > swap[bus]), job, now, end, cost))
        orders = pd.DataFrame(rows, columns=["Bus", "Job type", "Opened", "Closed", "Cost EUR"])
        for name in ("Opened", "Closed"):
            orders[name] = (FIRST_DAY + pd.to_timedelta(orders[name], "D")).dt.round("min")
        return orders

    def in_shop(self, orders, job):
        """The mean buses in for one kind of job, counted hour by hour."""
        own = orders[orders["Job type"] == job]
        hours = pd.date_range(FIRST_DAY, periods=24 * self.days, freq="h")
        came, left = (own[name].sort_values().searchsorted(hours) for name in ("Opened", "Closed"))
        return (came - left).mean()
