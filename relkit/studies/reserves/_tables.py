"""The study's tables."""

from collections.abc import Iterable

import pandas as pd

from relkit._computing.checks import whole
from relkit.reserves import Design, Performance, availability, performance
from relkit.reserves._design import LARGEST_RATE, MAX_VEHICLES, SMALLEST_RATE
from relkit.studies.reserves._sentences import magnitude, percentage

RESERVE_NAMES = {"none": "No reserve", "hot": "Hot reserve", "cold": "Cold reserve"}


def reserve_table(
    sizes: Iterable[int], failure_rate: float, repair_rate: float, *, same_task: bool = False
) -> pd.DataFrame:
    """Availability with no, a hot and a cold reserve and one crew, a row for each size.

    A size counts the vehicles owned, as in the paper, or with `same_task` those that must work.
    """

    def cell(reserve: str, size: int) -> float:
        spares = int(reserve != "none")
        owned = min(size + same_task * spares, MAX_VEHICLES)
        required = whole("vehicles", owned, 1 + spares, MAX_VEHICLES) - spares
        design = Design(required, spares, standby_factor=float(reserve == "hot"))
        return availability(design, failure_rate, repair_rate)

    index = pd.Index(sorted(set(sizes)), name="working" if same_task else "vehicles")
    columns = {kind: [cell(kind, size) for size in index] for kind in RESERVE_NAMES}
    return pd.DataFrame(columns, index)


def figures_table(figures: Performance, unit: str) -> pd.DataFrame:
    """A design's long-run figures, written out."""
    rows = {
        "Availability": percentage(figures.availability, figures.unavailability),
        "Unavailability": magnitude(figures.log10_unavailability),
        f"Mean time to the first outage, MTTF ({unit}s)": magnitude(figures.log10_mttf),
        f"Outages per {unit}": magnitude(figures.log10_outage_frequency),
        f"Mean length of an outage ({unit}s)": magnitude(figures.log10_mean_outage),
        f"Mean time up between outages ({unit}s)": magnitude(figures.log10_mean_up_time),
        "Mean vehicles in repair or waiting": f"{figures.mean_failed:,.3f}",
        "Share of time that a crew is busy": f"{figures.crew_utilisation:.1%}",
    }
    return pd.DataFrame({"Figure": list(rows), "Value": list(rows.values())})


def sensitivity_table(design: Design, failure_rate: float, repair_rate: float) -> pd.DataFrame:
    """Unavailability and MTTF, written out, with either rate a tenth lower or higher."""
    changes = {
        "As given": (1.0, 1.0),
        "Failure rate 10% lower": (0.9, 1.0),
        "Failure rate 10% higher": (1.1, 1.0),
        "Repair rate 10% lower": (1.0, 0.9),
        "Repair rate 10% higher": (1.0, 1.1),
    }
    rows = []
    for name, (failure, repair) in changes.items():
        rates = failure * failure_rate, repair * repair_rate
        if min(rates) >= SMALLEST_RATE and max(rates) <= LARGEST_RATE:
            found = performance(design, *rates)
            rows.append((name, magnitude(found.log10_unavailability), magnitude(found.log10_mttf)))
    return pd.DataFrame(rows, columns=["Rates", "Unavailability", "MTTF"])
