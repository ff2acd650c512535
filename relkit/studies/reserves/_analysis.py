"""From the parameters to the findings."""

import math
import sys
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from relkit._showing.text import counted, joined
from relkit._showing.warnings import Slight
from relkit.errors import InputError
from relkit.reserves import (
    Design,
    MixChoice,
    Performance,
    availability_over_time,
    cheapest_mix,
    mission_reliability,
    performance,
)
from relkit.studies import Findings
from relkit.studies.reserves._parameters import ChainSection, Parameters
from relkit.studies.reserves._sentences import (
    describe_choice,
    describe_design,
    describe_overload,
    duration,
    magnitude,
    percentage,
)
from relkit.studies.reserves._tables import reserve_table

_WIDE_RANGING = (
    "availability",
    "unavailability",
    "mttf",
    "outage_frequency",
    "mean_outage",
    "mean_up_time",
)


@dataclass(frozen=True)
class Details:
    """The models' own results."""

    design: Design
    performance: Performance
    choice: MixChoice | None


@dataclass
class _Draft:
    values: dict[str, Any] = field(default_factory=dict)
    answer: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def analyse(parameters: Parameters) -> Findings:
    """Solve the design and the paper's three systems, and whatever else the keys ask for."""
    design, rates, draft = parameters.design.build(), parameters.rates, _Draft()
    figures, choice = performance(design, *rates), None
    _add_design(draft, design, figures, parameters)
    if parameters.cheapest_mix:
        try:
            choice = cheapest_mix(design, *rates, **dict(parameters.cheapest_mix))
        except InputError as error:
            raise InputError(f"cheapest_mix: {error}") from None
        _add_choice(draft, choice)
    _add_origins(draft, parameters)
    if parameters.mission_time is not None:
        _add_mission(draft, design, parameters.mission_time, parameters)
    if parameters.chain:
        _add_chain(draft, parameters.chain, parameters)
    _add_reserves(draft, parameters)
    return Findings(**vars(draft), details=Details(design, figures, choice))


def _with_logarithms(draft: _Draft, key: str, log10s: dict[str, float]) -> dict[str, float]:
    """Each figure beside its logarithm, with a warning for those that no float can hold."""
    values, beyond = {}, []
    for name, log10 in log10s.items():
        values[name] = 10.0**log10 if log10 < math.log10(sys.float_info.max) else math.inf
        values[f"log10_{name}"] = log10
        if math.isfinite(log10) and not sys.float_info.min <= values[name] < math.inf:
            beyond.append(f"{key}.{name} is {magnitude(log10)}")
    if beyond:
        draft.warnings.append(
            Slight(
                "Some figures lie beyond the range of a floating-point number: "
                f"{', '.join(beyond)}. In results.json the small read 0 and the large null; their "
                "log10_ keys hold them."
            )
        )
    return values


def _add_design(
    draft: _Draft, design: Design, figures: Performance, parameters: Parameters
) -> None:
    unit, (failure_rate, repair_rate) = parameters.time_unit, parameters.rates
    log10s = {name: getattr(figures, f"log10_{name}") for name in _WIDE_RANGING}
    down, mttf = figures.unavailability_elasticity, figures.mttf_elasticity
    draft.values["design"] = _with_logarithms(draft, "design", log10s) | {
        "mean_failed": figures.mean_failed,
        "crew_utilisation": figures.crew_utilisation,
        "readiness": figures.readiness,
        "elasticity": {
            "unavailability": {"failure_rate": down, "repair_rate": -down},
            "mttf": {"failure_rate": mttf, "repair_rate": -1 - mttf},
        },
    }
    draft.answer += [
        describe_design(design, figures, unit),
        f"An outage lasts {duration(figures.log10_mean_outage, unit)} on average, and one "
        f"starts every {duration(-figures.log10_outage_frequency, unit)}.",
    ]
    if (load := design.required * failure_rate / repair_rate) >= design.crews:
        draft.warnings.append(describe_overload(design, figures, load))


def _add_choice(draft: _Draft, choice: MixChoice) -> None:
    frontier = [asdict(mix) for mix in choice.frontier]
    draft.values["cheapest_mix"] = {
        "target": choice.target,
        "meets_target": choice.meets_target,
        **asdict(choice.best),
        "frontier": frontier,
    }
    draft.tables["frontier"] = pd.DataFrame(frontier)
    draft.answer.insert(0, describe_choice(choice))


def _add_origins(draft: _Draft, parameters: Parameters) -> None:
    """Say what in the answer is not the user's own."""
    borrowed = parameters.borrowed()
    if "design" in borrowed:
        required = parameters.design.required
        draft.answer[0] += f" This design, with {required} vehicles required, is illustrative."
    if rates := [key.removesuffix("_rate") for key in borrowed if key != "design"]:
        are = "rates are" if len(rates) > 1 else "rate is"
        draft.answer.append(f"The {joined(rates)} {are} the paper's, for the SM48 locomotive.")


def _add_mission(draft: _Draft, design: Design, time: float, parameters: Parameters) -> None:
    values = draft.values["mission"] = {"time": time}
    span = counted(time, parameters.time_unit)
    for up, down, solve in (
        ("reliability", "unreliability", mission_reliability),
        ("availability", "unavailability", availability_over_time),
    ):
        try:
            course = solve(design, *parameters.rates, time)
        except InputError as error:
            values |= {up: math.nan, down: math.nan}
            draft.warnings.append(f"mission.{up} is not given. {error}")
            continue
        values |= {up: float(course.up), down: float(course.down)}
        if time > 0 and (least := min(up, down, key=values.__getitem__)) and values[least] < 1e-280:
            values[least] = 0.0
            draft.warnings.append(Slight(f"mission.{least} is below 1e-280, and reads 0."))
    if not math.isnan(values["reliability"]):
        chance = percentage(values["reliability"], values["unreliability"])
        draft.answer.append(f"The chance of no outage in the first {span} is {chance}.")


def _add_chain(draft: _Draft, section: ChainSection, parameters: Parameters) -> None:
    chain, start = section.build(*parameters.rates), section.start
    logs = chain.steady_state(start=start, log=True)
    steady = {state: math.exp(log) for state, log in logs.items()}
    values = draft.values["chain"] = {"steady_state": steady}
    values["log10_steady_state"] = {state: log / math.log(10) for state, log in logs.items()}
    draft.tables["chain"] = pd.DataFrame({"state": list(steady), "long_run": list(steady.values())})
    if section.times:
        transient = chain.transient(section.times, start=start)
        values |= {"times": section.times, "transient": transient}
        draft.tables["chain_over_time"] = pd.DataFrame(
            transient, pd.Index(section.times, name="time")
        )
    if down := set(section.down):
        totals = {
            "availability": np.logaddexp.reduce([logs[s] for s in logs if s not in down]),
            "unavailability": np.logaddexp.reduce([logs[s] for s in logs if s in down]),
            "mttf": chain.time_to_absorption(section.down, start=start, log=True),
        }
        log10s = {name: float(log) / math.log(10) for name, log in totals.items()}
        values |= _with_logarithms(draft, "chain", log10s)
        first = (
            "it may never go down, so it has no finite MTTF"
            if log10s["mttf"] == math.inf
            else f"its MTTF is {duration(log10s['mttf'], parameters.time_unit)}"
        )
        draft.answer.insert(
            0,
            f"In the long run your chain's unavailability is {magnitude(log10s['unavailability'])}"
            f"; from '{start}' {first}.",
        )


def _add_reserves(draft: _Draft, parameters: Parameters) -> None:
    table = draft.tables["availability"] = reserve_table(parameters.fleet_sizes, *parameters.rates)
    draft.values["availability"], largest = table.to_dict(), table.index[-1]
    none, hot, cold = (percentage(up, 1 - up) for up in table.loc[largest])
    draft.answer.append(
        f"A fleet of {largest:,} with one crew is up {none} of the time if every vehicle is "
        f"needed, {hot} if one is a hot reserve and {cold} if one is a cold reserve."
    )
