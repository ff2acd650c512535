"""Carrying a log's uncertainty through to a plan's readiness.

The model is calibrated anew on a grid of rates and primary shares that spans the log's bootstrap
draws. A plan is simulated at each point on the same random numbers, and its readiness at each draw
is read off by monotone interpolation. So simulation noise does not pass for doubt about the log.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from relkit._computing.arrays import Floats
from relkit._computing.progress import tracked
from relkit.estimates import Estimate
from relkit.fleet import Depot
from relkit.planning._calibration import Calibration, fit
from relkit.planning._evidence import Evidence, central
from relkit.planning._levers import Plan
from relkit.planning._trials import FEWEST_REPLICATIONS, Trials, simulate_long_run

_RATE_QUANTILES = (0.002, 0.1, 0.9, 0.998)
_SHARE_QUANTILES = (0.002, 0.998)
_RESAMPLES = 100


@dataclass(frozen=True, eq=False)
class Prospect:
    """A plan's long-run readiness, given what the log leaves unknown.

    Attributes
    ----------
    probability
        That the readiness meets the target. Its standard error is the simulation's own.
    readiness_draws
        The readiness at each of the log's draws.
    """

    plan: Plan
    probability: Estimate
    readiness_draws: Floats = field(repr=False)

    @property
    def readiness_interval(self) -> tuple[float, float]:
        """The 95% interval of the readiness."""
        return central(self.readiness_draws)


class Uncertainty:
    """A depot calibrated across the range of rates and shares that a log allows.

    Attributes
    ----------
    beyond_depot
        The share of the log's draws above the highest rate that the depot, as it was, could
        be made to give back. They are simulated at the nearest that it came.
    """

    def __init__(self, evidence: Evidence, calibration: Calibration, trials: Trials) -> None:
        self._evidence, self._trials = evidence, trials
        best, runs = evidence.rates, trials.experiment.replications
        self._count = max(runs // 4, FEWEST_REPLICATIONS)
        experiment = replace(trials.experiment, replications=self._count)
        self._rates = _nodes(evidence.rate_draws, _RATE_QUANTILES, best.rate)
        self._shares = _nodes(evidence.share_draws, _SHARE_QUANTILES, best.primary_share)
        self._centre = best.rate, best.primary_share
        self._depots: dict[tuple[float, float], Depot] = {self._centre: trials.depot}
        unreached = [np.inf]
        grid = [(rate, share) for rate in self._rates for share in self._shares]
        for rate, share in tracked([p for p in grid if p != self._centre], "Calibrating the draws"):
            rates = replace(best, rate=rate, primary_share=share)
            fitted, _, reached = fit(
                calibration.depot, rates, experiment, calibration.defects, calibration
            )
            demand, cycle = trials.depot.demand, trials.depot.demand_cycle
            self._depots[rate, share] = replace(fitted, demand=demand, demand_cycle=cycle)
            unreached += [] if reached else [rate]
        reached_up_to = max((r for r in self._rates if r < min(unreached)), default=0.0)
        beyond = evidence.rate_draws > reached_up_to
        self.beyond_depot = float(beyond.mean()) if len(unreached) > 1 else 0.0

    def prospect(self, plan: Plan, target: float) -> Prospect:
        """The probability that a plan's long-run readiness meets `target`."""
        experiment = replace(self._trials.experiment.fresh(), replications=self._count)
        samples = {
            point: simulate_long_run(self._trials.levers.apply(plan, depot), experiment).readiness
            for point, depot in tracked(self._depots.items(), "Carrying the log's uncertainty")
        }
        # The few runs at each point give the shape; the plan's many confirming runs, the level.
        level = self._trials.confirm(plan).readiness
        draws = self._at_draws(
            {point: runs.mean() for point, runs in samples.items()}, level.mean(), target
        )
        rng, chances = np.random.default_rng(experiment.seed), []
        for _ in range(_RESAMPLES):
            chosen = rng.integers(self._count, size=self._count)
            means = {point: runs[chosen].mean() for point, runs in samples.items()}
            again = self._at_draws(means, rng.choice(level, len(level)).mean(), target)
            chances.append(np.mean(again >= target))
        chance = float(np.mean(draws >= target))
        error = float(np.sqrt(np.var(chances) + chance * (1 - chance) / len(draws)))
        return Prospect(plan, Estimate(chance, error, _RESAMPLES), draws)

    def _at_draws(
        self, means: Mapping[tuple[float, float], float], level: float, target: float
    ) -> Floats:
        """Readiness at each draw, interpolated in log-odds and shifted to `level` at the centre.

        The odds are against a little more than 1, or one missed day in a run would swing them.
        """
        top = 1 + (1 - target) / 20

        def log_odds(readiness: object) -> Floats:
            return special.logit(np.maximum(np.asarray(readiness, dtype=float), 1e-9) / top)

        grid = log_odds([[means[rate, share] for share in self._shares] for rate in self._rates])
        grid += log_odds(level) - log_odds(means[self._centre])
        rates = self._evidence.rate_draws.clip(self._rates[0], self._rates[-1])
        by_share = grid
        if len(grid) > 1:  # past the highest rate, readiness goes on falling as it did
            slope = (grid[-1] - grid[-2]) / (self._rates[-1] - self._rates[-2])
            beyond = np.outer((self._evidence.rate_draws - rates).clip(0), slope.clip(max=0))
            by_share = PchipInterpolator(self._rates, grid)(rates) + beyond
        shares = self._evidence.share_draws
        weights = [np.interp(shares, self._shares, unit) for unit in np.eye(len(self._shares))]
        return np.minimum(top * special.expit((by_share * np.transpose(weights)).sum(axis=1)), 1)


def _nodes(draws: Floats, quantiles: tuple[float, ...], best: float) -> list[float]:
    """The estimate and those quantiles, less any so close that noise would rule the slope."""
    nodes = [best]
    for node in np.quantile(draws, quantiles).tolist():
        if min(abs(node - other) for other in nodes) > 1e-3 * best:
            nodes.append(node)
    return sorted(nodes)
