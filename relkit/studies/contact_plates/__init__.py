"""How reliable a k-out-of-n set of wearing elements is, and when to inspect it."""

from relkit.studies.contact_plates._analysis import HEADLINE, analyse
from relkit.studies.contact_plates._paper import reproduction
from relkit.studies.contact_plates._parameters import Parameters

__all__ = ["HEADLINE", "Parameters", "analyse", "reproduction"]
