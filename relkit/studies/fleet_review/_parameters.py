"""The keys of the study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from relkit._files.schema import Number, Positive, Section, Seed
from relkit.reading._formats import Moment, ReviewFormat, Text, Texts
from relkit.studies import Data, StudyParameters

_Confidence = Annotated[Number, Field(ge=0.5, le=0.999)]
_Amount = Annotated[Positive, Field(ge=1e-9, le=1e15)]


class ContractSection(Section):
    """What the supplier promised. Give the time or the distance."""

    mean_time_between_failures: _Amount | None = None
    """In the log's unit, which is days in service for a dated log."""
    mean_distance_between_failures: _Amount | None = None
    """In the unit of the distances."""
    confidence: _Confidence = 0.9
    """The one-sided confidence with which it must be shown."""

    @model_validator(mode="after")
    def _one_promise(self) -> Self:
        if (self.mean_time_between_failures is None) == (
            self.mean_distance_between_failures is None
        ):
            raise ValueError(
                "give one of mean_time_between_failures and mean_distance_between_failures."
            )
        return self


class ModificationSection(Section):
    """A change that was made to some vehicles, or to all."""

    date: Moment | None = None
    """The day (or age, or reading) on which it was made. For a day for each vehicle, name the
    register's column as `register_columns.modified` instead."""
    vehicles: Texts | None = None
    """The vehicles that got it on `date`; `*` stands for any text. By default, all."""
    subsystems: Texts | None = None
    """The subsystems that it should help. By default, all failures are counted."""


class Parameters(ReviewFormat, StudyParameters):
    """A review of a fleet from its log: rates, losses, bad actors, comparisons and a forecast."""

    data: Data
    """The log: a CSV, TSV, XLSX, XLS or ODS file, or a list of them."""
    period: Literal["month", "quarter", "four_weeks", "year"] = "month"
    """The reporting period of a dated log. Four-week periods start on its first day."""
    target: _Amount | None = None
    """The mean distance between failures to aim for; or the mean time, if no distance is known."""
    reference_group: Text | None = None
    """The group or class that the others are compared with. By default, the one that ran most."""
    modification: ModificationSection | None = None
    """A change whose effect is to be judged."""
    forecast_horizon: _Amount | None = None
    """How far to forecast, in the log's unit. By default 365, if that is days."""
    contract: ContractSection | None = None
    """A promised mean time or distance between failures."""
    confidence: _Confidence = 0.95
    """That of every interval, but for the contract's bound and the range of the repeat share."""
    cutoff: _Amount | None = None
    """The longest time from a failure to a secondary one, as in `failure_log`."""
    in_service: Literal["throughout", "first_to_last"] = "throughout"
    """When each vehicle could have failed: `throughout` its observation, or only from its
    `first_to_last` failure. The second suits a fleet whose vehicles came and went unrecorded."""
    seed: Seed = 1
    """Fixes the random numbers of the resampling."""

    @model_validator(mode="after")
    def _dated_once(self) -> Self:
        change, registered = self.modification, self.register_columns.modified
        if registered and self.register is None:
            raise ValueError("register_columns.modified names a column, so give the `register`.")
        if change and registered and (change.date is not None or change.vehicles):
            raise ValueError(
                "register_columns.modified gives the vehicles and their dates, so leave out "
                "modification.date and modification.vehicles."
            )
        if change and not registered and change.date is None:
            raise ValueError("give modification.date, or register_columns.modified.")
        return self
