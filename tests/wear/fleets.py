"""Made-up fleets whose truth is known. The simulation shares no code with the model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

NEW, LIMIT, LIFE, INTERVAL = 30.0, 10.0, 50_000.0, 5_000.0


@dataclass(frozen=True)
class Fleet:
    """Strips that fall from `NEW` to `LIMIT` in a median `LIFE`, read every `INTERVAL`.

    A strip found past the limit is renewed at that `inspection`, after its reading or `before` it;
    or else each is renewed `between` two, as it gets there. Strips are `new` at first, or at any
    stage of wear: `met` in a fleet long in service, or `mixed` with no regard to their rates.
    A path may `bend`, or `walk` at random by so much between inspections. Places are dealt in turn
    to so many `vehicles`, whose `vehicle_share` of the variance is a part of `place_share`.
    """

    places: int = 20
    readings: int = 8
    law: str = "normal"
    spread: float = 0.2
    place_share: float = 0.0
    noise: float = 0.2
    start: str = "new"
    renewal: str = "inspection"
    early: float = 0.0
    bend: float = 0.0
    walk: float = 0.0
    vehicles: int = 0
    vehicle_share: float = 0.0

    def rate(self, z):
        factor = 1 + self.spread * z if self.law == "normal" else np.exp(self.spread * z)
        return (NEW - LIMIT) / LIFE * np.maximum(factor, 0.02)

    def b_life(self, percent):
        return (NEW - LIMIT) / self.rate(-special.ndtri(percent / 100))

    def simulate(self, rng, horizon=LIFE):
        """The readings; each place's time left; and the renewals within the horizon."""
        size, allowance = self.places, NEW - LIMIT
        place = rng.normal(size=size) * (self.place_share - self.vehicle_share) ** 0.5
        vehicle = np.arange(size) % (self.vehicles or size)
        if self.vehicles:
            place += rng.normal(size=self.vehicles)[vehicle] * self.vehicle_share**0.5

        def fresh():
            return self.rate(place + rng.normal(size=size) * (1 - self.place_share) ** 0.5)

        def run(worn, rate, time):
            """On for some time, with each strip renewed as it reaches the limit."""
            count, worn = np.zeros(size, int), np.minimum(worn, allowance) + rate * time
            while (over := worn >= allowance).any():
                following = np.where(over, fresh(), rate)
                worn = np.where(over, (worn - allowance) / rate * following, worn)
                rate, count = following, count + over
            return worn, rate, count

        worn, rate = rng.uniform(0, allowance, size) * (self.start != "new"), fresh()
        if self.start == "met":
            worn, rate, _ = run(worn, rate, 10 * LIFE)
        odometer = rng.integers(200_000, 900_000, size) * (self.start != "new")
        life, rows = np.zeros(size, int), []
        for visit in range(self.readings):
            if visit and self.renewal == "between":
                worn, rate, count = run(worn, rate, INTERVAL)
                life = life + count
            elif visit:
                off = (rows[-1]["thickness"].to_numpy() < LIMIT) & (self.renewal == "inspection")
                off |= (rng.random(size) < self.early) & (worn > allowance / 4)
                rate = np.where(off, fresh(), rate)
                worn = np.where(off, 0, worn) + rate * INTERVAL + rng.normal(0, self.walk, size)
                late = (worn > allowance) & (self.renewal == "before")
                rate, worn = np.where(late, fresh(), rate), np.where(late, 0, worn)
                life = life + (off | late)
            shown = worn * (1 + self.bend * (worn / allowance - 1))
            thickness = np.round(NEW - shown + rng.normal(0, self.noise, size), 2)
            columns = {"km": odometer + visit * INTERVAL, "thickness": thickness, "life": life}
            columns |= {"vehicle": vehicle} if self.vehicles else {}
            rows.append(pd.DataFrame({"part": [f"P{n}" for n in range(size)], **columns}))
        readings = pd.concat(rows, ignore_index=True)
        left = (allowance - worn) / rate
        if self.walk:
            steps = ((allowance - worn) / self.walk) ** 2 * INTERVAL
            left = np.sign(left) * rng.wald(np.abs(left), steps)
        return readings, left, run(worn, rate, horizon)[2].sum()
