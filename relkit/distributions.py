"""Laws of a life or a gap, over time or distance."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.errors import InputError

__all__ = ["Exponential", "Gamma", "GeneralisedGamma", "Law", "Lognormal", "Weibull"]


class Law(ABC):
    """A continuous law on the positive numbers."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """The expected value."""

    @abstractmethod
    def log_density(self, t: ArrayLike) -> Floats:
        """ln f(t)."""

    @abstractmethod
    def log_reliability(self, t: ArrayLike) -> Floats:
        """ln R(t), where R is the probability of outlasting t."""

    @abstractmethod
    def quantile(self, p: ArrayLike) -> Floats:
        """The t by which a share p has failed."""

    def density(self, t: ArrayLike) -> Floats:
        """f(t)."""
        return np.exp(self.log_density(t))

    def reliability(self, t: ArrayLike) -> Floats:
        """R(t)."""
        return np.exp(self.log_reliability(t))

    def cdf(self, t: ArrayLike) -> Floats:
        """1 − R(t), with full precision where it is small."""
        return -np.expm1(self.log_reliability(t))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Independent draws."""
        return self.quantile(rng.random(size))

    def _require_positive(self, *names: str) -> None:
        for name in names:
            if not 0 < (value := getattr(self, name)) < math.inf:
                raise InputError(f"{type(self).__name__}: {name} must be above 0; got {value}.")


@dataclass(frozen=True)
class Exponential(Law):
    """R(t) = exp(−rate·t)."""

    rate: float

    def __post_init__(self) -> None:
        self._require_positive("rate")

    @property
    def mean(self) -> float:
        return 1 / self.rate

    def log_density(self, t: ArrayLike) -> Floats:
        return np.where(np.less(t, 0), -np.inf, math.log(self.rate) + self.log_reliability(t))

    def log_reliability(self, t: ArrayLike) -> Floats:
        return -self.rate * np.maximum(t, 0.0)

    def quantile(self, p: ArrayLike) -> Floats:
        return _hazard_at(p) / self.rate


@dataclass(frozen=True)
class Weibull(Law):
    """R(t) = exp(−((t − location) / scale)^shape) beyond the location, and 1 before it."""

    shape: float
    scale: float
    location: float = 0.0

    def __post_init__(self) -> None:
        self._require_positive("shape", "scale")
        if not 0 <= self.location < math.inf:
            raise InputError(f"Weibull: location must be 0 or more; got {self.location}.")

    @property
    def mean(self) -> float:
        return self.location + self.scale * float(special.gamma(1 + 1 / self.shape))

    def log_density(self, t: ArrayLike) -> Floats:
        return _stacy_log_density(np.subtract(t, self.location), 1.0, self.scale, self.shape)

    def log_reliability(self, t: ArrayLike) -> Floats:
        return -_scaled_power(np.subtract(t, self.location), self.scale, self.shape)

    def quantile(self, p: ArrayLike) -> Floats:
        return self.location + self.scale * _hazard_at(p) ** (1 / self.shape)


@dataclass(frozen=True)
class Lognormal(Law):
    """ln t is normal, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._require_positive("sigma")
        if not math.isfinite(self.mu):
            raise InputError(f"Lognormal: mu must be a finite number; got {self.mu}.")

    @property
    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.mu + self.sigma**2 / 2))

    def log_density(self, t: ArrayLike) -> Floats:
        z = self._standardised(t)
        with np.errstate(invalid="ignore"):
            inside = -z * (z / 2 + self.sigma) - self.mu - math.log(self.sigma * math.tau**0.5)
        return np.where(np.greater(t, 0), inside, -np.inf)

    def log_reliability(self, t: ArrayLike) -> Floats:
        return special.log_ndtr(-self._standardised(t))

    def quantile(self, p: ArrayLike) -> Floats:
        return np.exp(self.mu + self.sigma * special.ndtri(p))

    def _standardised(self, t: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return (np.log(np.maximum(t, 0.0)) - self.mu) / self.sigma


@dataclass(frozen=True)
class GeneralisedGamma(Law):
    """Stacy's law: (t / scale)^power is gamma with the given shape and scale 1."""

    shape: float
    scale: float
    power: float

    def __post_init__(self) -> None:
        self._require_positive("shape", "scale", "power")

    @property
    def mean(self) -> float:
        return self.scale * float(special.poch(self.shape, 1 / self.power))

    def log_density(self, t: ArrayLike) -> Floats:
        return _stacy_log_density(t, self.shape, self.scale, self.power)

    def log_reliability(self, t: ArrayLike) -> Floats:
        x = _scaled_power(t, self.scale, self.power)
        below, above = special.gammainc(self.shape, x), special.gammaincc(self.shape, x)
        with np.errstate(divide="ignore"):
            logs = np.where(below < 0.5, np.log1p(-below), np.log(above))
        # SciPy's tail underflows here.
        if (far := (above < 1e-290) & (self.shape + 2 < x) & (x < 1e300)).any():
            distinct, places = np.unique(np.log(np.asarray(x)[far]), return_inverse=True)
            constant = math.lgamma(self.shape)
            tails = [log_gamma_tail(self.shape, constant, at) for at in distinct.tolist()]
            logs[far] = np.take(tails, places)
        return logs

    def quantile(self, p: ArrayLike) -> Floats:
        return self.scale * special.gammaincinv(self.shape, p) ** (1 / self.power)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.scale * rng.standard_gamma(self.shape, size) ** (1 / self.power)


class Gamma(GeneralisedGamma):
    """The gamma law, with mean shape·scale. A whole shape makes it Erlang's."""

    def __init__(self, shape: float, scale: float) -> None:
        super().__init__(shape, scale, 1.0)

    def __repr__(self) -> str:
        return f"Gamma(shape={self.shape!r}, scale={self.scale!r})"


def log_gamma_tail(shape: float, log_gamma: float, log_x: float) -> float:
    """ln Q(shape, x), given ln Γ(shape) and ln x.

    By the power series of P below the mode, and Legendre's continued fraction for Q above it.
    It is plain arithmetic, so that kernels can compile it.
    """
    x = math.exp(log_x)
    if x == math.inf:
        return -math.inf
    front = shape * log_x - x - log_gamma
    if x < shape + 1:
        term = total = 1 / shape
        divisor = shape
        while term > 1e-16 * total:
            divisor += 1
            term *= x / divisor
            total += term
        return math.log1p(-math.exp(front) * total)
    b = x + 1 - shape
    c, d = 1e300, 1 / b
    fraction = d
    for i in range(1, 10_000):
        a = i * (shape - i)
        b += 2
        c, d = b + a / c, 1 / (b + a * d)
        fraction *= c * d
        if abs(c * d - 1) < 1e-15:
            break
    return front + math.log(fraction)


def _hazard_at(p: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.asarray(p, dtype=float))


def _scaled_power(t: ArrayLike, scale: float, power: float) -> Floats:
    with np.errstate(over="ignore"):
        return (np.maximum(t, 0.0) / scale) ** power


def _stacy_log_density(t: ArrayLike, shape: float, scale: float, power: float) -> Floats:
    constant = math.log(power / scale) - special.gammaln(shape)
    rise = special.xlogy(shape * power - 1, np.maximum(t, 0.0) / scale)
    return np.where(np.less(t, 0), -np.inf, constant + rise - _scaled_power(t, scale, power))
