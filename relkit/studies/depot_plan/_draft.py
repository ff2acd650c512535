"""A parameter file from a log: what it shows, and marked placeholders for what it does not."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from relkit._files.schema import OTHER_SPELLING
from relkit._files.yaml import parse_yaml, printable
from relkit._showing.text import joined
from relkit.errors import InputError, suggestion
from relkit.reading import FailureLog, LogFormat, check, read_log
from relkit.reading._check import _nested
from relkit.reading._doubts import spelt
from relkit.reading._logs.orders import _CURRENCY
from relkit.reading._values.cells import quoted
from relkit.studies import Data
from relkit.studies._scenario import blamed_on, load
from relkit.studies.depot_plan._measuring import Entry, depot_entries
from relkit.studies.depot_plan._names import GivenName, Name, name_of
from relkit.studies.depot_plan._observing import come_and_go, observe, visits
from relkit.studies.depot_plan._parameters import LARGEST_FLEET, Parameters
from relkit.studies.depot_plan._stays import workload

_OPENING = """\
# What is the cheapest way to meet the demand, given how the fleet has been failing?
#
# Measured     from the log, read as below. A figure after ± is half of a 95% interval. If you
#              change which rows are read, run `relkit new depot_plan --from` again with those keys.
# PLACEHOLDER  made up, because the log cannot show it. You must give your own figure.
# Assumed      usual, but not shown by the log.

"""
_HEADINGS = {
    "depot": "The fleet and its depot while the log was kept. A plain time is in days.",
    "depot.stations.B": "repairs",
    "depot.stations.P": "planned work",
    "depot.stations.Z": "long stays: outside works, or waiting for parts",
    "depot.routing": "where each goes when it is due, has failed, or both",
    "target": "What a plan must achieve. Add `demand` here if it will change.",
    "levers": "What could be bought. Delete any lever that you do not have.",
}
_MORE_LEVERS = "  # repairs: {training: {cost: 90000, poor_repairs_prevented: 0.3}}\n"
_CLOSING = (
    "The report names each of these keys for as long as it has this value. If one happens to be "
    "right, delete its line here."
)
_SECTIONS = ("depot", "target", "levers")


class Draft(NamedTuple):
    """The `text` of a parameter file, and what its user should be told of it."""

    text: str
    remarks: list[str]


def draft(files: list[str], changes: Mapping[str, Any]) -> Draft:
    """Measure a depot from its log. `changes` say how to read it, or give values by dotted path."""
    reading = {key: own for key, own in changes.items() if _top(key) in LogFormat.model_fields}
    given = {key: own for key, own in changes.items() if key not in reading}
    checked = check(files, reading, study="failure_log")
    keys = dict(checked.parameters, study="depot_plan")
    format = LogFormat(**{key: own for key, own in keys.items() if key in LogFormat.model_fields})
    # While a doubt is open, the columns that `check` would write down may hide it.
    paths = TypeAdapter(Data).validate_python(files)
    log = read_log(paths, format if checked.account else LogFormat(**_nested(reading)))
    keys |= format.model_dump(mode="json", exclude_unset=True)
    entries = _with_given(list(_entries(log, given)), given)
    placeholders = {one.path: one.value for one in entries if one.origin == "PLACEHOLDER"}
    cautions = [
        *(str(doubt) for doubt in checked.doubts if not doubt.choices),
        *_mixed(log, format),
    ]
    text = _OPENING + replace(checked, parameters=keys).parameter_file
    text += "".join(f"\n{_comment(f'To check: {caution}')}" for caution in cautions)
    text += "".join(_lines(entries))
    if placeholders:
        text += f"\n{_comment(_CLOSING)}placeholders:\n"
        text += "".join(f"  {path}: {_flow(value)}\n" for path, value in placeholders.items())
    with blamed_on("the file would not run"):
        load(parse_yaml(text))
    measured = [one.path for one in entries if one.origin == "Measured"]
    remarks = [
        f"{log.account.reading} {log.account}",
        *(f"Warning: {own}" for own in [*log.account.warnings, *_mixed(log, format)]),
        f"Measured: {joined(measured)}." * bool(measured),
        f"Placeholders, for you to give: {joined(list(placeholders))}." * bool(placeholders),
    ]
    return Draft(text, [remark for remark in remarks if remark])


def _entries(log: FailureLog, given: Mapping[str, Any]) -> Iterator[Entry]:
    try:
        vehicle = name_of(TypeAdapter(GivenName | None).validate_python(given.get("vehicle")), log)
    except ValidationError:
        raise InputError("vehicle: should be a word such as bus, or two: [bus, buses].") from None
    yield Entry("vehicle", vehicle.one, "", "What the report calls them: bus, or [bus, buses].")
    in_service = given.get("in_service", "throughout")
    if "in_service" not in given and (absent := come_and_go(observe(log, None, "throughout"))):
        in_service = "while_seen"
        comment = (
            f"{vehicle.counted(absent)} seem to have joined late or left early, and count only "
            "around the dates of their rows. A `register` with dates would be surer. If they were "
            "only little used, start again with --in-service throughout."
        )
        yield Entry("in_service", in_service, "Measured", comment)
    observation = observe(log, None, in_service)
    work = workload(observation, visits(log.failures))
    if work.fleet > LARGEST_FLEET:
        raise InputError(
            f"The log has {vehicle.counted(round(work.fleet))} at a time, and a plan takes up to "
            f"{LARGEST_FLEET:,}. Choose one depot or class with `keep_rows`."
        )
    yield from depot_entries(observation, work, vehicle)
    yield Entry("target.readiness", 0.98, "PLACEHOLDER", "the share of the demand to be met.")
    yield from _levers(log, work.fleet, vehicle)
    # A large fleet averages out its own luck, and costs more to simulate.
    periods, runs = (
        (3650, 128) if work.fleet < 150 else (1825, 64) if work.fleet < 600 else (730, 32)
    )
    yield Entry("periods", periods, "", "Days counted in each run, and the runs of each plan.")
    yield Entry("replications", runs, "", "")


def _levers(log: FailureLog, fleet: float, vehicle: Name) -> Iterator[Entry]:
    currency = _CURRENCY.search(log.account.columns.get("cost", "").replace("_", " "))
    comment = (
        "Written after each cost. Prices must be in the money of the log's costs, if it has any."
    )
    yield Entry("levers.currency", currency[0].upper() if currency else "", "", comment)
    most = "The most that could be added."
    comment = f"the yearly cost of one more {vehicle.one}."
    yield Entry("levers.vehicles.cost", 50_000, "PLACEHOLDER", comment)
    yield Entry("levers.vehicles.most", min(max(round(fleet / 5), 5), 100), "", most)
    comment = "the yearly cost of one more repair channel, with its staff."
    yield Entry("levers.channels.B.cost", 100_000, "PLACEHOLDER", comment)
    yield Entry("levers.channels.B.most", 2, "", most)


def _mixed(log: FailureLog, format: LogFormat) -> Iterator[str]:
    counts = log.failures["subsystem"].value_counts()
    if len(counts) > 1 and not format.subsystems:
        kinds = ", ".join(f"{quoted(str(name))} ({rows:,})" for name, rows in counts[:15].items())
        yield (
            f"Every kind of row counts as a failure that needs a repair: {kinds}"
            f"{', …' * (len(counts) > 15)}. If some take no vehicle out of service, start again "
            "and choose the others with --subsystems."
        )


def _with_given(entries: list[Entry], given: Mapping[str, Any]) -> list[Entry]:
    """The entries, with the user's values in place of ours."""
    by_path = {entry.path: entry for entry in entries}
    for path, value in given.items():
        path = path.replace("locomotives", OTHER_SPELLING["locomotives"])
        free = Parameters.model_fields.keys() - {*_SECTIONS, "data", "placeholders"}
        free |= {
            "depot.demand_cycle",
            "target.demand",
            "target.demand_cycle",
            "levers.failure_cost",
        }
        if path not in by_path and path not in free:
            known = suggestion(path, [*by_path, *sorted(free)])
            raise InputError(f"--set {path}: write this one into the file afterwards. {known}")
        by_path[path] = Entry(path, value, "Given", "on the command line.")
    if "depot.demand_cycle" in given and "depot.demand" not in given:
        del by_path["depot.demand"]
    sections = list(dict.fromkeys(map(_top, by_path)))
    return sorted(by_path.values(), key=lambda entry: sections.index(_top(entry.path)))


def _lines(entries: Iterable[Entry]) -> Iterator[str]:
    opened: list[str] = []
    for entry in entries:
        *parents, key = entry.path.split(".")
        if opened[:1] == ["levers"] != parents[:1]:
            yield _MORE_LEVERS
        for depth, name in enumerate(parents):
            if opened[: depth + 1] != parents[: depth + 1]:
                heading = _HEADINGS.get(".".join(parents[: depth + 1]), "")
                if depth:
                    yield f"{'  ' * depth}{name}:{f'  # {heading}' * bool(heading)}\n"
                else:
                    yield f"\n{_comment(heading)}{name}:\n"
        opened, indent = parents, "  " * len(parents)
        if entry.comment:
            label = f"{entry.origin}: " * bool(entry.origin)
            yield "\n" * (not parents) + _comment(label + entry.comment, indent)
        yield f"{indent}{key}: {_flow(entry.value)}\n"


def _flow(value: Any) -> str:
    """A value on one line. A time such as 3 h needs no quotes."""
    return re.sub(r'"([\d.]+ [hd])"', r"\1", printable(spelt(value)))


def _comment(text: str, indent: str = "") -> str:
    start = f"{indent}# "
    lines = textwrap.wrap(
        printable(text), 100, initial_indent=start, subsequent_indent=start, break_on_hyphens=False
    )
    return "".join(f"{line}\n" for line in lines)


def _top(path: str) -> str:
    return path.partition(".")[0]
