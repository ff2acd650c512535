"""Vehicles against their class, groups against each other, and before against after."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError, suggestion
from relkit.estimates import Bounded
from relkit.indicators import Effect, Service, modification_effect, rate_ratios
from relkit.indicators._ratios import p_value
from relkit.reading._tables.filters import matcher
from relkit.streams._history import Indices
from relkit.studies.fleet_review._fleet import Fleet
from relkit.studies.fleet_review._parameters import Parameters

MOST_GROUPS = 40  # the largest are compared
_NOUNS = {"group": "group", "vehicle_class": "class"}


@dataclass(frozen=True)
class Group:
    """Some vehicles. `p_value` is for a ratio of 1, among all the groups compared."""

    name: str
    vehicles: int
    failures: int
    between: Bounded
    rate_ratio: Bounded
    p_value: float


@dataclass(frozen=True)
class Comparison:
    """The groups of one kind, with the reference first.

    Attributes
    ----------
    noun
        `group` or `class`.
    unplaced, uncompared
        The vehicles that have no group, and the groups that are too small to be among these.
    """

    noun: str
    groups: list[Group]
    unplaced: int
    uncompared: int

    @property
    def differing(self) -> list[Group]:
        """Those that clearly differ from the reference, the worst first."""
        clear = (group for group in self.groups if group.p_value <= 0.05)
        return sorted(clear, key=lambda group: -group.rate_ratio.estimate)

    def values(self) -> dict[str, Any]:
        """Its keys of results.json."""
        return {
            group.name: {key: own for key, own in vars(group).items() if key != "name"}
            for group in self.groups
        }


def _labels(fleet: Fleet) -> dict[str, pd.Series]:
    """Each vehicle's class and group, where the fleet has several."""
    vehicles = fleet.log.vehicles
    named = {key: vehicles[key].where(vehicles[key] != "") for key in _NOUNS if key in vehicles}
    return {key: names for key, names in named.items() if names.nunique() > 1}


def peers(fleet: Fleet) -> tuple[Indices, str]:
    """The number of each vehicle's class, or else of its group; and which of the two that is."""
    labels = _labels(fleet)
    for key in ("vehicle_class", "group"):
        if key in labels:
            return pd.factorize(labels[key])[0] + 1, _NOUNS[key]
    return np.zeros(len(fleet.log.vehicles), np.intp), "fleet"


def comparisons(fleet: Fleet, parameters: Parameters) -> list[Comparison]:
    """Groups and classes. The kind that holds the reference, or that was named, comes first."""
    labels, wanted = _labels(fleet), (parameters.reference_group or "").strip().casefold()
    references = {
        key: name
        for key, names in labels.items()
        for name in names.dropna().unique()
        if name.casefold() == wanted
    }
    if wanted and not references:
        known = [name for names in labels.values() for name in names.dropna().unique()]
        mend = "It needs `columns.group` with one group for each vehicle, or a `register`."
        raise InputError(
            f"reference_group: no vehicle is in group or class '{parameters.reference_group}'. "
            + (suggestion(parameters.reference_group, known) if known else mend)
        )
    named = bool(parameters.columns.group or parameters.register_columns.group)
    order = sorted(labels, key=lambda key: (key not in references, (key == "group") != named))
    return [
        _compare(
            fleet.compared, labels[key], _NOUNS[key], references.get(key), parameters.confidence
        )
        for key in order
    ]


def _compare(
    service: Service, names: pd.Series, noun: str, reference: str | None, confidence: float
) -> Comparison:
    table = pd.DataFrame({"exposure": service.exposure, "failures": service.counts})
    sizes = table.groupby(names.to_numpy()).sum().sort_values("exposure", ascending=False)
    reference = reference or str((sizes["failures"] > 0).idxmax())
    chosen = pd.Index([reference, *sizes.index.drop(reference)[: MOST_GROUPS - 1]])
    kinds = chosen.get_indexer(pd.Index(names))
    groups = []
    for at, ratio in enumerate(rate_ratios(service, kinds, 0, confidence)):
        own = kinds == at
        between = service.between(confidence, among=own)
        chance = np.minimum(p_value(ratio, confidence) * (len(chosen) - 1), 1)
        failures = int(service.counts[own].sum())
        groups.append(Group(chosen[at], int(own.sum()), failures, between, ratio, float(chance)))
    return Comparison(noun, groups, int(names.isna().sum()), len(sizes) - len(chosen))


@dataclass(frozen=True)
class Change:
    """A modification: when each vehicle got it, the failures that it concerns, and its effect."""

    fitted: Floats
    service: Service
    effect: Effect

    @property
    def verdict(self) -> str:
        """`worked`, `made it worse` or `undecided`."""
        low, high = self.effect.rate_ratio.bounds
        if not self.effect.controls or low <= 1 <= high:
            return "undecided"
        return "worked" if high < 1 else "made it worse"


def change_of(fleet: Fleet, parameters: Parameters) -> Change | None:
    """The modification that the parameters or the register describe."""
    log, given = fleet.log, parameters.modification
    if "modified" in log.vehicles:
        fitted = log.vehicles["modified"].to_numpy(float)
    elif given is None or given.date is None:
        return None
    else:
        fitted = np.where(_among(log.vehicles.index, given.vehicles, "vehicles"), 1, np.nan)
        fitted *= _on_clock(fleet, given.date)
    service = fleet.compared
    if given and given.subsystems:
        parts = log.failures["subsystem"].cat
        wanted = _among(parts.categories, given.subsystems, "subsystems")
        service = fleet.of_lines(np.flatnonzero(wanted[parts.codes]))
    try:
        effect = modification_effect(
            service, fitted, peers(fleet)[0], confidence=parameters.confidence, seed=parameters.seed
        )
    except InputError as error:
        raise InputError(
            f"modification: {error} Check the dates; or, for vehicles that had it from the "
            "start, compare them as a group."
        ) from None
    return Change(fitted, service, effect)


def _among(names: pd.Index, wanted: list[str] | None, key: str) -> np.ndarray:
    for one in wanted or ():
        if not any(map(matcher([one]), names)):
            raise InputError(
                f"modification.{key}: the log has no '{one}'. {suggestion(one, names)}"
            )
    return np.array(list(map(matcher(wanted or ["*"]), names)), bool)


def _on_clock(fleet: Fleet, moment: float | dt.date) -> float:
    origin = fleet.log.origin
    if isinstance(moment, dt.date) != (origin is not None):
        wanted = "a date, such as 2024-01-31" if origin else "a number"
        raise InputError(f"modification.date should be {wanted}, as the log's times are.")
    return (moment - origin).days if isinstance(moment, dt.date) and origin else moment  # type: ignore[return-value]
