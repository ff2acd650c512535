"""Columns of names and of status words."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from relkit._schema import Section
from relkit.errors import InputError
from relkit.reading._cells import Column, Mask, fold, quoted, tidy
from relkit.reading._records import Records
from relkit.reading._words import (
    END_NAMES,
    NEGATIVE_WORD,
    NO,
    SUSPENSION_NAMES,
    TWO_FACED_NAMES,
    YES,
    stem,
)

Vocabulary = Mapping[str, frozenset[str]]


def label(cell: str | float) -> str:
    """A name as it is shown. A program may have written vehicle 7 as 7.0, but 007 stays 007."""
    text = tidy(cell)
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdecimal() else text


def labels(records: Records, role: str) -> Column:
    """A column of names, with those that differ only in letter case under the commonest."""
    column = records.columns[role]
    names = [label(cell) for cell in column.values]
    if len(set(map(str.casefold, names))) == len(names):
        return Column(column.codes, np.array(names, object))
    counts = np.bincount(column.codes[records.used], minlength=len(names))
    spelling: dict[str, str] = {}
    merged = {}
    for at in np.argsort(-counts, kind="stable").tolist():
        chosen = spelling.setdefault(names[at].casefold(), names[at])
        if chosen != names[at] and counts[at]:
            merged[names[at]] = chosen
    if merged:
        other, chosen = next(iter(merged.items()))
        records.remarks.notes.append(
            f"In column {quoted(records.names[role])}, names that differ only in letter case were "
            f"read as one, such as {quoted(other)} and {quoted(chosen)}."
        )
    codes, values = pd.factorize(np.array([spelling[name.casefold()] for name in names], object))
    return Column(codes[column.codes], values)


def word(cell: str | float) -> str:
    """A status as it is looked up. Signs count: -1 is not 1."""
    text = label(cell)
    return fold(text) if text[:1].isalpha() else text.casefold()


def meanings(vocabulary: Vocabulary, given: Section) -> dict[str, str]:
    """The meaning of each word: the user's, or else the usual one."""
    own: dict[str, str] = {}
    for meaning, listed in given:
        for entry in map(word, listed):
            for known in {"true": YES, "false": NO}.get(entry, [entry]):
                if own.setdefault(known, meaning) != meaning:
                    raise InputError(
                        f"`status_words` gives {quoted(entry)} two meanings. Keep one."
                    )
    return {known: meaning for meaning, words in vocabulary.items() for known in words} | own


def statuses(
    records: Records, vocabulary: Vocabulary, given: Section, pair: tuple[str, str]
) -> dict[str, Mask]:
    """The rows of each meaning in the status column. `pair` is what 1 and 0 usually mean."""
    column, name = records.columns["status"], records.names["status"]
    words = [word(cell) for cell in column.values]
    known = meanings(vocabulary, given)
    known = _truth_values(stem(name), known, pair) | known
    meaning = np.array([known.get(entry, "") for entry in words])
    unknown = (meaning == "")[column.codes] & records.used
    if unknown.any():
        entry = label(column.cell(int(unknown.argmax())))[:60]
        records.refuse(
            unknown,
            "status",
            f"is not a status that relkit knows. Give its meaning, as in `status_words.{pair[0]}: "
            f'["{entry}"]` or `status_words.{pair[1]}: ["{entry}"]`; or, if the column is no '
            "status, set `columns.status: none`.",
        )
    held = np.unique(column.codes[records.used])[:12]
    reading = dict.fromkeys(f"{quoted(column.values[at])} as {meaning[at]}" for at in held)
    records.remarks.notes.append(f"Column {quoted(name)} was read with {', '.join(reading)}.")
    records.leave_out((meaning == "ignore")[column.codes], "status to ignore")
    return {key: (meaning == key)[column.codes] for key in vocabulary}


def _truth_values(name: str, known: dict[str, str], pair: tuple[str, str]) -> dict[str, str]:
    """What 1 and 0, or yes and no, mean in a column of this name."""
    one, zero = pair
    if known.get("1") == zero or known.get("0") == one:
        one, zero = zero, one
    elif known.get("1") == one or known.get("0") == zero:
        pass
    elif name in SUSPENSION_NAMES | END_NAMES:
        one, zero = zero, one
    elif name in TWO_FACED_NAMES or NEGATIVE_WORD.search(name):
        return {}
    return dict.fromkeys(YES, one) | dict.fromkeys(NO, zero)
