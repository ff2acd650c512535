"""A log as a depot plan sees it: its visits to the shop, and when each vehicle was in the fleet."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading import FailureLog
from relkit.streams import FailureHistory
from relkit.studies.depot_plan._parameters import InService, Parameters
from relkit.studies.failure_log._control import control_lines
from relkit.studies.failure_log._histories import Observation, spells_of

_BORROWED_GAPS, _IMPROBABLE, _ROUNDS = 3, 0.05, 4
_CERTAIN, _NOTABLE = 0.001, 0.02  # a chance, and a share of the fleet's days


def observe(log: FailureLog, cutoff: int | None, in_service: InService) -> Observation:
    """Settle each vehicle's days in service, and refuse a log that is not one of days."""
    if log.unit != "days":
        held = f"is in {log.unit}" if log.unit else "names no unit"
        raise InputError(
            f"data: a depot plan needs calendar days, and the log's time column {held}. Name a "
            "column of dates as `columns.time`, or set `unit: days` if it does count days."
        )
    observation = Observation.of(log, cutoff, in_service == "first_to_last")
    if observation.is_tallied:
        raise InputError("data: a depot plan needs the day of each failure, not counts of them.")
    if in_service == "while_seen" and log.whole_days:
        return replace(observation, windows=_while_seen(observation))
    return observation


def apart_from_control(
    observation: Observation, parameters: Parameters
) -> tuple[Observation, FailureHistory | None]:
    """The log without a control that was read for that alone, and the control's events."""
    if not (controls := control_lines(observation.lines(), parameters.control)):
        return observation, None
    events = observation.history(np.sort(np.concatenate([*controls.values()])))
    chosen = control_lines(observation.lines(), parameters.subsystems) or observation.lines()
    if chosen.keys() <= controls.keys():
        raise InputError("control: it is all that the plan would count. Name another subsystem.")
    failures = observation.log.failures
    failures = failures[failures["subsystem"].isin(chosen)].reset_index(drop=True)
    return replace(observation, log=replace(observation.log, failures=failures)), events


def repairs_among(
    observation: Observation, lines: NDArray[np.intp], control: list[str] | None
) -> FailureHistory | None:
    """The visits that may be secondary, by outage if most have a release; None if that is all."""
    failures = observation.log.failures
    controls = control_lines(observation.lines(), control)
    own = lines[~failures["subsystem"].isin(controls).to_numpy()[lines]]
    if observation.has_releases and failures["released"].notna().mean() >= 0.5:
        return observation.repairs(own).history
    return observation.history(own) if len(own) < len(lines) else None


def visits(jobs: pd.DataFrame) -> NDArray[np.intp]:
    """The lines that each bring a vehicle in. One order may cover several subsystems."""
    if "order" not in jobs:
        return np.arange(len(jobs))
    first = jobs.groupby(["vehicle", "order"], observed=True)["subsystem"].transform("first")
    return np.flatnonzero(jobs["order"].isna() | (jobs["subsystem"] == first))


def planned_work(log: FailureLog) -> pd.DataFrame:
    """The planned jobs within their vehicles' observation. Others may never have been done."""
    if log.planned is None:
        return log.failures.iloc[:0]
    spells, line = spells_of(replace(log, failures=log.planned))
    start, end = spells[["start", "end"]].to_numpy()[line].T
    return log.planned[(log.planned["time"] >= start) & (log.planned["time"] <= end)]


def come_and_go(observation: Observation) -> int:
    """The vehicles that a dated log shows for part of their time only.

    It is 0 if chance explains their silences, or they hardly matter. The dates of a register, or
    of start and end rows, are trusted.
    """
    log, whole = observation.log, observation.windows
    if not log.whole_days or log.vehicles["listed"].all():
        return 0
    chances = _cut(observation, whole)[1]
    least = np.sort(chances[chances < _IMPROBABLE])
    ranks = np.arange(1, len(least) + 1)
    if special.betainc(ranks, chances.size + 1 - ranks, least).min(initial=1) > _CERTAIN:
        return 0
    lost = _days(whole) - _days(_while_seen(observation))
    return int((lost > 0).sum()) if lost.sum() > _NOTABLE * _days(whole).sum() else 0


def _while_seen(observation: Observation) -> pd.DataFrame:
    """The fleet's usual gap rests on its days in service, and they on the gap; so go round."""
    windows = observation.windows
    for _ in range(_ROUNDS):
        windows = _cut(observation, windows)[0]
    return windows


def _cut(observation: Observation, so_far: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """The windows cut where they begin or end in an improbable silence, and each one's chance.

    A first row comes, on average, one usual gap after the vehicle did, so the cut leaves that
    much. Unlike `first_to_last`, this keeps every failure in the rate and the fleet at its size.
    Each vehicle's own gaps are joined by a few of the fleet's, in a gamma law for its rate. The
    rows of a fortnight count as one, or a burst would pass for a busy vehicle.
    """
    windows, vehicles, chances = observation.windows.copy(), observation.log.vehicles, []
    seen = vehicles.loc[windows.index, ["first_seen", "last_seen", "fortnights_seen"]]
    first, last, count = seen.to_numpy().T
    usual = _days(so_far).sum() / vehicles["fortnights_seen"].sum()
    days, gaps = last - first + _BORROWED_GAPS * usual, count - 1 + _BORROWED_GAPS
    for bound, row, outward in (("start", first, -1), ("end", last, 1)):
        silence = (outward * (windows[bound].to_numpy() - row)).clip(min=0)
        chances.append((1 + silence / days) ** -gaps)
        cut = (row + outward * np.ceil(days / gaps)).clip(windows["start"], windows["end"])
        windows[bound] = np.where(chances[-1] < _IMPROBABLE, cut, windows[bound])
    return windows, np.array(chances)


def _days(windows: pd.DataFrame) -> Floats:
    return (windows["end"] - windows["start"] + 1).to_numpy()
