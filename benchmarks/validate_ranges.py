"""Try the whole `failure_log` study on fleets that break the estimator's plain assumptions.

``python -m benchmarks.validate_ranges`` prints the second table in docs/methods/failure_log.md.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

import relkit

FLEETS = 200
_LEAD = 301  # days simulated before the log begins
_MONDAY = np.datetime64("2018-01-01")


@dataclass(frozen=True)
class Workshop:
    """A kind of fleet. Any repair may be poor; its failure then comes after a delay in use."""

    label: str
    poor: float = 0.0
    delay: float = 2.0  # the mean, in days
    shape: float = 1.0  # of the delay's gamma law
    use: Literal["even", "parked", "seasonal", "weekdays", "joining", "shifts"] = "even"
    parked_for: int = 120  # half the vehicles stand for 240 days in all, in spells of this length
    repair: float = 0.0  # the mean days in the shop
    control_gap: float = 0.0  # the mean days in use between collisions; 0 for none
    vehicles: int = 300
    days: int = 730
    gap: float = 40.0  # the mean days in use between primary failures

    def log(self, seed: int) -> pd.DataFrame:
        rng = np.random.default_rng([seed, self.vehicles, self.days])
        used = self._in_use(rng).cumsum(axis=1)
        rates = rng.gamma(4, 1 / 4 / self.gap, self.vehicles)
        frames = [self._rows("Fault", *self._failures(rates, used[:, -1], rng), used, rng)]
        if self.control_gap:
            events = _poisson(np.full(self.vehicles, 1 / self.control_gap), used[:, -1], rng)
            frames.append(self._rows("Collision", *events, used, rng))
        return pd.concat(frames, ignore_index=True)

    def run(self, seed: int, **keys) -> relkit.Result:
        keys |= {"control": "Collision"} if self.control_gap else {}
        period = {"observed_from": str(_MONDAY), "observed_to": str(_MONDAY + self.days - 1)}
        return relkit.run(
            {"study": "failure_log", "data": self.log(seed), "seed": seed, **period, **keys}
        )

    def _in_use(self, rng: np.random.Generator) -> np.ndarray:
        day, size = np.arange(-_LEAD, self.days), (self.vehicles, 1)
        odd = np.arange(self.vehicles)[:, None] % 2 == 1
        in_use = np.ones((self.vehicles, len(day)), bool)
        if self.use == "parked":
            for _ in range(240 // self.parked_for):
                start = rng.integers(0, self.days - self.parked_for, size)
                in_use &= ~(odd & (day >= start) & (day < start + self.parked_for))
        elif self.use == "seasonal":
            in_use &= (day + 182 * odd) % 365 < 120
        elif self.use == "weekdays":
            in_use &= day % 7 < 5
        elif self.use == "shifts":
            in_use &= (day + rng.integers(0, 90, size)) % 90 < 45
        elif self.use == "joining":
            start = rng.integers(-self.days // 2, self.days // 2, size)
            in_use &= (day >= start) & (day < start + self.days)
        return in_use

    def _failures(self, rates, spans, rng):
        found = [_poisson(rates, spans, rng)]
        while len(found[-1][0]):
            owner, time = found[-1]
            poor = rng.random(len(owner)) < self.poor
            delays = rng.gamma(self.shape, self.delay / self.shape, poor.sum())
            found.append((owner[poor], time[poor] + delays))
        return map(np.concatenate, zip(*found, strict=True))

    def _rows(self, name, owner, time, used, rng) -> pd.DataFrame:
        """From the time that each vehicle has run, by way of its repairs, to the calendar."""
        rows = pd.DataFrame({"vehicle": owner, "time": time}).sort_values(["vehicle", "time"])
        rows["stay"] = rng.gamma(4, self.repair / 4, len(rows))
        rows["end"] = rows["time"] + rows.groupby("vehicle")["stay"].cumsum()
        own, length = rows["vehicle"].to_numpy(), used.shape[1]
        line = (used + length * np.arange(self.vehicles)[:, None]).ravel()

        def day(run: pd.Series) -> np.ndarray:
            return np.searchsorted(line, run.to_numpy() + length * own) - length * own - _LEAD

        opened, closed = day(rows["end"] - rows["stay"]), day(rows["end"])
        log = pd.DataFrame({"vehicle": own + 1, "subsystem": name, "opened": _MONDAY + opened})
        if self.repair:
            log["closed"] = _MONDAY + closed
        return log[(opened >= 0) & (opened < self.days)]


def _poisson(rates, spans, rng):
    owner = np.repeat(np.arange(len(rates)), rng.poisson(rates * spans))
    return owner, rng.random(len(owner)) * spans[owner]


KINDS = [
    Workshop("Sound repairs"),
    Workshop("Sound; parked twice for 120 days", use="parked"),
    Workshop("Sound; the same, 40 vehicles", use="parked", vehicles=40),
    Workshop("Sound; parked four times for 60 days", use="parked", parked_for=60),
    Workshop("Sound; parked, with a control", use="parked", control_gap=100),
    Workshop("Sound; seasonal", use="seasonal", gap=13),
    Workshop("Sound; seasonal, 20 vehicles", use="seasonal", gap=8, vehicles=20),
    Workshop("Sound; weekdays only", use="weekdays", gap=20),
    Workshop("Sound; 45 days on and 45 off", use="shifts", gap=20),
    Workshop("Sound; joining and leaving unrecorded", use="joining"),
    Workshop("Sound; 10-day repairs", repair=10),
    Workshop("Sound; 2-day repairs, weekdays only", repair=2, use="weekdays", gap=20),
    Workshop("Delay 2 days", 0.3),
    Workshop("Delay 2 days; 20 vehicles", 0.3, vehicles=20),
    Workshop("Delay 2 days; 10-day repairs", 0.3, repair=10),
    Workshop("Delay 2 days; weekdays only", 0.3, use="weekdays", gap=20),
    Workshop("Delay 2 days; parked", 0.3, use="parked"),
    Workshop("Delay 2 days; seasonal", 0.3, use="seasonal", gap=13),
    Workshop("Delay 5 days", 0.3, 5),
    Workshop("Delay 15 days", 0.3, 15),
    Workshop("Delay 15 days, seldom less than 10", 0.3, 15, shape=20),
    Workshop("Delay 15 days; one year", 0.3, 15, days=365),
    Workshop("Delay 15 days; 30 vehicles", 0.3, 15, vehicles=30),
    Workshop("Delay 15 days; a tenth poor", 0.1, 15),
    Workshop("Delay 15 days; parked", 0.3, 15, use="parked"),
    Workshop("Delay 15 days; parked, with a control", 0.3, 15, use="parked", control_gap=100),
    Workshop("Delay 30 days", 0.3, 30),
]
BEYOND_REACH = [
    Workshop("Sound; parked eight times for 30 days", use="parked", parked_for=30),
    Workshop("Delay 15 days; a log of 90 days", 0.3, 15, days=90, vehicles=1000),
]


@dataclass(frozen=True)
class Score:
    """How the study did over many fleets of one kind. All but the first three are shares."""

    mean: float
    low: float
    high: float
    covered: float
    narrow: float  # the range is the interval
    evident: float


def score(kind: Workshop, fleets: int) -> Score:
    rows = []
    for seed in range(fleets):
        found = kind.run(seed).summary["subsystems"]["Fault"]
        low, high = bounds = found["primary_share_range"]
        narrow = bounds == found["primary_share_interval"]
        covered = low <= 1 - kind.poor <= high
        rows.append((found["primary_share"], low, high, covered, narrow, found["clear_evidence"]))
    return Score(*np.mean(rows, axis=0))


if __name__ == "__main__":
    print(
        "| repairs and use | true share | mean estimate | mean range | range covers "
        "| range is the interval | clear evidence |\n|---|" + "--:|" * 6
    )
    for kind in KINDS + BEYOND_REACH:
        found = score(kind, FLEETS)
        print(
            f"| {kind.label} | {1 - kind.poor:.2f} | {found.mean:.3f} "
            f"| {found.low:.2f} to {found.high:.2f} | {found.covered:.0%} | {found.narrow:.0%} "
            f"| {found.evident:.0%} |",
            flush=True,
        )
