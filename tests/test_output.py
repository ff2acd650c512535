import csv
import io
import math

import numpy as np
import pandas as pd
import pytest

from relkit import InputError, plots, widgets
from relkit._showing.html import html_table
from relkit._showing.text import counted, number
from relkit.estimates import Estimate
from relkit.plots._style import png
from relkit.reports._csv import csv_bytes
from relkit.studies._result import plain


def cells(frame):
    return list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"))))


def test_csv_keeps_text_as_text_and_numbers_as_numbers():
    names = ["=1+1", "@x", '12" disc', "NA", "Łódź"]
    table = pd.DataFrame({"name": names, "-x": [-1.5, math.nan, 1e-18, 0.1 + 0.2, 2.0]})
    assert cells(table) == [
        ["name", "'-x"],
        ["'=1+1", "-1.5"],
        ["'@x", ""],
        ['12" disc', "1e-18"],
        ["NA", "0.30000000000000004"],
        ["Łódź", "2.0"],
    ]
    assert csv_bytes(table).startswith(b"\xef\xbb\xbf")


def test_csv_splits_estimates_and_writes_dates_and_a_named_index():
    table = pd.DataFrame(
        {"gain": [Estimate(1.0, 0.5, 9)], "day": pd.to_datetime(["2024-01-31"])},
        index=pd.Index(["B"], name="station"),
    )
    assert cells(table) == [
        ["station", "gain", "gain_stderr", "day"],
        ["B", "1.0", "0.5", "2024-01-31"],
    ]


def test_html_holds_no_markup_or_mathematics_from_values():
    page = html_table(pd.DataFrame({"<i>": ["<script>$x$"]}), "<b>", {})
    assert not any(text in page for text in ("<i>", "<script>", "<b>", "$x$"))
    assert "&lt;script&gt;" in page


def test_a_label_that_is_bad_mathematics_still_draws():
    drawing, ax = plots.figure()
    ax.plot([0, 1], label=plots.literal(r"_$\nonsense^$"))
    assert len(ax.legend().get_texts()) == 1
    assert png(drawing).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1234567.8, "1,234,568"),
        (0.25, "0.2500"),
        (3.0, "3"),
        (2.43553e-18, "2.436e-18"),
        (-0.0, "0"),
    ],
)
def test_numbers_in_sentences(value, text):
    assert number(value) == text


def test_plurals():
    assert [counted(1, "bus", "buses"), counted(1200, "spare")] == ["1 bus", "1,200 spares"]


def test_json_holds_nothing_that_is_not_finite():
    values = {2: np.array([1.0, np.inf]), "e": Estimate.of([3]), "n": np.int64(4)}
    assert plain(values) == {"2": [1.0, None], "e": {"mean": 3.0, "stderr": None}, "n": 4}


def test_an_explorer_redraws_and_hides_the_figure_of_refused_settings(monkeypatch):
    shown = []
    monkeypatch.setattr(widgets, "display", lambda bundle, raw: shown.append(bundle))

    def draw(n):
        if n > 3:
            raise InputError("too many")
        drawing, ax = plots.figure()
        ax.plot([0, n])
        return drawing, f"n is {n}"

    control = widgets.slider("n", 1, 1, 5)
    widgets.explore(draw, n=control)
    model = shown[0]["application/vnd.jupyter.widget-view+json"]["model_id"]
    *_, sentence, picture = widgets.ipywidgets.widgets.widget._instances[model].children
    first = bytes(picture.value)
    control.value = 2
    assert "n is 2" in sentence.value
    assert bytes(picture.value) != first
    control.value = 4
    assert "too many" in sentence.value
    assert picture.layout.visibility == "hidden"


def test_a_fault_in_an_explorer_fails_its_cell():
    with pytest.raises(ZeroDivisionError):
        widgets.explore(lambda n: 1 / n, n=widgets.slider("n", 0, 0, 1))
