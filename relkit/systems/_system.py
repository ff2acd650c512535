"""What a k-out-of-n system is made of, and how it is operated."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

from relkit._computing.checks import whole
from relkit.distributions import Exponential, GeneralisedGamma, Law, Lognormal, Weibull
from relkit.errors import InputError, suggestion
from relkit.systems._scipy_law import ScipyLaw, from_scipy

MAX_ELEMENTS = 1_000
MAX_CAUSES = 100
SHORTEST, LONGEST = 1e-9, 1e15

Effect = Literal["hidden", "stopping"]


@dataclass(frozen=True)
class Cause:
    """One way for an element to fail.

    Attributes
    ----------
    law
        The law of the distance that a new element works until this cause strikes: one from
        `relkit.distributions`, or a frozen continuous one from `scipy.stats`.
    effect
        ``"stopping"`` takes the element out at once. After a ``"hidden"`` failure it works on,
        overworn, until an inspection finds it.
    """

    law: Law
    effect: Effect

    def __post_init__(self) -> None:
        if not isinstance(
            self.law, Exponential | Weibull | Lognormal | GeneralisedGamma | ScipyLaw
        ):
            object.__setattr__(self, "law", from_scipy(self.law))
        if self.effect not in (effects := ("hidden", "stopping")):
            raise InputError(f"Unknown effect '{self.effect}'. {suggestion(self.effect, effects)}")


@dataclass(frozen=True)
class System:
    """Like elements, of which `required` work at a time while the rest stand idle.

    Distances are in any one unit; hours or cycles serve as well as kilometres.

    Attributes
    ----------
    elements, required
        The n and the k of k-out-of-n.
    causes
        The independent causes of failure of each element, by name.
    switch_interval
        The length of a leg. On leg j the first `required` available elements work, counting
        from element j mod n. Infinite if duty never rotates.
    repair_distance
        How far the system runs before a stopped element is back, new.
    inspection_interval
        The system's distance between inspections, which renew overworn elements. Infinite if
        there are none.
    renewal_age
        An inspection also renews each sound element that has worked this far, or further, since
        it was new. Infinite if there is no such preventive renewal.

    References
    ----------
    Młynarski, Pilch, Smolnik, Szybka, Wiązania and Lewandowski, "Simulation-based forecasting of
    the reliability of systems consisting of elements described by a number of failure probability
    distributions".
    """

    elements: int
    required: int
    causes: Mapping[str, Cause]
    _: KW_ONLY
    switch_interval: float = math.inf
    repair_distance: float = 0.0
    inspection_interval: float = math.inf
    renewal_age: float = math.inf

    def __post_init__(self) -> None:
        for name in ("elements", "required"):
            object.__setattr__(self, name, whole(name, getattr(self, name), 1, MAX_ELEMENTS))
        if self.required > self.elements:
            raise InputError(
                f"required ({self.required}) cannot exceed elements ({self.elements}). "
                "Lower required, or add elements."
            )
        if not isinstance(self.causes, Mapping) or not 1 <= len(self.causes) <= MAX_CAUSES:
            raise InputError(f"causes must be a mapping with 1 to {MAX_CAUSES} named causes.")
        for name, cause in self.causes.items():
            if not isinstance(cause, Cause):
                raise InputError(f"causes['{name}'] must be a Cause(law, effect); got {cause!r}.")
        object.__setattr__(self, "causes", dict(self.causes))
        for key, also in [
            ("switch_interval", math.inf),
            ("inspection_interval", math.inf),
            ("repair_distance", 0),
            ("renewal_age", math.inf),
        ]:
            if getattr(self, key) != also:
                require_distance(key, getattr(self, key))

    def laws(self, effect: Effect | None = None) -> dict[str, Law]:
        """The laws of the causes with this effect, or of them all."""
        return {name: c.law for name, c in self.causes.items() if effect in (None, c.effect)}

    def single_element(self) -> "System":
        """One element alone, which any cause stops."""
        return System(1, 1, {n: replace(c, effect="stopping") for n, c in self.causes.items()})


def renews_by_age(system: System) -> bool:
    """Whether there is a renewal age, and an inspection to apply it."""
    return math.isfinite(system.renewal_age) and math.isfinite(system.inspection_interval)


def require_distance(key: str, value: float) -> None:
    if not isinstance(value, numbers.Real) or not SHORTEST <= value <= LONGEST:
        raise InputError(f"{key} must be a number from {SHORTEST:g} to {LONGEST:g}; got {value!r}.")
