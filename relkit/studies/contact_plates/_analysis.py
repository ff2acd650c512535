"""From parameters to findings."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from relkit import systems
from relkit._computing.progress import tracked
from relkit.estimates import Estimate, proportion_interval
from relkit.studies import Findings
from relkit.studies._tables import flat_table
from relkit.studies.contact_plates import _sentences, _tables, _warnings
from relkit.studies.contact_plates._examples import Examples
from relkit.studies.contact_plates._parameters import Parameters
from relkit.systems._materials import PRESENT


@dataclass(frozen=True)
class Details:
    """The runs, and the outcome of each search that a key asked for."""

    runs: systems.Runs
    best: systems.BestInterval | None
    longest: systems.LongestInterval | None
    materials: systems.MaterialComparison | None
    parameters: Parameters
    past_limit: systems.PastLimit
    renewal: systems.BestRenewal | None

    @cached_property
    def examples(self) -> Examples:
        """The cases that the report works through."""
        return Examples(self.parameters)


def analyse(parameters: Parameters) -> Findings:
    """Simulate the scenario, and make the decisions that its optional keys ask for."""
    p, details = parameters, _compute(parameters)
    values = _values(p, details.runs) | {"past_limit": _past_values(details.past_limit)}
    answer = _sentences.describe_runs(p, details.runs)
    warnings = _warnings.scenario_warnings(p, details.runs)
    tables = {"reliability": _tables.reliability_table(details.runs)}
    if best := details.best:
        values["best_interval"] = _best_values(best, p.overworn_limit)
        answer += _sentences.describe_best(p, best)
        warnings += _warnings.best_warnings(p, best)
        tables["cost_curve"] = _tables.cost_curve(best)
    if renewal := details.renewal:
        values["best_renewal"] = _renewal_values(renewal, p.overworn_limit)
        answer += _sentences.describe_renewal(p, renewal)
        warnings += _warnings.renewal_warnings(p, renewal)
        tables["renewal_pairs"] = _tables.renewal_pairs(renewal)
    if longest := details.longest:
        values["longest_interval"] = {
            "interval": longest.interval,
            "limit_met": longest.interval is not None,
            "never_inspect": longest.interval == math.inf,
            "overworn_share": longest.overworn_share,
        }
        answer.append(_sentences.describe_longest(p, longest))
        tables["overworn_curve"] = _tables.overworn_curve(longest)
    if materials := details.materials:
        values |= _material_values(materials, p.overworn_limit)
        answer.append(_sentences.describe_materials(p, materials))
        warnings += _warnings.material_warnings(p, materials)
        tables["materials"] = flat_table(_tables.materials(materials))
    if p.history_runs:
        tables["history"] = _histories(p)
    return Findings(values, answer, warnings, tables, details)


def _compute(p: Parameters) -> Details:
    system, costs = p.system(), p.prices()
    runs = systems.simulate(system, p.horizon, replications=p.replications, seed=p.seed)
    best = longest = materials = renewal = None
    terms = {"limit": p.overworn_limit, **p.search()}
    if costs and p.seeks_renewal():
        ages = p.renewal_ages
        renewal = systems.best_renewal(system, p.horizon, costs, renewal_ages=ages, **terms)
    if others := p.other_materials():
        materials = systems.compare_materials(system, p.horizon, others, costs=costs, **terms)
        best = materials.outcomes[PRESENT].best
    elif renewal and math.isinf(system.renewal_age) and renewal.limit == p.overworn_limit:
        best = renewal.without
    elif costs:
        best = systems.best_interval(system, p.horizon, costs, **terms)
    if p.overworn_limit:
        longest = systems.longest_interval(system, p.horizon, p.overworn_limit, **p.search())
    return Details(runs, best, longest, materials, p, systems.past_limit(runs), renewal)


def _values(p: Parameters, runs: systems.Runs) -> dict[str, Any]:
    system, survived = runs.system, np.isinf(runs.first_failure)
    values = {
        "failures": {name: Estimate.of(counts) for name, counts in runs.failures.items()},
        "system_failures": Estimate.of(runs.system_failures),
        "overworn_distance": Estimate.of(runs.overworn_distance),
        "overworn_share": Estimate.of(runs.overworn_share),
        "replacements": Estimate.of(runs.replacements),
        "replacements_at_inspections": Estimate.of(runs.found + runs.preventive),
        "preventive_renewals": Estimate.of(runs.preventive),
        "inspections": runs.inspections,
        "reliability_at_horizon": Estimate.of(survived),
        "reliability_bounds": proportion_interval(int(survived.sum()), p.replications),
        "single_element": {
            "mean_life": systems.element_mean_life(system),
            "mean_life_by_cause": {name: law.mean for name, law in system.laws().items()},
        },
        "exact": {
            "reliability_at_horizon": systems.exact_reliability(system, p.horizon),
            "mean_distance_to_system_failure": systems.exact_mean_distance(system),
        },
    }
    if costs := p.prices():
        values["cost"] = Estimate.of(costs.total(runs))
    return values


def _past_values(past: systems.PastLimit) -> dict[str, Any]:
    quantiles = {
        f"p{percent}": dict(zip(("estimate", "lower", "upper"), figures, strict=True))
        for percent, figures in past.quantiles.items()
    }
    return {**vars(past.replaced), "quantiles": quantiles, "until": past.until}


def _renewal_values(found: systems.BestRenewal, limit: float | None) -> dict[str, Any]:
    return {
        "pays": found.pays,
        "interval": found.interval,
        "never_inspect": found.interval == math.inf,
        "renewal_age": found.renewal_age,
        "cost": found.cost,
        "saving": found.saving,
        "saving_from_renewal": found.saving_from_renewal,
        "overworn_share": found.overworn_share,
        "limit_met": None if limit is None else found.limit is not None,
        "confirmed": found.confirmed,
        "without": {"interval": found.without.interval, "cost": found.without.cost},
    }


def _best_values(best: systems.BestInterval, limit: float | None) -> dict[str, Any]:
    return {
        "interval": best.interval,
        "never_inspect": best.interval == math.inf,
        "cost": best.cost,
        "saving": best.saving,
        "overworn_share": best.overworn_share,
        "limit_met": None if limit is None else best.limit is not None,
        "within_one_percent": best.within(0.01),
        "tied": best.tied,
        "confirmed": best.confirmed,
    }


def _material_values(comparison: systems.MaterialComparison, limit: float | None) -> dict[str, Any]:
    return {
        "materials": {
            name: {
                "mean_life": outcome.mean_life,
                "replacements": outcome.replacements,
                "system_failures": outcome.system_failures,
                "overworn_share": outcome.overworn_share,
                "overworn_change": outcome.overworn_change,
                "best_interval": outcome.best and _best_values(outcome.best, limit),
                "saving": outcome.saving,
            }
            for name, outcome in comparison.outcomes.items()
        },
        "best_material": {
            "name": next(iter(comparison.outcomes)),
            "lead": comparison.lead,
            "clear": comparison.clear,
        },
    }


def _histories(p: Parameters) -> pd.DataFrame:
    system = p.system()
    tables = {
        run + 1: _tables.history_table(
            systems.history(system, p.horizon, replication=run, seed=p.seed)
        )
        for run in tracked(range(p.history_runs), "Histories")
    }
    return pd.concat(tables, names=["run", None]).droplevel(1).reset_index()
