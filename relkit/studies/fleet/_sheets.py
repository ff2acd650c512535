"""The workbook's words for the tables of the study `fleet`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    return Glossary(
        {
            "stations": "Stations: means over the simulated runs",
            "marginal_gains": "Single additions: the change in a run that each one brings",
            "fleet_sizes": "Fleet sizes: the share of the demand that each one meets",
        },
        {
            "utilisation": "Time busy",
            "queue_length": "Locomotives queueing",
            "wait": in_unit("Wait of a visit", "periods"),
            "safety_rate": "Safety events per period worked",
        },
        shares="utilisation readiness",
    )
