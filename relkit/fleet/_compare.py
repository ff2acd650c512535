"""Depots compared on common random numbers."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from relkit._computing.progress import tracked
from relkit.fleet._depot import Depot
from relkit.fleet._experiment import Experiment
from relkit.fleet._results import Difference
from relkit.fleet._simulate import simulate

K = TypeVar("K")

OPTIONS_OFF: dict[str, Any] = {
    "secondary_failures": None,
    "latent_defects": None,
    "repair_keeps_resource": False,
}


def compare(base: Depot, others: Mapping[K, Depot], experiment: Experiment) -> dict[K, Difference]:
    """Each of `others` less `base`, paired replication by replication."""
    for depot in (base, *others.values()):
        experiment.check(depot, scenarios=len(others) + 1)
    runs = simulate(base, experiment)
    names = tracked(list(others), "Comparing depots")
    return {name: simulate(others[name], experiment).minus(runs) for name in names}


def option_effects(depot: Depot, experiment: Experiment) -> dict[str, Difference]:
    """For each of the three options that is on: the depot, less the depot without that option."""
    without = {
        name: replace(depot, **{name: off})
        for name, off in OPTIONS_OFF.items()
        if getattr(depot, name)
    }
    experiment.check(depot, scenarios=len(without) + 1)
    runs = simulate(depot, experiment)
    names = tracked(list(without), "Turning each option off")
    return {name: runs.minus(simulate(without[name], experiment)) for name in names}
