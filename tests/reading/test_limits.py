import io
import zipfile

import pytest

from relkit.errors import InputError
from relkit.reading import _limits, read_lives
from tests.reading.workbooks import xlsx

ROWS = [["hours"], [10], [12]]


def test_file_size(tmp_path):
    path = tmp_path / "vast.csv"
    with path.open("wb") as file:
        file.truncate(_limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="`data` over the limit of 300 MB"):
        read_lives(path)


@pytest.mark.parametrize(
    ("cells", "lines", "what"),
    [(1, _limits.MAX_ROWS + 1, "rows"), (1_001, 2, "columns"), (900, 50_000, "cells")],
)
def test_rows_columns_and_cells(lives, cells, lines, what):
    with pytest.raises(InputError, match=f"{what} are over the limit"):
        lives(",".join(["hours"] * cells) + "\n1" * lines)


def test_unpacked_size(lives, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_UNPACKED_BYTES", _limits.MEGABYTE)
    file = io.BytesIO(xlsx({"s": ROWS}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2 * _limits.MEGABYTE))
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        lives(file.getvalue())


@pytest.mark.parametrize("corner", ["M1048576", "ZZ100000", "XFD1048576"])
def test_a_stray_far_cell(lives, corner, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_UNPACKING_BYTES", 200 * _limits.MEGABYTE)
    content = xlsx({"s": ROWS}, lambda book: book["s"].__setitem__(corner, "x"))
    with pytest.raises(InputError, match="cells in a workbook"):
        lives(content)


def test_cells_are_counted_over_all_sheets(lives, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_WORKBOOK_CELLS", 5)
    content = xlsx({"a": ROWS, "b": ROWS})
    with pytest.raises(InputError, match="sheet 'b': 3 rows by 1 columns"):
        lives(content)
    assert lives(content, sheets="b").account.used == 2
