"""The primary share of a fleet's failures, with each vehicle at its own rate."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.streams._delays import explain_short_gaps
from relkit.streams._history import FailureHistory, require_cutoff
from relkit.streams._quiet_spells import QuietSpells, quiet_spells
from relkit.streams._resampling import resample

_MOST_DRAWS = 100_000


@dataclass(frozen=True)
class Repeats:
    """How a fleet's failures divide into primary ones and the secondary ones that follow them.

    Attributes
    ----------
    cutoff
        The longest delay of a secondary failure after the failure before it.
    primary_share
        Primary failures over all failures. So ``1 - primary_share`` is also the chance that a
        repair is followed by a secondary failure, if any repair may be.
    primary_rate
        Primary failures per vehicle and unit of time at risk.
    share_draws, rate_draws
        Bootstrap draws of the two. The draws at one index belong together.
    delays, delay_probabilities
        The law of the delay of a secondary failure: 0, 1, … `cutoff` with whole days, or else
        eight even steps. The probabilities add up to 1, or are all 0 with no sign of secondaries.
    short_gaps, short_gaps_by_chance
        For each of `delays`, the gaps seen, and those that primary failures would account for.
    probability_secondary
        For each failure, in the order of the history's `time`.
    unresolved_failures
        Failures of vehicles that were never quiet, or observed for under three cut-offs. They
        are taken to divide as the others do.
    """

    cutoff: float
    primary_share: float
    primary_rate: float
    share_draws: Floats = field(repr=False)
    rate_draws: Floats = field(repr=False)
    delays: Floats = field(repr=False)
    delay_probabilities: Floats = field(repr=False)
    short_gaps: Floats = field(repr=False)
    short_gaps_by_chance: Floats = field(repr=False)
    probability_secondary: Floats = field(repr=False)
    unresolved_failures: int = field(repr=False)

    @cached_property
    def primary_share_interval(self) -> tuple[float, float]:
        """The 95% interval of the primary share."""
        return _interval(self.share_draws, self.primary_share)

    @cached_property
    def primary_rate_interval(self) -> tuple[float, float]:
        """The 95% interval of the primary rate."""
        return _interval(self.rate_draws, self.primary_rate)


def estimate_repeats(
    history: FailureHistory, *, cutoff: float = 7, draws: int = 1000, seed: int = 0
) -> Repeats:
    """Estimate the primary share and rate, without blaming repairs for unequal vehicles.

    Parameters
    ----------
    history
        The failures and the observation windows.
    cutoff
        The longest delay of a secondary failure, in the history's unit of time.
    draws, seed
        The size and seed of the bootstrap. It resamples vehicles, or their runs of failures when
        fewer than ten vehicles failed.

    Raises
    ------
    InputError
        If no vehicle both failed and was quiet for longer than the cut-off.
    """
    return FirstLook.of(history, cutoff, draws, seed).repeats()


@dataclass(frozen=True)
class FirstLook:
    """The quiet spells at one cut-off, with draws of the share, which may pass 1, and the rate."""

    history: FailureHistory
    cutoff: float
    spells: QuietSpells
    shares: Floats
    rates: Floats
    lead: float = 0
    allowance: Callable[[float], float] = lambda _: 1.0

    @classmethod
    def of(
        cls, history: FailureHistory, cutoff: float, draws: int = 1000, seed: int = 0
    ) -> "FirstLook":
        """Refuse what `estimate_repeats` refuses."""
        require_cutoff(history, cutoff)
        if not 100 <= draws <= _MOST_DRAWS:
            raise InputError(f"draws must lie between 100 and {_MOST_DRAWS:,}; got {draws}.")
        if history.failures == 0:
            raise InputError("There are no failures to divide into primary and secondary ones.")
        spells = quiet_spells(history, cutoff) if history.at_risk.any() else None
        if spells is None or not (spells.primaries.any() and spells.judged.any()):
            unit = " days" * history.whole_days
            raise InputError(
                f"No failure has a quiet spell of {cutoff:g}{unit} before it and another after it, "
                "so primary and secondary failures cannot be told apart. Give a shorter cutoff, or "
                "a longer log."
            )
        return cls(history, cutoff, spells, *resample(history, spells, draws, seed))

    def allowing(self, lead: float, allowance: Callable[[float], float]) -> "FirstLook":
        """The same for vehicles that are away for about `lead` after failing, unrecorded.

        `allowance` gives, for any cut-off, the factor that corrects the share for that.
        """
        spells, factor = self.spells, allowance(self.cutoff)
        spells = replace(spells, rates=spells.rates * factor, primaries=spells.primaries * factor)
        shares = self.shares * factor
        return replace(self, spells=spells, shares=shares, lead=lead, allowance=allowance)

    def repeats(self) -> Repeats:
        """The estimate that it gives by itself."""
        return self.revised(self.cutoff, self.spells.share, self.shares)

    def revised(self, cutoff: float, share: float, shares: Floats) -> Repeats:
        """An estimate at any cut-off, of which the share and its draws are known."""
        history, spells = self.history, self.spells
        rates = spells.rates * (share / spells.share)
        # A share over 1 is luck, and no reason for a narrower interval than a share of 1 has.
        shares, share = shares - max(share - 1, 0), min(share, 1.0)
        shares = shares.clip(min(1 / history.failures, share), 1)
        delays = explain_short_gaps(history, replace(spells, rates=rates), cutoff, share)
        return Repeats(
            cutoff=cutoff,
            primary_share=share,
            primary_rate=share * float(history.is_counted.sum() / history.at_risk.sum()),
            share_draws=shares,
            rate_draws=shares * self.rates,
            delays=delays.lengths,
            delay_probabilities=delays.law,
            short_gaps=delays.seen,
            short_gaps_by_chance=delays.by_chance,
            probability_secondary=delays.probability_secondary,
            unresolved_failures=int(history.counts[~spells.resolved].sum()),
        )


def _interval(draws: Floats, estimate: float) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.025, 0.975])
    return min(float(low), estimate), max(float(high), estimate)
