"""The findings: results.json and the CSV tables."""

from typing import Any

from relkit.estimates import Estimate
from relkit.planning import MarkovCheck, Outcome, Plan, Worth
from relkit.studies import Findings
from relkit.studies._tables import flat_table
from relkit.studies.depot_plan._credit import credit
from relkit.studies.depot_plan._details import Details, work_out
from relkit.studies.depot_plan._parameters import Parameters
from relkit.studies.depot_plan._placeholders import unchanged_placeholders
from relkit.studies.depot_plan._sentences import answer, describe_plan, kinds_text
from relkit.studies.depot_plan._shop import in_shop
from relkit.studies.depot_plan._warnings import warnings

_IN_SHOP = ("model", "log", "agrees", "model_visits", "log_visits")


def analyse(parameters: Parameters) -> Findings:
    """Find the cheapest plan that meets the target, and how sure that is."""
    found = work_out(parameters)
    choice, target = found.choice, parameters.target.readiness
    featured = _assessed(found, found.featured) | {
        "gain": found.trials.gain(found.featured.plan, Plan()),
        "share_of_years_meeting_target": Estimate.of(found.years >= target),
    }
    recommendation = featured | {
        "clear": choice.clear,
        "ties": [_outcome(found, outcome) for outcome in choice.ties],
    }
    listed = {
        "frontier": [_outcome(found, outcome) for outcome in found.frontier],
        "levers": [_worth(found, one) | vars(credit(found, one.step)) for one in found.steps],
        "contributions": [_worth(found, worth) for worth in found.contributions],
        "combinations": [
            {"levers": " + ".join(kinds_text(found, kinds)), "meets_target": outcome is not None}
            | (_outcome(found, outcome) if outcome else {})
            for kinds, outcome in found.combinations.items()
        ],
    }
    values = {
        "vehicle": found.vehicle._asdict(),
        "placeholders": unchanged_placeholders(parameters),
        "target_readiness": target,
        "meets_target": choice.best is not None,
        "recommendation": recommendation if choice.best else None,
        "safer_plan": _assessed(found, found.safer) if found.safer else None,
        "nearest_plan": None if choice.best else featured,
        "close_calls": [_outcome(found, outcome) for outcome in choice.close_calls],
        "baseline": _assessed(found, found.baseline),
        "log": _log(found),
        "calibration": _calibration(found),
        "in_shop": {
            kind: {key: getattr(own, key) for key in _IN_SHOP} | {"lack": own.stays.lack or None}
            for kind, own in in_shop(found).items()
        },
        "failure_cost": {
            "each": found.failure_cost.mean,
            "share_recorded": found.failure_cost.recorded,
            "lack": found.failure_cost.lack or None,
        },
        "markov": _markov(found.markov, target)
        | {"baseline": _markov(found.baseline_markov, target)},
        "plans": {"possible": found.trials.levers.count, "simulated": len(found.trials.tried)},
        **listed,
    }
    tables = {name: flat_table(rows) for name, rows in listed.items() if rows}
    tables["rows_left_out"] = found.observation.log.account.left_out
    return Findings(values, answer(found), list(warnings(found)), tables, found)


def _plan(found: Details, plan: Plan) -> dict[str, Any]:
    stations = sorted(found.trials.levers.channels)
    return {
        "plan": describe_plan(plan, found.vehicle),
        "extra_locomotives": plan.locomotives,
        "extra_channels": {station: plan.channels.get(station, 0) for station in stations},
        "diagnostic_channels": plan.diagnostics,
        "repair_programme": plan.repairs,
    }


def _outcome(found: Details, outcome: Outcome) -> dict[str, Any]:
    figures = {"cost": outcome.cost, "readiness": outcome.readiness}
    return _plan(found, outcome.plan) | figures | vars(credit(found, outcome.plan))


def _assessed(found: Details, outcome: Outcome) -> dict[str, Any]:
    prospect = found.prospects[outcome.plan]
    return _outcome(found, outcome) | {
        "probability_of_meeting_target": prospect.probability,
        "readiness_interval": prospect.readiness_interval,
    }


def _worth(found: Details, worth: Worth) -> dict[str, Any]:
    return _plan(found, worth.step) | {
        "cost": worth.cost,
        "gain": worth.gain,
        "gain_per_cost": worth.gain_per_cost,
    }


def _log(found: Details) -> dict[str, Any]:
    evidence, account = found.evidence, found.observation.log.account
    rate, share = evidence.rates.rate, evidence.rates.primary_share
    return {
        "failures": found.history.failures,
        "vehicles": len(found.observation.log.vehicles),
        "vehicles_at_a_time": found.workload.fleet,
        "vehicle_days": found.history.observed.sum(),
        "cutoff": evidence.repeats.cutoff,
        "failure_rate": rate,
        "failure_rate_interval": evidence.rate_interval,
        "primary_share": share,
        "primary_share_interval": evidence.counting_interval or evidence.share_interval,
        "primary_share_range": evidence.share_interval,
        "surplus": evidence.surplus,
        "primary_rate": rate * share,
        "secondary_rate": rate * (1 - share),
        "unadjusted_primary_share": evidence.repeats.primary_share,
        "allows_for_repairs": evidence.allows_for_repairs,
        "rows": {"found": account.rows, "used": account.used, "left_out": account.reasons},
        "reading": {"columns": account.columns, "notes": account.notes},
    }


def _calibration(found: Details) -> dict[str, Any]:
    calibration, depot = found.calibration, found.calibration.depot
    return {
        "failure_probability": depot.failure_probability,
        "secondary_failures": depot.secondary_failures,
        "latent_defects": depot.latent_defects,
        "resource": depot.resource,
        "failure_rate": calibration.rate,
        "primary_share": calibration.primary_share,
        "readiness": Estimate.of(calibration.runs.readiness),
        "agrees": calibration.agrees,
    }


def _markov(check: MarkovCheck, target: float) -> dict[str, Any]:
    return {
        "readiness": check.readiness,
        "readiness_without_queues": check.readiness_without_queues,
        "least_fleet": check.least_fleet(target),
        "agrees": check.agrees,
    }
