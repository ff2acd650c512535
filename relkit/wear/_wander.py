"""How far paths wander from their lines, as when a part meets a hard month and then an easy one.

Wear is then a random walk with drift, read by a gauge that errs. Kalman's filter gives the
likelihood of each mix of walk and error, and each part's present wear under it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.wear._paths import WearPaths, freedom
from relkit.wear._sorting import Indices

# The walk's variance over the usual gap between readings, against the gauge's.
_MIXES = np.array([0, *np.geomspace(0.03, 30, 13)])[:, None]


@dataclass(frozen=True, eq=False)
class Wander:
    """A row for each mix, whose `chance` is given; a column for each life.

    In units of the scatter about straight lines, the walk has the variance `walk` in unit time. A
    life's wear at its last reading is `level` + rate × `lag`, with the variance `doubt`.
    """

    chance: Floats
    walk: Floats
    level: Floats
    lag: Floats
    doubt: Floats


def fit_wander(paths: WearPaths, lives: pd.Index) -> Wander:
    """Before the readings are seen, no walk at all is as likely as all the other mixes together."""
    rows = paths.readings[~paths.readings["slip"] & paths.readings["life"].isin(lives)].dropna()
    life: Indices = lives.get_indexer(pd.Index(rows["life"]))
    seen, rank = rows[["wear", "time"]].to_numpy().T, rows.groupby("life").cumcount().to_numpy()
    gaps = np.diff(seen[1], prepend=0)
    walk = _MIXES / np.median(gaps[(rank > 0) & (gaps > 0)])

    # Times are filtered like the wear, so that the rate can be left open.
    filtered, doubt = np.zeros((2, len(walk), len(lives))), np.ones((len(walk), len(lives)))
    products, logs = np.zeros((2, *filtered.shape)), np.zeros(len(walk))
    firsts, *later = np.split(np.argsort(rank, kind="stable"), np.cumsum(np.bincount(rank))[:-1])
    filtered[:, :, life[firsts]] = seen[:, None, firsts]
    for at in later:
        own = life[at]
        total = doubt[:, own] + walk * gaps[at] + 1
        surprise = seen[:, None, at] - filtered[:, :, own]
        products[..., own] += surprise[:, None] * surprise / total
        logs += np.log(total).sum(axis=1)
        doubt[:, own] = 1 - 1 / total
        filtered[:, :, own] += doubt[:, own] * surprise

    lines = paths.lives.loc[lives]
    leverage = np.where(lines["leverage"] > 0, products[1, 1], 1)
    scatter = np.sum(products[0, 0] - products[0, 1] ** 2 / leverage, axis=1)
    share = np.maximum(scatter / max(scatter[0], 1e-300), 1e-9)[:, None]
    cost = logs + np.log(leverage).sum(axis=1) + freedom(lines) * np.log(share[:, 0])
    chance = np.exp((cost.min() - cost) / 2)
    chance[1:] *= (scatter[0] > 1e-12 * products[0, 0, 0].sum()) / (len(walk) - 1)
    chance[0] += not chance.any()
    lag = lines["last"].to_numpy() - filtered[1]
    return Wander(chance / chance.sum(), (share * walk)[:, 0], filtered[0], lag, share * doubt)
