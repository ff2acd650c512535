"""When the parts now fitted reach the limit, and their replacements after them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.wear._densities import blocks
from relkit.wear._fit import DRAWS, WearFit

_MOST_GENERATIONS = 300


@dataclass(frozen=True, eq=False)
class Outlook:
    """Futures, one a row. Each has its own law, so together they carry the doubt of the fit.

    Attributes
    ----------
    remaining
        For each part, the time from its last reading to the limit: negative if it is past it,
        and infinite if it does not wear.
    renewals
        For each period, how many parts reach the limit, if each is renewed as it does.
    """

    remaining: Floats
    renewals: Floats


def look_ahead(
    fit: WearFit,
    lives: ArrayLike,
    ends: ArrayLike,
    *,
    pace: ArrayLike = 1.0,
    idle: ArrayLike = 0.0,
    seed: int = 1,
) -> Outlook:
    """Draw the futures of some parts.

    Parameters
    ----------
    lives
        The lives now running, as labels in the index of `fit.lives`.
    ends
        Where each period ends, on a clock that is 0 now. The first takes in what is overdue.
    pace, idle
        For each part: the time it runs in one unit of that clock, and how many units ago it was
        last read.
    """
    own, edges = fit.lives.index.get_indexer(np.asarray(lives)), np.asarray(ends, float)
    parts, rng = fit.lives.iloc[own], np.random.default_rng([seed, 1])
    count, level = parts["count"].to_numpy(), parts["level"].to_numpy()
    since = np.nan_to_num(parts["last"] - parts["centre"])
    pace = np.broadcast_to(pace, len(own))
    life = np.median(fit.allowance) / fit.rates.unit
    if edges[-1] * pace.max(initial=0) > _MOST_GENERATIONS / 3 * life:
        raise InputError(
            f"The forecast would span over {_MOST_GENERATIONS // 3} lives of a part. Lower "
            "`periods`, and check the units of `monthly_usage` and `inspection_interval`."
        )
    size = int(np.clip(4e6 / len(fit.paths.lives), 400, DRAWS))
    remaining, renewals = np.empty((size, len(own))), np.zeros((size, len(edges)))
    for rows in blocks(size, len(fit.lives)):
        place, rate = (drawn[:, own] for drawn in fit.rates.of_lives(rows, rng))
        _, spread, noise, share, _ = fit.rates.draws[rows].T
        allowance, scatter = fit.allowance[rows], fit.scatter[rows]
        error = rng.standard_normal(rate.shape)
        room = np.where(
            count > 0,
            error * noise[:, None] / np.sqrt(np.maximum(count, 1)) - level - rate * since,
            allowance[:, None] * (1 + error * scatter[:, None]),
        )
        remaining[rows] = _time_to_wear(room, rate)

        clock = np.maximum(remaining[rows] / pace - idle, 0)
        draw, part = np.nonzero(clock <= edges[-1])
        when, counts = clock[draw, part], renewals[rows]
        for _ in range(_MOST_GENERATIONS):
            np.add.at(counts, (draw, np.searchsorted(edges, when)), 1.0)
            of_part, of_start = rng.standard_normal((2, len(draw)))
            z = place[draw, part] + (spread * np.sqrt(1 - share))[draw] * of_part
            rate = fit.rates.rate(z, fit.rates.skewed[rows][draw])
            room = allowance[draw] * (1 + scatter[draw] * of_start)
            when = when + _time_to_wear(room, rate) / pace[part]
            if not (again := when <= edges[-1]).any():
                break
            draw, part, when = draw[again], part[again], when[again]
    return Outlook(remaining, renewals)


def _time_to_wear(room: Floats, rate: Floats) -> Floats:
    return np.divide(room, rate, out=np.where(room > 0, np.inf, 0.0), where=rate > 0)
