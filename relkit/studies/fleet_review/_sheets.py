"""The workbook's words for the tables of the study `fleet_review`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    fleet, bounds = run.details.fleet, f"with {100 * run.parameters.confidence:g}% intervals"
    time, headline, compared = map(fleet.unit_of, (fleet.by_time, fleet.headline, fleet.compared))
    distance = fleet.by_distance and fleet.unit_of(fleet.by_distance)
    return Glossary(
        {
            "periods": f"Periods: the fleet's figures in each, {bounds}",
            "vehicles": f"Vehicles: the bad actors first, {bounds}; each ratio is shrunk toward 1 "
            "for the part that may be luck",
            "groups": f"Groups: each against the first of its kind, {bounds}",
            "pareto_failures": "Shares of failures: the greatest first",
            "pareto_downtime": "Shares of downtime: the greatest first",
            "pareto_cost": "Shares of cost: the greatest first",
            "backtest": "Forecast trials: the same method, tried on the log's own past",
        },
        {
            "partial": "Part of a period",
            "time": in_unit("Time in service", time),
            "distance": in_unit("Distance", distance),
            "mean_time_between_failures": in_unit("Time between failures", time),
            "mean_distance_between_failures": in_unit("Distance between failures", distance),
            "moving_annual": in_unit("Between failures, moving annual", headline),
            "target": in_unit("Target", headline),
            "downtime": in_unit(
                "Downtime", time if run.details.downtime else fleet.log.downtime_unit
            ),
            "vehicle_class": "Class",
            "compared": "Failures compared",
            "expected": "Failures expected",
            "ratio": "Failures over expected, shrunk toward 1",
            "between": in_unit("Between failures", compared),
            "held": "Within the interval",
        },
        shares="availability share cumulative_share",
    )
