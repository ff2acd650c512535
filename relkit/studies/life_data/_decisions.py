"""From the fit to the decisions that the keys ask for."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from relkit._computing.progress import tracked
from relkit.errors import InputError, suggestion
from relkit.lives import (
    Forecast,
    GroupComparison,
    Lives,
    Ranking,
    Replacement,
    compare_groups,
    fit_law,
    rank_laws,
)
from relkit.lives._forecast import forecast_of
from relkit.lives._groups import MOST_GROUPS, SCALED_LAWS
from relkit.lives._plausible import Plausible, of_groups, of_modes
from relkit.lives._ranking import across_laws, eligible
from relkit.lives._replacement import replacement_of
from relkit.lives._rounding import with_slack
from relkit.reading import LifeTable
from relkit.studies.life_data._assessment import Assessment, assess_within
from relkit.studies.life_data._conclusion import Conclusion
from relkit.studies.life_data._parameters import Parameters

NO_GROUP = "(no group)"
MODES_TOGETHER = "modes_together"


class Groups(NamedTuple):
    """The comparison, and the groups that have a fit of their own."""

    comparison: GroupComparison
    fits: dict[str, Assessment]


class Policy(NamedTuple):
    """The best age for one group, or for all units if `group` is empty."""

    group: str
    replacement: Replacement
    lives: Lives


@dataclass(frozen=True)
class Decisions:
    """Each is None or empty unless its key is set.

    Attributes
    ----------
    law
        The law of all the units, on which decisions rest unless there are groups.
    across_laws
        Whether the bounds allow for other laws too.
    group_like
        Unused columns that might serve as groups.
    apart
        Whether the forecast and the ages go by each group's own law. That knows no modes, so it
        would miss early failures beside wear.
    """

    lives: Lives
    law: str
    across_laws: bool
    group_like: tuple[str, ...]
    groups: Groups | None = None
    apart: bool = False
    forecast: Forecast | None = None
    at_risk: pd.DataFrame = field(default_factory=pd.DataFrame)
    replacement: Replacement | None = None
    group_replacements: dict[str, Replacement] = field(default_factory=dict)

    @property
    def replacements(self) -> list[Policy]:
        """Those to act on: each group's, or else the one for all units."""
        if self.groups and self.apart:
            lives = self.groups.comparison.groups
            return [Policy(name, own, lives[name]) for name, own in self.group_replacements.items()]
        return [Policy("", self.replacement, self.lives)] if self.replacement else []


def decide(found: Conclusion, table: LifeTable, given: Parameters) -> Decisions:
    """Compare the groups, forecast, and find the age of replacement."""
    lives, best = found.whole.fit.lives, given.law == "best"
    law = MODES_TOGETHER if best and found.modes else found.whole.fit.law
    members = _members(table, given)
    groups = _compared(found, members, given) if members else None
    weighed = any(isinstance(own, Ranking) and len(eligible(own)) > 1 for own in found.sources)
    # Unlike groups pass for two causes of failure, so then the law that was chosen proves none.
    two_causes = law == "weibull_exponential" and not (best and groups and groups.comparison.differ)
    apart = bool(groups) and not (law == MODES_TOGETHER or two_causes)
    decided = Decisions(lives, law, weighed, table.group_like, groups, apart)
    if not (given.forecast_horizon or given.costs):
        return decided

    rng = np.random.default_rng(given.seed)
    by_group = of_groups(groups.comparison, rng) if groups and apart else {}
    whole = {}
    if given.costs or not apart:
        whole[""] = of_modes(lives, found.whole.distribution, found.sources, rng)
    forecast, at_risk, replacements = None, pd.DataFrame(), {}
    if given.forecast_horizon:
        forecast = _forecast(by_group or whole, table, given.forecast_horizon, given)
        at_risk = _at_risk(forecast, table, members if apart else {})
    if given.costs:
        costs = given.costs.planned, given.costs.failure
        replacements = {
            name: replacement_of(part.law, part.draws, part.lives.failures, costs, given.confidence)
            for name, part in (whole | by_group).items()
        }
    for_all = replacements.pop("", None)
    return replace(
        decided,
        forecast=forecast,
        at_risk=at_risk,
        replacement=for_all,
        group_replacements=replacements,
    )


def _members(table: LifeTable, given: Parameters) -> dict[str, np.ndarray]:
    """Each group's elements of the table, in the order in which the groups first appear."""
    if table.group is None:
        return {}
    codes, names = pd.factorize(np.where(table.group == "", NO_GROUP, table.group))
    if not 2 <= len(names) <= MOST_GROUPS:
        held = f"only '{names[0]}'" if len(names) == 1 else f"{len(names):,} different entries"
        aside = " Units at age 0 say nothing of a life, and are not used." * bool(table.new)
        raise InputError(
            f"columns.group: in the rows used, column '{given.columns.group}' holds {held}, and a "
            f"comparison takes 2 to {MOST_GROUPS} groups.{aside} Name another column, or none."
        )
    return {name: np.flatnonzero(codes == code) for code, name in enumerate(names)}


def _compared(found: Conclusion, members: dict[str, np.ndarray], given: Parameters) -> Groups:
    lives, best = found.whole.fit.lives, given.law == "best"
    comparison = compare_groups(
        {name: lives.of_rows(rows) for name, rows in members.items()},
        given.law if best or given.law in SCALED_LAWS else "weibull",
        reference=_reference(given.reference_group, list(members)),
        shape=given.shape,
        confidence=given.confidence,
    )
    fits = {}
    for name, fit in tracked(list(comparison.fits.items()), "Groups"):
        if best:
            bounds = across_laws(fit, rank_laws(fit.lives), given.confidence)
            bounds = with_slack(bounds, found.rounding.slack) if found.rounding else bounds
        else:
            fit = fit if fit.law == given.law else fit_law(fit.lives, given.law)
            bounds = fit.bounds(given.confidence)
        fits[name] = assess_within(fit, bounds, given.resamples, given.seed)
    return Groups(comparison, fits)


def _reference(wanted: str | None, names: list[str]) -> str | None:
    """As in the file, letter case does not count. YAML makes a truth value of Yes and No."""
    if wanted is None:
        return None
    folded = wanted.strip().casefold()
    known = {name.casefold(): name for name in names}
    for spelling in (folded, {"true": "yes", "false": "no"}.get(folded)):
        if spelling in known:
            return known[spelling]
    raise InputError(f"reference_group: there is no group '{wanted}'. {suggestion(wanted, names)}")


def _forecast(
    parts: dict[str, Plausible], table: LifeTable, horizon: float, given: Parameters
) -> Forecast:
    """New units of a group that has no others go with the group whose life is shortest."""
    weakest = min(parts, key=lambda name: float(parts[name].law.quantile(0.5)))
    new = dict.fromkeys(parts, 0)
    for group, count in table.new.items():
        new[name if (name := group or NO_GROUP) in parts else weakest] += count
    try:
        return forecast_of(parts, horizon, given.confidence, given.spares_chance, new)
    except InputError as refusal:
        raise InputError(f"forecast_horizon: {refusal}") from None


def _at_risk(forecast: Forecast, table: LifeTable, members: dict[str, np.ndarray]) -> pd.DataFrame:
    rows = forecast.most_at_risk
    at = [int(members[row.group][row.position]) if members else row.position for row in rows]
    groups = {"group": [row.group for row in rows]} if members else {}
    frame = table.places(at).assign(**groups, age=table.lower[at], units=table.count[at])
    frame[["chance", "lower", "upper"]] = np.reshape([row.chance for row in rows], (-1, 3))
    return frame
