"""The life of a new part: of all together, and of each group."""

import math
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from relkit.distributions import Lognormal
from relkit.errors import InputError, suggestion
from relkit.estimates import Bounded
from relkit.studies.wear._parameters import Parameters
from relkit.wear import WearFit, WearPaths, fit_wear
from relkit.wear._fit import TooLittleError, b_life, in_step, life_draws

MOST_GROUPS = 30


class Life(NamedTuple):
    """The ages by which a tenth and a half of new parts reach the limit."""

    b10: Bounded
    median: Bounded

    @classmethod
    def of(cls, fits: list[WearFit], weights: list[float], confidence: float) -> "Life":
        return cls(*(b_life(fits, weights, percent, confidence) for percent in (10, 50)))

    def law(self, scale: float) -> Lognormal:
        """The lognormal law with these two ages, each multiplied by `scale`."""
        sigma = math.log(self.median.estimate / self.b10.estimate) / special.ndtri(0.9)
        return Lognormal(math.log(scale * self.median.estimate), max(float(sigma), 1e-3))


class Group(NamedTuple):
    """A group with too little to show has the fit of all the lives, and says why it has no life."""

    lives: int
    fit: WearFit
    life: Life | None
    lacking: str = ""


@dataclass(frozen=True)
class Laws:
    """`fit` takes no account of groups. `ratios` are of median lives, to that of `reference`.

    The `confounded` groups are each on one vehicle, where others are not. There is then no test.
    """

    fit: WearFit
    life: Life
    groups: dict[str, Group] = field(default_factory=dict)
    reference: str | None = None
    ratios: dict[str, Bounded] = field(default_factory=dict)
    p_value: float | None = None
    confounded: tuple[str, ...] = ()


def fit_laws(paths: WearPaths, group: pd.Series, given: Parameters) -> Laws:
    """Fit all the lives, and each group apart. `group` has a name for each life."""
    counts = group[paths.lives["count"] > 0].value_counts(sort=False)
    _check_groups(list(counts.index), given)
    pooled = fit_wear(paths, new=given.new, seed=given.seed)
    if len(counts) < 2:
        return Laws(pooled, _finite(Life.of([pooled], [1], given.confidence)))
    groups = {}
    for seed, name in enumerate(counts.index, given.seed + 1):
        try:
            fit = fit_wear(paths, new=given.new, among=group == name, seed=seed)
            life = _finite(Life.of([fit], [1], given.confidence))
            groups[name] = Group(int(counts[name]), fit, life)
        except TooLittleError as error:
            groups[name] = Group(int(counts[name]), pooled, None, str(error))
    fitted = {name: own.fit for name, own in groups.items() if own.life}
    vehicles = [set(fit.lives["vehicle"]) for fit in fitted.values()]
    if sum(map(len, vehicles)) > len(everywhere := set().union(*vehicles)):
        for name, fit in zip(fitted, in_step(list(fitted.values()), given.seed), strict=True):
            groups[name] = groups[name]._replace(fit=fit)
    # Each place counts once, however many lives it has had.
    places = (1 / group.groupby(paths.lives["part"]).transform("size")).groupby(group).sum()
    fits = [own.fit for own in groups.values()]
    life = _finite(Life.of(fits, places[list(groups)].tolist(), given.confidence))
    known = {name: own.life.median for name, own in groups.items() if own.life}
    reference = given.reference_group or max(known, key=counts.__getitem__, default=None)
    if len(known) < 2 or reference not in known:
        return Laws(pooled, life, groups)
    draws = {name: np.minimum(life_draws([groups[name].fit], [1], 50), 1e100) for name in known}
    ratios = {
        name: Bounded.of(
            draws[name] / draws[reference], given.confidence, own[0] / known[reference][0]
        )
        for name, own in known.items()
        if name != reference
    }
    alone = [len(own) == 1 < len(everywhere) for own in vehicles]
    confounded = tuple(compress(fitted, alone))
    p_value = _p_value(np.log([draws[name] / draws[reference] for name in ratios]))
    return Laws(
        pooled, life, groups, reference, ratios, None if any(alone) else p_value, confounded
    )


def _check_groups(names: list[str], given: Parameters) -> None:
    if len(names) > MOST_GROUPS:
        raise InputError(
            f"The parts are in {len(names):,} groups; the limit is {MOST_GROUPS}. Join some, or "
            "set `columns.group: none`."
        )
    if (wanted := given.reference_group) is not None and wanted not in names:
        mend = suggestion(wanted, names) if any(names) else "Name their column: `columns.group`."
        raise InputError(f"reference_group: there is no group '{wanted}'. {mend}")


def _finite(life: Life) -> Life:
    if not math.isfinite(life.median.estimate):
        raise TooLittleError("Most parts show no wear yet.")
    return life


def _p_value(logs: np.ndarray) -> float:
    """Wald's test that log ratios are 0, with errors that give the same 95% bounds as the draws."""
    lower, middle, upper = np.quantile(logs, [0.025, 0.5, 0.975], axis=1)
    z = middle * 2 * special.ndtri(0.975) / np.maximum(upper - lower, 1e-9)
    alike = np.atleast_2d(np.corrcoef(logs.argsort().argsort()))
    return float(special.chdtrc(len(logs), z @ np.linalg.pinv(alike) @ z))
