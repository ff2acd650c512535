"""A compiled splitter for large text files that are well formed. pandas splits the others."""

import numpy as np
from numpy.typing import NDArray

from relkit._computing.compiled import helper, kernel
from relkit._computing.replications import run_blocks
from relkit.reading._values.bytes import LONGEST_PACKED, Block
from relkit.reading._values.cells import Column

Places = NDArray[np.uint32]

_NEWLINE, _SPACE, _QUOTE = b'\n "'
_FNV_PRIME = np.uint64(0x100000001B3)
_MIX = np.uint64(0x9E3779B97F4A7C15)


def scan(data: bytes, separator: str, lines: int, width: int) -> list[Column] | None:
    """The columns; None if a row has over `width` cells, or a quoted cell is faulty."""
    text = np.frombuffer(data, np.uint8)
    edges = np.empty((width + 1, lines), np.uint32)
    if not (rows := _find_edges(text, ord(separator), edges)):
        return None

    def coded(at: int, *_: object) -> tuple[NDArray[np.int32], Places, Places]:
        return _code_cells(text, edges[at, :rows], edges[at + 1, :rows])

    return [_column(data, *found) for found in run_blocks(coded, width, 1, "Reading columns")]


def _column(data: bytes, codes: NDArray[np.int32], starts: Places, ends: Places) -> Column:
    text, longest = np.frombuffer(data, np.uint8), int((ends - starts).max())
    if longest > LONGEST_PACKED:
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        cells = [_unquoted(data[start:end]).decode().strip() for start, end in spans]
        return Column.merging(codes, cells)
    size = -(-max(longest, 1) // 8) * 8
    block = _pack(text, starts, ends, size)
    packed, quoted = block.view(f"S{size}").ravel(), block[:, 0] == _QUOTE
    if not quoted.any():
        return Column.of_packed(codes, packed)
    packed[quoted] = [_unquoted(cell) for cell in packed[quoted].tolist()]
    return Column.merging(codes, np.strings.strip(packed))


def _unquoted(cell: bytes) -> bytes:
    return cell[1:-1].replace(b'""', b'"') if cell.startswith(b'"') else cell


@kernel
def _find_edges(text: Block, separator: int, edges: Places) -> int:
    """Fill in where each cell starts, and one past each row's end. Count the rows; 0 on a fault."""
    one, size, width = np.uint64(1), np.uint64(len(text)), len(edges) - 1
    at = np.uint64(0)
    for row in range(edges.shape[1]):
        edges[0, row], ended = at, False
        for cell in range(width):
            if not ended:
                while at < size and text[at] == _SPACE:
                    at += one
                opened = at
                while at < size and text[at] == _QUOTE:  # A doubled quote closes and opens again.
                    at += one
                    while at < size and text[at] != _QUOTE:
                        at += one
                    at += one
                closed = at
                while at < size and text[at] != separator and text[at] != _NEWLINE:
                    at += one
                if at > size or opened < closed < at:
                    return 0
                ended = at == size or text[at] == _NEWLINE
                at += one
            edges[cell + 1, row] = at
        if not ended:
            return 0
        if at >= size:
            return row + 1
    return 0


@kernel
def _code_cells(
    text: Block, lefts: Places, rights: Places
) -> tuple[NDArray[np.int32], Places, Places]:
    """Each cell's position among the distinct ones, and where each of those starts and ends."""
    one, rows = np.uint64(1), len(lefts)
    codes = np.empty(rows, np.int32)
    starts, ends = np.empty(rows, np.uint32), np.empty(rows, np.uint32)
    keys = np.empty(rows, np.uint32)
    table, count = np.zeros(1024, np.uint32), 0  # a slot holds a position plus one
    for row in range(rows):
        start = np.uint64(lefts[row])
        end = max(np.uint64(rights[row]) - one, start)
        while start < end and text[start] == _SPACE:
            start += one
        if start < end and text[start] == _QUOTE:
            at = start + one
            while text[at] != _QUOTE:
                at += one
            if at + one == end:  # A cell with doubled quotes is left for the caller to unquote.
                start, end = start + one, at
        word = _MIX
        for place in range(start, end):
            word = (word ^ np.uint64(text[place])) * _FNV_PRIME
        key, mask = word * _MIX >> np.uint64(32), np.uint64(len(table) - 1)
        slot = key & mask
        while table[slot]:
            held = np.uint64(table[slot]) - one
            if keys[held] == key and ends[held] - starts[held] == end - start:
                at, other = start, np.uint64(starts[held])
                while at < end and text[at] == text[other]:
                    at, other = at + one, other + one
                if at == end:
                    break
            slot = (slot + one) & mask
        if table[slot]:
            codes[row] = table[slot] - 1
            continue
        codes[row], starts[count], ends[count], keys[count] = count, start, end, key
        count += 1
        table[slot] = count
        if 2 * count > len(table):
            table = _rehashed(keys[:count], 4 * len(table))
    return codes, starts[:count], ends[:count]


@helper
def _rehashed(keys: Places, size: int) -> Places:
    table = np.zeros(size, np.uint32)
    for position in range(len(keys)):
        slot = keys[position] & (size - 1)
        while table[slot]:
            slot = (slot + 1) & (size - 1)
        table[slot] = position + 1
    return table


@kernel
def _pack(text: Block, starts: Places, ends: Places, size: int) -> Block:
    block = np.zeros((len(starts), size), np.uint8)
    for row in range(len(starts)):
        for at in range(ends[row] - starts[row]):
            block[row, at] = text[starts[row] + at]
    return block
