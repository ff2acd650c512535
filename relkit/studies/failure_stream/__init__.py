"""What preventing secondary failures is worth, after Muślewski, Woropay and Bojar."""

from relkit.studies.failure_stream._analysis import analyse
from relkit.studies.failure_stream._paper import reproduction
from relkit.studies.failure_stream._parameters import Parameters

__all__ = ["Parameters", "analyse", "reproduction"]

HEADLINE = ("effectiveness.*.50", "mean_time_between_failures")
