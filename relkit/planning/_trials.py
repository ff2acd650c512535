"""Simulating plans on common random numbers, each no more than once."""

from dataclasses import dataclass, replace

from relkit._arrays import Floats
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.fleet import Depot, Experiment, FleetRuns, mean_of, simulate
from relkit.fleet._results import ratio_terms
from relkit.planning._levers import Levers, Plan

FEWEST_REPLICATIONS = 8
_FULL_RUNS = 200  # about what the finalists and their confirmation add to the first round
CERTAINTY = 0.999  # the confidence with which a plan must lose, to be dropped before the last round


@dataclass(frozen=True)
class Outcome:
    """A plan, its cost, and its readiness on seeds that the search did not use."""

    plan: Plan
    cost: float
    readiness: Estimate


def simulate_long_run(depot: Depot, experiment: Experiment) -> FleetRuns:
    """Runs whose readiness is cut to what the stations can keep up.

    A large fleet can hide an overloaded station for years, while its queue swallows the surplus.
    If a station is sent ρ > 1 times the work that its channels can do, only 1 / ρ of the work that
    the fleet did can last.
    """
    runs = simulate(depot, experiment)
    loads = [
        runs.visits(name) * mean_of(station.duration) / (station.channels * experiment.periods)
        for name, station in depot.stations.items()
    ]
    heaviest = max(loads, key=lambda load: load.mean())
    if heaviest.mean() <= 1:
        return runs
    return replace(runs, readiness=ratio_terms(runs.readiness, heaviest))


class Trials:
    """The plans open to a depot, and the simulations made of them so far.

    A search runs on the experiment's seed, in rounds of more and more replications. What is
    reported comes from fresh seeds, free of the luck that made a plan win. Readiness is that of
    the long run: a plan gets no credit for the years in which a growing queue is still short.
    """

    def __init__(self, depot: Depot, levers: Levers, experiment: Experiment) -> None:
        if experiment.replications < FEWEST_REPLICATIONS:
            raise InputError(f"replications must be {FEWEST_REPLICATIONS} or more to rank plans.")
        self.depot, self.levers, self.experiment = depot, levers, experiment
        most = experiment.replications
        self.rounds = sorted({max(most // part, FEWEST_REPLICATIONS) for part in (16, 4, 1)})
        surveyed = levers.count * self.rounds[0] // most
        experiment.check(levers.apply(levers.fullest(), depot), scenarios=surveyed + _FULL_RUNS)
        self._searched: dict[Plan, Floats] = {}
        self._confirmed: dict[Plan, FleetRuns] = {}

    @property
    def tried(self) -> dict[Plan, Estimate]:
        """The readiness of each plan that was simulated on the search's seed."""
        return {plan: Estimate.of(sample) for plan, sample in self._searched.items()}

    def search(self, plan: Plan, replications: int) -> Floats:
        """A plan's readiness in the first replications of the search's seed."""
        if len(self._searched.get(plan, ())) < replications:
            experiment = replace(self.experiment, replications=replications)
            runs = simulate_long_run(self.levers.apply(plan, self.depot), experiment)
            self._searched[plan] = runs.readiness
        return self._searched[plan][:replications]

    def confirm(self, plan: Plan) -> FleetRuns:
        """A plan's runs on the fresh seeds."""
        if plan not in self._confirmed:
            changed = self.levers.apply(plan, self.depot)
            self._confirmed[plan] = simulate_long_run(changed, self.experiment.fresh())
        return self._confirmed[plan]

    def outcome(self, plan: Plan) -> Outcome:
        """A plan's cost and confirmed readiness."""
        return Outcome(plan, self.levers.cost(plan), Estimate.of(self.confirm(plan).readiness))

    def gain(self, plan: Plan, over: Plan) -> Estimate:
        """The confirmed readiness of one plan less another's, paired run by run."""
        return Estimate.of(self.confirm(plan).readiness - self.confirm(over).readiness)

    def may_meet(self, plan: Plan, target: float) -> bool:
        """Whether a plan gets through the early rounds without falling clearly short."""
        return all(
            Estimate.of(self.search(plan, count)).interval(CERTAINTY)[1] >= target
            for count in self.rounds[:-1]
        )
