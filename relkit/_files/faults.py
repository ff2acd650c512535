"""What the operating system refused, in words that say how to mend it."""

import errno
import shutil
from pathlib import Path

# ERROR_HANDLE_DISK_FULL and ERROR_DISK_QUOTA_EXCEEDED, which Python does not map to ENOSPC.
_FULL_ON_WINDOWS = (39, 1295)
_LEAST_FREE_BYTES = 100_000


def is_full(error: OSError) -> bool:
    """Whether the disk has no room left."""
    on_windows = getattr(error, "winerror", None)
    return error.errno in (errno.ENOSPC, errno.EDQUOT) or on_windows in _FULL_ON_WINDOWS


def has_no_room(folder: str | Path) -> bool:
    """The same, for when another process has failed and could not even write why."""
    return shutil.disk_usage(folder).free < _LEAST_FREE_BYTES


def cause_and_mend(error: OSError) -> str:
    """The cause of an error, and the mend where one is known. It names no file."""
    if is_full(error):
        return "the disk is full, or your quota on it is used up. Free some space."
    cause = error.strerror or str(error)
    if isinstance(error, PermissionError):
        return f"{cause}. Close it if it is open in another program, or check its permissions."
    if cause.startswith("No usable temporary directory"):
        return "no temporary folder can be written to; the disk may be full. Free some space."
    return f"{cause.rstrip('.')}."


def explain(error: OSError) -> str:
    """A short message for an error that nothing nearer to its cause has explained."""
    if error.filename:
        return f"{error.filename}: {cause_and_mend(error)}"
    return cause_and_mend(error)
