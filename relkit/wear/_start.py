"""What a new part reads, where few parts or none were measured on the day of their fitting.

A part was fitted at the earliest time possible (the inspection that condemned the last one, or
time 0), at the latest (its own first reading), or anywhere between. A depot keeps to one of these
habits or mixes them. We do not know which, so each counts by how well the lines then agree.
"""

import numpy as np
import pandas as pd
from scipy import special

from relkit._computing.arrays import Floats
from relkit.wear._densities import draw_points, normal_density

# The shares fitted at the earliest time, at the latest, and between.
_HABITS = np.array([[0.98, 0.01, 0.01], [0.01, 0.98, 0.01], [0.01, 0.01, 0.98], [0.3, 0.3, 0.4]])
_AGED_HABITS = np.array([[0.99, 0, 0.01], [0.99, 0, 0.01], [0.01, 0, 0.99], [0.5, 0, 0.5]])
_USUAL_SCATTER = 0.03  # of new parts, as a share of the wear allowed
_MOST_LIVES = 600


def draw_starts(
    lives: pd.DataFrame, rates: Floats, noise: float, aged: bool, given: float | None, size: int
) -> Floats:
    """Rows of the wear allowed to a new part, and of its scatter as a share of that.

    `rates` has draws of each life's rate. A `given` allowance is taken as true.
    """
    read = np.flatnonzero(lives["count"] > 0)
    read = read[:: len(read) // _MOST_LIVES + 1]
    lives, rate, doubt = lives.iloc[read], rates.mean(axis=0)[read], rates.std(axis=0)[read]
    along = (lives[["earliest", "latest"]].to_numpy() - lives[["centre"]].to_numpy()).T
    early, late = -(lives["level"].to_numpy() + rate * along)
    errors = noise**2 / lives["count"].to_numpy() + (doubt * along) ** 2
    between = lives["renewed"].to_numpy() & (lives["earliest"].to_numpy() > 0)
    room = np.maximum(early - late, 1e-3 * noise)

    def log_density(points: Floats) -> Floats:
        allowance, scatter = np.exp(points).T[:, :, None]
        wide, narrow = np.sqrt(errors[:, None] + (scatter * allowance) ** 2)
        # A part that was there from the start may have been at any stage of its life.
        older = special.ndtr((allowance - late) / narrow)
        inside = np.abs(older - special.ndtr((allowance - late - room) / narrow)) / room
        timings = np.stack(
            [
                normal_density(early - allowance, wide),
                normal_density(late - allowance, narrow),
                np.where(between, inside, older / allowance),
            ],
            axis=-1,
        )
        total = points[:, 1] - (scatter[:, 0] / _USUAL_SCATTER) ** 2 / 2
        for own, habits in ((between, _HABITS), (~between, _AGED_HABITS if aged else _HABITS)):
            logs = np.log(timings[:, own] @ habits.T + 1e-3 / allowance[:, :, None])
            total = total + np.logaddexp.reduce(logs.sum(axis=1), axis=1)
        return total

    seen = max(np.quantile(late, 0.9), noise)
    most = 2.5 * max(seen, np.median(early) if aged else 0)
    allowances = [seen / 2, most] if given is None else [given, given]
    return np.exp(
        draw_points(log_density, np.log([allowances, [0.002, 0.15]]), 8 * len(read), size)
    )
