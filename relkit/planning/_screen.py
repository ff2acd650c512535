"""The Markov network's forecast of any plan, which tells a search where to look."""

from collections import Counter
from dataclasses import replace

import numpy as np

from relkit._computing.arrays import Floats
from relkit.fleet import Depot, Experiment, simulate
from relkit.fleet._cycles import pooled_demand
from relkit.fleet._results import vehicle_days
from relkit.planning._boxes import channels_of
from relkit.planning._levers import Levers, Plan
from relkit.planning._network import days_per_day_worked, readiness_by_fleet


class Screen:
    """Forecasts from a few runs of each repair programme, with diagnostics and without."""

    def __init__(self, depot: Depot, levers: Levers, experiment: Experiment) -> None:
        self._depot, self._levers, self._experiment = depot, levers, experiment
        self._demand = pooled_demand(depot)
        self._pilots: dict[tuple[bool, str | None], tuple[dict[str, float], int]] = {}
        self._curves: dict[Plan, Floats] = {}

    def readiness(self, plan: Plan) -> float:
        """A plan's Markov readiness."""
        return float(self.by_locomotives(plan)[plan.locomotives])

    def by_locomotives(self, plan: Plan) -> Floats:
        """The Markov readiness of the rest of a plan with 0, 1, 2… more locomotives."""
        rest = replace(plan, locomotives=0)
        if rest not in self._curves:
            days, fleet = self._pilot(rest)
            channels = Counter({name: one.channels for name, one in self._depot.stations.items()})
            channels.update(channels_of(rest))
            stations = [(load, channels[name]) for name, load in days.items()]
            most = fleet + self._levers.locomotives.most
            curve = readiness_by_fleet(self._demand, stations, most, fleet)
            self._curves[rest] = np.maximum.accumulate(curve[fleet:])
        return self._curves[rest]

    def _pilot(self, plan: Plan) -> tuple[dict[str, float], int]:
        """The stations' loads, and the mean fleet after arrivals and retirements."""
        kind = bool(plan.diagnostics), plan.repairs
        if kind not in self._pilots:
            top = self._levers.fullest()
            roomy = Plan(0, top.channels, top.diagnostics * kind[0], plan.repairs)
            runs = simulate(self._levers.apply(roomy, self._depot), self._experiment)
            fleet = round(vehicle_days(runs).mean() / self._experiment.periods)
            self._pilots[kind] = days_per_day_worked(runs), max(fleet, 1)
        return self._pilots[kind]
