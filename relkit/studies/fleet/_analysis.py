"""From the parameters of the study `fleet` to its findings."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import pandas as pd

from relkit.estimates import Estimate
from relkit.fleet import (
    Difference,
    FleetRuns,
    LeastFleet,
    MarginalGains,
    least_fleet,
    marginal_gains,
    option_effects,
    simulate,
)
from relkit.studies._base import Findings
from relkit.studies._tables import flat_table
from relkit.studies.fleet import _sentences as say
from relkit.studies.fleet._depot import DepotParameters
from relkit.studies.fleet._examples import Examples
from relkit.studies.fleet._parameters import Parameters
from relkit.studies.fleet._tables import station_figures
from relkit.studies.fleet._warnings import overridden, warnings_of

_COUNTS = (
    "safety_events",
    "retirements",
    "arrivals",
    "primary_failures",
    "secondary_failures",
    "defect_failures",
    "defects_found",
)


@dataclass(frozen=True)
class Details:
    """The model's own results. One that no key asked for is None."""

    runs: FleetRuns
    marginal_gains: MarginalGains | None
    least_fleet: LeastFleet | None
    other_variant: FleetRuns | None
    option_effects: dict[str, Difference] | None
    parameters: Parameters

    @cached_property
    def examples(self) -> Examples:
        """The depots and experiments of the report's further comparisons."""
        return Examples(self.runs, self.parameters.other_variant)


def analyse(parameters: Parameters) -> Findings:
    """Simulate the depot, and make the comparisons that the optional keys ask for."""
    details = _compute(parameters)
    runs = details.runs
    stations = station_figures(runs)
    values = {
        "readiness": Estimate.of(runs.readiness),
        **{key: Estimate.of(getattr(runs, key)) for key in _COUNTS},
        "failure_rate": runs.failure_rate,
        "secondary_share": runs.secondary_share,
        "locomotive_periods": {
            key: Estimate.of(getattr(runs, key))
            for key in ("demanded", "worked", "idle", "retired")
        },
        "stations": stations,
        "longest_queue": say.longest_queue(runs),
    }
    answer = [say.describe_readiness(runs), say.describe_losses(runs)]
    if runs.depot.secondary_failures or runs.depot.latent_defects:
        answer.append(say.describe_failures(runs))
    tables = {"stations": flat_table({"station": name} | row for name, row in stations.items())}
    _add_decisions(details, values, answer, tables)
    if all(runs.depot.stations.get(name) == station for name, station in _illustrative().items()):
        answer.append("The stations have illustrative values: the paper gives no numbers.")
    return Findings(values, answer, [*overridden(parameters), *warnings_of(runs)], tables, details)


@cache
def _illustrative() -> dict[str, Any]:
    return dict(DepotParameters().depot().stations)


def _compute(parameters: Parameters) -> Details:
    depot, experiment = parameters.depot(), parameters.experiment()
    target, most = parameters.target_readiness, parameters.most_locomotives
    other = parameters.other_variant
    return Details(
        simulate(depot, experiment),
        marginal_gains(depot, experiment) if parameters.marginal_gains else None,
        least_fleet(depot, experiment, target, most_locomotives=most) if target else None,
        simulate(other.of(depot), experiment) if other else None,
        option_effects(depot, experiment) if parameters.option_effects else None,
        parameters,
    )


def _add_decisions(
    details: Details, values: dict[str, Any], answer: list[str], tables: dict[str, pd.DataFrame]
) -> None:
    if gains := details.marginal_gains:
        values["marginal_gains"] = gains
        answer.append(say.describe_gains(gains))
        rows = ({"addition": name} | vars(gain) for name, gain in gains.gains.items())
        tables["marginal_gains"] = flat_table(rows)
    if least := details.least_fleet:
        values["least_fleet"] = {key: value for key, value in vars(least).items() if key != "tried"}
        answer.append(say.describe_least_fleet(least))
        if least.tried:
            sizes = ({"locomotives": n, "readiness": found} for n, found in least.tried.items())
            tables["fleet_sizes"] = flat_table(sizes)
    if other := details.other_variant:
        change = other.minus(details.runs)
        values["other_variant"] = {
            "variant": other.depot.variant,
            "readiness": Estimate.of(other.readiness),
            "safety_events": Estimate.of(other.safety_events),
            "difference": change,
        }
        answer.append(say.describe_variants(details.runs.depot, other.depot, change))
    if details.option_effects is not None:
        values["option_effects"] = details.option_effects
        answer += say.describe_options(details.option_effects)
