"""From the parameters to the findings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relkit._progress import progress_hidden, tracked
from relkit._replications import run_blocks
from relkit._shipped_files import EXAMPLES
from relkit.reading import FailureLog, read_log
from relkit.studies import Findings
from relkit.studies.failure_log import _sentences, _tables
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._mileage import Odometers
from relkit.studies.failure_log._parameters import Parameters
from relkit.studies.failure_log._subsystem import ANALYSES, UNTESTED, Subsystem

_SIMULATED = "bus_log.csv"
# Threads pay off on large subsystems, but Ctrl-C has to wait for the one that each has begun.
_THREADED_FAILURES = range(5_000, 1_000_001)


@dataclass(frozen=True)
class Details:
    """The log as read, and its subsystems: those that cluster first, by secondary failures."""

    log: FailureLog
    cutoff: float
    subsystems: dict[str, Subsystem]


def analyse(parameters: Parameters) -> Findings:
    """Read the log, and analyse each subsystem."""
    log = read_log(parameters.data, parameters)
    observation = Observation.of(log, parameters.cutoff, parameters.in_service == "first_to_last")
    cutoff, odometers = observation.cutoff, Odometers(log)
    lines = observation.lines()
    parts = _subsystems(observation, lines, odometers, parameters.seed)
    level = _level_among_many([part.clustering.p_value for part in parts])
    parts = [replace(part, level=level) for part in parts]
    ranked = sorted(parts, key=_concern, reverse=True)
    failures = _tables.failures_table(log, parts, list(lines.values()))
    account = log.account
    values = {
        "cutoff": cutoff,
        "unit": log.unit,
        "mileage_unit": log.mileage_unit,
        "vehicles": len(log.vehicles),
        "time_observed": parts[0].history.observed.sum(),
        "subsystems": {part.name: part.values() for part in parts},
        "rows": {"found": account.rows, "used": account.used, "left_out": account.reasons},
        "reading": {"columns": account.columns, "notes": account.notes},
    }
    tables = {
        "subsystems": _tables.subsystems_table(ranked, cutoff),
        "vehicles": _tables.vehicles_table(log, parts, cutoff),
        "failures": failures,
        "failures_avoided": _tables.avoided_table(ranked),
        "mean_cumulative": _tables.cumulative_table(log, ranked),
        "rows_left_out": account.left_out,
    }
    if log.failures.columns.isin(["group", "cost", "downtime", "released"]).any():
        tables["repairs"] = _tables.work_table(log, log.failures)
    if log.planned is not None:
        tables["planned_work"] = _tables.work_table(log, log.planned)
    answer = [*_sentences.answer(ranked, observation), f"{account.reading} {account}"]
    if _is_simulated(parameters):
        answer[0] = f"This example log is simulated, not the record of a real fleet. {answer[0]}"
    warnings = [*account.warnings, *_sentences.warnings(ranked, observation)]
    if parameters.cutoff is None and log.unit != "days":
        warnings.append(
            f"The log is not in days, so the cut-off was set to {cutoff:,.12g}, about a fifth of "
            "the mean time between failures. Set `cutoff` to how long a poor repair takes to show."
        )
    if odometers.faulty:
        warnings.append(
            f"The odometer leaps for vehicle {_sentences.listed(odometers.faulty)}. "
            "Those readings are left out of the mileage between failures."
        )
    details = Details(log, cutoff, {part.name: part for part in ranked})
    return Findings(values, answer, warnings, tables, details)


def _subsystems(
    observation: Observation, lines: dict[str, NDArray[np.intp]], odometers: Odometers, seed: int
) -> list[Subsystem]:
    histories = {name: observation.history(own) for name, own in lines.items()}
    analyses = ANALYSES[-1:] if observation.is_tallied else ANALYSES
    jobs = [(name, analysis) for name in lines for analysis in analyses]
    label = "Analysing subsystems"

    def do(job: int) -> dict[str, Any]:
        name, analysis = jobs[job]
        return analysis(histories[name], observation.cutoff, seed)

    def on_thread(job: int, *_: object) -> dict[str, Any]:
        with progress_hidden():
            return do(job)

    found: Iterable[dict[str, Any]]
    if max(map(len, lines.values())) in _THREADED_FAILURES:
        found = run_blocks(on_thread, len(jobs), 1, label)
    else:
        found = map(do, tracked(range(len(jobs)), label))
    fields: dict[str, dict[str, Any]] = {name: {} for name in lines}
    for (name, _), some in zip(jobs, list(found), strict=True):
        fields[name] |= some | (UNTESTED if observation.is_tallied else {})
    return [
        Subsystem(
            name,
            history,
            **fields[name],
            mileage=odometers.mileage(lines[name], history, fields[name]["between"]),
        )
        for name, history in histories.items()
    ]


def _level_among_many(p_values: list[float]) -> float:
    """Benjamini and Hochberg's level for 5% of false discoveries, or the least p-value, 0.001."""
    ordered = np.sort(np.array(p_values)[~np.isnan(p_values)])
    passing = ordered <= 0.05 * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)
    return float(ordered[passing].max(initial=0.001))


def _concern(part: Subsystem) -> tuple[float, int]:
    return part.secondaries.value if part.is_clustered else 0, part.history.failures


def _is_simulated(parameters: Parameters) -> bool:
    """Whether the data include the example log, or a copy of it."""
    example = EXAMPLES / _SIMULATED
    paths: list[Path] = parameters.data if isinstance(parameters.data, list) else []
    return any(
        path.stat().st_size == example.stat().st_size and path.read_bytes() == example.read_bytes()
        for path in paths
    )
