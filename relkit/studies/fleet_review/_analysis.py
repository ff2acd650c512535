"""From the parameters to the findings."""

from typing import Any

import pandas as pd

from relkit.studies import Findings
from relkit.studies._inputs import holds_example
from relkit.studies.failure_log._analysis import SIMULATED, SIMULATED_LOGS
from relkit.studies.fleet_review import _sentences, _tables, _warnings
from relkit.studies.fleet_review._concerns import concerns
from relkit.studies.fleet_review._parameters import Parameters
from relkit.studies.fleet_review._review import Review


def analyse(parameters: Parameters) -> Findings:
    """Read the log, with any register and distances, and review the fleet."""
    review = Review.of(parameters)
    answer = list(_sentences.answer(review))
    if holds_example(parameters.data, *SIMULATED_LOGS):
        answer[0] = f"{SIMULATED} {answer[0]}"
    warnings = [*_warnings.warnings(review), *review.fleet.log.account.warnings]
    return Findings(_values(review), answer, warnings, _tables.tables(review), review)


def _values(review: Review) -> dict[str, Any]:
    """All keys are there, as null where the log gives none."""
    fleet, downtime, growth, change = review.fleet, review.downtime, review.growth, review.change
    log, account, distance = fleet.log, fleet.log.account, fleet.by_distance
    first, second = (*review.comparisons, None, None)[:2]
    planned = pd.DataFrame() if log.planned is None else log.planned
    return {
        "confidence": review.parameters.confidence,
        "unit": log.unit,
        "distance_unit": distance and fleet.unit_of(distance),
        "vehicles": len(log.vehicles),
        "failures": len(log.failures),
        "time_observed": fleet.by_time.exposure.sum(),
        "distance": distance and distance.exposure.sum(),
        "failures_with_distance": distance and len(distance.time),
        "mean_time_between_failures": review.time_between,
        "mean_distance_between_failures": review.distance_between,
        "last_year": review.last_year,
        "target": review.parameters.target and _sentences.standing(review),
        "mean_time_to_repair": downtime and downtime.repair,
        "open_outages": downtime and downtime.open,
        "availability": downtime and downtime.availability,
        "availability_with_planned_work": downtime and downtime.with_planned,
        "cost": review.each["cost"].sum() if "cost" in review.each else None,
        "cost_per_failure": review.cost_of_failure,
        "planned_cost": planned["cost"].sum() if "cost" in planned else None,
        "compared_by": fleet.measure_of(fleet.compared),
        "bad_actors": list(log.vehicles.index[review.bad_actors]),
        "reference_group": first and first.groups[0].name,
        "groups": first and first.values(),
        "other_groups": second and second.values(),
        "modification": change and vars(change.effect) | {"verdict": change.verdict},
        "growth": growth and {key: getattr(growth, key) for key in ("shape", "scale", "p_value")},
        "forecast": review.outlook and review.outlook.values(),
        "contract": review.contract and review.contract.values(),
        "repeat_share": review.repeat_share,
        "look_into": [
            {"subject": own.subject, "evidence": own.evidence} for own in concerns(review)
        ],
        "rows": {"found": account.rows, "used": account.used, "left_out": account.reasons},
        "reading": {"columns": account.columns, "notes": account.notes},
    }
