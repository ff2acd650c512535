"""When the parts now fitted reach the limit, and their replacements after them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.wear._densities import blocks
from relkit.wear._fit import DRAWS, WearFit
from relkit.wear._wander import fit_wander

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
    own, edges = fit.lives.index.get_indexer(pd.Index(np.asarray(lives))), np.asarray(ends, float)
    if (own < 0).any():
        raise InputError("lives must be labels in the index of fit.lives.")
    parts, rng = fit.lives.iloc[own], np.random.default_rng([seed, 1])
    read, span = parts["count"].to_numpy() > 0, (parts["last"] - parts["latest"]).to_numpy()
    wander = fit_wander(fit.paths, fit.lives.index)
    pace, idle = np.broadcast_to(pace, len(own)), np.asarray(idle)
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
        _, spread, noise, _, share, _ = fit.rates.draws[rows].T
        allowance, scatter = fit.allowance[rows], fit.scatter[rows]
        mix = rng.choice(len(wander.chance), len(noise), p=wander.chance)
        level, lag, doubt = (of[:, own][mix] for of in (wander.level, wander.lag, wander.doubt))
        walk = (noise**2 * wander.walk[mix])[:, None]
        of_level, of_rate, of_walk = rng.standard_normal((3, *rate.shape))
        # A walk tilts a line by a variance of 1.2 walk / span, though not more than parts differ.
        tilt = walk / (span / 1.2 + walk / (spread[:, None] * fit.rates.unit) ** 2 + 1e-300)
        tilt = np.sqrt(tilt) * (span > 0) / np.maximum(rate, fit.rates.unit / 2)
        rate = rate * np.exp(of_rate * tilt)
        room = np.where(
            read,
            of_level * noise[:, None] * np.sqrt(doubt) - level - rate * lag,
            allowance[:, None] * (1 + of_level * scatter[:, None]),
        )
        time = _time_to_wear(room, rate)
        stray = np.sqrt(walk / np.maximum(np.abs(room * rate), walk + 1e-300))
        remaining[rows] = time * np.exp(of_walk * stray)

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
