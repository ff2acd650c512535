"""Work on many short texts at once, held as fixed-width UTF-8 and not as Python strings."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Packed = NDArray[np.bytes_]
Block = NDArray[np.uint8]

_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"9" * 9)


def as_block(texts: Packed) -> Block:
    """The texts as rows of bytes, padded with zeros."""
    return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize)


def distinct(texts: Packed) -> tuple[NDArray[np.int32], Packed]:
    """Each text's position among the distinct ones, and those in order of first appearance.

    pandas is quick only with numbers, so the texts are told apart eight bytes at a time.
    """
    words = as_block(texts.astype(f"S{-(-texts.itemsize // 8) * 8}", copy=False)).view(np.uint64)
    used = next((at + 1 for at in reversed(range(words.shape[1])) if words[:, at].any()), 1)
    codes, kinds = np.zeros(len(texts), np.int64), 1
    for at in range(used):
        # By default pandas sizes its table for a value in every row, which outgrows the cache.
        places, held = pd.factorize(words[:, at], size_hint=min(len(texts), 2**16))
        codes, kinds = codes * len(held) + places, kinds * len(held)
        if at and (at == used - 1 or kinds * len(texts) >= 2**63):
            codes, joint = pd.factorize(codes, size_hint=min(len(texts), kinds))
            kinds = len(joint)
    rows = np.empty(kinds, np.intp)
    rows[codes] = np.arange(len(codes))
    return codes.astype(np.int32), texts.take(rows).astype(f"S{8 * used}", copy=False)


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
