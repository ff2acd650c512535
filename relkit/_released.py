"""Names kept for programs and notebooks written against release 0.1.0. Use none in new code.

That release showed a study through functions of its own. Exhibits do that now. Each old name is
looked up here when it is first used, and modules that have no file any more are made on import.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Under each released module: the modules of `relkit.studies` that hold its names today.
HOMES = {
    "relkit.plots.contact_plates": {
        "contact_plates._plots": "cost_curve counts element_states materials overview "
        "overworn_curve reliability system_states timeline"
    },
    "relkit.plots.depot_plan": {
        "depot_plan._plots": "frontier levers log_and_model markov method risk"
    },
    "relkit.plots.failure_log": {
        "failure_log._plots": "avoided cumulative shares short_gaps worst_vehicles"
    },
    "relkit.plots.failure_stream": {
        "failure_stream._plots": "effectiveness_panels explored fitted_laws repair_graph semilog "
        "timeline"
    },
    "relkit.plots.fleet": {"fleet._plots": "changes fleet_sizes gains losses occupancy routes"},
    "relkit.plots.life_data": {
        "life_data._plots": "causes_graph laws_plot location_plot modes_plot probability_plot "
        "survival_plot"
    },
    "relkit.plots.reserves": {
        "reserves._plots": "chain_over_time design_graph frontier over_time paper_graphs "
        "reserve_comparison sensitivity spares_and_crews"
    },
    "relkit.studies.contact_plates.lesson": {
        "contact_plates._examples": "EXAMPLE changed example_note opening_distance quick "
        "single_runs stand_in",
        "contact_plates._paper": "experiment",
        "contact_plates._sentences": "describe_best describe_longest describe_materials "
        "describe_offers describe_operation describe_prices describe_runs",
        "contact_plates._tables": "causes_table history_table materials_table paper_table "
        "reliability_table runs_table",
    },
    "relkit.studies.depot_plan": {
        "depot_plan._sentences": "describe_calibration describe_levers describe_log "
        "describe_markov describe_plan describe_risk describe_trial",
        "depot_plan._tables": "calibration_table combinations_table depot_table levers_table "
        "markov_table plans_table prospects_table worth_table",
    },
    "relkit.studies.failure_log": {
        "failure_log._analysis": "Details",
        "failure_log._subsystem": "Subsystem",
    },
    "relkit.studies.fleet.scenarios": {
        "fleet._examples": "TARGETS able_to_fail by_detection by_failure_probability "
        "by_resource_kept by_share first_periods next_target readiness_by_size shortened "
        "v1_and_v2 with_defects with_poor_repairs"
    },
    "relkit.studies.fleet.sentences": {
        "fleet._sentences": "describe_diagnostics describe_gains describe_kept_resource "
        "describe_least_fleet describe_losses describe_poor_repairs describe_readiness "
        "describe_variants"
    },
    "relkit.studies.fleet.tables": {"fleet._tables": "gain_table routing_table station_table"},
    "relkit.studies.life_data": {
        "life_data._assessment": "Assessment assess",
        "life_data._sentences": "credits location_sentence survival_sentence",
        "life_data._tables": "causes_yaml tests_table",
    },
    "relkit.studies.reserves": {
        "reserves._paper": "PRINTED_TABLE",
        "reserves._sentences": "describe_choice describe_design",
        "reserves._tables": "figures_table reserve_table sensitivity_table",
    },
}


def keep_released_names(namespace: dict[str, Any]) -> None:
    """Give a module, by its ``globals()``, the names and the submodules that it once had."""
    module = namespace["__name__"]
    homes = {name: home for home, names in HOMES.get(module, {}).items() for name in names.split()}

    def look_up(name: str) -> Any:
        if name in homes:
            return getattr(import_module(f"relkit.studies.{homes[name]}"), name)
        if f"{module}.{name}" in HOMES:
            return import_module(f"{module}.{name}")
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    names = [*namespace.get("__all__", ()), *homes]
    namespace.update(__getattr__=look_up, __all__=names, __dir__=lambda: [*namespace, *homes])


class _FormerModules(MetaPathFinder, Loader):
    """Asked last of all, and so only for a module that has no file."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        keep_released_names(vars(module))


sys.meta_path.append(_FormerModules())
