"""How reliable a k-out-of-n set of wearing elements is, and when to inspect it."""

from relkit.studies.contact_plates._analysis import analyse
from relkit.studies.contact_plates._paper import reproduction
from relkit.studies.contact_plates._parameters import Parameters

__all__ = ["Parameters", "analyse", "reproduction"]

HEADLINE = (
    "reliability_at_horizon",
    "overworn_share",
    "replacements",
    "cost",
    "best_interval.interval",
    "best_renewal.renewal_age",
    "longest_interval.interval",
)
