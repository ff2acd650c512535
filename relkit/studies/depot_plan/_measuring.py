"""The keys of a depot as far as a log shows them, each with where its value came from."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from relkit._computing.arrays import Floats
from relkit._showing.text import counted, number
from relkit.estimates import Estimate
from relkit.fleet._laws import MAX_LAW_VALUE
from relkit.studies.depot_plan._channels import least_channels
from relkit.studies.depot_plan._durations import as_written
from relkit.studies.depot_plan._names import Name
from relkit.studies.depot_plan._stays import FEWEST_JOBS, Stays, Workload
from relkit.studies.failure_log._histories import Observation

_STAND_IN_DAYS, _STAND_IN_CYCLE = 4 / 24, 60
_LONG_DAYS, _LONG_MEDIANS = 7, 5
_CLASSES = (0.25, 0.5, 0.75, 0.9, 0.97)
_FEW_VALUES, _JOBS_TO_COUNT_ON = 8, 6

Origin = Literal["Measured", "Assumed", "Given", "PLACEHOLDER", ""]


@dataclass(frozen=True)
class Entry:
    """A key of a parameter file, by its dotted path."""

    path: str
    value: Any
    origin: Origin
    comment: str


def depot_entries(observation: Observation, work: Workload, vehicle: Name) -> Iterator[Entry]:
    """Every key that `depot` needs."""
    fleet = max(round(work.fleet), 1)
    yield Entry("depot.vehicles", fleet, "Measured", _on_the_fleet(observation, work, vehicle))
    away = sum(own.mean for s in (work.repair, work.inspection) if (own := work.in_shop(s)))
    yield Entry(
        "depot.demand",
        max(int(min(0.9 * fleet, fleet - away)), fleet // 2 + 1),
        "PLACEHOLDER",
        f"the {vehicle.many} wanted on a day while the log was kept: a number, or "
        "{number: share of days}."
        + f" On average {number(away, 3)} were in the shop."
        * bool(away),
    )
    yield _cycle(work, vehicle)
    yield Entry("depot.resource_in", "calendar_days", "", "")
    keeps = "a repair does not put off the next inspection."
    yield Entry("depot.repair_keeps_resource", True, "Assumed", keeps)
    kinds = (("B", work.repair, "repair"), ("P", work.inspection, "inspection"))
    for station, stays, noun in kinds:
        visits = len(stays.days) / work.span
        if station == "P" and len(stays.days) < FEWEST_JOBS:
            visits = fleet / _STAND_IN_CYCLE
        yield from _station(f"depot.stations.{station}", stays, visits, noun)
    if len(long := np.concatenate([stays.days[_is_long(stays)] for _, stays, _ in kinds])):
        yield Entry(
            "depot.stations.Z.channels", fleet, "Assumed", "a long stay waits for no other."
        )
        comment = f"{counted(len(long), 'long stay')}, {_mean(long)}."
        yield Entry("depot.stations.Z.duration", _law(long), "Measured", comment)
    yield _routing("due", "P", work.inspection, "inspection")
    yield (failed := _routing("failed", "B", work.repair, "repair"))
    yield Entry("depot.routing.failed_due", failed.value, "", "")


def _on_the_fleet(observation: Observation, work: Workload, vehicle: Name) -> str:
    log, windows = observation.log, observation.windows
    text = f"{vehicle.many} in service at a time, of {len(log.vehicles):,} that the log names."
    if log.whole_days:
        start, end = windows["start"], windows["end"] + 1
        early, late = (
            (end.clip(day, day + work.span / 4) - start.clip(day, day + work.span / 4)).sum()
            / (work.span / 4)
            for day in (start.min(), end.max() - work.span / 4)
        )
        if abs(late - early) > max(0.05 * work.fleet, 1):
            text += (
                f" It is a mean: {early:,.0f} in the log's first quarter and {late:,.0f} in its "
                "last. To plan for today's fleet, start again with a later `observed_from`."
            )
    if not log.vehicles["listed"].all():
        text += (
            " Any that had no job are missing; a `register` would bring them in. Put in your own "
            "count if it differs, since each one moves the plan by about one."
        )
        jobs = (len(work.repair.days) + len(work.inspection.days)) / len(log.vehicles)
        if jobs < _JOBS_TO_COUNT_ON:
            text += (
                f" With only {jobs:.1f} jobs each, that may be many, and the log hardly shows "
                "which came or went."
            )
    return text


def _cycle(work: Workload, vehicle: Name) -> Entry:
    stays = work.inspection
    if (visits := len(stays.days)) < FEWEST_JOBS:
        has = counted(visits, "planned visit") if visits else "no planned work"
        comment = (
            f"calendar days from one inspection to the next. The log has {has}. If inspections "
            f"take no {vehicle.one} out of service, put {MAX_LAW_VALUE}."
        )
        return Entry("depot.resource", _STAND_IN_CYCLE, "PLACEHOLDER", comment)
    cycle = work.fleet * work.span / visits
    gaps = np.diff(np.floor(stays.opened))[np.diff(stays.vehicle) == 0]
    comment = f"calendar days from one planned visit to the next, from {visits:,} visits"
    if len(gaps) < FEWEST_JOBS:
        gaps = np.array([cycle])
        comment += f" (± {2 / visits**0.5:.0%}). Too few repeat to show the spread."
    elif abs(cycle / gaps.mean() - 1) > 0.05:
        comment += (
            f". The gaps seen have a median of {np.median(gaps):g} and a mean of "
            f"{Estimate.of(gaps)}, but over the whole fleet a visit comes every {cycle:,.0f} days "
            f"(some {vehicle.many} or periods have none). The gaps are scaled to that."
        )
        gaps = gaps * cycle / gaps.mean()
    else:
        comment += f": mean {Estimate.of(gaps)}."
    law = _law(gaps.clip(1, MAX_LAW_VALUE), whole=True)
    return Entry("depot.resource", law, "Measured", comment)


def _station(path: str, stays: Stays, a_day: float, noun: str) -> Iterator[Entry]:
    long = _is_long(stays)
    own = np.isfinite(stays.days) & ~long
    days, a_day = stays.days[own], a_day * (1 - long.sum() / max((own | long).sum(), 1))
    if stays.lack:
        days = (
            np.where(days == 0, _STAND_IN_DAYS, days) if len(days) else np.array([_STAND_IN_DAYS])
        )
        yield Entry(
            f"{path}.channels",
            least_channels(days, a_day)[0],
            "PLACEHOLDER",
            f"how many {noun}s can go on at once. At {number(a_day, 3)} a day, each hour of "
            f"their duration keeps {number(a_day / 24, 2)} channels busy round the clock.",
        )
        comment = (
            f"how long one takes, such as 3 h or {{3 h: 0.8, 2 d: 0.2}}. The log cannot show it: "
            f"{stays.lack}."
        )
        if stays.basis is None and noun == "repair":
            comment += (
                " If another column holds the time out of service, which a delay or labour hours "
                "are not, start again with --downtime COLUMN."
            )
        yield Entry(f"{path}.duration", _law(days), "PLACEHOLDER", comment)
        return
    notes, stayed = [*stays.doubts, *stays.notes], _mean(days)
    ordered = bool((stays.opened % 1).any()) if stays.basis != "dates" else days.all()
    if stays.basis == "dates" and not days.all():
        notes.insert(
            0,
            f"Dates count only nights in the shop, so this is rough: the {(days == 0).mean():.0%} "
            "that ended on their first day and those that ended on the next share one mean. If "
            "most begin in the morning, they take longer than that.",
        )
    if not days.all():
        brief = days <= max(1, days[days > 0].min(initial=np.inf))
        days = np.where(brief, max(days[brief].mean(), 1 / 24), days)
    channels, held = least_channels(days, a_day, stays.opened[own] if ordered else None)
    waits = 1 - held.sum() / days.sum()
    yield Entry(
        f"{path}.channels",
        channels,
        "Measured",
        f"the least with which the model gives back the log's {noun}s, which keep "
        f"{number(a_day * held.mean(), 3)} busy on average. Put in your own number if it is more."
        + " If it is less, also give durations without the waiting."
        * (channels > 1),
    )
    waiting = (
        f"The order of the releases shows that {waits:.0%} of it was spent waiting for a channel, "
        "which is taken out here."
        if waits >= 0.005
        else "It includes any waiting, so the plan cannot show what more channels would save."
    )
    comment = f"time out of service for {counted(len(days), noun)}, by {stays.source}: {stayed}."
    yield Entry(f"{path}.duration", _law(held), "Measured", " ".join([comment, waiting, *notes]))


def _routing(row: str, station: str, stays: Stays, noun: str) -> Entry:
    path, long = f"depot.routing.{row}", _is_long(stays)
    known = int(np.isfinite(stays.days).sum())
    if not known:
        comment = f"every {noun} is at {station}, since the log does not show which took long."
        return Entry(path, {station: 1}, "Assumed", comment)
    share = round(float(long.sum() / known), 5)
    moves = {station: round(1 - share, 5), "Z": share} if share else {station: 1}
    comment = f"{long.sum():,} of {counted(known, noun)} took over {_longest(stays):.3g} days"
    origin: Origin = "Measured" if known >= FEWEST_JOBS else "Assumed"
    return Entry(path, moves, origin, comment + " and go to Z" * bool(share) + ".")


def _longest(stays: Stays) -> float:
    """The longest stay that is the station's own work, and not a wait for parts or the works."""
    known = stays.days[np.isfinite(stays.days)]
    return max(_LONG_DAYS, _LONG_MEDIANS * float(np.median(known))) if len(known) else np.inf


def _is_long(stays: Stays) -> np.ndarray:
    return stays.days > _longest(stays)


def _mean(days: Floats) -> str:
    times, unit = (24 * days, "hours") if days.mean() < 1 else (days, "days")
    if np.ptp(times) < 1e-6:
        return f"{number(times[0], 3)} {unit}{' each' * (len(times) > 1)}"
    return f"mean {Estimate.of(times)} {unit}"


def _law(days: Floats, *, whole: bool = False) -> Any:
    """The values seen, or if they are many, a few classes each at its own mean."""
    days = days.round(5)
    _, classes, counts = np.unique(days, return_inverse=True, return_counts=True)
    if len(counts) > _FEW_VALUES or (counts[:-1] < 0.005 * len(days)).any():
        classes = np.searchsorted(np.quantile(days, _CLASSES), days)
    shares: dict[Any, float] = defaultdict(float)
    for own in (days[classes == label] for label in np.unique(classes)):
        mean = float(own.mean().round(5))
        shares[round(mean) if whole else as_written(mean)] += len(own) / len(days)
    digits = 3 if min(shares.values()) > 0.005 else 5
    law = {value: round(share, digits) for value, share in shares.items()}
    commonest = max(law, key=law.__getitem__)
    law[commonest] = round(law[commonest] + 1 - sum(law.values()), 5)
    return law if len(law) > 1 else commonest
