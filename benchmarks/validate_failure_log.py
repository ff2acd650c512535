"""Try the failure-log estimator on simulated fleets whose answer is known.

``python -m benchmarks.validate_failure_log`` prints the table in docs/methods/failure_log.md.
"""

from dataclasses import dataclass

import numpy as np

from relkit.distributions import Gamma
from relkit.streams import (
    FailureHistory,
    clustering_test,
    estimate_repeats,
    fit_semilog,
    simulate_fleet,
)

FLEETS = 1000


@dataclass(frozen=True)
class Fleet:
    """A kind of simulated fleet. Its vehicles' primary rates are gamma distributed."""

    label: str
    vehicles: int
    days: int
    primary_gap: float
    secondaries: float
    spread: float = 0.5  # the coefficient of variation of the vehicles' rates
    seasonal: bool = False
    staggered: bool = False
    first_to_last: bool = False  # the windows are not recorded

    @property
    def share(self) -> float:
        return 1 / (1 + self.secondaries)

    def simulate(self, seed: int) -> FailureHistory:
        rng = np.random.default_rng([seed, self.vehicles, self.days])
        rates = rng.gamma(self.spread**-2, self.spread**2 / self.primary_gap, self.vehicles)
        full, _ = simulate_fleet(
            rates * (1.6 if self.seasonal else 1),
            self.days,
            secondaries=self.secondaries,
            secondary_gap=Gamma(3, 0.5),
            seed=int(rng.integers(2**53)),
        )
        start, end = full.opens + 1, full.closes
        if self.staggered:
            start = start + rng.integers(0, self.days // 2, self.vehicles)
            end = np.minimum(start + rng.integers(90, self.days, self.vehicles), end)
        kept = (full.time >= start[full.vehicle]) & (full.time <= end[full.vehicle])
        if self.seasonal:  # thinning keeps a Poisson stream Poisson, so only without secondaries
            season = 1 + 0.6 * np.cos(full.time * 2 * np.pi / 365)
            kept &= rng.uniform(0, 1.6, full.failures) < season
        history = FailureHistory(full.vehicle[kept], full.time[kept], start, end, whole_days=True)
        if not self.first_to_last:
            return history
        start[history.vehicle[history.is_first]] = history.time[history.is_first]
        return FailureHistory(
            history.vehicle,
            history.time,
            start,
            np.maximum(history.latest, start),
            whole_days=True,
            start_known=False,
            end_known=False,
        )


KINDS = [
    Fleet("No secondaries", 100, 1825, 30, 0),
    Fleet("No secondaries", 100, 365, 30, 0),
    Fleet("None; rare failures, very unequal", 500, 365, 180, 0, spread=1),
    Fleet("None; winter rate 4 × summer's", 100, 730, 30, 0, seasonal=True),
    Fleet("None; vehicles come and go", 100, 730, 30, 0, staggered=True),
    Fleet("None; the same, `first_to_last`", 100, 730, 30, 0, staggered=True, first_to_last=True),
    Fleet("Few secondaries", 100, 365, 30, 0.1),
    Fleet("Some secondaries", 100, 365, 30, 0.5),
    Fleet("Some; vehicles come and go", 100, 730, 30, 0.5, staggered=True),
    Fleet("Some; the same, `first_to_last`", 100, 730, 30, 0.5, staggered=True, first_to_last=True),
    Fleet("Some; a short log", 300, 90, 30, 0.5),
    Fleet("Some; a small fleet", 12, 730, 30, 0.5),
    Fleet("Some; three vehicles", 3, 1825, 30, 0.5),
    Fleet("The paper's runs", 100, 1825, 30, 2),
    Fleet("The paper's runs", 100, 365, 30, 2),
    Fleet("The paper's runs, much overlap", 100, 730, 10, 2),
]


@dataclass(frozen=True)
class Score:
    """How the estimator did over many fleets of one kind."""

    mean: float
    error: float  # root mean square
    covered: float
    fired: float
    semilog: float


def score(kind: Fleet, fleets: int) -> Score:
    rows = []
    for seed in range(fleets):
        history = kind.simulate(seed)
        repeats = estimate_repeats(history, seed=seed)
        low, high = repeats.primary_share_interval
        fired = clustering_test(history, seed=seed).p_value <= 0.05
        semilog = fit_semilog(history.gaps, whole_days=True).p
        rows.append((repeats.primary_share, low <= kind.share <= high, fired, semilog))
    shares, covered, fired, semilog = np.array(rows).T
    error = np.sqrt(np.mean((shares - kind.share) ** 2))
    return Score(shares.mean(), error, covered.mean(), fired.mean(), semilog.mean())


def row(kind: Fleet, fleets: int) -> str:
    found = score(kind, fleets)
    return (
        f"| {kind.label} | {kind.vehicles} | {kind.days:,} | {kind.primary_gap:g} "
        f"| {kind.share:.3f} | {found.mean:.3f} | {found.error:.3f} | {found.covered:.1%} "
        f"| {found.fired:.1%} | {found.semilog:.3f} |"
    )


if __name__ == "__main__":
    print(
        "| fleet | vehicles | days | primary gap, days | true share | mean estimate | RMS error "
        "| interval covers | test fires | semilog p |\n|---|" + "--:|" * 9
    )
    for kind in KINDS:
        print(row(kind, FLEETS), flush=True)
