"""How available is a fleet with spare vehicles and repair crews, and how many does it need?"""

from relkit.studies.reserves._analysis import analyse
from relkit.studies.reserves._paper import PRINTED_TABLE, printed_formulas, reproduction
from relkit.studies.reserves._parameters import Parameters
from relkit.studies.reserves._sentences import describe_choice, describe_design
from relkit.studies.reserves._tables import figures_table, reserve_table, sensitivity_table

HEADLINE = ("design.availability", "design.log10_unavailability", "design.log10_mttf")

__all__ = [
    "PRINTED_TABLE",
    "Parameters",
    "analyse",
    "describe_choice",
    "describe_design",
    "figures_table",
    "printed_formulas",
    "reproduction",
    "reserve_table",
    "sensitivity_table",
]
