"""The `relkit` command. Commands import what they need when called, so that help is quick."""

import io
import os
import sys
import warnings

from relkit._computing.process import tune_process
from relkit._computing.progress import show_progress_on
from relkit._files.faults import explain
from relkit.cli._commands import app
from relkit.cli._terminal import TerminalProgress, complain
from relkit.errors import InputError, ReportError

__all__: list[str] = []

_INTERRUPTED = 130


def main() -> None:
    """Exit with 2 on bad input, 1 on any other failure, and 130 on Ctrl-C."""
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page has no λ or ±, which is no reason to lose the answer.
            stream.reconfigure(errors="replace")
    warnings.showwarning = lambda message, *_, **__: complain(f"Note: {message}")
    show_progress_on(TerminalProgress())
    try:
        app(prog_name="relkit")
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            complain("Stopped.")
            # An ordinary exit would wait for threads that are compiling.
            os._exit(_INTERRUPTED)
        raise
    except InputError as error:
        complain(f"Error: {error}")
        sys.exit(2)
    except ReportError as error:
        complain(f"Error: {error} Nothing was written; --no-report gives the numbers alone.")
        sys.exit(1)
    except OSError as error:
        complain(f"Error: {explain(error)}")
        sys.exit(1)
