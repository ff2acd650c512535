"""What the runs cannot support, in words."""

import math

from relkit import systems
from relkit._showing.text import counted, joined, percent
from relkit._showing.warnings import Grave, Slight
from relkit.studies.contact_plates._parameters import Parameters
from relkit.systems._materials import PRESENT

_FEW_RUNS = 30
_FEW_INSPECTIONS = 10


def scenario_warnings(p: Parameters, runs: systems.Runs) -> list[str]:
    warnings: list[str] = []
    if p.replications < _FEW_RUNS:
        warnings.append(
            Grave(
                f"With only {counted(p.replications, 'run')} the ± figures are unreliable. "
                "Raise replications."
            )
        )
    if runs.overworn_share.mean() > 0.5:
        warnings.append(
            Grave(
                "Elements are overworn for most of their work, and the model lets them work on "
                "however far past the limit. Check inspection_interval, and that causes is in the "
                "same unit."
            )
        )
    if runs.stops.any() and p.repair_distance > systems.element_mean_life(runs.system):
        warnings.append(
            "repair_distance is longer than an element's mean life. "
            "Check that it and causes are in the same unit."
        )
    if math.isfinite(runs.system.renewal_age) and not runs.preventive.any():
        warnings.append(
            "No element was renewed for its age in any run. That happens only at an inspection: "
            "check inspection_interval, and that renewal_age is in the unit of causes."
        )
    if not any(counts.any() for counts in runs.failures.values()):
        warnings.append(
            Grave(
                "No element failed in any run, so a ± of 0 is no proof that none can. "
                "Check that causes and horizon are in the same unit."
            )
        )
    return warnings


def best_warnings(p: Parameters, found: systems.BestInterval) -> list[str]:
    if not p.system().laws("hidden") and math.isinf(p.system().renewal_age):
        return []
    warnings: list[str] = []
    tried = [point.interval for point in found.curve]
    if not found.confirmed:
        warnings.append(
            Grave(
                "On fresh runs another interval proved cheaper than the one named. Raise "
                "replications."
            )
        )
    if found.interval in (tried[0], tried[-1]) and math.isfinite(found.interval):
        side = "shortest" if found.interval == tried[0] else "longest"
        warnings.append(f"The cheapest interval is the {side} tried; a better one may lie beyond.")
    return warnings + _on_horizon_and_limit(p, found, "interval")


def renewal_warnings(p: Parameters, found: systems.BestRenewal) -> list[str]:
    if not found.pays:
        return []
    warnings: list[str] = []
    if not found.confirmed:
        warnings.append(
            Grave(
                "On fresh runs another pair of interval and renewal age proved cheaper than the "
                "one named. Raise replications."
            )
        )
    for key, value in [("intervals", found.interval), ("renewal_ages", found.renewal_age)]:
        if len(given := getattr(p, key) or ()) > 1 and value in (min(given), max(given)):
            warnings.append(f"The cheapest pair is at an end of {key}; a better may lie beyond.")
    return warnings + _on_horizon_and_limit(p, found, "pair")


def _on_horizon_and_limit(
    p: Parameters, found: systems.BestInterval | systems.BestRenewal, choice: str
) -> list[str]:
    warnings: list[str] = []
    if 0 < p.horizon / found.interval < _FEW_INSPECTIONS:
        warnings.append(
            f"The cheapest {choice} fits under {_FEW_INSPECTIONS} inspections into the horizon, "
            "so it depends on where the horizon ends. For a lasting rule, lengthen horizon."
        )
    if p.overworn_limit and found.limit is None:
        warnings.append(
            Grave(
                f"No {choice} tried keeps within overworn_limit, so the cheapest is named "
                f"regardless. It leaves {percent(found.overworn_share)} of the work overworn."
            )
        )
    return warnings


def material_warnings(p: Parameters, comparison: systems.MaterialComparison) -> list[str]:
    name, winner = next(iter(comparison.outcomes.items()))
    if winner.best:
        own = best_warnings(p, winner.best) if name != PRESENT else []
        warnings = [f"For “{name}”: {warning}" for warning in own]
        barred = [f"“{n}”" for n, o in comparison.outcomes.items() if o.best and not o.best.limit]
        if winner.best.limit and barred:
            warnings.append(
                f"No interval tried keeps {joined(barred)} within overworn_limit. Such a material "
                "ranks last, and its cost and saving ignore the limit."
            )
        return warnings
    priced = any(m.replacement_cost is not None for m in p.other_materials().values())
    if priced and not p.costs:
        return [
            Slight("Without costs, the materials' replacement_cost plays no part in their ranking.")
        ]
    return []
