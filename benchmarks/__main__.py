"""`make bench`: every benchmark, or those named, as in `python -m benchmarks fleet`."""

import importlib
import platform
import sys
from pathlib import Path

from relkit._computing.threads import thread_count
from relkit._showing.text import number


def main(names: list[str]) -> int:
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    print(f"Python {platform.python_version()}, {platform.machine()}, {thread_count()} threads\n")
    print("| work | against | relkit (s) | other (s) | ratio | target | met | agree | note |")
    print("|---" * 9 + "|")
    agreed = True
    for name in names or [file.stem.removeprefix("bench_") for file in files]:
        for row in importlib.import_module(f"benchmarks.bench_{name}").measure():
            ratio = row.rival_seconds / row.seconds
            target, met = "", ""
            if row.target is not None:
                target, met = number(row.target, 2), "yes" if ratio >= row.target else "NO"
            figures = [number(value, 3) for value in (row.seconds, row.rival_seconds, ratio)]
            agree = "yes" if row.agree else "NO"
            print(
                "|", " | ".join([row.work, row.rival, *figures, target, met, agree, row.note]), "|"
            )
            sys.stdout.flush()
            agreed &= bool(row.agree)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
