"""`relkit app`, started as a user starts it."""

import os
import subprocess
from contextlib import contextmanager

from tests.commands import RELKIT


@contextmanager
def served(home, command=RELKIT, **environment):
    """The server's process and address. Its temporary files go to `home`/tmp."""
    (home / "tmp").mkdir(exist_ok=True)
    environment = os.environ | {"TMPDIR": str(home / "tmp")} | environment
    words = [*command, "app", "--no-browser"]
    with subprocess.Popen(
        words, cwd=home, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield server, server.stdout.readline().split()[-1]
        finally:
            server.terminate()
