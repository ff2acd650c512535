"""Running relkit as a user does."""

import json
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELKIT = [sys.executable, "-m", "relkit"]


def relkit_command(*words, code=0, **options):
    done = subprocess.run(
        [*RELKIT, *map(str, words)], capture_output=True, encoding="utf-8", timeout=900, **options
    )
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def write_parameters(path, **keys):
    path.write_text(json.dumps(keys, ensure_ascii=False), encoding="utf-8")
    return path


def summary_in(folder):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    return json.loads((folder / "results.json").read_bytes(), parse_constant=refuse)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.02)
