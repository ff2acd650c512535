"""What was released keeps working: its names, its flags, and the files that users stored.

Nothing in this folder is regenerated to make a test pass. A release adds its own records.
"""

import json
import shutil
from pathlib import Path

import pytest

import relkit
from relkit.batch import run_batch
from relkit.batch._table import _leaves
from relkit.studies._scenario import load
from tests.released.surface import surface

HERE = Path(__file__).parent


@pytest.mark.parametrize("record", sorted(HERE.glob("*/surface.json")), ids=lambda p: p.parent.name)
def test_released_names_and_arguments_remain(record):
    today = surface()
    for name, arguments in json.loads(record.read_text(encoding="utf-8")).items():
        assert name in today
        by_position = [word for word in arguments if not word.startswith(("*", "-"))]
        assert [word.rstrip("=") for word in today[name][: len(by_position)]] == [
            word.rstrip("=") for word in by_position
        ], name
        accepted = {*today[name], *(word.rstrip("=") for word in today[name])}  # a default may come
        assert {word for word in arguments if word.startswith(("*", "-"))} <= accepted, name
        required = {word for word in today[name] if not word.endswith("=") and word[0] != "-"}
        assert required <= set(arguments), name


@pytest.mark.parametrize("file", sorted(HERE.glob("*/results/*.json")), ids=lambda path: path.stem)
def test_stored_results_can_be_run_again_and_lose_no_key(file):
    stored = json.loads(file.read_text(encoding="utf-8"))
    parameters = stored["provenance"]["parameters"]
    assert load(parameters).resolved().items() >= parameters.items()
    assert dict(_leaves(relkit.run(parameters).summary)).keys() >= dict(_leaves(stored)).keys()


@pytest.mark.parametrize("stored", sorted(HERE.glob("*/batch")), ids=lambda p: p.parent.name)
def test_a_stored_batch_resumes(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "batch")
    table = run_batch(stored.parent / "sweep.yaml", folder)
    assert list(table["status"]) == ["ok", "ok"]
    assert table.attrs["reused"] == (2 if stored.parent.name == relkit.__version__ else 0)
    assert sorted(table["scenario"]) == sorted(p.name for p in (stored / "scenarios").iterdir())
    assert not list(folder.rglob("*.edited-*"))
