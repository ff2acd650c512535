"""Small depots for the tests of planning."""

from dataclasses import replace

from relkit.fleet import Depot, LatentDefects, SecondaryFailures, Station
from relkit.planning import Diagnostics, Lever, Levers, RepairProgramme

_FAILED = {"B": 0.97, "Z": 0.03}

PLAIN = Depot(
    locomotives=12,
    demand={9: 0.4, 10: 0.6},
    resource=20,
    failure_probability=0.03,
    stations={"P": Station(1, 1), "B": Station(2, {1: 0.5, 4: 0.5}), "Z": Station(5, 20)},
    routing={"due": {"P": 1}, "failed": _FAILED, "failed_due": _FAILED},
    secondary_failures=SecondaryFailures(0.3, {0: 0.4, 2: 0.4, 4: 0.2}),
)
WITH_DEFECTS = replace(
    PLAIN,
    failure_probability=0.02,
    latent_defects=LatentDefects(0.015, 30, 0.9, failure_routing={"B": 0.5, "Z": 0.5}),
)
LEVERS = Levers(
    locomotives=Lever(10, 4),
    channels={"B": Lever(4, 1)},
    diagnostics=Diagnostics(1, 2, 1, 1),
    repairs={"checks": RepairProgramme(6, 0.6)},
)
