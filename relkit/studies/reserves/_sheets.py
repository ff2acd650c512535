"""The workbook's words for the tables of the study `reserves`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    given = run.parameters
    states = list(run.summary["chain"]["steady_state"]) if given.chain else []
    return Glossary(
        {
            "availability": "Availability: the share of the time up, with one repair crew",
            "frontier": "Cheapest mixes: no cheaper mix of spares and crews matches any of these",
            "chain": "Your chain: the share of the time in each state, in the long run",
            "chain_over_time": "Your chain over time: the chance of each state",
        },
        {
            **{f"chain_over_time.{state}": state for state in states},
            "none": "No reserve",
            "hot": "One hot reserve",
            "cold": "One cold reserve",
            "long_run": "Share of the time",
            "time": in_unit("Time", f"{given.time_unit}s"),
        },
        shares="availability.* availability unavailability long_run",
    )
