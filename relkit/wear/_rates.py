"""The law of the rates of wear: a random-slope model.

A life's own slope is its true rate, read with an error that the gauge and the spacing of its
readings decide. The true rate is the fleet's mean, plus effects of the vehicle, the place and
the part. Each life keeps its own intercept, so its age need not be known.

Lognormal rates obey the same model on the scale of logarithms, once each slope is made linear about
its own likeliest rate.

References
----------
Lu and Meeker (1993), Technometrics 35, 161; Lindstrom and Bates (1990), Biometrics 46, 673.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from relkit._computing.arrays import Floats
from relkit.wear._densities import draw_points, normal_density, skewed_density
from relkit.wear._paths import freedom
from relkit.wear._sorting import Indices, Mask

_PLAIN_LEAD = 2.0  # in log-likelihood
# In a fleet long in service the lean is 1, and a little more, since a slope needs two readings.
_MOST_LEAN = 1.25


class RandomSlopes(NamedTuple):
    """The normal model by maximum likelihood.

    `place_share` is the share of the slopes' variance that stays with a place, or its vehicle.
    """

    slope: float
    slope_deviation: float
    residual: float
    place_share: float


@dataclass(frozen=True, eq=False)
class _Slopes:
    """Each life's slope, relative to the fleet's, with a variance of noise² / `weight`.

    A point is a row of: ln(spread + `offset`), ln noise, the logit of the places' share of the
    variance, and how far the parts `met` in service lean to the slow ones, which stay longer.
    Where each place's `vehicle` is given, the logit of the vehicles' share follows, and the places'
    is of the rest.
    """

    value: Floats
    weight: Floats
    place: Indices
    met: Mask
    scatter: float
    freedom: int
    offset: float
    box: Floats
    vehicle: Indices | None

    def sums(self, values: Floats) -> Floats:
        """Over each place's lives."""
        starts = np.flatnonzero(np.diff(self.place, prepend=-1))
        return values if len(starts) == len(self.place) else np.add.reduceat(values, starts, axis=1)

    def by_vehicle(self, values: Floats) -> Floats:
        """Sums over each vehicle's places."""
        order = np.argsort(vehicle := np.asarray(self.vehicle), kind="stable")
        starts = np.flatnonzero(np.diff(vehicle[order], prepend=-1))
        return np.add.reduceat(values[:, order], starts, axis=1)

    def shares(self, points: Floats) -> tuple[Floats, Floats]:
        """Of the variance: that of the places with their vehicles, and of the vehicles alone."""
        vehicles = special.expit(points[..., 4:]).sum(axis=-1)
        return vehicles + (1 - vehicles) * special.expit(points[..., 2]), vehicles

    def spread(self, points: Floats) -> Floats:
        return np.maximum(np.exp(points[..., 0]) - self.offset, 1e-6)

    def solve(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """At each point: the log-likelihood at the best mean, that mean, and its precision."""
        variance, noise = self.spread(points)[:, None] ** 2, np.exp(2 * points[:, 1:2])
        among = variance * self.shares(points)[1][:, None]
        between, within = ((variance - among) * special.expit(s * points[:, 2:3]) for s in (1, -1))
        total = noise + within * self.weight
        weight, value = self.weight / total, self.value + points[:, 3:4] * within * self.met
        squares, logs = (weight * value**2).sum(axis=1), np.log(total) @ (self.weight > 0)
        value = weight * value
        for sums, shared in [(self.sums, between), (self.by_vehicle, among)][: len(self.box) - 3]:
            weight, value = sums(weight), sums(value)
            pooled = 1 + shared * weight
            squares -= (shared * value**2 / pooled).sum(axis=1)
            logs += np.log(pooled).sum(axis=1)
            weight, value = weight / pooled, value / pooled
        precision, pull = weight.sum(axis=1), value.sum(axis=1)
        gauge = self.freedom * 2 * points[:, 1] + self.scatter / noise[:, 0]
        return -(squares - pull**2 / precision + logs + gauge) / 2, pull / precision, precision

    def likeliest(self) -> Floats:
        """The point of greatest likelihood. A place's share and a lean take two lives to show."""
        box, size = self.box.copy(), len(self.box)
        if not (self.sums(np.sign(self.weight)[None]) > 1).any():
            box[2:4] = box[2:4, :1]
        steps = 1e-5 * np.concatenate([np.zeros((1, size)), np.eye(size), -np.eye(size)])

        def cost(point: Floats) -> tuple[float, Floats]:
            costs = -self.solve(np.clip(point + steps, *box.T))[0] / len(self.value)
            inside = np.ptp(np.clip([point - 1e-5, point + 1e-5], *box.T), axis=0)
            return costs[0], (costs[1:-size] - costs[-size:]) / np.maximum(inside, 1e-9)

        start = np.clip([0, box[1].mean(), 0, 0.5, 0][:size], *box.T)
        start[0] = math.log(np.std(self.value[self.weight > 0]) + self.offset)
        options = {"ftol": 1e-12, "gtol": 1e-6}
        return optimize.minimize(cost, start, jac=True, bounds=box, options=options).x

    def draw(self, size: int, rng: np.random.Generator) -> Floats:
        """Rows of the mean, the spread, the noise, the lean, and the two `shares`."""

        def log_density(points: Floats) -> Floats:
            log_likelihood, _, precision = self.solve(points)
            # The share has the arcsine prior. With no scatter to go by, the noise has a flat one.
            prior = points[:, 1] * (self.freedom == 0) - np.log(np.cosh(points[:, 2] / 2))
            # Vehicles may well be alike. If they are not, this prior gives Student's bounds.
            prior += special.log_expit(points[:, 4:]).sum(axis=1) / 4
            return log_likelihood - np.log(precision) / 2 + prior

        drawn = draw_points(log_density, self.box, len(self.value), size)
        points, which = np.unique(drawn, axis=0, return_inverse=True)
        parts = np.array_split(points, len(points) * len(self.value) // 500_000 + 1)
        _, mean, precision = np.concatenate([self.solve(part) for part in parts], axis=1)[:, which]
        mean = mean + special.ndtri((rng.permutation(size) + 0.5) / size) / np.sqrt(precision)
        noise, lean = np.exp(drawn[:, 1]), drawn[:, 3]
        return np.column_stack([mean, self.spread(drawn), noise, lean, *self.shares(drawn)])


@dataclass(frozen=True, eq=False)
class Rates:
    """Laws of the rates, drawn by how well each explains the slopes.

    A rate is `unit` times 1 + z, or times exp z in a draw that is `skewed`; z is normal. `law` is
    the kind to take for a single estimate.
    """

    model: RandomSlopes
    law: str
    unit: float
    skewed: Mask
    draws: Floats
    slopes: tuple[_Slopes, _Slopes]

    @property
    def chosen(self) -> Mask:
        """The draws that are of `law`."""
        return self.skewed == (self.law == "lognormal")

    def rate(self, z: Floats, skewed: Mask) -> Floats:
        """The rate at a value of z."""
        return self.unit * np.where(skewed, np.exp(np.minimum(z, 50)), 1 + z)

    def of_lives(self, rows: slice, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """In some draws, for each life: z of its place, and its own rate given its readings."""
        mean, spread, noise, lean, share, vehicles = self.draws[rows].T[:, :, None]
        kind, slopes = self.skewed[rows].astype(int), self.slopes[0]
        among, between, within = spread**2 * [vehicles, share - vehicles, 1 - share]
        own = np.array([law.weight for law in self.slopes])[kind] / noise**2
        shift = lean * within * slopes.met
        value = np.array([law.value for law in self.slopes])[kind] + shift - mean
        weight = own / (1 + within * own)

        def effect(variance: Floats, weights: Floats, values: Floats) -> Floats:
            doubt = variance / (1 + variance * weights)
            return doubt * values + doubt**0.5 * rng.standard_normal(doubt.shape)

        weights, values, vehicle = slopes.sums(weight), slopes.sums(weight * value), np.zeros(1)
        if slopes.vehicle is not None:
            sums = (slopes.by_vehicle(of / (1 + between * weights)) for of in (weights, values))
            vehicle = effect(among, *sums)[:, slopes.vehicle]
        place = (vehicle + effect(between, weights, values - weights * vehicle))[:, slopes.place]
        z = place + within * weight * (value - place) + mean - shift
        z += np.sqrt(within / (1 + within * own)) * rng.standard_normal(z.shape)
        return mean + place, self.rate(z, self.skewed[rows, None])


def fit_rates(lives: pd.DataFrame, met: Mask, size: int, rng: np.random.Generator) -> Rates:
    """Fit both laws to lives that show wear, and share the draws between them."""
    normal, unit = _slopes_of(lives, met)
    point = normal.likeliest()
    mean, spread, noise = normal.solve(point[None])[1][0], normal.spread(point), math.exp(point[1])
    share, vehicles = normal.shares(point)
    model = RandomSlopes(*map(float, (unit * (1 + mean), unit * spread, noise, share)))
    logs, log_mean, log_spread = _on_log_scale(normal, float(spread), noise)

    read = normal.weight > 0
    own, error = 1 + normal.value[read], noise / np.sqrt(normal.weight[read])
    densities = (
        skewed_density(own, math.exp(log_mean), log_spread, error),
        normal_density(own - 1 - mean, np.hypot(spread, error)),
    )
    place = normal.place[read]
    vehicle = place if normal.vehicle is None else normal.vehicle[place]
    alike = 1 - share + (share - vehicles) * np.bincount(place)[place]
    alike += vehicles * np.bincount(vehicle)[vehicle]
    lead = float(np.subtract(*np.log(np.add(densities, 1e-12))) @ (1 / alike))
    # A normal law so wide would have some parts grow.
    lognormal = lead > (_PLAIN_LEAD if spread < (1 + mean) / 3 else 0)
    skewed = np.arange(size) < round(size * special.expit(lead))
    kinds = ((logs, skewed.sum()), (normal, (~skewed).sum()))
    draws = np.concatenate([slopes.draw(count, rng) for slopes, count in kinds if count])
    order, law = rng.permutation(size), "lognormal" if lognormal else "normal"
    return Rates(model, law, unit, skewed[order], draws[order], (normal, logs))


def _slopes_of(lives: pd.DataFrame, met: Mask) -> tuple[_Slopes, float]:
    leverage, rate = lives["leverage"].to_numpy(), np.nan_to_num(lives["rate"])
    unit = float(rate @ leverage / leverage.sum())
    value, weight = np.where(leverage > 0, rate / unit - 1, 0), leverage * unit**2
    free, usual = freedom(lives), float(np.median(weight[weight > 0]))
    # No gauge is exact, though made-up readings may be.
    scatter = max(float(lives["scatter"].sum()), 1e-10 * usual * free)
    if free:
        noise = np.sqrt(scatter / special.chdtri(free, [1e-4, 1 - 1e-3]))
        offset = (scatter / free / usual) ** 0.5
    else:
        most = max(float(np.mean((weight * value**2)[weight > 0])), 1e-10 * usual) ** 0.5
        noise, offset = most * np.array([0.01, 3]), most / usual**0.5 / 2
    spread = np.log([offset, offset + 2 + np.std(value)])
    box = np.array([spread, np.log(noise), [-10, 25], [0, _MOST_LEAN * met.any()]])
    place, vehicle = pd.factorize(lives["part"])[0], None
    if 1 < lives["vehicle"][weight > 0].nunique() < lives["part"][weight > 0].nunique():
        vehicle = pd.factorize(lives.drop_duplicates("part")["vehicle"])[0]
        box = np.array([*box[:2], [-8, 8], box[3], [-8, 5]])
    return _Slopes(value, weight, place, met, scatter, free, offset, box, vehicle), unit


def _on_log_scale(normal: _Slopes, spread: float, noise: float) -> tuple[_Slopes, float, float]:
    """The slopes as logarithms, with their likeliest mean and spread."""
    own, mean, spread = 1 + normal.value, 0.0, max(min(spread, 1), 0.1)
    centre, doubt = np.log(np.maximum(own, 0.3)), np.zeros(len(own))
    for _ in range(3):
        for _ in range(12):
            rate = np.exp(centre + doubt / 2)
            value, weight = centre + own / rate - np.exp(doubt), normal.weight * rate**2
            doubt = 1 / (spread**-2 + weight / noise**2)
            target = mean + doubt * weight / noise**2 * (value - mean)
            centre = centre + np.clip(0.7 * (target - centre), -0.5, 0.5)
        logs = replace(normal, value=value, weight=weight)
        point = logs.likeliest()
        mean, spread = logs.solve(point[None])[1][0], float(logs.spread(point))
    return logs, mean, spread
