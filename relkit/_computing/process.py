"""Settings that make a process start and end sooner."""

import atexit
import gc
import sys


def tune_process() -> None:
    """For a process that is relkit's own: a library may not make these settings for its caller."""
    # Imports make many objects and little garbage, so searching them is wasted, at exit too.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # jsonschema, under nbformat, would spend seconds on a grammar that no notebook needs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
