"""A user's copy of a released notebook runs on the present package, explorers and all."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from relkit._released import HOMES
from relkit.reports._execute import run_notebook
from tests.commands import ROOT

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    "file", sorted(HERE.glob("*/notebooks/*.ipynb")), ids=lambda p: f"{p.parents[1].name}-{p.stem}"
)
def test_a_released_notebook_runs(file):
    notebook, today = (nbformat.read(own, 4) for own in (file, ROOT / "notebooks" / file.name))
    # While it is still today's notebook, nbval runs it and holds it to those outputs.
    is_todays = [cell.source for cell in notebook.cells] == [cell.source for cell in today.cells]
    executed = today if is_todays else run_notebook(notebook, file.stem, {})
    outputs = [output for cell in executed.cells for output in cell.get("outputs", ())]
    assert not [out for out in outputs if out.output_type == "error" or out.get("name") == "stderr"]
    shown = [output.get("data", {}) for output in outputs]
    assert any('class="answer"' in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) >= 5


def test_a_former_module_is_found_in_every_way_that_it_was():
    code = """
import relkit.plots.fleet
import relkit.studies.fleet as study
from relkit.studies.contact_plates.lesson import *
from relkit.studies.reserves import describe_choice
print(relkit.plots.fleet.routes.__name__, study.tables.gain_table.__name__, quick.__name__)
"""
    found = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)
    assert found.split() == ["routes", "gain_table", "quick"]
    with pytest.raises(ImportError):
        importlib.import_module("relkit.plots.none_such")
    with pytest.raises(AttributeError, match="none_such"):
        _ = importlib.import_module("relkit.plots.fleet").none_such


def test_neither_the_manual_nor_a_notebook_uses_a_module_that_is_only_kept():
    gone = [name for name in HOMES if not (ROOT / name.replace(".", "/")).is_dir()]
    uses = [*gone, *("from {} import {}".format(*name.rsplit(".", 1)) for name in gone)]
    texts = {
        path: path.read_text("utf-8") for path in [*ROOT.glob("docs/**/*.md"), ROOT / "README.md"]
    }
    for path in ROOT.glob("notebooks/*.ipynb"):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        texts[path] = "".join(line for cell in cells for line in cell["source"])
    assert not [(path.name, use) for path, text in texts.items() for use in uses if use in text]
