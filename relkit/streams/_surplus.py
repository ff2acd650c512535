"""The surplus of close pairs by their delay, and what of it uneven use cannot explain.

Use changes slowly, so the surplus that it brings changes little from one delay to the next.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relkit._computing.arrays import Floats
from relkit.streams._tally import NEGLIGIBLE, Tally

Span = tuple[int, int]  # of delays, in steps

# A span in which secondary failures may stand out, and others to set it against. Each of those has
# a factor that allows for a surplus from use that falls in a straight line to 0 within ten steps.
_CONTRASTS: dict[Span, dict[Span, float]] = {
    (0, 1): {(1, 3): 1.2},
    (0, 2): {(2, 6): 1.5},
    (1, 4): {(0, 1): 1.0, (4, 8): 1.9},
}
# Spells of use that alternate with rest can bring all pairs down by this much within those spans.
_ALTERNATING = 1.7
_DIP = 0.2  # of the pairs due
_LASTING = 0.25  # of the surplus in the second to fourth steps, if as much is left at the end


@dataclass(frozen=True)
class Contrast:
    """The pairs for each failure that stand out up to a rung, with their jackknife."""

    rung: int
    pairs: Floats
    at_least: float


@dataclass(frozen=True)
class Surplus:
    """Pairs beyond chance for each failure, by rung. Chance is set by the pairs further apart."""

    counts: Tally

    @cached_property
    def pairs(self) -> Floats:
        """The surplus between each rung and the one before, with its jackknife."""
        return self.counts.pairs[:, :-1] / self.counts.weight[:, None] - self._due

    @cached_property
    def _due(self) -> Floats:
        seen, due = self.counts.pairs, self.counts.pairs_due
        return seen[:, -1:] / due[:, -1:] * due[:, :-1] / self.counts.weight[:, None]

    @cached_property
    def widths(self) -> Floats:
        """The delays that each rung adds."""
        return np.diff(self.counts.edges, prepend=0)

    def _rungs(self, span: Span) -> Floats:
        return ((self.counts.steps > span[0]) & (self.counts.steps <= span[1])).astype(float)

    def _density(self, span: Span) -> Floats:
        return self.pairs @ self._rungs(span) / (self.widths @ self._rungs(span))

    def lasts(self, chance: float) -> bool:
        """Whether much is left at the longest delays, by more than luck gives with this chance."""
        begins = int(min(self.counts.steps[-2], 6))
        late, early = self._density((begins, 12)), self._density((1, min(begins, 4)))
        least = max(_LASTING * early[0], NEGLIGIBLE / self.counts.edges[-1])
        return bool(late[0] > max(least, self.counts.margin(late, chance)))

    @cached_property
    def dips(self) -> bool:
        """Whether some later delay clearly has too few pairs, which no repair can bring about."""
        late = self.counts.steps >= 4
        highest = (self.pairs[0] + self.counts.margin(self.pairs, 0.01))[late]
        return bool((highest < -_DIP * self._due[0, late]).any())

    @cached_property
    def _contrasts(self) -> list[Contrast]:
        found = []
        for span, others in _CONTRASTS.items():
            if max(others)[1] <= self.counts.steps[-1]:
                levels = [(self._density(other), most) for other, most in others.items()]
                allowed = [level * (most if level[0] > 0 else 1) for level, most in levels]
                above = self._density(span) - max(allowed, key=lambda level: level[0])
                pairs = above * (self.widths @ self._rungs(span))
                rung = int(np.searchsorted(self.counts.steps, span[1]))
                found.append(Contrast(rung, pairs, pairs[0] - self.counts.margin(pairs, 0.02)))
        return found

    @cached_property
    def standing_out(self) -> Contrast:
        """The contrast that is surest of the most."""
        first, *others = self._contrasts
        if self.dips:
            level = self._due[:, 0] / self.widths[0]
            above = self._density((0, 1)) + level - _ALTERNATING * (self._density((1, 3)) + level)
            pairs = above * (self.widths @ self._rungs((0, 1)))
            return Contrast(first.rung, pairs, pairs[0] - self.counts.margin(pairs, 0.02))
        # Two months of parking can pass the second contrast, but gives no hint in the first.
        hinted = first.pairs[0] > self.counts.margin(first.pairs, 0.1)
        return max([first, *(others if hinted else others[1:])], key=lambda one: one.at_least)
