"""The tables of the CSV files."""

import numpy as np
import pandas as pd

from relkit.studies._tables import flat_table
from relkit.studies.fleet_review._comparisons import Comparison
from relkit.studies.fleet_review._review import Review


def tables(review: Review) -> dict[str, pd.DataFrame]:
    """Each table that the log supports."""
    found = {"periods": review.periods, "vehicles": _vehicles(review)}
    found |= {f"pareto_{name}": table for name, table in review.paretos.items()}
    if review.comparisons:
        found["groups"] = pd.concat(map(_groups, review.comparisons), ignore_index=True)
    if review.outlook and review.outlook.trials:
        found["backtest"] = _backtest(review)
    return found | {"rows_left_out": review.fleet.log.account.left_out}


def _vehicles(review: Review) -> pd.DataFrame:
    """The bad actors first, and then the others from the highest ratio down."""
    fleet, actors = review.fleet, review.actors
    vehicles, owner = fleet.log.vehicles, fleet.log.failures["vehicle"].cat.codes
    table = vehicles.filter(["vehicle_class", "group"]).rename_axis("vehicle").reset_index()
    table["time"] = fleet.by_time.exposure
    if fleet.by_distance:
        table["distance"] = fleet.by_distance.exposure
    table = table.join(review.each.groupby(owner).sum().reindex(table.index, fill_value=0))
    if actors is None:
        return table
    judged = {name: getattr(actors, name) for name in ("expected", "ratio", "lower", "upper")}
    judged = {name: np.where(actors.expected > 0, own, np.nan) for name, own in judged.items()}
    table = table.assign(
        compared=fleet.compared.counts.astype(int),
        **judged,
        p_value=actors.p_value,
        bad_actor=actors.is_bad,
    )
    rest = table[~actors.is_bad].sort_values("ratio", ascending=False, kind="stable")
    table = table.loc[[*review.bad_actors, *rest.index]].reset_index(drop=True)
    return table.rename(columns={"lower": "ratio_lower", "upper": "ratio_upper"})


def _groups(comparison: Comparison) -> pd.DataFrame:
    return flat_table({"kind": comparison.noun} | vars(group) for group in comparison.groups)


def _backtest(review: Review) -> pd.DataFrame:
    trials = review.outlook.trials if review.outlook else []
    table = pd.DataFrame(
        vars(trial.forecast) | {"failures": trial.failures, "held": trial.held} for trial in trials
    )
    table.insert(0, "from", review.fleet.dates(np.array([trial.made + 1 for trial in trials])))
    table.insert(1, "to", review.fleet.dates(np.array([trial.until for trial in trials])))
    return table
