"""The keys of the study `fleet`."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from relkit._files.schema import Probability, Section, Whole
from relkit.errors import InputError
from relkit.fleet import Depot
from relkit.fleet._compare import OPTIONS_OFF
from relkit.fleet._depot import MAX_LOCOMOTIVES
from relkit.fleet._least_fleet import checked_search
from relkit.fleet._marginal import check_marginal_work
from relkit.studies._base import StudyParameters
from relkit.studies.fleet._depot import (
    DIAGNOSTICS,
    DepotParameters,
    ExperimentParameters,
    StationParameters,
)


class OtherVariant(Section):
    """The same depot with diagnostics added (from V1) or taken away (from V2)."""

    diagnostics: StationParameters = DIAGNOSTICS
    """The station D that a V1 depot would get."""
    failure_probability: Probability | None = None
    """The other variant's failure probability, if you assume that it differs."""

    def of(self, depot: Depot) -> Depot:
        """The other variant of `depot`."""
        if depot.variant == "V1":
            other = depot.with_diagnostics(self.diagnostics.build())
        else:
            other = depot.without_diagnostics()
        if self.failure_probability is None:
            return other
        return replace(other, failure_probability=self.failure_probability)


class Parameters(ExperimentParameters, DepotParameters, StudyParameters):
    """How much of its demand a fleet meets, and where its depot chokes."""

    marginal_gains: bool = False
    """Whether to find what one more locomotive, or one more channel at each station, is worth."""
    target_readiness: Annotated[Probability, Field(gt=0, lt=1)] | None = None
    """Finds the least fleet whose mean readiness reaches this, such as 0.98."""
    most_locomotives: Annotated[Whole, Field(ge=1, le=MAX_LOCOMOTIVES)] | None = None
    """The largest fleet that this search tries; by default three times the peak demand, or twice
    the fleet if that is more."""
    other_variant: OtherVariant | None = None
    """Compares V1 with V2; {} takes the defaults."""
    option_effects: bool = False
    """Whether to find what each of the three options that is on does to the results."""

    @model_validator(mode="after")
    def _check_work(self) -> Self:
        depot, experiment = self.depot(), self.experiment()
        others = (self.other_variant is not None) + self.option_effects * len(OPTIONS_OFF)
        experiment.check(depot, scenarios=1 + others)
        if self.marginal_gains:
            check_marginal_work(depot, experiment)
        if self.target_readiness is not None:
            checked_search(depot, experiment, self.target_readiness, self.most_locomotives)
        elif self.most_locomotives is not None:
            raise InputError("most_locomotives bounds a search: give target_readiness with it.")
        if self.other_variant is not None:
            try:
                self.other_variant.of(depot)
            except InputError as error:
                raise InputError(f"other_variant: this depot has none, since {error}") from None
        return self
