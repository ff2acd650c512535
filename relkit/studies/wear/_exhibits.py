"""The exhibits of the study `wear`."""

import pandas as pd
import yaml

from relkit._showing.html import Formats
from relkit._showing.text import in_unit, rough, rough_amount, rough_span
from relkit.studies import Result
from relkit.studies._exhibit import (
    Listing,
    Pieces,
    Plot,
    Table,
    rows_read,
    sentences,
)
from relkit.studies.life_data._tables import causes_yaml
from relkit.studies.wear import _plots, _sentences
from relkit.studies.wear._details import Details
from relkit.studies.wear._parameters import Parameters
from relkit.studies.wear._schedule import POSSIBLE
from relkit.studies.wear._sentences import level

Run = Result[Parameters, Details]

_FEWEST_SHOWN, _MOST_SHOWN = 5, 40


def due(run: Run) -> Pieces:
    if (table := run.tables.get("due")) is None:
        return
    left = in_unit("Left", run.details.unit)
    shown = {
        **{key.capitalize(): table[key] for key in ("part", "group") if key in table},
        "Chance": table["chance"],
        "Last reading": table["last_reading"],
        left: table["remaining"],
        "Bounds": list(zip(table["remaining_lower"], table["remaining_upper"], strict=True)),
    }
    if (again := table["measure_again"]).any():
        shown["Note"] = again.map({True: "later read past the limit: measure again", False: ""})
    if date := "due" if run.details.dated else "date" * ("date" in table):
        shown["At the limit about"] = table[date]
    caption = (
        "The most urgent parts: the chance that each reaches the limit before its next inspection, "
        f"and what it had left at its last reading, with {level(run.parameters)}. tables/due.csv "
        "has them all."
    )
    urgent = int((table["past_limit"] | again | (table["chance"] >= POSSIBLE)).sum())
    looks: Formats = {
        "Last reading": "g",
        left: _two_digits,
        "Bounds": _two_digits,
        "Chance": _chance,
    }
    yield Table(pd.DataFrame(shown), caption, looks, min(urgent + _FEWEST_SHOWN, _MOST_SHOWN))


def paths(run: Run) -> Pieces:
    found, most = run.details, _plots.MOST_LIVES
    unknown = not (found.paths.aged and (found.paths.lives["earliest"] == 0).all())
    caption = sentences(
        "The wear paths, one line for each life.",
        f"These are {most} of {run.summary['lives']:,}." * (run.summary["lives"] > most),
        "A fitting that is not on record is placed by the part's own line."
        * bool(unknown and found.laws),
    )
    yield Plot(_plots.paths_plot(found), caption)


def renewals(run: Run) -> Pieces:
    found = run.details
    if not (schedule := found.schedule):
        yield "With no life, there is no forecast."
        return
    table, bounds = schedule.renewals, level(run.parameters)
    caption = f"The parts that reach the limit {_sentences.horizon(schedule, found.unit)}"
    first = "The first period includes those that are there already."
    yield Plot(_plots.renewals_plot(found, schedule), f"{caption}, with {bounds}. {first}")
    shown = {
        "Month" if schedule.monthly else in_unit("Until", run.details.unit): table.iloc[:, 0],
        "Expected": table["expected"],
        "Bounds": list(zip(table["lower"], table["upper"], strict=True)),
        "So far": table["total_expected"],
        "Its bounds": list(zip(table["total_lower"], table["total_upper"], strict=True)),
    }
    caption = "Order spares by the running total: the bounds of single periods do not add up."
    yield Table(pd.DataFrame(shown), caption, {"Expected": ",.1f", "So far": ",.1f"}, 36)


def life(run: Run) -> Pieces:
    if not (laws := run.details.laws):
        yield run.details.lacking
        return
    caption = f"The law of life to the limit, with {level(run.parameters)}."
    caption += f" At most {_plots.MOST_GROUPS} groups are drawn." * (
        len(laws.groups) > _plots.MOST_GROUPS
    )
    yield Plot(_plots.life_plot(run.details, laws, run.parameters.confidence), caption)


def groups(run: Run) -> Pieces:
    if not ((laws := run.details.laws) and laws.groups):
        return
    rows = []
    for name, own in laws.groups.items():
        figures = [*(own.life or (None, None)), laws.ratios.get(name)]
        rows.append([name, own.lives, *(f and f"{rough(f[0])} ({rough_span(f)})" for f in figures)])
    names = [
        "Group",
        "Lives",
        in_unit("B10 life", run.details.unit),
        in_unit("Median life", run.details.unit),
        "Ratio",
    ]
    ratio = f" The ratio is of medians, to that of '{laws.reference}'." * bool(laws.ratios)
    yield Table(pd.DataFrame(rows, columns=names), f"With {level(run.parameters)}.{ratio}")
    if (p := laws.p_value) is not None:
        yield (
            f"The test of equal median lives gives p {'< 0.001' if p < 0.001 else f'= {p:.2g}'}. "
            "A difference is the group's own only if all worked on like duties."
        )


def model(run: Run) -> Pieces:
    if not (laws := run.details.laws):
        return
    fits = {name: own.fit for name, own in laws.groups.items() if own.life} or {"all": laws.fit}
    per = 10.0 ** (len(f"{laws.life.median.estimate:.0f}") - 1)
    rows = [
        [
            name,
            _sentences.new_reading(run.details, fit.new().estimate),
            *map(rough, (per * fit.model.slope, per * fit.model.slope_deviation)),
            _two_digits(fit.model.residual),
            fit.rates.law,
        ]
        for name, fit in fits.items()
    ]
    names = ["Parts", "New", "Mean rate", "Its deviation", "Gauge error", "Law of rates"]
    caption = f"The model. Rates are of wear in {rough_amount(per, run.details.unit)}."
    yield Table(pd.DataFrame(rows, columns=names), caption)
    if own := run.summary["own_lines"]:
        yield (
            "For comparison, the lives that each line gives alone follow a Weibull law of shape "
            f"{own['shape']:.3g} and scale {rough_amount(own['scale'], run.details.unit)}. "
            "That short cut takes a doubtful line as seriously as a good one."
        )


def straightness(run: Run) -> Pieces:
    linear = run.details.straightness.linear
    if linear is None:
        yield "The readings are too few, or too coarsely rounded, to tell."
        return
    yield "No bend that matters is common to the paths." if linear else "The paths bend."
    caption = "The readings about their own lines. If wear is linear, their mean stays near 0."
    yield Plot(_plots.misses_plot(run.details), caption)


def rows(run: Run) -> Pieces:
    yield from rows_read(run.details.table.account)
    if len(slips := run.tables["slips"]):
        caption = "Readings taken for typing slips, and what the part's line has there."
        looks = {"Row": "d", "Reading": "g", "Expected": ".3g"}
        yield Table(slips.rename(columns=str.capitalize), caption, looks)


def causes(run: Run) -> Pieces:
    if not (block := run.summary["causes"]):
        yield "With no life, there is no block."
        return
    unit, share = run.summary["causes_unit"], run.parameters.working_share
    wear = {key: round(v, 3) if isinstance(v, float) else v for key, v in block["wear"].items()}
    yield Listing(
        (yaml.safe_dump({"unit": unit[:20]}, allow_unicode=True) if unit else "")
        + causes_yaml({"wear": wear})
    )
    yield sentences(
        f"It counts {'all' if share == 1 else f'{share:.0%}'} of the time on the cards as work "
        "(`working_share`).",
        f"That study's defaults are in km, so give its intervals and horizon in "
        f"{unit or 'the unit of these times'} too." * (unit != "km"),
        "With `monthly_usage`, the block is in km." * (unit == "days" and run.details.dated),
    )


def _two_digits(value: float | tuple[float, float]) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(_two_digits, value))
    return f"{float(f'{value:.2g}'):,.12g}".replace("inf", "∞")


def _chance(chance: float) -> str:
    return "<1%" if chance < 0.01 else ">99%" if chance > 0.99 else f"{chance:.0%}"
