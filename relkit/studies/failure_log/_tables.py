"""The study's tables."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit.reading import FailureLog
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._subsystem import REDUCTIONS, Subsystem
from relkit.studies.failure_log._work import Group

_MOST_CURVE_POINTS = 500


def failures_table(
    observation: Observation, parts: Sequence[Subsystem], lines: Sequence[NDArray[np.intp]]
) -> pd.DataFrame:
    """Every failure, with the gap since its subsystem was last repaired and how suspect it is."""
    log = observation.log
    gap, probability = np.full((2, len(log.failures)), np.nan)
    merged = np.ones(len(gap), bool)
    for part, places in zip(parts, lines, strict=True):
        history = part.history
        gap[places], merged[places] = np.where(history.is_first, np.nan, history.waits), False
        if part.repeats:
            probability[places] = part.repeats.probability_secondary.round(4)
    read, probability[merged] = log.failures, 0
    columns = {
        "vehicle": read["vehicle"],
        "subsystem": read["subsystem"],
        **_when(log, read["time"]),
        **({"mileage": read["mileage"]} if read["mileage"].notna().any() else {}),
        "gap": gap,
        "probability_secondary": probability,
        **({"same_outage": merged} if observation.has_releases else {}),
        "source": read["source"],
        "row": read["row"],
    }
    return pd.DataFrame(columns, copy=False)


def work_table(log: FailureLog, work: pd.DataFrame) -> pd.DataFrame:
    """Failures or planned jobs, with what their work orders say."""
    columns = {**work[["vehicle", "subsystem"]], **_when(log, work["time"])}
    columns |= {name: work[name] for name in ("order", "group", "cost", "downtime") if name in work}
    if "released" in work:
        (columns["released"],) = _when(log, work["released"]).values()
    return pd.DataFrame({**columns, **work[["source", "row"]]}, copy=False)


def _when(log: FailureLog, time: "pd.Series | NDArray") -> dict[str, NDArray]:
    if log.origin is None:
        return {"time": np.array(time)}
    return {"date": np.datetime64(log.origin, "s") + (np.asarray(time) * 86_400).astype("m8[s]")}


def vehicles_table(log: FailureLog, parts: Sequence[Subsystem], cutoff: float) -> pd.DataFrame:
    """The vehicles, from the most secondary failures to the fewest."""
    failures = np.bincount(log.failures["vehicle"].cat.codes, minlength=len(log.vehicles))
    repeats, worst = np.zeros((2, len(log.vehicles)), np.intp)
    secondaries, most = np.zeros((2, len(log.vehicles)))
    for position, part in enumerate(parts, start=1):
        history = part.history
        close = history.per_vehicle(~history.is_first & (history.waits <= _within(part, cutoff)))
        repeats += history.per_owner(close).astype(int)
        if part.repeats:
            own = history.per_owner(history.per_vehicle(part.repeats.probability_secondary))
            worst[own > most] = position
            secondaries, most = secondaries + own, np.maximum(most, own)
    table = pd.DataFrame(
        {
            "vehicle": log.vehicles.index,
            "failures": failures,
            "repeats": repeats,
            "secondary_failures": secondaries.round(2),
            "worst_subsystem": np.array([None, *(part.name for part in parts)])[worst],
        }
    )
    ranking = ["secondary_failures", "repeats", "failures"]
    return table.sort_values(ranking, ascending=False, kind="stable", ignore_index=True)


def subsystems_table(parts: Sequence[Subsystem], cutoff: float) -> pd.DataFrame:
    """A line for each subsystem, in the order given."""
    rows = []
    for part in parts:
        low, high = part.repeats.primary_share_interval if part.repeats else (np.nan, np.nan)
        rows.append(
            {
                "subsystem": part.name,
                "failures": part.failures,
                "vehicles": part.history.failing,
                "repeats": np.count_nonzero(part.history.gaps <= _within(part, cutoff)),
                "secondary_failures": part.secondaries.value,
                "primary_share": part.repeats.primary_share if part.repeats else np.nan,
                "primary_share_low": low,
                "primary_share_high": high,
                "clustering_p_value": part.clustering.p_value,
                "same_day_part": part.same_day_part,
                "semilog_p": part.semilog.p if part.semilog else np.nan,
                "mean_time_between_failures": part.between.value,
                "mean_mileage_between_failures": (
                    part.mileage.between.value if part.mileage else np.nan
                ),
                "trend_p_value": part.trend.p_value,
                "cutoff": _within(part, cutoff),
                "primary_share_least": part.share_range[0],
                "primary_share_most": part.share_range[1],
                "surplus": part.survey and part.survey.pattern,
                "clear_evidence": part.is_clustered,
            }
        )
    return pd.DataFrame(rows)


def _within(part: Subsystem, cutoff: float) -> float:
    return part.repeats.cutoff if part.repeats else cutoff


def cutoffs_table(parts: Sequence[Subsystem]) -> pd.DataFrame:
    """Each subsystem's share at each cut-off tried, and the surplus of repeats on the way to it."""
    names, ends = ("primary_share", "controlled_share", "surplus"), ("", "_low", "_high")
    rows = []
    for part in parts:
        if survey := part.survey:
            curves = survey.shares, survey.controlled_shares, survey.surplus
            columns = [column for curve in curves for column in curve or ((), (), ())]
            rows += [(part.name, *row) for row in zip_longest(survey.cutoffs, *columns)]
    headings = ["subsystem", "cutoff", *(name + end for name in names for end in ends)]
    return pd.DataFrame(rows, columns=headings)


def groups_table(groups: Sequence[Group]) -> pd.DataFrame:
    """A line for each group, in the order given."""
    table = pd.DataFrame({"group": group.name, **group.values()} for group in groups)
    table[["excess_share_low", "excess_share_high"]] = table.pop("excess_share_interval").tolist()
    return table


def avoided_table(parts: Sequence[Subsystem]) -> pd.DataFrame:
    """The failures in the log that each cut in secondary failures would have spared."""
    rows = [
        (
            part.name,
            cut,
            *cut / 100 * np.array([part.secondaries.value, *part.secondaries.interval]),
            *cut / 100 * np.array(part.secondaries_range),
        )
        for part in parts
        if part.repeats
        for cut in REDUCTIONS
    ]
    headings = ["subsystem", "reduction", "failures_avoided", "low", "high", "least", "most"]
    return pd.DataFrame(rows, columns=headings)


def cumulative_table(log: FailureLog, parts: Sequence[Subsystem]) -> pd.DataFrame:
    """Each subsystem's mean cumulative function, thinned to 500 points."""
    frames = []
    for part in parts:
        curve = part.cumulative.thinned(_MOST_CURVE_POINTS)
        columns = {key: getattr(curve, key) for key in ("mean", "low", "high", "at_risk")}
        frames.append(pd.DataFrame({"subsystem": part.name, **_when(log, curve.time), **columns}))
    return pd.concat(frames, ignore_index=True)
