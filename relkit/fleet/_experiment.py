"""How long and how often a depot is simulated, and the limits on that work."""

import math
from dataclasses import dataclass, replace

from relkit._computing.checks import whole
from relkit.errors import InputError
from relkit.fleet._cycles import arrivals_of, rotated
from relkit.fleet._depot import MAX_LOCOMOTIVES, Depot

MAX_PERIODS = 10_000_000
MAX_REPLICATIONS = 200_000
MAX_WORK = 2 * 10**11
_SEEDS = 2**53

# What a period and a replication cost by themselves, in locomotives and in periods.
_PERIOD_OVERHEAD, _REPLICATION_OVERHEAD = 10, 20


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The length, number and seed of the runs.

    Depots simulated in the same experiment share their random numbers, replication by
    replication: the demand has its own stream, and so has each locomotive.

    Attributes
    ----------
    periods
        The periods counted in each replication.
    warm_up
        The periods that run before them, from a fleet that is all in U and fresh.
    replications
        The number of independent runs.
    seed
        Fixes every number, whatever the count of threads.
    """

    periods: int = 3650
    warm_up: int = 365
    replications: int = 400
    seed: int = 1

    def __post_init__(self) -> None:
        for name, least, most in (
            ("periods", 1, MAX_PERIODS),
            ("warm_up", 0, MAX_PERIODS),
            ("replications", 1, MAX_REPLICATIONS),
            ("seed", 0, _SEEDS - 1),
        ):
            object.__setattr__(self, name, whole(name, getattr(self, name), least, most))

    def fresh(self) -> "Experiment":
        """The same experiment on independent random numbers, to confirm a choice."""
        return replace(self, seed=(self.seed + _SEEDS // 2 + 1) % _SEEDS)

    def check(self, depot: Depot, *, scenarios: int = 1) -> None:
        """Refuse, before any of it starts, more work than relkit takes on at once."""
        arrivals = expected_arrivals(depot, self)
        if depot.locomotives + arrivals > MAX_LOCOMOTIVES:
            key = "arrival_cycle" if depot.arrival_cycle else "arrival_probability"
            raise InputError(
                f"locomotives and about {arrivals:,.0f} arrivals pass the limit of "
                f"{MAX_LOCOMOTIVES:,}. Lower {key} or periods."
            )
        work = scenarios * self.replications * work_of_one(depot, self)
        if work > MAX_WORK:
            times = f" × {scenarios} scenarios" if scenarios > 1 else ""
            raise InputError(
                f"replications × (warm_up + periods) × locomotives{times} comes to about "
                f"{work:.1e} locomotive-periods, and the limit is {MAX_WORK:.0e}. "
                "Lower replications or periods."
            )


def expected_arrivals(depot: Depot, experiment: Experiment) -> float:
    """The mean number of new locomotives in a run, with its warm-up."""
    chances = rotated(arrivals_of(depot), -experiment.warm_up)
    cycles, rest = divmod(experiment.warm_up + experiment.periods, len(chances))
    return cycles * sum(chances) + sum(chances[:rest])


def work_of_one(depot: Depot, experiment: Experiment) -> float:
    """The cost of one replication, in locomotive-periods."""
    horizon = experiment.warm_up + experiment.periods
    fleet = depot.locomotives + expected_arrivals(depot, experiment) / 2
    return (fleet + _PERIOD_OVERHEAD) * (horizon + _REPLICATION_OVERHEAD)


def most_locomotives(depot: Depot, experiment: Experiment) -> int:
    """A bound on the locomotives that ever join, passed in fewer than 1e-20 of the runs."""
    arrivals = expected_arrivals(depot, experiment)
    return depot.locomotives + (math.ceil(arrivals + 10 * arrivals**0.5 + 35) if arrivals else 0)
