"""The keys of the study."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from relkit._files.schema import NonNegative, Positive, Section, Seed, Whole
from relkit.distributions import Gamma, GeneralisedGamma
from relkit.streams import (
    StreamModel,
)
from relkit.streams._effectiveness import MOST_SAMPLED
from relkit.studies import StudyParameters

_MOST_WORK = 200_000_000

# The effectiveness that the paper measured, and the cuts that it tried, in %.
MEASURED = {"IE": 0.326, "PN": 0.357, "NA": 0.302, "SI": 0.303, "HA": 0.363}
REDUCTIONS = (0, 25, 50, 75, 100)


class PrimaryGap(Section):
    """The generalised gamma law of the days from one primary failure to the next."""

    scale: Annotated[Positive, Field(ge=1e-6, le=1e9)]
    """The paper's b, in days."""
    shape: Annotated[Positive, Field(ge=0.1, le=1000)] = 1
    """The paper's p. With `power` also 1, primary failures are a Poisson stream."""
    power: Annotated[Positive, Field(ge=0.2, le=100)] = 1
    """The paper's ν. At 1 the law is the plain gamma."""


class SecondaryGap(Section):
    """The Erlang law of the days between failures within a run."""

    order: Annotated[Whole, Field(ge=1, le=1000)]
    """The number of exponential stages."""
    rate: Annotated[Positive, Field(ge=1e-6, le=1e6)]
    """The rate of each stage, per day. The mean gap is `order / rate`."""


_PRIMARY_GAP: Any = {"scale": 1, "shape": 5, "power": 1.25}
_SECONDARY_GAP: Any = {"order": 3, "rate": 2}


class Parameters(StudyParameters):
    """A simulated stream of primary and secondary failures, and the worth of better repairs."""

    primary_gap: PrimaryGap = _PRIMARY_GAP
    """The law of the gap between primary failures."""
    secondaries: Annotated[NonNegative, Field(le=100)] = 2
    """The mean of the Poisson number of secondary failures after a primary one."""
    secondary_gap: SecondaryGap = _SECONDARY_GAP
    """The law of the gap between failures within a run."""
    events: Annotated[Whole, Field(ge=10, le=200_000)] = 500
    """The failures in one simulated stream."""
    daily_mileage: Annotated[Positive, Field(le=1e6)] = 200
    """Kilometres a day, for the mean mileage between failures. The default is illustrative."""
    subsystems: Annotated[
        dict[Annotated[str, Field(max_length=200)], Annotated[Positive, Field(ge=0.01, le=1)]],
        Field(min_length=1, max_length=50),
    ] = MEASURED
    """Each subsystem's repair effectiveness today: primary failures over all, as a fraction."""
    reductions: Annotated[
        list[Annotated[NonNegative, Field(le=100)]], Field(min_length=1, max_length=101)
    ] = Field(default=list(REDUCTIONS))
    """The cuts in secondary failures to try, in per cent."""
    replications: Annotated[Whole, Field(ge=2)] = 400
    """The streams simulated for each subsystem and cut."""
    seed: Seed = 1
    """Fixes the random numbers."""

    @model_validator(mode="after")
    def _limit_work(self) -> Self:
        cells = len(self.subsystems) * len(self.reductions)
        most = min(MOST_SAMPLED, _MOST_WORK // cells) // self.events
        if self.replications > most:
            raise ValueError(
                f"replications: at most {most:,} can be run with {self.events:,} events for each "
                f"of {cells:,} subsystems and reductions. Lower it, or `events`."
            )
        return self

    @field_validator("reductions")
    @classmethod
    def _refuse_fractions(cls, cuts: list[float]) -> list[float]:
        if max(cuts) <= 1 and any(cut % 1 for cut in cuts):
            raise ValueError("are in per cent. Write 25 for a quarter, not 0.25.")
        return cuts

    def model(self) -> StreamModel:
        """The stream that these parameters describe."""
        within = Gamma(self.secondary_gap.order, 1 / self.secondary_gap.rate)
        return StreamModel(GeneralisedGamma(**dict(self.primary_gap)), self.secondaries, within)
