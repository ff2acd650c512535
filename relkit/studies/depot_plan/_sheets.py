"""The workbook's words for the tables of the study `depot_plan`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    found = run.details
    yearly = f"{found.parameters.levers.currency} a year".strip()
    money = {"cost": "Cost", "net_cost": "Net cost", "failure_credit": "Worth of failures avoided"}
    return Glossary(
        {
            "frontier": "Plans: no cheaper plan meets as much of the demand as any of these",
            "levers": "Single steps: each lever's first step, against no change",
            "contributions": "Parts of the plan: what each adds to the rest",
            "combinations": "Sets of levers: the cheapest way to the target with each",
        },
        {key: in_unit(heading, yearly) for key, heading in money.items()}
        | {
            "extra_locomotives": f"More {found.vehicle.many}",
            **{
                f"extra_channels_{at}": f"More channels at {at}"
                for at in found.trials.levers.channels
            },
            "readiness": "Demand met",
            "gain": "More demand met",
            "gain_per_cost": "Gain for each unit of cost",
            "failures_avoided": "Failures avoided a year",
            "failures_avoided_at_most": "Failures avoided a year, at most",
            "failures_from_added_work": "Failures a year from added work",
        },
        shares="readiness gain",
    )
