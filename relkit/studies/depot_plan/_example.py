"""Which of a scenario's inputs are still those of the example that comes with relkit."""

from functools import cache
from typing import Any

from relkit._files.shipped import parameter_file
from relkit.studies._inputs import holds_example
from relkit.studies._scenario import read_parameters
from relkit.studies.depot_plan._parameters import DepotSection, LeversSection, Parameters


def has_example_log(parameters: Parameters) -> bool:
    """Whether the data hold the simulated log, or a copy of it."""
    return holds_example(parameters.data, "locomotive_log.csv")


def illustrative_keys(parameters: Parameters) -> list[str]:
    """The keys that have the example's made-up values."""
    given = _figures(parameters.depot, parameters.levers)
    return [key for key, value in _example().items() if value and given[key] == value]


@cache
def _example() -> dict[str, Any]:
    keys = read_parameters(parameter_file("depot_plan"))
    return _figures(DepotSection(**keys["depot"]), LeversSection(**keys["levers"]))


def _figures(depot: DepotSection, levers: LeversSection) -> dict[str, Any]:
    of_depot = ("demand", "resource", "stations", "routing", "latent_defects")
    return {
        **{f"depot.{key}": getattr(depot, key) for key in of_depot},
        **({"depot.demand": None} if depot.demand_cycle else {}),
        "levers.locomotives.cost": levers.locomotives and levers.locomotives.cost,
        **{f"levers.{key}": getattr(levers, key) for key in ("channels", "diagnostics", "repairs")},
    }
