"""The made-up cards that ship with relkit: `python -m tests.wear.example_cards` writes them."""

import numpy as np
import pandas as pd

from relkit._files.shipped import EXAMPLES

MEDIANS = {"Carbon": 52_000, "Metallised": 68_000}
TITLE = "MADE-UP DATA: simulated {}. No real fleet.\n"


def strip_cards():
    """Twelve locomotives with two pantographs, read monthly. Strips go from 30 mm to 12."""
    rng, rows = np.random.default_rng(1), []
    for number in range(1, 13):
        material = list(MEDIANS)[number % 2]
        duty = rng.normal(0, 0.1)
        days = np.cumsum(rng.integers(26, 35, 14))
        days = days - days[-1] - rng.integers(0, 20)
        km = rng.integers(300_000, 900_000) + np.round((days - days[0]) * rng.uniform(200, 280))
        for pantograph in "AB":
            rates = iter(18 / MEDIANS[material] * np.exp(duty + rng.normal(0, 0.15, 9)))
            rate, thickness = next(rates), rng.uniform(14, 30)
            for day, odometer, run in zip(days, km, np.diff(km, prepend=km[0]), strict=True):
                thickness -= rate * run
                reading = round(thickness + rng.normal(0, 0.2), 1)
                date = np.datetime64("2025-06-30") + day
                rows.append((date, f"L{number:02}", pantograph, material, int(odometer), reading))
                if reading < 13:
                    rate, thickness = next(rates), 30.0
    names = ["Date", "Locomotive", "Pantograph", "Material", "Odometer (km)", "Thickness (mm)"]
    cards = pd.DataFrame(rows, columns=names).sort_values(names[:3], ignore_index=True)
    cards.loc[100, names[-1]] = round(cards.loc[100, names[-1]] / 10, 2)
    return TITLE.format("contact strips with one typing slip") + cards.to_csv(index=False)


def pad_card():
    """Eight buses with pads on two axles, new at first. Pads go from 20 mm to 4."""
    rng, rows = np.random.default_rng(2), []
    for bus in range(101, 109):
        for axle, life in {"front": 75_000, "rear": 60_000}.items():
            thickness, rate, cells = 20.0, 16 / life * rng.lognormal(0, 0.15), []
            for visit in range(8):
                thickness -= rate * 10_000 * (visit > 0)
                cells.append(f"{thickness + rng.normal(0, 0.15):.1f}".replace(".", ","))
                if thickness < 4:
                    thickness, rate, cells[-1] = (
                        20.0,
                        16 / life * rng.lognormal(0, 0.15),
                        "replaced",
                    )
                elif rng.random() < 0.05:
                    cells[-1] = ""
            rows.append([bus, axle, *cells])
    heads = [f"{10_000 * visit:,} km".replace(",", " ") for visit in range(8)]
    card = pd.DataFrame(rows, columns=["Bus", "Axle", *heads])
    return TITLE.format("brake pads in mm") + card.to_csv(index=False, sep=";")


CARDS = {"strip_cards.csv": strip_cards, "pad_card.csv": pad_card}

if __name__ == "__main__":
    for name, make in CARDS.items():
        (EXAMPLES / name).write_text(make(), encoding="utf-8")
