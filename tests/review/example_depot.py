"""The recipe of the review's example files. ``python -m tests.review.example_depot`` writes them.

The truth: three buses fail three times as often as their class; the hybrids fail 1.5 times as
often for each kilometre; a door modification halves door failures; winters are worse.
"""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[2] / "params" / "examples"
FIRST, DAYS = pd.Timestamp("2022-01-01"), 1096
CLASSES = {"Diesel 12 m": (100, 26, 1.0), "Hybrid 12 m": (300, 20, 1.5), "Electric": (500, 14, 0.9)}
BAD = ["107", "118", "311"]
# Kilometres between primary failures, the chance of a repeat, and the usual hours and cost.
SUBSYSTEMS = {
    "Doors": (24_000, 0.3, 5, 260),
    "Drivetrain": (55_000, 0.15, 40, 1900),
    "Electrics": (40_000, 0.1, 8, 380),
    "Brakes": (70_000, 0.05, 12, 640),
    "Heating": (80_000, 0.0, 6, 310),
}


def tables():
    rng = np.random.default_rng(2025)
    fleet = pd.DataFrame(
        {"bus": str(first + n), "class": name, "rate": rate}
        for name, (first, count, rate) in CLASSES.items()
        for n in range(1, count + 1)
    )
    size = len(fleet)
    fleet["depot"] = np.where(np.arange(size) % 2, "Riverside", "Hilltop")
    fleet["in"] = np.where(fleet["class"] == "Electric", rng.integers(150, 330, size), -1500)
    fleet["out"] = np.where(np.arange(size) < 4, rng.integers(700, 900, size), np.nan)
    modified = (np.arange(size) % 3 == 1) & (fleet["class"] != "Electric") & fleet["out"].isna()
    fleet["modified"] = np.where(modified, rng.integers(520, 600, size), np.nan)
    fleet["rate"] *= np.where(fleet["bus"].isin(BAD), 3, rng.lognormal(0, 0.12, size))

    day = np.arange(DAYS)
    serving = (day >= fleet[["in"]].to_numpy()) & ~(day > fleet[["out"]].to_numpy())
    run = serving * rng.uniform(110, 230, (size, 1)) * rng.uniform(0.4, 1.6, (size, DAYS))
    hazard = run * fleet[["rate"]].to_numpy() * (1 + 0.25 * np.cos(2 * np.pi * (day - 15) / 365))
    jobs = []
    for name, (gap, again, hours, cost) in SUBSYSTEMS.items():
        helped = (day > fleet[["modified"]].to_numpy()) & (name == "Doors")
        for bus, when in np.argwhere(rng.random((size, DAYS)) < hazard / gap / (1 + helped)):
            when, going = when + rng.uniform(0.25, 0.9), True
            while going and when < DAYS and serving[bus, int(when)]:
                back = when + hours / 24 * rng.lognormal(0, 0.7)
                jobs.append((bus, when, back, "Repair", name, cost * rng.lognormal(0, 0.5)))
                when, going = back + rng.exponential(2), rng.random() < again
    for bus in range(size):
        for when in np.arange(rng.integers(182), DAYS, 182) + 0.3:
            if serving[bus, int(when)]:
                jobs.append((bus, when, when + 0.4, "Inspection", "", 450))
    jobs = pd.DataFrame(jobs, columns=["bus", "came", "left", "job", "part", "cost"])
    jobs = jobs.sort_values("came", ignore_index=True)

    def dates(days, form="%Y-%m-%d"):
        return (FIRST + pd.to_timedelta(days, "D")).dt.strftime(form)

    orders = {
        "work order": "WO-" + (10_001 + jobs.index).astype(str),
        "bus": fleet["bus"].to_numpy()[jobs["bus"]],
        "reported": dates(jobs["came"], "%Y-%m-%d %H:%M"),
        "returned": dates(jobs["left"].where(jobs["left"] < DAYS), "%Y-%m-%d %H:%M"),
        "job type": jobs["job"],
        "subsystem": jobs["part"],
        "cost": jobs["cost"].round().astype(int),
    }
    register = fleet[["bus", "class", "depot"]].assign(
        **{
            "in service": dates(fleet["in"]),
            "withdrawn": dates(fleet["out"]),
            "door kit fitted": dates(fleet["modified"]),
        }
    )
    monthly = (
        pd.DataFrame(run.T, dates(pd.Series(day), "%Y-%m"), fleet["bus"]).groupby(level=0).sum()
    )
    distances = monthly.rename_axis("month").unstack().round().astype(int).reset_index(name="km")
    return {
        "work_orders.csv": pd.DataFrame(orders),
        "fleet_register.csv": register,
        "distances.csv": distances[distances["km"] > 0],
    }


def export(orders):
    """The same orders as a maintenance system prints them: in lines, with its own job codes."""
    rng, lines = np.random.default_rng(2), []
    for number, bus, reported, returned, job, subsystem, cost in orders.fillna("").to_numpy():
        times = [
            pd.Timestamp(at).strftime("%d.%m.%Y %H:%M") if at else "" for at in (reported, returned)
        ]
        start = [number[3:], "PM01" if job == "Repair" else "PM02", bus, *times, subsystem]
        labour = round(0.4 * cost, 2) if rng.random() < 0.15 else 0
        for part in filter(None, (labour, cost - labour)):
            lines.append([*start, "Closed", f"{part:_.2f}".replace(".", ",").replace("_", ".")])
        if rng.random() < 0.02:
            lines.append([f"9{number[4:]}", *start[1:4], "", subsystem, "Cancelled", "0,00"])
    header = "Order;Order Type;Equipment;Malfunct. Start;Malfunct. End;System;Status;Total Cost"
    return "\n".join(["", header, *(";".join(map(str, line)) for line in lines), ""])


def texts():
    title, made = "Made-up example: no real fleet is behind it\n", tables()
    files = {name: own.to_csv(index=False, lineterminator="\n") for name, own in made.items()}
    files["depot_export.csv"] = export(made["work_orders.csv"])
    return {name: title + text for name, text in files.items()}


if __name__ == "__main__":
    for name, text in texts().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
