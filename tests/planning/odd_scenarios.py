"""Random small scenarios of `depot_plan`, valid in form and odd in substance."""

import random

import numpy as np
import pandas as pd


def odd_scenario(seed):
    pick = random.Random(seed).choice
    fleet = pick([1, 2, 6, 15])
    failed = pick([{"B": 1}, {"B": 0.9, "Z": 0.1}, {"B": 0.99, "W": 0.01}, {"B": 0.01, "Z": 0.99}])
    defects = {
        "share_of_primary": pick([0, 0.3, 1]),
        "growth": pick([1, 20]),
        "detection_probability": pick([0, 0.8, 1]),
        "failure_routing": pick([None, {"Z": 1}]),
    }
    offers = {
        "locomotives": {"cost": pick([0, 5]), "most": pick([0, 1, 3])},
        "channels": {pick(["B", "P"]): {"cost": pick([0, 2]), "most": pick([0, 1])}},
        "diagnostics": {"channel_cost": pick([0, 1]), "most_channels": 1, "duration": 1},
        "repairs": {"=1+1": {"cost": pick([0, 3]), "poor_repairs_prevented": pick([0, 0.5, 1])}},
    }
    return {
        "study": "depot_plan",
        "data": _log(seed, pick([1, fleet, 30]), pick([2, 60, 2000]), pick([0.003, 0.02, 0.1])),
        "depot": {
            "locomotives": fleet,
            "demand": pick([1, fleet, 2 * fleet, {0: 0.3, fleet: 0.7}]),
            "resource": pick([1, 20, 100_000]),
            "stations": {
                "P": {"channels": pick([1, 9]), "duration": 1},
                "B": {"channels": pick([1, 9]), "duration": pick([1, {1: 0.5, 6: 0.5}])},
                "Z": {"channels": 9, "duration": pick([1, 15])},
            },
            "routing": {"due": {"P": 1}, "failed": failed, "failed_due": failed}
            | pick([{}, {"idle": {"U": 0.9, "P": 0.1}}, {"worked": {"U": 0.95, "B": 0.05}}]),
            "repair_keeps_resource": pick([False, True]),
            "arrival_probability": pick([0, 0, 0.01]),
            "latent_defects": defects,
        },
        "target": {"readiness": pick([0.01, 0.6, 0.9, 0.99999]), "demand": pick([None, fleet])},
        "levers": {name: offer for name, offer in offers.items() if pick([False, True, True])},
        "cutoff": pick([None, None, 1, 365]),
        "in_service": pick(["throughout", "throughout", "first_to_last"]),
        "periods": pick([100, 600]),
        "warm_up": pick([0, 100]),
        "replications": 8,
    }


def _log(seed, vehicles, days, rate):
    rng = np.random.default_rng(seed)
    count = 1 + rng.poisson(vehicles * days * rate)
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(days, size=count), "D")
    return pd.DataFrame({"vehicle": 1 + rng.integers(vehicles, size=count), "date": dates})
