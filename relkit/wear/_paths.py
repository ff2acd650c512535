"""From readings to lives, each with its own straight line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.wear._sorting import Indices, Mask, Scale, sort_out

_LARGEST = 1e15
_FALSE_SLIPS = 0.005  # in a whole file


@dataclass(frozen=True, eq=False)
class WearPaths:
    """Readings sorted into lives. Wear is `sign * (reading - limit)`: it rises to 0 at the limit.

    Attributes
    ----------
    sign
        1 if the readings rise, and -1 if they fall.
    aged
        Whether times count from the fitting of the first part in each place.
    step
        That to which the readings are rounded, where it is more than the gauge errs; else 0.
    readings
        In order of part and time, and indexed by position as given: `life`, `time`, `reading`,
        `wear` and `slip`.
    lives
        One line a life, in that order: its `part`; its `count` of readings; their mean time and
        wear, `centre` and `level`; the sums of squares of its times, `leverage`, and about its
        line, `scatter`; that line's `rate`; the times between which it was fitted, `earliest` and
        `latest`; its `last` time; whether it is `renewed`, or else was there from the start; and
        its `vehicle`, which is the part itself where that is not known.
    """

    limit: float
    sign: int
    aged: bool
    step: float
    readings: pd.DataFrame
    lives: pd.DataFrame


def trace_paths(
    part: ArrayLike,
    time: ArrayLike,
    reading: ArrayLike,
    limit: float,
    *,
    aged: bool = False,
    restarts: ArrayLike = 0,
    vehicle: ArrayLike | None = None,
) -> WearPaths:
    """Sort readings into lives, and find the typing slips.

    Parameters
    ----------
    part, time, reading
        One element a reading, in any order. A part's name stays with its place through renewals.
        A reading of NaN says that the part had been renewed by that time.
    limit
        The reading at which a part is worn out.
    aged
        Whether times count from fitting. Otherwise they are odometer readings or days.
    restarts
        Where times start again from 0 with each new part: how often they had done so.
    vehicle
        What carries each part. Parts of one vehicle may wear alike, and then count for less.

    Raises
    ------
    InputError
        If the readings move away from the limit.
    """
    times, values = np.asarray(time, float), np.asarray(reading, float)
    if not (np.shape(part) == times.shape == values.shape and np.isfinite(values).any()):
        raise InputError("part, time and reading must be equally long, and hold some reading.")
    if vehicle is not None and np.shape(vehicle) != times.shape:
        raise InputError("vehicle must have one element a reading.")
    if not np.abs([*times, *values[~np.isnan(values)], limit]).max() < _LARGEST:
        raise InputError(f"Times, readings and the limit must be numbers below {_LARGEST:g}.")
    codes, names = pd.factorize(np.asarray(part), sort=True, use_na_sentinel=False)
    runs = codes * (np.max(restarts) + 1) + np.asarray(restarts)
    sign = _direction(runs, times, values, limit)
    wear = sign * (values - limit)
    # Of two readings at one time, the worn one came before the renewal, and the new one after.
    order = np.lexsort((-np.nan_to_num(wear, nan=np.nanquantile(wear, 0.25)), times, runs))
    codes, runs = codes[order], runs[order]
    times, values, wear = times[order], values[order], wear[order]

    marked, opens = np.isnan(values), np.diff(runs, prepend=-1) != 0
    begins = opens | (marked & ~np.roll(marked, 1))
    # A thickness of 0 stands for an empty cell.
    slip = (values == 0) & (sign < 0 < limit) & (np.mean(values == 0) < 0.5)
    read = ~marked & ~slip
    series = np.cumsum(begins)[read]
    step = _resolution(values[read], limit)
    scale = Scale.of(series, times[read], wear[read], step)
    jumps, slip[read] = sort_out(series, times[read], wear[read], -sign * limit, scale)
    begins[read] |= jumps
    life = np.cumsum(begins) - 1
    slip |= _off_their_lines(life, times, wear, ~marked & ~slip, scale)

    lives = lines_of(life, times, wear, ~marked & ~slip)
    first = np.flatnonzero(begins)
    trusted = np.maximum.accumulate(np.where(~slip | begins, np.arange(len(life)), 0))
    lives.insert(0, "part", names[codes[first]])
    lives["earliest"] = np.where(opens[first], 0.0, times[trusted[first - 1]])
    lives["latest"] = times[first]
    lives["last"] = times[trusted[np.roll(first, -1) - 1]]
    lives["renewed"] = (np.diff(codes, prepend=-1) == 0)[first]
    carriers = pd.Series(np.asarray(part if vehicle is None else vehicle)[order]).groupby(codes)
    lives["vehicle"] = carriers.last().fillna("").to_numpy()[codes[first]]
    step *= lives["scatter"].sum() <= freedom(lives) * step**2 / 4 + 1e-9 * step**2
    readings = {"life": life, "time": times, "reading": values, "wear": wear, "slip": slip}
    return WearPaths(float(limit), sign, aged, float(step), pd.DataFrame(readings, order), lives)


def lines_of(life: Indices, time: Floats, wear: Floats, used: Mask) -> pd.DataFrame:
    """Each life's line by least squares. It has no rate unless it was read at two times."""

    def total(values: Floats) -> Floats:
        return np.bincount(life, np.where(used, values, 0)).astype(float)

    count = total(np.ones(len(life)))
    with np.errstate(invalid="ignore", divide="ignore"):
        centre, level = total(time) / count, total(wear) / count
        along, above = time - centre[life], wear - level[life]
        along[np.abs(along) < 1e-12 * np.abs(time)] = 0
        leverage = total(along**2)
        rate = total(along * above) / leverage
    scatter = total((above - np.nan_to_num(rate)[life] * along) ** 2)
    columns = {"centre": centre, "level": level, "leverage": leverage, "scatter": scatter}
    return pd.DataFrame({"count": count.astype(int), **columns, "rate": rate})


def off_line(lives: pd.DataFrame, life: Indices, time: Floats, wear: Floats) -> Floats:
    """How far each reading is above its life's line."""
    level, rate, centre = (lives[key].to_numpy()[life] for key in ("level", "rate", "centre"))
    return wear - level - np.nan_to_num(rate) * (time - centre)


def freedom(lives: pd.DataFrame) -> int:
    """The degrees of freedom of the scatter about the lines."""
    return int(lives["count"].sum() - (lives["count"] > 0).sum() - (lives["leverage"] > 0).sum())


def _direction(runs: Indices, time: Floats, reading: Floats, limit: float) -> int:
    """The way that most steps go; if that is not plain, the way to the limit."""
    order = np.lexsort((time, runs))
    order = order[~np.isnan(reading[order])]
    opens, values = np.diff(runs[order], prepend=-1) != 0, reading[order]
    steps = np.sign(np.diff(values))[~opens[1:] & (np.diff(time[order]) > 0)]
    start = float(np.median(values[opens]))
    plain = abs(steps.sum()) > min(2.5 * np.abs(steps).sum() ** 0.5, max(len(steps) - 1, 2))
    sign = 1 if (steps.sum() if plain or start == limit else limit - start) > 0 else -1
    if plain and np.mean(sign * (values - limit) >= 0) > 0.8:
        start = float(np.quantile(values, 0.5 - 0.49 * sign))
        raise InputError(
            f"The limit of {limit:g} is on the wrong side of the readings, which "
            f"{'rise' if sign > 0 else 'fall'} from about {start:.3g}. Set `limit` to the reading "
            "at which a part is worn out, not to the wear allowed, and in the readings' unit."
        )
    return sign


def _resolution(values: Floats, limit: float) -> float:
    """The step to which nearly all readings are rounded, unless it is too coarse to be one."""
    room = abs(np.median(values) - limit) + np.median(np.abs(values - np.median(values)))
    for step in (1, 0.5, 0.1, 0.05, 0.01):
        if (
            step < room / 4
            and np.mean(np.abs(values / step - np.round(values / step)) < 1e-6) > 0.9
        ):
            return step
    return room / 1e6 or 1e-9


def _off_their_lines(life: Indices, time: Floats, wear: Floats, used: Mask, scale: Scale) -> Mask:
    """Smaller slips: in each life, the one reading without which the rest lie on a line."""
    lives = lines_of(life, time, wear, used)
    at = np.flatnonzero(used & ((lives["count"] > 3) & (lives["leverage"] > 0)).to_numpy()[life])
    slip, own = np.zeros(len(life), bool), lives.iloc[life[at]]
    if len(at):
        free = (1 - 1 / own["count"] - (time[at] - own["centre"]) ** 2 / own["leverage"]).to_numpy()
        miss = off_line(lives, life[at], time[at], wear[at]) * (free > 1e-6) / np.fmax(free, 1e-6)
        share = miss**2 * free
        worst = pd.Series(share).groupby(life[at]).idxmax().to_numpy()
        rest = own["scatter"].to_numpy()[worst] - share[worst]
        spare = own["count"].to_numpy()[worst] - 3
        usual = np.median(own["scatter"].to_numpy()[worst] / special.chdtri(spare + 1, 0.5))
        bar = special.stdtrit(spare.sum(), _FALSE_SLIPS / len(at) / 2) ** 2
        lone = share[worst] > bar * np.maximum(rest / spare, max(scale.noise**2, usual))
        # Nothing contradicts a last reading that is more worn, and it is unsafe to dismiss.
        last = np.diff(life[at], append=-1)[worst] != 0
        least = np.where(last & (miss[worst] > 0), 0.15, 0.03) * scale.allowance
        slip[at[worst]] = lone & (np.abs(miss[worst]) > least)
    return slip
