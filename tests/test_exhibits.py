"""Exhibits: declared once for each study, and shown by name."""

import re

import nbformat
import pytest

import relkit
from relkit._files.shipped import notebook_file, study_names
from relkit.reserves import Design
from relkit.studies._brief import KeyFigure
from relkit.studies._exhibit import KeyFigures, Listing, Plot
from tests.examples import result_of


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr("relkit.studies._exhibit.display", lambda data, **_: shown.append(data))
    return shown


@pytest.mark.parametrize("study", study_names())
def test_every_exhibit_is_made_by_its_name_alone_and_is_in_the_notebook(study):
    result = result_of(study)
    cells = nbformat.read(notebook_file(study), as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert set(result.exhibits) - {"key_figures"} <= set(re.findall(r'"(\w+)"', code))
    assert not re.search(r"notebook\.(table|show)\(", code)
    pieces = [piece for name in result.exhibits for piece in result.exhibit(name)._pieces]
    names = [piece.name for piece in pieces if isinstance(piece, Plot)]
    assert len(names) == len(set(names)) > 0


def test_an_exhibit_gives_its_figure_table_and_text():
    exhibit = result_of("reserves").exhibit("sensitivity")
    assert len(exhibit.figure.axes) == 2
    assert list(exhibit.table.columns) == ["Rates", "Unavailability", "MTTF"]
    assert exhibit.text.startswith("For small changes")


def test_an_experiment_stands_in_for_the_runs_own():
    tried = result_of("reserves").exhibit("spares_and_crews", design=Design(7, spares=5))
    assert tried.text.startswith("With 7 vehicles required, 5 spares")


def test_an_exhibit_that_the_run_has_nothing_for_is_empty(outputs):
    exhibit = relkit.run({"study": "reserves"}).exhibit("frontier")
    exhibit._ipython_display_()
    assert (exhibit.figure, exhibit.table, exhibit.text, outputs) == (None, None, "", [])


def test_a_wrong_name_is_refused_with_the_nearest():
    with pytest.raises(relkit.InputError, match=r"no exhibit 'fronteir'.*frontier"):
        result_of("reserves").exhibit("fronteir")


def test_a_users_text_stays_text(outputs):
    text = "<script>$x$</script>"
    KeyFigures([KeyFigure.exact(text, 1, text, text)]).show()
    Listing(text).show()
    assert len(outputs) == 2
    assert not [data for data in outputs if re.search(r"<script|\$x", data["text/html"])]
