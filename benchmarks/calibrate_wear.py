"""How often the wear model's 95% bounds hold: `python -m benchmarks.calibrate_wear [RUNS]`."""

import sys

import numpy as np

import relkit
from relkit.estimates import Bounded
from relkit.wear import fit_wear, look_ahead, trace_paths
from relkit.wear._fit import TooLittleError
from relkit.wear._straightness import straightness
from tests.wear.fleets import INTERVAL, LIFE, LIMIT, Fleet

SKEWED = {"law": "lognormal", "spread": 0.4}
UNLIKE = {"place_share": 0.9, "vehicle_share": 0.9}
FLEETS = {
    "5 new parts, 8 readings": Fleet(5),
    "5 new parts, skewed": Fleet(5, **SKEWED),
    "8 new parts, 3 readings, poor gauge": Fleet(8, 3, noise=0.5),
    "8 new parts, 3 readings, poor gauge, skewed": Fleet(8, 3, noise=0.5, **SKEWED),
    "20 new parts, 2 readings": Fleet(20, 2),
    "15 new parts whose paths wander": Fleet(15, 7, noise=0.1, walk=0.4),
    "100 new parts, 3 readings, poor gauge, skewed": Fleet(100, 3, noise=0.5, **SKEWED),
    "8 places met in service, 6 readings": Fleet(8, 6, start="met", renewal="between"),
    "40 places met in service, skewed": Fleet(40, 15, start="met", renewal="between", **SKEWED),
    "40 places half worn, early removals": Fleet(40, 15, start="mixed", early=0.05),
    "40 places, each with its own rate, skewed": Fleet(
        40, 25, place_share=0.9, start="mixed", renewal="before", **SKEWED
    ),
    "6 vehicles of 8 parts, unlike": Fleet(48, 5, vehicles=6, **UNLIKE),
    "6 vehicles of 8 parts, a little unlike": Fleet(
        48, 5, vehicles=6, place_share=0.25, vehicle_share=0.25
    ),
    "6 vehicles of 8 parts, alike": Fleet(48, 5, vehicles=6),
    "3 vehicles of 8 parts, unlike": Fleet(24, 5, vehicles=3, **UNLIKE),
    "10 vehicles of 4 places in service, skewed": Fleet(
        40, 15, start="mixed", vehicles=10, place_share=0.8, vehicle_share=0.5, **SKEWED
    ),
}


def trial(fleet: Fleet, rng: np.random.Generator) -> tuple[list[float], np.ndarray]:
    """Which bounds held and what was flagged; and each part's chance beside its outcome."""
    rows, remaining, renewals = fleet.simulate(rng)
    known = {"aged": fleet.start == "new", "vehicle": rows.get("vehicle")}
    paths = trace_paths(rows["part"], rows["km"], rows["thickness"], LIMIT, **known)
    fit = fit_wear(paths)
    now = paths.lives.reset_index().groupby("part")["index"].last()[rows["part"].unique()]
    outlook = look_ahead(fit, now, [LIFE])
    lower, upper = np.quantile(outlook.remaining, [0.025, 0.975], axis=0, method="inverted_cdf")
    b10, median, total = fit.b_life(10), fit.b_life(50), Bounded.of(outlook.renewals[:, 0], 0.95)
    found = [
        b10.lower <= fleet.b_life(10) <= b10.upper,
        median.lower <= fleet.b_life(50) <= median.upper,
        np.mean((lower <= remaining) & (remaining <= upper)),
        total.lower <= renewals <= total.upper,
        median.estimate / fleet.b_life(50) - 1,
        straightness(paths).linear is False,
        len(paths.lives) != rows.groupby("part")["life"].nunique().sum()
        or paths.readings["slip"].any(),
    ]
    return found, np.array([np.mean(outlook.remaining <= INTERVAL, axis=0), remaining <= INTERVAL])


def suppliers(
    fleet: Fleet, rng: np.random.Generator, mixed: bool, longer: float = 1.0
) -> tuple[bool, bool]:
    """Whether the ratio's bounds held, and p < 0.05. Each vehicle has one supplier, or both."""
    rows = fleet.simulate(rng)[0].drop(columns="life")
    second = rows["part"].str[1:].astype(int) // (fleet.vehicles if mixed else 1) % 2
    rows = rows.assign(supplier=np.where(second, "B", "A"), km=rows["km"] * longer**second)
    keys = {"study": "wear", "data": rows, "limit": LIMIT, "reference_group": "A", "periods": 1}
    found = relkit.run(keys).summary["comparison"]
    ratio = found["life_ratio"]["B"]
    return ratio["lower"] <= longer <= ratio["upper"], found["p_value"] < 0.05


def main(runs: int) -> None:
    print("| fleet | B10 | median | due | renewals | bias | bent | missorted | no answer |")
    chances = []
    for seed, (name, fleet) in enumerate(FLEETS.items()):
        rng, results = np.random.default_rng(seed), []
        for _ in range(count := runs // 2 if fleet.vehicles else runs):
            try:
                found, pairs = trial(fleet, rng)
            except TooLittleError:
                continue
            results.append(found)
            chances += [pairs] * (not fleet.vehicles)
        shares = [*np.mean(results, axis=0), 1 - len(results) / count]
        print(f"| {name} |", " | ".join(f"{100 * share:.1f}" for share in shares), "|", flush=True)
    chance, outcome = np.concatenate(chances, axis=1)
    classes = np.digitize(chance, [0.05, 0.35, 0.65, 0.95])
    for own in (classes == number for number in range(5)):
        print(f"{own.sum():,} parts given {chance[own].mean():.1%}: {outcome[own].mean():.1%} did")

    rng, bent = np.random.default_rng(0), Fleet(8, bend=0.2)
    samples = (bent.simulate(rng)[0] for _ in range(runs))
    traced = (trace_paths(r["part"], r["km"], r["thickness"], LIMIT) for r in samples)
    told = np.mean([straightness(paths).linear is False for paths in traced])
    print(f"8 parts whose rate grows by half over a life: called bent in {told:.0%}")

    rng, fleet = np.random.default_rng(0), FLEETS["6 vehicles of 8 parts, unlike"]
    for mixed, longer in ((False, 1.0), (True, 1.0), (True, 1.15)):
        held, told = np.mean([suppliers(fleet, rng, mixed, longer) for _ in range(runs // 4)], 0)
        print(f"Suppliers {mixed=}, {longer=}: bounds held in {held:.0%}, p < 0.05 in {told:.0%}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
