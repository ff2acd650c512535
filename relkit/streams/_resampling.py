"""Joint uncertainty of the primary share and rate, by the Bayesian bootstrap (Rubin, 1981)."""

from functools import lru_cache

import numpy as np

from relkit._computing.arrays import Floats
from relkit.streams._history import FailureHistory
from relkit.streams._quiet_spells import QuietSpells

_MOST_GROUPS = 400


def resample(
    history: FailureHistory, spells: QuietSpells, draws: int, seed: int
) -> tuple[Floats, Floats]:
    """Draws of the primary share, not yet limited to 1, and of the rate of all failures."""
    rng = np.random.default_rng(seed)
    units = _vehicles(history, spells) if history.has_many_vehicles else _runs(history, spells)
    if units.shape[1] > _MOST_GROUPS:
        # Random groups of units are independent too, and the cost stops growing with the fleet.
        group = rng.permutation(units.shape[1]) % _MOST_GROUPS
        units = np.array([np.bincount(group, row) for row in units])
    primaries, judged, failures, observed = units @ _weights(units.shape[1], draws, seed)
    share, rate = units[0].sum() / units[1].sum(), units[2].sum() / units[3].sum()

    # The spread is itself estimated, from the units that hold failures: widen as Student would.
    active = max(int(np.count_nonzero(units[1])), 3)
    widen = np.sqrt((active + 1) / rng.chisquare(active - 1, draws))
    shares = share + (primaries / judged - share) * widen
    rates = rate * (failures / observed / rate) ** np.minimum(widen, 4)
    # No resampling shows a repeat that the log lacks. Allow for one, as Clopper and Pearson do.
    shares /= 1 + rng.standard_exponential(draws) / units[1].sum()
    shares[::2] += _release_day_doubt(history, spells)
    return shares, _at_least_poisson(rates, int(history.is_counted.sum()), rng)


def _release_day_doubt(history: FailureHistory, spells: QuietSpells) -> float:
    """Half of the day of a release is taken to be at risk. If all is, so much more is primary."""
    stood = (history.released > history.time)[:-1] & ~history.is_last[:-1]
    if not (history.whole_days and stood.any()):
        return 0.0
    half_day = spells.rates[history.vehicle[:-1][stood]].sum() / 2
    came_back = np.count_nonzero(history.waits[1:][stood] == 0)
    return float(np.clip(came_back - half_day, 0, half_day) / history.failures)


@lru_cache(maxsize=1)  # the subsystems of a log share them
def _weights(units: int, draws: int, seed: int) -> Floats:
    return np.random.default_rng([seed, 2]).standard_exponential((units, draws))


def _at_least_poisson(draws: Floats, failures: int, rng: np.random.Generator) -> Floats:
    """Widen a rate's draws to the error of a count. Vehicles with equal counts show none of it."""
    missing = max(1 / failures - np.log(draws).var(), 0.0)
    return draws * rng.lognormal(0, np.sqrt(missing), len(draws))


def _vehicles(history: FailureHistory, spells: QuietSpells) -> Floats:
    """A column for each vehicle: primaries, the failures they are among, all failures, time."""
    judged, counted = history.per_vehicle(spells.judged), history.per_vehicle(history.is_counted)
    rows = spells.primaries, judged, counted, history.at_risk
    return np.array([history.per_owner(row) for row in rows])


def _runs(history: FailureHistory, spells: QuietSpells) -> Floats:
    """The same for each run and the quiet spell before it, linearising each vehicle's estimate."""

    def part_of_vehicle(values: Floats) -> Floats:
        totals = history.per_vehicle(values)[history.vehicle]
        return values / np.where(totals > 0, totals, np.inf)

    influence = (
        part_of_vehicle((spells.opens_run & spells.judged).astype(float))
        + part_of_vehicle(history.waits)
        - part_of_vehicle(spells.wait_at_risk)
    )
    primaries = spells.primaries[history.vehicle] * influence
    unspent = (history.at_risk.sum() - history.waits.sum()) / history.failures
    run = np.cumsum(spells.opens_run | history.is_first) - 1
    rows = primaries, spells.judged, history.is_counted, history.waits + unspent
    return np.array([np.bincount(run, row) for row in rows])
