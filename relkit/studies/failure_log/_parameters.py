"""The keys of the study."""

from typing import Annotated, Literal

from pydantic import Field

from relkit._files.schema import Positive, Seed
from relkit.reading import LogFormat
from relkit.reading._formats import Texts
from relkit.studies import Data, StudyParameters


class Parameters(LogFormat, StudyParameters):
    """A fleet's failure log, divided into primary and secondary failures."""

    data: Data
    """The log: a CSV, TSV, XLSX, XLS or ODS file, or a list of them."""
    cutoff: Annotated[Positive, Field(ge=1e-9, le=1e15)] | None = None
    """The longest time from a failure to a secondary one, in the log's unit. By default the log
    chooses, starting from 7 days or, in another unit, about a fifth of the mean time between
    failures."""
    control: Texts | None = None
    """Subsystems whose events come with use and that no repair causes, such as collisions. They
    show how unevenly the vehicles were used, which narrows the range of the primary share."""
    in_service: Literal["throughout", "first_to_last"] = "throughout"
    """When each vehicle could have failed: `throughout` its observation, or only from its
    `first_to_last` failure. The second suits a fleet whose vehicles came and went unrecorded."""
    seed: Seed = 1
    """Fixes the random numbers of the bootstrap and the clustering test."""
