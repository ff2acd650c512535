"""What holds for every study."""

import ast
import json
import pickle
from fnmatch import fnmatchcase

import nbformat
import papermill
import pytest
from pydantic_core import to_jsonable_python

import relkit
from relkit._files.shipped import notebook_file, parameter_file, study_names
from relkit.batch._table import _leaves
from relkit.studies._base import study_module
from relkit.studies._scenario import default_of

pytestmark = pytest.mark.parametrize("study", study_names())


def test_provenance_gives_the_same_results_on_another_count_of_threads(study, monkeypatch):
    monkeypatch.setenv("RELKIT_THREADS", "1")
    result = pickle.loads(pickle.dumps(relkit.run(parameter_file(study))))
    summary = json.loads(json.dumps(result.summary, allow_nan=False))
    assert summary == result.summary
    assert summary["format"] == 1
    monkeypatch.setenv("RELKIT_THREADS", "3")
    assert relkit.run(summary["provenance"]["parameters"]).summary == summary
    keys = [key.removesuffix(".mean") for key, _ in _leaves(summary)]
    assert any(fnmatchcase(k, pattern) for k in keys for pattern in study_module(study).HEADLINE)


def test_the_parameters_cell_holds_each_key_at_its_default(study):
    cells = nbformat.read(notebook_file(study), as_version=4).cells
    [source] = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())]
    assert source.startswith("# Parameters:")
    values = {s.targets[0].id: ast.literal_eval(s.value) for s in ast.parse(source).body}
    assert set(papermill.inspect_notebook(notebook_file(study))) == set(values)
    model = study_module(study).Parameters
    assert values.pop("study") == study
    assert set(values) == set(model.model_fields)
    for key, field in model.model_fields.items():
        assert field.description
        if not field.is_required():
            assert to_jsonable_python(values[key]) == default_of(model, key), key


def test_the_notebook_is_committed_with_its_outputs(study):
    notebook = nbformat.read(notebook_file(study), as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    assert any("explorer" in cell.metadata.get("tags", ()) for cell in code)
    assert str(notebook_file(study).parents[1]) not in nbformat.writes(notebook)
