"""Simulating plans on common random numbers, each no more than once."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import partial

from relkit._computing.arrays import Floats
from relkit._showing.text import joined
from relkit.errors import InputError
from relkit.estimates import Estimate
from relkit.fleet import Depot, Experiment, FleetRuns, mean_of, simulate
from relkit.fleet._experiment import MAX_WORK, work_of_one
from relkit.fleet._results import ratio_terms
from relkit.fleet._routing import moves_the_reserve
from relkit.planning._levers import Levers, Plan
from relkit.planning._screen import Screen

FEWEST_REPLICATIONS = 8
_AMPLE_REPLICATIONS = 128
_SLIGHT_WORK = 3e7  # locomotive-periods: a smaller simulation leaves time to search for longer
_MOST_WORK = MAX_WORK // 30  # in the runs of one plan; a study makes those of about 200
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
    return _lasting(simulate(depot, experiment))


def _lasting(runs: FleetRuns) -> FleetRuns:
    loads = [
        runs.visits(name) * mean_of(station.duration) / (station.channels * runs.experiment.periods)
        for name, station in runs.depot.stations.items()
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
        _check_work(levers.apply(levers.fullest(), depot), experiment)
        self._screen = Screen(depot, levers, replace(experiment, replications=self.rounds[0]))
        self._unit = max(most * work_of_one(depot, experiment), _SLIGHT_WORK)
        self._spent = 0.0  # on the search's seed, in units of a full simulation
        self._searched: dict[Plan, Floats] = {}
        self._ceilings: dict[Plan, Floats] = {}  # on the plans with fewer locomotives or channels
        self._exhaustive: dict[float, bool] = {}  # by target: whether no cheaper plan was left open
        self._confirmed: dict[Plan, FleetRuns] = {}

    @property
    def tried(self) -> dict[Plan, Estimate]:
        """The readiness of each plan that was simulated on the search's seed."""
        return {plan: Estimate.of(sample) for plan, sample in self._searched.items()}

    def search(self, plan: Plan, replications: int) -> Floats:
        """A plan's readiness in the first replications of the search's seed."""
        if len(self._searched.get(plan, ())) < replications:
            experiment = replace(self.experiment, replications=replications)
            runs = simulate(self.levers.apply(plan, self.depot), experiment)
            self._spent += self._work(plan, replications)
            self._searched[plan] = lasting = _lasting(runs).readiness
            # A reserve that is sent to a station can overload it, so more can score less.
            self._ceilings[plan] = (
                runs.readiness if moves_the_reserve(self.depot.routing) else lasting
            )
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

    def _work(self, plan: Plan, replications: int) -> float:
        fleet = replace(self.depot, locomotives=self.depot.locomotives + plan.locomotives)
        return replications * work_of_one(fleet, self.experiment) / self._unit


def _check_work(fullest: Depot, experiment: Experiment) -> None:
    """Refuse runs too long to search with, and name settings that will be taken."""

    def work(settings: dict[str, int]) -> float:
        changed = replace(experiment, **settings)
        return changed.replications * work_of_one(fullest, changed)

    def too_much(key: str, value: int) -> bool:
        return work(advice | {key: value}) > _MOST_WORK

    if work({}) <= _MOST_WORK:
        return experiment.check(fullest)
    advice: dict[str, int] = {}
    usual = Experiment()
    for key, least in (
        ("warm_up", max(experiment.periods, usual.warm_up)),
        ("replications", _AMPLE_REPLICATIONS),
        ("periods", usual.periods),
        ("warm_up", usual.warm_up),
        ("replications", FEWEST_REPLICATIONS),
    ):
        values = range(least, advice.get(key, getattr(experiment, key)))
        if values and work(advice) > _MOST_WORK:
            fitting = bisect_right(values, False, key=partial(too_much, key))
            advice[key] = values[max(fitting - 1, 0)]
    raise InputError(
        f"The runs of the largest plan come to about {work({}):.1e} locomotive-periods, and a "
        f"search takes up to {_MOST_WORK:.1e}. Lower replications or periods: set "
        f"{joined([f'{key} to {value}' for key, value in advice.items()])}."
    )
