"""Kolmogorov–Smirnov and chi-square tests of a law fitted to the same lives.

The textbook p-values assume parameters known beforehand and no censoring, and are far too large
here. These come from a parametric bootstrap: lives are drawn from the fitted law, censored as the
real ones were, and fitted again.

References
----------
Davison and Hinkley (1997), *Bootstrap Methods and their Application*, section 3.5.
Besag and Clifford (1991), Sequential Monte Carlo p-values, Biometrika 78.
Akritas (1988), Pearson-type goodness-of-fit tests: the univariate case, JASA 83.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.checks import whole
from relkit._computing.progress import tracked
from relkit.distributions import Law
from relkit.errors import InputError
from relkit.lives._data import Lives
from relkit.lives._fit import LAWS, fit_law
from relkit.lives._resampling import Resampler, thinned, unrounded, with_exact_ages
from relkit.lives._survival import risk_table

LEAST_FAILURES = 5
MOST_RESAMPLES = 9_999

_ENOUGH = 40  # resamples as far from the law as the data, after which a test stops


class Verdict(NamedTuple):
    """A test's statistic and p-value, and the number of resamples behind the p-value."""

    statistic: float
    p_value: float
    resamples: int


@dataclass(frozen=True, eq=False)
class GoodnessOfFit:
    """Two tests of the hypothesis that lives follow a law. A small p-value speaks against it.

    Attributes
    ----------
    ks
        The greatest distance between the fitted reliability and the Kaplan–Meier estimate. Each
        distance is scaled by the root of the share of survivors not yet suspended, so for complete
        lives this is the usual statistic.
    chi_square
        Σ (observed − expected)² / expected, over age classes that expect equally many failures.
    observed, expected
        The failures in each class, and what the fitted hazard expects of the units at risk there.
    units
        How many units were tested: all, or a random part of very many.
    """

    ks: Verdict
    chi_square: Verdict
    observed: Floats
    expected: float
    units: int


def goodness_of_fit(
    lives: Lives, law: str, *, resamples: int = 499, seed: int = 1
) -> GoodnessOfFit:
    """Test whether `lives` follow `law`, with its parameters fitted to them.

    A failure known only within an interval, or to a rounded age, is first given an exact age drawn
    from the fitted law. That keeps the tests valid for any schedule of inspections.

    Parameters
    ----------
    resamples
        The most to draw; the least possible p-value is 1 / (resamples + 1). A test stops early
        once its p-value is plainly not small.
    """
    resamples = whole("resamples", resamples, 1, MOST_RESAMPLES)
    # A child stream: lives simulated from this very seed must not meet their own draws again.
    rng = np.random.default_rng(whole("seed", seed, 0, 2**62)).spawn(1)[0]
    lives = thinned(lives, rng)
    if lives.failures < LEAST_FAILURES:
        raise InputError(
            f"A test of fit needs {LEAST_FAILURES} failures or more, not {lives.failures}."
        )
    lives = unrounded(lives)
    try:
        lives = with_exact_ages(lives, fit_law(lives, law).distribution, rng)
        fitted = fit_law(lives, law).distribution
    except InputError:
        if law not in LAWS:
            raise
        raise InputError(
            "The ages of failure are too few or too coarse for a test of fit."
        ) from None
    classes = int(max(3, min(lives.failures / 5, 2 * lives.failures**0.4)))
    real = _statistics(lives, fitted, classes)

    resampler = Resampler(lives, fitted)
    drawn, as_far = np.zeros(2, dtype=int), np.zeros(2, dtype=int)
    for _ in tracked(range(resamples), "Tests of fit"):
        if not (running := as_far < _ENOUGH).any():
            break
        again = resampler.draw(rng)
        try:
            statistics = _statistics(again, fit_law(again, law).distribution, classes)
        except InputError:
            continue  # as the real lives would have been refused
        drawn += running
        as_far += running & (statistics >= real - 1e-9)
    p_values = np.where(
        as_far == _ENOUGH, as_far / np.maximum(drawn, 1), (as_far + 1) / (drawn + 1)
    )
    ks, chi_square = map(Verdict, real.tolist(), p_values.tolist(), drawn.tolist())
    return GoodnessOfFit(ks, chi_square, *_classes(lives, fitted, classes), lives.units)


def _statistics(lives: Lives, law: Law, classes: int) -> Floats:
    if not np.isfinite(law.log_reliability(lives.oldest)):
        raise InputError("The law puts the oldest unit too far out in its tail for a test of fit.")
    observed, expected = _classes(lives, law, classes)
    return np.array([_distance(lives, law), ((observed - expected) ** 2).sum() / expected])


def _distance(lives: Lives, law: Law) -> float:
    age, at_risk, failures = risk_table(lives)
    # Among the few at risk just after the first late entries, one failure would swamp the rest.
    crowded = at_risk >= min(at_risk.max() / 4, 20)
    first = int(crowded.argmax())
    start = age[first - 1] if first else lives.entry.min()
    steps = np.cumprod(np.concatenate([[1.0], 1 - (failures / at_risk)[first:]]))
    log_reliability = law.log_reliability(np.concatenate([[start], age[first:], [lives.oldest]]))
    curve = np.exp(log_reliability - log_reliability[0])
    # The estimate is erratic where suspensions have left few of the survivors in view.
    seen = np.append(at_risk[first:], lives.count[lives.lower == lives.oldest].sum())
    in_view = np.minimum(seen / np.where(steps > 0, steps, np.inf) / at_risk.max(), 1)
    gaps = np.abs(curve[1:] - steps)
    gaps[:-1] = np.maximum(gaps[:-1], np.abs(curve[1:-1] - steps[1:]))
    return float((gaps * np.sqrt(in_view)).max())


def _classes(lives: Lives, law: Law, classes: int) -> tuple[Floats, float]:
    """Failures by class, on the clock of expected failures, where they form a Poisson process."""
    ages = np.concatenate([lives.entry, lives.lower])
    order = ages.argsort()
    present = np.cumsum(np.concatenate([lives.count, -lives.count])[order])
    clock = np.zeros(ages.size)
    clock[order[1:]] = np.cumsum(present[:-1] * np.diff(-law.log_reliability(ages[order])))
    expected = float(clock.max()) / classes
    which = np.clip(clock[lives.entry.size :][lives.failed] / expected, 0, classes - 1).astype(int)
    return np.bincount(which, lives.count[lives.failed], classes).astype(float), expected
