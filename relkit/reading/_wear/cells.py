"""The cells that hold readings, one after another, and what each says."""

import re
import unicodedata
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._tables.labels import MOST_ASKED, meanings, word
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, Mask, fold, quoted, tidy
from relkit.reading._values.words import is_missing, is_unknown
from relkit.reading._wear import words
from relkit.reading._wear.formats import WearWords

# A number, with perhaps a unit or a remark after it.
_NOTED = re.compile(r"([-+−]?(?:\d{1,3}(?:[ ,.']\d{3})+|\d*)[.,]?\d+(?:[eE][-+]?\d+)?)(\D*)")
_MEANINGS = {
    "renewed": "a new part had been fitted",
    "removed": "the part is gone",
    "ignore": "there is just no reading",
}


@dataclass(frozen=True, eq=False)
class Cells:
    """`own` has a record for each cell, which lies in the `record` of `rows` and in `column`."""

    rows: Records
    own: Records
    record: Indices
    column: Indices
    names: list[str]

    @classmethod
    def of(cls, rows: Records, roles: list[str]) -> "Cells":
        """The cells of the columns with these roles, row by row."""
        record, column = np.divmod(np.arange(len(rows.row) * len(roles)), len(roles))
        joined = Column.joined([rows.columns[key] for key in roles])
        names = [rows.names[key] for key in roles]
        own = replace(
            rows,
            source=rows.source.take(record),
            row=rows.row[record],
            columns={
                "reading": Column(joined.codes[column * len(rows.row) + record], joined.stored)
            },
            names={"reading": names[0] if len(roles) == 1 else f"{names[0]} … {names[-1]}"},
            units={"reading": None},
        )
        own.doubts, own.used = rows.doubts, rows.used[record]
        return cls(rows, own, record, column, names)

    def leave_out(self, cells: Mask, reason: str) -> None:
        """Stop using some cells, and each row that then has none."""
        self.own.leave_out(cells, reason)
        self.rows.leave_out(np.bincount(self.record, self.own.used) == 0, reason)

    def quote(self, cells: Mask) -> str:
        """The first of some cells, with its place and the count of the others."""
        at, others = int(cells.argmax()), int(cells.sum()) - 1
        return (
            f"{self.own.place(at)}: {quoted(self.own.columns['reading'].cell(at))} in column "
            f"{quoted(self.names[self.column[at]])}" + f" (and {others:,} more)" * bool(others)
        )

    def read(self, given: WearWords) -> tuple[Floats, NDArray[np.str_]]:
        """The numbers, NaN where there is none; and where words say `renewed` or `removed`."""
        column, known = self.own.columns["reading"], meanings({}, given, "reading_words")
        figures = [_figure(cell) for cell in column.values]
        said = [
            "number" if figure != "" else _meaning(tidy(cell), known)
            for cell, figure in zip(column.values, figures, strict=True)
        ]
        meaning, event = np.array(said, "U7")[column.codes], _events(column, known)
        if "remark" in self.rows.columns:
            remarked = _events(self.rows.columns["remark"], known)[self.record]
            event = np.where(event == "", remarked, event)
            meaning = np.where((meaning == "ignore") & (event != ""), event, meaning)
        if (faulty := (meaning == "faulty") & self.own.used).any():
            if faulty.sum() > ((meaning == "number") & self.own.used).sum():
                raise InputError(f"{self.quote(faulty)} is not a number. Give one number a cell.")
            self.rows.remarks.warnings.append(
                f"{self.quote(faulty)} is not a number, and was left out. Correct it."
            )
        for code in column.commonest((meaning == "") & self.own.used, MOST_ASKED):
            self.rows.doubt(
                self.names[self.column[(column.codes == code).argmax()]],
                f"{self.quote((column.codes == code) & self.own.used)} was left out.",
                *(
                    Choice(says, {f"reading_words.{key}": [column.text(code)]})
                    for key, says in _MEANINGS.items()
                ),
            )
        self.leave_out(meaning == "ignore", "no reading")
        self.leave_out((meaning == "") | faulty, "reading is not a number")
        self.rows.require_rows()
        self.own.columns["reading"] = Column.merging(column.codes, figures)
        return self.own.numbers("reading", signed=True), event


def _events(column: Column, known: dict[str, str]) -> NDArray[np.str_]:
    """What each cell's words say, whether alone or after a number."""
    texts = (tidy(cell).removeprefix(str(_figure(cell))).strip(" ()") for cell in column.values)
    said = [
        _meaning(text, known) if isinstance(cell, str) else ""
        for cell, text in zip(column.values, texts, strict=True)
    ]
    return np.array([own * (own in ("renewed", "removed")) for own in said], "U7")[column.codes]


def _figure(cell: str | float) -> str | float:
    if not isinstance(cell, str):
        return cell
    found = _NOTED.fullmatch(unicodedata.normalize("NFKC", tidy(cell)[:100]))
    # In 2O or 1l, a letter was typed for a digit.
    return found[1] if found and not re.fullmatch(r"[.,]?[OoIl]", found[2]) else ""


def _meaning(text: str, known: dict[str, str]) -> str:
    """Of a cell with no number; empty for a word that is not known."""
    folded = fold(text)
    if own := known.get(word(text)):
        return own
    if is_missing(text) and not is_unknown(text):
        return "ignore"
    if "?" not in text and not words.NOT_DONE.search(folded):
        if words.RENEWED.search(folded):
            return "renewed"
        if words.REMOVED.search(folded):
            return "removed"
    return "faulty" if re.search(r"\d", text) or is_unknown(text) else ""
