"""The recipe of params/examples/bus_log.csv. ``python -m tests.streams.bus_log`` writes it."""

from pathlib import Path

import numpy as np
import pandas as pd

from relkit.distributions import Gamma
from relkit.streams import simulate_fleet

FILE = Path(__file__).parents[2] / "params" / "examples" / "bus_log.csv"
TITLE = "Simulated failure log: no real fleet is behind it"
BUSES, DAYS = 40, 731
# The mean days between a bus's primary failures, and the secondary failures after each.
SUBSYSTEMS = {"Doors": (70, 0.8), "Engine": (90, 0.4), "Brakes": (120, 0.15), "Electrics": (80, 0)}


def bus_log():
    rng = np.random.default_rng(2024)
    proneness = rng.gamma(6, 1 / 6, BUSES)
    driven = rng.integers(100_000, 600_000, (BUSES, 1)) + rng.integers(
        120, 280, (BUSES, DAYS + 1)
    ).cumsum(axis=1)
    frames = []
    for seed, (name, (gap, secondaries)) in enumerate(SUBSYSTEMS.items()):
        history, _ = simulate_fleet(
            proneness / gap, DAYS, secondaries=secondaries, secondary_gap=Gamma(3, 0.5), seed=seed
        )
        day = history.time.astype(int)
        columns = {
            "date": np.datetime64("2022-12-31") + day,
            "vehicle": 101 + history.vehicle,
            "subsystem": name,
            "odometer_km": driven[history.vehicle, day],
        }
        frames.append(pd.DataFrame(columns))
    log = pd.concat(frames).sort_values(["date", "vehicle"], kind="stable")
    log.insert(0, "work_order", np.arange(1, len(log) + 1))
    return f"{TITLE}\n" + log.to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    FILE.write_text(bus_log(), encoding="utf-8", newline="\n")
