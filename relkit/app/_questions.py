"""What the page offers: questions, the roles of their columns, and examples."""

from typing import NamedTuple

from relkit.reading._formats import LifeFormat, LogFormat, ReviewFormat, TableFormat
from relkit.reading._wear.formats import WearFormat

REVIEW, REPEATS, LIVES, WEAR = "fleet_review", "failure_log", "life_data", "wear"
LOGS = (REVIEW, REPEATS)

QUESTIONS = {
    REVIEW: "Fleet review: how is the fleet doing, and what should be looked into?",
    REPEATS: "Repeats: how many failures follow a repair?",
    LIVES: "Lives: how long do the components last?",
    WEAR: "Wear: which parts should be renewed, and when?",
}
FORMATS: dict[str, type[TableFormat]] = {
    REVIEW: ReviewFormat,
    REPEATS: LogFormat,
    LIVES: LifeFormat,
    WEAR: WearFormat,
}

_LOG_ROLES = {
    "vehicle": "Vehicle",
    "time": "When it failed",
    "subsystem": "Subsystem",
    "status": "Status",
    "mileage": "Odometer",
    "order": "Work order",
    "job": "Kind of job",
    "released": "Back in service",
    "cost": "Cost",
    "downtime": "Downtime",
    "count": "Count of failures",
    "group": "Group",
}
ROLES = {
    REVIEW: _LOG_ROLES,
    REPEATS: _LOG_ROLES,
    LIVES: {
        "time": "Age, or removal",
        "status": "Failed or not",
        "count": "Count of units",
        "mode": "Failure mode",
        "group": "Group",
        "name": "Name of unit",
        "installed": "At fitting",
        "current": "At present",
        "upper": "Found failed by",
        "entry": "Watched from",
        "suspended_at": "Ages of unfailed",
        "suspensions": "Count of unfailed",
        "at_risk": "Count at risk",
        "inspected": "Count inspected",
        "shipped": "Count shipped",
    },
    WEAR: {
        "part": "Part or place",
        "time": "When measured",
        "reading": "Reading",
        "group": "Group",
        "date": "Date beside km",
        "remark": "Remark",
    },
}
SHARED_ROLES = ("part", "reading")  # several columns may have one of these


class Example(NamedTuple):
    """Shipped files by the key that names them, and settings as they would be typed."""

    study: str
    files: dict[str, str]
    settings: tuple[tuple[str, str], ...] = ()


EXAMPLES = {
    "Work orders of 60 buses (made up)": Example(
        REVIEW,
        {"data": "work_orders.csv", "register": "fleet_register.csv", "distances": "distances.csv"},
    ),
    "Failures of 40 buses (made up)": Example(REPEATS, {"data": "bus_log.csv"}),
    "Valve seats of 41 engines (real, published)": Example(REPEATS, {"data": "valve_seats.csv"}),
    "Lives of 70 fans (real, published)": Example(LIVES, {"data": "generator_fans.csv"}),
    "Lives of 120 water pumps (made up)": Example(LIVES, {"data": "made_up_pumps.csv"}),
    "Wear of contact strips (made up)": Example(
        WEAR, {"data": "strip_cards.csv"}, (("limit", "12"),)
    ),
    "Wear of brake pads (made up)": Example(WEAR, {"data": "pad_card.csv"}, (("limit", "4"),)),
    "An untidy export, with doubts to settle (made up)": Example(
        REVIEW,
        {
            "data": "depot_export.csv",
            "register": "fleet_register.csv",
            "distances": "distances.csv",
        },
    ),
}
