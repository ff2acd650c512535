"""Parts that wear towards a limit: from their readings to their lives and their renewals."""

from relkit.wear._fit import WearFit, fit_wear
from relkit.wear._outlook import Outlook, look_ahead
from relkit.wear._paths import WearPaths, trace_paths

__all__ = ["Outlook", "WearFit", "WearPaths", "fit_wear", "look_ahead", "trace_paths"]
