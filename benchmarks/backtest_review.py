"""Forecast real logs from their own past.

``python -m benchmarks.backtest_review FOLDER`` prints the table in docs/methods/fleet_review.md.
The folder holds Cincinnati's work orders and Toronto's bus delays.
"""

import sys
from pathlib import Path

import numpy as np

from relkit.indicators import Service
from relkit.indicators._forecast import try_forecast
from relkit.reading import LogFormat, read_log
from relkit.studies.failure_log._histories import Observation

FEWEST = 500  # failures of a department or a kind of incident
CINCINNATI = LogFormat(unknown_vehicles=["X*"], columns={"group": "department_name"})
TORONTO = LogFormat(unknown_vehicles=["0"], duplicates="drop")
YEARS, HALVES = [(364, 729), (729, 1094)], [(120, 242), (181, 364), (242, 364)]
LOGS = {
    "Cincinnati": ("cincinnati_2017_2019.csv", CINCINNATI, "group", YEARS),
    "Toronto 2019": ("ttc-bus-delay-data-2019.xlsx", TORONTO, "subsystem", HALVES),
    "Toronto 2024": ("ttc-bus-delay-data-2024.xlsx", TORONTO, "subsystem", HALVES),
}


def main(folder: Path) -> None:
    print("| log | held | errors | widest interval |\n|---|---|---|---|")
    for label, (name, keys, column, spans) in LOGS.items():
        log = read_log(folder / name, keys)
        observation, parts = Observation.of(log, None, False), log.failures.groupby(column).indices
        choices = {"whole": [np.arange(len(log.failures))]}
        choices |= {"Mechanical": [parts["Mechanical"]]} if "Mechanical" in parts else {}
        choices[f"each {column}"] = [lines for lines in parts.values() if len(lines) >= FEWEST]
        for choice, series in choices.items():
            services = (Service.of(observation.history(lines)) for lines in series)
            tried = [try_forecast(own, *span, 0.95) for own in services for span in spans]
            found = [(own.failures, *vars(own.forecast).values()) for own in tried if own]
            came, expected, low, high = np.transpose(found)
            errors, held = came / expected - 1, np.sum((low <= came) & (came <= high))
            print(
                f"| {label}, {choice} | {held} of {len(came)} | {errors.min():+.0%} to "
                f"{errors.max():+.0%} | ± {np.max((high - low) / expected) / 2:.0%} |"
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
