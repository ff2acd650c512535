"""The tables of the exhibits, written out for reading."""

import math
from collections.abc import Iterable

import pandas as pd

from relkit._showing.text import capital, joined
from relkit.estimates import Estimate
from relkit.fleet import STATIONS, mean_of
from relkit.planning import Outcome, Plan, Worth
from relkit.planning._evidence import central
from relkit.studies.depot_plan._credit import cheaper_net, credit
from relkit.studies.depot_plan._details import Details
from relkit.studies.depot_plan._sentences import chance, describe_plan, kinds_text
from relkit.studies.depot_plan._shop import in_shop


def calibration_table(found: Details) -> pd.DataFrame:
    """The log's figures beside those that the model gives back."""
    evidence, runs = found.evidence, found.calibration.runs
    rate, share = evidence.rate_draws * 365, evidence.share_draws
    best_rate, best_share = evidence.rates.rate * 365, evidence.rates.primary_share
    modelled = found.calibration.rate.mean * 365 / max(runs.failures.mean(), 1e-300)
    rows = {
        "All": (best_rate, rate, runs.failures),
        "Primary": (best_rate * best_share, rate * share, runs.primary_failures),
        "Secondary": (best_rate * (1 - best_share), rate * (1 - share), runs.secondary_failures),
    }
    return pd.DataFrame(
        {
            f"Failures per {found.vehicle.one} and year": name,
            "Log": f"{best:.2f}",
            "95% interval": "{:.2f} to {:.2f}".format(*central(draws)),
            "Model": f"{Estimate.of(counts * modelled):.2f}",
        }
        for name, (best, draws, counts) in rows.items()
    )


def shop_table(found: Details) -> pd.DataFrame:
    """The vehicles in the shop and their visits, in the log and in the calibrated model."""
    return pd.DataFrame(
        {
            f"{capital(found.vehicle.many)} in for": capital(kind),
            "Log": str(own.log or "not shown"),
            "Model": str(own.model),
            "Of those, waiting": f"{own.waiting:.2f}",
            "Visits a day, log": f"{own.log_visits:.2f}" if own.log_visits else "not shown",
            "Visits a day, model": f"{own.model_visits:.2f}",
        }
        for kind, own in in_shop(found).items()
    )


def credit_table(found: Details) -> pd.DataFrame:
    """The plans named in the answer and each first step, with the failures that they avoid."""
    outcomes = found.featured, found.safer, cheaper_net(found)
    named = [one.plan for one in outcomes if one and one.plan.kinds]
    rows = []
    for plan in dict.fromkeys([*named, *(worth.step for worth in found.steps)]):
        own = credit(found, plan)
        valued = {"Credit": str(own.failure_credit), "Net cost": str(own.net_cost)}
        rows.append(
            {
                "Plan": capital(describe_plan(plan, found.vehicle)),
                _cost(found): found.trials.levers.cost(plan),
                "Failures avoided": str(own.failures_avoided),
            }
            | (valued if own.net_cost else {})
        )
    return pd.DataFrame(rows)


def depot_table(found: Details) -> pd.DataFrame:
    """Each station as it is and under the featured plan."""
    before, after = (found.trials.confirm(plan) for plan in (Plan(), found.featured.plan))
    rows = []
    for name, station in after.depot.stations.items():
        both = [runs for runs in (before, after) if name in runs.stations]
        columns = {
            "Channels": [f"{runs.depot.stations[name].channels:,}" for runs in both],
            "Busy": [f"{runs.stations[name].utilisation.mean():.0%}" for runs in both],
            "Days' wait": [f"{runs.stations[name].wait.mean:.2f}" for runs in both],
        }
        rows.append(
            {
                "Station": f"{name}, {STATIONS[name]}",
                "Days a visit": f"{mean_of(station.duration):.2f}",
            }
            | {key: " → ".join(["none", *pair][-2:]) for key, pair in columns.items()}
        )
    return pd.DataFrame(rows)


def levers_table(found: Details) -> pd.DataFrame:
    """What is on offer."""
    levers, rows = found.trials.levers, []
    if levers.locomotives.most:
        name = capital(found.vehicle.many)
        rows.append((name, f"up to {levers.locomotives.most:,}", levers.locomotives.cost))
    for name, lever in levers.channels.items():
        rows.append((f"Channels at {name}, {STATIONS[name]}", f"up to {lever.most:,}", lever.cost))
    if offer := levers.diagnostics:
        rows.append(("Diagnostics", f"{mean_of(offer.duration):.3g}-day visits", offer.cost))
        rows.append(("Channels for them", f"1 to {offer.most_channels:,}", offer.channel_cost))
    for name, programme in levers.repairs.items():
        effect = f"prevents {programme.poor_repairs_prevented:.0%} of poor repairs"
        rows.append((f"Better repairs ({name})", effect, programme.cost))
    return pd.DataFrame(rows, columns=["Lever", "On offer", f"{_cost(found)}, each"])


def worth_table(found: Details, worths: Iterable[Worth]) -> pd.DataFrame:
    """Levers with their paired effects."""
    yearly = 365 / found.parameters.periods
    return pd.DataFrame(
        {
            "Lever": capital(describe_plan(worth.step, found.vehicle)),
            _cost(found): worth.cost,
            "Readiness, points": f"{worth.gain.scaled(100):+.2f}",
            "Failures a year": f"{worth.failures.scaled(yearly):+.1f}",
            "Safety events a year": f"{worth.safety_events.scaled(yearly):+.1f}",
        }
        for worth in worths
    )


def plans_table(found: Details, outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """Plans with their readiness, and their paired difference from the featured one."""
    featured = found.featured.plan
    label = "recommended" if found.choice.best else "nearest"
    return pd.DataFrame(
        _row(found, outcome)
        | {
            f"Points over the {label}": "–"
            if outcome.plan == featured
            else f"{found.trials.gain(outcome.plan, featured).scaled(100):+.2f}"
        }
        for outcome in outcomes
    )


def combinations_table(found: Details) -> pd.DataFrame:
    """The cheapest plan that meets the target with each set of kinds of lever."""
    short = {"Plan": "Falls short", _cost(found): math.nan, "Readiness, %": "–"}
    return pd.DataFrame(
        {"Levers": capital(joined(kinds_text(found, kinds)))}
        | (_row(found, outcome) if outcome else short)
        for kinds, outcome in found.combinations.items()
    )


def prospects_table(found: Details) -> pd.DataFrame:
    """The plans through which the log's uncertainty was carried."""
    prospects = sorted(found.prospects.values(), key=lambda one: found.trials.levers.cost(one.plan))
    return pd.DataFrame(
        {
            "Plan": capital(describe_plan(one.plan, found.vehicle)),
            _cost(found): found.trials.levers.cost(one.plan),
            "Readiness, 95% interval": "{:.2%} to {:.2%}".format(*one.readiness_interval),
            "Probability of meeting the target": chance(one),
        }
        for one in prospects
    )


def markov_table(found: Details) -> pd.DataFrame:
    """The simulated readiness between the two Markov answers."""
    cases = {Plan(): found.baseline_markov, found.featured.plan: found.markov}
    return pd.DataFrame(
        {
            "Plan": capital(describe_plan(plan, found.vehicle)),
            "Markov": f"{check.readiness:.2%}",
            "Simulated": f"{found.trials.outcome(plan).readiness:.2%}",
            "Markov, no queues": f"{check.readiness_without_queues:.2%}",
        }
        for plan, check in cases.items()
    )


def _row(found: Details, outcome: Outcome) -> dict[str, str | float]:
    return {
        "Plan": capital(describe_plan(outcome.plan, found.vehicle)),
        _cost(found): outcome.cost,
        "Readiness, %": f"{outcome.readiness.scaled(100):.2f}",
    }


def _cost(found: Details) -> str:
    return f"{found.parameters.levers.currency or 'Cost'} a year"
