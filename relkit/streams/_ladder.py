"""The primary share as the cut-off grows, and where it stops falling."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import integrate

from relkit._computing.arrays import Floats
from relkit.streams._repeats import FirstLook
from relkit.streams._tally import FIRST, NEGLIGIBLE, Curve, Tally

_FEWEST_RUNS = 5


@dataclass(frozen=True)
class Ladder:
    """The logarithm of the share at each rung of a tally, with its jackknife.

    `level` is the error that all rungs share and that the jackknife lacks, as draws.
    """

    counts: Tally
    logs: Floats
    level: Floats

    @classmethod
    def from_first(cls, first: FirstLook, counts: Tally) -> "Ladder | None":
        """The share at the first cut-off, carried on by pooling the vehicles' long gaps.

        One vehicle has too few gaps longer than a late cut-off to give a rate of its own.
        """
        known = np.count_nonzero(counts.runs.min(axis=0) >= _FEWEST_RUNS)
        if known <= FIRST:
            return None
        shares = counts.runs[:, :known] / counts.runs_due[:, :known]
        shares = shares * [first.allowance(cutoff) for cutoff in counts.cutoffs[:known]]
        logs = np.log(first.spells.share * shares / shares[:, FIRST, None])
        return cls(counts, logs, np.log(first.shares.clip(1e-9) / first.spells.share))

    @classmethod
    def from_control(cls, counts: Tally) -> "Ladder | None":
        """The share with use measured by the control, if it has events enough."""
        if (shares := counts.controlled) is None:
            return None
        known = np.cumprod((np.isfinite(shares) & (shares > 0)).all(axis=0)).sum()
        return cls(counts, np.log(shares[:, :known]), np.zeros(1)) if known > FIRST + 2 else None

    @property
    def last(self) -> int:
        """The last rung with gaps enough."""
        return int(self.logs.shape[1] - 1)

    def at(self, rung: int) -> tuple[float, Floats]:
        """The share, which may pass 1, and its draws."""
        return float(self._shares[0][rung]), self._shares[1][:, rung]

    @cached_property
    def _shares(self) -> tuple[Floats, Floats]:
        """A quiet vehicle lacks whole runs, so its total understates its rate: allow for that."""
        edges = self.counts.edges[: self.last + 1]
        shares = np.exp(self.logs[0].clip(max=0))
        area = integrate.cumulative_trapezoid(np.append(1, shares), np.append(0, edges))
        run = 2 * (area / shares - edges)  # the mean length of the one that a failure is in
        lacking = (run / (self.counts.window - edges)).clip(0, 0.2)
        logs = self.logs + np.log((1 - lacking) / (1 - lacking[FIRST]))
        return np.exp(logs[0]), np.exp(self.counts.scattered(logs) + self.level[:, None])

    @cached_property
    def curve(self) -> Curve:
        """The share at every rung, up to 1."""
        shares, draws = self._shares
        return Curve(*np.vstack([shares, np.quantile(draws, [0.025, 0.975], axis=0)]).clip(0, 1))

    def falls_after(self, rung: int) -> bool:
        """Whether the share is clearly lower at some later rung."""
        drops = self.logs[:, rung, None] - self.logs[:, rung + 1 :]
        return bool((drops[0] > np.maximum(self.counts.margin(drops, 0.006), NEGLIGIBLE)).any())

    def _halves(self, rung: int) -> tuple[Floats, Floats]:
        """The falls over the first half of a cut-off and over the second, with their jackknives."""
        edges, logs = self.counts.edges[: rung + 1], self.logs[:, : rung + 1]
        half = (self.counts.lead + edges[-1]) / 2
        middle = logs @ [np.interp(half, edges, unit) for unit in np.eye(rung + 1)]
        return -middle, middle - logs[:, -1]

    def is_steep(self, rung: int) -> bool:
        """Whether its second half adds plainly less than half its first, and so may the rest."""
        early, late = self._halves(rung)
        rest = self.logs[:, rung, None] - self.logs[:, rung:]
        is_hinted = rest[0] > np.maximum(self.counts.margin(rest, 0.05), early[0] / 2)
        return bool(late[0] + self.counts.error(late) < early[0] / 2 and not is_hinted.any())

    def keeps_falling(self, pace: float) -> bool:
        """Whether the share falls at the end at this part of its pace after the first cut-off."""
        early, late = (half[0] for half in self._halves(self.last))
        first = 2 / self.counts.steps[self.last]
        return bool(late * (1 - first) > pace * max(early + self.logs[0, FIRST], 0))

    def still_to_fall(self, rung: int) -> float:
        """The fall beyond a rung, if it goes on fading as it did from one half to the next."""
        early, late = (max(float(half[0]), 0) for half in self._halves(rung))
        return late * late / max(early - late, late / 2, 1e-12)

    def least(self) -> float:
        """The lowest bound at any cut-off, less what is likely to come after the last."""
        low = float(self.curve.low[FIRST:].min())
        if self.counts.steps[self.last] < 8:  # a short log may show only half of the fall
            return low * float(self.curve.value.min())
        return low if self.keeps_falling(0.5) else low * math.exp(-self.still_to_fall(self.last))

    def far_enough(self, rung: int) -> int:
        """From this rung, the first where what is still to fall is small beside the error."""
        value, low, high = self.curve
        while rung < self.last and high[rung] < 1:
            error = (high[rung] - low[rung]) / 4 / value[rung]
            if self.still_to_fall(rung) <= max(error / 2, NEGLIGIBLE):
                break
            rung += 1
        return rung

    def settles(self) -> int:
        """The first rung that is far enough, with no clear fall after it."""
        rung = self.far_enough(FIRST)
        while self.falls_after(rung):
            rung = self.far_enough(rung + 1)
        return rung
