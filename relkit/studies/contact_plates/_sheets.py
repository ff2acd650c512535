"""The workbook's words for the tables of the study `contact_plates`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    lengths = {
        "distance": "Run so far",
        "interval": "Interval between inspections",
        "best_interval": "Cheapest interval",
        "renewal_age": "Renewal age",
        "mean_life": "Mean life",
        "overworn": "Then works on for",
    }
    return Glossary(
        {
            "materials": "Materials: the best first",
            "cost_curve": "Cost by interval: over the horizon, and what it is spent on",
            "renewal_pairs": "Renewal ages: each pair of interval and age that was tried",
            "overworn_curve": "Wear by interval: the share of the work done past the limit",
            "reliability": "Reliability: the chance of no system failure so far, with 95% bounds",
            "history": "Simulated events: those of the first runs",
        },
        {key: in_unit(heading, run.parameters.unit) for key, heading in lengths.items()}
        | {"overworn_share": "Work past the limit", "until": "Ended by"},
        shares="simulated exact reliability. overworn_share",
    )
