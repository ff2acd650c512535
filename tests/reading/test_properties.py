"""Any input gives a sound result or an InputError, and what is written is read back."""

import csv
import datetime as dt
import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relkit.errors import InputError
from relkit.reading import LifeFormat, LogFormat, read_lives, read_log
from relkit.reading._grids import text as text_files
from relkit.reading._values.bytes import distinct
from relkit.reading._values.cells import Remarks
from tests.reading.workbooks import ods, xls, xlsx

NUMBERS = ["0", "1", "2", "7", "12.5", "300", "44269"]
DATES = ["2021-03-14", "2021-03-20", "14.04.2021", "2021-05-01 10:00"]
ODD = [
    *("", " ", "-1", "1,234", "inf", "1e400", "NA", "#N/A", "Total", "03/04/21", "5 km"),
    '"',
    "\n",
]
COLUMNS = {
    **dict.fromkeys(["hours", "gap", "odometer", "count", "upper", "entry"], NUMBERS),
    **dict.fromkeys(["date", "installed", "removed"], DATES),
    **dict.fromkeys(["vehicle", "subsystem", "mode", ""], ("a", "A", "b", "007", "censored")),
    "status": ["F", "F", "F", "S", "1", "0", "start", "end", "left"],
}
LOG_KEYS = st.fixed_dictionaries(
    {},
    optional={
        "time_kind": st.sampled_from(["date", "age", "odometer", "gap"]),
        "duplicates": st.just("drop"),
        "observed_from": st.sampled_from([2, "2021-03-20"]),
        "observed_to": st.sampled_from([12, "2021-04-20"]),
        "unknown_vehicles": st.just("a"),
    },
)


@st.composite
def tables(draw):
    names = draw(st.sampled_from([["vehicle", "date"], ["vehicle", "gap"], ["hours"], []]))
    names = names + draw(st.lists(st.sampled_from(list(COLUMNS)), max_size=3, unique=True))
    row = st.tuples(*(st.sampled_from(COLUMNS[name]) for name in names)).map(list)
    rows = [names, *draw(st.lists(row, max_size=8))]
    for _ in range(draw(st.integers(0, 2)) if names else 0):
        at = draw(st.integers(0, len(rows) - 1)), draw(st.integers(0, len(names) - 1))
        rows[at[0]][at[1]] = draw(st.sampled_from(ODD) | st.text(max_size=6))
    return rows


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("reading") / "data"


def check_log(data, **keys):
    with suppress(InputError):
        found = read_log(data, LogFormat(**keys))
        assert found.account.rows == found.account.used + len(found.account.left_out)
        window = found.vehicles.iloc[found.failures["vehicle"].cat.codes]
        time = found.failures["time"].to_numpy()
        assert len(time)
        assert ((window["start"] >= 0) & (window["start"] <= time) & (time <= window["end"])).all()
        assert found.failures[["vehicle", "subsystem"]].notna().all(axis=None)


def check_lives(data, **keys):
    with suppress(InputError):
        found = read_lives(data, LifeFormat(**keys))
        assert len(found.lower) == found.account.rows - len(found.account.left_out) > 0
        assert ((found.entry <= found.lower) & (found.lower <= found.upper)).all()
        assert ((found.entry < found.upper) & np.isfinite(found.lower) & (found.count > 0)).all()


@settings(max_examples=150)
@given(st.binary(max_size=200) | st.text(',;"\n\t 1.aF\0é', max_size=60).map(str.encode))
def test_any_bytes(path, content):
    for start in (b"", b"vehicle,hours\n"):
        path.write_bytes(start + content)
        check_log(path)
        check_lives(path)


@settings(max_examples=300)
@given(tables(), st.sampled_from(",;\t"), LOG_KEYS)
def test_any_table(path, rows, separator, keys):
    path.write_bytes("\n".join(map(separator.join, rows)).encode())
    check_log(path)
    check_log(path, **keys)
    check_lives(path, observed_to=keys.get("observed_to"))


CELLS = st.one_of(
    st.none(), st.floats(), st.integers(), st.booleans(), st.text(max_size=4), st.datetimes(),
    st.timedeltas(), st.lists(st.integers(), max_size=1), st.decimals(allow_nan=False),
)  # fmt: skip


@settings(max_examples=100)
@given(st.lists(st.tuples(CELLS, CELLS), max_size=4))
def test_any_data_frame(rows):
    check_log(pd.DataFrame(rows, columns=["vehicle", "time"], dtype=object))
    check_lives(pd.DataFrame(rows, columns=["time", "mode"], dtype=object))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_damaged_workbooks(path, write):
    whole = np.frombuffer(write({"s": [["hours"], [10], [12.5]]}), np.uint8)
    random = np.random.default_rng(1)
    for _ in range(8):
        damaged = whole.copy()
        damaged[random.integers(8, len(whole), 4)] = random.integers(0, 256, 4)
        path.write_bytes(damaged.tobytes())
        check_lives(path)


NAMES = st.text('abcżółć01,;"=<', min_size=1, max_size=8).map("x{}".format)
ENTRIES = st.tuples(NAMES, st.integers(0, 300), st.integers(1, 10**8))
DATE_FORMS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", "%d/%m/%Y %H:%M"]


@given(
    st.lists(ENTRIES, max_size=12, unique_by=lambda entry: entry[0]),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1250"]),
    st.sampled_from(DATE_FORMS),
    st.sampled_from([",.", ".,", " ,"]),
)
def test_what_is_written_is_read_back(path, entries, separator, encoding, dates, signs):
    entries = [("Łódź", 0, 150), *entries]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(["vehicle", "date", "mileage"])
    for name, day, hundredths in entries:
        date = dt.datetime(2021, 1, 31) + dt.timedelta(day)
        mileage = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", signs))
        writer.writerow([name, date.strftime(dates), mileage])
    path.write_bytes(text.getvalue().encode(encoding))
    failures = read_log(path).failures.sort_values("row")
    assert failures[["vehicle", "time", "mileage"]].to_numpy().tolist() == [
        [name, day, hundredths / 100] for name, day, hundredths in entries
    ]


def test_distinct_texts_agree_with_pandas():
    numbers = np.random.default_rng(1).integers(0, 30_000, 50_000)
    texts = np.array([f"{number % 7}{'-' * (number % 19)}{number}" for number in numbers], "S")
    codes, values = distinct(texts)
    expected_codes, expected = pd.factorize(texts.astype(object))
    assert (codes.tolist(), values.tolist()) == (expected_codes.tolist(), expected.tolist())


PIECES = [
    ",",
    ",",
    ";",
    "\t",
    "\n",
    "\n",
    " ",
    '"',
    '"a,b"',
    '""',
    ',"a""\nb",',
    "a",
    "7",
    "ż",
    "\xa0",
    "x" * 70,
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from(["", "a,b,c\n" * 3]))
def test_large_files_are_split_as_small_ones_are(pieces, head):
    def cells(threshold):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(text_files, "_PIECE_BYTES", threshold)
            try:
                grid = text_files.read_text((head + "".join(pieces)).encode(), "x", None, Remarks())
            except InputError as error:
                return str(error)
        return [column.values[column.codes].tolist() for column in grid.columns]

    assert cells(1) == cells(10**9)


def test_long_texts_that_differ_in_every_word_are_told_apart():
    letters = np.random.default_rng(1).integers(97, 123, (5_000, 64), np.uint8)
    texts = np.tile(letters.view("S64").ravel(), 2)
    codes, values = distinct(texts)
    assert (codes.tolist(), values.tolist()) == ([*range(5_000)] * 2, texts[:5_000].tolist())


@pytest.mark.parametrize("length", [7, 8, 9, 63, 64, 65, 200])
def test_a_cell_longer_than_those_of_the_first_rows_is_read_whole(tmp_path, length):
    names = ["a"] * 400 + ["b" * (length - 1) + end for end in "xy"]
    rows = "".join(f"{name},{age}\n" for age, name in enumerate(names, 1))
    (path := tmp_path / "log.csv").write_text(f"vehicle,age\n{rows}")
    assert list(read_log(path).vehicles.index) == list(dict.fromkeys(names))
