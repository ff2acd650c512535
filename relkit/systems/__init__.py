"""k-out-of-n systems whose elements fail from several causes, and when to inspect them."""

from relkit.systems._costs import Costs
from relkit.systems._exact import (
    element_mean_life,
    element_reliability,
    exact_mean_distance,
    exact_reliability,
)
from relkit.systems._history import Event, history
from relkit.systems._inspection import (
    BestInterval,
    CostPoint,
    LongestInterval,
    best_interval,
    longest_interval,
)
from relkit.systems._materials import (
    Material,
    MaterialComparison,
    MaterialOutcome,
    compare_materials,
)
from relkit.systems._past_limit import PastLimit, past_limit
from relkit.systems._prevention import BestRenewal, best_renewal
from relkit.systems._renewal import exceedance_distribution
from relkit.systems._simulation import Runs, simulate
from relkit.systems._system import Cause, System

__all__ = [
    "BestInterval",
    "BestRenewal",
    "Cause",
    "CostPoint",
    "Costs",
    "Event",
    "LongestInterval",
    "Material",
    "MaterialComparison",
    "MaterialOutcome",
    "PastLimit",
    "Runs",
    "System",
    "best_interval",
    "best_renewal",
    "compare_materials",
    "element_mean_life",
    "element_reliability",
    "exact_mean_distance",
    "exact_reliability",
    "exceedance_distribution",
    "history",
    "longest_interval",
    "past_limit",
    "simulate",
]
