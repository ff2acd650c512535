"""How available is a fleet with spare vehicles and repair crews, and how many does it need?"""

from relkit._released import keep_released_names
from relkit.studies.reserves._analysis import analyse
from relkit.studies.reserves._paper import printed_formulas, reproduction
from relkit.studies.reserves._parameters import Parameters

__all__ = ["Parameters", "analyse", "printed_formulas", "reproduction"]

HEADLINE = ("design.availability", "design.log10_unavailability", "design.log10_mttf")

keep_released_names(globals())
