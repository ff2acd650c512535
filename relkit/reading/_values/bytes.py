"""Work on many short texts at once, held as fixed-width UTF-8 and not as Python strings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Packed = NDArray[np.bytes_]
Block = NDArray[np.uint8]

LONGEST_PACKED = 64
_WORD = 8
_MIX = 0x9E3779B97F4A7C15
_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"9" * 9)


def as_block(texts: Packed) -> Block:
    """The texts as rows of bytes, padded with zeros."""
    return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize)


def first_alike(words: Sequence[NDArray[np.uint64]]) -> NDArray[np.int32]:
    """For each row, the first row that equals it in every one of some columns.

    Rows are hashed to slots, and those that equal their slot's first row are settled. The few
    that collided go round again with another multiplier.
    """
    rows = np.arange(len(words[0]), dtype=np.int32)
    first, multiplier = np.empty_like(rows), _MIX
    while len(rows):
        bits = len(rows).bit_length() + 1
        key = words[0] * np.uint64(multiplier)
        for word in words[1:]:
            key ^= key >> np.uint64(29)
            key += word
            key *= np.uint64(multiplier)
        key >>= np.uint64(64 - bits)
        slots, table = key.view(np.int64), np.empty(2**bits, np.int32)
        table[slots[::-1]] = np.arange(len(rows), dtype=np.int32)[::-1]
        earliest = table.take(slots)
        first[rows] = rows.take(earliest)
        differ = np.flatnonzero(np.any([word.take(earliest) != word for word in words], axis=0))
        rows, words = rows[differ], [word[differ] for word in words]
        multiplier = multiplier * _MIX % 2**64
    return first


def distinct(texts: Packed) -> tuple[NDArray[np.int32], Packed]:
    """Each text's position among the distinct ones, and those in order of first appearance."""
    width = -(-texts.itemsize // _WORD) * _WORD
    words = as_block(texts.astype(f"S{width}", copy=False)).view(np.uint64)
    used = next((at + 1 for at in reversed(range(width // _WORD)) if words[:, at].any()), 1)
    first = first_alike([np.ascontiguousarray(words[:, at]) for at in range(used)])
    new = first == np.arange(len(first), dtype=np.int32)
    codes = (np.cumsum(new, dtype=np.int32) - 1).take(first)
    return codes, words[:, :used].compress(new, axis=0).view(f"S{used * _WORD}").ravel()


def by_shape(texts: Packed) -> list[tuple[bytes, NDArray[np.integer[Any]], Block]]:
    """Group texts by shape, which is the text with every digit a 9.

    A million dates have a handful of shapes, so each shape can be studied with care and its
    cells converted together. Each group is a shape, its texts' positions, and their bytes.
    """
    if not len(texts):
        return []
    codes, shapes = distinct(
        np.frombuffer(texts.tobytes().translate(_DIGITS_TO_NINES), texts.dtype)
    )
    order = np.argsort(codes.astype(np.min_scalar_type(len(shapes))), kind="stable")
    groups = np.split(order, np.bincount(codes).cumsum()[:-1])
    return [
        (shape, rows, as_block(texts.take(rows))[:, : len(shape)])
        for shape, rows in zip(shapes.tolist(), groups, strict=True)
    ]


def whole_numbers(block: Block, positions: range | list[int]) -> NDArray[np.int64]:
    """The number that the digits at some positions spell in each row."""
    total = np.zeros(len(block), np.int64)
    for position in positions:
        total *= 10
        total += block[:, position] & 0x0F
    return total
