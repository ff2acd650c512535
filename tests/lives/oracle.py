"""The likelihood written out with scipy.stats, and maximised by a general optimiser."""

import numpy as np
from scipy import optimize, stats


def curves(law, p):
    """The density and the reliability."""
    if law == "weibull_exponential":
        wear, random = stats.weibull_min, stats.expon
        own = {"c": p["shape"], "scale": p["scale"]}

        def reliability(t):
            return wear.sf(t, **own) * random.sf(t * p["rate"])

        def density(t):
            return wear.pdf(t, **own) * random.sf(t * p["rate"]) + p["rate"] * reliability(t)

        return density, reliability
    if law == "exponential":
        family, args = stats.expon, (0, 1 / p["rate"])
    elif law == "lognormal":
        family, args = stats.lognorm, (p["sigma"], 0, np.exp(p["mu"]))
    else:
        family = stats.gamma if law == "gamma" else stats.weibull_min
        args = (p["shape"], p.get("location", 0), p["scale"])
    return (lambda t: family.pdf(t, *args)), (lambda t: family.sf(t, *args))


def log_likelihood(lives, law, parameters):
    density, reliability = curves(law, parameters)
    with np.errstate(all="ignore"):
        between = reliability(lives.lower) - np.where(lives.failed, reliability(lives.upper), 0)
        chance = np.where(lives.lower == lives.upper, density(lives.lower), between)
        total = lives.count @ np.log(chance / reliability(lives.entry))
    return total if np.isfinite(total) else -1e300


def maximum(height, start):
    """The greatest height(parameters) near `start`, a dict of positive numbers."""

    def depth(logs):
        return -height(dict(zip(start, np.exp(logs), strict=True)))

    options = {"xatol": 1e-5, "fatol": 1e-8}
    first = np.log(list(start.values()))
    return -optimize.minimize(depth, first, method="Nelder-Mead", options=options).fun


def weibull_profile(lives, location):
    """The best log-likelihood at a location, for exact failures and suspensions."""
    age = np.maximum(lives.lower - location, 0) / (lives.oldest - location)
    logs, r = np.log(age[lives.failed]).sum(), lives.failed.sum()

    def depth(log_shape):
        shape = np.exp(log_shape)
        return -(r * np.log(shape * r / (age**shape).sum()) + (shape - 1) * logs - r)

    best = optimize.minimize_scalar(depth, bounds=(-4, 6), options={"xatol": 1e-7})
    return -best.fun - r * np.log(lives.oldest - location)
