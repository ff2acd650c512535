"""Which shop's repairs come back, and whether failures follow planned work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relkit.streams._comebacks import Excess, comebacks
from relkit.streams._history import keyed
from relkit.studies.failure_log._histories import Observation
from relkit.studies.failure_log._subsystem import Subsystem

_MOST_GROUPS = 200  # the largest are judged
_FEWEST_JOBS = 20
_LONGEST = 4  # times the first cut-off: over a longer one nearly every repair is followed by chance


@dataclass(frozen=True)
class Group:
    """One shop's repairs. `p_value` is for its doing no worse than the rest, among all groups."""

    name: str
    repairs: int
    excess: Excess
    p_value: float

    @property
    def stands_out(self) -> bool:
        """Whether more of its repairs come back than chance, or the other groups, account for."""
        return self.p_value <= 0.05 and self.excess.interval[0] > 0

    def values(self) -> dict[str, Any]:
        """The group's keys of results.json."""
        own = {"p_value": self.p_value, "stands_out": self.stands_out}
        return {"repairs": self.repairs, **_values(self.excess), **own}


@dataclass(frozen=True)
class PlannedWork:
    """The visits for planned work. `excess` is of those to a vehicle that had not just failed."""

    visits: int
    with_failure: int
    cutoff: float
    excess: Excess

    def values(self) -> dict[str, Any]:
        """Its keys of results.json."""
        return {"visits": self.visits, "with_failure": self.with_failure, **_values(self.excess)}


def _values(excess: Excess) -> dict[str, Any]:
    return {
        "judged": excess.jobs,
        "followed": excess.followed,
        "by_chance": excess.by_chance,
        "excess_share": excess.share,
        "excess_share_interval": excess.interval,
    }


def by_group(
    observation: Observation, parts: Sequence[Subsystem], lines: Sequence[NDArray[np.intp]]
) -> list[Group] | None:
    """Each group, by the failures of the same subsystem that follow its repairs; worst first."""
    if "group" not in (log := observation.log).failures:
        return None
    column, found = log.failures["group"].cat, []
    for part, own in zip(parts, lines, strict=True):
        if repeats := part.repeats:
            history, within = part.history, min(repeats.cutoff, _LONGEST * observation.cutoff)
            judged, followed, chance = comebacks(history, within, repeats.primary_share)
            if observation.has_releases:
                judged &= log.failures["released"].notna().to_numpy()[own]
            rows = column.codes.to_numpy()[own], followed, chance, history.owner[history.vehicle]
            found.append([row[judged] for row in rows])
    if not found:
        return None
    code, *jobs_judged = map(np.concatenate, zip(*found, strict=True))
    repairs = column.codes.iloc[np.concatenate(lines)].value_counts().drop(-1, errors="ignore")
    chosen, groups = repairs.head(_MOST_GROUPS), []
    tested = np.count_nonzero(np.bincount(code[code >= 0]) >= _FEWEST_JOBS)
    for number, count in zip(chosen.index, chosen, strict=True):
        inside, rest = (
            Excess.of(*(row[side] for row in jobs_judged))
            for side in (code == number, code != number)
        )
        enough = min(inside.jobs, rest.jobs) >= _FEWEST_JOBS
        p_value = min(inside.p_value_over(rest) * tested, 1) if enough else math.nan
        groups.append(Group(str(column.categories[number]), count, inside, p_value))
    return sorted(groups, key=_concern, reverse=True)


def _concern(group: Group) -> tuple[bool, bool, float]:
    excess = group.excess
    return group.stands_out, excess.jobs >= _FEWEST_JOBS, np.nan_to_num(excess.share, nan=-np.inf)


def after_planned_work(observation: Observation) -> PlannedWork | None:
    """Whether failures of any subsystem follow planned work more often than they precede it."""
    jobs, cutoff = observation.planned(), observation.cutoff
    if jobs is None or observation.is_tallied:
        return None
    history = observation.repairs(np.arange(len(observation.log.failures))).history
    together = np.isin(keyed(jobs.vehicle, jobs.came), keyed(history.vehicle, history.time))
    excess = Excess.after_visits(history, *jobs, cutoff)
    return PlannedWork(len(together), int(together.sum()), cutoff, excess)
