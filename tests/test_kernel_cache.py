import os
import shutil
import subprocess
import sys

import pytest

from tests.commands import ROOT

HELPER = "from relkit._computing.compiled import helper\n\n@helper\ndef part():\n    return {}\n"
KERNEL = """from relkit._computing.compiled import kernel
from relkit.part import part

@kernel
def whole():
    return part()
"""


def test_the_cache_works_where_the_package_cannot_be_written_and_follows_helpers(tmp_path):
    package = tmp_path / "relkit"
    shutil.copytree(ROOT / "relkit/_computing", package / "_computing")
    (package / "__init__.py").touch()
    (package / "whole.py").write_text(KERNEL)
    # Unlike permissions, a file in the cache folder's place stops root too.
    (package / "__pycache__").touch()
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path)}

    def value_and_hits():
        code = "from relkit.whole import whole; print(whole(), len(whole.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)

    (package / "part.py").write_text(HELPER.format(1))
    assert value_and_hits().split() == [b"1", b"0"]
    assert value_and_hits().split() == [b"1", b"1"]
    (package / "part.py").write_text(HELPER.format(2))
    assert value_and_hits().split() == [b"2", b"0"]


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_cache_that_is_full_or_cut_short_costs_only_time(tmp_path):
    (tmp_path / "one.py").write_text(HELPER.format(1).replace("helper", "kernel"))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}

    def value(first=""):
        command = [sys.executable, "-B", "-c", f"{first}\nimport one; print(one.part())"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment).strip()

    assert value("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9))") == b"1"
    assert not list(tmp_path.rglob("*.nbc"))
    assert value() == b"1"
    [cached] = tmp_path.rglob("*.nbc")
    cached.write_bytes(cached.read_bytes()[:100])
    assert value() == b"1"
