"""The workbook's words for the tables of the study `life_data`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    ages = {
        "b10": "B10 life",
        "mean_life": "Mean life",
        "age": "Age",
        "further_age": "Further age",
    }
    unit = run.details.unit
    bounds = f"with {100 * run.parameters.confidence:g}% bounds" + f"; ages in {unit}" * bool(unit)
    return Glossary(
        {
            "estimates": f"Estimates: the law's figures, {bounds}",
            "groups": f"Groups: each one's life, and its ratio to the reference's, {bounds}",
            "forecast": f"Forecast: first failures among the units still working, {bounds}",
            "most_at_risk": "Most at risk: the units likeliest to fail within the forecast",
            "modes": f"Failure modes: each as if it acted alone, {bounds}",
            "ranking": "Laws: those that were fitted, the least AICc first",
            "survival": "Survival: the share still working, with no law assumed and by the fit",
        },
        {key: in_unit(heading, unit) for key, heading in ages.items()}
        | {
            "log_likelihood": "Log-likelihood",
            "aicc": "AICc",
            "weight": "Share of the evidence",
            "at_risk": "Units observed",
            "reliability": "Still working",
            "fitted": "Still working, by the fit",
            "expected": "Failures expected",
            "chance": "Chance of failing",
        },
        shares="weight reliability fitted survival. chance most_at_risk.",
        codes="law",
    )
