"""Delimited text files to grids."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice, pairwise, zip_longest
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relkit._computing.replications import run_blocks
from relkit.errors import InputError
from relkit.reading._grids.decoding import to_utf8
from relkit.reading._limits import check_size
from relkit.reading._values.bytes import as_block
from relkit.reading._values.cells import Column, Grid, Remarks

T = TypeVar("T")

_SEPARATORS = "\t;,|"
# Under the longest cell that the csv module takes.
_HEAD_BYTES = 130_000
_HEAD_ROWS = 300
_LONGEST_PACKED = 64
_PIECE_BYTES = 2**21
_ATTEMPTS = 4
_DECLARED = re.compile(rb'"?sep=([\t;,| :])"?[\t;,]*\n', re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"[-+]?[\d. \xa0]+(,\d+)*(\.\d+)?")


def read_text(data: bytes, name: str, encoding: str | None, remarks: Remarks) -> Grid:
    """Split a text file into cells, finding its encoding and its separator."""
    data = to_utf8(data, name, encoding, remarks)
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:2_000])) > 10 or data.startswith(b"%PDF"):
        raise InputError(f"{name} is not a table. Save it as CSV, XLSX, XLS or ODS.")
    if re.match(rb"\s*<(\?xml|!doctype|html|table)|\s*(\[\s*)?\{\s*\"", data[:200], re.IGNORECASE):
        raise InputError(
            f"{name} holds HTML, XML or JSON. Open it in a spreadsheet and save it as CSV or XLSX."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        data = data.replace(b"\0", b"")
    if not re.fullmatch(rb"[^\x1a\n ]\n", data[-2:]):  # One line break is not worth a copy.
        data = data.rstrip(b"\x1a\n ")
    if data.startswith(b"```"):
        data = re.sub(rb"(?m)^```.*$", b"", data)
    declared = _DECLARED.match(data)
    if declared:
        data = data[declared.end() - 1 :]
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    separator = declared[1].decode() if declared else _separator(head)
    # With no separator, each line is one cell.
    lines = _count(data, "\n") + (not data.endswith(b"\n"))
    columns = _split(data, name, separator or "\x1f", head, lines)
    if len(columns[0].codes) < lines:
        _check_quotes(columns, name, separator or "\x1f")
    return Grid(name, None, columns, separator=separator, widths=_widths(head, separator))


def _records(head: str, separator: str | None) -> list[list[str]]:
    reader = csv.reader(io.StringIO(head), delimiter=separator or "\x1f", skipinitialspace=True)
    try:
        return list(islice(reader, _HEAD_ROWS))
    except csv.Error:
        return []


def _widths(head: str, separator: str | None) -> list[int]:
    return [len(record) for record in _records(head, separator)]


def _separator(head: str) -> str | None:
    """The separator that gives the most rows the same count of cells; None for one column."""
    lines = [line.strip() for line in head.split("\n")[:_HEAD_ROWS] if line.strip()]
    scores = {}
    for separator in _SEPARATORS:
        widths = Counter(width for width in _widths(head, separator) if width > 1)
        if widths:
            scores[separator] = max(widths.values())
    if not scores:
        return None
    # Decimal commas can be as regular as the separators, so a comma must win clearly.
    best = max(scores, key=lambda mark: scores[mark] * (0.6 if mark == "," else 1))
    if best == ",":
        words = [line for line in lines if not _COMMA_NUMBER.fullmatch(line.strip('"'))]
        if len(words) < len(lines) and words and not any("," in line for line in words[-2:]):
            return None
    return best


def _split(data: bytes, name: str, separator: str, head: str, lines: int) -> list[Column]:
    sampled = zip_longest(*_records(head, separator), fillvalue="")
    types = [_packed_type(cells) for cells in sampled] or ["O"]
    check_size(name, lines, len(types))
    check_size(name, lines, _count(data, separator) // lines + 1)
    for _ in range(_ATTEMPTS):
        check_size(name, lines, len(types))
        try:
            cells = _parse(data, separator, lines, types)
        except pd.errors.ParserError as error:
            if wide := re.search(r"in line (\d+), saw (\d+)", str(error)):
                check_size(name, lines, int(wide[2]))
                types += ["O"] * max(int(wide[2]) - len(types), 2)
                row = int(wide[1]) - 1
                continue
            opened = re.search(r"starting at row (\d+)", str(error))
            raise _open_quote(name, int(opened[1]) if opened else 1) from None
        for roomier in (f"S{_LONGEST_PACKED}", "O"):
            if any(cut := [_is_cut(column) for column in cells]):
                types = [roomier if is_cut else t for is_cut, t in zip(cut, types, strict=True)]
                cells.clear()
                cells = _parse(data, separator, lines, types)
        return _each(Column.of_text, cells, len(data))
    raise InputError(
        f"{name}, row {row}: more cells than the rows above. Put quotes round text that holds "
        "the separator."
    )


def _count(data: bytes, character: str) -> int:
    """Several times quicker than `bytes.count`."""
    text, step = np.frombuffer(data, np.uint8), 2**18
    pieces = (text[at : at + step] for at in range(0, len(text), step))
    return sum(int(np.count_nonzero(piece == ord(character))) for piece in pieces)


def _packed_type(sample: Iterable[str]) -> str:
    """Short cells are read as packed text, with room to spare, so that no cell becomes a string."""
    width = (max(len(cell.encode()) for cell in sample) + 13) // 8 * 8
    return f"S{width}" if width <= _LONGEST_PACKED else "O"


def _is_cut(cells: NDArray[Any]) -> bool:
    return cells.dtype.kind == "S" and bool(as_block(cells)[:, -1].any())


def _each(work: Callable[[Any], T], parts: Sequence[Any], size: int) -> list[T]:
    """Work on the parts of a file, on threads if its `size` makes that pay."""
    if size <= _PIECE_BYTES:
        return list(map(work, parts))
    return list(run_blocks(lambda at, *_: work(parts[at]), len(parts), 1, "Reading columns"))


def _parse(data: bytes, separator: str, lines: int, types: list[str]) -> list[NDArray[Any]]:
    """Every column. A large file is parsed in pieces, which is quicker and takes less memory."""
    if lines * sum(np.dtype(kind).itemsize for kind in types) > 8 * len(data) + 2**20:
        types = ["O"] * len(types)
    ends = {data.find(b"\n", at) + 1 for at in range(_PIECE_BYTES, len(data), _PIECE_BYTES)}
    spans = [slice(*span) for span in pairwise(sorted({0, *ends, len(data)}))]
    # A piece fails if it ends within quotes, and only the whole file gives a fault its row.
    if len(spans) > 1:
        with suppress(pd.errors.ParserError):
            pieces = _each(lambda span: _piece(data[span], separator, types), spans, len(data))
            return [np.concatenate(column) for column in zip(*pieces, strict=True)]
    return _piece(data, separator, types)


def _piece(data: bytes, separator: str, types: list[str]) -> list[NDArray[Any]]:
    """Every line as text, under a full line of our own so that pandas expects every column."""
    first = separator.join("0" * len(types)).encode()
    frame = pd.read_csv(
        io.BytesIO(b"\n".join([first, data.removesuffix(b"\n"), b""])),
        sep=separator,
        header=None,
        dtype=dict(enumerate(types)),
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
    )
    return [np.asarray(frame[at], kind)[1:] for at, kind in enumerate(types)]


def _check_quotes(columns: list[Column], name: str, separator: str) -> None:
    """Refuse a quoted cell that has swallowed whole rows, unless it reads as prose."""
    needed = max(sum(column.blank.mean() < 0.5 for column in columns) - 1, 0)
    prose = re.compile(rf"(?<=[^\W\d]){re.escape(separator)} (?=[^\W\d])")
    for column in columns:
        for index, value in enumerate(map(str, column.values)):
            breaks = value.count("\n")
            if breaks and prose.sub("", value).count(separator) >= needed * breaks:
                raise _open_quote(name, int(np.argmax(column.codes == index)) + 1)


def _open_quote(name: str, row: int) -> InputError:
    return InputError(
        f'{name}, row {row}: a quotation mark (") opens a cell and is not closed on that row. '
        "Close it or remove it."
    )
