"""Made-up records with a known truth, to be laid out as depots and other programs do."""

import numpy as np
import pandas as pd

FIRST_DAY, DAYS = np.datetime64("2022-01-01"), 730


def failures(seed=0, vehicles=12, gap=40):
    """Independent failures, on different days of each vehicle."""
    rng = np.random.default_rng(seed)
    owner, day = np.nonzero(rng.random((vehicles, DAYS)) < 1 / gap)
    frame = pd.DataFrame({"Vehicle": [f"B{101 + own}" for own in owner], "Date": FIRST_DAY + day})
    return frame.sort_values(["Date", "Vehicle"], ignore_index=True)


def days(counts):
    return pd.to_timedelta(np.asarray(counts), unit="D")


def with_planned(log, column, repair, planned, seed=0):
    """The log with a job every 30 days or so."""
    rng = np.random.default_rng(seed)
    jobs = pd.DataFrame(
        [
            (vehicle, FIRST_DAY + day + rng.integers(-2, 3))
            for vehicle in log["Vehicle"].unique()
            for day in range(rng.integers(20, 50), DAYS - 40, 30)
        ],
        columns=["Vehicle", "Date"],
    )
    both = [log.assign(**{column: repair}), jobs.assign(**{column: planned})]
    return pd.concat(both).sort_values("Date", kind="stable", ignore_index=True)


def with_cancelled(log, column, live, cancelled):
    extra = log[5:-5:6].assign(**{column: cancelled})
    both = [log.assign(**{column: np.resize(live, len(log))}), extra]
    return pd.concat(both).sort_values("Date", kind="stable", ignore_index=True)


def with_lines(log, column):
    """Each failure as an order of one to three lines, on successive days."""
    lines = np.random.default_rng(0).choice([1, 1, 2, 3], len(log))
    lines[-15:] = 1
    spread = log.assign(**{column: 5000 + log.index}).loc[log.index.repeat(lines)]
    later = days(spread.groupby(column).cumcount())
    return spread.assign(Date=spread["Date"] + later).reset_index(drop=True)


def closing(log):
    return log["Date"] + days(np.random.default_rng(1).integers(0, 5, len(log)))


def lives(seed=0, units=30):
    """Weibull lives in km, a part of them suspended."""
    rng = np.random.default_rng(seed)
    life, seen = 60_000 * rng.weibull(3, units), rng.uniform(30_000, 110_000, units)
    return pd.DataFrame(
        {"km": np.fmin(life, seen).round(), "status": np.where(life < seen, "F", "S")}
    )


def events(log):
    """A log's failures as they can be compared: vehicles and days."""
    if isinstance(log, pd.DataFrame):
        return sorted(zip(log["Vehicle"], log["Date"].dt.date, strict=True))
    dates = (pd.Timestamp(log.origin) + days(log.failures["time"])).date
    return sorted(zip(log.failures["vehicle"], dates, strict=True))


def units(table):
    """Lives as they can be compared: the entry, the bounds and the count of each kind."""
    if isinstance(table, pd.DataFrame):
        upper = np.where(table["status"] == "F", table["km"], np.inf)
        columns = table.get("entry", 0), table["km"], table.get("upper", upper), table.get("n", 1)
    else:
        columns = table.entry, table.lower, table.upper, table.count
    frame = pd.DataFrame(np.transpose(np.broadcast_arrays(*columns)).astype(float))
    return frame.groupby([0, 1, 2])[3].sum().to_dict()
