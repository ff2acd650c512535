"""What the steps of the analysis found."""

from dataclasses import dataclass

import pandas as pd

from relkit.reading import WearTable
from relkit.studies.wear._laws import Laws
from relkit.studies.wear._schedule import Schedule
from relkit.wear import WearPaths
from relkit.wear._straightness import Straightness


@dataclass(frozen=True)
class Details:
    """The models' own results. `group` has a name, perhaps empty, for each life of the `paths`.

    Where the readings support no life, `laws` and `schedule` are None and `lacking` says why.
    """

    table: WearTable
    paths: WearPaths
    group: pd.Series
    straightness: Straightness
    laws: Laws | None
    schedule: Schedule | None
    lacking: str

    @property
    def unit(self) -> str:
        """Of time; empty where the file is silent."""
        return self.table.unit or ""

    @property
    def dated(self) -> bool:
        """Whether the times are dates."""
        return self.table.time_kind == "date"
