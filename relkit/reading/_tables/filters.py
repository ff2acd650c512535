"""The rows that `keep_rows` and `drop_rows` choose."""

import re
from collections.abc import Callable, Sequence
from fnmatch import translate

import numpy as np

from relkit.errors import InputError, suggestion
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Mask, quoted, tidy

# YAML turns yes and no into truth values before we see them.
_TRUTHS = {"true": ["true", "yes", "on"], "false": ["false", "no", "off"]}
# Past 15 digits, two codes may be one number. 1,000 may be either of two.
_NUMBER = re.compile(r"(?!.{17}|\d{16}|.*,\d{3}$)[-+]?\d*[.,]?\d+([eE][-+]?\d+)?")


def apply_filters(records: Records, columns: dict[str, Column]) -> None:
    """Leave out the rows that the filters reject. A value that matches nothing is pointed out."""
    for key in ("keep_rows", "drop_rows"):
        for name, wanted in getattr(records.format, key).items():
            matched, unmatched = _matches(columns[name], wanted)
            for value in unmatched[:10]:
                seen = [tidy(cell)[:60] for cell in columns[name].some(slice(2_000))]
                sentence = (
                    f"{records.title}: no row has {quoted(value)} in column {quoted(name)}, as "
                    f"`{key}` asks. {suggestion(value, seen)}"
                )
                if key == "keep_rows" and not matched.any():
                    raise InputError(sentence)
                records.remarks.warnings.append(sentence)
            rejected = ~matched if key == "keep_rows" else matched
            records.leave_out(rejected, f"filtered out by {quoted(name)}")


def as_stored(name: str, column: Column) -> str:
    """A name such as 1.10; or, if no cell is spelt so, the number a workbook made of it."""
    text = tidy(name)
    if _NUMBER.fullmatch(text) and (number := float(text.replace(",", "."))) in column.values:
        return (
            name if text.casefold() in (tidy(c).casefold() for c in column.values) else tidy(number)
        )
    return name


def matcher(patterns: Sequence[str]) -> Callable[[str], bool]:
    """A test of whether a name is one of these, in any letter case and with `*` for any text."""
    if not patterns:
        return lambda name: False
    exact = {pattern.casefold() for pattern in patterns}
    wild = [re.sub(r"([?\[])", r"[\1]", pattern) for pattern in exact if "*" in pattern]
    pattern = re.compile("|".join(map(translate, wild)))
    return lambda name: name.casefold() in exact or bool(wild and pattern.match(name.casefold()))


def _matches(column: Column, wanted: list[str]) -> tuple[Mask, list[str]]:
    """The rows that hold any of the values, and the values that no row holds."""
    cells = [tidy(cell).casefold() for cell in column.values]
    present = set(cells)
    hits: set[str] = set()
    unmatched = []
    for value in wanted:
        text = tidy(as_stored(value, column)).casefold()
        if "*" in text:
            found = set(filter(matcher([text]), present))
        else:
            found = present.intersection([*_TRUTHS.get(text, [text]), f"{text}.0"])
        hits |= found
        unmatched += [] if found else [value]
    return np.array([cell in hits for cell in cells], bool)[column.codes], unmatched
