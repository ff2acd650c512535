"""The figures of each reporting period, or of each band of age."""

from itertools import pairwise

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.indicators import Service
from relkit.indicators._service import share_of
from relkit.streams._rates import exposure_per_failure
from relkit.studies.fleet_review._fleet import Fleet
from relkit.studies.fleet_review._losses import Downtime
from relkit.studies.fleet_review._parameters import Parameters

A_YEAR = {"month": 12, "quarter": 4, "four_weeks": 13, "year": 1}
_MOST_BANDS = 12


def periods_of(fleet: Fleet, period: str) -> tuple[pd.DataFrame, Floats]:
    """Each period's name and bounds, and the edges between them on the log's clock."""
    start, end = fleet.by_time.opens.min(), fleet.by_time.closes.max()
    if not fleet.log.whole_days:
        low = max(start, 0)
        steps = 10 ** np.floor(np.log10((end - low) / _MOST_BANDS)) * np.array([1, 2, 5, 10])
        step = steps[(end - low) / steps <= _MOST_BANDS][0]
        edges = step * np.arange(np.floor(low / step), np.ceil(end / step - 1e-9) + 1)
        names = [f"{a:,.10g} to {b:,.10g}" for a, b in pairwise(edges)]
        table = pd.DataFrame({"period": names, "from": edges[:-1], "to": edges[1:]})
        return table, np.r_[start, edges[1:-1], end]
    first, last = fleet.dates(np.array([start + 1, end]))
    if period == "four_weeks":
        begins = pd.date_range(first, last + pd.Timedelta(days=28), freq="28D")
        names = list(begins[:-1].strftime("%Y-%m-%d"))
    else:
        spans = pd.period_range(first, last, freq=period[0].upper())
        begins, names = spans.append(spans[-1:] + 1).start_time, list(spans.astype(str))  # type: ignore[attr-defined]
    whole = start + (begins - first).days.to_numpy(float)
    edges = whole.clip(start, end)
    days = {"period": names, "from": fleet.dates(edges[:-1] + 1), "to": fleet.dates(edges[1:])}
    return pd.DataFrame(days | {"partial": np.diff(edges) < np.diff(whole)}), edges


def periods_table(
    fleet: Fleet, each: pd.DataFrame, downtime: Downtime | None, parameters: Parameters
) -> pd.DataFrame:
    """A line for each period. `each` holds what each failure counts for."""
    table, edges = periods_of(fleet, parameters.period)
    place = np.searchsorted(edges[1:-1], fleet.log.failures["time"])
    table["failures"] = np.bincount(place, minlength=len(table))
    for name, service in (("time", fleet.by_time), ("distance", fleet.by_distance)):
        if service is not None:
            table = table.assign(**_between(name, service, edges, parameters.confidence))
    if fleet.log.whole_days:
        sums = pd.DataFrame(np.transpose([*fleet.headline.tally(edges), np.diff(edges)]))
        annual = sums.where(sums[1] > 0).rolling(A_YEAR[parameters.period]).sum()
        table["moving_annual"] = annual[1] / annual[0].where((annual[0] > 0) & (annual[2] > 350))
    if parameters.target is not None:
        table["target"] = parameters.target
    if downtime:
        table["downtime"] = downtime.scale * downtime.stays.tally(edges)[1]
        lost = share_of(table["downtime"], table["time"]).clip(max=1)
        table["availability"] = np.where(table["time"] > 0, 1 - lost, np.nan)
    if "cost" in each:
        table["cost"] = np.bincount(place, each["cost"].fillna(0), len(table))
    return table


def _between(name: str, service: Service, edges: Floats, confidence: float) -> dict[str, Floats]:
    counts, exposure = service.tally(edges)
    found = [
        exposure_per_failure(*pair, service.bunching, confidence)
        for pair in zip(counts, exposure, strict=True)
    ]
    key = f"mean_{name}_between_failures"
    return {
        name: exposure,
        key: np.array([one.estimate for one in found]),
        f"{key}_lower": np.array([one.lower for one in found]),
        f"{key}_upper": np.array([one.upper for one in found]),
    }
