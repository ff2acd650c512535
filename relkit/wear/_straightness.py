"""Whether wear keeps to straight lines."""

from typing import NamedTuple

import numpy as np
from scipy import special

from relkit.wear._paths import WearPaths, freedom, lines_of, off_line

_MATERIAL_BEND = 0.15


class Straightness(NamedTuple):
    """`linear` is None where too few lives have three readings, or rounding may be the bend.

    `bend` is the change of rate from a life's first reading to its last, as a share of the mean
    rate.
    """

    linear: bool | None
    bend: float


def straightness(paths: WearPaths) -> Straightness:
    """A bend counts if it stands out from the gauge's error, is common to lives, and matters."""
    lives, rows = paths.lives, paths.readings
    life, time, wear = (rows[key].to_numpy() for key in ("life", "time", "wear"))
    used = ~rows["slip"].to_numpy() & ~np.isnan(wear)
    span = (lives["last"] - lives["latest"]).to_numpy()
    # Each life's span is scaled to 1, so the square's factor is half its change of rate.
    square = ((time - lives["centre"].to_numpy()[life]) / np.where(span > 0, span, 1)[life]) ** 2
    arch = np.where(used, off_line(lines_of(life, time, square, used), life, time, square), 0)
    miss = np.where(used, off_line(lives, life, time, wear), 0)
    rise = np.nan_to_num(lives["rate"]) * span
    weight, pull = np.bincount(life, arch**2) * rise**2, np.bincount(life, arch * miss) * rise
    told = (np.bincount(life, arch**2) > 1e-9) & (rise != 0)
    if told.sum() < 3:
        return Straightness(None, np.nan)
    weight, pull, free = weight[told], pull[told], freedom(lives) - 1
    half = pull.sum() / weight.sum()
    noise = max(lives["scatter"].sum() - half * pull.sum(), 0) / free
    among = np.sum((pull - half * weight) ** 2) * told.sum() / (told.sum() - 1)
    bent = (
        abs(2 * half) > _MATERIAL_BEND
        and abs(pull.sum()) > special.stdtrit(free, 0.9975) * (noise * weight.sum()) ** 0.5
        and abs(pull.sum()) > special.stdtrit(told.sum() - 1, 0.95) * among**0.5
    )
    # Rounding can lift the middle of a path from its chord by most of a step.
    if bent and abs(half) / 4 * np.average(np.abs(rise[told]), weights=weight) < 0.75 * paths.step:
        return Straightness(None, np.nan)
    return Straightness(not bent, float(2 * half))
