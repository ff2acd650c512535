"""The keys that can be typed or chosen on the page, under plain labels."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from relkit.app._questions import LIVES, LOGS, QUESTIONS, REPEATS, REVIEW, ROLES, WEAR
from relkit.errors import InputError

MAIN, MORE = "", "More settings"
_ANY = (*QUESTIONS, None)  # None: the file could not be opened, so no question is chosen yet


def _number(text: str) -> float:
    """Both 6,500 and 6.500 are thousands to some, and a little over six to others."""
    with suppress(ValueError):
        if not re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", text):
            return float("".join(text.split()))
    raise InputError("write it as 6500 or 4.5, with no comma, unit or mark for thousands.")


def _several(text: str) -> list[str]:
    return [item.strip() for item in text.split(";") if item.strip()]


def _rows(text: str) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = {}
    for column, equals, value in (item.partition("=") for item in _several(text)):
        if not equals:
            raise InputError("write each as column = value, such as Depot = North; Depot = East.")
        rows.setdefault(column.strip(), []).append(value.strip())
    return rows


class Setting(NamedTuple):
    """A key's field. A `hint` that is a mapping makes it a drop-down of those labels and values."""

    key: str
    label: str
    studies: tuple[str | None, ...]
    hint: str | dict[str, str]
    parse: Callable[[str], Any] = str
    section: str = MORE

    def value(self, text: str) -> Any:
        """What typed text stands for."""
        try:
            return self.parse(text)
        except InputError as error:
            raise InputError(f"{self.key}: {error}") from None


def _columns(key: str, section: str, studies: tuple[str, ...], **labels: str) -> list[Setting]:
    hint = "the column's heading"
    return [
        Setting(f"{key}.{role}", own, studies, hint, str, section) for role, own in labels.items()
    ]


# The further files, and the section that names the columns of each.
COMPANIONS = {"register": "Columns of the register", "distances": "Columns of the distances"}
_DATES = {"day, month, year": "dmy", "month, day, year": "mdy", "year, month, day": "ymd"}
_TIMES = {"dates": "date", "ages": "age", "odometer readings": "odometer"}
_LAWS = {"Weibull": "weibull", **{law: law for law in ("exponential", "lognormal", "gamma")}}
_PERIODS = {"month": "month", "quarter": "quarter", "four weeks": "four_weeks", "year": "year"}
_SPANS = {"throughout": "throughout", "from first to last failure": "first_to_last"}
_MOMENT = "such as 2024-12-31, or a number"

SETTINGS = [
    Setting("title", "Title of the report", tuple(QUESTIONS), "", str, MAIN),
    Setting("limit", "Wear limit", (WEAR,), "required: the reading when worn out", _number, MAIN),
    Setting("new", "Reading of a new part", (WEAR,), "estimated if left empty", _number, MAIN),
    Setting(
        "target",
        "Target between failures",
        (REVIEW,),
        "distance, or time if none is known",
        _number,
        MAIN,
    ),
    Setting("period", "Reporting period", (REVIEW,), _PERIODS, str, MAIN),
    Setting(
        "forecast_horizon",
        "Forecast ahead by",
        (REVIEW,),
        "days, if the log is dated",
        _number,
        MAIN,
    ),
    Setting(
        "forecast_horizon",
        "Forecast spares over",
        (LIVES,),
        "further age, in the lives' unit",
        _number,
        MAIN,
    ),
    Setting(
        "costs.planned",
        "Cost of a planned change",
        (LIVES,),
        "for the best age to change at",
        _number,
        MAIN,
    ),
    Setting(
        "costs.failure", "Cost of a failure", (LIVES,), "with all that it brings", _number, MAIN
    ),
    Setting("observed_to", "Records taken on", (LIVES,), "such as 2024-12-31", str, MAIN),
    Setting("subsystems", "Only these subsystems", LOGS, "such as Doors; Engine", _several, MAIN),
    Setting("unit", "Unit of age or distance", _ANY, "such as km; it converts nothing"),
    Setting("sheets", "Sheets to read", _ANY, "such as 2023; 2024", _several),
    Setting("keep_rows", "Only rows with", _ANY, "such as Depot = North; Depot = East", _rows),
    Setting("drop_rows", "Leave out rows with", _ANY, "such as Status = Void", _rows),
    Setting("ignore_columns", "Columns to ignore", _ANY, "such as Shift; Notes", _several),
    Setting("date_order", "Order of dates", _ANY, _DATES),
    Setting("decimal_mark", "Decimal mark", _ANY, {"point": "point", "comma": "comma"}),
    Setting("encoding", "Text encoding", _ANY, "such as cp1250"),
    Setting("time_kind", "Kind of times", LOGS, _TIMES | {"gaps between failures": "gap"}),
    Setting("time_kind", "Kind of times", (WEAR,), _TIMES),
    Setting("observed_from", "Records start", LOGS, _MOMENT),
    Setting("observed_to", "Records end", (*LOGS, WEAR), _MOMENT),
    Setting("unknown_vehicles", "Entries that are no vehicle", LOGS, "such as 0; X*", _several),
    Setting("in_service", "Vehicles were in service", LOGS, _SPANS),
    Setting("cutoff", "Longest delay of a repeat", LOGS, "days, if the log is dated", _number),
    Setting("control", "Events that no repair causes", (REPEATS,), "such as Collision", _several),
    Setting("reference_group", "Group to compare with", (REVIEW, LIVES, WEAR), ""),
    Setting("law", "Law of the lives", (LIVES,), _LAWS),
    Setting("shape", "Shape", (LIVES,), "if known: for few failures, or none", _number),
    Setting(
        "inspection_interval",
        "Time to the next inspection",
        (WEAR,),
        "in the card's unit, or days",
        _number,
    ),
    Setting(
        "monthly_usage", "Distance run in a month", (WEAR,), "if the card has no dates", _number
    ),
    *_columns(
        "register_columns",
        COMPANIONS["register"],
        LOGS,
        vehicle="Vehicle in the register",
        vehicle_class="Class",
        date_in="Entered service",
        date_out="Left service",
        group="Depot or other group",
        modified="Modified on",
    ),
    *_columns(
        "distance_columns",
        COMPANIONS["distances"],
        (REVIEW,),
        vehicle="Vehicle in the distances",
        period="Period or date",
        year="Year",
        end="End of the period",
        distance="Distance run",
        odometer="Odometer reading",
    ),
]

_OTHER_KEYS = {
    "data": "Your data",
    "register": "Register",
    "distances": "Distances",
    "columns": "How it is read",
    "job_words": "Kind of job",
    "status_words.ignore": "Leave out rows with",
}


def in_plain_words(message: str, study: str | None) -> str:
    """A message of the library's, with the page's labels in place of the keys that it names."""
    labels = _OTHER_KEYS | {own.key: own.label for own in SETTINGS if study in own.studies}
    labels |= {f"columns.{role}": own for role, own in ROLES.get(study or "", {}).items()}

    folded = {own.key for own in SETTINGS if study in own.studies and own.section == MORE}

    def label(found: re.Match[str]) -> str:
        key, value = found["key"], found["value"]
        if key not in labels:
            return found[0].strip("`")
        if key.startswith("columns.") and value == "none":
            return f"the column read as “{labels[key]}” to “Not used”"
        name = f"the role “{labels[key]}”" if key.startswith("columns.") else f"“{labels[key]}”"
        name += f" (under {MORE})" * (key in folded)
        return f"{name} to {value.replace('_', ' ')}" if value else name

    message = re.sub(r" \(`columns\.\w+`\)", "", message)
    message = re.sub(r"`(?P<key>[a-z_.]+)(: (?P<value>[^`]+))?`", label, message)
    return re.sub(
        r"(?:^|(?<=\. ))([a-z_.]+)(?=: )", lambda key: labels.get(key[0], key[0]), message
    )
