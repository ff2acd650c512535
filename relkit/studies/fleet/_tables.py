"""The tables of the study `fleet`."""

import pandas as pd

from relkit.estimates import Estimate
from relkit.fleet import ALLOWED_MOVES, Depot, FleetRuns, MarginalGains
from relkit.fleet._routing import allowed_from, limits_of
from relkit.studies.fleet._sentences import addition_name, station_name


def station_figures(runs: FleetRuns) -> dict[str, dict[str, Estimate]]:
    """Each station's keys of results.json."""
    return {
        name: {
            "utilisation": Estimate.of(sums.utilisation),
            "queue_length": Estimate.of(sums.queue_length),
            "wait": sums.wait,
            "visits": Estimate.of(sums.visits),
            "periods_served": Estimate.of(sums.served),
            "periods_queued": Estimate.of(sums.queued),
        }
        for name, sums in runs.stations.items()
    }


def station_table(runs: FleetRuns) -> pd.DataFrame:
    """The stations, for reading."""
    headings = {
        "visits": "Visits a run",
        "utilisation": "Utilisation",
        "queue_length": "Queue, locomotives",
        "wait": "Wait, periods",
    }
    rows = {
        station_name(name): {
            "Channels": runs.depot.stations[name].channels,
            **{heading: figures[key] for key, heading in headings.items()},
        }
        for name, figures in station_figures(runs).items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Station")


def gain_table(found: MarginalGains) -> pd.DataFrame:
    """What each addition changes, for reading."""
    rows = {
        addition_name(name).replace("one", "One", 1): {
            "Readiness, points": change.readiness.scaled(100),
            "Periods worked": change.worked,
            "Failures": change.failures,
            "Safety events": change.safety_events,
        }
        for name, change in found.gains.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Addition")


def routing_table(depot: Depot) -> pd.DataFrame:
    """The moves that the paper allows in each variant, beside those that a depot makes."""
    events = {
        "failed_due": "(0, 0, 1)",
        "due": "(0, 1, 1)",
        "failed": "(m, 0, 1)",
        "idle": "(m, 1, 0)",
        "worked": "(m, 1, 1)",
    }

    def made(row: str) -> str:
        allowed = ALLOWED_MOVES[depot.variant].get(row, ())
        moves = depot.routing.get(row, {"U": 1.0} if "U" in allowed else {})
        return ", ".join(f"{place} {chance:g}" for place, chance in moves.items()) or "–"

    def cells(row: str, event: str) -> dict[str, str]:
        return {
            "Event ω": event,
            "Table 1 (V1)": "–" if row == "D" else " ".join(allowed_from("V1", row)),
            "Table 2 (V2)": " ".join(allowed_from("V2", row)),
            f"This depot ({depot.variant})": made(row),
        }

    rows = {}
    for plain in ALLOWED_MOVES["V2"]:
        event, least = events.get(plain, "service ends"), 1
        for most, row in limits_of(depot.routing, plain).items():
            span = f"{least} to {most}" if least < most else most
            rows[row], least = cells(row, f"{event}, m = {span}"), most + 1
        rows[plain] = cells(plain, event if least == 1 else f"{event}, m ≥ {least}")
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Row")
