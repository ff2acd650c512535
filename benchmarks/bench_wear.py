"""The random-slope fit against statsmodels, and the whole study on 100,000 readings."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import helmert
from statsmodels.regression.mixed_linear_model import MixedLM

import relkit
from benchmarks.harness import Comparison, timed
from relkit.wear import fit_wear, trace_paths
from tests.wear.fleets import INTERVAL, LIMIT, NEW, Fleet


def ours(rows: pd.DataFrame) -> np.ndarray:
    """The mean slope, its deviation and the residual, for each inspection interval."""
    paths = trace_paths(rows["part"], rows["km"] / INTERVAL, rows["thickness"], LIMIT, aged=True)
    return np.array(fit_wear(paths).model[:3])


def theirs(rows: pd.DataFrame, own_intercepts: bool) -> np.ndarray:
    """The same. Contrasts within each part remove its intercept, which is otherwise random."""
    wear, part = NEW - rows["thickness"].to_numpy(), rows["part"].to_numpy()
    design = np.column_stack([np.ones(len(rows)), rows["km"] / INTERVAL])
    if own_intercepts:
        places = rows.groupby("part").indices.values()
        both = np.concatenate([helmert(len(at)) @ np.c_[wear, design[:, 1]][at] for at in places])
        wear, design, part = (
            both[:, 0],
            both[:, 1:],
            np.concatenate([part[at[1:]] for at in places]),
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = MixedLM(wear, design, part, design).fit(reml=False, gtol=1e-7)
    return np.array([fit.fe_params[-1], fit.cov_re[-1, -1] ** 0.5, fit.scale**0.5])


def uneven(places: int, kept: float) -> pd.DataFrame:
    """New parts, of whose later readings only a share is kept."""
    rng = np.random.default_rng(1)
    rows = Fleet(places, 5, noise=0.4).simulate(rng)[0].drop(columns="life")
    rows["thickness"] += rng.normal(0, 0.3, places)[pd.factorize(rows["part"])[0]]
    return rows[(rows["km"] <= INTERVAL) | (rng.random(len(rows)) < kept)]


def measure() -> Iterator[Comparison]:
    cases = {
        "200 parts read alike": (uneven(200, 1), False, 1e-3),
        "200 parts read unevenly, own intercepts": (uneven(200, 0.5), True, 1e-3),
        "200 parts read unevenly, random intercepts": (uneven(200, 0.5), False, 0.05),
    }
    for name, (rows, own, tolerance) in cases.items():
        seconds, found = timed(lambda rows=rows: ours(rows), 1)
        rival_seconds, other = timed(lambda rows=rows, own=own: theirs(rows, own), 1, warm=False)
        gap = float(np.abs(found / other - 1).max())
        note = f"differ by {gap:.1e}; relkit's time includes its bounds"
        yield Comparison(name, "statsmodels", seconds, rival_seconds, None, gap < tolerance, note)

    rows = uneven(20_000, 1)
    seconds, result = timed(lambda: relkit.run({"study": "wear", "data": rows, "limit": LIMIT}), 1)
    rival_seconds, other = timed(lambda: theirs(rows, False), 1, warm=False)
    agree = abs(result.summary["model"]["slope"] * INTERVAL / other[0] - 1) < 1e-3
    work, note = "the whole study, 100,000 readings", "statsmodels only fits"
    yield Comparison(work, "statsmodels", seconds, rival_seconds, None, agree, note)
