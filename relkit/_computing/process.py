"""Settings of relkit's own processes: the command, its workers and a report's kernel."""

import atexit
import gc
import sys

# The variable in which a report names, for its kernel, a pickle of the result already computed.
COMPUTED = "RELKIT_COMPUTED_RESULT"


def tune_process() -> None:
    """Start and end sooner. A library may not make these settings for its caller's process."""
    # Imports make many objects and little garbage, so searching them is wasted, at exit too.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # jsonschema, under nbformat, would spend seconds on a grammar that no notebook needs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
