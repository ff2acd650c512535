"""Studies: each is one validated parameter class and one function from it to findings."""

from relkit.reading._paths import Data
from relkit.studies._base import Check, Findings, StudyParameters
from relkit.studies._result import Result, run

__all__ = ["Check", "Data", "Findings", "Result", "StudyParameters", "run"]
