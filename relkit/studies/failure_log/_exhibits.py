"""The exhibits of the study `failure_log`."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from relkit.streams import Repeats
from relkit.studies import Result
from relkit.studies._exhibit import Pieces, Plot, Table, rows_read
from relkit.studies.failure_log import _plots
from relkit.studies.failure_log._analysis import Details
from relkit.studies.failure_log._parameters import Parameters
from relkit.studies.failure_log._subsystem import REDUCTIONS, Subsystem
from relkit.studies.failure_stream import _plots as _stream_plots
from relkit.studies.failure_stream._sentences import on_search

Run = Result[Parameters, Details]


def subsystems(run: Run) -> Pieces:
    frame = _by_subsystem(
        run,
        {
            "Failures": lambda part: part.failures,
            "Cut-off": lambda part: part.repeats.cutoff if part.repeats else run.details.cutoff,
            "Secondary": lambda part: part.secondaries.value,
            "Primary share": lambda part: part.repeats and part.repeats.primary_share,
            "95% interval": lambda part: part.repeats and part.repeats.primary_share_interval,
            "Range": lambda part: part.repeats and part.share_range,
            "p-value": lambda part: part.clustering.p_value,
        },
    )
    looks = {"Secondary": ",.0f", "Primary share": ".1%", "95% interval": ".1%", "Range": ".0%"}
    yield Table(frame, f"Subsystems. Cut-offs are in {_clock(run)}.", {**looks, "p-value": _p})


def primary_share(run: Run) -> Pieces:
    if run.details.lead.repeats:
        caption = (
            "The primary share of up to 15 subsystems. Intercepts over 110% are off the scale."
        )
        yield Plot(_plots.shares(_parts(run)), caption)


def reach(run: Run) -> Pieces:
    surveyed = [part for part in _parts(run) if part.survey and part.survey.shares]
    caption = "Later failures beyond chance, and the share at each cut-off, with 95% intervals."
    for place, part in enumerate(surveyed[:3], start=1):
        yield Plot(_plots.reach(part, unit=_clock(run)), caption, f"reach_{place}")
    if not surveyed:
        yield "This log is too short or too thin to compare cut-offs."


def vehicles(run: Run) -> Pieces:
    headings = ["Vehicle", "Failures", "Repeats", "Secondary", "Worst subsystem"]
    caption = (
        "Vehicles, by their expected number of secondary failures. Even where repairs are all "
        "alike, the vehicles that fail most will lead this list."
    )
    yield Table(
        run.tables["vehicles"].set_axis(headings, axis=1), caption, {"Secondary": ".1f"}, 10
    )
    if (lead := run.details.lead).repeats:
        caption = f"The vehicles with the most secondary failures, in subsystem '{lead.name}'."
        yield Plot(_plots.worst_vehicles(run.details.log, lead.history, lead.repeats), caption)


def groups(run: Run) -> Pieces:
    if not (shops := run.details.groups):
        return
    frame = pd.DataFrame(
        {
            "Group": shop.name,
            "Repairs": shop.excess.jobs,
            "Came back": shop.excess.followed,
            "By chance": shop.excess.by_chance,
            "Beyond chance": shop.excess.share,
            "95% interval": shop.excess.interval,
            "Worse than the rest": "yes" if shop.stands_out else "",
        }
        for shop in shops
    )
    caption = (
        "Repairs after which the same subsystem failed again within the cut-off, after the day of "
        "release. Chance is set by that vehicle's own failures in the weeks around."
    )
    looks = {"By chance": ",.0f", "Beyond chance": ".1%", "95% interval": ".1%"}
    yield Table(frame, caption, looks, 15)
    if judged := [shop for shop in shops if shop.p_value >= 0]:
        caption = "Groups with repairs enough to compare. A diamond is worse than the rest."
        yield Plot(_plots.groups(judged), caption)


def suspects(run: Run) -> Pieces:
    key = "probability_secondary"
    frame = run.tables["failures"].query(f"{key} > 0").nlargest(10, key).reset_index(drop=True)
    names = {"gap": f"Gap ({_clock(run)})", key: "Probability"}
    frame = frame.rename(columns=lambda name: names.get(name, name.replace("_", " ").capitalize()))
    caption = "The failures most likely to be secondary."
    yield Table(frame, caption, {"Probability": ".0%", "Row": "d"})


def avoided(run: Run) -> Pieces:
    def saved(part: Subsystem, cut: float) -> str:
        counts = (cut / 100 * n for n in (part.secondaries.value, *part.secondaries_range))
        return "{:,.0f} ({:,.0f} to {:,.0f})".format(*counts)

    frame = pd.DataFrame(
        {"Subsystem": part.name} | {f"Cut of {cut}%": saved(part, cut) for cut in REDUCTIONS}
        for part in _parts(run)
        if part.repeats
    )
    yield Table(frame, "Failures avoided over the span of the log, with their ranges.", rows=15)
    if run.details.lead.repeats:
        yield Plot(_plots.avoided(_parts(run)), "The effect of halving the secondary failures.")


def rates(run: Run) -> Pieces:
    frame = _by_subsystem(
        run,
        {
            f"Between failures ({_clock(run)})": lambda part: part.between.value,
            "95% interval": lambda part: part.between.interval,
            "Mean gap": lambda part: run.summary["subsystems"][part.name]["mean_gap"],
            "Second half ÷ first": lambda part: part.trend.late_over_early,
            "Laplace statistic": lambda part: part.trend.laplace,
            "Trend p-value": lambda part: part.trend.p_value,
        },
    )
    looks = {"Second half ÷ first": ".2f", "Laplace statistic": ".2f"}
    caption = "Time between failures of one vehicle, and its trend."
    yield Table(frame, caption, {**looks, "Trend p-value": _p})


def mileage(run: Run) -> Pieces:
    known = [(part.name, own) for part in _parts(run) if (own := part.mileage)]
    if rows := [(name, m.between.value, m.between.interval, m.mean_gap) for name, m in known]:
        headings = ["Subsystem", "Between failures", "95% interval", "Mean gap"]
        unit = run.details.log.mileage_unit or "its own unit"
        caption = f"Mileage between failures of one vehicle, in {unit}."
        yield Table(pd.DataFrame(rows, columns=headings), caption)


def mean_cumulative(run: Run) -> Pieces:
    caption = "The mean cumulative function of up to six subsystems, with pointwise 95% bounds."
    yield Plot(_plots.cumulative(run.details.log, _parts(run)), caption)


def states(run: Run) -> Pieces:
    yield Plot(_stream_plots.repair_graph(), "The states of one subsystem of one vehicle.")


def short_gaps(run: Run, *, name: str = "", repeats: Repeats | None = None) -> Pieces:
    part = run.details.subsystems[name] if name else run.details.lead
    if repeats := repeats or part.repeats:
        caption = "What stands above the line is not explained by primary failures."
        yield Plot(_plots.short_gaps(repeats, unit=_clock(run), name=part.name), caption)


def same_day(run: Run) -> Pieces:
    values, share = run.summary["subsystems"], "Part of the secondary failures"
    columns = {
        "Repeats with no delay": lambda part: values[part.name]["same_day_repeats"],
        share: lambda part: part.same_day_part if part.is_clustered else None,
    }
    caption = "Same-day repeats. Their part is given where secondary failures are clearly present."
    if run.details.lead.repeats:
        yield Table(_by_subsystem(run, columns), caption, {share: ".0%"})


def semilog(run: Run) -> Pieces:
    clock, lead = _clock(run), run.details.lead
    lines = [(p.name, fit.cutoff, fit.p, fit.rate) for p in _parts(run) if (fit := p.semilog)]
    headings = ["Subsystem", f"Cut-off ({clock})", "Intercept p", f"Rate λ (1/{clock})"]
    caption = "The semilog regression, where there are enough gaps for it."
    yield Table(pd.DataFrame(lines, columns=headings), caption, {"Intercept p": ".3f"})
    if lead.semilog:
        yield Plot(_stream_plots.semilog(lead.semilog, unit=clock), f"Subsystem '{lead.name}'.")
        yield on_search(lead.semilog)


def rows(run: Run) -> Pieces:
    yield from rows_read(run.details.log.account)


def _parts(run: Run) -> list[Subsystem]:
    return list(run.details.subsystems.values())


def _by_subsystem(run: Run, columns: Mapping[str, Callable[[Subsystem], Any]]) -> pd.DataFrame:
    return pd.DataFrame(
        {"Subsystem": part.name} | {heading: cell(part) for heading, cell in columns.items()}
        for part in _parts(run)
    )


def _clock(run: Run) -> str:
    return run.details.log.unit or "units"


def _p(value: float) -> str:
    return "≤ 0.001" if value <= 0.001 else f"{value:.3f}"
