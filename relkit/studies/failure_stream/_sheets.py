"""The workbook's words for the tables of the study `failure_stream`."""

from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    return Glossary(
        {
            "effectiveness": "Repair effectiveness: the share of failures that are primary",
            "stream": "Simulated stream: one made-up stream of failures",
        },
        {
            "reduction": "Cut in secondary failures (%)",
            "formula": "By the formula",
            "single_run_sd": "Standard deviation of one stream",
            "printed": "Printed in the paper",
            "run": "Run of failures",
        },
        shares="formula simulated single_run_sd printed",
    )
