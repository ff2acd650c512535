"""The 3-parameter Weibull point fit, against SurPyval."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
import surpyval

from benchmarks.harness import Comparison, timed
from benchmarks.life_samples import TRUE_LAWS, observe, varied
from relkit.distributions import Weibull
from relkit.errors import InputError
from relkit.lives import Lives, fit_law

TOLERANCE = 1e-6  # in log-likelihood


def surpyval_fit(lives: Lives) -> Weibull | None:
    """SurPyval's estimate, or None if it gives none with a location of 0 or more."""
    between = lives.in_interval
    ages = lives.lower
    if between.any():
        ages = np.column_stack([ages, np.where(between, lives.upper, ages)])
    flags = np.where(between, 2, ~lives.failed)
    if (unseen := between & (lives.lower == 0)).any():
        ages[unseen, 0], flags[unseen] = lives.upper[unseen], -1
    entry = {"tl": lives.entry} if lives.entry.any() else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            model = surpyval.Weibull.fit(ages, flags, offset=True, **entry)
            return Weibull(float(model.beta), float(model.alpha), float(model.gamma))
        except ValueError:
            return None


def is_proper(law: Weibull, lives: Lives) -> bool:
    """Whether a fit is off the ridge that runs to infinity at the first failure."""
    first = lives.upper.min()
    on_ridge = law.shape <= 1 and (lives.lower == first).any()
    return law.location < first * (1 - 1e-9) and not on_ridge


def measure() -> Iterator[Comparison]:
    yield _speed(units=100, samples=20)
    yield _speed(units=10_000, samples=10)
    yield _likelihoods(samples=200)


def _speed(units: int, samples: int) -> Comparison:
    rng = np.random.default_rng(units)
    drawn = [observe(TRUE_LAWS["weibull3"], units, "random", rng) for _ in range(samples)]
    seconds, fits = timed(
        lambda: [fit_law(Lives(d.lower, d.failed), "weibull3") for d in drawn], repeats=25
    )
    rival_seconds, rivals = timed(lambda: [surpyval_fit(lives) for lives in drawn], repeats=3)
    gaps = [
        abs(fit.log_likelihood - lives.log_likelihood(rival))
        for lives, fit, rival in zip(drawn, fits, rivals, strict=True)
        if rival and is_proper(rival, lives)
    ]
    return Comparison(
        f"censored 3-parameter Weibull point fit, n = {units:,}",
        "SurPyval",
        seconds / samples,
        rival_seconds / samples,
        target=30,
        agree=max(gaps) < 1e-3,
        note=f"Mean of {samples} samples. On the {len(gaps)} where SurPyval finds a proper "
        f"optimum, the log-likelihoods differ by {max(gaps):.0e} at most.",
    )


def _likelihoods(samples: int) -> Comparison:
    rng = np.random.default_rng(1)
    seconds = rival_seconds = 0.0
    gains = []
    for _ in range(samples):
        lives, start = varied(rng), time.perf_counter()
        try:
            ours = fit_law(lives, "weibull3").distribution
        except InputError:
            continue
        middle = time.perf_counter()
        rival = surpyval_fit(lives)
        seconds += middle - start
        rival_seconds += time.perf_counter() - middle
        if rival and is_proper(rival, lives):
            gains.append(lives.log_likelihood(ours) - lives.log_likelihood(rival))
    below = sum(gain < -TOLERANCE for gain in gains)
    return Comparison(
        f"3-parameter Weibull on {samples} varied samples, n = 10 to 400",
        "SurPyval",
        seconds,
        rival_seconds,
        target=None,
        agree=below == 0,
        note=f"SurPyval gives a proper optimum on {len(gains)}. relkit's log-likelihood is below "
        f"it on {below}, and above it by over 0.001 on {sum(gain > 1e-3 for gain in gains)}.",
    )
