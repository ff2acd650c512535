"""What one more locomotive, or one more channel at a station, is worth."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from relkit._computing.progress import tracked
from relkit.estimates import Estimate
from relkit.fleet._depot import MAX_CHANNELS, Depot
from relkit.fleet._experiment import Experiment
from relkit.fleet._results import Difference
from relkit.fleet._simulate import simulate

LOCOMOTIVE = "locomotive"


@dataclass(frozen=True)
class MarginalGains:
    """The worth of each single addition. One is named ``"locomotive"``, or by its station.

    Attributes
    ----------
    gains
        The depot with each addition less the depot as it is, the greatest readiness first.
    best
        The first of them; None if its gain on fresh seeds is not clearly above 0.
    confirmed
        The first one's gain in readiness on fresh seeds, free of the luck that made it first.
    tied
        The additions whose paired difference from `best` is within its 95% interval of 0.
    """

    gains: Mapping[str, Difference]
    best: str | None
    confirmed: Estimate
    tied: tuple[str, ...]


def marginal_gains(depot: Depot, experiment: Experiment) -> MarginalGains:
    """Add one locomotive, or one channel at each station in turn, on common random numbers."""
    check_marginal_work(depot, experiment)
    base = simulate(depot, experiment)
    additions = tracked(list(_additions(depot).items()), "Trying each addition")
    runs = {name: simulate(changed, experiment) for name, changed in additions}
    ranked = sorted(runs, key=lambda name: -runs[name].readiness.mean())
    gains = {name: runs[name].minus(base) for name in ranked}
    leader, fresh = runs[ranked[0]], experiment.fresh()
    confirmed = simulate(leader.depot, fresh).minus(simulate(depot, fresh)).readiness
    if not confirmed.interval()[0] > 0:
        return MarginalGains(gains, None, confirmed, ())
    tied = [name for name in ranked[1:] if not leader.minus(runs[name]).readiness.differs_from(0)]
    return MarginalGains(gains, ranked[0], confirmed, tuple(tied))


def check_marginal_work(depot: Depot, experiment: Experiment) -> None:
    """Refuse a `marginal_gains` that would pass the limit on work."""
    experiment.check(_additions(depot)[LOCOMOTIVE], scenarios=len(depot.stations) + 4)


def _additions(depot: Depot) -> dict[str, Depot]:
    additions = {LOCOMOTIVE: replace(depot, locomotives=depot.locomotives + 1)}
    for name, station in depot.stations.items():
        # No fleet can fill the most channels allowed, so there one more changes nothing.
        additions[name] = depot.with_channels(name, min(station.channels + 1, MAX_CHANNELS))
    return additions
