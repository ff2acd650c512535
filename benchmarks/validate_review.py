"""Try the fleet review's methods on simulated fleets whose answer is known.

``python -m benchmarks.validate_review`` prints the table in docs/methods/fleet_review.md.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from relkit import indicators
from relkit.indicators import Service
from relkit.streams import FailureHistory

FLEETS = 400
LEAD = 200  # days before the log, whose runs of repeats may reach into it


@dataclass(frozen=True)
class Fleet:
    """A kind of fleet. Its vehicles' primary rates are lognormal, unlike the methods' gamma."""

    label: str
    vehicles: int = 60
    days: int = 730
    yearly: float = 6.0  # primary failures of a vehicle
    spread: float = 0.0  # the standard deviation of the logarithm of their rates
    season: float = 0.0  # the rise and fall through a year, as a part of the rate
    repeats: float = 0.0  # the chance that a failure brings another
    delay: float = 3.0  # the mean days until it does
    drift: float = 0.0  # of the logarithm of the fleet's rate, over a year
    staggered: bool = False
    wander: float = 0.0  # the spread of the logarithm of a vehicle's own rate, over many months

    def rates(self, rng: np.random.Generator) -> np.ndarray:
        return self.yearly / 365 * rng.lognormal(-(self.spread**2) / 2, self.spread, self.vehicles)

    def profile(self, rng: np.random.Generator) -> np.ndarray:
        """The fleet's relative rate on each day, from before the log to a year after it."""
        day = np.arange(-LEAD, self.days + 365)
        level = np.exp(np.cumsum(rng.normal(0, self.drift / 365**0.5, len(day))))
        return level * (1 + self.season * np.cos(2 * np.pi * (day / 365.25 + rng.random())))

    def daily(self, rng: np.random.Generator, rates: np.ndarray) -> np.ndarray:
        """Each vehicle's primary rate on each day. Half of any wandering fades in six months."""
        daily = np.outer(rates, self.profile(rng))
        if not self.wander:
            return daily
        steps = rng.normal(
            0, self.wander * (1 - 0.89**2) ** 0.5, (len(rates), daily.shape[1] // 30 + 41)
        )
        monthly = np.exp(signal.lfilter([1], [1, -0.89], steps)[:, 40:] - self.wander**2 / 2)
        return daily * monthly.repeat(30, axis=1)[:, : daily.shape[1]]

    def failures(self, rng: np.random.Generator, daily: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each failure's vehicle and day, from a primary rate for each vehicle and day."""
        vehicle, day = np.nonzero(counts := rng.poisson(daily))
        vehicle, day = (np.repeat(own, counts[vehicle, day]) for own in (vehicle, day))
        rounds = [(vehicle, day - LEAD + rng.random(len(day)))]
        while len(rounds[-1][0]):
            vehicle, time = rounds[-1]
            again = rng.random(len(time)) < self.repeats
            rounds.append((vehicle[again], time[again] + rng.exponential(self.delay, again.sum())))
        vehicle, time = map(np.concatenate, zip(*rounds, strict=True))
        return vehicle, np.floor(time)

    def log(self, rng: np.random.Generator, vehicle: np.ndarray, day: np.ndarray) -> Service:
        start = np.floor(rng.uniform(-1, 0.6, self.vehicles).clip(0) * self.days * self.staggered)
        seen = (day >= start[vehicle]) & (day < self.days)
        end = np.full(self.vehicles, self.days - 1)
        return Service.of(FailureHistory(vehicle[seen], day[seen], start, end, whole_days=True))

    def simulate(self, rng: np.random.Generator, rates: np.ndarray) -> Service:
        return self.log(rng, *self.failures(rng, self.daily(rng, rates)))


MIXED = Fleet("all three", spread=0.5, season=0.4, repeats=0.3)
KINDS = [
    Fleet("like vehicles"),
    Fleet("unequal vehicles", spread=0.5),
    Fleet("seasons", season=0.4),
    Fleet("secondary failures", repeats=0.3),
    MIXED,
    replace(MIXED, label="and repeats 15 days later", delay=15),
    replace(MIXED, label="and vehicles joining", staggered=True),
    replace(MIXED, label="and a drift of 10% a year", drift=0.1),
    replace(MIXED, label="and each vehicle's rate wandering", spread=0.3, wander=0.5),
    replace(MIXED, label="and one year's log", days=365),
    replace(MIXED, label="and 2 failures a year", yearly=1.4),
    replace(MIXED, label="and 12 vehicles", vehicles=12),
    replace(MIXED, label="and 6 vehicles", vehicles=6),
    replace(MIXED, label="and 400 vehicles", vehicles=400),
]


def _holds(found: object, truth: float) -> bool:
    return bool(found.lower <= truth <= found.upper)


def rate_and_forecast(fleet: Fleet, rng: np.random.Generator) -> dict[str, float]:
    daily = fleet.daily(rng, fleet.rates(rng))
    vehicle, day = fleet.failures(rng, daily)
    service = fleet.log(rng, vehicle, day)
    days = np.arange(daily.shape[1]) - LEAD
    seen = (days > service.opens[:, None]) & (days <= service.closes[:, None])
    between = service.exposure.sum() / daily[seen].sum() * (1 - fleet.repeats)
    found = {"rate": _holds(service.between(), between)}
    for name, reach in (("year", 365), ("quarter", 91)):
        coming = np.count_nonzero((day >= fleet.days) & (day < fleet.days + reach))
        found[name] = _holds(indicators.forecast_failures(service, reach), coming)
    return found


def ratio(fleet: Fleet, rng: np.random.Generator) -> dict[str, float]:
    groups = (np.arange(fleet.vehicles) % 3 == 0).astype(int)
    service = fleet.simulate(rng, fleet.rates(rng) * 1.5**groups)
    return {"ratio": _holds(indicators.rate_ratios(service, groups)[1], 1.5)}


def actors(fleet: Fleet, rng: np.random.Generator) -> dict[str, float]:
    """Like vehicles; and one in twenty at four times the rate of the usual ones."""
    alike = fleet.simulate(rng, replace(fleet, spread=0).rates(rng))
    planted, rates = np.arange(fleet.vehicles) % 20 == 0, fleet.rates(rng)
    rates[planted] = 4 * fleet.yearly / 365
    is_bad = indicators.judge_vehicles(fleet.simulate(rng, rates)).is_bad
    return {
        "any": indicators.judge_vehicles(alike).is_bad.any(),
        "found": is_bad[planted].mean(),
        "false": np.sum(is_bad & (rates <= rates.mean())) / max(is_bad.sum(), 1),
    }


def modification(fleet: Fleet, rng: np.random.Generator) -> dict[str, float]:
    """Fitted half-way to the quarter that failed most; it does nothing, or halves the failures."""
    daily, middle = fleet.daily(rng, fleet.rates(rng)), fleet.days // 2
    vehicle, day = fleet.failures(rng, daily)
    service = fleet.log(rng, vehicle, day)
    worst = np.argsort(-service.cut(-1, middle).counts, kind="stable")[: max(len(daily) // 4, 2)]
    fitted = np.full(fleet.vehicles, np.nan)
    fitted[worst] = middle
    nothing = indicators.modification_effect(service, fitted)
    spared = (service.time > fitted[service.vehicle]) & (rng.random(len(service.time)) < 0.5)
    halved = indicators.modification_effect(service.keeping(~spared), fitted)
    return {
        "placebo": nothing.controls > 0 and nothing.rate_ratio.upper < 1,
        "halved": halved.controls > 0 and halved.rate_ratio.upper < 1,
        "effect": _holds(halved.rate_ratio, 0.5),
    }


TRIALS = (rate_and_forecast, ratio, actors, modification)
HEADINGS = {
    "rate": "rate",
    "ratio": "group ratio",
    "effect": "effect",
    "year": "next year",
    "quarter": "next quarter",
    "any": "a bad actor among like",
    "found": "4× found",
    "false": "false among those named",
    "placebo": "useless change works",
    "halved": "halving works",
}


def shares(trial: Callable, fleet: Fleet, fleets: int) -> dict[str, float]:
    """The mean of each outcome over so many simulated fleets."""
    outcomes = [trial(fleet, np.random.default_rng([seed, 13])) for seed in range(fleets)]
    return {name: float(np.mean([one[name] for one in outcomes])) for name in outcomes[0]}


def main(fleets: int) -> None:
    print("| fleet |", " | ".join(HEADINGS.values()), "|")
    print("|---" * (len(HEADINGS) + 1) + "|")
    for fleet in KINDS:
        # Where rates wander, no vehicle is truly like another, or truly bad.
        trials = [one for one in TRIALS if not (fleet.wander and one is actors)]
        found = {
            k: f"{100 * v:.0f}" for one in trials for k, v in shares(one, fleet, fleets).items()
        }
        print(f"| {fleet.label} |", " | ".join(found.get(name, "") for name in HEADINGS), "|")
        sys.stdout.flush()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else FLEETS)
