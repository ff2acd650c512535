"""Repair effectiveness, the primary share W, when some secondary failures are prevented."""

import numpy as np

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.streams._simulation import MOST_EVENTS, StreamModel

_MOST_WARM_UP = 500_000
MOST_SAMPLED = MOST_EVENTS - _MOST_WARM_UP


def effectiveness(primary_share: float, reduction: float) -> float:
    """W / (W + (1 − r)(1 − W)): the primary share once a part r of the secondaries is gone."""
    if not (0 < primary_share <= 1 and 0 <= reduction <= 1):
        raise InputError(
            "primary_share must be above 0 and at most 1, and reduction from 0 to 1; got "
            f"{primary_share} and {reduction}."
        )
    return primary_share / (primary_share + (1 - reduction) * (1 - primary_share))


def simulate_effectiveness(
    model: StreamModel, *, events: int = 500, replications: int = 400, seed: int = 0
) -> Floats:
    """The primary share in each of many stretches of `events` failures.

    The stretches follow one another in one stream, after a warm-up. A stream counted from its
    first failure would overstate the share, since its last runs are cut short.
    """
    if min(events, replications) < 1 or events * replications > MOST_SAMPLED:
        raise InputError(
            f"events and replications must be 1 or more, with a product up to {MOST_SAMPLED:,}."
        )
    run_length = (model.secondaries + 1) * model.secondary_gap.mean
    warm_up = int(min(200 + 10 * (model.secondaries + run_length / model.mean_gap), _MOST_WARM_UP))
    stream = model.simulate(warm_up + events * replications, seed=seed)
    return 1 - np.mean(stream.is_secondary[warm_up:].reshape(replications, events), axis=1)
