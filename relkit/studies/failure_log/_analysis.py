"""From the parameters to the findings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from relkit._computing.progress import progress_hidden, tracked
from relkit._computing.replications import run_blocks
from relkit._showing.warnings import Slight
from relkit.reading import FailureLog
from relkit.streams._clustering import level_among_many
from relkit.studies import Findings
from relkit.studies._inputs import holds_example
from relkit.studies.failure_log import _sentences, _tables, _warnings
from relkit.studies.failure_log._control import control_lines, read_with_control
from relkit.studies.failure_log._histories import USUAL_DAYS, Observation
from relkit.studies.failure_log._mileage import Odometers
from relkit.studies.failure_log._parameters import Parameters
from relkit.studies.failure_log._subsystem import ANALYSES, UNTESTED, Subsystem, Task
from relkit.studies.failure_log._work import Group, PlannedWork, after_planned_work, by_group

SIMULATED_LOGS = ("bus_log.csv", "locomotive_log.csv", "work_orders.csv", "depot_export.csv")
SIMULATED = "This example log is simulated, not the record of a real fleet."
# Threads pay off on large subsystems, but Ctrl-C has to wait for the one that each has begun.
_THREADED_FAILURES = range(5_000, 1_000_001)


@dataclass(frozen=True)
class Details:
    """The log as read, and its subsystems: those that cluster first, by secondary failures."""

    log: FailureLog
    cutoff: float
    subsystems: dict[str, Subsystem]
    groups: list[Group] | None = None
    planned: PlannedWork | None = None

    @property
    def lead(self) -> Subsystem:
        """The first subsystem that has a primary share, or else the first."""
        parts = list(self.subsystems.values())
        return next((part for part in parts if part.repeats), parts[0])


def analyse(parameters: Parameters) -> Findings:
    """Read the log, and analyse each subsystem."""
    log = read_with_control(parameters.data, parameters, parameters.control)
    observation = Observation.of(log, parameters.cutoff, parameters.in_service == "first_to_last")
    account, is_given = log.account, parameters.cutoff is not None
    cutoff, odometers = observation.cutoff, Odometers(log)
    tasks = tasks_of(observation, is_given, parameters.seed, parameters.control)
    parts = subsystems_of(observation, tasks, odometers)
    ranked = sorted(parts, key=_concern, reverse=True)
    lines = [task.repairs.lines for task in tasks.values()]
    failures = _tables.failures_table(observation, parts, lines)
    groups = by_group(observation, parts, lines)
    planned = after_planned_work(observation)
    values = {
        "cutoff": cutoff,
        "unit": log.unit,
        "mileage_unit": log.mileage_unit,
        "vehicles": len(log.vehicles),
        "time_observed": parts[0].history.observed.sum(),
        "time_at_risk": parts[0].history.at_risk.sum(),
        "subsystems": {part.name: part.values() for part in parts},
        "groups": groups and {group.name: group.values() for group in groups},
        "after_planned_work": planned and planned.values(),
        "rows": {"found": account.rows, "used": account.used, "left_out": account.reasons},
        "reading": {"columns": account.columns, "notes": account.notes},
    }
    tables = {
        "subsystems": _tables.subsystems_table(ranked, cutoff),
        "vehicles": _tables.vehicles_table(log, parts, cutoff),
        "failures": failures,
        "failures_avoided": _tables.avoided_table(ranked),
        "mean_cumulative": _tables.cumulative_table(log, ranked),
        "cutoffs": _tables.cutoffs_table(ranked),
        "rows_left_out": account.left_out,
    }
    if groups:
        tables["groups"] = _tables.groups_table(groups)
    if log.failures.columns.isin(["group", "cost", "downtime", "released"]).any():
        tables["repairs"] = _tables.work_table(log, log.failures)
    if log.planned is not None:
        tables["planned_work"] = _tables.work_table(log, log.planned)
    answer = [
        *_sentences.answer(ranked, observation, is_given),
        *_sentences.on_work(groups, planned, observation),
        *_sentences.on_method(ranked, observation, parameters),
        f"{account.reading} {account}",
    ]
    if holds_example(parameters.data, *SIMULATED_LOGS):
        answer[0] = f"{SIMULATED} {answer[0]}"
    warnings = [
        *account.warnings,
        *_warnings.warnings(ranked, observation, parameters),
    ]
    if not is_given and log.unit != "days":
        warnings.append(
            f"The log is not in days, so the cut-off starts from {cutoff:,.12g}, about a fifth of "
            "the mean time between failures. Set `cutoff` to how long a poor repair takes to show."
        )
    if odometers.faulty:
        warnings.append(
            Slight(
                f"The odometer leaps for vehicle {_sentences.listed(odometers.faulty)}. "
                "Those readings are left out of the mileage between failures."
            )
        )
    details = Details(log, cutoff, {part.name: part for part in ranked}, groups, planned)
    return Findings(values, answer, warnings, tables, details)


def tasks_of(
    observation: Observation, is_given: bool, seed: int, controlling: list[str] | None = None
) -> dict[str, Task]:
    """What is needed to estimate each subsystem. `is_given` is of the cut-off."""
    lines, cutoff = observation.lines(), observation.cutoff
    controls = control_lines(lines, controlling)
    control = (
        observation.repairs(np.sort(np.concatenate([*controls.values()]))) if controls else None
    )
    usual = USUAL_DAYS if observation.log.unit == "days" else cutoff
    tasks = {}
    for name, own in lines.items():
        rows = observation.history(own)
        tasks[name] = Task(
            rows,
            observation.repairs(own, rows),
            control.history if control and name not in controls else None,
            cutoff,
            is_given,
            usual,
            seed,
        )
    return tasks


def subsystems_of(
    observation: Observation, tasks: dict[str, Task], odometers: Odometers
) -> list[Subsystem]:
    """Each subsystem's estimates, with its test held to a level that suits their number."""
    analyses = ANALYSES[-1:] if observation.is_tallied else ANALYSES
    jobs = [(name, analysis) for name in tasks for analysis in analyses]
    label = "Analysing subsystems"

    def do(job: int) -> dict[str, Any]:
        name, analysis = jobs[job]
        return analysis(tasks[name])

    def on_thread(job: int, *_: object) -> dict[str, Any]:
        with progress_hidden():
            return do(job)

    found: Iterable[dict[str, Any]]
    if max(task.rows.failures for task in tasks.values()) in _THREADED_FAILURES:
        found = run_blocks(on_thread, len(jobs), 1, label)
    else:
        found = map(do, tracked(range(len(jobs)), label))
    fields: dict[str, dict[str, Any]] = {name: {} for name in tasks}
    for (name, _), some in zip(jobs, list(found), strict=True):
        fields[name] |= some | (UNTESTED if observation.is_tallied else {})
    parts = []
    for name, lines in observation.lines().items():
        task, own = tasks[name], fields[name]
        history = task.repairs.history
        own["mileage"] = odometers.mileage(lines, task.rows, own["between"])
        own["merged"] = task.rows.failures - history.failures
        own["is_controlled"] = task.control is not None
        own["is_control"] = task.control is None and any(one.control for one in tasks.values())
        parts.append(task.retested(Subsystem(name, history, **own)))
    level = level_among_many([part.clustering.p_value for part in parts])
    return [replace(part, level=level) for part in parts]


def _concern(part: Subsystem) -> tuple[float, int]:
    return part.secondaries.value if part.is_clustered else 0, part.failures
