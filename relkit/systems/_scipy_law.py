"""A frozen SciPy law as the law of a life. scipy.stats is loaded only by those who bring one."""

import math
import numbers
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.distributions import Exponential, Gamma, Law, Lognormal, Weibull
from relkit.errors import InputError, suggestion

_REACH = 27.6  # the log-odds of 1e12 to 1
_FAR = 1e4  # how much further the outermost knots lie
_TOLERANCE = 1e-6
_LEAST_PROBABILITY = 1e-12
_MOST_KNOTS = 200_000


@dataclass(frozen=True)
class ScipyLaw(Law):
    """A continuous SciPy law that relkit has no formula for, as a table of its quantiles.

    Far out in a tail many of SciPy's formulas overflow or lose every digit. So beyond the table,
    at a probability of 1e-12, the law goes on as a power of the life.
    """

    frozen: Any

    @cached_property
    def mean(self) -> float:
        mean = float(_quietly(self.frozen.mean))
        return math.inf if math.isnan(mean) else mean

    def log_density(self, t: ArrayLike) -> Floats:
        return _quietly(self.frozen.logpdf, t)

    def log_reliability(self, t: ArrayLike) -> Floats:
        odds, logs = self.knots
        with np.errstate(divide="ignore"):
            return special.log_expit(-np.interp(np.log(np.maximum(t, 0.0)), logs, odds, -np.inf))

    def quantile(self, p: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(np.interp(special.logit(p), *self.knots))

    @cached_property
    def knots(self) -> Floats:
        """Two rows to interpolate in: the log-odds of failing within a life, and the life's log.

        A cell is halved until its middle is right to one part in a million, or until its
        probability is negligible. So tails, kinks and gaps all get the knots that they need.
        """
        odds = np.linspace(-_REACH, _REACH, 1025)
        logs = self._log_lives(odds)
        trifle = 1e-12 * math.exp(logs[len(odds) // 2])
        cells = np.arange(len(odds) - 1)
        while cells.size:
            middles = (odds[cells] + odds[cells + 1]) / 2
            found = self._log_lives(middles)
            error = np.abs(np.exp((logs[cells] + logs[cells + 1]) / 2) - np.exp(found))
            probability = (odds[cells + 1] - odds[cells]) / (2 + 2 * np.cosh(middles))
            wrong = error > _TOLERANCE * np.exp(found) + trifle
            odds, logs = np.insert(odds, cells + 1, middles), np.insert(logs, cells + 1, found)
            halved = (cells + np.arange(cells.size))[wrong & (probability > _LEAST_PROBABILITY)]
            cells = np.column_stack([halved, halved + 1]).ravel()
            if len(odds) > _MOST_KNOTS:
                raise InputError("law: SciPy's quantiles of this law are too rough to draw from.")
        rising = np.maximum.accumulate(logs)
        if (np.exp(rising) > 1.01 * np.exp(logs) + trifle).any():
            raise InputError("law: SciPy's quantiles of this law are out of order.")
        first, last = np.diff(np.interp([-_REACH, 1 - _REACH, _REACH - 1, _REACH], odds, rising))[
            ::2
        ]
        logs = np.r_[rising[0] - _FAR * first, rising, rising[-1] + _FAR * last]
        return np.array([np.r_[-_REACH - _FAR, odds, _REACH + _FAR], logs])

    def _log_lives(self, odds: Floats) -> Floats:
        tail, low = special.expit(-np.abs(odds)), odds < 0
        lives = np.append(
            _quietly(self.frozen.ppf, tail[low]), _quietly(self.frozen.isf, tail[~low])
        )
        if np.isnan(lives).any():
            raise InputError("law: SciPy cannot give every quantile of this law.")
        return np.log(np.clip(lives, 1e-300, 1e300))


def from_scipy(frozen: Any) -> Law:
    """The law of a life. One that relkit has itself becomes that, and keeps its exact formulas."""
    given = _arguments(frozen)
    start, median = _quietly(frozen.support)[0], _quietly(frozen.median)
    if math.isnan(start):
        raise InputError(f"law: SciPy's {frozen.dist.name} does not allow {given}.")
    if not start >= -1e-12 * median:  # rounding can put a cut at 0 just below it
        raise InputError(
            f"law: this {frozen.dist.name} reaches below 0, and a life cannot. Shift it with loc, "
            "or take a law that is cut at 0, such as truncnorm."
        )
    location, scale = given["loc"], given["scale"]
    match _name(frozen):
        case "weibull_min":
            return Weibull(given["c"], scale, max(location, 0.0))
        case "expon":
            return Weibull(1.0, scale, location) if location > 0 else Exponential(1 / scale)
        case "lognorm" if location == 0:
            return Lognormal(math.log(scale), given["s"])
        case "gamma" if location == 0:
            return Gamma(given["a"], scale)
    law = ScipyLaw(frozen)
    _ = law.knots  # so that a law which cannot be drawn from is refused at once
    return law


def spelt_out(frozen: Any) -> tuple[str, dict[str, float]]:
    """The name and the arguments from which `named_law` makes the same law."""
    given = _arguments(frozen)
    if (name := _name(frozen)) is None:
        raise InputError(
            "law: only a law that scipy.stats has by name can be recorded with the results. "
            "Give one of your own making to relkit.systems.Cause instead."
        )
    return name, given


def named_law(distribution: str, arguments: Mapping[str, float]) -> Law:
    """The law ``scipy.stats.<distribution>(**arguments)``."""
    return _named_law(distribution, tuple(sorted(arguments.items())))


@lru_cache(maxsize=256)
def _named_law(name: str, arguments: tuple[tuple[str, float], ...]) -> Law:
    from scipy import stats

    known = [key for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)]
    if name not in known:
        raise InputError(
            f"distribution: scipy.stats has no continuous law '{name}'. {suggestion(name, known)}"
        )
    family, given = getattr(stats, name), dict(arguments)
    if given.keys() - {"loc", "scale"} != set(shapes := _shapes(family)):
        takes = ", ".join([*shapes, "loc", "scale"])
        raise InputError(f"arguments: {name} takes {takes}; only the last two may be left out.")
    return from_scipy(family(**given))


def _arguments(frozen: Any) -> dict[str, float]:
    """A frozen continuous law's arguments by name; anything else is refused."""
    stats: Any = sys.modules.get("scipy.stats")
    family = getattr(frozen, "dist", frozen)
    if stats and isinstance(family, stats.rv_discrete):
        raise InputError(f"law: SciPy's {family.name} is discrete, and a life is continuous.")
    if not (stats and isinstance(family, stats.rv_continuous)):
        raise InputError(
            "law must be one from relkit.distributions, or a frozen one from scipy.stats such as "
            f"lognorm(0.5, scale=2e4); got {frozen!r:.80}."
        )
    if family is frozen:
        raise InputError(
            "law: this SciPy law is not frozen. Call it with its arguments, if any, as in "
            "scipy.stats.lognorm(0.5, scale=2e4)."
        )
    by_place = dict(zip([*_shapes(family), "loc", "scale"], frozen.args, strict=False))
    given = {"loc": 0.0, "scale": 1.0, **by_place, **frozen.kwds}
    if not all(isinstance(value, numbers.Real) for value in given.values()):
        raise InputError(f"law: each of its arguments must be one number; got {given}.")
    return {key: float(value) for key, value in given.items()}


def _name(frozen: Any) -> str | None:
    """The name in scipy.stats, which a subclass may bear without being that law."""
    name: str = frozen.dist.name
    namesake = getattr(sys.modules["scipy.stats"], name, None)
    return name if type(namesake) is type(frozen.dist) else None


def _shapes(family: Any) -> list[str]:
    return (family.shapes or "").replace(",", " ").split()


def _quietly(function: Callable[..., Any], *arguments: ArrayLike) -> Floats:
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        return np.asarray(function(*arguments), dtype=float)
