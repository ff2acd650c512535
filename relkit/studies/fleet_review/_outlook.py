"""Where the fleet is heading: its growth, its forecast, and its contract."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from relkit.errors import InputError
from relkit.indicators import (
    Demonstration,
    Forecast,
    PowerLaw,
    Service,
    demonstrate,
    forecast_failures,
)
from relkit.indicators._forecast import LONGEST_HORIZON, Trial, backtest, in_service, try_forecast
from relkit.studies.failure_log._histories import Observation
from relkit.studies.fleet_review._fleet import Fleet
from relkit.studies.fleet_review._parameters import ContractSection, Parameters
from relkit.studies.fleet_review._periods import periods_of


@dataclass(frozen=True)
class Outlook:
    """A forecast. That of a dated log has `trials` on its past, and one of its `latest` period."""

    horizon: float
    vehicles: int
    forecast: Forecast
    trials: list[Trial] = field(default_factory=list)
    latest: Trial | None = None

    def values(self) -> dict[str, Any]:
        """Its keys of results.json."""
        tried = {"tried": len(self.trials), "held": sum(trial.held for trial in self.trials)}
        own = {"horizon": self.horizon, "vehicles": self.vehicles, "backtest": tried}
        return vars(self.forecast) | own


def outlook_of(fleet: Fleet, growth: PowerLaw | None, parameters: Parameters) -> Outlook | None:
    """By the calendar in a dated log, and else by the power law; None if the log is too thin."""
    log, confidence = fleet.log, parameters.confidence
    horizon = parameters.forecast_horizon or (365.0 if log.unit == "days" else None)
    if horizon is None:
        return None
    if not log.whole_days:
        if growth is None:
            return None
        ages = np.zeros(fleet.by_time.vehicles)
        np.maximum.at(ages, fleet.by_time.owner, fleet.by_time.closes)
        return Outlook(horizon, len(ages), growth.forecast(ages, horizon, confidence))
    if horizon > LONGEST_HORIZON:
        raise InputError(f"forecast_horizon is in days here, and may be up to {LONGEST_HORIZON:,}.")
    service = fleet.by_time
    if parameters.in_service == "first_to_last":  # That would make the fleet seem to dwindle.
        whole = Observation.of(log, fleet.observation.cutoff, False)
        service = Service.of(whole.history(np.arange(len(log.failures))))
    try:
        forecast = forecast_failures(service, horizon, confidence)
    except InputError:
        return None
    edges = periods_of(fleet, parameters.period)[1]
    latest = try_forecast(service, edges[-2], edges[-1], confidence)
    trials = backtest(service, horizon, confidence)
    return Outlook(horizon, round(in_service(service)), forecast, trials, latest)


@dataclass(frozen=True)
class Contract:
    """The standard's verdict, and the one that allows for failures that come in runs."""

    service: Service
    required: float
    confidence: float
    found: Demonstration
    allowing: Demonstration

    @classmethod
    def of(cls, fleet: Fleet, terms: ContractSection) -> "Contract":
        """Judge a promise by time or by distance, as it was made."""
        distance = terms.mean_distance_between_failures
        service = fleet.by_distance if distance else fleet.by_time
        if service is None:
            raise InputError(
                "contract: no distance is known. Give `distances` or `columns.mileage`, or the "
                "contract's mean_time_between_failures."
            )
        required = distance or terms.mean_time_between_failures or 0
        trial = np.array([len(service.time), service.exposure.sum()])
        found, allowing = (
            demonstrate(failures, exposure, required, terms.confidence)
            for failures, exposure in (trial.tolist(), (trial / service.bunching).tolist())
        )
        return cls(service, required, terms.confidence, found, allowing)

    @property
    def verdict(self) -> str:
        """The one to act on: undecided, unless the two agree."""
        return self.found.verdict if self.found.verdict == self.allowing.verdict else "undecided"

    def values(self) -> dict[str, Any]:
        """Its keys of results.json."""
        return vars(self.found) | {
            "required": self.required,
            "confidence": self.confidence,
            "failures": len(self.service.time),
            "exposure": self.service.exposure.sum(),
            "lower_bound_allowing_for_runs": self.allowing.lower_bound,
        }
