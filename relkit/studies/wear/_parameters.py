"""The keys of a `wear` parameter file."""

from typing import Annotated

from pydantic import Field

from relkit._files.schema import Number, Positive, Seed, Whole
from relkit.reading import WearFormat
from relkit.reading._formats import Text
from relkit.studies import Data, StudyParameters

Reading = Annotated[Number, Field(ge=-1e12, le=1e12)]
Span = Annotated[Positive, Field(ge=1e-9, le=1e12)]


class Parameters(WearFormat, StudyParameters):
    """The wear of like parts, from their measurements."""

    data: Data
    """The file of readings, or a list of files: one reading a row, or a card with a column for
    each inspection."""
    limit: Reading
    """The reading at which a part is worn out. Readings may fall to it or rise to it."""
    new: Reading | None = None
    """The reading of a new part. By default it is estimated from the readings."""
    inspection_interval: Span | None = None
    """From a part's last reading to its next inspection, in the unit of time (days for dates). By
    default, each place's usual gap between readings."""
    monthly_usage: Span | None = None
    """How far a part runs in a month, in the unit of time; by default, what the dates show. For
    readings by date alone it is in km, and puts the `causes` block in km."""
    periods: Annotated[Whole, Field(ge=1, le=120)] = 12
    """For how many months to forecast renewals; with no dates or usage, how many inspection
    intervals."""
    reference_group: Text | None = None
    """The group that the others are compared with. By default, the one with the most lives."""
    working_share: Annotated[Number, Field(ge=0.001, le=1)] = 1
    """The share of the time in which a part works, such as 0.5 for two pantographs used in turn.
    It scales the `causes` block alone, since `contact_plates` counts only distance worked."""
    confidence: Annotated[Number, Field(ge=0.5, le=0.99)] = 0.95
    """The two-sided level of all bounds."""
    seed: Seed = 1
    """Fixes the random numbers behind the bounds and the forecast."""
