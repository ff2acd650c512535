"""The workbook's words for the tables of the study `failure_log`."""

from relkit._showing.text import in_unit
from relkit.studies import Result
from relkit.studies._sheets import Glossary


def glossary(run: Result) -> Glossary:
    log = run.details.log
    return Glossary(
        {
            "subsystems": "Subsystems: secondary failures are the repeats beyond chance, and the "
            "others are primary; bounds are 95% intervals",
            "vehicles": "Vehicles: from the most secondary failures to the fewest",
            "groups": "Groups: whose repairs come back",
            "failures": "Failures: each one, with its chance of being secondary",
            "failures_avoided": "Failures avoided: what each cut in secondary failures would save",
            "cutoffs": "Cut-offs: the primary share at each one that was tried",
            "mean_cumulative": "Failures so far: those of an average vehicle",
            "repairs": "Repairs: what the work orders say of each failure",
            "planned_work": "Planned work: the jobs that were kept apart from the failures",
        },
        {
            "clustering_p_value": "p-value of clustering",
            "trend_p_value": "p-value of a trend",
            "same_day_part": "Secondary failures with no delay",
            "semilog_p": "Semilog intercept",
            "mean_time_between_failures": in_unit("Time between failures", log.unit),
            "mean_mileage_between_failures": in_unit("Distance between failures", log.mileage_unit),
            "cutoff": in_unit("Cut-off", log.unit),
            "surplus": "Surplus of repeats",
            "time": in_unit("Time", log.unit),
            "mileage": in_unit("Odometer", log.mileage_unit),
            "downtime": in_unit("Downtime", log.downtime_unit),
            "gap": in_unit("Since the last failure", log.unit),
            "probability_secondary": "Chance of being secondary",
            "reduction": "Cut in secondary failures (%)",
            "controlled_share": "Primary share, allowing for the control",
            "mean": "Failures per vehicle",
            "at_risk": "Vehicles observed",
            "judged": "Repairs judged",
            "followed": "Came back",
            "by_chance": "Expected back by chance",
            "excess_share": "Came back beyond chance",
            "stands_out": "Worse than the rest",
        },
        shares="primary_share same_day_part probability_secondary controlled_share surplus "
        "excess_share",
        codes="subsystems.surplus",
    )
