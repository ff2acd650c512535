"""From a tidy log to the model's histories, on a clock and with a cut-off that suit it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading import FailureLog
from relkit.streams import FailureHistory
from relkit.streams._history import keyed
from relkit.streams._outages import OutageHistory, Outages

_MOST_SUBSYSTEMS = 1000
_MOST_PAIRS = 30_000_000
USUAL_DAYS = 7
_LONGEST_IN_STEPS = 60  # a longer cut-off on a clock of whole numbers is as good as continuous


def spells_of(log: FailureLog, jobs: pd.DataFrame | None = None) -> tuple[pd.DataFrame, NDArray]:
    """The spells of observation, and each failure's or job's line among them. Most have one."""
    jobs = log.failures if jobs is None else jobs
    if log.windows is None:
        return log.vehicles, jobs["vehicle"].cat.codes.to_numpy()
    return log.windows, jobs["window"].to_numpy()


@dataclass(frozen=True)
class Repairs:
    """Some failures as repeats are counted: one for each outage, and from its release."""

    history: FailureHistory
    lines: NDArray[np.intp]  # for each failure of the history, its first line in `log.failures`
    groups: NDArray[np.intp] | None  # and the number of that line's group, or −1


class Jobs(NamedTuple):
    """Each job's spell of observation, and when in it the job was opened and released."""

    vehicle: NDArray[np.intp]
    came: Floats
    left: Floats


@dataclass(frozen=True)
class Observation:
    """Each vehicle's window, and the clock on which a log is analysed."""

    log: FailureLog
    windows: pd.DataFrame
    cutoff: float
    whole_steps: bool

    @classmethod
    def of(cls, log: FailureLog, cutoff: float | None, first_to_last: bool) -> "Observation":
        """Settle the windows and the cut-off."""
        _limit_size(log)
        spells, line = spells_of(log)
        windows = spells[["start", "end", "start_known", "end_known"]].copy()
        spell = pd.Categorical.from_codes(line, pd.RangeIndex(len(windows)))
        times = log.failures["time"].groupby(pd.CategoricalIndex(spell), observed=False)
        if first_to_last:
            for bound, own in (("end", times.max()), ("start", times.min())):
                windows[bound] = np.where(own.isna(), windows["start"], own)
            windows[["start_known", "end_known"]] = False
        elif log.time_kind == "gap" or "counted" in log.failures:
            windows["end_known"] = True  # n gaps, or a count of n, in a time T are one every T / n
        if cutoff is None:
            cutoff = USUAL_DAYS if log.unit == "days" else _fifth_of_mean_gap(log, windows)
        whole = log.whole_days or (
            log.time_kind != "gap"
            and cutoff <= _LONGEST_IN_STEPS
            and not np.any(np.concatenate([[cutoff], log.failures["time"], windows["end"]]) % 1)
            and not np.any(windows["start"] % 1)
        )
        if "released" in log.failures:
            whole &= not np.any(log.failures["released"].dropna() % 1)
        if whole and not log.whole_days:
            # An age of 0 is an instant, not a day observed, unless something failed at it.
            first = times.min().to_numpy()
            windows["start"] += windows["start_known"] & (
                windows["start"] < np.fmin(first, windows["end"])
            )
        return cls(log, windows, cutoff, whole)

    def lines(self) -> dict[str, NDArray[np.intp]]:
        """Each subsystem's lines of `log.failures`."""
        return self._lines

    @cached_property
    def _lines(self) -> dict[str, NDArray[np.intp]]:
        subsystem = self.log.failures["subsystem"].cat
        lines = np.argsort(subsystem.codes.to_numpy(), kind="stable")
        ends = np.bincount(subsystem.codes, minlength=len(subsystem.categories)).cumsum()
        return dict(zip(subsystem.categories, np.split(lines, ends[:-1]), strict=True))

    @cached_property
    def is_tallied(self) -> bool:
        """Whether so many failures share a row that the gaps between failures are not known."""
        failures = self.log.failures
        return "counted" in failures and bool(failures["counted"].mean() > 0.02)

    def history(self, lines: NDArray[np.intp]) -> FailureHistory:
        """The history of these lines of `log.failures`."""
        owner, time = (column.take(lines) for column in self._failures)
        return FailureHistory(owner, time, whole_days=self.whole_steps, **self._bounds)

    def repairs(self, lines: NDArray[np.intp], history: FailureHistory | None = None) -> Repairs:
        """These lines by outage. With no releases that is their `history`, which may be given."""
        if self._outages is None:
            history = history or self.history(lines)
        else:
            outages, number = self._outages
            failed, first = np.unique(number[lines], return_index=True)
            history = OutageHistory(outages, failed, whole_days=self.whole_steps, **self._bounds)
            lines = lines[first]
        lines, group = lines.take(history.order), self.log.failures.get("group")
        codes = None if group is None else group.cat.codes.to_numpy()[lines].astype(np.intp)
        return Repairs(history, lines, codes)

    def planned(self) -> Jobs | None:
        """The visits for planned work. One that overlaps a repair begins when the outage does."""
        if (jobs := self._planned) is None:
            return None
        if self._outages is not None:
            outages, number = self._outages
            own = np.unique(number[len(self.log.failures) :])
            jobs = Jobs(outages.vehicle[own], outages.came[own], outages.left[own])
        elif self.log.whole_days:
            jobs = Jobs(jobs.vehicle, np.floor(jobs.came), np.floor(jobs.left))
        first = np.unique(keyed(jobs.vehicle, jobs.came), return_index=True)[1]
        return Jobs(jobs.vehicle[first], jobs.came[first], jobs.left[first])

    @property
    def has_releases(self) -> bool:
        """Whether the log shows vehicles standing in the shop."""
        return self._outages is not None

    @cached_property
    def _planned(self) -> Jobs | None:
        return None if self.log.planned is None else self._jobs(self.log.planned)

    def _jobs(self, table: pd.DataFrame) -> Jobs:
        """Those within the windows, with any clock times. One with no release ends as it opens."""
        line, day = spells_of(self.log, table)[1].astype(np.intp), table["time"].to_numpy(float)
        start, end = (self._bounds[bound][line] for bound in ("start", "end"))
        came, left = day, table.get("released", day)
        if "opened_at" in table and "released_at" in table:
            came, left = table["opened_at"].to_numpy(float), table["released_at"]
        left = np.fmax(np.minimum(left, end + 0.999 * self.log.whole_days), came)
        kept = (day >= start) & (day <= end)
        return Jobs(line[kept], came[kept], np.asarray(left)[kept])

    @cached_property
    def _outages(self) -> tuple[Outages, NDArray[np.intp]] | None:
        """The stays in the shop, and that of each failure and then each planned job."""
        if "released" not in self.log.failures:
            return None
        both = filter(None, (self._jobs(self.log.failures), self._planned))
        outages, number = Outages.merging(*map(np.concatenate, zip(*both, strict=True)))
        if self.log.whole_days:
            outages = replace(outages, came=np.floor(outages.came), left=np.floor(outages.left))
        is_telling = (outages.left > outages.came).any() or len(outages.came) < len(number)
        return (outages, number) if is_telling else None

    def absentees(self) -> int:
        """The vehicles of a dated log that fail in an improbably small part of their window.

        It is 0 unless they are over 2% of the fleet, since one in a thousand will by chance.
        """
        owner, time = self._failures
        day, is_first = time.astype(np.intp), np.append(True, owner[1:] != owner[:-1])
        start, end = self.windows[["start", "end"]].to_numpy(np.intp)[owner[is_first]].T
        before = np.append(0, np.bincount(day, minlength=end.max() + 1).cumsum())
        active = before[day[np.roll(is_first, -1)] + 1] - before[day[is_first]]
        # One burst must not pass for a long service, so count the fortnights with a failure.
        fortnight = day // int(2 * self.cutoff)
        is_new = is_first | np.append(True, fortnight[1:] != fortnight[:-1])
        bursts = np.add.reduceat(is_new, np.flatnonzero(is_first), dtype=np.intp)
        chance = bursts * (active / (before[end + 1] - before[start])) ** (bursts - 1)
        absent = int(np.count_nonzero(chance < 0.001))
        return absent if absent > len(chance) / 50 else 0

    @cached_property
    def _bounds(self) -> dict[str, NDArray]:
        bounds = {str(name): column.to_numpy() for name, column in self.windows.items()}
        return bounds | {"owner": pd.factorize(self.windows.index)[0]}

    @cached_property
    def _failures(self) -> tuple[NDArray, NDArray]:
        return spells_of(self.log)[1], self.log.failures["time"].to_numpy()


def _limit_size(log: FailureLog) -> None:
    subsystems = len(log.failures["subsystem"].cat.categories)
    most = min(_MOST_SUBSYSTEMS, max(_MOST_PAIRS // len(log.vehicles), 1))
    if subsystems > most:
        raise InputError(
            f"the log names {subsystems:,} subsystems, and with {len(log.vehicles):,} vehicles at "
            f"most {most:,} can be analysed. Choose some with `subsystems`, or set "
            "`columns.subsystem` to a column of fewer names or to none."
        )


def _fifth_of_mean_gap(log: FailureLog, windows: pd.DataFrame) -> float:
    """For the subsystem that fails most, to one significant digit."""
    gap = (windows["end"] - windows["start"]).sum() / log.failures["subsystem"].value_counts().max()
    return float(f"{gap / 5:.1g}") or 1.0
