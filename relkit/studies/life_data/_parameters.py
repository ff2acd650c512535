"""The keys of a `life_data` parameter file."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from relkit._computing.checks import MAX_PRICE
from relkit._files.schema import Number, Positive, Section, Seed, Whole
from relkit.lives._goodness import MOST_RESAMPLES
from relkit.lives._known_shape import KNOWN_SHAPES
from relkit.reading import LifeFormat
from relkit.reading._formats import Text
from relkit.studies import Data, StudyParameters

MOST_MODES = 100  # as many causes as `contact_plates` takes

ModeLaw = Literal["exponential", "weibull", "weibull3", "lognormal", "gamma", "best"]
Names = Annotated[list[str], Field(max_length=MOST_MODES)]
Percent = Annotated[Number, Field(ge=0.001, le=99.999)]
Price = Annotated[Positive, Field(le=MAX_PRICE)]


class Costs(Section):
    """The whole cost of one replacement, in any one currency."""

    planned: Price
    """A replacement before failure."""
    failure: Price
    """A replacement after failure: the part, the work, and the delay or damage."""


class Parameters(LifeFormat, StudyParameters):
    """A law fitted to the lives of like components."""

    data: Data
    """The file of lives, or a list of files: one row for each unit or group of units."""
    law: Literal[ModeLaw, "weibull_exponential"] = "best"
    """The law to fit. `weibull3` has a location, `weibull_exponential` is two competing causes,
    and `best` chooses a law by AICc, or joins those of the modes, with bounds that allow for every
    law that the data cannot reject."""
    mode_laws: Annotated[dict[str, ModeLaw], Field(max_length=MOST_MODES)] = Field(
        default_factory=dict
    )
    """The law of each failure mode named here, in place of `law`. Under `law: best` a mode not
    named here is Weibull, unless another law leads by more than 2 in AICc."""
    wear_modes: Names = Field(default_factory=list)
    """For `weibull_exponential` with a mode column: the modes that make up the Weibull cause. By
    default, the one mode that gives the greatest likelihood."""
    hidden_causes: Names = Field(default_factory=list)
    """The causes to mark `hidden` in the `causes` block. The others are `stopping`."""
    confidence: Annotated[Number, Field(ge=0.5, le=0.999)] = 0.95
    """The two-sided level of all bounds. At 0.9, each bound alone is a one-sided 95% bound."""
    b_lives: Annotated[list[Percent], Field(max_length=50)] = Field(default_factory=list)
    """Percentages failed for which to give the age, beside B10: `[1, 50]` adds B1 and B50."""
    ages: Annotated[list[Annotated[Positive, Field(le=1e30)]], Field(max_length=200)] = Field(
        default_factory=list
    )
    """Ages at which to give the reliability."""
    reference_group: Text | None = None
    """With `columns.group`: the group to which the others are compared. By default, the first in
    the file that had a failure."""
    shape: Annotated[Number, Field(ge=KNOWN_SHAPES[0], le=KNOWN_SHAPES[1])] | None = None
    """A Weibull shape known from experience (Weibayes). The law is then `weibull`, and no unit
    need have failed."""
    forecast_horizon: Annotated[Positive, Field(le=1e30)] | None = None
    """Forecast the failures of the suspended units, and the spares to hold, over this much more
    age, in the unit of the lives."""
    spares_chance: Annotated[Number, Field(ge=0.5, le=0.999)] = 0.95
    """With `forecast_horizon`: the wanted chance of not running out of spares."""
    costs: Costs | None = None
    """Find the age of replacement that costs least at these prices."""
    resamples: Annotated[Whole, Field(ge=0, le=MOST_RESAMPLES)] = 499
    """The most bootstrap resamples for the p-values of the tests of fit; 0 skips the tests."""
    seed: Seed = 1
    """Fixes the random numbers of the tests of fit, and of the doubt in a forecast or an age of
    replacement."""

    @model_validator(mode="before")
    @classmethod
    def _a_shape_settles_the_law(cls, given: Any) -> Any:
        known = isinstance(given, dict) and given.get("shape") is not None
        return given | {"law": "weibull"} if known and given.get("law", "best") == "best" else given

    @model_validator(mode="after")
    def _keys_agree(self) -> "Parameters":
        if self.wear_modes and self.law != "weibull_exponential":
            raise ValueError("wear_modes needs `law: weibull_exponential`. Set that, or remove it.")
        if self.shape and (self.law != "weibull" or self.mode_laws):
            raise ValueError(
                "shape is that of a Weibull law for every failure. Remove `law` and `mode_laws`, "
                "or the shape."
            )
        if self.reference_group is not None and not self.columns.group:
            raise ValueError(
                "reference_group needs a column of groups. Name it in `columns.group`."
            )
        if 0 < self.resamples < 19:
            raise ValueError(
                "resamples: with fewer than 19, no test could reject at 5%. Give more, or 0."
            )
        return self
