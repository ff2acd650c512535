"""The paper's method: step by 50 km, with every run a column of NumPy arrays.

It is written for two elements of which one works, a Weibull wear and exponential stops.
"""

import numpy as np


def stepped_plates(p, step=50):
    """Per run: wear failures, random failures, system failures and overworn distance."""
    rng = np.random.default_rng(p.seed)
    wear, runs = p.causes["wear"], p.replications
    mean_stop = 1 / p.causes["random"].rate
    to_wear, to_stop = np.empty((2, runs)), np.empty((2, runs))
    back_at = np.zeros((2, runs))
    worn = np.zeros((2, runs), dtype=bool)
    wear_failures, stops, system_failures, overworn = np.zeros((4, runs))

    def renew(which):
        count = np.count_nonzero(which)
        to_wear[which] = wear.location + wear.scale * rng.weibull(wear.shape, count)
        to_stop[which] = rng.exponential(mean_stop, count)
        worn[which] = False

    renew(np.ones((2, runs), dtype=bool))
    working = np.empty((2, runs), dtype=bool)
    for start in range(0, int(p.horizon), step):
        end, first = start + step, int(start // p.switch_interval) % 2
        working[first] = back_at[first] <= start
        working[1 - first] = ~working[first]
        worked = working * float(step)
        to_wear -= worked
        to_stop -= worked
        past = to_wear <= 0
        wear_failures += (past[0] & ~worn[0]) | (past[1] & ~worn[1])
        overworn += (working[0] & worn[0]) | (working[1] & worn[1])
        worn[:] = past
        stopped = to_stop <= 0
        if stopped.any():
            stops += stopped[0] | stopped[1]
            renew(stopped)
            back_at[stopped] = end + p.repair_distance
            down = (back_at[0] > end) & (back_at[1] > end)
            system_failures += down
            back_at[:, down] = 0
        if end % p.inspection_interval == 0:
            renew(worn.copy())
    return wear_failures, stops, system_failures, overworn * step
