"""How much more often one group of vehicles fails than another."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.estimates import Bounded, upper_tail
from relkit.indicators._service import Service, share_of
from relkit.streams._history import Indices

_MOST_SLOTS = 2000
_AMPLE = 20  # degrees of freedom, from which a variance below Poisson's is believed


def rate_ratios(
    service: Service, groups: ArrayLike, reference: int = 0, confidence: float = 0.95
) -> list[Bounded]:
    """Each group's rate over that of the reference, by the Andersen–Gill model.

    Vehicles are compared at the same date or age, and the variance is robust over vehicles (Lin,
    Wei, Yang and Ying, 2000). What the failures cannot give is NaN.

    Parameters
    ----------
    groups
        The number of each vehicle's group, from 0; or −1 to leave the vehicle out.
    """
    kinds = np.asarray(groups)
    if kinds.shape != (service.vehicles,) or not 0 <= reference <= kinds.max():
        raise InputError("Give a group's number for each vehicle, and one of them as reference.")
    size, kinds = kinds.max() + 1, np.where(service.exposure > 0, kinds, -1)
    counts, exposure = (
        np.bincount(kinds + 1, own, size + 1)[1:] for own in (service.counts, service.exposure)
    )
    ratios = [Bounded.unknown()] * size
    ratios[reference] = Bounded(1.0, 1.0, 1.0)
    if not counts[reference]:
        return ratios
    failing = [reference, *(at for at in np.flatnonzero(counts).tolist() if at != reference)]
    number = np.full(size + 1, -1)
    number[failing] = np.arange(len(failing))
    logs, robust, plain = _fit(service, number[kinds])
    members = np.bincount(kinds + 1, minlength=size + 1)[1:]
    between = _between_vehicles(service, kinds)
    for at, group in enumerate(failing[1:], start=1):
        both = [reference, group]
        units = np.minimum(members[both], counts[both])
        parts = 1 / units
        freedom = parts.sum() ** 2 / np.sum(parts**2 / np.maximum(units - 1, 1))
        variance, degrees = robust[at], math.inf
        if freedom < _AMPLE or variance > plain[at]:
            # A few vehicles may be alike by chance, so lean on the whole fleet's scatter too.
            floor = service.bunching * plain[at] + between * np.sum(1 / members[both])
            variance = max(variance * units.min() / max(units.min() - 1, 1), floor)
            degrees = max(float(units.sum()) - 2, 4)
        ratios[group] = Bounded.around(math.exp(logs[at]), variance, confidence, degrees)
    for group in np.flatnonzero((counts == 0) & (exposure > 0)).tolist():
        # The share of all failures that would give it none this seldom.
        none = (1 - upper_tail(confidence)) ** (-service.bunching / counts[reference])
        ratios[group] = Bounded(0.0, 0.0, (none - 1) * exposure[reference] / exposure[group])
    return ratios


def _between_vehicles(service: Service, kinds: Indices) -> float:
    """The squared relative spread of the true rates within groups."""
    counts, exposure, own = service.counts[kinds >= 0], service.exposure, kinds[kinds >= 0]
    exposure = exposure[kinds >= 0]
    share = share_of(exposure, np.bincount(own, exposure)[own])
    due = share * np.bincount(own, counts)[own]
    excess = np.sum((counts - due) ** 2 - service.bunching * due * (1 - share))
    return max(float(share_of(excess, np.sum(due**2 * (1 - share)))), 0.0)


def _fit(service: Service, kinds: Indices) -> tuple[Floats, Floats, Floats]:
    """The logarithms of the ratios to group 0, with their robust and their Poisson variances."""
    service = service.keeping(kinds[service.vehicle] >= 0)
    # On the scale of ranks each time with a failure is one slot, as in Cox's likelihood.
    times, rank = np.unique(service.time, return_inverse=True)
    opens, closes = np.searchsorted(times, [service.opens, service.closes], side="right") * 1.0
    ranked = replace(service, opens=opens, closes=closes, time=(rank + 1).astype(float))
    edges = np.unique(np.linspace(0, len(times), _MOST_SLOTS + 1).round())
    found = _fit_in_slots(ranked, kinds, edges)
    if found is None:  # Some groups were never in service together.
        found = _fit_in_slots(service, kinds, np.array([service.opens.min(), service.closes.max()]))
    assert found is not None
    return found


def _fit_in_slots(
    service: Service, kinds: Indices, edges: Floats
) -> tuple[Floats, Floats, Floats] | None:
    size, of_span, of_failure = kinds.max() + 1, kinds[service.owner], kinds[service.vehicle]
    exposure = service._within(edges, of_span + 1, size + 1)[1:]
    slot = (np.searchsorted(edges, service.time) - 1).clip(min=0)
    usable = exposure.sum(axis=0)[slot] > 0
    failures = np.bincount(slot, usable, len(edges) - 1)
    counts = np.bincount(of_failure, usable, size)
    if not (counts.all() and exposure.any(axis=1).all()):
        return None
    logs = np.log(counts / exposure.sum(axis=1))
    for _ in range(30):
        weights = np.exp(logs - logs[0])[:, None] * exposure
        shares = share_of(weights, weights.sum(axis=0))
        information = (np.diag(shares @ failures) - (shares * failures) @ shares.T)[1:, 1:]
        if size > 1 and np.linalg.eigvalsh(information)[0] < 0.01:
            return None
        step = np.linalg.solve(information, (counts - shares @ failures)[1:])
        if np.abs(step).max(initial=0) < 1e-10:
            break
        logs[1:] += step.clip(-1, 1)
    logs -= logs[0]

    def gathered(hazard: Floats) -> Floats:
        total = np.append(0, np.cumsum(hazard * np.diff(edges)))
        spans = np.interp(service.closes, edges, total) - np.interp(service.opens, edges, total)
        return service._by_vehicle(service.pace * spans) * np.exp(logs)[kinds] * (kinds >= 0)

    def failed(values: Floats) -> Floats:
        return np.bincount(service.vehicle, values * usable, service.vehicles).astype(float)

    hazard = share_of(failures, weights.sum(axis=0))
    surplus = failed(np.ones(len(slot))) - gathered(hazard)
    scores = [
        surplus * (kinds == at) - failed(shares[at].take(slot)) + gathered(hazard * shares[at])
        for at in range(1, size)
    ]
    inverse = np.linalg.inv(information)
    robust = np.sum((inverse @ np.reshape(scores, (size - 1, service.vehicles))) ** 2, axis=1)
    return logs, np.append(0, robust), np.append(0, inverse.diagonal())


def p_value(ratio: Bounded, confidence: float) -> float:
    """Two-sided, for a ratio of 1, as its bounds imply."""
    if not 0 < ratio.lower < ratio.upper:
        return math.nan
    widths = abs(math.log(ratio.estimate)) / math.log(ratio.upper / ratio.estimate)
    return float(2 * special.ndtr(-widths * special.ndtri(upper_tail(confidence))))


def ratio_of_sums(above: ArrayLike, below: ArrayLike, units: Indices, confidence: float) -> Bounded:
    """One positive total over another, with bounds from the scatter of independent `units`."""
    parts, wholes = (np.bincount(units, own).astype(float) for own in (above, below))
    terms = np.count_nonzero(parts)
    if not (parts.sum() > 0 and wholes.sum() > 0):
        return Bounded.unknown()
    ratio = float(parts.sum() / wholes.sum())
    if terms < 2:
        return Bounded(ratio, math.nan, math.nan)
    squares = ((parts - ratio * wholes) / parts.sum()) ** 2
    # A few long terms can make most of the variance, and then it has few degrees of freedom.
    degrees = np.clip(2 * share_of(squares.sum() ** 2, squares @ squares), 1, terms - 1)
    return Bounded.around(ratio, squares.sum() * terms / (terms - 1), confidence, float(degrees))
