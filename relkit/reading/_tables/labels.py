"""Columns of names and of status words."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from relkit._files.schema import Section
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._tables.filters import as_stored
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, Mask, fold, quoted, tidy
from relkit.reading._values.errors import is_sheet_error
from relkit.reading._values.words import (
    END_NAMES,
    NEGATIVE_WORD,
    NO,
    SUSPENSION_NAMES,
    TWO_FACED_NAMES,
    YES,
    stem,
)

Vocabulary = Mapping[str, frozenset[str]]

LEGEND = re.compile(r"\b(\d|yes|no|[yn]) ?[-–:=] ?([^\W\d][^,;/()=\d]*)", re.IGNORECASE)
MOST_ASKED = 12  # unknown words in one message


def label(cell: str | float) -> str:
    """A name as it is shown. A program may have written vehicle 7 as 7.0, but 007 stays 007."""
    text = tidy(cell)
    if not text.isascii() and text.isdecimal():
        return unicodedata.normalize("NFKC", text)
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdecimal() else text


def rows_by_label(column: Column, held: Iterable[int], codes: Indices) -> dict[str, Mask]:
    """For some of a column's values, as they are shown, which of `codes` are theirs."""
    rows: dict[str, Mask] = {}
    for code in held:
        name = label(column.text(code))
        rows[name] = (codes == code) | rows.get(name, False)
    return rows


def as_labels(names: Sequence[str], column: Column) -> list[str]:
    """Names that the user gave, as a column's own are shown."""
    return [label(as_stored(name, column)) for name in names]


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


def meanings(vocabulary: Vocabulary, given: Section, key: str = "status_words") -> dict[str, str]:
    """The meaning of each word: the user's, or else the usual one."""
    own: dict[str, str] = {}
    for meaning, listed in given:
        for entry in map(word, listed):
            for known in {"true": YES, "false": NO}.get(entry, [entry]):
                if own.setdefault(known, meaning) != meaning:
                    raise InputError(f"`{key}` gives {quoted(entry)} two meanings. Keep one.")
    return {known: meaning for meaning, words in vocabulary.items() for known in words} | own


def statuses(
    records: Records,
    vocabulary: Vocabulary,
    given: Section,
    asked: Mapping[str, str],
    zero: str,
    *,
    lenient: bool = False,
    blank: Mask | None = None,
) -> dict[str, Mask]:
    """The rows of each meaning in the status column.

    An unknown word is asked for, offering the meanings in `asked`, and meanwhile takes the first.
    That is also what 1 usually means, as `zero` is what 0 does. If `lenient`, the word is only a
    warning. In the rows marked `blank`, an empty cell means `zero`.
    """
    column, name, one = records.columns["status"], records.names["status"], next(iter(asked))
    held = column.commonest(records.used, column.size)
    words = {code: word(column.text(code)) for code in held}
    known = meanings(vocabulary, given)
    known = _codes(name, known, {*words.values()}, (one, zero)) | known
    if blank is not None and not (column.blank & records.used & ~blank).any():
        known.setdefault("", zero)
    if "*" in known and "*" not in words.values():
        known = dict.fromkeys(words.values(), known["*"]) | known
    meaning = np.full(column.size, one, "U12")
    meaning[list(held)] = [known.get(entry, one) for entry in words.values()]
    unknown = [code for code, entry in words.items() if entry not in known]
    for code in unknown[:MOST_ASKED]:
        entry, rows = label(column.text(code)), (column.codes == code) & records.used
        finding = f"{records.quote(rows, 'status')} is not a status that relkit knows."
        choices = [Choice(says, {f"status_words.{own}": [entry]}) for own, says in asked.items()]
        if is_sheet_error(entry) and not lenient:
            records.refuse_unknown("status")
        if lenient:
            records.doubt(name, f"{finding} Such rows were read as failures.", *choices)
        else:
            none = Choice("the column is no status", {"columns.status": "none"})
            records.ask(name, finding, *choices, *[none] * (len(unknown) == len(held)))
    reading = (f"{quoted(column.text(code))} as {meaning[code]}" for code in sorted(held)[:12])
    records.remarks.notes.append(
        f"Column {quoted(name)} was read with {', '.join(dict.fromkeys(reading))}."
    )
    records.leave_out((meaning == "ignore")[column.codes], "status to ignore")
    return {key: (meaning == key)[column.codes] for key in vocabulary}


def _legend(name: str, known: dict[str, str], pair: tuple[str, str]) -> Iterator[tuple[str, str]]:
    """The codes that a name such as `Status (0 = failed)` explains in words that are known."""
    for code, text in LEGEND.findall(name):
        if (meaning := known.get(fold(text), "")) in pair:
            yield code.lower(), meaning


def _codes(
    name: str, known: dict[str, str], held: set[str], pair: tuple[str, str]
) -> dict[str, str]:
    """What 1 and 0, or yes and no, mean in a column of this name that holds these words."""
    one, zero = pair
    if LEGEND.search(name):
        legend = dict(_legend(name, known, pair))
        known = legend | known
        return legend | _codes("", known, held, pair) if held & known.keys() else {}
    if len(held) == 2 and all(map(str.isdecimal, held)) and held != {"0", "1"}:
        # Some programs write 2 for a failure and 1 for a suspension, and others the reverse.
        for code, other in (sorted(held), sorted(held, reverse=True)):
            if known.get(code) in pair and "suspended" in pair:
                return {other: zero if known[code] == one else one}
        if (
            "1" in held
            and zero not in map(known.get, held)
            and "ignore" not in map(known.get, held)
        ):
            return {}
    if zero in map(known.get, YES) or one in map(known.get, NO):
        one, zero = zero, one
    elif one in map(known.get, YES) or zero in map(known.get, NO):
        pass
    elif stem(name) in SUSPENSION_NAMES | END_NAMES:
        one, zero = zero, one
    elif stem(name) in TWO_FACED_NAMES or NEGATIVE_WORD.search(stem(name)):
        return {}
    return dict.fromkeys(YES, one) | dict.fromkeys(NO, zero)
