"""The figures that a fleet reports: rates, comparisons, growth, forecasts and demonstrations."""

from relkit.indicators._actors import Actors, judge_vehicles
from relkit.indicators._demonstration import Demonstration, demonstrate
from relkit.indicators._forecast import Forecast, forecast_failures
from relkit.indicators._growth import PowerLaw, fit_power_law
from relkit.indicators._modification import Effect, modification_effect
from relkit.indicators._ratios import rate_ratios
from relkit.indicators._service import Service

__all__ = [
    "Actors",
    "Demonstration",
    "Effect",
    "Forecast",
    "PowerLaw",
    "Service",
    "demonstrate",
    "fit_power_law",
    "forecast_failures",
    "judge_vehicles",
    "modification_effect",
    "rate_ratios",
]
