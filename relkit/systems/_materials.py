"""Comparing the materials of which a system's elements could be made."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from relkit._computing.checks import require_price
from relkit._computing.progress import tracked
from relkit.errors import InputError, suggestion
from relkit.estimates import Estimate
from relkit.systems._costs import Costs
from relkit.systems._exact import element_mean_life
from relkit.systems._inspection import BestInterval, best_interval
from relkit.systems._system import Cause, System
from relkit.systems._trials import Trials, check_search

PRESENT = "present"
MAX_MATERIALS = 20


@dataclass(frozen=True)
class Material:
    """Another make of element.

    Attributes
    ----------
    causes
        They take the place of the system's causes of the same names; its others stay.
    replacement_cost
        The price of one such element, if it is not that in `Costs`.
    """

    causes: Mapping[str, Cause]
    _: KW_ONLY
    replacement_cost: float | None = None

    def __post_init__(self) -> None:
        if self.replacement_cost is not None:
            require_price("replacement_cost", self.replacement_cost)

    def fitted_to(self, system: System) -> System:
        """The system with its elements made of this material."""
        for name in self.causes:
            if name not in system.causes:
                raise InputError(f"there is no cause '{name}'. {suggestion(name, system.causes)}")
        return replace(system, causes={**system.causes, **self.causes})

    def priced(self, costs: Costs) -> Costs:
        """The costs with this material's price."""
        price = self.replacement_cost
        return costs if price is None else replace(costs, replacement=price)


@dataclass(frozen=True)
class MaterialOutcome:
    """One material over the horizon.

    Attributes
    ----------
    mean_life
        Of one element, to its first failure of any cause; exact.
    replacements, system_failures, overworn_share
        At the system's own inspection interval.
    overworn_change
        `overworn_share` less that of the present material, run by run.
    best, saving
        Given costs: the material's cheapest interval, and what it saves there over the present
        material at the cheapest interval for that.
    """

    mean_life: float
    replacements: Estimate
    system_failures: Estimate
    overworn_share: Estimate
    overworn_change: Estimate
    best: BestInterval | None
    saving: Estimate | None


@dataclass(frozen=True)
class MaterialComparison:
    """Materials ranked by cost or, with no costs, by overworn share.

    Attributes
    ----------
    outcomes
        By name, best first. The system's own material is named "present".
    lead
        By how much the second exceeds the first, run by run.
    clear
        Whether the two can be told apart: by `lead`, or as only the first keeps within the limit.
    """

    outcomes: Mapping[str, MaterialOutcome]
    lead: Estimate
    clear: bool


def compare_materials(
    system: System,
    horizon: float,
    materials: Mapping[str, Material],
    *,
    costs: Costs | None = None,
    limit: float | None = None,
    intervals: Sequence[float] | None = None,
    replications: int = 1000,
    seed: int = 1,
) -> MaterialComparison:
    """Compare other materials with the system's own, on common random numbers.

    Given `costs`, each material gets the cheapest of `intervals` for it that keeps the overworn
    share within `limit` (see `best_interval`), and they are compared on runs that those searches
    never saw. A material that cannot keep within the limit ranks after all that can.
    """
    check_materials(system, horizon, materials, replications, intervals, int(costs is not None))
    fresh = Trials(horizon, replications, seed).fresh()
    search: dict[str, Any] = {"intervals": intervals, "replications": replications, "seed": seed}
    outcomes, shares, scores, barred = {}, {}, {}, set()
    for name, material in tracked({PRESENT: Material({}), **materials}.items(), "Materials"):
        fitted = material.fitted_to(system)
        runs = fresh.run(fitted, system.inspection_interval)
        scores[name] = shares[name] = runs.overworn_share
        best = saving = None
        if costs is not None:
            prices = material.priced(costs)
            best = best_interval(fitted, horizon, prices, limit=limit, **search)
            scores[name] = prices.total(fresh.run(fitted, best.interval))
            saving = Estimate.of(scores[PRESENT] - scores[name])
            if best.limit != limit:
                barred.add(name)
        outcomes[name] = MaterialOutcome(
            mean_life=element_mean_life(fitted),
            replacements=Estimate.of(runs.replacements),
            system_failures=Estimate.of(runs.system_failures),
            overworn_share=Estimate.of(shares[name]),
            overworn_change=Estimate.of(shares[name] - shares[PRESENT]),
            best=best,
            saving=saving,
        )
    ranked = sorted(scores, key=lambda n: (n in barred, scores[n].mean(), n != PRESENT, n))
    lead = Estimate.of(scores[ranked[1]] - scores[ranked[0]])
    clear = lead.differs_from() or len(barred) == len(ranked) - 1
    return MaterialComparison({name: outcomes[name] for name in ranked}, lead, clear)


def check_materials(
    system: System,
    horizon: float,
    materials: Mapping[str, Material],
    replications: int,
    intervals: Sequence[float] | None,
    searches: int,
) -> None:
    """Refuse materials that do not fit the system, or too much work with `searches` for each."""
    if not 1 <= len(materials) <= MAX_MATERIALS:
        raise InputError(f"materials must name 1 to {MAX_MATERIALS}; got {len(materials)}.")
    if PRESENT in materials:
        raise InputError(f"materials: '{PRESENT}' names the system's own material. Rename yours.")
    searches *= len(materials) + 1
    check_search(system, horizon, replications, intervals, searches)
    for name, material in materials.items():
        try:
            check_search(material.fitted_to(system), horizon, replications, intervals, searches)
        except InputError as error:
            raise InputError(f"materials.{name}: {error}") from None
