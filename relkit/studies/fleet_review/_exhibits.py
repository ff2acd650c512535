"""The exhibits of the study `fleet_review`."""

import math
from typing import Any

import numpy as np
import pandas as pd

from relkit._showing.text import capital, rough, span
from relkit.estimates import Bounded
from relkit.studies import Result
from relkit.studies._brief import level
from relkit.studies._exhibit import Pieces, Plot, Table, rows_read
from relkit.studies.fleet_review import _plots, _sentences
from relkit.studies.fleet_review._comparisons import peers
from relkit.studies.fleet_review._parameters import Parameters
from relkit.studies.fleet_review._review import Review

Run = Result[Parameters, Review]
_LATEST = 13  # periods in the table


def look_into(run: Run) -> Pieces:
    if concerns := run.summary["look_into"]:
        frame = pd.DataFrame(concerns).set_axis(["Look into", "Evidence"], axis=1)
        yield Table(frame, "What to look into, the most pressing first.")
    else:
        yield "Nothing stands out beyond chance."


def periods(run: Run) -> Pieces:
    review, fleet = run.details, run.details.fleet
    unit, measure = fleet.unit_of(fleet.headline), fleet.measure_of(fleet.headline)
    caption = f"{capital(measure)} between failures, with {_level(run)}s. Higher is better."
    yield Plot(_plots.periods(review), caption)
    table, key = review.periods.tail(_LATEST), f"mean_{measure}_between_failures"
    partial = table.get("partial", pd.Series(False, table.index))
    columns = {
        "Period": table["period"] + partial.map({True: " (part)", False: ""}),
        "Failures": table["failures"],
        "Between failures": table[key],
        _level(run): _pairs(table, key),
        "Moving annual": table.get("moving_annual"),
        "Availability": table.get("availability"),
        "Cost": table.get("cost"),
    }
    frame = pd.DataFrame({name: own for name, own in columns.items() if own is not None})
    looks = dict.fromkeys(["Between failures", _level(run), "Moving annual"], _rough)
    caption = f"The latest periods, in {unit}; tables/periods.csv has them all."
    yield Table(
        frame.dropna(axis=1, how="all"), caption, looks | {"Availability": ".1%", "Cost": ",.0f"}
    )
    if fleet.by_distance is None:
        yield (
            "These figures are by time in service. A file of distances (the key distances) or a "
            "column of odometer readings (columns.mileage) would give them by distance."
        )


def losses(run: Run) -> Pieces:
    review, log = run.details, run.details.fleet.log
    yield _sentences.on_losses(review)
    if review.paretos and len(first := review.paretos["failures"]) > 1:
        kind = str(first.columns[0])
        yield Plot(_plots.pareto(review), f"The largest shares, by {kind}.")
        frame = pd.DataFrame(
            {name: own.set_index(kind)[name] for name, own in review.paretos.items()}
        )
        unit = log.unit if review.downtime else log.downtime_unit
        frame = frame.sort_values(frame.columns[-1], ascending=False, kind="stable").reset_index()
        frame = frame.rename(columns={"downtime": f"downtime ({unit or 'as logged'})"})
        frame = frame.rename(columns=capital)
        looks = dict.fromkeys(frame.columns[1:], ",.0f")
        yield Table(
            frame,
            f"Totals by {kind}." + " Jobs that overlap share their outage." * bool(review.downtime),
            looks,
            10,
        )
    if review.downtime is None:
        yield (
            "Availability and the time to repair need, for most failures, the return to service "
            "(columns.released) or the time out (columns.downtime, with its unit in the heading)."
        )
    if "cost" not in review.each:
        yield "A column of costs (columns.cost) would show where the money goes."


def bad_actors(run: Run) -> Pieces:
    review = run.details
    yield _sentences.on_actors(review)
    if review.actors is None:
        return
    by, noun = review.fleet.measure_of(review.fleet.compared), peers(review.fleet)[1]
    caption = (
        f"Each vehicle against the failures expected for its {by} at the rate of "
        f"{'the' if noun == 'fleet' else 'its'} {noun}. The limits allow for runs of repeats."
    )
    due = review.actors.expected[review.actors.expected > 0]
    if np.quantile(due, 0.05) < 0.8 * due.max():
        yield Plot(_plots.funnel(review, review.actors), caption)
    else:
        caption = "About as many failures are expected of each vehicle, so the counts compare."
        yield Plot(_plots.tally(review, review.actors), caption)
    table = run.tables["vehicles"]
    frame = table.filter(["vehicle", "vehicle_class", "group", "compared", "expected", "ratio"])
    frame = frame.rename(columns={"vehicle_class": "class", "compared": "failures"}).rename(
        columns=capital
    )
    frame = frame.assign(**{_level(run): _pairs(table, "ratio"), "Bad actor": table["bad_actor"]})
    looks = dict.fromkeys(["Expected", "Ratio", _level(run)], ",.1f")
    caption = (
        "The worst vehicles, with their ratios shrunk toward 1. One whose failures came in a few "
        "runs may have a high ratio and yet be no bad actor."
    )
    yield Table(frame, caption, looks, 10)


def groups(run: Run) -> Pieces:
    review = run.details
    for place, comparison in enumerate(review.comparisons, start=1):
        yield _sentences.on_groups(review, comparison)
        if sum(group.rate_ratio.estimate > 0 for group in comparison.groups) > 1:
            caption = f"Rate ratios by {comparison.noun}, with {_level(run)}s."
            yield Plot(_plots.ratios(comparison), caption, f"groups_{place}")
        frame = pd.DataFrame(
            {
                capital(comparison.noun): group.name,
                "Vehicles": group.vehicles,
                "Failures": group.failures,
                "Between failures": group.between.estimate,
                "Rate ratio": group.rate_ratio.estimate,
                _level(run): group.rate_ratio.bounds if at else None,
                "Differs": group.p_value <= 0.05 if at else None,
            }
            for at, group in enumerate(comparison.groups)
        )
        looks: Any = {"Between failures": _rough, "Rate ratio": ".2f", _level(run): ".2f"}
        unit = review.fleet.unit_of(review.fleet.compared)
        yield Table(frame, f"The reference comes first. Between failures is in {unit}.", looks, 15)
    if review.comparisons:
        return
    if column := review.fleet.log.account.columns.get("group"):
        yield f"Column '{column}' does not divide the vehicles into groups that they keep to."
    yield (
        "To compare classes, depots or batches, name their column (columns.group) or give a "
        "register that has it."
    )


def modification(run: Run) -> Pieces:
    if change := run.details.change:
        yield _sentences.on_change(run.details)
        caption = "Plain rates, with no correction for the way the vehicles were picked."
        yield Plot(_plots.before_and_after(run.details, change), caption)
    else:
        yield (
            "To judge a modification, give its date and vehicles (the key modification), or a "
            "column of dates in the register (register_columns.modified)."
        )


def growth(run: Run) -> Pieces:
    yield _sentences.on_growth(run.details)
    if law := run.details.growth:
        caption = "A straight line is a steady rate, and one that bends upward is getting worse."
        yield Plot(_plots.growth(run.details, law), caption)


def forecast(run: Run) -> Pieces:
    review = run.details
    if (outlook := review.outlook) is None:
        yield (
            "A forecast needs three months and five failures or more; or, where the log is not "
            "dated, a power law and how far to look (the key forecast_horizon)."
        )
        return
    yield _sentences.on_forecast(review)
    if review.fleet.log.whole_days:
        yield Plot(_plots.forecast(review, outlook), "The months logged, and the forecast.")
    if outlook.trials:
        table = run.tables["backtest"]
        frame = table[["from", "to", "expected"]].rename(columns=capital)
        frame[_level(run)] = list(zip(table["lower"], table["upper"], strict=True))
        frame = frame.assign(Came=table["failures"], Held=table["held"])
        caption = (
            "The same method on the log's own past, each time from the days before alone. "
            "Trials that overlap are not independent."
        )
        yield Table(frame, caption, {"Expected": _rough, _level(run): _rough})


def contract(run: Run) -> Pieces:
    yield _sentences.on_contract(run.details) or (
        "To judge a supplier's promise, give its mean time or distance between failures (the key "
        "contract)."
    )


def rows(run: Run) -> Pieces:
    yield from rows_read(run.details.fleet.log.account)


def _level(run: Run) -> str:
    return level(run.parameters.confidence)


def _pairs(table: pd.DataFrame, key: str) -> pd.Series:
    return pd.Series(zip(table[f"{key}_lower"], table[f"{key}_upper"], strict=True), table.index)


def _rough(value: Any) -> str:
    """To three digits."""
    if isinstance(value, tuple):
        middle = math.sqrt(value[0] * value[1]) if value[1] < math.inf else math.nan
        return span(Bounded(middle, *value), rough) if value[0] >= 0 else "–"
    return rough(value)
