"""The semilog regression of Muślewski, Woropay and Bojar (their equation 1)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from relkit._computing.arrays import Floats
from relkit.errors import InputError

_FEWEST_GAPS = 10  # that must outlast a point for it to be fitted
_FEWEST_POINTS = 5
_MOST_POINTS = 5000


@dataclass(frozen=True)
class Semilog:
    """The line ln R(t) = ln p − rate·t through the tail of the gaps, from `cutoff` on.

    Attributes
    ----------
    times, reliability
        The share of gaps that outlast each step, as far as the fit goes.
    cutoffs, errors
        Each cut-off tried, and the standard error S(i) of its regression.
    """

    cutoff: float
    p: float
    rate: float
    times: Floats = field(repr=False)
    reliability: Floats = field(repr=False)
    cutoffs: Floats = field(repr=False)
    errors: Floats = field(repr=False)


def fit_semilog(
    gaps: ArrayLike,
    *,
    step: float = 1,
    cutoffs: int = 12,
    tail: float = 0.3,
    whole_days: bool = False,
) -> Semilog:
    """Regress ln R(t) on t from each cut-off on, and keep the one with the least standard error.

    Parameters
    ----------
    gaps
        Times between one failure of a vehicle and its next.
    step, cutoffs
        R is read at every multiple of `step`, and the first `cutoffs` of those are tried.
    tail
        The fit ends where R falls below this share of its value at the last cut-off, or where
        fewer than ten gaps remain. Otherwise a few long gaps would decide the line.
    whole_days
        The gaps are differences of dates, so half of those equal to t are taken to outlast it.

    Raises
    ------
    InputError
        If too few gaps are long enough to draw a line through.
    """
    lengths = _sorted(checked_gaps(gaps))
    if not (0 < step < np.inf and cutoffs >= 1 and 0 <= tail < 1):
        raise InputError("step must be above 0, cutoffs 1 or more, and tail from 0 to below 1.")
    reach = lengths[-_FEWEST_GAPS] if len(lengths) >= _FEWEST_GAPS else 0
    times = step * np.arange(1, min(reach // step, _MOST_POINTS) + 1)
    ended = np.searchsorted(lengths, times, side="right" if whole_days else "left")
    reliability = 1 - (ended + np.searchsorted(lengths, times)) / (2 * max(len(lengths), 1))
    tried = min(cutoffs, len(times) // 2, len(times) + 1 - _FEWEST_POINTS)
    if tried < 1:
        raise InputError(
            f"The semilog regression needs {_FEWEST_GAPS} gaps of {_FEWEST_POINTS * step:g} or "
            "more. Give more failures, or a shorter step."
        )
    dense = np.count_nonzero(reliability >= tail * reliability[tried - 1])
    points = max(int(dense), tried - 1 + _FEWEST_POINTS)
    times, reliability = times[:points], reliability[:points]
    lines = np.array([_line(times[i:], np.log(reliability[i:])) for i in range(tried)])
    best = int(lines[:, 2].argmin())
    p, rate = float(np.exp(lines[best, 0])), 0 - float(lines[best, 1])
    return Semilog(float(times[best]), p, rate, times, reliability, times[:tried], lines[:, 2])


def _sorted(lengths: Floats) -> Floats:
    """Whole days are counted, which is quicker than sorting them."""
    if lengths.max(initial=0) < len(lengths) and ((days := lengths.astype(int)) == lengths).all():
        counts = np.bincount(days)
        return np.repeat(np.arange(len(counts), dtype=float), counts)
    return np.sort(lengths)


def _line(x: Floats, y: Floats) -> tuple[float, float, float]:
    """The intercept, slope and standard error of a least-squares line."""
    middle, level = x.sum() / len(x), y.sum() / len(y)
    across, up = x - middle, y - level
    slope = across @ up / (across @ across)
    residuals = up - slope * across
    return level - slope * middle, slope, np.sqrt(residuals @ residuals / (len(x) - 2))


def checked_gaps(gaps: ArrayLike) -> Floats:
    """Gaps as an array, refused unless finite and 0 or more."""
    lengths = np.asarray(gaps, dtype=float)
    if lengths.ndim != 1 or not ((lengths >= 0) & (lengths < np.inf)).all():
        raise InputError("gaps must be a list of finite numbers, each 0 or more.")
    return lengths
