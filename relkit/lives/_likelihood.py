"""The log-likelihood of every law, and its profile, as kernels.

A law has up to three coordinates. The innermost has one maximum whatever the others are, and so,
short of late entry, has the middle one. Only the outer one needs a search for several maxima.

==========  ===========  =========================  ===================================
family      outer        middle                     inner, the *level*
==========  ===========  =========================  ===================================
WEIBULL     location     ln shape                   ln(expected / observed failures)
COMPETING   shape        random share of failures   the same
LOGNORMAL                −ln sigma                  the normal score of a typical failure
GAMMA                    ln shape                   nearly the same
==========  ===========  =========================  ===================================

In the first two the level multiplies the hazard, so without intervals its best value is 0.
"""

import math
from typing import NamedTuple

import numpy as np

from relkit._computing.arrays import Floats
from relkit._computing.compiled import bare, helper, kernel
from relkit._computing.vector_maths import fill_logs, fill_powers
from relkit.lives._sample import Sample
from relkit.lives._search import climber, descender
from relkit.lives._tails import LOG_ROOT_TAU, log_gamma_tail, log_normal_tail

WEIBULL, COMPETING, LOGNORMAL, GAMMA = range(4)

_LEVEL_LIMIT = 200.0
# The slots of _Work.state.
_MIDDLE, _LEVEL, _CONSTANT, _EXPOSURE, _WEAR_EXPOSURE, _RANDOM_EXPOSURE = range(6)


class _Work(NamedTuple):
    """What stays fixed while the outer coordinate does, and room for what does not."""

    family: int
    outer: float
    weight: Floats
    exact: int  # where the failures at a known age end
    starts: int  # where the intervals' starts begin
    ends: int  # where their ends begin
    exact_units: float
    failed_units: float
    log_unit: float
    sum_log_age: float  # over the failures at a known age, in that unit
    log_age: Floats
    hazard: Floats  # cumulative, at level 0, up to a factor
    wear: Floats
    random: Floats
    state: Floats


@helper
def _prepare(family: int, sample: Sample, outer: float) -> _Work:
    time, weight, exact, intervals = sample
    size = time.size
    starts, ends = size - 2 * intervals, size - intervals
    location = outer if family == WEIBULL else 0.0
    log_age = np.empty(size)
    fill_logs(time, location, log_age)
    exact_units = failed_units = centre = 0.0
    oldest = -math.inf
    for i in range(size):
        if i < ends and log_age[i] > oldest:
            oldest = log_age[i]
        if i < exact or i >= ends:
            exact_units += weight[i] * (i < exact)
            failed_units += weight[i]
            centre += weight[i] * log_age[i]
    # Powers of ages below 1 cannot overflow; scores about a typical failure vary little.
    log_unit = oldest if family <= COMPETING else centre / failed_units
    sum_log_age = 0.0
    for i in range(size):
        log_age[i] -= log_unit
        if i < exact:
            sum_log_age += weight[i] * log_age[i]
    spare = size if family == COMPETING else 0
    work = _Work(
        family, outer, weight, exact, starts, ends, exact_units, failed_units, log_unit,
        sum_log_age, log_age, np.empty(size), np.empty(spare), np.empty(spare), np.empty(6),
    )  # fmt: skip
    work.state[_LEVEL] = 0.0
    if family == COMPETING:
        work.state[_WEAR_EXPOSURE] = _raise_ages(work, outer, work.wear)
        work.state[_RANDOM_EXPOSURE] = _raise_ages(work, 1.0, work.random)
    return work


@bare
def _raise_ages(work: _Work, shape: float, powers: Floats) -> float:
    """Fill in age^shape, and return the exposure on that scale, to the middle of intervals."""
    weight = work.weight
    fill_powers(work.log_age, shape, powers)
    exposure = 0.0
    for i in range(powers.size):
        if i < work.ends:
            exposure += weight[i] * powers[i]
        else:
            exposure += weight[i] * min(powers[i] - powers[i - work.ends + work.starts], 1.0) / 2
    return exposure


@bare
def _set_middle(middle: float, work: _Work) -> None:
    """Compute all that does not depend on the level."""
    state, weight, hazard = work.state, work.weight, work.hazard
    state[_MIDDLE] = middle
    constant = -work.sum_log_age - work.exact_units * work.log_unit
    if work.family == WEIBULL:
        state[_EXPOSURE] = _raise_ages(work, math.exp(middle), hazard)
        constant += work.exact_units * middle + math.exp(middle) * work.sum_log_age
    elif work.family == COMPETING:
        state[_EXPOSURE] = 1.0
        of_wear, of_random = (1 - middle) / state[_WEAR_EXPOSURE], middle / state[_RANDOM_EXPOSURE]
        for i in range(hazard.size):
            wear, random = of_wear * work.wear[i], of_random * work.random[i]
            hazard[i] = wear + random
            if i < work.exact:
                constant += weight[i] * math.log(work.outer * wear + random)
    state[_CONSTANT] = constant


@bare
def _proportional_height(level: float, work: _Work) -> float:
    weight, hazard = work.weight, work.hazard
    factor = math.exp(level) * work.failed_units / work.state[_EXPOSURE]
    total = work.exact_units * math.log(factor)
    if work.starts == work.ends:
        return total - factor * work.state[_EXPOSURE]
    for i in range(work.ends):
        total -= weight[i] * factor * hazard[i]
        if i >= work.starts:
            rise = hazard[i + work.ends - work.starts] - hazard[i]
            total += weight[i] * math.log(-math.expm1(-factor * rise))
    return total


@bare
def _gamma_offset(level: float, shape: float) -> float:
    """ln(age / scale) of a typical failure. The root is near the spread of ln(age)."""
    return math.log(shape) + level * math.sqrt(shape + 1) / shape


@bare
def _log_tail(gamma: bool, shape: float, constant: float, score: float) -> float:
    return log_gamma_tail(shape, constant, score) if gamma else log_normal_tail(score)


@bare
def _scaled_height(level: float, work: _Work) -> float:
    weight, log_age = work.weight, work.log_age
    gamma, shape = work.family == GAMMA, math.exp(work.state[_MIDDLE])
    offset, slope = (_gamma_offset(level, shape), 1.0) if gamma else (level, shape)
    constant = math.lgamma(shape) if gamma else LOG_ROOT_TAU - work.state[_MIDDLE]
    total = 0.0
    for i in range(work.exact):
        z = offset + slope * log_age[i]
        total += weight[i] * ((shape * z - math.exp(z) if gamma else -z * z / 2) - constant)
    for i in range(work.exact, work.ends):
        tail = _log_tail(gamma, shape, constant, offset + slope * log_age[i])
        if i >= work.starts:
            z = offset + slope * log_age[i + work.ends - work.starts]
            tail += math.log(-math.expm1(_log_tail(gamma, shape, constant, z) - tail))
        total += weight[i] * tail
    return total


@bare
def _height(level: float, work: _Work) -> float:
    """The log-likelihood at this level, and the middle coordinate last set."""
    if work.family <= COMPETING:
        total = work.state[_CONSTANT] + _proportional_height(level, work)
    else:
        total = work.state[_CONSTANT] + _scaled_height(level, work)
    return total if total < math.inf else -math.inf


_climb_level = bare(climber(_height))
_descend_level = bare(descender(_height))


@bare
def _ridge(middle: float, work: _Work) -> float:
    """The log-likelihood at the best level for this middle coordinate."""
    _set_middle(middle, work)
    if work.family <= COMPETING and work.starts == work.ends:
        return _height(0.0, work)
    step = 0.5 / math.sqrt(work.failed_units)
    level, top = _climb_level(work.state[_LEVEL], step, -_LEVEL_LIMIT, _LEVEL_LIMIT, work)
    if top > -math.inf:
        work.state[_LEVEL] = level
    return top


_climb_ridge = bare(climber(_ridge))
_descend_ridge = bare(descender(_ridge))


@bare
def _weibull_top(middle: float, low: float, high: float, work: _Work) -> tuple[float, float]:
    """The top of a Weibull ridge with no intervals, by Newton's method; NaN if it goes astray.

    One pass over the ages gives both derivatives, so this takes a quarter of a climb's passes.
    """
    log_age, weight, failures = work.log_age, work.weight, work.exact_units
    powers = work.hazard
    for _ in range(12):
        shape = math.exp(middle)
        fill_powers(log_age, shape, powers)
        exposure = first = second = 0.0
        for i in range(log_age.size):
            z = max(shape * log_age[i], -745.0)
            term = weight[i] * powers[i]
            exposure += term
            first += term * z
            second += term * z * z
        mean, own = first / exposure, shape * work.sum_log_age / failures
        slope, bend = 1 + own - mean, 1 + second / exposure - mean**2
        move = min(max(slope / bend, -1.0), 1.0)
        if not (bend > 0.1 and low < middle + move < high):
            break
        if abs(move) < 5e-5:
            # So near the top that the parabola gives its place and height to rounding error.
            top = failures * (middle + own + math.log(failures / exposure) - 1 + slope * move / 2)
            work.state[_MIDDLE] = middle + move
            work.state[_EXPOSURE] = exposure * math.exp(mean * math.expm1(move))
            return middle + move, top - work.sum_log_age - failures * work.log_unit
        middle += move
    return middle, math.nan


@bare
def _parameters(level: float, work: _Work) -> tuple[float, float, float]:
    """The shape (or 1/sigma), ln scale (or mu), and the location or the random cause's rate."""
    state = work.state
    middle = state[_MIDDLE]
    shape = math.exp(middle)
    if work.family == LOGNORMAL:
        return shape, work.log_unit - level / shape, 0.0
    if work.family == GAMMA:
        return shape, work.log_unit - _gamma_offset(level, shape), 0.0
    factor = math.exp(level) * work.failed_units / state[_EXPOSURE]
    if work.family == WEIBULL:
        return shape, work.log_unit - math.log(factor) / shape, work.outer
    log_wear = math.log(factor * (1 - middle) / state[_WEAR_EXPOSURE])
    rate = factor * middle / state[_RANDOM_EXPOSURE] / math.exp(work.log_unit)
    return work.outer, work.log_unit - log_wear / work.outer, rate


@kernel
def section(
    family: int,
    sample: Sample,
    outer: float,
    middles: tuple[float, float, float],
    floor: float,
    stations: Floats,
    laws: Floats,
) -> tuple[float, float, int]:
    """Maximise the likelihood at one value of the outer coordinate, and trace a contour there.

    Parameters
    ----------
    middles
        Where to start the middle coordinate, and its least and greatest value.
    floor, stations
        The log-likelihood of the contour, and where to find its two sides, from 0 at its least
        middle value to 1 at its greatest.
    laws
        Filled with rows of `_parameters`, first of the maximum and then of the contour, if it has
        one. Were an array returned instead, numba would turn Ctrl-C into a SystemError.

    Returns
    -------
    The greatest log-likelihood, its middle coordinate, and the number of rows filled.
    """
    work = _prepare(family, sample, outer)
    middle, low, high = middles
    step = 0.5 / math.sqrt(work.failed_units)
    top = math.nan
    if family == WEIBULL and sample.intervals == 0:
        middle, top = _weibull_top(middle, low, high, work)
    if math.isnan(top):
        if low < high:
            middle, _ = _climb_ridge(middle, step, low, high, work)
        top = _ridge(middle, work)
    points = stations.size if top > floor else 0
    laws[0, 0], laws[0, 1], laws[0, 2] = _parameters(work.state[_LEVEL], work)
    if points and low < high:
        low = _descend_ridge(middle, top, top - floor, 3 * step, low, work)
        high = _descend_ridge(middle, top, top - floor, 3 * step, high, work)
    for i in range(points):
        crest = _ridge(low + (high - low) * stations[i], work)
        for side in range(2):
            level = work.state[_LEVEL]
            if crest > floor:
                limit = (2 * side - 1) * _LEVEL_LIMIT
                level = _descend_level(level, crest, crest - floor, 3 * step, limit, work)
            row = 1 + 2 * i + side
            laws[row, 0], laws[row, 1], laws[row, 2] = _parameters(level, work)
    return top, middle, 1 + 2 * points
