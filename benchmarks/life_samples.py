"""Simulated lives with a known law, observed in the ways that fleets observe them."""

import numpy as np

from relkit.distributions import Exponential, Gamma, Law, Lognormal, Weibull
from relkit.lives import Lives, WeibullExponential
from relkit.lives._bounds import hazard_rate
from relkit.lives._together import Together

TRUE_LAWS = {
    "exponential": Exponential(1e-4),
    "weibull": Weibull(2.0, 20_000),
    "weibull3": Weibull(1.361, 17_007, 10_000),
    "lognormal": Lognormal(10.0, 0.7),
    "gamma": Gamma(3.0, 5_000),
    "weibull_exponential": WeibullExponential(5.0, 25_000, 1.5e-5),
}
TRUE_MODES = {
    "two modes": Together((Weibull(0.8, 60_000), Weibull(4.0, 25_000))),
    "five modes": Together(
        (
            Weibull(3.0, 28_000),
            Lognormal(10.4, 0.7),
            Exponential(8e-6),
            Gamma(4.0, 12_000),
            Weibull(6.0, 35_000),
        )
    ),
}
SCHEMES = ("complete", "random", "heavy", "late", "inspected", "rounded")


def observe(law: Law, units: int, scheme: str, rng: np.random.Generator) -> Lives:
    """Draw lives and observe them. Each law of a `Together` is a mode.

    complete   every failure is seen
    random     each unit is suspended at a random age; about 40% are
    heavy      the test stops when a fifth are expected to have failed
    late       units enter at random ages, and are watched for one median life
    inspected  each unit has inspections of its own, about six to the 90% life
    rounded    ages are rounded up or down to a twentieth of the 90% life
    """
    median, long_life = law.quantile([0.5, 0.9])
    entry = rng.uniform(0, median, units) if scheme == "late" else np.zeros(units)
    life = law.quantile(1 - law.reliability(entry) * rng.random(units))
    mode = None
    if isinstance(law, Together):
        rates = np.cumsum([hazard_rate(each, life) for each in law.laws], axis=0)
        mode = (rates < rates[-1] * rng.random(units)).sum(axis=0)
    if scheme == "inspected":
        period = long_life / 6 * rng.uniform(0.7, 1.3, units)
        end = period * rng.integers(3, 10, units)
        seen = np.floor(life / period) * period
        return Lives(np.where(life <= end, seen, end), life <= end, found=seen + period, mode=mode)
    if scheme == "rounded":
        step = long_life / 20
        life = np.maximum(np.round(life / step), 0.25) * step
    end = {
        "random": law.quantile(rng.random(units) ** (2 / 3)),
        "heavy": law.quantile(0.2),
        "late": entry + median,
    }.get(scheme, np.inf)
    return Lives(np.minimum(life, end), life <= end, entry=entry, mode=mode)


def varied(rng: np.random.Generator) -> Lives:
    """Weibull lives of any shape, size, unit and censoring."""
    scale = 10 ** rng.uniform(-1, 5)
    law = Weibull(np.exp(rng.uniform(-0.4, 2)), scale, scale * rng.choice([0, 0.1, 0.6, 3]))
    return observe(law, int(np.exp(rng.uniform(2.3, 6))), rng.choice(SCHEMES), rng)
