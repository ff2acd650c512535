"""The chain of work from a log to a plan, and everything that it finds on the way."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field, replace

import numpy as np

from relkit import planning
from relkit._computing.arrays import Floats
from relkit.fleet import Depot, Experiment, simulate
from relkit.fleet._cycles import demands_of, starting_at
from relkit.planning import Outcome, Plan, Prospect, Trials
from relkit.streams import FailureHistory
from relkit.studies.depot_plan._calendar import in_days_worked
from relkit.studies.depot_plan._costs import FailureCost, failure_cost
from relkit.studies.depot_plan._names import Name, name_of
from relkit.studies.depot_plan._observing import apart_from_control, observe, repairs_among, visits
from relkit.studies.depot_plan._parameters import Parameters, TargetSection
from relkit.studies.depot_plan._stays import Workload, workload
from relkit.studies.failure_log._control import read_with_control
from relkit.studies.failure_log._histories import Observation

_YEAR, _YEARS_PER_REPLICATION = 365, 4


@dataclass(frozen=True, eq=False)
class Details:
    """The models' own results.

    Attributes
    ----------
    vehicle
        What the vehicles are called.
    workload
        The log's own visits to the shop, and how long they took.
    featured
        The recommended plan or, if none meets the target, the nearest. `contributions`, `years`
        and `markov` are of this plan.
    safer
        The cheapest plan of the frontier that has the assurance, if the recommended one lacks it.
    years
        Readiness in single simulated years.
    """

    parameters: Parameters
    observation: Observation
    history: FailureHistory
    vehicle: Name
    workload: Workload
    failure_cost: FailureCost
    evidence: planning.Evidence
    calibration: planning.Calibration
    trials: Trials
    choice: planning.Choice
    frontier: tuple[Outcome, ...]
    featured: Outcome
    safer: Outcome | None
    prospects: dict[Plan, Prospect]
    beyond_depot: float
    steps: list[planning.Worth]
    contributions: list[planning.Worth]
    combinations: dict[tuple[str, ...], Outcome | None]
    years: Floats
    markov: planning.MarkovCheck
    baseline_markov: planning.MarkovCheck

    @property
    def baseline(self) -> Outcome:
        """The depot as it is, under the demand to plan for."""
        return self.trials.outcome(Plan())


def work_out(parameters: Parameters) -> Details:
    """Read the log, calibrate the depot, search the plans and weigh the risk."""
    log = read_with_control(parameters.data, parameters, parameters.control)
    whole = observe(log, parameters.cutoff, parameters.in_service)
    observation, control = apart_from_control(whole, parameters)
    log = observation.log
    lines = visits(log.failures)
    history = observation.history(lines)
    experiment = parameters.experiment()
    depot, defects, target = parameters.depot.build(), parameters.depot.defects(), parameters.target
    if parameters.depot.resource_in == "calendar_days":
        depot = in_days_worked(depot, history, experiment)
    evidence = planning.weigh_log(
        history,
        depot,
        experiment,
        cutoff=parameters.cutoff,
        defects=defects,
        repairs=repairs_among(observation, lines, parameters.control),
        control=control,
    )
    fitted = planning.calibrate(depot, evidence.rates, experiment, defects=defects)
    levers = parameters.levers.build()
    trials = Trials(parameters.facing_the_future(fitted.depot), levers, experiment)
    choice = planning.cheapest_plan(trials, target.readiness)
    risk = _Risk(planning.Uncertainty(evidence, fitted, trials), target)
    known = [choice.best.plan] if choice.best else []
    frontier = planning.frontier(trials, risk.readiness_to_survey(choice.best), including=known)
    featured = choice.best or _nearest(trials, frontier)
    risk.of(Plan())
    safer = None if risk.is_assured(featured) or not choice.best else risk.safer(featured, frontier)
    runs = trials.confirm(featured.plan)
    return Details(
        parameters=parameters,
        observation=observation,
        history=history,
        vehicle=name_of(parameters.vehicle, log),
        workload=workload(observation, lines),
        failure_cost=failure_cost(log, lines, parameters.levers.failure_cost),
        evidence=evidence,
        calibration=fitted,
        trials=trials,
        choice=choice,
        frontier=frontier,
        featured=featured,
        safer=safer,
        prospects=risk.prospects,
        beyond_depot=risk.uncertainty.beyond_depot,
        steps=planning.single_steps(trials),
        contributions=planning.contributions(trials, featured.plan),
        combinations=planning.combinations(trials, target.readiness),
        years=_single_years(runs.depot, experiment.fresh()),
        markov=planning.markov_check(runs),
        baseline_markov=planning.markov_check(trials.confirm(Plan())),
    )


def _single_years(depot: Depot, experiment: Experiment) -> Floats:
    """Readiness in single years. A cycle of several years gives each of them an equal part."""
    years = math.ceil(len(demands_of(depot)) / _YEAR)
    count = math.ceil(_YEARS_PER_REPLICATION * experiment.replications / years)
    samples = []
    for year in range(years):
        own = replace(experiment, periods=_YEAR, replications=count, seed=experiment.seed ^ year)
        samples.append(simulate(starting_at(depot, year * _YEAR), own).readiness)
    return np.concatenate(samples)


def _nearest(trials: Trials, frontier: tuple[Outcome, ...]) -> Outcome:
    """The cheapest plan that the runs cannot tell from the readiest."""
    top = frontier[-1].plan
    return next(one for one in frontier if not trials.gain(top, one.plan).differs_from(0))


@dataclass
class _Risk:
    """The prospects of plans, each worked out once."""

    uncertainty: planning.Uncertainty
    target: TargetSection
    prospects: dict[Plan, Prospect] = field(default_factory=dict)

    def of(self, plan: Plan) -> Prospect:
        if plan not in self.prospects:
            self.prospects[plan] = self.uncertainty.prospect(plan, self.target.readiness)
        return self.prospects[plan]

    def is_assured(self, outcome: Outcome) -> bool:
        return self.of(outcome.plan).probability.mean >= self.target.assurance

    def safer(self, than: Outcome, frontier: tuple[Outcome, ...]) -> Outcome | None:
        dearer = [outcome for outcome in frontier if outcome.cost > than.cost]
        return next(iter(dearer[bisect_left(dearer, True, key=self.is_assured) :]), None)

    def readiness_to_survey(self, best: Outcome | None) -> float:
        """Where the demand unmet is half that allowed, or less if the assurance will need it."""
        margin = 2.0
        if best and not self.is_assured(best):
            bad = np.quantile(self.of(best.plan).readiness_draws, 1 - self.target.assurance)
            margin = max(margin, ((1 - bad) / max(1 - best.readiness.mean, 1e-9)) ** 2)
        return 1 - (1 - self.target.readiness) / margin
