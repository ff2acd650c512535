"""The product as a stranger gets it: clean environments, outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from urllib.request import urlopen

import pytest

from relkit._files.shipped import study_names
from tests.app.serving import served
from tests.commands import ROOT, summary_in

pytestmark = pytest.mark.install


def call(*words, cwd):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(("python", "source"), [("python3.11", "wheel"), ("python3.13", "git")])
def test_every_study_works_from_a_clean_install(tmp_path, python, source):
    if not shutil.which(python) or subprocess.run([python, "-V"], capture_output=True).returncode:
        pytest.skip(f"{python} is not on the path")
    home = tmp_path / "Zażółć gęślą jaźń"
    home.mkdir()
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", home, ROOT, cwd=home)
        [package] = home.glob("*.whl")
        assert "relkit/py.typed" in zipfile.ZipFile(package).namelist()
    call(python, "-m", "venv", "venv", cwd=home)
    programs = home / "venv" / ("Scripts" if os.name == "nt" else "bin")
    call(programs / "python", "-m", "pip", "install", package, cwd=home)
    call(programs / "relkit", "reproduce", cwd=home)
    assert len(list(home.glob("reports/*/report.html"))) == 4
    for study in study_names():
        call(programs / "relkit", "new", study, "moje dane", cwd=home)
        call(programs / "relkit", "run", f"moje dane/{study}.yaml", cwd=home)
        assert summary_in(home / "results" / study)["study"] == study
        assert (home / "results" / study / "report.html").is_file()
    with served(home, [programs / "relkit"]) as (_, address), urlopen(address) as page:
        assert b"application/vnd.jupyter.widget-view+json" in page.read()
    shutil.rmtree(home / "venv")
