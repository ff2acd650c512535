"""The workbook's words for the tables of the study `wear`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    found, bounds = run.details, f"with {100 * run.parameters.confidence:g}% bounds"
    moments = {
        "last_read": "Last read at",
        "due": "At the limit at",
        "next_inspection": "Next inspection at",
        "first": "First read at",
        "last": "Last read at",
    }
    lengths = {"remaining": "Left at the last reading", "own_life": "Life", "until": "Until"}
    on_calendar = found.schedule and found.schedule.today is not None
    return Glossary(
        {
            "due": f"Parts now fitted: the most urgent first, {bounds}",
            "renewals": f"Renewals: the parts that reach the limit in each period, {bounds}",
            "lives": "Lives: each one's own line, which borrows nothing from the others",
            "slips": "Typing slips: the readings that were not fitted",
        },
        {
            key: heading.removesuffix(" at") if found.dated else in_unit(heading, found.unit)
            for key, heading in moments.items()
        }
        | {key: in_unit(heading, found.unit) for key, heading in lengths.items()}
        | {
            "chance": "Chance of the limit before then",
            "date": "At the limit about",
            "total_expected": "Expected so far",
            "total": "So far",
            "rate": in_unit("Rate of wear", found.unit and f"the reading, per {found.unit}"),
            "slips.expected": "Reading expected",
        },
        shares="chance",
        dates=" ".join(["date", *[*moments] * found.dated, *["month"] * bool(on_calendar)]),
    )
