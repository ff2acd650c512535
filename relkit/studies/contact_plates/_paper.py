"""The paper's experiment, and its claims checked."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from relkit import systems
from relkit.distributions import Weibull
from relkit.estimates import Estimate, proportion_interval
from relkit.studies._base import Check, checked
from relkit.studies.contact_plates._parameters import Parameters

LOCATIONS = (5_000, 10_000, 20_000)
PRINTED_MEAN_WEAR_LIFE = 25_580


@dataclass(frozen=True)
class Variant:
    """The paper's case at one location: both pantographs, one set alone, and renewal theory."""

    pair: systems.Runs
    single: systems.Runs
    exceedances: NDArray[np.float64] | None


def wear_at(location: float) -> dict[str, object]:
    """The paper's cause `wear` with another location, as a parameter file has it."""
    return {**Parameters().causes["wear"].model_dump(), "location": location}


@cache
def experiment() -> dict[int, Variant]:
    """Three locations × 5,000 runs × 3,000,000 km."""
    variants = {}
    for location in LOCATIONS:
        causes = {**Parameters().causes, "wear": wear_at(location)}
        p = Parameters.model_validate({"causes": causes})
        pair, single = (
            systems.simulate(system, p.horizon, replications=p.replications, seed=p.seed)
            for system in (p.system(), p.system().single_element())
        )
        theory = systems.exceedance_distribution(pair.system, p.horizon)
        variants[location] = Variant(pair, single, theory)
    return variants


def reproduction() -> list[Check]:
    """The paper's claims, each recomputed."""
    variants = experiment()
    return [
        _pair_outlasts_one_set(variants[10_000]),
        _location_lengthens_life(variants),
        _location_lowers_exceedances(variants),
        _mean_wear_life(variants[10_000].pair.system),
        Check(
            "The curves and bars of Figs. 3 to 5",
            "cannot be checked",
            "Their values are not available to us. The redrawn figures are set against exact "
            "curves and renewal theory instead.",
        ),
        Check(
            "The Weibull law fits the measured plates (K-S p = 0.980, χ² p = 0.785)",
            "cannot be checked",
            "The paper does not give the measurements.",
        ),
    ]


def _pair_outlasts_one_set(variant: Variant) -> Check:
    pair, count = variant.pair, len(variant.pair.stops)
    survivors = int(np.isinf(pair.first_failure).sum())
    low, high = proportion_interval(survivors, count)
    exact = systems.exact_reliability(pair.system, pair.horizon)
    alone = float(systems.element_reliability(pair.system, 20_000))
    return checked(
        "Two sets of plates are far more reliable than one (Fig. 3)",
        low > alone,
        f"The pair lasts {pair.horizon:,.0f} km with probability {survivors / count:.3f} "
        f"({low:.3f} to {high:.3f}; exact {exact:.4f}). One set, which wear stops, lasts "
        f"20,000 km with probability {alone:.3f}.",
    )


def _location_lengthens_life(variants: dict[int, Variant]) -> Check:
    lives = [variant.single.first_failure for variant in variants.values()]
    exact = [systems.element_mean_life(variant.single.system) for variant in variants.values()]
    return checked(
        "A larger location makes one set markedly more reliable (Fig. 3b)",
        _rises(lives),
        f"At locations of 5,000, 10,000 and 20,000 km the mean life is {_listed(lives)} km; "
        f"exactly, {', '.join(f'{life:,.0f}' for life in exact)} km.",
    )


def _location_lowers_exceedances(variants: dict[int, Variant]) -> Check:
    counts = [variant.pair.failures["wear"].astype(float) for variant in variants.values()]
    return checked(
        "A larger location means fewer plates past the wear limit (Figs. 4 and 5)",
        _rises(counts[::-1]),
        f"At the same three locations a run has {_listed(counts)} of them.",
    )


def _mean_wear_life(system: systems.System) -> Check:
    law = system.causes["wear"].law
    assert isinstance(law, Weibull)
    factor = round(math.gamma(1 + 1 / law.shape), 3)
    by_shape = replace(law, shape=round(law.shape, 2)).mean
    by_factor = law.location + law.scale * factor
    return checked(
        f"The mean wear life is {PRINTED_MEAN_WEAR_LIFE:,} km (equation 2)",
        round(by_shape, -1) == round(by_factor, -1) == PRINTED_MEAN_WEAR_LIFE,
        f"To within rounding: the printed parameters give {law.mean:,.0f} km, "
        f"{abs(law.mean / PRINTED_MEAN_WEAR_LIFE - 1):.2%} away. A shape of {law.shape:.2f} gives "
        f"{by_shape:,.1f} km, and Γ taken as {factor} gives {by_factor:,.0f} km. Both round to the "
        "printed figure.",
    )


def _rises(samples: list[NDArray[np.float64]]) -> bool:
    return all(Estimate.of(step).interval()[0] > 0 for step in np.diff(samples, axis=0))


def _listed(samples: list[NDArray[np.float64]]) -> str:
    return ", ".join(str(Estimate.of(sample)) for sample in samples)
